//! The editor and the cursor against a `BTreeSet`.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{Cursor, Edit, Editor, Record, decode_page};
use crate::base::cancel::Cancel;
use crate::store::codec::key_number;
use crate::store::testing::{Pair, draft};
use crate::store::{Family, Store};

fn edit(store: &Store, edits: impl IntoIterator<Item = (Pair, bool)>) -> Vec<Edit> {
    let mut editor = Editor::new(store, Family::Default).unwrap();
    let outcomes = edits.into_iter().map(|(record, present)| editor.set(&record, present).unwrap()).collect();
    editor.finish().unwrap();
    outcomes
}

/// The pages by their fences, after asserting the invariants that the module states.
fn pages(store: &Store) -> BTreeMap<u32, Vec<Pair>> {
    let mut pages = BTreeMap::<u32, Vec<Pair>>::new();
    let add = |key: &[u8], page: &[u8]| {
        let (fence, mut records) = (key_number(key)?, Vec::<Pair>::new());
        decode_page(page, &mut records)?;
        assert!(records.is_sorted_by(|a, b| a < b));
        assert!(records.last().unwrap().0 <= fence);
        assert!(pages.keys().last().is_none_or(|&before| before < records[0].0));
        pages.insert(fence, records);
        Ok(true)
    };
    store.scan(Family::Default, &[], add).unwrap();
    pages
}

#[test]
fn a_page_decodes_to_its_records_and_a_cut_one_is_damage() {
    let records = [Pair(0, 5), Pair(7, 0), Pair(7, 300), Pair(u32::MAX, u32::MAX)];
    let (mut page, mut previous) = (Vec::new(), Pair::default());
    for record in records {
        record.encode(&previous, &mut page);
        previous = record;
    }
    let mut decoded = Vec::<Pair>::new();
    decode_page(&page, &mut decoded).unwrap();
    assert_eq!(decoded, records);
    assert_eq!(decode_page(&page[..page.len() - 1], &mut decoded).unwrap_err().code(), "damaged");
}

#[test]
fn an_edit_tells_whether_its_key_came_or_went() {
    let (draft, _folder) = draft(&Cancel::new());
    let store = draft.store();
    assert_eq!(edit(store, [(Pair(1, 1), true), (Pair(1, 2), true)]), [Edit::Key, Edit::Record]);
    assert_eq!(edit(store, [(Pair(1, 1), true), (Pair(2, 0), false)]), [Edit::Unchanged; 2]);
    assert_eq!(edit(store, [(Pair(1, 1), false), (Pair(1, 2), false)]), [Edit::Record, Edit::Key]);
    assert!(pages(store).is_empty());
}

#[test]
fn a_fence_outlives_its_record_and_other_pages_stay_as_they_are() {
    let (draft, _folder) = draft(&Cancel::new());
    let store = draft.store();
    edit(store, (1..200).map(|key| (Pair(key, 0), true)));
    let mut expected = pages(store);
    let (&fence, first) = expected.iter_mut().next().unwrap();
    edit(store, [(first.pop().unwrap(), false)]);
    assert!(expected.len() > 2 && pages(store) == expected);

    let mut cursor = Cursor::new(store, Family::Default).unwrap();
    assert_eq!(cursor.range(&Pair(fence, 0), |record| record.0 <= fence + 1).unwrap(), [Pair(fence + 1, 0)]);
}

#[test]
fn random_edits_and_seeks_agree_with_a_set() {
    for seed in 0..6 {
        let (draft, _folder) = draft(&Cancel::new());
        let (store, mut rng, mut model) = (draft.store(), Rng::with_seed(seed), BTreeSet::new());
        // With few keys, the records of one key outgrow a page and a cursor's batch.
        let (keys, siblings) = if seed % 2 == 0 { (400, 3) } else { (12, 300) };
        let random = |rng: &mut Rng| Pair(rng.u32(1..keys), rng.u32(..siblings));
        for _ in 0..10 {
            let adding = rng.f64();
            let edits: BTreeMap<Pair, bool> =
                (0..rng.usize(..900)).map(|_| (random(&mut rng), rng.f64() < adding)).collect();
            for ((record, present), outcome) in edits.clone().into_iter().zip(edit(store, edits)) {
                let changed = if present { model.insert(record) } else { model.remove(&record) };
                let has_sibling = model.range(Pair(record.0, 0)..Pair(record.0 + 1, 0)).any(|other| *other != record);
                let expected = if has_sibling { Edit::Record } else { Edit::Key };
                assert_eq!(outcome, if changed { expected } else { Edit::Unchanged });
            }
            assert!(pages(store).values().flatten().eq(&model));

            let mut cursor = Cursor::new(store, Family::Default).unwrap();
            for _ in 0..100 {
                let (target, most) = (Pair(rng.u32(..keys + 5), rng.u32(..siblings)), rng.usize(..80));
                cursor.seek(&target).unwrap();
                let found = std::iter::from_fn(|| cursor.next_if(|_| true).unwrap().copied());
                assert!(found.take(most).eq(model.range(target..).take(most).copied()));
            }
        }
    }
}
