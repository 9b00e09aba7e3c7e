//! A set of ids with the speed of a flat bitmap, whose memory follows the ids that it holds.
//!
//! Composition tests millions of neighbours against such sets, where a roaring bitmap's search for the container
//! would cost several times the test itself.

use crate::base::ids::Id;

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

    /// The number of each page that is present, and where its words start.
    fn present(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.pages.iter().map(|&start| start as usize).enumerate().filter(|&(_, start)| start != 0)
    }

    fn page(&self, start: usize) -> &[u64] {
        &self.words[start..start + PAGE_WORDS]
    }

    /// The ids in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = Id> + '_ {
        self.present().flat_map(|(page, start)| {
            let words = self.page(start);
            ones(occupied(words.iter().copied()))
                .flat_map(move |word| ones(words[word]).map(move |bit| id_at(page, word, bit)))
        })
    }

    /// Freezes the set, so that each member's position can be looked up.
    pub fn ranked(self) -> RankedIds {
        let (mut before, mut total) = (vec![0; self.words.len()], 0);
        for (_, start) in self.present() {
            let words = self.page(start);
            for word in ones(occupied(words.iter().copied())) {
                before[start + word] = total;
                total += words[word].count_ones();
            }
        }
        RankedIds { set: self, before }
    }
}

/// Which words of a page are not zero. Going by this spares a sparse set a branch for each word.
#[inline]
fn occupied(words: impl DoubleEndedIterator<Item = u64>) -> u64 {
    words.rev().fold(0, |occupied, word| occupied << 1 | u64::from(word != 0))
}

/// The positions of the set bits, lowest first.
#[inline]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(position)
    })
}

#[inline]
fn id_at(page: usize, word: usize, bit: usize) -> Id {
    Id((page << PAGE_SHIFT | word << 6 | bit) as u32)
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

    /// Visits the members that are also in `other`, in order and with their ranks.
    #[inline]
    pub fn for_each_in(&self, other: &IdSet, mut visit: impl FnMut(Id, usize)) {
        for (page, start) in self.set.present() {
            let (ours, theirs) =
                (self.set.page(start), other.page(other.pages.get(page).map_or(0, |&start| start as usize)));
            for word in ones(occupied(ours.iter().zip(theirs).map(|(ours, theirs)| ours & theirs))) {
                for bit in ones(ours[word] & theirs[word]) {
                    let rank = self.before[start + word] + (ours[word] & ((1 << bit) - 1)).count_ones();
                    visit(id_at(page, word, bit), rank as usize);
                }
            }
        }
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
    #[inline]
    fn slot(&mut self, id: Id) -> usize {
        let mut slot = self.once.slot(id);
        if slot < PAGE_WORDS {
            slot += self.once.add_page(id);
            self.again.resize(self.once.words.len(), 0);
        }
        slot
    }

    /// Adds an id if it `counts`. Neither that nor whether it is new costs a branch, which would be hard to predict.
    #[inline]
    pub fn add(&mut self, id: Id, counts: bool) {
        let slot = self.slot(id);
        let (word, bit) = (&mut self.once.words[slot], u64::from(counts) << (id.0 % 64));
        self.again[slot] |= *word & bit;
        *word |= bit;
    }

    pub fn add_all(&mut self, ids: &IdSet) {
        for (page, start) in ids.present() {
            let own = self.slot(id_at(page, 0, 0));
            let words = self.once.words[own..].iter_mut().zip(&mut self.again[own..]);
            for ((once, again), arriving) in words.zip(ids.page(start)) {
                *again |= *once & arriving;
                *once |= arriving;
            }
        }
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
