//! Sums over the pairs of a prefix and a suffix that make an association, without listing them.

use std::collections::BTreeMap;

use super::amount::{Amount, checked};
use super::halves::{Half, Halves};
use crate::base::budget::{Bounded, Budget};
use crate::base::ids::Id;
use crate::sift::{Instants, Leeway};

/// With so few halves on one side, trying every pair is fastest.
const FEW: usize = 4;

fn total<'a, A: Amount + 'a>(mut halves: impl Iterator<Item = &'a Half<A>>) -> Bounded<A> {
    checked(halves.try_fold(A::of(0), |sum, half| sum.plus(half.ways)))
}

/// The pairs of one of `early` and one of `late` whose instant is no earlier.
fn in_order<A: Amount>(mut early: Vec<(i64, A)>, mut late: Vec<(i64, A)>) -> Bounded<A> {
    for side in [&mut early, &mut late] {
        side.sort_unstable_by_key(|&(instant, _)| instant);
    }
    let (mut early, mut passed, mut pairs) = (early.into_iter().peekable(), A::of(0), A::of(0));
    for (instant, ways) in late {
        while let Some((_, more)) = early.next_if(|&(own, _)| own <= instant) {
            passed = checked(passed.plus(more))?;
        }
        pairs = checked(passed.times(ways).and_then(|more| pairs.plus(more)))?;
    }
    Ok(pairs)
}

/// Each distinct set of open instants among `halves`, with the amount of those that have it.
fn by_instants<'a, A: Amount>(side: &'a Halves<A>, halves: &[Half<A>]) -> Bounded<Vec<(&'a Instants, A)>> {
    let mut sums = BTreeMap::new();
    for half in halves {
        let sum = sums.entry(side.open(half)).or_insert(A::of(0));
        *sum = checked(sum.plus(half.ways))?;
    }
    Ok(sums.into_iter().collect())
}

pub struct Join<'a, A> {
    pub prefixes: &'a Halves<A>,
    pub suffixes: &'a Halves<A>,
    pub leeway: Leeway,
    pub budget: &'a Budget,
}

impl<A: Amount> Join<'_, A> {
    fn fit(&self, prefix: &Half<A>, suffix: &Half<A>) -> bool {
        self.leeway == Leeway::ANY || self.prefixes.open(prefix).meets(self.suffixes.open(suffix).intervals())
    }

    /// The pairs that fit in time, whatever their entities.
    fn fitting(&self, prefixes: &[Half<A>], suffixes: &[Half<A>]) -> Bounded<A> {
        // Without a gap, each half has one interval, and only one end of it says anything.
        let (first, last) = (|open: &Instants| open.intervals()[0].first, |open: &Instants| open.intervals()[0].last);
        let keyed = |side: &Halves<A>, halves: &[Half<A>], key: &dyn Fn(&Instants) -> i64| {
            halves.iter().map(|half| (key(side.open(half)), half.ways)).collect()
        };
        match self.leeway {
            Leeway::ANY => checked(total(prefixes.iter())?.times(total(suffixes.iter())?)),
            Leeway { later: Leeway::ENDLESS, .. } => {
                in_order(keyed(self.prefixes, prefixes, &first), keyed(self.suffixes, suffixes, &last))
            }
            Leeway { earlier: Leeway::ENDLESS, .. } => {
                in_order(keyed(self.suffixes, suffixes, &first), keyed(self.prefixes, prefixes, &last))
            }
            _ => {
                let (ours, theirs, mut pairs) =
                    (by_instants(self.prefixes, prefixes)?, by_instants(self.suffixes, suffixes)?, A::of(0));
                for (open, ways) in ours {
                    self.budget.work(theirs.len() * (2 + open.intervals().len()))?;
                    let mut fitting = theirs.iter().filter(|(other, _)| open.meets(other.intervals()));
                    let all = fitting.try_fold(A::of(0), |sum, &(_, more)| sum.plus(more));
                    pairs = checked(all.and_then(|all| pairs.plus(ways.times(all)?)))?;
                }
                Ok(pairs)
            }
        }
    }

    /// The pairs that fit in time and share no entity above `floor`: all that fit, less for each such entity those in which it is the
    /// greatest one shared.
    ///
    /// A pair that shares any has exactly one greatest, so it is taken away once. The pairs whose greatest is `e` are those
    /// among the halves with `e` that share nothing above `e`, which is this same question with a higher floor. A half has
    /// few entities, so the floor soon passes them all.
    pub fn disjoint(&self, prefixes: &[Half<A>], suffixes: &[Half<A>], floor: Id) -> Bounded<A> {
        self.budget.work(8 * (prefixes.len() + suffixes.len()))?;
        let mut pairs = self.fitting(prefixes, suffixes)?;
        if prefixes.len().min(suffixes.len()) <= FEW {
            for prefix in prefixes {
                let own = self.prefixes.entities(prefix);
                let clashes = |suffix: &&Half<A>| {
                    self.suffixes.entities(suffix).iter().any(|e| *e > floor && own.contains(e))
                        && self.fit(prefix, suffix)
                };
                pairs = pairs.minus(checked(prefix.ways.times(total(suffixes.iter().filter(clashes))?))?);
            }
            return Ok(pairs);
        }
        let (ours, theirs) = (self.prefixes.by_entity(prefixes, floor), self.suffixes.by_entity(suffixes, floor));
        let same_entity = |a: &u64, b: &u64| a >> 32 == b >> 32;
        let pick = |halves: &[Half<A>], group: &[u64]| {
            group.iter().map(|&found| halves[found as u32 as usize]).collect::<Vec<_>>()
        };
        let mut others = theirs.chunk_by(same_entity).peekable();
        for group in ours.chunk_by(same_entity) {
            let entity = group[0] >> 32;
            debug_assert!(entity > floor.0.into(), "the floor rises");
            while others.next_if(|other| other[0] >> 32 < entity).is_some() {}
            if let Some(other) = others.next_if(|other| other[0] >> 32 == entity) {
                pairs =
                    pairs.minus(self.disjoint(&pick(prefixes, group), &pick(suffixes, other), Id(entity as u32))?);
            }
        }
        Ok(pairs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_halves(random: &mut fastrand::Rng) -> Halves<u128> {
        let mut halves = Halves::new();
        for _ in 0..random.usize(..30) {
            let count = random.usize(..4);
            let entities = random.choose_multiple((1..8).map(Id), count);
            halves.push(&entities, random.u128(1..4), None, &Budget::unlimited()).unwrap();
        }
        halves
    }

    #[test]
    fn the_join_counts_what_trying_every_pair_counts() {
        let (mut random, budget) = (fastrand::Rng::with_seed(1), &Budget::unlimited());
        for _ in 0..200 {
            let (prefixes, suffixes) = (&random_halves(&mut random), &random_halves(&mut random));
            let pairs = prefixes.all.iter().flat_map(|prefix| suffixes.all.iter().map(move |suffix| (prefix, suffix)));
            let apart = pairs.filter(|(a, b)| !prefixes.entities(a).iter().any(|e| suffixes.entities(b).contains(e)));
            let joined = Join { prefixes, suffixes, leeway: Leeway::ANY, budget }
                .disjoint(&prefixes.all, &suffixes.all, Id(0))
                .unwrap();
            assert_eq!(joined, apart.map(|(a, b)| a.ways * b.ways).sum::<u128>());
        }
    }
}
