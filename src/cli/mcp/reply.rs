//! What a tool returns: short text for the model, and the same as JSON, both within a size.

use rmcp::model::{CallToolResult, ContentBlock};
use serde::Serialize;
use serde_json::Value;

use crate::cli::failure::{error_json, problem_json};
use crate::cli::hosted::{answer_text, why_not_exact};
use crate::cli::print::name_of;
use crate::{Answer, Error, Query};

/// Where a reply is too large for all that, no label or text in it stays longer than this many bytes.
const CLIPPED_BYTES: usize = 200;

pub struct Reply {
    text: String,
    json: Value,
    is_error: bool,
}

impl Reply {
    pub fn new(text: String, json: &impl Serialize) -> Self {
        // Only a count beyond 64 bits fails to convert, and through its text it becomes a float.
        let through_text = |_| serde_json::from_str(&serde_json::to_string(json)?);
        Self { text, json: serde_json::to_value(json).or_else(through_text).unwrap_or_default(), is_error: false }
    }

    pub fn of_error(error: &Error) -> Self {
        Self { text: error.to_string(), json: error_json(error), is_error: true }
    }

    pub fn problem(code: &str, message: &str) -> Self {
        Self { text: message.to_owned(), json: problem_json(code, message), is_error: true }
    }

    /// Leaves out as many of the last results as it takes to fit, and says so. The first one always stays.
    pub fn of_answer(query: &Query, answer: &Answer, most_bytes: usize) -> Self {
        let whole = Self::of_whole(query, answer);
        if whole.bytes() <= most_bytes || answer.results.len() <= 1 {
            return whole;
        }
        let with_first = |kept: usize| {
            let (mut shorter, left_out) = (answer.clone(), answer.results.len() - kept);
            shorter.results.truncate(kept);
            shorter.warnings.push(format!("left out the last {left_out} of the results, to keep the reply short"));
            Self::of_whole(query, &shorter)
        };
        let counts = Vec::from_iter(2..answer.results.len());
        with_first(1 + counts.partition_point(|&kept| with_first(kept).bytes() <= most_bytes))
    }

    fn of_whole(query: &Query, answer: &Answer) -> Self {
        let mut text = answer_text(query, answer);
        if let Some(cutoff) = why_not_exact(query, answer).and(answer.cutoff) {
            text += &format!("warning: not exact ({}); these are the best that were found\n", name_of(&cutoff));
        }
        text.extend(answer.warnings.iter().map(|warning| format!("warning: {warning}\n")));
        Self::new(text, answer)
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + self.json.to_string().len()
    }

    /// The last resort, for one huge result or error: long texts are cut short, and if that is not enough it is refused.
    pub fn within(mut self, most_bytes: usize) -> CallToolResult {
        if self.bytes() > most_bytes {
            clip_all(&mut self.json);
            clip(&mut self.text, most_bytes / 4);
            self.text += "\nwarning: long texts were cut short, to keep the reply short";
        }
        if self.bytes() > most_bytes {
            self = Self::problem("too_large", "even one result is too large for a reply; ask a narrower question");
        }
        let content = vec![ContentBlock::text(self.text.trim_end())];
        let mut result = if self.is_error { CallToolResult::error(content) } else { CallToolResult::success(content) };
        result.structured_content = Some(self.json);
        result
    }
}

fn clip(text: &mut String, most_bytes: usize) {
    if text.len() > most_bytes {
        text.truncate(text.floor_char_boundary(most_bytes));
        text.push('…');
    }
}

fn clip_all(json: &mut Value) {
    match json {
        Value::String(text) => clip(text, CLIPPED_BYTES),
        Value::Array(items) => items.iter_mut().for_each(clip_all),
        Value::Object(fields) => fields.values_mut().for_each(clip_all),
        _ => {}
    }
}
