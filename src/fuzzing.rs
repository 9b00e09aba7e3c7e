//! What the targets in `fuzz/` call. Each function takes any bytes, and panics only if it has found a bug.

use std::borrow::Cow;

use crate::base::iri::{KEY_NAMESPACE, key_after, push_key, repair};
use crate::index::meta::Meta;
use crate::index::names::Name;
use crate::index::path_sequence::Element;
use crate::index::sources::SourceEntry;
use crate::index::statements::Statement;
use crate::index::terms::{Term, TermId};
use crate::index::texts::Text;
use crate::index::words::Posting;
use crate::input::cells;
pub use crate::input::fuzzing::{json_ld, lines, table, turtle, xml};
use crate::store::codec;
use crate::store::pages::{Record, decode_page};

/// A repaired IRI is valid and needs no more repair. A key and a guarded cell come back as they were.
pub fn iri(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    if let Ok(repaired) = repair(&text) {
        assert!(oxiri::Iri::parse(&*repaired).is_ok());
        assert!(matches!(repair(&repaired), Ok(Cow::Borrowed(_))));
    }
    let mut keyed = KEY_NAMESPACE.to_owned();
    push_key(&mut keyed, &text);
    assert!(oxiri::Iri::parse(&*keyed).is_ok());
    assert_eq!(key_after(KEY_NAMESPACE, &keyed).unwrap_or_default(), text);
    assert_eq!(cells::unguard(&cells::guard(&text)), text);
}

/// The records of a page that decodes and is in order survive being written again.
fn page<R: Record>(data: &[u8]) {
    let mut records = Vec::<R>::new();
    if decode_page(data, &mut records).is_err() || !records.is_sorted() {
        return;
    }
    let (mut bytes, mut previous, mut again) = (Vec::new(), &R::default(), Vec::<R>::new());
    for record in &records {
        record.encode(std::mem::replace(&mut previous, record), &mut bytes);
    }
    assert!(decode_page(&bytes, &mut again).is_ok() && again == records);
}

pub fn pages(data: &[u8]) {
    page::<Element>(data);
    page::<Name>(data);
    page::<Posting>(data);
    page::<SourceEntry>(data);
    page::<Statement>(data);
    page::<Term>(data);
    page::<TermId>(data);
    page::<Text>(data);
}

/// Numbers, columns and sets survive being written again, and no other decoder panics.
pub fn codec(data: &[u8]) {
    if let Some(number) = codec::take_varint(&mut &*data) {
        let mut bytes = Vec::new();
        codec::put_varint(&mut bytes, number);
        assert_eq!(codec::take_varint(&mut &*bytes), Some(number));
    }
    if let Some(columns) = codec::take_columns(&mut &*data, [1, 2, 3, 4]) {
        let mut bytes = Vec::new();
        codec::put_columns(&mut bytes, [1, 2, 3, 4], columns);
        assert_eq!(codec::take_columns(&mut &*bytes, [1, 2, 3, 4]), Some(columns));
    }
    if let Ok(set) = codec::decode_set(data) {
        assert!(codec::decode_set(&codec::encode_set(&set)).is_ok_and(|again| again == set));
    }
    let _ = (codec::take_front_coded(&mut &*data, data), codec::key_number(data), codec::decode::<Meta>(data));
}
