//! A set of ids with the speed of a flat bitmap, whose memory follows the ids that it holds.
//!
//! Composition tests millions of neighbours against such sets, where a roaring bitmap's search for the container
//! would cost several times the test itself.

use crate::ids::Id;

const PAGE_WORDS: usize = 64;
const PAGE_SHIFT: u32 = 12;

#[derive(Clone, Debug)]
pub struct IdSet {
    /// Where each page starts in `words`. Absent pages share the first page, which stays zero.
    pages: Vec<u32>,
    words: Vec<u64>,
    len: usize,
}

impl Default for IdSet {
    fn default() -> Self {
        Self { pages: Vec::new(), words: vec![0; PAGE_WORDS], len: 0 }
    }
}

impl IdSet {
    #[inline]
    fn slot(&self, id: Id) -> usize {
        let page = self.pages.get((id.0 >> PAGE_SHIFT) as usize).copied().unwrap_or(0);
        page as usize + (id.index() >> 6) % PAGE_WORDS
    }

    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        self.words[self.slot(id)] >> (id.0 % 64) & 1 == 1
    }

    /// Returns whether the id is new.
    #[inline]
    pub fn insert(&mut self, id: Id) -> bool {
        let mut slot = self.slot(id);
        if slot < PAGE_WORDS {
            slot += self.add_page(id);
        }
        let (word, bit) = (&mut self.words[slot], 1 << (id.0 % 64));
        let new = *word & bit == 0;
        *word |= bit;
        self.len += usize::from(new);
        new
    }

    #[cold]
    fn add_page(&mut self, id: Id) -> usize {
        let (page, start) = ((id.0 >> PAGE_SHIFT) as usize, self.words.len());
        if self.pages.len() <= page {
            self.pages.resize(page + 1, 0);
        }
        self.pages[page] = start as u32;
        self.words.resize(start + PAGE_WORDS, 0);
        start
    }

    pub fn remove(&mut self, id: Id) {
        if self.contains(id) {
            let slot = self.slot(id);
            self.words[slot] &= !(1 << (id.0 % 64));
            self.len -= 1;
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn bytes(&self) -> usize {
        self.pages.len() * 4 + self.words.len() * 8
    }

    /// The first id and the position of each word of the pages present, in order of id.
    fn slots(&self) -> impl Iterator<Item = (u32, usize)> + '_ {
        let present = self.pages.iter().enumerate().filter(|(_, start)| **start != 0);
        present.flat_map(|(page, &start)| {
            (0..PAGE_WORDS).map(move |word| ((page as u32) << PAGE_SHIFT | (word as u32) << 6, start as usize + word))
        })
    }

    /// The ids in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = Id> + '_ {
        self.slots().flat_map(|(first, slot)| {
            let mut word = self.words[slot];
            std::iter::from_fn(move || {
                let bit = (word != 0).then(|| word.trailing_zeros())?;
                word &= word - 1;
                Some(Id(first + bit))
            })
        })
    }

    /// Freezes the set, so that each member's position can be looked up.
    pub fn ranked(self) -> RankedIds {
        let (mut before, mut total) = (vec![0; self.words.len()], 0);
        for (_, slot) in self.slots() {
            before[slot] = total;
            total += self.words[slot].count_ones();
        }
        RankedIds { set: self, before }
    }
}

impl Extend<Id> for IdSet {
    fn extend<I: IntoIterator<Item = Id>>(&mut self, ids: I) {
        ids.into_iter().for_each(|id| _ = self.insert(id));
    }
}

impl FromIterator<Id> for IdSet {
    fn from_iter<I: IntoIterator<Item = Id>>(ids: I) -> Self {
        let mut set = Self::default();
        set.extend(ids);
        set
    }
}

/// An [`IdSet`] that numbers its members from 0, in order of id.
#[derive(Default)]
pub struct RankedIds {
    set: IdSet,
    before: Vec<u32>,
}

impl RankedIds {
    pub fn set(&self) -> &IdSet {
        &self.set
    }

    #[inline]
    pub fn rank(&self, id: Id) -> Option<usize> {
        let slot = self.set.slot(id);
        let (word, bit) = (self.set.words[slot], 1 << (id.0 % 64));
        (word & bit != 0).then(|| (self.before[slot] + (word & (bit - 1)).count_ones()) as usize)
    }
}

/// Gathers ids, and notes which of them come more than once.
#[derive(Default)]
pub struct Arrivals {
    once: IdSet,
    /// Laid out like the words of `once`.
    again: Vec<u64>,
}

impl Arrivals {
    /// Adds an id if it `counts`. Neither that nor whether it is new costs a branch, which would be hard to predict.
    #[inline]
    pub fn add(&mut self, id: Id, counts: bool) {
        let mut slot = self.once.slot(id);
        if slot < PAGE_WORDS {
            slot += self.once.add_page(id);
            self.again.resize(self.once.words.len(), 0);
        }
        let (word, bit) = (&mut self.once.words[slot], u64::from(counts) << (id.0 % 64));
        self.again[slot] |= *word & bit;
        *word |= bit;
    }

    /// All ids, and those that came more than once.
    pub fn finish(mut self) -> [IdSet; 2] {
        self.again.resize(self.once.words.len(), 0);
        [self.once.words, self.again].map(|words| {
            let len = words.iter().map(|word| word.count_ones() as usize).sum();
            IdSet { pages: self.once.pages.clone(), words, len }
        })
    }
}
