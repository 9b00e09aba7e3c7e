//! How the values of a link's occurrences become its weight, and how weights make the score of a path.
//!
//! Within the engine a greater score is always better. So under `Shortest` a link's weight is the negative of its figure.

use crate::index::occurrences::ValueName;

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
    /// Returns false, and adds nothing, if the figure is out of range.
    #[inline]
    pub(super) fn add(&self, figures: &mut Figures, figure: f64) -> bool {
        let is_in_range = match self.rule {
            Rule::Shortest => figure >= 0.0,
            Rule::Likeliest => figure > 0.0 && figure <= self.scale,
            Rule::Widest => figure > 0.0,
        };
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

/// Rounds to 14 significant digits. What adding or multiplying a path's weights loses is less than that, so 1.10 + 2.20
/// becomes 3.3, and ties with it. The rounding never reverses an order.
#[inline]
pub fn tidy(number: f64) -> f64 {
    // Powers of ten up to this one are exact, and so then is the result.
    const EXACT: i32 = 22;
    if number == 0.0 {
        return 0.0;
    }
    match 13 - number.abs().log10().floor() as i32 {
        decimals @ 0..=EXACT => (number * 10f64.powi(decimals)).round() / 10f64.powi(decimals),
        _ => format!("{number:.13e}").parse().map_or(number, |rounded: f64| rounded.clamp(f64::MIN, f64::MAX)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_what_a_person_would_get() {
        assert_eq!([1.1 + 2.2, -0.1 - 0.2, 0.9 * 0.8, 1e-20 + 2e-20, 1e300].map(tidy), [3.3, -0.3, 0.72, 3e-20, 1e300]);
        let (measure, mut figures) = (Measure { rule: Rule::Widest, by: None, scale: 1.0 }, Figures::default());
        (0..3_000_000).for_each(|_| _ = measure.add(&mut figures, 0.1));
        assert_eq!(measure.weight(&figures).map(tidy), Some(300_000.0));
    }
}
