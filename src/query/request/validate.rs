//! The checks of a query that need no database.

use std::ops::RangeInclusive;

use crate::base::error::{Error, Result};
use crate::base::text::{fold, words};
use crate::query::{Op, Query, Ranking};
use crate::ties::MAX_GIVEN;

const MAX_LENGTH: usize = 32;
const MAX_WEIGHT: f64 = 1e9;

fn within(field: &str, value: Option<f64>, range: RangeInclusive<f64>) -> Result<()> {
    match value {
        Some(value) if !range.contains(&value) => {
            let (least, most) = range.into_inner();
            let allowed =
                if most < MAX_WEIGHT { format!("from {least} to {most}") } else { format!("from {least} to 1e9") };
            Err(Error::invalid(format!("{field} must be {allowed}, and is {value}")))
        }
        _ => Ok(()),
    }
}

fn require(holds: bool, message: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::invalid(message())) }
}

impl Query {
    /// Returns a warning for each field that has no effect.
    pub(crate) fn validate(&self) -> Result<Vec<String>> {
        self.check_numbers()?;
        let (op, ends) = (self.op.name(), [self.from.len(), self.to.len()]);
        match self.op {
            Op::Relate | Op::Patterns | Op::Explain | Op::Count => {
                require(!ends.contains(&0), || format!("{op} needs both from and to"))?;
                self.check_lengths()?;
                self.check_ranking()?;
            }
            Op::Similar | Op::Common => {
                require(ends == [1, 1], || format!("{op} needs one entity as from and one as to"))?;
            }
            Op::Related => {
                require(self.from.len() == 1, || "related needs one entity as from".into())?;
                self.check_lengths()?;
            }
            Op::Connect => {
                let given = self.entities.len();
                require((2..=MAX_GIVEN).contains(&given), || {
                    format!("connect needs from 2 to {MAX_GIVEN} entities, and has {given}")
                })?;
            }
            Op::Search => {
                require(!self.terms.is_empty(), || "search needs at least one term".into())?;
                for term in &self.terms {
                    let has_words = words(&fold(&term.text)).next().is_some();
                    require(has_words, || format!("the search term \"{}\" has no letter or digit", term.text))?;
                }
            }
            Op::Important => {}
            Op::Find => {
                require(self.name.as_ref().is_some_and(|name| !name.trim().is_empty()), || "find needs a name".into())?;
            }
        }
        Ok(self.idle_fields().into_iter().map(|field| format!("{field} has no effect on this query")).collect())
    }

    fn check_numbers(&self) -> Result<()> {
        let count = |number: Option<usize>| number.map(|number| number as f64);
        within("k", count(self.k), 1.0..=MAX_WEIGHT)?;
        within("max_matches", count(self.max_matches), 1.0..=MAX_WEIGHT)?;
        within("min_length", count(self.min_length), 1.0..=MAX_LENGTH as f64)?;
        within("max_length", count(self.max_length), 1.0..=MAX_LENGTH as f64)?;
        within("distance", count(self.distance), 0.0..=MAX_LENGTH as f64)?;
        within("mode", self.mode, 0.0..=1.0)?;
        within("blend", self.blend, 0.0..=1.0)?;
        within("decay", self.decay, 0.0..=1.0)?;
        within("threshold", self.threshold, 0.0..=MAX_WEIGHT)?;
        self.weights
            .values()
            .try_for_each(|&weight| within("each of weights", Some(weight), -MAX_WEIGHT..=MAX_WEIGHT))?;
        for (what, map, most) in [
            ("context", &self.context, MAX_WEIGHT),
            ("trust", &self.trust, 1.0),
            ("edge", &self.edge_weights, MAX_WEIGHT),
        ] {
            map.iter().try_for_each(|(name, &weight)| {
                within(&format!("the {what} weight of {name}"), Some(weight), 0.0..=most)
            })?;
        }
        Ok(())
    }

    fn check_lengths(&self) -> Result<()> {
        let (shortest, longest) = self.lengths().into_inner();
        require(shortest <= longest, || format!("min_length ({shortest}) is greater than max_length ({longest})"))
    }

    fn check_ranking(&self) -> Result<()> {
        let has_weight = self.weights.is_empty() || self.weights.values().any(|&weight| weight != 0.0);
        require(has_weight, || "weights are all zero; give at least one criterion another weight".into())?;
        let is_plain = self.op == Op::Relate && self.ranking() == Ranking::SemRank;
        require(!self.two_phase || is_plain, || "two_phase works only for relate with the ranking semrank".into())
    }
}
