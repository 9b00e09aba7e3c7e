//! Spreading activation along links.

use foldhash::HashMap;

use crate::base::budget::{Bounded, Budget};
use crate::base::ids::{Id, Step};
use crate::index::Index;
use crate::index::importance::Transitions;

const PAGE: usize = 256;

/// A number for each id, 0 for most. Its memory follows the ids in use.
#[derive(Default)]
pub struct Activations(Vec<Option<Box<[f64; PAGE]>>>);

impl Activations {
    #[inline]
    pub fn add(&mut self, id: Id, value: f64) {
        let page = id.index() / PAGE;
        if self.0.len() <= page {
            self.0.resize(page + 1, None);
        }
        self.0[page].get_or_insert_with(|| Box::new([0.0; PAGE]))[id.index() % PAGE] += value;
    }

    /// The ids whose number is positive and at least `floor`, in order.
    pub fn at_least(&self, floor: f64) -> impl Iterator<Item = (Id, f64)> + '_ {
        let floor = floor.max(f64::MIN_POSITIVE);
        let pages = self.0.iter().zip(0..).filter_map(|(page, number)| Some((page.as_deref()?, number * PAGE as u32)));
        pages.flat_map(move |(page, first)| {
            page.iter()
                .zip(0..)
                .filter(move |(value, _)| **value >= floor)
                .map(move |(&value, at)| (Id(first + at), value))
        })
    }

    fn bytes(&self) -> usize {
        self.0.iter().flatten().count() * size_of::<[f64; PAGE]>()
    }
}

pub struct Spread<'a> {
    pub index: &'a Index,
    pub budget: &'a Budget,
    pub transitions: Transitions,
    pub decay: f64,
    pub threshold: f64,
    /// What each entity has passed on, over all waves.
    pub sent: HashMap<Id, f64>,
}

impl Spread<'_> {
    /// Adds to `total` the first wave and the `distance` waves that follow from it.
    pub fn run(&mut self, mut wave: Vec<(Id, f64)>, distance: usize, total: &mut Activations) -> Bounded<()> {
        wave.iter().for_each(|&(id, value)| total.add(id, value));
        wave.retain(|&(_, value)| value >= self.threshold);
        for remaining in (0..distance).rev() {
            // The last wave is the widest, and goes straight into the total.
            if remaining == 0 {
                return self.pass_on(&wave, total);
            }
            let mut next = Activations::default();
            let outcome = self.pass_on(&wave, &mut next);
            next.at_least(0.0).for_each(|(id, value)| total.add(id, value));
            outcome?;
            self.budget.fits(total.bytes() + next.bytes() + 32 * self.sent.len())?;
            wave = next.at_least(self.threshold).collect();
        }
        Ok(())
    }

    fn pass_on(&mut self, wave: &[(Id, f64)], next: &mut Activations) -> Bounded<()> {
        for &(entity, value) in wave {
            let (parts, passed) = (self.index.all_steps(entity, self.budget)?, (1.0 - self.decay) * value);
            self.transitions.leave(parts.iter().flat_map(|part| part.steps.iter().copied()));
            for part in &parts {
                part.iter().for_each(|(neighbour, step)| next.add(neighbour, passed * self.transitions.share(step)));
                self.budget.work(2 * part.len() + 64)?;
            }
            *self.sent.entry(entity).or_default() += passed;
        }
        Ok(())
    }

    /// The neighbour that gave `entity` most, and the step by which it did.
    pub fn main_source(&mut self, entity: Id, budget: &Budget) -> Bounded<Option<(Id, Step)>> {
        let mut givers = Vec::new();
        for part in self.index.all_steps(entity, budget)? {
            givers.extend(
                part.iter()
                    .filter_map(|(neighbour, step)| Some((*self.sent.get(&neighbour)?, neighbour, step.reversed()))),
            );
        }
        // No neighbour gives more than it sends in all, so the search can stop early.
        givers.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then((a.1, a.2).cmp(&(b.1, b.2))));
        let mut best = (0.0, None);
        for (sent, neighbour, step) in givers {
            if sent <= best.0 {
                break;
            }
            let parts = self.index.all_steps(neighbour, budget)?;
            budget.work(parts.iter().map(|part| part.len()).sum())?;
            self.transitions.leave(parts.iter().flat_map(|part| part.steps.iter().copied()));
            if sent * self.transitions.share(step) > best.0 {
                best = (sent * self.transitions.share(step), Some((neighbour, step)));
            }
        }
        Ok(best.1)
    }
}
