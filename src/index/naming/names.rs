//! Folded labels and local names, in alphabetical order, for lookup, completion and near matches.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::base::error::Result;
use crate::base::ids::Id;
use crate::base::text::{clip, fold_name, local_name};
use crate::index::triples::terms::Fingerprint;
use crate::index::triples::vocabulary::Naming;
use crate::store::codec::{put_front_coded, put_key, put_varint, take_front_coded, take_varint};
use crate::store::pages::{Cursor, Record};
use crate::store::{Family, Store};

/// How many terms of one name a lookup goes through.
pub const MAX_NAMESAKES: usize = 200_000;

/// Longer names are cut here, so a lookup has to confirm its candidates.
const MAX_NAME_BYTES: usize = 96;

/// Where a name comes from. A lookup prefers the earlier kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameKind {
    #[default]
    Label,
    Improvised,
    Local,
}

impl From<Naming> for NameKind {
    fn from(naming: Naming) -> Self {
        if naming == Naming::Improvised { Self::Improvised } else { Self::Label }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Name {
    /// The first bytes of `text`, which settle most comparisons.
    start: [u64; 2],
    text: SmallVec<[u8; 16]>,
    pub kind: NameKind,
    pub id: Id,
}

impl Name {
    fn from_bytes(text: SmallVec<[u8; 16]>, kind: NameKind, id: Id) -> Self {
        let (mut start, length) = ([0; 16], text.len().min(16));
        start[..length].copy_from_slice(&text[..length]);
        let start = u128::from_be_bytes(start);
        Self { start: [(start >> 64) as u64, start as u64], text, kind, id }
    }

    fn from_folded(folded: &str, kind: NameKind, id: Id) -> Self {
        Self::from_bytes(SmallVec::from_slice(clip(folded, MAX_NAME_BYTES).as_bytes()), kind, id)
    }

    /// The entry for a name, unless nothing is left of it after folding.
    pub fn new(name: &str, kind: NameKind, id: Id) -> Option<Self> {
        let folded = fold_name(clip(name, 16 * MAX_NAME_BYTES));
        (!folded.is_empty()).then(|| Self::from_folded(&folded, kind, id))
    }

    pub fn local(iri: &str, id: Id) -> Option<Self> {
        Self::new(&local_name(iri), NameKind::Local, id)
    }

    /// The entry for another IRI of an entity. It starts with a control character, which no folded name has.
    pub fn of_alias(iri: &str, id: Id) -> Self {
        let [high, low] = Fingerprint::of_iri(iri).halves();
        Self::from_folded(&format!("\u{1}{high:016x}{:08x}", low >> 32), NameKind::Local, id)
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.text).unwrap_or_default()
    }

    pub fn may_be_cut(&self) -> bool {
        self.text.len() + 4 > MAX_NAME_BYTES
    }

    /// Whether this is the entry that a folded name would have.
    pub fn is_for(&self, folded: &str) -> bool {
        self.text.as_slice() == clip(folded, MAX_NAME_BYTES).as_bytes()
    }
}

impl Ord for Name {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let rest = || (self.text.as_slice(), self.kind, self.id).cmp(&(other.text.as_slice(), other.kind, other.id));
        self.start[0].cmp(&other.start[0]).then(self.start[1].cmp(&other.start[1])).then_with(rest)
    }
}

impl PartialOrd for Name {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Record for Name {
    fn key(&self, out: &mut Vec<u8>) {
        // Folding leaves no zero byte in a name.
        out.extend_from_slice(&self.text);
        out.extend_from_slice(&[0, self.kind as u8]);
        put_key(out, &[self.id.0]);
    }

    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_front_coded(out, &previous.text, &self.text);
        put_varint(out, u64::from(self.id.0) << 2 | self.kind as u64);
    }

    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        let (shared, rest) = take_front_coded(input, &previous.text)?;
        let mut text = SmallVec::with_capacity(shared.len() + rest.len());
        text.extend_from_slice(shared);
        text.extend_from_slice(rest);
        let number = take_varint(input)?;
        let kind = *[NameKind::Label, NameKind::Improvised, NameKind::Local].get((number & 3) as usize)?;
        Some(Self::from_bytes(text, kind, Id(u32::try_from(number >> 2).ok()?)))
    }

    fn heap_bytes(&self) -> usize {
        if self.text.spilled() { self.text.len().next_multiple_of(16) } else { 0 }
    }
}

/// Visits the names that start with a folded text, in order, while `visit` returns true.
pub fn starting_with(store: &Store, folded: &str, mut visit: impl FnMut(&Name) -> Result<bool>) -> Result<()> {
    let first = Name::from_folded(folded, NameKind::Label, Id(0));
    let mut cursor = Cursor::new(store, Family::Names)?;
    cursor.seek(&first)?;
    while let Some(name) = cursor.next_if(|name| name.text.starts_with(&first.text))?
        && visit(name)?
    {}
    Ok(())
}
