//! Sorted sets of small records, delta-coded into pages.
//!
//! A page is one RocksDB value. Its key is a fence: no record of the page sorts after it, and every record of the
//! next page does. One key per page keeps loading fast and the files small, and a change rewrites only the pages
//! that it touches, however many records share their first column.

use std::collections::VecDeque;

use super::codec::malformed;
use super::rocks::Entries;
use super::{Family, Store, TableFile};
use crate::error::Result;

pub trait Record: Ord + Clone + Default + Send + Sync + 'static {
    /// The size at which a new page ends. An existing page splits at twice this, so that it has room to grow.
    /// A lookup decodes half a page on average.
    const PAGE_BYTES: usize = 512;

    /// Appends bytes that sort as the record does. They may leave out its last fields.
    fn key(&self, out: &mut Vec<u8>);

    /// Whether two records have the same key. Such records always share a page.
    fn same_key(&self, other: &Self) -> bool {
        self == other
    }

    /// Appends the record, given the one before it, or the default at the start of a page.
    fn encode(&self, previous: &Self, out: &mut Vec<u8>);

    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self>;

    fn heap_bytes(&self) -> usize {
        0
    }
}

/// Orders a record by its method `packed`, which makes one number of its columns. Unlike a derived order, that
/// sorts without branches.
macro_rules! order_by_packed {
    ($record:ty) => {
        impl Ord for $record {
            #[inline]
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.packed().cmp(&other.packed())
            }
        }

        impl PartialOrd for $record {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }

            #[inline]
            fn lt(&self, other: &Self) -> bool {
                self.packed() < other.packed()
            }
        }
    };
}
pub(crate) use order_by_packed;

/// Appends up to `most` records from the start of `input`, which goes on from the last of `records` unless `starts_page`.
#[inline]
fn decode_some<R: Record>(input: &mut &[u8], starts_page: bool, most: usize, records: &mut Vec<R>) -> Result<()> {
    if input.is_empty() {
        return Ok(());
    }
    let first = R::decode(records.last().filter(|_| !starts_page).unwrap_or(&R::default()), input);
    let mut record = first.ok_or_else(|| malformed("page"))?;
    for _ in 1..most {
        if input.is_empty() {
            break;
        }
        let next = R::decode(&record, input).ok_or_else(|| malformed("page"))?;
        records.push(std::mem::replace(&mut record, next));
    }
    records.push(record);
    Ok(())
}

/// Appends the records of a page to `records`.
pub(super) fn decode_page<R: Record>(mut page: &[u8], records: &mut Vec<R>) -> Result<()> {
    decode_some(&mut page, true, usize::MAX, records)
}

/// Reads a set in order. Seeking within the current page is cheap, so a run of ascending lookups costs about one scan.
pub struct Cursor<'a, R> {
    entries: Entries<'a>,
    /// The records of the current page, as far as they have been needed. Empty if there is no current page.
    page: Vec<R>,
    /// The bytes at the end of the page that have not been decoded.
    undecoded: usize,
    at: usize,
    /// A record at or after which the set is known to be empty.
    end: Option<R>,
    key: Vec<u8>,
}

impl<'a, R: Record> Cursor<'a, R> {
    /// How many records a lookup decodes at a time.
    const BATCH: usize = 512 / size_of::<R>();

    /// A cursor that yields nothing until it seeks.
    pub fn new(store: &'a Store, family: Family) -> Result<Self> {
        Ok(Self { entries: store.entries(family)?, page: Vec::new(), undecoded: 0, at: 0, end: None, key: Vec::new() })
    }

    /// Moves to the first record that is not less than `target`.
    pub fn seek(&mut self, target: &R) -> Result<()> {
        let may_be_here = self.page.first().is_some_and(|first| first <= target);
        if self.end.as_ref().is_some_and(|end| end <= target) {
            self.page.clear();
            self.undecoded = 0;
        } else if !may_be_here || self.page.last().is_some_and(|last| last < target) {
            self.key.clear();
            target.key(&mut self.key);
            if !may_be_here || self.entries.current()?.is_none_or(|(fence, _)| fence < self.key.as_slice()) {
                self.entries.seek(&self.key);
                self.page.clear();
                self.decode(Self::BATCH)?;
                self.end = self.page.is_empty().then(|| target.clone()).or(self.end.take());
            }
            while self.undecoded > 0 && self.page.last().is_some_and(|last| last < target) {
                self.decode(Self::BATCH)?;
            }
        }
        self.at = self.page.partition_point(|record| record < target);
        Ok(())
    }

    /// Decodes more of the current page, or the start of it if `page` is empty.
    fn decode(&mut self, most: usize) -> Result<()> {
        let (bytes, starts_page) = (self.entries.current()?.map_or(&[][..], |(_, bytes)| bytes), self.page.is_empty());
        let mut input = if starts_page { bytes } else { &bytes[bytes.len() - self.undecoded..] };
        self.page.reserve(if starts_page { 4 * Self::BATCH } else { 0 });
        decode_some(&mut input, starts_page, most, &mut self.page)?;
        self.undecoded = input.len();
        Ok(())
    }

    /// Some of the next records. Empty only at the end of the set.
    #[inline]
    pub fn upcoming(&mut self) -> Result<&[R]> {
        if self.at == self.page.len() && self.undecoded > 0 {
            self.decode(Self::BATCH)?;
        } else if self.at == self.page.len() && !self.page.is_empty() {
            // Whoever reads past the end of a page is likely to go on.
            self.entries.advance();
            self.page.clear();
            self.at = 0;
            self.decode(usize::MAX)?;
        }
        Ok(&self.page[self.at..])
    }

    /// Moves past `count` records of [`Cursor::upcoming`].
    pub fn skip(&mut self, count: usize) {
        self.at += count;
    }

    /// Returns the next record and moves past it, if it is `wanted`.
    #[inline]
    pub fn next_if(&mut self, wanted: impl FnOnce(&R) -> bool) -> Result<Option<&R>> {
        if !self.upcoming()?.first().is_some_and(wanted) {
            return Ok(None);
        }
        self.at += 1;
        Ok(self.page.get(self.at - 1))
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
    let mut cursor = Cursor::new(store, family)?;
    cursor.seek(&R::default())?;
    while let Some(record) = cursor.next_if(|_| true)? {
        visit(record)?;
    }
    Ok(())
}

/// What [`Editor::set`] did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edit {
    Unchanged,
    /// The record came or went, while another with its key stayed.
    Record,
    /// The first record with its key came, or the last one went.
    Key,
}

/// Adds and removes records, which must arrive in strictly ascending order.
pub struct Editor<'a, R> {
    entries: Entries<'a>,
    file: TableFile<'a>,
    place: Place,
    /// The records of the open page that have not been passed yet.
    old: VecDeque<R>,
    page: Vec<u8>,
    last: R,
    changed: bool,
    key: Vec<u8>,
}

enum Place {
    Start,
    Page { fence: Vec<u8> },
    PastLastPage,
}

impl<'a, R: Record> Editor<'a, R> {
    pub fn new(store: &'a Store, family: Family) -> Result<Self> {
        Ok(Self {
            entries: store.entries(family)?,
            file: store.table_file(family)?,
            place: Place::Start,
            old: VecDeque::new(),
            page: Vec::new(),
            last: R::default(),
            changed: false,
            key: Vec::new(),
        })
    }

    /// Makes `record` present in the set, or absent from it.
    #[inline]
    pub fn set(&mut self, record: &R, present: bool) -> Result<Edit> {
        if !matches!(self.place, Place::PastLastPage) {
            self.move_to(record)?;
        }
        if (self.old.front() == Some(record)) == present {
            return Ok(Edit::Unchanged);
        }
        self.changed = true;
        let follows_sibling = !self.page.is_empty() && self.last.same_key(record);
        if present {
            self.append(record.clone())?;
        } else {
            self.old.pop_front();
        }
        let precedes_sibling = self.old.front().is_some_and(|next| next.same_key(record));
        Ok(if follows_sibling || precedes_sibling { Edit::Record } else { Edit::Key })
    }

    /// Opens the page where `record` belongs, and passes the records before it.
    fn move_to(&mut self, record: &R) -> Result<()> {
        self.key.clear();
        record.key(&mut self.key);
        if !matches!(&self.place, Place::Page { fence } if self.key <= *fence) {
            let key = std::mem::take(&mut self.key);
            self.close_page()?;
            self.entries.seek(&key);
            self.place = Place::PastLastPage;
            if let Some((fence, page)) = self.entries.current()? {
                let mut records = Vec::from(std::mem::take(&mut self.old));
                decode_page(page, &mut records)?;
                (self.old, self.place) = (records.into(), Place::Page { fence: fence.to_vec() });
            }
            self.key = key;
        }
        while self.old.front().is_some_and(|old| old < record) {
            self.pass()?;
        }
        Ok(())
    }

    fn pass(&mut self) -> Result<()> {
        self.old.pop_front().map_or(Ok(()), |record| self.append(record))
    }

    #[inline]
    fn append(&mut self, record: R) -> Result<()> {
        let limit = if matches!(self.place, Place::PastLastPage) { R::PAGE_BYTES } else { 2 * R::PAGE_BYTES };
        if self.page.len() >= limit && !self.last.same_key(&record) {
            self.write_page()?;
        }
        record.encode(&self.last, &mut self.page);
        self.last = record;
        Ok(())
    }

    /// Ends the page at its last record.
    fn write_page(&mut self) -> Result<()> {
        self.key.clear();
        std::mem::take(&mut self.last).key(&mut self.key);
        self.file.set(&self.key, &self.page)?;
        self.page.clear();
        self.changed = true;
        Ok(())
    }

    fn close_page(&mut self) -> Result<()> {
        while self.changed && !self.old.is_empty() {
            self.pass()?;
        }
        match &self.place {
            Place::Page { fence } if self.changed => self.file.set(fence, &self.page)?,
            Place::PastLastPage if !self.page.is_empty() => self.write_page()?,
            _ => {}
        }
        self.old.clear();
        self.page.clear();
        (self.last, self.changed) = (R::default(), false);
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.close_page()?;
        self.file.finish()
    }
}
