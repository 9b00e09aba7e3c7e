//! SemRank (Anyanwu, Maduko and Sheth, 2005), with bounds that make its top K exact.
//!
//! The score is not monotone in the information I, but `(1 - µ)/I + µI` is convex. So a set of suffixes keeps the
//! range of each term of I, and the bound is the greater of the values at the two ends.

use std::cmp::Ordering;

use std::ops::RangeInclusive;

use super::specificity::{Kind, SpecificityMemo};
use super::{Factors, Ranking, Span, greatest, least, named, quantise};
use crate::base::error::Result;
use crate::base::ids::{Id, Property, Step};
use crate::index::Index;
use crate::index::ontology::Typing;

const LEAST_INFORMATION: f64 = 0.001;

/// What a step is worth wherever it is taken.
#[derive(Clone, Copy, Default)]
struct StepValues {
    specificity: f64,
    matched: f64,
    /// The digest of the side that it leaves from. It is 0 until the values have been worked out.
    side_bit: u64,
    /// The digests of the sides with which it refracts.
    refracts_with: u64,
}

pub struct SemRank<'a> {
    index: &'a Index,
    typing: Typing<'a>,
    memo: &'a mut SpecificityMemo,
    mode: f64,
    keywords: &'a [Property],
    /// The weight of a refraction: the mode, or 0 in the first of two phases.
    refraction_weight: f64,
    /// By step. They are worked out before the first [`Hop`] with that step is made.
    steps: Vec<StepValues>,
}

#[derive(Clone, Copy)]
pub struct Hop {
    step: Step,
    theta: f64,
}

#[derive(Clone, Copy)]
pub struct Prefix {
    max_specificity: f64,
    min_theta: f64,
    sum_theta: f64,
    matched: f64,
    refractions: u32,
    last: Option<Step>,
    refracts_with: u64,
}

#[derive(Clone, Copy)]
pub struct Suffixes {
    max_specificity: Span,
    min_theta: Span,
    sum_theta: Span,
    matched: f64,
    refractions: u32,
    /// The sides from which the suffixes with that many refractions leave. Only they can gain by one more.
    first_sides: u64,
}

impl<'a> SemRank<'a> {
    pub fn new(index: &'a Index, memo: &'a mut SpecificityMemo, mode: f64, keywords: &'a [Property]) -> Self {
        let steps = vec![StepValues::default(); 2 * index.frequencies.len()];
        Self { index, typing: Typing::new(index), memo, mode, keywords, refraction_weight: mode, steps }
    }

    pub fn count_refractions(&mut self, count: bool) {
        self.refraction_weight = if count { self.mode } else { 0.0 };
    }

    fn specificity(&self, property: Property) -> f64 {
        let frequencies = &self.index.frequencies;
        quantise((frequencies.total() as f64 / frequencies.count(property) as f64).log2())
    }

    #[cold]
    fn work_out(&mut self, step: Step) {
        let Index { hierarchy, ontology, .. } = self.index;
        let distances = self.keywords.iter().filter_map(|&keyword| hierarchy.distance(step.property(), keyword));
        self.steps[step.index()] = StepValues {
            specificity: self.specificity(step.property()),
            matched: distances.min().map_or(0.0, |distance| quantise((-f64::from(distance)).exp2())),
            side_bit: ontology.side_bit(step),
            refracts_with: ontology.refractions_after(step).bits,
        };
    }
}

#[inline]
fn information(max_specificity: f64, min_theta: f64, sum_theta: f64, length: usize) -> f64 {
    let rest = if length > 1 { (sum_theta - min_theta) / (length - 1) as f64 } else { 0.0 };
    greatest(max_specificity + (min_theta + rest), LEAST_INFORMATION)
}

impl Ranking for SemRank<'_> {
    type Entity = Kind;
    type Hop = Hop;
    type Prefix = Prefix;
    type Suffixes = Suffixes;

    #[inline]
    fn entity(&mut self, id: Id, _: bool) -> Result<Kind> {
        self.memo.kind(self.index, self.typing.of(id)?)
    }

    #[inline(always)]
    fn hop(&mut self, from: &Kind, step: Step, to: &Kind) -> Result<Hop> {
        let (subject, object) = if step.is_inverse() { (to, from) } else { (from, to) };
        if self.steps[step.index()].side_bit == 0 {
            self.work_out(step);
        }
        Ok(Hop { step, theta: self.memo.get(self.index, subject.as_subject, step.property(), object.as_object)? })
    }

    fn start(&self) -> Prefix {
        Prefix {
            max_specificity: 0.0,
            min_theta: f64::INFINITY,
            sum_theta: 0.0,
            matched: 0.0,
            refractions: 0,
            last: None,
            refracts_with: 0,
        }
    }

    #[inline]
    fn extend(&self, prefix: &Prefix, hop: &Hop) -> Prefix {
        let values = &self.steps[hop.step.index()];
        let refracts = prefix.refracts_with & values.side_bit != 0
            && prefix.last.is_some_and(|last| self.index.ontology.refracts(last, hop.step));
        Prefix {
            max_specificity: greatest(prefix.max_specificity, values.specificity),
            min_theta: least(prefix.min_theta, hop.theta),
            sum_theta: prefix.sum_theta + hop.theta,
            matched: prefix.matched + values.matched,
            refractions: prefix.refractions + u32::from(refracts),
            last: Some(hop.step),
            refracts_with: values.refracts_with,
        }
    }

    #[inline]
    fn dominates(&self, first: &Prefix, second: &Prefix) -> bool {
        let informs_no_more = |a: &Prefix, b: &Prefix| {
            a.sum_theta <= b.sum_theta && a.max_specificity <= b.max_specificity && a.min_theta <= b.min_theta
        };
        // The score falls with the information up to the root of (1 - µ) / µ, and then rises. The information is at
        // least the specificity. Where neither side is certain, only equal information will do.
        let only_falls = self.mode == 0.0;
        let only_rises = self.mode * second.max_specificity * second.max_specificity >= 1.0 - self.mode;
        // The next step may refract after one prefix and not after the other, unless they arrive in the same side.
        let refracts_no_less = || match (first.refractions.cmp(&second.refractions), first.last.zip(second.last)) {
            _ if self.refraction_weight == 0.0 => true,
            (Ordering::Equal, Some((ours, theirs))) => self.index.ontology.arrive_alike(ours, theirs),
            (order, _) => order.is_ge(),
        };
        (only_falls || informs_no_more(second, first))
            && (only_rises || informs_no_more(first, second))
            && first.matched >= second.matched
            && refracts_no_less()
    }

    fn end(&self) -> Suffixes {
        Suffixes {
            max_specificity: Span::of(0.0),
            min_theta: Span::of(f64::INFINITY),
            sum_theta: Span::of(0.0),
            matched: 0.0,
            refractions: 0,
            first_sides: 0,
        }
    }

    #[inline]
    fn prepend(&self, hop: &Hop, suffixes: &Suffixes) -> Suffixes {
        let values = &self.steps[hop.step.index()];
        Suffixes {
            max_specificity: suffixes.max_specificity.map(|value| greatest(value, values.specificity)),
            min_theta: suffixes.min_theta.map(|value| least(value, hop.theta)),
            sum_theta: suffixes.sum_theta.map(|value| value + hop.theta),
            matched: suffixes.matched + values.matched,
            refractions: suffixes.refractions + u32::from(values.refracts_with & suffixes.first_sides != 0),
            first_sides: values.side_bit,
        }
    }

    #[inline]
    fn unite(&self, suffixes: &mut Suffixes, more: &Suffixes) {
        suffixes.max_specificity.widen(more.max_specificity);
        suffixes.min_theta.widen(more.min_theta);
        suffixes.sum_theta.widen(more.sum_theta);
        suffixes.matched = greatest(suffixes.matched, more.matched);
        let most = suffixes.refractions.max(more.refractions);
        let sides = |of: &Suffixes| if of.refractions == most { of.first_sides } else { 0 };
        (suffixes.refractions, suffixes.first_sides) = (most, sides(suffixes) | sides(more));
    }

    fn stratum(&self, suffixes: &Suffixes) -> u32 {
        suffixes.refractions
    }

    #[inline]
    fn bound(&self, prefix: &Prefix, suffixes: &Suffixes, length: usize) -> f64 {
        let specificity = suffixes.max_specificity.map(|value| greatest(value, prefix.max_specificity));
        let min_theta = suffixes.min_theta.map(|value| least(value, prefix.min_theta));
        let sum_theta = suffixes.sum_theta.map(|value| value + prefix.sum_theta);
        let modulated = |information: f64| (1.0 - self.mode) / information + self.mode * information;
        let best = greatest(
            modulated(information(specificity.low, min_theta.low, sum_theta.low, length)),
            modulated(information(specificity.high, min_theta.high, sum_theta.high, length)),
        );
        let at_joint = u32::from(prefix.refracts_with & suffixes.first_sides != 0);
        let refractions = f64::from(prefix.refractions + at_joint + suffixes.refractions);
        best * (1.0 + self.refraction_weight * refractions) * (1.0 + prefix.matched + suffixes.matched)
    }

    /// In mode 0 the score falls as the information rises, and that is at least the specificity of each step. In any other
    /// mode a rare step elsewhere could make up for this one.
    fn ceiling(&self, property: Property, lengths: &RangeInclusive<usize>) -> f64 {
        let length = *lengths.end();
        if self.mode > 0.0 {
            return f64::INFINITY;
        }
        let most_matched = if self.keywords.is_empty() { 0.0 } else { length as f64 };
        1.0 / greatest(self.specificity(property), LEAST_INFORMATION) * (1.0 + most_matched)
    }

    fn factors(&self, whole: &Prefix, length: usize) -> Factors {
        named([
            ("information", information(whole.max_specificity, whole.min_theta, whole.sum_theta, length)),
            ("refractions", whole.refractions.into()),
            ("match", whole.matched),
        ])
    }
}
