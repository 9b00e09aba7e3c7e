//! Hints, each with the command that would show more.

use std::borrow::Cow;
use std::path::Path;

use crate::{Hint, HintKind, Op, Query};

/// `relate` can be told to go this far, and is quick enough up to here. Beyond it, `connect` is the one to ask.
const FURTHEST_TO_RELATE: usize = 6;

/// A word that a shell reads back as it is.
fn quoted(word: &str) -> Cow<'_, str> {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-./:@+".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")).into() }
}

/// The filters of a query as flags.
fn filter_flags(query: &Query) -> String {
    let lists = [
        ("avoid", &query.avoid),
        ("only-property", &query.only_properties),
        ("exclude-property", &query.exclude_properties),
        ("only-class", &query.only_classes),
        ("exclude-class", &query.exclude_classes),
        ("scope", &query.scope),
    ];
    let flags =
        lists.iter().flat_map(|(flag, names)| names.iter().map(move |name| format!(" --{flag}={}", quoted(name))));
    flags.chain(query.max_degree.map(|most| format!(" --max-degree={most}"))).collect()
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
            let filters = if without_filters { String::new() } else { filter_flags(query) };
            let words = [&*database.to_string_lossy(), from, to].map(|word| quoted(word).into_owned());
            let end_of_flags =
                if words.iter().any(|word| word.trim_start_matches('\'').starts_with('-')) { " --" } else { "" };
            format!("{message}. To see how:\n  rhodb {command}{filters}{end_of_flags} {}", words.join(" "))
        }
        (HintKind::AllTie, _) => format!("{message}; try --ranking strength"),
        _ => message.into_owned(),
    }
}
