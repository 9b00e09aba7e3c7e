//! Finds the fixed point of the walk: from nothing by rounds over the whole graph, or from the scores before a change by
//! passing on only what has changed.

use std::collections::VecDeque;
use std::path::Path;

use super::transitions::{DAMPING, Matrix, Transitions, for_each_batch, pass_on};
use crate::base::budget::{Bounded, Budget};
use crate::base::error::During;
use crate::base::id_set::IdSet;
use crate::base::ids::{Id, Step};
use crate::index::{Index, entities};

/// The error that remains is at most 1 / 0.15 times what one more round would change, so this leaves about 0.05%.
const TOLERANCE: f64 = 8e-5;
const MAX_ROUNDS: usize = 500;
/// What fetching an entity's steps costs, in units of one step of a round.
const FETCH_WORK: u64 = 512;

#[inline]
fn is_settled(change: f64, score: f64) -> bool {
    change.abs() <= TOLERANCE * score.max(1e-3)
}

fn all_entities(index: &Index, budget: &Budget) -> Bounded<IdSet> {
    let mut all = IdSet::default();
    entities::for_each(index.store(), |id, _| {
        all.insert(id);
        budget.work(1)
    })?;
    Ok(all)
}

/// What a walk differs in from the default one.
#[derive(Default)]
pub struct Walk {
    pub weights: Vec<(Step, f64)>,
    /// Where the walk starts afresh. Everywhere if `None`.
    pub towards: Option<IdSet>,
}

impl Walk {
    pub fn is_default(&self) -> bool {
        self.towards.is_none() && self.weights.iter().all(|&(_, weight)| weight == 1.0)
    }

    /// Fills `scores` by id, with 0 for terms that are no entities. It starts from what they hold, if anything.
    /// After a cutoff they are those of the latest round.
    pub fn run(
        &self,
        index: &Index,
        folder: &Path,
        memory: usize,
        budget: &Budget,
        scores: &mut Vec<f32>,
    ) -> Bounded<()> {
        let size = index.meta.last_id as usize + 1;
        budget.hold(12 * size)?;
        let everywhere = if self.towards.is_none() { all_entities(index, budget)? } else { IdSet::default() };
        // The scores sum to the same total wherever the walk restarts.
        let starts = self.towards.as_ref().unwrap_or(&everywhere);
        let start = index.meta.census.entities as f64 / starts.len().max(1) as f64;
        if scores.is_empty() {
            *scores = vec![0.0; size];
            starts.iter().for_each(|id| scores[id.index()] = start as f32);
        }

        let transitions = Transitions::new(index, &self.weights);
        let mut matrix = Matrix::read(index, transitions, folder, memory.saturating_sub(12 * size), budget)?;
        let mut next = vec![0.0; size];
        for _ in 0..MAX_ROUNDS {
            budget.work(size + 2 * index.frequencies.total() as usize)?;
            starts.iter().for_each(|id| next[id.index()] = (1.0 - DAMPING) * start);
            matrix.multiply(scores, &mut next).during("read a temporary file in", folder)?;
            let mut settled = true;
            for (score, next) in scores.iter_mut().zip(&mut next) {
                settled &= is_settled(*next - f64::from(*score), *next);
                *score = std::mem::take(next) as f32;
            }
            if settled {
                break;
            }
        }
        Ok(())
    }
}

/// Brings the `scores` of the default walk on an earlier graph up to date. Returns whether they have settled. If not, the
/// change was so large that rounds are the quicker way on from where this has come.
///
/// One pass over the graph finds each entity's *residual*, which is what one more round would add to its score. An entity
/// whose residual is not negligible then takes it into its score, and passes the effect on to its neighbours' residuals. That
/// keeps every residual true, and shrinks their sum. So the end is the same as that of the rounds: no score would change by
/// more than the tolerance. Errors do not pile up over many changes, since each starts with a whole pass.
pub fn catch_up(index: &Index, scores: &mut Vec<f32>, budget: &Budget) -> Bounded<bool> {
    let entities = all_entities(index, budget)?;
    scores.resize(index.meta.last_id as usize + 1, 0.0);
    let mut residuals = vec![0.0; scores.len()];
    for (at, (score, residual)) in scores.iter_mut().zip(&mut residuals).enumerate() {
        if entities.contains(Id(at as u32)) {
            *residual = 1.0 - DAMPING - f64::from(*score);
        } else {
            *score = 0.0;
        }
    }
    for_each_batch(index, Transitions::new(index, &[]), budget, |rows| {
        pass_on(rows, scores, &mut residuals);
        Ok(())
    })?;

    let mut queued: IdSet =
        entities.iter().filter(|id| !is_settled(residuals[id.index()], scores[id.index()].into())).collect();
    let (mut queue, mut transitions) = (VecDeque::from_iter(queued.iter()), Transitions::new(index, &[]));
    // Working out the fixed point afresh takes some tens of rounds. This gives up after the work of a few.
    let mut work_left = 4 * 2 * index.frequencies.total() + 4096 * FETCH_WORK;
    while let Some(entity) = queue.pop_front() {
        let work = FETCH_WORK + u64::from(index.degree(entity)?);
        if work + FETCH_WORK * queue.len() as u64 > work_left {
            return Ok(false);
        }
        work_left -= work;
        budget.work(work as usize)?;
        queued.remove(entity);
        let change = std::mem::take(&mut residuals[entity.index()]);
        scores[entity.index()] += change as f32;
        let parts = index.all_steps(entity, budget)?;
        transitions.leave(parts.iter().flat_map(|part| part.steps.iter().copied()));
        for (neighbour, step) in parts.iter().flat_map(|part| part.iter()) {
            let residual = &mut residuals[neighbour.index()];
            *residual += DAMPING * change * transitions.share(step);
            if !is_settled(*residual, scores[neighbour.index()].into()) && queued.insert(neighbour) {
                queue.push_back(neighbour);
            }
        }
    }
    Ok(true)
}
