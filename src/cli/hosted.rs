//! What the Python package shares with the command line, so that the two print alike.

pub use super::failure::error_json;
use super::print::{self, captured, text::Layout};
use crate::{Answer, Query, Report};

/// An answer as the command line prints it, with any hints after it.
pub fn answer_text(query: &Query, answer: &Answer) -> String {
    let text = captured(|out| print::text::answer(query, Layout::default(), answer, out));
    answer.hints.iter().fold(text, |text, hint| format!("{text}hint: {}\n", print::hints::advice_in_fields(hint)))
}

/// How the inputs of a write were read, and the warnings about them.
pub fn report_text(_report: &Report, _with_examples: bool) -> (String, Vec<String>) {
    Default::default()
}
