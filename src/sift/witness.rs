//! Picks, for a path that is in time order, one occurrence for each step that shows how.

use std::sync::Arc;

use super::instants::{Instants, Leeway};
use super::sieve::{Sieve, Sifter};
use crate::base::budget::Bounded;
use crate::base::ids::{Id, Step};
use crate::base::time::{Interval, merge_intervals};
use crate::index::occurrences::{Occurrence, Triple};

/// An instant for each step, as early as can be, or as late if the order falls. `None` if no choice fits.
fn choose_instants(sieve: &Sieve, times: &[Arc<[Interval]>]) -> Option<Vec<i64>> {
    // From the last step back, these are the instants at which a step still leaves a way to the end.
    let (mut feasible, mut open) = (Vec::new(), sieve.start());
    for own in times.iter().rev() {
        feasible.push(open.common(own));
        open = open.after(own, sieve.leeway.reversed(), sieve.period);
    }
    let mut open = sieve.start();
    let choose = |feasible: &Instants| {
        let choices = open.common(feasible.intervals());
        let falls = sieve.leeway != Leeway::NONE && sieve.leeway.later == 0;
        let instant = if falls { choices.intervals().last()?.last } else { choices.intervals().first()?.first };
        open = Instants::of(sieve.leeway.around(Interval { first: instant, last: instant }));
        Some(instant)
    };
    feasible.iter().rev().map(choose).collect()
}

impl Sifter<'_> {
    /// Visits the occurrences of a link that pass, in order, while `visit` returns true.
    pub fn for_each_passing(&mut self, link: Triple, mut visit: impl FnMut(&Occurrence) -> bool) -> Bounded<()> {
        let history = self.histories.get(link, self.budget)?;
        self.histories.for_each(&history, self.budget, |next| Ok(!self.sieve.passes(next) || visit(next)))
    }

    /// For each step, an occurrence such that all of them fit the order. A link that has none gets none. An undated one
    /// fits anywhere and so proves nothing, and is taken only where the dated ones do not fit.
    pub fn witnesses(&mut self, entities: &[Id], steps: &[Step]) -> Bounded<Vec<Option<Occurrence>>> {
        let (sieve, mut links, mut times) = (self.sieve.clone(), Vec::new(), Vec::new());
        for (ends, &step) in entities.windows(2).zip(steps) {
            links.push(self.index.link(ends[0], step, ends[1]));
            times.push(self.link(ends[0], step, ends[1])?.map_or_else(Arc::default, |passing| passing.times));
        }
        for (at, &link) in links.iter().enumerate() {
            if *times[at] == [Interval::ALWAYS] {
                let mut dated = Vec::new();
                self.for_each_passing(link, |next| {
                    dated.extend(next.is_dated().then(|| next.time().interval()));
                    true
                })?;
                merge_intervals(&mut dated);
                let all = std::mem::replace(&mut times[at], dated.into());
                if choose_instants(&sieve, &times).is_none() {
                    times[at] = all;
                }
            }
        }
        let instants = choose_instants(&sieve, &times);
        debug_assert!(instants.is_some(), "only a path that is in time order is shown");
        let mut witnesses = vec![None; links.len()];
        for ((link, instant), witness) in links.into_iter().zip(instants.unwrap_or_default()).zip(&mut witnesses) {
            // The undated occurrences come last.
            self.for_each_passing(link, |next| {
                let Interval { first, last } = next.time().interval();
                *witness = (first..=last).contains(&instant).then(|| next.clone());
                witness.is_none()
            })?;
        }
        Ok(witnesses)
    }
}
