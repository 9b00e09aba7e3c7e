//! The checks of a query that need no database.

use std::ops::RangeInclusive;

use super::{Op, Query, Ranking};
use crate::base::error::{Error, Result};
use crate::base::text::{fold, words};

const MAX_LENGTH: usize = 32;
const MAX_WEIGHT: f64 = 1e9;

const ALWAYS: &str = "op k timeout_ms memory_mb lang";
const PATHS: &str = "from to min_length max_length shapes via avoid only_properties exclude_properties only_classes \
                     exclude_classes max_degree scope";
const SEMRANK: &str = "mode keywords";
const WALK: &str = "class edge_weights towards";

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
    pub(super) fn validate(&self) -> Result<Vec<String>> {
        self.check_numbers()?;
        let op = serde_json::to_value(self.op).map(|op| op.as_str().unwrap_or_default().to_owned()).unwrap_or_default();
        let ends = [self.from.len(), self.to.len()];
        let fields: &[&str] = match self.op {
            Op::Relate | Op::Patterns | Op::Explain | Op::Count => {
                require(!ends.contains(&0), || format!("{op} needs both from and to"))?;
                self.check_paths()?;
                match (self.op, self.ranking()) {
                    (Op::Count, _) => &[PATHS],
                    (_, Ranking::SemRank) => &[PATHS, SEMRANK, "ranking two_phase"],
                    (_, Ranking::Strength) => &[PATHS, "ranking"],
                    (_, Ranking::Weighted) => &[PATHS, "ranking weights context trust"],
                }
            }
            Op::Similar | Op::Common => {
                require(ends == [1, 1], || format!("{op} needs one entity as from and one as to"))?;
                if self.op == Op::Similar {
                    &["from to max_length siblings match_classes", SEMRANK]
                } else {
                    &["from to max_length ceiling"]
                }
            }
            Op::Search => {
                require(!self.terms.is_empty(), || "search needs at least one term".into())?;
                for term in &self.terms {
                    let has_words = words(&fold(&term.text)).next().is_some();
                    require(has_words, || format!("the search term \"{}\" has no letter or digit", term.text))?;
                }
                &[WALK, "terms blend decay threshold distance max_matches"]
            }
            Op::Important => &[WALK],
            Op::Find => {
                require(self.name.as_ref().is_some_and(|name| !name.trim().is_empty()), || "find needs a name".into())?;
                &["name class"]
            }
        };
        let applies = |field: &str| {
            fields.iter().chain([&ALWAYS]).any(|list| list.split_whitespace().any(|known| known == field))
        };
        let given = serde_json::to_value(self).unwrap_or_default();
        let idle = given.as_object().into_iter().flat_map(|given| given.keys()).filter(|field| !applies(field));
        Ok(idle.map(|field| format!("{field} has no effect on this query")).collect())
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

    fn check_paths(&self) -> Result<()> {
        let (shortest, longest) = (self.min_length.unwrap_or(1), self.length_limit());
        require(shortest <= longest, || format!("min_length ({shortest}) is greater than max_length ({longest})"))?;
        let has_weight = self.weights.is_empty() || self.weights.values().any(|&weight| weight != 0.0);
        require(has_weight, || "weights are all zero; give at least one criterion another weight".into())?;
        let is_plain = self.op == Op::Relate && self.ranking() == Ranking::SemRank;
        require(!self.two_phase || is_plain, || "two_phase works only for relate with the ranking semrank".into())
    }
}
