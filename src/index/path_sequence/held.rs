//! The subsequences that are held in memory.
//!
//! A long query looks up most entities of a small graph, and a cache's bookkeeping then costs more than reading their steps
//! does. So where the whole path sequence is sure to fit, the core is *resident*: a plain table by id, which is filled as
//! queries need it and never evicted.

use std::sync::{Arc, OnceLock};

use super::{Part, Subsequence};
use crate::base::ids::Id;
use crate::index::cache::Cache;

/// The table takes memory for so many ids at a time.
const PAGE: usize = 1024;
/// What a subsequence takes apart from its steps, with its place in the table or the cache.
const ENTITY_BYTES: u64 = 256;
/// What the two elements of a link usually take, and what they take at most, which is in the bitmap of a hub.
const LINK_BYTES: u64 = 16;
const MOST_LINK_BYTES: u64 = 64;

type Page = Box<[OnceLock<Arc<Subsequence>>]>;

pub struct Held {
    /// Empty unless the core is resident.
    resident: Vec<OnceLock<Page>>,
    cache: Cache<(Part, Id), Subsequence>,
    /// Whether the path sequence is more than twice as large as the memory, so that most of what is read will not be kept.
    pub overflows: bool,
}

impl Held {
    pub fn new(last_id: u32, links: u64, memory: usize) -> Self {
        let size = |link_bytes: u64| links.saturating_mul(link_bytes).saturating_add(ENTITY_BYTES * u64::from(last_id));
        let pages = if size(MOST_LINK_BYTES) <= memory as u64 { last_id as usize / PAGE + 1 } else { 0 };
        Self {
            resident: (0..pages).map(|_| OnceLock::new()).collect(),
            cache: Cache::new(memory),
            overflows: size(LINK_BYTES) / 2 > memory as u64,
        }
    }

    /// An entity's core subsequence, if the core is resident and it has been read.
    #[inline]
    pub fn resident(&self, entity: Id) -> Option<&Arc<Subsequence>> {
        self.resident.get(entity.index() / PAGE)?.get()?[entity.index() % PAGE].get()
    }

    pub(super) fn get(&self, part: Part, entity: Id) -> Option<Arc<Subsequence>> {
        if part == Part::Core && !self.resident.is_empty() {
            return self.resident(entity).cloned();
        }
        self.cache.get(&(part, entity))
    }

    pub(super) fn insert(&self, part: Part, entity: Id, subsequence: Subsequence) -> Arc<Subsequence> {
        match self.resident.get(entity.index() / PAGE) {
            Some(page) if part == Part::Core => {
                let page = page.get_or_init(|| (0..PAGE).map(|_| OnceLock::new()).collect());
                page[entity.index() % PAGE].get_or_init(|| Arc::new(subsequence)).clone()
            }
            _ => self.cache.insert((part, entity), subsequence),
        }
    }
}
