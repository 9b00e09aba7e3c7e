//! The rankings by a value of the links: the shortest, the likeliest and the widest.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::{Factors, Ranking, greatest, named};
use crate::base::error::Result;
use crate::base::ids::{Id, Property, Step};
use crate::index::Index;
use crate::sift::{Rule, Sieve, tidy};

pub struct ByValue<'a> {
    index: &'a Index,
    rule: Rule,
    /// What has weighed the links. Without it, the score is the number of steps.
    sieve: Option<Rc<Sieve>>,
    /// By number of steps, a score that no association of that length exceeds. It is empty where none is known.
    ceilings: Vec<f64>,
}

impl<'a> ByValue<'a> {
    /// `sieve` has a measure by this rule.
    pub fn new(index: &'a Index, rule: Rule, sieve: Rc<Sieve>, ceilings: Vec<f64>) -> Self {
        Self { index, rule, sieve: Some(sieve), ceilings }
    }

    /// The fewest steps first, of up to `longest`.
    pub fn by_steps(index: &'a Index, longest: usize) -> Self {
        Self {
            index,
            rule: Rule::Shortest,
            sieve: None,
            ceilings: (0..=longest).map(|steps| -(steps as f64)).collect(),
        }
    }
}

impl Ranking for ByValue<'_> {
    const IS_BY_VALUE: bool = true;

    type Entity = Id;
    type Hop = f64;
    type Prefix = f64;
    type Suffixes = f64;

    fn entity(&mut self, id: Id, _: bool) -> Result<Id> {
        Ok(id)
    }

    fn hop(&mut self, from: &Id, step: Step, to: &Id) -> Result<f64> {
        Ok(self.sieve.as_ref().map_or(-1.0, |sieve| sieve.weight(self.index.link(*from, step, *to))))
    }

    fn start(&self) -> f64 {
        self.rule.unit()
    }

    fn extend(&self, score: &f64, weight: &f64) -> f64 {
        self.rule.combine(*score, *weight)
    }

    fn dominates(&self, first: &f64, second: &f64) -> bool {
        first >= second
    }

    fn end(&self) -> f64 {
        self.rule.unit()
    }

    fn prepend(&self, weight: &f64, score: &f64) -> f64 {
        self.rule.combine(*weight, *score)
    }

    fn unite(&self, score: &mut f64, other: &f64) {
        *score = greatest(*score, *other);
    }

    fn bound(&self, prefix: &f64, suffixes: &f64, _: usize) -> f64 {
        tidy(self.rule.combine(*prefix, *suffixes))
    }

    fn ceiling(&self, _: Property, lengths: &RangeInclusive<usize>) -> f64 {
        let known = self.ceilings.get(lengths.clone()).and_then(|scores| scores.iter().copied().reduce(greatest));
        known.unwrap_or(self.rule.unit())
    }

    fn counts_steps(&self) -> bool {
        self.sieve.is_none()
    }

    fn shown(&self, score: f64) -> f64 {
        score.abs()
    }

    fn factors(&self, _: &f64, length: usize) -> Factors {
        named([("steps", length as f64)])
    }
}
