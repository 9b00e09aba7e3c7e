//! How the values of a link's occurrences become its weight, and how weights make the score of a path.
//!
//! Within the engine a greater score is always better. So under `Shortest` a link's weight is the negative of its figure.

use crate::base::value::ValueRef;
use crate::index::occurrences::{Occurrence, ValueName};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Rule {
    Shortest,
    Likeliest,
    Widest,
}

impl Rule {
    /// The score of the path without a step. No longer one scores more.
    pub fn unit(self) -> f64 {
        match self {
            Self::Shortest => 0.0,
            Self::Likeliest => 1.0,
            Self::Widest => f64::MAX,
        }
    }

    /// The score of one path followed by another.
    #[inline]
    pub fn combine(self, first: f64, second: f64) -> f64 {
        match self {
            Self::Shortest => (first + second).max(f64::MIN),
            Self::Likeliest => first * second,
            Self::Widest => first.min(second),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Measure {
    pub rule: Rule,
    /// The value that gives the figures. Without one, every occurrence has the figure 1.
    pub by: Option<ValueName>,
    /// The figure that stands for certainty.
    pub scale: f64,
}

/// The figures of one link so far.
#[derive(Default)]
pub(super) struct Figures {
    best_or_sum: Option<f64>,
    /// What rounding has taken from the sum. A link may have millions of amounts, and their sum must still show its cents.
    lost: f64,
}

impl Measure {
    /// The figure of an occurrence, which may be out of range.
    #[inline]
    pub fn figure(&self, occurrence: &Occurrence) -> Option<f64> {
        match self.by.map(|name| occurrence.values.get(name)) {
            None => Some(1.0),
            Some(Some(ValueRef::Number(figure))) => Some(figure),
            Some(_) => None,
        }
    }

    #[inline]
    pub fn is_in_range(&self, figure: f64) -> bool {
        match self.rule {
            Rule::Shortest => figure >= 0.0,
            Rule::Likeliest => figure > 0.0 && figure <= self.scale,
            Rule::Widest => figure > 0.0,
        }
    }

    /// Returns false, and adds nothing, if the figure is out of range.
    #[inline]
    pub(super) fn add(&self, figures: &mut Figures, figure: f64) -> bool {
        let is_in_range = self.is_in_range(figure);
        if is_in_range {
            figures.best_or_sum = Some(figures.best_or_sum.map_or(figure, |earlier| match self.rule {
                Rule::Shortest => earlier.min(figure),
                Rule::Likeliest => earlier.max(figure),
                Rule::Widest => {
                    let sum = (earlier + figure).min(f64::MAX);
                    figures.lost += earlier.min(figure) - (sum - earlier.max(figure));
                    sum
                }
            }));
        }
        is_in_range
    }

    /// `None` if the link has no figure.
    pub(super) fn weight(&self, figures: &Figures) -> Option<f64> {
        figures.best_or_sum.map(|figure| match self.rule {
            Rule::Shortest => 0.0 - figure,
            Rule::Likeliest => figure / self.scale,
            Rule::Widest => (figure + figures.lost).min(f64::MAX),
        })
    }
}

/// Rounds to 14 significant digits, but keeps the cents. What adding or multiplying a path's weights loses is less than that,
/// so 1.10 + 2.20 becomes 3.3, and ties with it. The rounding never reverses an order.
#[inline]
pub fn tidy(number: f64) -> f64 {
    // Powers of ten up to this one are exact, and so then is the result.
    const EXACT: i32 = 22;
    // From here on, a float cannot hold the number of cents.
    const HUGE: f64 = 9e13;
    // A product of short decimals may have just 15 digits and end in 5. This takes it off the edge, whichever way it has erred.
    const NUDGE: f64 = 1.0 + 2e-15;
    if number == 0.0 || number.abs() >= HUGE {
        return number + 0.0;
    }
    let number = if number.abs() < 1.0 { number * NUDGE } else { number };
    match (13 - number.abs().log10().floor() as i32).max(2) {
        decimals @ ..=EXACT => (number * 10f64.powi(decimals)).round() / 10f64.powi(decimals),
        _ => format!("{number:.13e}").parse().unwrap_or(number),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_what_a_person_would_get() {
        assert_eq!([1.1 + 2.2, -0.1 - 0.2, 0.9 * 0.8, 1e-20 + 2e-20, 1e300].map(tidy), [3.3, -0.3, 0.72, 3e-20, 1e300]);
        let stated = [1_234_567_890_123.46, 999_999_999_999_999.0];
        assert_eq!(stated.map(tidy), stated);
        let factors = [0.703, 0.817, 0.947, 0.883, 0.765];
        assert_eq!(tidy(factors.iter().product()), tidy(factors.iter().rev().product()));
        let (measure, mut figures) = (Measure { rule: Rule::Widest, by: None, scale: 1.0 }, Figures::default());
        (0..3_000_000).for_each(|_| _ = measure.add(&mut figures, 0.1));
        assert_eq!(measure.weight(&figures).map(tidy), Some(300_000.0));
    }
}
