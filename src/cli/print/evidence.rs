//! The times and values of links, briefly.

use std::io::{self, Write};

use super::escape::terminal;
use super::{counted, grouped};
use crate::base::text::{excerpt, fold_name};
use crate::base::value::{CURRENCY, sounds_like_money};
use crate::{Hop, LinkOccurrence, Occurrence, Query, Ranking, Value};

/// Of several numbers, a step shows one whose name has the earliest of these words.
const TELLING: [&str; 6] = ["amount", "weight", "dist", "combined", "value", "score"];

/// A number with commas between its thousands.
pub fn number(number: f64) -> String {
    let text = Value::Number(number.abs()).to_string();
    let (whole, rest) = text.split_at(text.find(['.', 'e']).unwrap_or(text.len()));
    format!("{}{}{rest}", if number < 0.0 { "-" } else { "" }, grouped(whole))
}

fn value(value: &Value) -> String {
    value.as_number().map_or_else(|| terminal(&excerpt(&value.to_string(), 60)).into_owned(), number)
}

/// As `during` would spell it. It is empty for an undated occurrence.
pub fn time(occurrence: &Occurrence) -> String {
    match (occurrence.start.as_deref(), occurrence.end.as_deref()) {
        (start, end) if start == end => start.unwrap_or_default().to_owned(),
        (start, end) => format!("{}..{}", start.unwrap_or_default(), end.unwrap_or_default()),
    }
}

/// The values that the query asks about, or else the most telling number.
fn telling_values(occurrence: &Occurrence, query: &Query) -> Vec<String> {
    let conditions: Vec<String> = query.conditions.iter().map(|condition| fold_name(condition)).collect();
    let is_asked = |name: &str| {
        let mut rests = conditions.iter().filter_map(|condition| condition.strip_prefix(&fold_name(name)));
        !name.eq_ignore_ascii_case(CURRENCY) && rests.any(|rest| rest.trim_start().starts_with(['=', '!', '<', '>']))
    };
    let numbers = || occurrence.values.iter().filter(|(_, value)| value.as_number().is_some());
    let mut shown: Vec<_> = occurrence.values.iter().filter(|(name, _)| is_asked(name)).collect();
    if shown.iter().all(|(_, value)| value.as_number().is_none()) {
        let telling = TELLING.iter().find_map(|word| numbers().find(|(name, _)| name.to_lowercase().contains(word)));
        shown.extend(telling.or(numbers().next().filter(|_| numbers().count() == 1)));
    }
    shown
        .into_iter()
        .map(|(name, own)| format!("{} {}{}", terminal(name), value(own), unit(occurrence, name)))
        .collect()
}

/// What stands after the value of this name: its currency, if it is a sum of money.
fn unit(occurrence: &Occurrence, name: &str) -> String {
    let numbers = || occurrence.values.iter().filter(|(_, value)| value.as_number().is_some()).map(|(name, _)| name);
    let is_money = numbers().any(|own| fold_name(own) == fold_name(name))
        && (sounds_like_money(name) || !numbers().any(|own| sounds_like_money(own)));
    let currency = occurrence.values.iter().find(|(own, _)| is_money && own.eq_ignore_ascii_case(CURRENCY));
    currency.map(|(_, currency)| format!(" {}", value(currency))).unwrap_or_default()
}

/// What stands after the label of a link: its first occurrence, and how many more it has. It is empty if there is none.
pub fn note(count: u64, occurrences: &[Occurrence], query: &Query) -> String {
    let Some(first) = occurrences.first() else { return String::new() };
    let parts: Vec<String> =
        [time(first)].into_iter().chain(telling_values(first, query)).filter(|part| !part.is_empty()).collect();
    match (parts.join(", "), count) {
        (parts, 1) if parts.is_empty() => String::new(),
        (parts, _) if parts.is_empty() => format!(" ({})", counted(count, "time")),
        (parts, 1) => format!(" ({parts})"),
        (parts, _) => format!(" ({parts}; 1 of {})", grouped(count)),
    }
}

/// The same for a step. A weight comes from all occurrences together, so it takes the place of the first one's values.
pub fn step_note(step: &Hop, query: &Query) -> String {
    let Some((weight, by)) = step.weight.as_ref().zip(query.by.as_deref()) else {
        return note(step.occurrence_count, &step.occurrences, query);
    };
    let is_timed = step.occurrence_count == 1 || query.time_order.is_some() || query.max_gap.is_some();
    let time = step.occurrences.first().map(time).filter(|time| is_timed && !time.is_empty());
    let rest = match (&step.occurrences[..], query.ranking()) {
        ([only], _) => unit(only, by),
        (_, Ranking::Widest) => format!(", summed over {}", counted(step.occurrence_count, "row")),
        _ => format!(", the best of {}", counted(step.occurrence_count, "row")),
    };
    format!(" ({}{}{rest})", time.map(|time| time + "; ").unwrap_or_default(), value(weight))
}

/// The answer of `links`: a line for each occurrence, and one with its values and its origin.
pub fn list(listed: &[LinkOccurrence], first: usize, total: &str, out: &mut dyn Write) -> io::Result<()> {
    let width = listed.iter().map(|own| time(&own.occurrence).len()).max().unwrap_or(0).max("undated".len());
    for LinkOccurrence { subject_label, label, object_label, occurrence, .. } in listed {
        let time = Some(time(occurrence)).filter(|time| !time.is_empty()).unwrap_or("undated".into());
        writeln!(out, "{time:width$}  {} ─{}→ {}", terminal(subject_label), terminal(label), terminal(object_label))?;
        let values = occurrence.values.iter().map(|(name, own)| format!("{} {}", terminal(name), value(own)));
        let row = occurrence.row.map(|row| format!(", row {row}")).unwrap_or_default();
        let file = occurrence.file.as_deref().map(|file| format!("{}{row}", terminal(file)));
        let source = (occurrence.source != "default").then(|| format!("source {}", terminal(&occurrence.source)));
        let details: Vec<String> = values.chain(file).chain(source).collect();
        if !details.is_empty() {
            writeln!(out, "{:width$}  {}", "", details.join("; "))?;
        }
    }
    writeln!(out, "{} to {} of {total}.", grouped(first + 1), grouped(first + listed.len()))
}
