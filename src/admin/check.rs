//! Verifies a database: its files against their checksums, and its indexes against a fresh build from its statements.

use tempfile::TempDir;

use super::digests::{self, Digest};
use crate::base::cancel::Cancel;
use crate::base::error::{During, Error, Result};
use crate::base::id_set::IdSet;
use crate::index::naming::words;
use crate::index::path_sequence::{Element, Part};
use crate::index::triples::sources::SourceEntry;
use crate::index::triples::terms::Term;
use crate::index::{Index, entities};
use crate::ingest::{Share, WriteOptions, rebuild};
use crate::store::pages::{self, Cursor};
use crate::store::{Annex, BlockCache, Draft, Family, Store};

/// Returns what differs. The fresh build goes to the system's temporary folder, so the database may be read-only.
pub fn check(index: &Index, options: &WriteOptions) -> Result<Vec<String>> {
    options.validate()?;
    match compare(index, options) {
        Err(Error::Damaged(damage)) => Ok(vec![damage]),
        outcome => outcome,
    }
}

fn compare(index: &Index, options: &WriteOptions) -> Result<Vec<String>> {
    let (generation, store, cancel) = (index.generation(), index.store(), &options.cancel);
    generation.verify()?;
    if let Some(importance) = generation.annex(Annex::Importance)? {
        importance.verify()?;
    }
    let scratch = TempDir::with_prefix("rhodb-check-").during("create a folder in", &std::env::temp_dir())?;
    let cache = BlockCache::new(options.share(Share::BlockCache));
    let fresh = Draft::create(scratch.path().join("indexes"), Family::BASIC, &cache, cancel)?;
    let fresh_meta = rebuild(store, fresh.store(), options)?;

    let mut iris = IdSet::default();
    pages::for_each(fresh.store(), Family::Terms, |term: &Term| {
        iris.extend((!term.iri.is_empty()).then_some(term.id));
        cancel.check()
    })?;
    let (stored, expected) = (
        digests::of_indexes(store, &index.meta, &iris, cancel)?,
        digests::of_indexes(fresh.store(), &fresh_meta, &iris, cancel)?,
    );
    let mut faulty: Vec<&str> =
        stored.iter().zip(&expected).filter(|(a, b)| a != b).map(|((name, _), _)| *name).collect();
    faulty.extend((!lists_all_sources(store, fresh.store())?).then_some("the subjects by source"));
    faulty.extend((!is_well_eliminated(index, cancel)?).then_some("the elimination in the path sequence"));
    if let Some(stored) = generation.annex(Annex::Words)? {
        stored.verify()?;
        let fresh = Draft::create(scratch.path().join("words"), &[Family::Default], &cache, cancel)?;
        words::build(store, fresh.store(), options.share(Share::Words))?;
        faulty.extend(
            (digests::of_words(stored.store(), cancel)? != digests::of_words(fresh.store(), cancel)?)
                .then_some("the word index"),
        );
    }
    Ok(faulty
        .into_iter()
        .map(|name| format!("{name} does not follow from the statements; compact rebuilds it"))
        .collect())
}

/// The stored entries may be more than the fresh ones.
fn lists_all_sources(store: &Store, fresh: &Store) -> Result<bool> {
    let (mut cursor, mut all) = (Cursor::new(store, Family::Sources)?, true);
    pages::for_each(fresh, Family::Sources, |entry: &SourceEntry| {
        cursor.seek(entry)?;
        all &= cursor.next_if(|stored| stored == entry)?.is_some();
        fresh.cancel().check()
    })?;
    Ok(all)
}

/// Which entities are eliminated depends on a database's history, so this checks the rules that any choice obeys.
fn is_well_eliminated(index: &Index, cancel: &Cancel) -> Result<bool> {
    let store = index.store();
    let [mut steps, mut reversed, mut tails, mut claimed] = [[Digest::default(); 3]; 4];
    let (mut parents, mut claimed_parents, mut eliminated) = (Digest::default(), Digest::default(), 0);
    for part in Part::ALL {
        pages::for_each(store, part.family(), |element: &Element| {
            if !element.is_loop() {
                steps[part as usize].add((element.entity, element.neighbour, element.step), 1);
                reversed[part as usize].add((element.neighbour, element.entity, element.step.reversed()), 1);
                tails[part as usize].add(element.entity, 1);
                parents.add((element.entity, Some(element.neighbour)), (part == Part::Ascending).into());
            }
            cancel.check()
        })?;
    }
    entities::for_each(store, |id, profile| {
        Part::ALL.into_iter().for_each(|part| claimed[part as usize].add(id, part.len(profile).into()));
        claimed_parents.add((id, profile.parent()), Part::Ascending.len(profile).into());
        eliminated += u64::from(profile.parent().is_some());
        cancel.check()
    })?;
    // Walked backwards, ascending elements are descending ones, and core elements stay in the core.
    reversed.reverse();
    Ok(steps == reversed
        && tails == claimed
        && parents == claimed_parents
        && eliminated == index.meta.census.eliminated)
}
