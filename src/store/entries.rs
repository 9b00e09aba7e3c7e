//! A position among the keys of a column family.

use rocksdb::{DBRawIteratorWithThreadMode, DBWithThreadMode, MultiThreaded};

use crate::base::error::Result;

/// How many keys a seek steps over before it asks RocksDB's index, which costs about as much as ten steps.
const NEAR: usize = 6;

type RawIterator<'a> = DBRawIteratorWithThreadMode<'a, DBWithThreadMode<MultiThreaded>>;

/// It sees the keys as they were when it was made.
pub struct Entries<'a> {
    iterator: RawIterator<'a>,
    /// How many seeks go straight to the index before stepping is tried again.
    pause: u8,
    /// The length of the next pause. It doubles each time that stepping fails, so seeks at random hardly pay for it.
    next_pause: u8,
}

impl<'a> Entries<'a> {
    pub(super) fn new(iterator: RawIterator<'a>) -> Self {
        Self { iterator, pause: 0, next_pause: 0 }
    }

    /// Moves to the first key that is not less than `key`. A large change visits most pages in order, and steps to them.
    pub fn seek(&mut self, key: &[u8]) {
        if self.pause > 0 {
            self.pause -= 1;
        } else if self.is_before(key) {
            for _ in 0..NEAR {
                self.advance();
                if !self.is_before(key) {
                    self.next_pause = 0;
                    return;
                }
            }
            self.pause = self.next_pause;
            self.next_pause = self.next_pause.saturating_mul(2) | 1;
        }
        self.iterator.seek(key);
    }

    /// The value of `key`, if it is there.
    pub fn get(&mut self, key: &[u8]) -> Result<Option<&[u8]>> {
        self.seek(key);
        Ok(self.current()?.filter(|&(found, _)| found == key).map(|(_, value)| value))
    }

    fn is_before(&self, key: &[u8]) -> bool {
        self.iterator.key().is_some_and(|current| current < key)
    }

    pub fn advance(&mut self) {
        self.iterator.next();
    }

    pub fn current(&self) -> Result<Option<(&[u8], &[u8])>> {
        match self.iterator.item() {
            None => Ok(self.iterator.status().map(|()| None)?),
            item => Ok(item),
        }
    }
}
