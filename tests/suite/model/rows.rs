//! Occurrences, by trying every day. Their times are days of January and February 2020, or one of those months.

use std::collections::BTreeSet;

use fastrand::Rng;
use rhodb::Input;
use serde_json::{Value, json};

use super::{Model, Walk, listed, number};
use crate::harness::EX;

const DAYS: i64 = 60;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub link: [String; 3],
    pub start: String,
    pub end: String,
    /// In tenths, so that the model adds without rounding.
    pub amount: Option<i64>,
    pub kind: String,
}

fn date(day: i64) -> String {
    format!("2020-{:02}-{:02}", 1 + day / 31, 1 + day % 31)
}

/// The first and the last day of a time, counted from 0. An open one reaches just beyond all others.
fn days(time: &str) -> (i64, i64) {
    match time {
        "" => (-1, DAYS),
        "2020-01" => (0, 30),
        "2020-02" => (31, DAYS - 1),
        _ => (0..DAYS).find(|&day| date(day) == time).map(|day| (day, day)).unwrap(),
    }
}

fn period(query: &Value) -> (i64, i64) {
    let (start, end) = query["during"].as_str().map_or(("", ""), |text| text.split_once("..").unwrap_or((text, text)));
    (days(start).0, days(end).1)
}

impl Row {
    pub fn random(rng: &mut Rng, link: &[String; 3]) -> Self {
        let (day, other) = (rng.i64(0..DAYS), rng.i64(0..DAYS));
        let [start, end] = match rng.u8(..12) {
            0 => [String::new(), String::new()],
            1 => [String::new(), date(day)],
            2 => [date(day), String::new()],
            3 => [date(day)[..7].to_owned(), date(day)[..7].to_owned()],
            4 | 5 => [date(day.min(other)), date(day.max(other))],
            _ => [date(day), date(day)],
        };
        // The property p2 never has an amount, so no condition on amounts binds it.
        let amount = (link[1] != "p2" && rng.u8(..10) > 0)
            .then(|| *rng.choice(&[0, 11, 22, 33, 50, 75, 100, 120, -10]).unwrap());
        Self {
            link: link.clone(),
            start,
            end,
            amount,
            kind: (*rng.choice(&["cash", "wire", "007", ""]).unwrap()).into(),
        }
    }

    /// The row as an answer shows it, without its origin.
    pub fn of(link: [&str; 3], shown: &rhodb::Occurrence) -> Self {
        Self {
            link: link.map(String::from),
            start: shown.start.clone().unwrap_or_default(),
            end: shown.end.clone().unwrap_or_default(),
            amount: shown.values.get("amount").map(|amount| (amount.as_number().unwrap() * 10.0).round() as i64),
            kind: shown.values.get("kind").map(ToString::to_string).unwrap_or_default(),
        }
    }

    pub fn bare(link: [&str; 3]) -> Self {
        Self::of(link, &rhodb::Occurrence::default())
    }

    fn days_within(&self, query: &Value) -> std::ops::RangeInclusive<i64> {
        days(&self.start).0.max(period(query).0)..=days(&self.end).1.min(period(query).1)
    }
}

pub fn table(name: &str, rows: &[Row]) -> Input {
    let cells = |row: &Row| {
        let amount = row.amount.map(|tenths| (tenths as f64 / 10.0).to_string()).unwrap_or_default();
        let further = [row.start.clone(), row.end.clone(), amount, row.kind.clone()];
        row.link.iter().map(|name| format!("{EX}{name}")).chain(further).collect::<Vec<_>>()
    };
    let header = ["source", "relation", "target", "start", "end", "amount", "kind"];
    Input::rows(name, header, rows.iter().map(cells).collect::<Vec<_>>())
}

/// Adds some of the fields that ask about occurrences.
pub fn narrow(rng: &mut Rng, query: &mut Value) {
    let conditions = ["amount >= 2.2", "amount<10", "amount != 5", "kind = wire", "kind != 007"];
    let options = [
        ("during", json!(rng.choice(["2020-02", "2020-01-10..2020-02-20", "2020-01-20..", "..2020-02-10"]))),
        ("where", json!(rng.choice(conditions))),
        ("time_order", json!(rng.choice(["rising", "falling", "together"]))),
        ("max_gap", json!(rng.choice(["0s", "2d", "10d"]))),
    ];
    for (field, value) in options {
        if rng.u8(..3) == 0 {
            query[field] = value;
        }
    }
}

/// Whether an instant can be taken from the rows of each step, in the order that the query wants.
///
/// Every time starts and ends with a day, and every gap is whole days. So a choice of instants fits just if their days do.
pub fn fit_in_time(query: &Value, steps: &[Vec<Row>]) -> bool {
    let gap = query["max_gap"].as_str().map(|gap| gap.trim_end_matches(['s', 'd']).parse::<i64>().unwrap());
    let allowed = match (query["time_order"].as_str(), gap) {
        (None, None) => -99..=99,
        (Some("together"), _) => 0..=0,
        (Some("falling"), _) => -gap.unwrap_or(99)..=0,
        _ => 0..=gap.unwrap_or(99),
    };
    let mut possible: Option<BTreeSet<i64>> = None;
    for rows in steps {
        let follows = |day: &i64| {
            possible.as_ref().is_none_or(|before| before.iter().any(|last| allowed.contains(&(day - last))))
        };
        possible = Some(rows.iter().flat_map(|row| row.days_within(query)).filter(follows).collect());
    }
    possible.is_none_or(|days| !days.is_empty())
}

impl Model {
    /// The rows of a link that pass. A link without any has one that is bare.
    pub fn passing(&self, query: &Value, link: [&str; 3]) -> Vec<Row> {
        let mut rows: Vec<Row> = self.rows.iter().filter(|row| row.link == link).cloned().collect();
        rows.extend(rows.is_empty().then(|| Row::bare(link)));
        rows.retain(|row| !row.days_within(query).is_empty());
        for condition in listed(query, "where") {
            let has_value =
                |row: &Row| if condition.starts_with("kind") { !row.kind.is_empty() } else { row.amount.is_some() };
            let meets = |row: &Row| match condition.as_str() {
                "amount >= 2.2" => row.amount >= Some(22),
                "amount<10" => row.amount < Some(100),
                "amount != 5" => row.amount != Some(50),
                "kind = wire" => row.kind == "wire",
                _ => row.kind != "007",
            };
            if self.rows.iter().any(|row| row.link[1] == link[1] && has_value(row)) {
                rows.retain(|row| has_value(row) && meets(row));
            }
        }
        rows
    }

    /// In tenths. Without `by`, each row has the figure 1.
    fn figures(&self, query: &Value, link: [&str; 3]) -> Vec<i64> {
        let is_in_range = |&tenths: &i64| match query["ranking"].as_str() {
            Some("shortest") => tenths >= 0,
            Some("likeliest") => tenths > 0 && tenths as f64 <= 10.0 * number(query, "scale", 1.0),
            _ => tenths > 0,
        };
        let figure = |row: Row| if query["by"].is_null() { Some(10) } else { row.amount.filter(is_in_range) };
        self.passing(query, link).into_iter().filter_map(figure).collect()
    }

    pub fn has_rows_for(&self, query: &Value, walk: &Walk) -> bool {
        self.rows.is_empty()
            || walk.links().all(|link| !self.figures(query, link).is_empty())
                && fit_in_time(query, &walk.links().map(|link| self.passing(query, link)).collect::<Vec<_>>())
    }

    /// The score under a ranking by a value.
    pub fn score_by_value(&self, walk: &Walk, query: &Value) -> Option<f64> {
        let figures = walk.links().map(|link| self.figures(query, link).into_iter());
        let likelihood = |tenths: i64| tenths as f64 / 10.0 / number(query, "scale", 1.0);
        Some(match query["ranking"].as_str()? {
            "shortest" => figures.map(|own| own.min().unwrap()).sum::<i64>() as f64 / 10.0,
            "likeliest" => figures.map(|own| likelihood(own.max().unwrap())).product(),
            "widest" => figures.map(Iterator::sum::<i64>).min()? as f64 / 10.0,
            _ => return None,
        })
    }
}
