//! The occurrences of one link, as queries read them.

use std::sync::Arc;

use super::record::{LinkCount, Occurrence, Triple};
use crate::base::budget::{Bounded, Budget};
use crate::base::error::Result;
use crate::base::ids::{Id, Step};
use crate::base::time::{Interval, merge_intervals};
use crate::index::Index;
use crate::index::cache::Weigh;
use crate::store::Family;
use crate::store::pages::{Cursor, Record};

/// So many occurrences of a link are kept in the cache. A link may have millions, and the rest are read as they are needed.
const MOST_HELD: usize = 4096;
/// What a seek and one occurrence cost, in units of scanning one step.
const SEEK_WORK: usize = 1024;
const OCCURRENCE_WORK: usize = 8;

pub struct History {
    pub count: u64,
    /// The first occurrences, which for most links are all.
    held: Box<[Occurrence]>,
    /// When the link holds, as intervals that ascend and do not touch. It is `None` unless all occurrences are held.
    pub times: Option<Arc<[Interval]>>,
}

impl Weigh for History {
    fn bytes(&self) -> usize {
        let times = self.times.as_deref().map_or(0, size_of_val);
        size_of::<Self>() + size_of_val(&*self.held) + self.held.iter().map(Record::heap_bytes).sum::<usize>() + times
    }
}

/// Reads occurrences through the cache. The reads that miss share a cursor, which is fastest in order of link.
pub struct Histories<'a> {
    index: &'a Index,
    cursor: Option<Cursor<'a, Occurrence>>,
}

impl<'a> Histories<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self { index, cursor: None }
    }

    fn seek(&mut self, target: &Occurrence) -> Result<&mut Cursor<'a, Occurrence>> {
        let cursor = match &mut self.cursor {
            Some(open) => open,
            none => none.insert(Cursor::new(self.index.store(), Family::Occurrences)?),
        };
        cursor.seek(target).map(|()| cursor)
    }

    pub fn get(&mut self, link: Triple, budget: &Budget) -> Bounded<Arc<History>> {
        let index = self.index;
        if let Some(cached) = index.histories.get(&link) {
            return Ok(cached);
        }
        let mut held = Vec::new();
        if index.catalogue.occurrences > 0 {
            let cursor = self.seek(&Occurrence::first(link))?;
            while held.len() <= MOST_HELD
                && let Some(occurrence) = cursor.next_if(|next| next.link == link)?
            {
                held.push(occurrence.clone());
            }
        }
        budget.work(SEEK_WORK + OCCURRENCE_WORK * held.len())?;
        let (count, times) = if held.len() > MOST_HELD {
            let mut counts = Cursor::new(index.store(), Family::OccurrenceCounts)?;
            let stored = counts.range(&LinkCount { link, occurrences: 0 }, |count| count.link == link)?;
            (stored.first().map_or(held.len() as u64, |count| count.occurrences), None)
        } else {
            let mut times: Vec<Interval> = held.iter().map(|occurrence| occurrence.time().interval()).collect();
            merge_intervals(&mut times);
            (held.len() as u64, Some(if held.is_empty() { [Interval::ALWAYS].into() } else { times.into() }))
        };
        Ok(index.histories.insert(link, History { count, held: held.into(), times }))
    }

    /// Visits the occurrences of a link in order, while `visit` returns true.
    #[inline]
    pub fn for_each(
        &mut self,
        history: &History,
        budget: &Budget,
        mut visit: impl FnMut(&Occurrence) -> Bounded<bool>,
    ) -> Bounded<()> {
        budget.work(OCCURRENCE_WORK * history.held.len())?;
        for occurrence in &history.held {
            if !visit(occurrence)? {
                return Ok(());
            }
        }
        let Some(last) = history.held.last().filter(|_| history.count > history.held.len() as u64) else {
            return Ok(());
        };
        let cursor = self.seek(last)?;
        cursor.next_if(|_| true)?;
        while let Some(occurrence) = cursor.next_if(|next| next.link == last.link)?
            && visit(occurrence)?
        {
            budget.work(OCCURRENCE_WORK)?;
        }
        Ok(())
    }
}

impl Index {
    /// The link that a step from `tail` to `head` walks.
    #[inline]
    pub fn link(&self, tail: Id, step: Step, head: Id) -> Triple {
        let (subject, object) = if step.is_inverse() { (head, tail) } else { (tail, head) };
        Triple { subject, predicate: self.frequencies.term(step.property()), object }
    }
}
