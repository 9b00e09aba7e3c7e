//! Reads a paged set in order, from any record on.
//!
//! A cursor stands on one page, and decodes it only as far as it is asked to. Most lookups want one record, so that
//! halves their cost. What has been decoded is kept, so a run of ascending lookups costs about as much as one scan.
//!
//! Say the page is `[31, 33, 36, 40, 45]`, and two records are decoded at a time. Seeking 35 decodes `[31, 33, 36, 40]`
//! and stands on 36. Seeking 32 or 40 next only moves within those. Seeking 44 decodes the rest. Only a target below 31
//! or beyond the fence needs RocksDB again.

use super::record::{Record, decode_some};
use crate::base::error::Result;
use crate::store::{Entries, Family, Store};

pub struct Cursor<'a, R> {
    /// Stands on the current page, if there is one.
    entries: Entries<'a>,
    /// The first records of the current page, as far as they have been needed. It is empty just when there is no
    /// current page, which is before the first seek and at the end of the set.
    decoded: Vec<R>,
    /// How many bytes at the end of the current page have not been decoded.
    undecoded: usize,
    /// The position of the next record in `decoded`. It equals the length if that record is not decoded yet.
    at: usize,
    /// A record from which on the set is known to be empty. A first load looks up much in empty sets, and this spares
    /// it a seek each time.
    empty_from: Option<R>,
    /// Room for the key of a target.
    key: Vec<u8>,
}

impl<'a, R: Record> Cursor<'a, R> {
    /// How many records a lookup decodes at a time.
    const BATCH: usize = 512 / size_of::<R>();

    /// A cursor that yields nothing until it seeks.
    pub fn new(store: &'a Store, family: Family) -> Result<Self> {
        store.entries(family).map(Self::over)
    }

    /// A cursor for seeks in ascending order to pages that will not be needed again. It leaves the cache as it is.
    pub fn for_one_pass(store: &'a Store, family: Family) -> Result<Self> {
        store.entries_for_one_pass(family).map(Self::over)
    }

    fn over(entries: Entries<'a>) -> Self {
        Self { entries, decoded: Vec::new(), undecoded: 0, at: 0, empty_from: None, key: Vec::new() }
    }

    /// Moves to the first record that is not less than `target`.
    pub fn seek(&mut self, target: &R) -> Result<()> {
        if self.empty_from.as_ref().is_some_and(|end| end <= target) {
            self.decoded.clear();
            self.undecoded = 0;
        } else if !self.is_among_decoded(target) {
            self.open_page_of(target)?;
            while self.undecoded > 0 && self.decoded.last().is_some_and(|last| last < target) {
                self.decode(Self::BATCH)?;
            }
        }
        self.at = self.decoded.partition_point(|record| record < target);
        debug_assert!(self.at < self.decoded.len() || self.undecoded == 0, "the target is decoded, or on a later page");
        Ok(())
    }

    fn starts_at_or_before(&self, target: &R) -> bool {
        self.decoded.first().is_some_and(|first| first <= target)
    }

    fn is_among_decoded(&self, target: &R) -> bool {
        self.starts_at_or_before(target) && self.decoded.last().is_some_and(|last| target <= last)
    }

    /// Makes the page on which `target` belongs the current one, unless it already is.
    fn open_page_of(&mut self, target: &R) -> Result<()> {
        self.key.clear();
        target.key(&mut self.key);
        if self.starts_at_or_before(target)
            && self.entries.current()?.is_some_and(|(fence, _)| self.key.as_slice() <= fence)
        {
            return Ok(());
        }
        self.entries.seek(&self.key);
        self.decoded.clear();
        self.decode(Self::BATCH)?;
        if self.decoded.is_empty() {
            self.empty_from = Some(target.clone());
        }
        Ok(())
    }

    /// Decodes up to `most` more records of the page on which `entries` stands.
    fn decode(&mut self, most: usize) -> Result<()> {
        let page = self.entries.current()?.map_or(&[][..], |(_, page)| page);
        let starts_page = self.decoded.is_empty();
        let mut input = if starts_page {
            self.decoded.reserve(4 * Self::BATCH);
            page
        } else {
            &page[page.len() - self.undecoded..]
        };
        decode_some(&mut input, starts_page, most, &mut self.decoded)?;
        self.undecoded = input.len();
        Ok(())
    }

    /// Some of the next records. Empty only at the end of the set.
    #[inline]
    pub fn upcoming(&mut self) -> Result<&[R]> {
        if self.at == self.decoded.len() {
            if self.undecoded > 0 {
                self.decode(Self::BATCH)?;
            } else if !self.decoded.is_empty() {
                // Whoever reads past the end of a page is likely to go on, so the next one is decoded whole.
                self.entries.advance();
                self.decoded.clear();
                self.at = 0;
                self.decode(usize::MAX)?;
            }
        }
        Ok(&self.decoded[self.at..])
    }

    /// Moves past `count` records of [`Cursor::upcoming`].
    pub fn skip(&mut self, count: usize) {
        self.at += count;
        debug_assert!(self.at <= self.decoded.len(), "only records that have been seen can be skipped");
    }

    /// Returns the next record and moves past it, if it is `wanted`.
    #[inline]
    pub fn next_if(&mut self, wanted: impl FnOnce(&R) -> bool) -> Result<Option<&R>> {
        if !self.upcoming()?.first().is_some_and(wanted) {
            return Ok(None);
        }
        self.at += 1;
        Ok(self.decoded.get(self.at - 1))
    }

    /// The records from `first` on, while they are `wanted`.
    pub fn range(&mut self, first: &R, wanted: impl Fn(&R) -> bool) -> Result<Vec<R>> {
        self.seek(first)?;
        let mut records = Vec::new();
        while let Some(record) = self.next_if(&wanted)? {
            records.push(record.clone());
        }
        Ok(records)
    }
}

/// Visits a whole set in order.
pub fn for_each<R: Record>(store: &Store, family: Family, mut visit: impl FnMut(&R) -> Result<()>) -> Result<()> {
    let mut cursor = Cursor::for_one_pass(store, family)?;
    cursor.seek(&R::default())?;
    while let Some(record) = cursor.next_if(|_| true)? {
        visit(record)?;
    }
    Ok(())
}
