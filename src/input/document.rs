//! A document that is being read, and how its faults are worded.

use std::fmt;
use std::io::{self, Read};

use super::limits::MAX_NESTING;
use super::text::encoding::Undecodable;
use super::text::line_count::count_lines;
use crate::base::error::{Error, InputError};

pub const HTML: &str = "this is an HTML page, not RDF or a table; the download may have failed";

/// One document of RDF or one table, and how to treat its faults.
#[derive(Clone)]
pub struct Document {
    pub name: String,
    /// Counts from 1 over the life of the database, and scopes the document's blank nodes.
    pub number: u64,
    pub base: Option<oxiri::Iri<String>>,
    pub strict: bool,
    pub skip_invalid: bool,
}

impl Document {
    pub(super) fn fault(&self, line: Option<u64>, cause: impl fmt::Display) -> InputError {
        fault(&self.name, line, cause)
    }

    /// A failure to read on. `line` is how far the text has been read.
    pub(super) fn unreadable(&self, line: u64, error: io::Error) -> Error {
        unreadable(&self.name, Some(line), error)
    }
}

pub fn fault(file: &str, line: Option<u64>, cause: impl fmt::Display) -> InputError {
    InputError { file: file.to_owned(), line, cause: crate::base::text::excerpt(&cause.to_string(), 400) }
}

/// Why a reader will not go on, although its file may be sound.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

impl Refusal {
    pub fn because(cause: String) -> io::Error {
        io::Error::other(Self(cause))
    }
}

pub fn unreadable(file: &str, line: Option<u64>, error: io::Error) -> Error {
    if let Some(Refusal(cause)) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
        return fault(file, None, cause).into();
    }
    if let Some(Undecodable { line, encoding }) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
        return fault(file, Some(*line), format!("these bytes are not valid {encoding}")).into();
    }
    match error.kind() {
        io::ErrorKind::UnexpectedEof => fault(file, line, format!("the file is truncated ({error})")),
        _ if error.raw_os_error().is_some() => fault(file, None, error),
        _ => fault(file, line, format!("the file is truncated or damaged ({error})")),
    }
    .into()
}

pub const NOT_UTF8: &str = "these bytes are not valid UTF-8; convert the file, for example with iconv";

/// Appends up to `more` bytes to `buffer`, whose first byte is on `line`. Returns whether the text has ended.
pub fn fill(
    document: &Document,
    reader: &mut dyn Read,
    buffer: &mut Vec<u8>,
    more: usize,
    line: u64,
) -> Result<bool, Error> {
    match reader.take(more as u64).read_to_end(buffer) {
        Ok(read) => Ok(read < more),
        Err(error) => Err(document.unreadable(line + count_lines(buffer), error)),
    }
}

pub fn too_long(document: &Document, line: u64) -> Error {
    document.fault(Some(line), "this statement is longer than the limit of 128 MiB, or a quote is not closed").into()
}

pub fn too_deep() -> String {
    format!("this is nested more deeply than the limit of {MAX_NESTING} levels")
}
