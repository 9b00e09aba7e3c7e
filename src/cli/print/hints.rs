//! Hints, each with the command that would show more.

use std::borrow::Cow;
use std::path::Path;

use super::text_of;
use crate::{Answer, Cutoff, Hint, HintKind, Op, Query};

/// `relate` can be told to go this far, and is quick enough up to here. Beyond it, `connect` is the one to ask.
const FURTHEST_TO_RELATE: usize = 6;

/// A word that a shell reads back as it is.
fn quoted(word: &str) -> Cow<'_, str> {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-./:@+".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")).into() }
}

/// The filters of `query` that `op` takes, each as its flag and its value.
fn filter_flags(query: &Query, op: Op) -> Vec<(&'static str, String)> {
    let mut flags = Vec::new();
    for (field, value) in query.given_fields() {
        if let Some(flag) =
            field.usage.flag.as_ref().filter(|_| field.is_filter() && field.usage.operations.contains(&op))
        {
            let values = value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice);
            flags.extend(values.iter().map(|value| (flag.name.as_str(), text_of(value))));
        }
    }
    flags
}

/// The same advice for those who ask in JSON fields, such as an assistant or a Python program.
pub fn advice_in_fields(hint: &Hint) -> String {
    let message = super::escape::terminal(&hint.message);
    match hint.kind {
        HintKind::Apart { steps, .. } if steps > FURTHEST_TO_RELATE => format!("{message}; connect shows how"),
        HintKind::Apart { steps, .. } => format!("{message}; try max_length={steps}, or connect"),
        HintKind::AllTie => format!("{message}; try ranking=\"strength\""),
        _ => message.into_owned(),
    }
}

pub fn advice(hint: &Hint, query: &Query, database: &Path) -> String {
    let message = super::escape::terminal(&hint.message);
    match (&hint.kind, query.from.first().zip(query.to.first())) {
        (&HintKind::Apart { steps, without_filters, .. }, Some((from, to))) => {
            let command = match query.op {
                _ if steps > FURTHEST_TO_RELATE => "connect".to_owned(),
                Op::Patterns => format!("patterns --max-length={steps}"),
                _ => format!("relate --max-length={steps}"),
            };
            // A hint that keeps the filters comes only where the query has none that `connect` lacks.
            let kept = if without_filters { Vec::new() } else { filter_flags(query, Op::Connect) };
            let filters: String = kept.iter().map(|(flag, value)| format!(" --{flag}={}", quoted(value))).collect();
            let words = [&*database.to_string_lossy(), from, to].map(|word| quoted(word).into_owned());
            let end_of_flags =
                if words.iter().any(|word| word.trim_start_matches('\'').starts_with('-')) { " --" } else { "" };
            format!("{message}. To see how:\n  rhodb {command}{filters}{end_of_flags} {}", words.join(" "))
        }
        (HintKind::Emptied { fields, .. }, _) => {
            let flags: Vec<String> = fields.iter().map(|field| format!("--{}", field.replace('_', "-"))).collect();
            format!("there are results without {}", flags.join(" and "))
        }
        (HintKind::AllTie, _) => format!("{message}; try --ranking strength"),
        _ => message.into_owned(),
    }
}

/// Why an answer is not exact, unless it is a list of completions, which is expected to be partial. `limits` are what the
/// asker calls those on time, memory and matches.
pub fn why_not_exact(query: &Query, answer: &Answer, limits: [&str; 3]) -> Option<String> {
    let [time, memory, matches] = limits;
    Some(match answer.cutoff? {
        Cutoff::Matches if query.op == Op::Find => return None,
        Cutoff::Time => format!("gave up at the time limit, with the best so far; raise {time} or narrow the query"),
        Cutoff::Memory => {
            format!("gave up at the memory limit, with the best so far; raise {memory} or narrow the query")
        }
        Cutoff::TwoPhase => "the two-phase ranking is approximate".into(),
        Cutoff::Matches => {
            format!("a term matches too many entities, so only the most important were used; see {matches}")
        }
        Cutoff::Overflow => "the number is too large to hold".into(),
        Cutoff::Cancelled => "the query was stopped".into(),
    })
}
