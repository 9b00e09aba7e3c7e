//! One query's view of the graph: the subsequences that it reads, and the entities that its filter lets through.

use std::sync::Arc;

use foldhash::HashMap;

use super::filter::Filter;
use crate::base::budget::{Bounded, Budget};
use crate::base::id_set::IdSet;
use crate::base::ids::{Id, Step};
use crate::index::Index;
use crate::index::entities::Profiles;
use crate::index::ontology::Typing;
use crate::index::path_sequence::{Element, Part, Subsequence, Subsequences};
use crate::sift::Sifter;

/// What looking for one neighbour in a subsequence on disk costs, in units of scanning one step.
pub const PROBE_COST: usize = 256;

/// How much of the path sequence a query has read, from the cache or from disk.
#[derive(Clone, Copy, Default)]
pub struct Reads {
    pub subsequences: u64,
    pub elements: u64,
}

/// A small part of the core that is known to hold every association that can win. It has the core subsequence of each of
/// its entities, cut down to the steps that stay within it. A link is in it from both of its ends, or not at all.
pub type Corridor = HashMap<Id, Arc<Subsequence>>;

/// An entity of a level.
pub enum Member<'a> {
    /// Its elements that a sweep has kept. There is at least one.
    Swept(&'a [Element]),
    Unread(Id),
}

/// Reads the path sequence, and charges the budget for it.
pub struct Reader<'a> {
    pub index: &'a Index,
    pub budget: &'a Budget,
    pub profiles: Profiles<'a>,
    pub filter: Filter,
    pub sifter: Option<Sifter<'a>>,
    pub reads: Reads,
    /// If there is one, it stands in for the core.
    pub corridor: Option<&'a Corridor>,
    subsequences: Subsequences<'a>,
    typing: Typing<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(index: &'a Index, filter: Filter, budget: &'a Budget) -> Self {
        let (profiles, typing) = (Profiles::new(index), Typing::new(index));
        Self {
            index,
            budget,
            profiles,
            sifter: filter.sifter(index, budget),
            filter,
            reads: Reads::default(),
            corridor: None,
            subsequences: Subsequences::new(index),
            typing,
        }
    }

    /// Whether the filter lets a step be taken. That may take reading the occurrences of its link.
    #[inline]
    pub fn allows(&mut self, tail: Id, step: Step, head: Id) -> Bounded<bool> {
        match &mut self.sifter {
            Some(sifter) if self.filter.allows(step) => Ok(sifter.link(tail, step, head)?.is_some()),
            _ => Ok(self.filter.allows(step)),
        }
    }

    /// Whether the filter lets `entity` be an inner one.
    pub fn admits(&mut self, entity: Id) -> Bounded<bool> {
        let filter = &mut self.filter;
        if let Some(most) = filter.max_degree
            && u64::from(self.index.degree(entity)?) > most
        {
            return Ok(false);
        }
        if filter.avoid.contains(&entity) {
            return Ok(false);
        }
        Ok(filter.classes.is_open() || filter.classes.admits(self.index, self.typing.of(entity)?)?)
    }

    /// Takes out of `entities` those that may not be inner ones.
    pub fn keep_admitted(&mut self, entities: &mut IdSet) -> Bounded<()> {
        self.filter.avoid.iter().for_each(|&entity| entities.remove(entity));
        if self.filter.looks_at_entities() {
            for entity in entities.clone().iter() {
                self.budget.work(4)?;
                if !self.admits(entity)? {
                    entities.remove(entity);
                }
            }
        }
        Ok(())
    }

    /// About how many steps fetching an entity's core subsequence would give.
    #[inline]
    pub fn core_size(&self, entity: Id) -> Bounded<u32> {
        Ok(match self.corridor {
            Some(corridor) => corridor.get(&entity).map_or(0, |own| own.len() as u32),
            None => self.index.steps_at_most(Part::Core, entity)?,
        })
    }

    pub fn fetch(&mut self, part: Part, entity: Id) -> Bounded<Arc<Subsequence>> {
        let subsequence = match self.corridor {
            Some(corridor) if part == Part::Core => corridor.get(&entity).cloned().unwrap_or_default(),
            _ => self.subsequences.get(part, entity, self.budget)?,
        };
        self.note_read(subsequence.len())?;
        Ok(subsequence)
    }

    /// Visits the core steps from `entity` into `wanted`. A hub is searched for the few that are wanted, not read.
    #[inline]
    pub fn steps_into(&mut self, entity: Id, wanted: &IdSet, visit: impl FnMut(Id, Step)) -> Bounded<()> {
        let index = self.index;
        let fetched;
        let subsequence = match index.subsequences.resident(entity) {
            Some(resident) if self.corridor.is_none() => resident,
            _ => {
                fetched = self.fetch_towards(entity, wanted)?;
                &fetched
            }
        };
        self.note_read(subsequence.steps_into(wanted, visit))
    }

    /// The core subsequence of `entity`, or at least the part of it that leads into `wanted`.
    fn fetch_towards(&mut self, entity: Id, wanted: &IdSet) -> Bounded<Arc<Subsequence>> {
        let at_hand = match self.corridor {
            Some(corridor) => Some(corridor.get(&entity).cloned().unwrap_or_default()),
            None => self.subsequences.cached(Part::Core, entity),
        };
        match at_hand {
            Some(at_hand) => Ok(at_hand),
            None if self.core_size(entity)? as usize > (wanted.len() + 4) * PROBE_COST => {
                self.subsequences.probe(entity, wanted.iter(), self.budget).map(Arc::new)
            }
            None => self.subsequences.get(Part::Core, entity, self.budget),
        }
    }

    /// Goes through `level` in order of id, and sweeps it if that is quicker than reading its entities one by one.
    /// A sweep keeps the core elements that lead into `wanted`, or all if that is `None`.
    pub fn go_through(
        &mut self,
        level: &IdSet,
        wanted: Option<&IdSet>,
        mut visit: impl FnMut(&mut Self, Member<'_>) -> Bounded<()>,
    ) -> Bounded<()> {
        let (index, budget) = (self.index, self.budget);
        if self.corridor.is_some() || !index.is_worth_sweeping(level) {
            return level.iter().try_for_each(|entity| visit(self, Member::Unread(entity)));
        }
        index.sweep(level, wanted, budget, |swept| {
            self.reads.subsequences += swept.subsequences as u64;
            self.reads.elements += swept.elements as u64;
            // The order decides among ties, so it must not depend on whether there was a sweep.
            let mut hubs = swept.hubs.into_iter().peekable();
            for own in swept.wanted.chunk_by(|a, b| a.entity == b.entity) {
                while let Some(hub) = hubs.next_if(|&hub| hub < own[0].entity) {
                    visit(self, Member::Unread(hub))?;
                }
                visit(self, Member::Swept(own))?;
            }
            hubs.try_for_each(|hub| visit(self, Member::Unread(hub)))
        })
    }

    /// The steps from `entity` to `neighbour`, in whichever part they are.
    pub fn steps_between(&mut self, entity: Id, neighbour: Id) -> Bounded<Vec<Step>> {
        let (own, other) = (self.profiles.get(entity)?, self.profiles.get(neighbour)?);
        if own.parent() == Some(neighbour) {
            return Ok(self.fetch(Part::Ascending, entity)?.steps.clone());
        }
        if other.parent() == Some(entity) || other.outward < own.outward {
            return Ok(self.steps_between(neighbour, entity)?.into_iter().map(Step::reversed).collect());
        }
        let mut steps = Vec::new();
        self.steps_into(entity, &IdSet::from_iter([neighbour]), |_, step| steps.push(step))?;
        Ok(steps)
    }

    fn note_read(&mut self, elements: usize) -> Bounded<()> {
        self.reads.subsequences += 1;
        self.reads.elements += elements as u64;
        self.budget.work(elements + 64)
    }
}
