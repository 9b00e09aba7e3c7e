//! Changes a paged set, by merging a sorted run of edits into the pages that it touches.
//!
//! The editor has one stored page open at a time. The page's records wait in a queue, and move to a new page as the
//! edits pass them. Everything on the new page is less than the next edit, and everything in the queue is not less than
//! the last one. So whether a record is present shows at the front of the queue.
//!
//! When an edit lies beyond the fence, the rest of the queue moves over, and the new page is written under the old
//! fence. Take `fence 57 → [31, 40, 52]`, and the edits "add 35", "remove 52" and "add 70":
//!
//! ```text
//! edit         new page         queue
//! add 35       [31, 35]         [40, 52]
//! remove 52    [31, 35, 40]     []
//! add 70       is written under 57, and the page of 70 is opened
//! ```
//!
//! Most records follow the same one on the new page as on the old, and so keep their bytes. Those are copied, and the ones
//! after the last edit are not even decoded.
//!
//! A page that has not changed is not written, and one that has become empty is deleted. One that grows too large is
//! split: its first part is written under the key of its own last record, which lies between the two old fences. So keys
//! are written in ascending order, as a table file requires, and no other page needs to change.

use super::record::Record;
use crate::base::error::Result;
use crate::store::codec::malformed;
use crate::store::{Entries, Family, Store, TableFile};

/// What [`Editor::set`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Unchanged,
    /// The record came or went, while another with its key stayed.
    Record,
    /// The first record with its key came, or the last one went.
    Key,
}

/// Where the editor is among the stored pages.
enum Place {
    Start,
    Page {
        fence: Vec<u8>,
    },
    /// All further records go on new pages. A first load is here from its first record on.
    PastLastPage,
}

/// The records of the open page that no edit has passed yet. Only the first is decoded.
#[derive(Default)]
struct Queue<R> {
    page: Vec<u8>,
    front: Option<R>,
    /// Where in `page` the front record starts, and where it ends.
    start: usize,
    end: usize,
}

impl<R: Record> Queue<R> {
    fn fill(&mut self, page: &[u8]) -> Result<()> {
        self.page.clear();
        self.page.extend_from_slice(page);
        self.end = 0;
        self.decode_after(&R::default())
    }

    #[inline(always)]
    fn decode_after(&mut self, previous: &R) -> Result<()> {
        let mut rest = &self.page[self.end..];
        if !rest.is_empty() {
            self.front = Some(R::decode(previous, &mut rest).ok_or_else(|| malformed("page"))?);
        }
        (self.start, self.end) = (self.end, self.page.len() - rest.len());
        Ok(())
    }

    #[inline(always)]
    fn pop_if(&mut self, wanted: impl FnOnce(&R) -> bool) -> Result<Option<R>> {
        let Some(popped) = self.front.take_if(|front| wanted(front)) else { return Ok(None) };
        self.decode_after(&popped).map(|()| Some(popped))
    }

    /// The bytes of the records that are left.
    fn bytes(&self) -> &[u8] {
        &self.page[self.start..]
    }
}

/// Adds and removes records, which must arrive in strictly ascending order. Readers see the changes after
/// [`Editor::finish`].
pub struct Editor<'a, R> {
    entries: Entries<'a>,
    file: TableFile<'a>,
    place: Place,
    queue: Queue<R>,
    /// The bytes of the new page.
    page: Vec<u8>,
    /// The last record on the new page, or the default if it is empty. The next one is coded against it.
    last: R,
    /// Whether the open page has to be written again.
    changed: bool,
    /// Room for a key.
    key: Vec<u8>,
}

impl<'a, R: Record> Editor<'a, R> {
    pub fn new(store: &'a Store, family: Family) -> Result<Self> {
        Ok(Self {
            entries: store.entries_for_one_pass(family)?,
            file: store.table_file(family)?,
            place: Place::Start,
            queue: Queue::default(),
            page: Vec::new(),
            last: R::default(),
            changed: false,
            key: Vec::new(),
        })
    }

    /// Makes `record` present in the set, or absent from it.
    #[inline]
    pub fn set(&mut self, record: &R, present: bool) -> Result<Edit> {
        debug_assert!(self.page.is_empty() || self.last < *record, "edits ascend strictly");
        if !matches!(self.place, Place::PastLastPage) {
            self.move_to(record)?;
        }
        let was_present = self.queue.front.as_ref() == Some(record);
        if was_present == present {
            return Ok(Edit::Unchanged);
        }
        self.changed = true;
        // Records with one key share a page, so if this one has a sibling, that is right before or right after it.
        let follows_sibling = !self.page.is_empty() && self.last.same_key(record);
        if present {
            self.append(record.clone())?;
        } else {
            self.queue.pop_if(|_| true)?;
        }
        let precedes_sibling = self.queue.front.as_ref().is_some_and(|next| next.same_key(record));
        Ok(if follows_sibling || precedes_sibling { Edit::Record } else { Edit::Key })
    }

    /// Opens the page where `record` belongs, and passes the records before it.
    fn move_to(&mut self, record: &R) -> Result<()> {
        if self.queue.front.as_ref().is_some_and(|front| record <= front) {
            return Ok(());
        }
        let mut key = std::mem::take(&mut self.key);
        key.clear();
        record.key(&mut key);
        let is_open = matches!(&self.place, Place::Page { fence } if key <= *fence);
        if !is_open {
            self.close_page()?;
            self.open_page(&key)?;
        }
        self.key = key;
        while let Some(passed) = self.queue.pop_if(|stored| stored < record)? {
            self.append(passed)?;
            if self.takes_whole_queue() {
                let start = self.queue.start;
                while let Some(passed) = self.queue.pop_if(|stored| stored < record)? {
                    self.last = passed;
                }
                self.page.extend_from_slice(&self.queue.page[start..self.queue.start]);
            }
        }
        Ok(())
    }

    /// Whether the new page could take all that is left of the open one without a split.
    fn takes_whole_queue(&self) -> bool {
        self.page.len() + self.queue.bytes().len() <= 2 * R::PAGE_BYTES
    }

    fn open_page(&mut self, key: &[u8]) -> Result<()> {
        debug_assert!(self.queue.front.is_none() && self.page.is_empty(), "one page is open at a time");
        self.entries.seek(key);
        let Some((fence, page)) = self.entries.current()? else {
            self.place = Place::PastLastPage;
            return Ok(());
        };
        self.place = Place::Page { fence: fence.to_vec() };
        self.queue.fill(page)
    }

    /// Puts a record on the new page, and first splits that if it is full.
    #[inline]
    fn append(&mut self, record: R) -> Result<()> {
        let limit = if matches!(self.place, Place::PastLastPage) { R::PAGE_BYTES } else { 2 * R::PAGE_BYTES };
        if self.page.len() >= limit && !self.last.same_key(&record) {
            self.write_under_last_key()?;
        }
        record.encode(&self.last, &mut self.page);
        self.last = record;
        Ok(())
    }

    /// Writes the new page with the key of its last record as its fence, and starts another.
    fn write_under_last_key(&mut self) -> Result<()> {
        self.key.clear();
        std::mem::take(&mut self.last).key(&mut self.key);
        debug_assert!(
            !matches!(&self.place, Place::Page { fence } if self.key >= *fence),
            "a split comes before its fence"
        );
        self.file.set(&self.key, &self.page)?;
        self.page.clear();
        // Even if no edit changes the rest of the open page, it must not keep the records that were just written.
        self.changed = true;
        Ok(())
    }

    fn close_page(&mut self) -> Result<()> {
        if self.changed {
            while let Some(passed) = self.queue.pop_if(|_| true)? {
                self.append(passed)?;
                if self.takes_whole_queue() {
                    self.page.extend_from_slice(self.queue.bytes());
                    break;
                }
            }
            match &self.place {
                // An empty value deletes the page.
                Place::Page { fence } => self.file.set(fence, &self.page)?,
                Place::PastLastPage if !self.page.is_empty() => self.write_under_last_key()?,
                Place::Start | Place::PastLastPage => {}
            }
        }
        self.queue.front = None;
        self.page.clear();
        self.last = R::default();
        self.changed = false;
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.close_page()?;
        self.file.finish()
    }
}
