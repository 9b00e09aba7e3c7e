//! An entity's elements in one part, as queries read them.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Element, Part};
use crate::base::budget::{Bounded, Budget, cutoff};
use crate::base::error::Result;
use crate::base::id_set::{IdSet, RankedIds};
use crate::base::ids::{Id, Step};
use crate::index::Index;
use crate::index::cache::Weigh;
use crate::store::pages::Cursor;

/// Up to this degree, it hardly matters how many of an entity's steps are in which part.
const FEW_STEPS: u32 = 250;
/// What a binary search costs, in units of scanning one step. A bitmap is about eight times as fast to scan.
const SEARCH_COST: usize = 32;

/// An entity's steps in order of neighbour, without self-loops.
/// The columns are apart because most scans look only at the neighbours.
#[derive(Default)]
pub struct Subsequence {
    pub neighbours: Vec<Id>,
    pub steps: Vec<Step>,
    /// The neighbours again, if they are so dense that 64 at a time beats one at a time.
    pub members: Option<RankedIds>,
}

impl Subsequence {
    fn with_capacity(steps: usize) -> Self {
        Self { neighbours: Vec::with_capacity(steps), steps: Vec::with_capacity(steps), members: None }
    }

    /// Elements must come in order.
    pub fn push(&mut self, element: &Element) {
        debug_assert!(self.neighbours.last().is_none_or(|&last| last <= element.neighbour));
        self.neighbours.push(element.neighbour);
        self.steps.push(element.step);
    }

    fn with_members(mut self) -> Self {
        if self.len() >= 256 && (self.neighbours[self.len() - 1].0 - self.neighbours[0].0) as usize <= 64 * self.len() {
            self.members = Some(self.neighbours.iter().copied().collect::<IdSet>().ranked());
        }
        self
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, Step)> + '_ {
        self.neighbours.iter().copied().zip(self.steps.iter().copied())
    }

    /// Visits the steps that lead into `wanted`, in order. Returns how many elements it has in effect looked at.
    #[inline]
    pub fn steps_into(&self, wanted: &IdSet, mut visit: impl FnMut(Id, Step)) -> usize {
        const BATCH: usize = 128;
        let (mut positions, mut held) = ([0; BATCH], 0);
        // The steps of a hub are seldom in the processor's cache. Fetched in a loop of their own, they arrive together.
        let mut flush = |positions: &[usize]| {
            let steps: SmallVec<[Step; BATCH]> = positions.iter().map(|&at| self.steps[at]).collect();
            positions.iter().zip(steps).for_each(|(&at, step)| visit(self.neighbours[at], step));
        };
        let looked_at = self.positions_in(wanted, |at| {
            positions[held] = at;
            held += 1;
            if held == BATCH {
                flush(&positions[..std::mem::take(&mut held)]);
            }
        });
        flush(&positions[..held]);
        looked_at
    }

    #[inline]
    fn positions_in(&self, wanted: &IdSet, mut visit: impl FnMut(usize)) -> usize {
        let Self { neighbours, members, .. } = self;
        let mut visit_from = |mut at: usize, neighbour: Id| {
            while neighbours.get(at) == Some(&neighbour) {
                visit(at);
                at += 1;
            }
        };
        if self.len() > (wanted.len() + 16) * SEARCH_COST * if members.is_some() { 8 } else { 1 } {
            let mut at = 0;
            for neighbour in wanted.iter() {
                at += neighbours[at..].partition_point(|&earlier| earlier < neighbour);
                visit_from(at, neighbour);
            }
            return wanted.len();
        }
        if let Some(members) = members {
            // A neighbour's position is its rank, plus the parallel links before it.
            let mut parallel = 0;
            members.for_each_in(wanted, |neighbour, rank| {
                parallel += neighbours[rank + parallel..].iter().take_while(|&&earlier| earlier < neighbour).count();
                visit_from(rank + parallel, neighbour);
            });
            return self.len();
        }
        // Most tests fail, unpredictably. Noting the hits without a branch avoids paying for that.
        for (chunk, first) in neighbours.chunks(64).zip((0..).step_by(64)) {
            let mut hits = chunk.iter().rev().fold(0u64, |hits, &next| hits << 1 | u64::from(wanted.contains(next)));
            while hits != 0 {
                visit(first + hits.trailing_zeros() as usize);
                hits &= hits - 1;
            }
        }
        self.len()
    }
}

impl Weigh for Subsequence {
    fn bytes(&self) -> usize {
        size_of::<Self>()
            + 8 * self.neighbours.capacity()
            + self.members.as_ref().map_or(0, |set| 2 * set.set().bytes())
    }
}

/// Reads subsequences through the cache. One query has one, so that the reads that miss share a cursor, which is
/// fastest in order of id.
pub struct Subsequences<'a> {
    index: &'a Index,
    /// By part. Opening one costs as much as a read, so that waits for the first miss.
    cursors: [Option<Cursor<'a, Element>>; 3],
}

impl<'a> Subsequences<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self { index, cursors: [None, None, None] }
    }

    fn cursor(&mut self, part: Part) -> Result<&mut Cursor<'a, Element>> {
        Ok(match &mut self.cursors[part as usize] {
            Some(open) => open,
            none => none.insert(part.cursor(self.index.store())?),
        })
    }

    pub fn cached(&self, part: Part, entity: Id) -> Option<Arc<Subsequence>> {
        self.index.subsequences.get(&(part, entity))
    }

    pub fn get(&mut self, part: Part, entity: Id, budget: &Budget) -> Bounded<Arc<Subsequence>> {
        if let Some(cached) = self.cached(part, entity) {
            return Ok(cached);
        }
        let most = self.index.steps_at_most(part, entity)? as usize;
        budget.fits(8 * most)?;
        let mut read = Subsequence::with_capacity(most);
        if most > 0 {
            let cursor = self.cursor(part)?;
            cursor.seek(&Element::first(entity, Id(0)))?;
            while read.len() < most {
                let page = cursor.upcoming()?;
                let own = page.partition_point(|element| element.entity == entity);
                if own == 0 {
                    break;
                }
                page[..own].iter().filter(|element| !element.is_loop()).for_each(|element| read.push(element));
                cursor.skip(own);
                budget.work(4 * own + 256)?;
            }
        }
        Ok(self.index.subsequences.insert((part, entity), read.with_members()))
    }

    /// The part of a core subsequence that leads to `neighbours`, which ascend. Reads only the pages that hold them.
    pub fn probe(&mut self, entity: Id, neighbours: impl Iterator<Item = Id>, budget: &Budget) -> Bounded<Subsequence> {
        let (mut found, cursor) = (Subsequence::default(), self.cursor(Part::Core)?);
        for neighbour in neighbours.filter(|&neighbour| neighbour != entity) {
            budget.work(256)?;
            cursor.seek(&Element::first(entity, neighbour))?;
            while let Some(element) = cursor.next_if(|next| (next.entity, next.neighbour) == (entity, neighbour))? {
                found.push(element);
            }
        }
        Ok(found)
    }
}

impl Index {
    /// A bound on an entity's steps in one part. It is exact for a hub, and for others spares reading their profile.
    #[inline]
    pub fn steps_at_most(&self, part: Part, entity: Id) -> Result<u32> {
        match self.degree(entity)? {
            few @ ..=FEW_STEPS => Ok(few),
            _ => Ok(part.len(&self.profile(entity)?)),
        }
    }

    /// The subsequences that together hold all of an entity's steps.
    pub fn all_steps(&self, entity: Id, budget: &Budget) -> Bounded<Vec<Arc<Subsequence>>> {
        let profile = self.profile(entity)?;
        let parts = Part::ALL.into_iter().filter(|part| part.len(&profile) > 0);
        let mut subsequences = Subsequences::new(self);
        parts.map(|part| subsequences.get(part, entity, budget)).collect()
    }

    /// Where one kind of step leads from `entity`.
    pub fn neighbours_by(&self, entity: Id, wanted: Step) -> Result<Vec<Id>> {
        let mut found = Vec::new();
        cutoff(self.all_steps(entity, &Budget::unlimited()).map(|parts| {
            let steps = parts.iter().flat_map(|part| part.iter());
            found.extend(steps.filter(|&(_, step)| step == wanted).map(|(neighbour, _)| neighbour));
        }))?;
        Ok(found)
    }
}
