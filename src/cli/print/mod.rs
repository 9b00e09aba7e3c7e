//! The output formats. Whatever comes from the data passes through [`escape`] on its way out.

mod chain;
pub mod escape;
pub mod evidence;
mod explain;
pub mod hints;
pub mod schema;
pub mod stats;
pub mod subgraph;
pub mod table;
pub mod text;
mod tree;

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

pub use crate::base::text::name_of;

/// One line of JSON.
pub fn json(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", escape::json(&serde_json::to_string(value)?))
}

/// What `write` writes, as a string.
pub fn captured(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut text = Vec::new();
    // Writing to a vector cannot fail.
    let _ = write(&mut text);
    String::from_utf8_lossy(&text).into_owned()
}

/// A whole number with commas between its thousands.
pub fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let comma = |at: usize| (at > 0 && (digits.len() - at).is_multiple_of(3)).then_some(',');
    digits.char_indices().flat_map(|(at, digit)| comma(at).into_iter().chain([digit])).collect()
}

/// A number with a noun in the singular or the plural.
pub fn counted(number: impl Display, noun: &str) -> String {
    match (grouped(number), noun.strip_suffix('y')) {
        (one, _) if one == "1" => format!("1 {noun}"),
        (many, Some(stem)) => format!("{many} {stem}ies"),
        (many, None) => format!("{many} {noun}{}", if noun.ends_with(['s', 'x']) { "es" } else { "s" }),
    }
}

pub fn bytes(bytes: u64) -> String {
    indicatif::HumanBytes(bytes).to_string()
}

/// A score with four significant digits.
pub fn score(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        ..1e-4 => format!("{value:.3e}"),
        // A likelihood must not be rounded up to certainty.
        0.99995..1.0 => format!("{value:.*}", 1 + (-(1.0 - value.abs()).log10()).ceil() as usize),
        size => format!("{value:.*}", (3.0 - size.log10().floor()).max(0.0) as usize),
    }
}

/// A JSON value as a flag would give it.
pub fn text_of(value: &serde_json::Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
