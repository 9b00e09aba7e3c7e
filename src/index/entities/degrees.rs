//! The degree of each entity in two bytes of memory.
//!
//! A search by strength needs the degree of every neighbour that it sees, and those lie all over the range of ids. Whole
//! profiles of a large graph do not fit in the cache, but a small number for each entity does. The column is filled a block at a
//! time as queries need it, and is never evicted.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use super::{BLOCK, Profile, read_block};
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::index::Index;

/// Memory is taken for so many ids at a time.
const PAGE: usize = 32 * BLOCK;
/// An entry is the degree plus one, or one of these.
const UNREAD: u16 = 0;
const TOO_LARGE: u16 = u16::MAX;

type Page = Box<[AtomicU16; PAGE]>;

pub struct DegreeColumn(Vec<OnceLock<Page>>);

impl DegreeColumn {
    /// A column for the ids up to `last_id`, or for as many of them as `memory` holds.
    pub fn new(last_id: u32, memory: usize) -> Self {
        let pages = (last_id as usize / PAGE + 1).min(memory / size_of::<[u16; PAGE]>());
        Self((0..pages).map(|_| OnceLock::new()).collect())
    }

    #[inline]
    fn entry(&self, id: Id) -> u16 {
        let page = self.0.get(id.index() / PAGE).and_then(OnceLock::get);
        page.map_or(UNREAD, |page| page[id.index() % PAGE].load(Relaxed))
    }
}

impl Index {
    /// The number of links at an entity, without self-loops.
    #[inline]
    pub fn degree(&self, id: Id) -> Result<u32> {
        match self.degrees.entry(id) {
            UNREAD => self.read_degree(id),
            TOO_LARGE => Ok(self.profile(id)?.degree),
            entry => Ok(u32::from(entry) - 1),
        }
    }

    /// Brings the degrees of `ids` into the processor's cache. In a loop of their own, the misses overlap.
    pub fn touch_degrees(&self, ids: &[Id]) {
        std::hint::black_box(ids.iter().fold(0, |mixed, &id| mixed ^ self.degrees.entry(id)));
    }

    /// Threads that read the same block at once store the same entries, so they need no lock.
    #[cold]
    fn read_degree(&self, id: Id) -> Result<u32> {
        let Some(page) = self.degrees.0.get(id.index() / PAGE) else { return Ok(self.profile(id)?.degree) };
        let page = page.get_or_init(|| Box::new([const { AtomicU16::new(UNREAD) }; PAGE]));
        let mut profiles = [Profile::default(); BLOCK];
        read_block(self.store(), (id.index() / BLOCK) as u32, &mut profiles)?;
        let first = id.index() % PAGE / BLOCK * BLOCK;
        for (entry, profile) in page[first..].iter().zip(&profiles) {
            entry.store(u16::try_from(profile.degree.saturating_add(1)).unwrap_or(TOO_LARGE), Relaxed);
        }
        Ok(profiles[id.index() % BLOCK].degree)
    }
}
