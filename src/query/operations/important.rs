//! `important`, and the importance that `search` starts from.

use crate::base::budget::Bounded;
use crate::base::error::{NameRole, Result};
use crate::base::id_set::IdSet;
use crate::base::ids::{Id, Step};
use crate::base::top::Top;
use crate::index::importance::{StoredImportance, Walk};
use crate::query::{Results, Run};

/// The stored ranking, or one that was worked out for this query.
pub enum Importance<'a> {
    Stored(StoredImportance<'a>),
    Own(Vec<f32>),
}

impl Importance<'_> {
    pub fn of(&mut self, id: Id) -> Result<f64> {
        match self {
            Self::Stored(stored) => stored.of(id),
            Self::Own(scores) => Ok(scores.get(id.index()).map_or(0.0, |&score| score.into())),
        }
    }

    pub fn greatest(&self) -> Result<f64> {
        Ok(match self {
            Self::Stored(stored) => stored.leaders()?.0.first().map_or(0.0, |&(_, score)| score.into()),
            Self::Own(scores) => scores.iter().copied().fold(0.0, f32::max).into(),
        })
    }
}

impl<'a> Run<'a> {
    pub fn walk(&mut self) -> Result<Walk> {
        let mut walk = Walk::default();
        for (name, &weight) in &self.query.edge_weights {
            let term = self.present.resolve(name.strip_prefix('^').unwrap_or(name), NameRole::Property)?;
            let step = self.index.frequencies.property(term).map(|property| Step::new(property, name.starts_with('^')));
            walk.weights.extend(step.map(|step| (step, weight)));
        }
        for name in &self.query.towards {
            let id = self.present.resolve_among(name, &[NameRole::Entity, NameRole::Class])?;
            let mut instances = IdSet::default();
            if self.index.serves_as(id, NameRole::Class)? {
                self.settle(self.index.instances(id, self.budget).map(|found| instances = found))?;
            }
            let itself = instances.is_empty() && self.index.serves_as(id, NameRole::Entity)?;
            walk.towards.get_or_insert_default().extend(instances.iter().chain(itself.then_some(id)));
        }
        Ok(walk)
    }

    pub fn importance(&mut self, walk: &Walk) -> Result<Importance<'a>> {
        if walk.is_default() {
            return self.index.importance().map(Importance::Stored);
        }
        let (mut scores, memory) = (Vec::new(), (self.query.memory_mb() as usize).saturating_mul(1 << 20));
        self.settle(walk.run(self.index, &std::env::temp_dir(), memory, &self.budget.main_part(), &mut scores))?;
        Ok(Importance::Own(scores))
    }

    /// The class that results are kept to.
    pub fn class(&self) -> Result<Option<Id>> {
        self.query.class.as_ref().map(|name| self.present.resolve(name, NameRole::Class)).transpose()
    }

    pub fn important(&mut self) -> Result<()> {
        let (class, walk, k) = (self.class()?, self.walk()?, self.query.result_limit());
        // A walk of its own leaves time for the scan, so that a cutoff still gives the best of its latest round.
        let (mut importance, mut best) = (self.importance(&walk)?, Top::of_entities(k));
        let leaders = if let Importance::Stored(stored) = &importance { stored.leaders()?.0 } else { Vec::new() };
        let (index, budget) = (self.index, self.budget);
        let mut offer = |id: Id| -> Bounded<()> {
            budget.work(2)?;
            best.offer(id, importance.of(id)?);
            Ok(())
        };
        let scanned = match class {
            Some(class) => index.instances(class, budget).and_then(|instances| instances.iter().try_for_each(offer)),
            None if k <= leaders.len() => leaders.iter().take(k).try_for_each(|&(id, _)| offer(id)),
            None => (1..=index.meta.last_id).map(Id).try_for_each(offer),
        };
        self.settle(scanned)?;
        let hits = best.into_entities().into_iter().map(|(id, score)| self.present.hit(id, score, None));
        self.answer.results = Results::Hits(hits.collect::<Result<_>>()?);
        Ok(())
    }
}
