//! The rankings, in the form that the one search needs.

mod by_value;
mod semrank;
mod specificity;
mod strength;
mod weighted;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub use self::by_value::ByValue;
pub use self::semrank::SemRank;
pub use self::specificity::SpecificityMemo;
pub use self::strength::Strength;
pub use self::weighted::{Criterion, Preferences, Weighted};
use crate::base::error::Result;
use crate::base::ids::{Id, Property, Step};

/// The terms of a score, by name.
pub type Factors = BTreeMap<String, f64>;

/// Scores associations, and bounds the scores of all that continue a prefix with any of a set of suffixes.
///
/// The bound for a whole association and [`Ranking::end`] is its score. A bound that is attained must equal the
/// score to the bit, or ties could not be cut; see [`quantise`].
pub trait Ranking {
    /// Whether a prefix is one number that no further step improves, and that a step may leave almost as it is.
    const IS_BY_VALUE: bool = false;

    /// What the ranking needs to know of an entity.
    type Entity: Copy;
    /// What it needs to know of a step and of the entity where it arrives.
    type Hop: Copy;
    type Prefix: Copy;
    /// A summary of a set of suffixes of equal length.
    type Suffixes: Copy;

    /// `is_end` says that associations end at this entity, so that it is no inner one.
    fn entity(&mut self, id: Id, is_end: bool) -> Result<Self::Entity>;
    fn hop(&mut self, from: &Self::Entity, step: Step, to: &Self::Entity) -> Result<Self::Hop>;

    /// The prefix without a step.
    fn start(&self) -> Self::Prefix;
    fn extend(&self, prefix: &Self::Prefix, hop: &Self::Hop) -> Self::Prefix;

    /// Whether, of two equally long prefixes that reach one node, the first is sure to score at least as much with any suffix.
    fn dominates(&self, first: &Self::Prefix, second: &Self::Prefix) -> bool;

    /// The set of only the suffix without a step.
    fn end(&self) -> Self::Suffixes;
    fn prepend(&self, hop: &Self::Hop, suffixes: &Self::Suffixes) -> Self::Suffixes;
    fn unite(&self, suffixes: &mut Self::Suffixes, more: &Self::Suffixes);

    /// Sets of suffixes in different strata lose much of their bounds' tightness when they are united.
    fn stratum(&self, _: &Self::Suffixes) -> u32 {
        0
    }

    /// `length` counts the steps of the prefix and of a suffix together.
    fn bound(&self, prefix: &Self::Prefix, suffixes: &Self::Suffixes, length: usize) -> f64;

    /// No association of these lengths that has a link of `property` scores more. It takes no look at the graph, so
    /// composition can leave out the properties that cannot win.
    fn ceiling(&self, _property: Property, _lengths: &RangeInclusive<usize>) -> f64 {
        f64::INFINITY
    }

    /// Whether every association beats every longer one.
    fn counts_steps(&self) -> bool {
        false
    }

    /// A score as an answer gives it. Within the search, a greater one is always better.
    fn shown(&self, score: f64) -> f64 {
        score
    }

    /// The terms of a whole association's score.
    fn factors(&self, whole: &Self::Prefix, length: usize) -> Factors;

    /// The score and the factors of one association.
    fn assess(&mut self, entities: &[Id], steps: &[Step]) -> Result<(f64, Factors)> {
        let (mut prefix, mut from) = (self.start(), self.entity(entities[0], false)?);
        for (at, &step) in steps.iter().enumerate() {
            let to = self.entity(entities[at + 1], at + 1 == steps.len())?;
            let hop = self.hop(&from, step, &to)?;
            (prefix, from) = (self.extend(&prefix, &hop), to);
        }
        Ok((self.shown(self.bound(&prefix, &self.end(), steps.len())), self.factors(&prefix, steps.len())))
    }
}

/// Rounds to a multiple of 2⁻⁴⁰. Sums of such numbers are exact, so they do not depend on the order of adding,
/// and a prefix added up from the left agrees with a suffix added up from the right.
fn quantise(value: f64) -> f64 {
    const SCALE: f64 = (1u64 << 40) as f64;
    (value * SCALE).round() / SCALE
}

fn named<const N: usize>(factors: [(&str, f64); N]) -> Factors {
    factors.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

// Unlike `f64::min` and `f64::max`, these are one instruction, as they need not care for NaN.
#[inline]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn greatest(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The least and the greatest value that a quantity takes over a set of suffixes.
#[derive(Clone, Copy)]
struct Span {
    low: f64,
    high: f64,
}

impl Span {
    const fn of(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// `combine` must not decrease as its argument grows.
    #[inline]
    fn map(self, combine: impl Fn(f64) -> f64) -> Self {
        Self { low: combine(self.low), high: combine(self.high) }
    }

    #[inline]
    fn widen(&mut self, other: Self) {
        *self = Self { low: least(self.low, other.low), high: greatest(self.high, other.high) };
    }
}
