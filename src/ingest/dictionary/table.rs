//! Fingerprints with their numbers, in memory.

use crate::base::error::Result;
use crate::base::ids::Id;
use crate::index::triples::terms::{Fingerprint, TermId};
use crate::input::Block;
use crate::store::pages::Editor;
use crate::store::{Family, Store};

const FIRST_SLOTS: usize = 1 << 12;

/// An open-addressing table. Unlike a library's, it can be sorted where it lies, which halves its peak memory.
pub struct Table {
    /// A power of two in number. An empty slot has id 0.
    slots: Vec<TermId>,
    len: usize,
    /// The most entries that fit the memory.
    capacity: usize,
}

impl Table {
    pub fn new(memory: usize) -> Self {
        // While it doubles, the table takes half as much again. It is never more than three quarters full.
        let most_slots = 1 << (memory / size_of::<TermId>()).max(FIRST_SLOTS).ilog2();
        Self { slots: vec![TermId::default(); FIRST_SLOTS], len: 0, capacity: most_slots / 4 * 3 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether all the terms of `block` would fit the memory too. The table takes them even if not.
    pub fn has_room_for(&self, block: &Block) -> bool {
        self.len + block.nodes.len() <= self.capacity
    }

    #[inline]
    fn home(&self, fingerprint: Fingerprint) -> usize {
        (fingerprint.short() >> (64 - self.slots.len().ilog2())) as usize
    }

    /// The slot that holds `fingerprint`, or the empty one where it belongs.
    #[inline]
    fn slot(&self, fingerprint: Fingerprint) -> usize {
        let mut at = self.home(fingerprint);
        while self.slots[at].id() != Id(0) && self.slots[at].fingerprint() != fingerprint {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }

    /// Brings the slots of a block's terms into the processor's cache. In a loop of their own, the misses overlap.
    pub fn touch(&self, block: &Block) {
        let homes = block.nodes.iter().map(|node| self.home(node.fingerprint));
        std::hint::black_box(homes.fold(0, |mixed, home| mixed ^ self.slots[home].id().0));
    }

    #[inline]
    pub fn get(&self, fingerprint: Fingerprint) -> Option<Id> {
        Some(self.slots[self.slot(fingerprint)].id()).filter(|&id| id != Id(0))
    }

    #[inline]
    pub fn insert(&mut self, entry: TermId) {
        if 4 * self.len >= 3 * self.slots.len() {
            self.grow();
        }
        let slot = self.slot(entry.fingerprint());
        debug_assert!(entry.id() != Id(0) && self.slots[slot].id() == Id(0), "an entry is new, and has an id");
        self.slots[slot] = entry;
        self.len += 1;
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![TermId::default(); 2 * self.slots.len()];
        for entry in std::mem::replace(&mut self.slots, larger).into_iter().filter(|entry| entry.id() != Id(0)) {
            let slot = self.slot(entry.fingerprint());
            self.slots[slot] = entry;
        }
    }

    pub fn clear(&mut self) {
        self.slots.fill(TermId::default());
        self.len = 0;
    }

    /// Stores the entries whose ids are above `stored`.
    pub fn write(self, store: &Store, stored: Id) -> Result<()> {
        let mut entries = self.slots;
        entries.retain(|entry| entry.id() > stored);
        entries.sort_unstable();
        let mut editor = Editor::new(store, Family::TermIds)?;
        entries.iter().try_for_each(|entry| editor.set(entry, true).map(drop))?;
        editor.finish()
    }
}
