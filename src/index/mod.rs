//! The stored structures. Each module has the codec of one structure, its update and its reads.
//!
//! Updates work on the bare [`Store`] of a draft. Queries read through an [`Index`], whose caches rely on its
//! generation never changing.

mod cache;
pub mod entities;
pub mod frequency;
pub mod hierarchy;
pub mod importance;
pub mod labels;
pub mod meta;
pub mod names;
pub mod ontology;
pub mod path_sequence;
pub mod sources;
pub mod statements;
pub mod terms;
pub mod texts;
pub mod vocabulary;
pub mod words;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use self::cache::Cache;
use self::entities::Profile;
use self::frequency::Frequencies;
use self::hierarchy::Hierarchy;
use self::labels::Description;
use self::meta::Meta;
use self::ontology::{ClassCaches, Ontology};
use self::path_sequence::{Part, Subsequence};
use self::vocabulary::Meanings;
use crate::error::Result;
use crate::ids::Id;
use crate::store::{Annex, Generation, Store};

/// One generation of a database, with its summaries in memory and bounded caches for the rest.
pub struct Index {
    generation: Generation,
    pub meta: Meta,
    pub meanings: Meanings,
    pub frequencies: Frequencies,
    pub hierarchy: Hierarchy,
    pub ontology: Ontology,
    /// What building an annex may use.
    memory: usize,
    subsequences: Cache<(Part, Id), Subsequence>,
    profiles: Cache<u32, [Profile]>,
    typing: Cache<u32, [u8]>,
    descriptions: Cache<Id, Description>,
    statements: Cache<Id, [statements::Statement]>,
    importance_blocks: Cache<u32, [f32]>,
    class_caches: ClassCaches,
    annexes: [(Mutex<()>, OnceLock<Arc<Generation>>); 2],
}

impl Index {
    /// Reads the summaries, whose size follows the schema. The caches share `memory` bytes.
    pub fn open(generation: Generation, memory: usize) -> Result<Self> {
        let store = generation.store();
        let meta = Meta::read(store)?;
        let percent = |share: usize| memory / 100 * share;
        Ok(Self {
            meanings: Meanings::new(meta.vocabulary.clone()),
            frequencies: Frequencies::read(store)?,
            hierarchy: Hierarchy::read(store)?,
            ontology: Ontology::read(store)?,
            meta,
            memory,
            subsequences: Cache::new(percent(68)),
            profiles: Cache::new(percent(12)),
            typing: Cache::new(percent(8)),
            descriptions: Cache::new(percent(2)),
            statements: Cache::new(percent(3)),
            importance_blocks: Cache::new(percent(3)),
            class_caches: ClassCaches::new(percent(4)),
            annexes: Default::default(),
            generation,
        })
    }

    pub fn generation(&self) -> &Generation {
        &self.generation
    }

    pub fn store(&self) -> &Store {
        self.generation.store()
    }

    /// Whether an annex can be used without building it.
    pub fn has_annex(&self, annex: Annex) -> bool {
        self.annexes[annex as usize].1.get().is_some() || self.generation.has_annex(annex)
    }

    /// The store of an annex, which is built now if it has to be.
    pub fn annex(&self, annex: Annex) -> Result<&Store> {
        let (building, slot) = &self.annexes[annex as usize];
        if let Some(open) = slot.get() {
            return Ok(open.store());
        }
        let _building = building.lock().unwrap_or_else(PoisonError::into_inner);
        let open = match slot.get() {
            Some(open) => open.clone(),
            None => Arc::new(self.generation.annex_or_build(annex, |target| match annex {
                Annex::Words => words::build(self.store(), target, self.memory / 4),
                Annex::Importance => importance::build(self, target, self.memory / 2),
            })?),
        };
        Ok(slot.get_or_init(|| open).store())
    }
}
