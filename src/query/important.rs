//! `important`, and the importance that `search` starts from.

use super::{Results, Run};
use crate::best::Best;
use crate::error::{NameRole, Result};
use crate::id_set::IdSet;
use crate::ids::{Id, Step};
use crate::index::importance::{StoredImportance, Walk};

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
    pub(super) fn walk(&self) -> Result<Walk> {
        let mut walk = Walk::default();
        for (name, &weight) in &self.query.edge_weights {
            let term = self.present.resolve(name.strip_prefix('^').unwrap_or(name), NameRole::Property)?;
            let step = self.index.frequencies.property(term).map(|property| Step::new(property, name.starts_with('^')));
            walk.weights.extend(step.map(|step| (step, weight)));
        }
        for name in &self.query.towards {
            let id = self.present.resolve_among(name, &[NameRole::Entity, NameRole::Class])?;
            let instances =
                if self.index.serves_as(id, NameRole::Class)? { self.index.instances(id)? } else { IdSet::default() };
            let itself = instances.is_empty() && self.index.serves_as(id, NameRole::Entity)?;
            walk.towards.get_or_insert_default().extend(instances.iter().chain(itself.then_some(id)));
        }
        Ok(walk)
    }

    pub(super) fn importance(&mut self, walk: &Walk) -> Result<Importance<'a>> {
        if walk.is_default() {
            return self.index.importance().map(Importance::Stored);
        }
        let (mut scores, memory) = (Vec::new(), (self.query.memory_mb() as usize).saturating_mul(1 << 20));
        self.settle(
            self.budget.scope(|| walk.run(self.index, &std::env::temp_dir(), memory, self.budget, &mut scores)),
        )?;
        Ok(Importance::Own(scores))
    }

    /// The class that results are kept to.
    pub(super) fn class(&self) -> Result<Option<Id>> {
        self.query.class.as_ref().map(|name| self.present.resolve(name, NameRole::Class)).transpose()
    }

    pub(super) fn important(&mut self) -> Result<()> {
        let (class, walk, k) = (self.class()?, self.walk()?, self.query.k());
        let (mut importance, mut best) = (self.importance(&walk)?, Best::new(k));
        let leaders = if let Importance::Stored(stored) = &importance { stored.leaders()?.0 } else { Vec::new() };
        let mut offer = |id| importance.of(id).map(|score| best.offer(id, score));
        match class {
            Some(class) => self.index.instances(class)?.iter().try_for_each(offer)?,
            None if k <= leaders.len() => leaders.iter().take(k).try_for_each(|&(id, _)| offer(id))?,
            None => (1..=self.index.meta.last_id).map(Id).try_for_each(offer)?,
        }
        let hits = best.into_sorted().into_iter().map(|(id, score)| self.present.hit(id, score, None));
        self.answer.results = Results::Hits(hits.collect::<Result<_>>()?);
        Ok(())
    }
}
