//! From bytes to statements: files, archives, compression, encodings, formats and blemishes.
//!
//! One thread opens the documents and cuts them into pieces at statement boundaries. Workers parse the pieces into
//! [`Block`]s, which the caller receives in the order of the input. So neither the result nor the first error
//! depends on the number of threads.

mod block;
mod encoding;
mod files;
mod format;
mod jsonld;
mod lines;
mod pipeline;
mod turtle;
mod turtle_scan;
mod xml;
mod xml_prepare;

use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use self::block::{Block, BlockBuilder, Findings, LiteralForm, Object, Occurrences};
pub use self::format::Format;
pub use self::pipeline::{Reading, read};
use crate::error::{Error, InputError};

/// How deeply brackets or elements may nest.
const MAX_NESTING: usize = 512;
const MAX_LITERAL_BYTES: usize = 64 << 20;
/// The most text that one line of N-Triples, or one sentence of Turtle, may take.
const MAX_STATEMENT_BYTES: usize = 128 << 20;
/// How much text one worker parses at a time.
const PIECE_BYTES: usize = 512 << 10;

/// A file, a folder or a stream of RDF. Compression, archives, encoding and format are found from the content.
///
/// ```
/// use rhodb::{Format, Input};
///
/// let file = Input::path("dump.nt.gz");
/// let piped = Input::reader("standard input", std::io::stdin()).format(Format::NQuads);
/// ```
pub struct Input {
    origin: Origin,
    format: Option<Format>,
}

enum Origin {
    Path(PathBuf),
    Reader { name: String, reader: Box<dyn Read + Send> },
}

impl Input {
    /// A file, or all the RDF files in a folder and below it.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self { origin: Origin::Path(path.as_ref().to_owned()), format: None }
    }

    /// A stream. Messages call it `name`, and an extension in the name is a hint to its format.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self { origin: Origin::Reader { name: name.into(), reader: Box::new(reader) }, format: None }
    }

    /// States the format, so that it is not guessed.
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self::path(path)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.origin {
            Origin::Path(path) => f.debug_tuple("Input").field(path).finish(),
            Origin::Reader { name, .. } => f.debug_tuple("Input").field(name).finish(),
        }
    }
}

/// One RDF document, and how to treat its faults.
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
    fn fault(&self, line: Option<u64>, cause: impl fmt::Display) -> InputError {
        fault(&self.name, line, cause)
    }

    /// A failure to read on. `line` is how far the text has been read.
    fn unreadable(&self, line: u64, error: io::Error) -> Error {
        unreadable(&self.name, Some(line), error)
    }
}

fn fault(file: &str, line: Option<u64>, cause: impl fmt::Display) -> InputError {
    InputError { file: file.to_owned(), line, cause: crate::text::excerpt(&cause.to_string(), 400) }
}

fn unreadable(file: &str, line: Option<u64>, error: io::Error) -> Error {
    if let Some(encoding::Undecodable { line, encoding }) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
        return fault(file, Some(*line), format!("these bytes are not valid {encoding}")).into();
    }
    match error.kind() {
        io::ErrorKind::UnexpectedEof => fault(file, line, format!("the file is truncated ({error})")),
        _ if error.raw_os_error().is_some() => fault(file, None, error),
        _ => fault(file, line, format!("the file is truncated or damaged ({error})")),
    }
    .into()
}

const NOT_UTF8: &str = "these bytes are not valid UTF-8; convert the file, for example with iconv";

fn count_lines(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

/// Appends up to `more` bytes to `buffer`, whose first byte is on `line`. Returns whether the text has ended.
fn fill(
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

fn too_long(document: &Document, line: u64) -> Error {
    document.fault(Some(line), "this statement is longer than the limit of 128 MiB, or a quote is not closed").into()
}

fn too_deep() -> String {
    format!("this is nested more deeply than the limit of {MAX_NESTING} levels")
}
