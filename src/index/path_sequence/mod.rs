//! The path sequence (Tarjan, 1981), with bounded elimination.
//!
//! Dangling trees are eliminated: each of their entities has ascending elements to its parent, and the parent has
//! descending ones back. What remains is the core, where an entity has elements to all its core neighbours. Any
//! simple path ascends, crosses the core and descends, so a path query never reads a hub's leaves.
//!
//! An entity's elements in one part are its *subsequence*. They are adjacent records, and span as many pages as
//! they need.

mod eliminate;
mod update;

use std::cmp::Ordering;
use std::sync::Arc;

pub use self::eliminate::Elimination;
pub use self::update::{promote, weave};
use super::Index;
use super::cache::Weigh;
use super::entities::Profile;
use crate::budget::{Bounded, Budget, cutoff};
use crate::error::Result;
use crate::ids::{Id, Step};
use crate::store::codec::{put_columns, put_key, take_columns};
use crate::store::pages::{Cursor, Record};
use crate::store::{Family, Store};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Ascending,
    /// Also holds the self-loops of all entities, which no association uses.
    Core,
    Descending,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Ascending, Self::Core, Self::Descending];

    pub fn family(self) -> Family {
        match self {
            Self::Ascending => Family::Ascending,
            Self::Core => Family::Core,
            Self::Descending => Family::Descending,
        }
    }

    /// How many steps an entity has in this part, without self-loops.
    pub fn len(self, profile: &Profile) -> u32 {
        match (self, profile.parent()) {
            (Self::Ascending, Some(_)) | (Self::Core, None) => profile.outward,
            (Self::Descending, _) => profile.degree.saturating_sub(profile.outward),
            _ => 0,
        }
    }

    pub fn cursor(self, store: &Store) -> Result<Cursor<'_, Element>> {
        Cursor::new(store, self.family())
    }
}

/// One step from `entity` to `neighbour`. The steps of a pair are adjacent, and their union is the pair's expression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Element {
    pub entity: Id,
    pub neighbour: Id,
    pub step: Step,
}

impl Element {
    /// Sorts before all elements from `entity` to `neighbour`.
    pub fn first(entity: Id, neighbour: Id) -> Self {
        Self { entity, neighbour, step: Step(0) }
    }

    pub fn reversed(self) -> Self {
        Self { entity: self.neighbour, neighbour: self.entity, step: self.step.reversed() }
    }

    pub fn is_loop(self) -> bool {
        self.entity == self.neighbour
    }

    #[inline]
    fn columns(&self) -> [u32; 3] {
        [self.entity.0, self.neighbour.0, self.step.0]
    }

    #[inline]
    fn packed(&self) -> u128 {
        u128::from(u64::from(self.entity.0) << 32 | u64::from(self.neighbour.0)) << 64 | u128::from(self.step.0)
    }
}

impl Ord for Element {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.packed().cmp(&other.packed())
    }
}

impl PartialOrd for Element {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline]
    fn lt(&self, other: &Self) -> bool {
        self.packed() < other.packed()
    }
}

impl Record for Element {
    fn key(&self, out: &mut Vec<u8>) {
        put_key(out, &self.columns());
    }

    #[inline]
    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_columns(out, previous.columns(), self.columns());
    }

    #[inline]
    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        let [entity, neighbour, step] = take_columns(input, previous.columns())?;
        Some(Self { entity: Id(entity), neighbour: Id(neighbour), step: Step(step) })
    }
}

/// All of an entity's elements in the part that `cursor` reads.
pub fn elements_of(cursor: &mut Cursor<'_, Element>, entity: Id) -> Result<Vec<Element>> {
    cursor.range(&Element::first(entity, Id(0)), |element| element.entity == entity)
}

/// Whether the part that `cursor` reads has an element from `entity` to `neighbour`.
fn has_pair(cursor: &mut Cursor<'_, Element>, entity: Id, neighbour: Id) -> Result<bool> {
    cursor.seek(&Element::first(entity, neighbour))?;
    Ok(cursor.next_if(|element| (element.entity, element.neighbour) == (entity, neighbour))?.is_some())
}

/// An entity's steps in one part, in order of neighbour and without self-loops.
/// The columns are apart because most scans look only at the neighbours.
#[derive(Default)]
pub struct Subsequence {
    pub neighbours: Vec<Id>,
    pub steps: Vec<Step>,
}

impl Subsequence {
    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, Step)> + '_ {
        self.neighbours.iter().copied().zip(self.steps.iter().copied())
    }

    fn push(&mut self, element: &Element) {
        self.neighbours.push(element.neighbour);
        self.steps.push(element.step);
    }
}

impl Weigh for Subsequence {
    fn bytes(&self) -> usize {
        8 * self.neighbours.capacity() + 64
    }
}

impl Index {
    pub fn cached_subsequence(&self, part: Part, entity: Id) -> Option<Arc<Subsequence>> {
        self.subsequences.get(&(part, entity))
    }

    pub fn subsequence(&self, part: Part, entity: Id, budget: &Budget) -> Bounded<Arc<Subsequence>> {
        if let Some(cached) = self.cached_subsequence(part, entity) {
            return Ok(cached);
        }
        let length = part.len(&self.profile(entity)?) as usize;
        budget.fits(8 * length)?;
        let mut read = Subsequence { neighbours: Vec::with_capacity(length), steps: Vec::with_capacity(length) };
        if length > 0 {
            let mut cursor = part.cursor(self.store())?;
            cursor.seek(&Element::first(entity, Id(0)))?;
            while read.len() < length {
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
        Ok(self.subsequences.insert((part, entity), read))
    }

    /// The part of a core subsequence that leads to `neighbours`, which ascend. Reads only the pages that hold them.
    pub fn probe(&self, entity: Id, neighbours: impl Iterator<Item = Id>, budget: &Budget) -> Bounded<Subsequence> {
        let (mut found, mut cursor) = (Subsequence::default(), Part::Core.cursor(self.store())?);
        for neighbour in neighbours.filter(|&neighbour| neighbour != entity) {
            budget.work(256)?;
            cursor.seek(&Element::first(entity, neighbour))?;
            while let Some(element) = cursor.next_if(|next| (next.entity, next.neighbour) == (entity, neighbour))? {
                found.push(element);
            }
        }
        Ok(found)
    }

    /// The subsequences that together hold all of an entity's steps.
    pub fn all_steps(&self, entity: Id, budget: &Budget) -> Bounded<Vec<Arc<Subsequence>>> {
        let profile = self.profile(entity)?;
        let parts = Part::ALL.into_iter().filter(|part| part.len(&profile) > 0);
        parts.map(|part| self.subsequence(part, entity, budget)).collect()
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
