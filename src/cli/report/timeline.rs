//! A path on a time line, for the page and the report. `timeline.css` has its looks.
//!
//! Under time order, the first occurrences of the steps are a choice that fits, and those are drawn. A bar covers all
//! that its occurrence may stand for, so a date is as long as its day. What is not known is dashed, and is never given a
//! place. Positions are percentages, so that the text keeps its size at any width.

use super::findings::{Finding, Step};
use super::markup::{name, text};
use crate::base::time::{DAY, MINUTE, Moment, Precision};
use crate::{Occurrence, Op, Query};

pub const STYLE: &str = include_str!("timeline.css");

pub fn is_ordered(query: &Query) -> bool {
    (query.time_order.is_some() || query.max_gap.is_some()) && query.op != Op::Similar
}

/// When an occurrence held, in words.
pub fn when(occurrence: Option<&Occurrence>) -> String {
    match occurrence.map_or((None, None), |own| (own.start.as_ref(), own.end.as_ref())) {
        (Some(start), Some(end)) if start == end => start.clone(),
        (Some(start), Some(end)) => format!("{start} to {end}"),
        (Some(start), None) => format!("from {start}, no end given"),
        (None, Some(end)) => format!("until {end}, no start given"),
        (None, None) => "undated".into(),
    }
}

/// The start and the end of the occurrence that a step is drawn by.
fn moments(step: &Step<'_>) -> [Option<Moment>; 2] {
    let Some(first) = step.occurrences.first() else { return [None; 2] };
    [&first.start, &first.end].map(|side| side.as_deref().and_then(Moment::from_iso))
}

/// The moments from `first` to `last` that start at a multiple of `count` units.
fn multiples(precision: Precision, count: i64, first: i64, last: i64) -> impl Iterator<Item = Moment> {
    const MEAN_MONTH: i64 = 2_629_746_000;
    let months = match precision {
        Precision::Year => 12 * count,
        Precision::Month => count,
        _ => 0,
    };
    let step = count * precision.grain();
    // This is at or just before the first, since months differ in length.
    let start = if months > 0 {
        (first.div_euclid(MEAN_MONTH) + 1970 * 12 - 1).div_euclid(months)
    } else {
        first.div_euclid(step)
    };
    let moment = move |at: i64| {
        if months == 0 {
            return Moment::at(at * step, precision);
        }
        let (year, month) = ((at * months).div_euclid(12), (at * months).rem_euclid(12) + 1);
        let month = Moment::from_iso(&format!("{}{:04}-{month:02}", if year < 0 { "-" } else { "" }, year.abs()))?;
        Moment::at(month.first(), precision)
    };
    (start..start + 12).filter_map(moment).filter(move |moment| (first..=last).contains(&moment.first()))
}

/// The instants from the left edge to the right one.
struct Axis {
    first: i64,
    span: i64,
}

impl Axis {
    fn around(steps: &[Step<'_>]) -> Option<Self> {
        let known = || steps.iter().flat_map(moments).flatten();
        let (first, after) = (known().map(Moment::first).min()?, known().map(Moment::last).max()? + 1);
        // The margins give open ends room to show. A lone date must not fill the line, or it would pass for a period.
        let is_lone = known().min() == known().max();
        let margin = if is_lone { (after - first) * 12 } else { (after - first) / 8 + 1 };
        Some(Self { first: first - margin, span: after - first + 2 * margin })
    }

    fn percent(&self, instant: i64) -> f64 {
        100.0 * (instant - self.first) as f64 / self.span as f64
    }

    /// Round times, so few and so far from the edges that their labels fit a telephone.
    fn ticks(&self) -> Vec<Moment> {
        const STEPS: [(Precision, &[i64]); 6] = [
            (Precision::Millisecond, &[1, 5, 20, 100, 500]),
            (Precision::Second, &[1, 2, 5, 10, 20, 30]),
            (Precision::Minute, &[1, 2, 5, 10, 20, 30, 60, 120, 180, 360, 720]),
            (Precision::Day, &[1, 2, 4, 7, 14]),
            (Precision::Month, &[1, 2, 3, 6]),
            (Precision::Year, &[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000]),
        ];
        let fitting = |(precision, count): (Precision, i64)| {
            let unit = match precision {
                Precision::Year => 365 * DAY,
                Precision::Month => 30 * DAY,
                finer => finer.grain(),
            };
            // The share of the width, in per cent, that a label needs.
            let needed = [14, 20, 26, 38, 38, 45, 54][precision as usize];
            let edge = self.span * needed / 200;
            (count * unit * 100 >= self.span * needed)
                .then(|| multiples(precision, count, self.first + edge, self.first + self.span - edge).collect())
        };
        let mut steps =
            STEPS.iter().flat_map(|&(precision, counts)| counts.iter().map(move |&count| (precision, count)));
        let round: Vec<Moment> = steps.find_map(fitting).unwrap_or_default();
        let finest = match self.span {
            span if span > 4 * DAY => Precision::Day,
            span if span > 4 * MINUTE => Precision::Minute,
            _ => Precision::Second,
        };
        if round.is_empty() { Moment::at(self.first + self.span / 2, finest).into_iter().collect() } else { round }
    }
}

fn stroke(class: &str, from: f64, to: f64) -> String {
    format!("<line class=\"{class}\" x1=\"{from:.2}%\" x2=\"{to:.2}%\" y1=\"7\" y2=\"7\"></line>")
}

fn bar(step: &Step<'_>, axis: Option<&Axis>) -> String {
    let Some(axis) = axis else { return stroke("undated", 0.0, 100.0) };
    let known = |start: Moment, end: Moment| stroke("known", axis.percent(start.first()), axis.percent(end.last() + 1));
    match moments(step) {
        [Some(start), Some(end)] => known(start, end),
        [Some(start), None] => stroke("open", axis.percent(start.first()), 100.0) + &known(start, start),
        [None, Some(end)] => stroke("open", 0.0, axis.percent(end.last())) + &known(end, end),
        [None, None] => stroke("undated", 0.0, 100.0),
    }
}

/// HTML, or nothing if the query asks for no order in time.
pub fn of(query: &Query, finding: &Finding<'_>) -> Option<String> {
    if !is_ordered(query) {
        return None;
    }
    let axis = Axis::around(&finding.steps);
    let (mut grid, mut scale) = (String::new(), String::new());
    for (x, tick) in
        axis.iter().flat_map(|axis| axis.ticks().into_iter().map(|tick| (axis.percent(tick.first()), tick)))
    {
        grid += &format!("<line class=\"tick\" x1=\"{x:.2}%\" x2=\"{x:.2}%\" y1=\"0\" y2=\"14\"></line>");
        scale += &format!("<text x=\"{x:.2}%\" y=\"12\">{tick}</text>");
    }
    let row = |step: &Step<'_>| {
        let is_undated = moments(step) == [None; 2];
        format!(
            "<li><span>{} {} {}</span> <b>{}{}</b><svg aria-hidden=\"true\">{grid}{}</svg></li>",
            name(&step.from.label),
            if step.inverse { '←' } else { '→' },
            name(&step.to.label),
            text(&when(step.occurrences.first())),
            if is_undated { ": it fits any time" } else { "" },
            bar(step, axis.as_ref())
        )
    };
    let rows: String = finding.steps.iter().map(row).collect();
    Some(format!("<div class=\"timeline\"><ol>{rows}</ol><svg aria-hidden=\"true\">{scale}</svg></div>"))
}
