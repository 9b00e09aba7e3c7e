//! One query's view of the graph: the subsequences that it reads, and the entities that its filter lets through.

use std::sync::Arc;

use super::filter::Filter;
use crate::base::budget::{Bounded, Budget};
use crate::base::id_set::IdSet;
use crate::base::ids::{Id, Step};
use crate::index::Index;
use crate::index::entities::Profiles;
use crate::index::ontology::Typing;
use crate::index::path_sequence::{Part, Subsequence};

/// What looking for one neighbour in a subsequence on disk costs, in units of scanning one step.
pub const PROBE_COST: usize = 256;

/// How much of the path sequence a query has read, from the cache or from disk.
#[derive(Clone, Copy, Default)]
pub struct Reads {
    pub subsequences: u64,
    pub elements: u64,
}

/// Reads the path sequence, and charges the budget for it.
pub struct Reader<'a> {
    pub index: &'a Index,
    pub budget: &'a Budget,
    pub profiles: Profiles<'a>,
    pub filter: Filter,
    pub reads: Reads,
    typing: Typing<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(index: &'a Index, filter: Filter, budget: &'a Budget) -> Self {
        let (profiles, typing) = (Profiles::new(index), Typing::new(index));
        Self { index, budget, profiles, filter, reads: Reads::default(), typing }
    }

    /// Whether the filter lets `entity` be an inner one.
    pub fn admits(&mut self, entity: Id) -> Bounded<bool> {
        let filter = &mut self.filter;
        if let Some(most) = filter.max_degree
            && u64::from(self.profiles.get(entity)?.degree) > most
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

    pub fn fetch(&mut self, part: Part, entity: Id) -> Bounded<Arc<Subsequence>> {
        let subsequence = self.index.subsequence(part, entity, self.budget)?;
        self.note_read(subsequence.len())?;
        Ok(subsequence)
    }

    /// Visits the core steps from `entity` into `wanted`. A hub is searched for the few that are wanted, not read.
    #[inline]
    pub fn steps_into(&mut self, entity: Id, wanted: &IdSet, visit: impl FnMut(Id, Step)) -> Bounded<()> {
        let subsequence = match self.index.cached_subsequence(Part::Core, entity) {
            Some(cached) => cached,
            None if self.profiles.get(entity)?.outward as usize > (wanted.len() + 4) * PROBE_COST => {
                Arc::new(self.index.probe(entity, wanted.iter(), self.budget)?)
            }
            None => self.index.subsequence(Part::Core, entity, self.budget)?,
        };
        self.note_read(subsequence.steps_into(wanted, visit))
    }

    fn note_read(&mut self, elements: usize) -> Bounded<()> {
        self.reads.subsequences += 1;
        self.reads.elements += elements as u64;
        self.budget.work(elements + 64)
    }
}
