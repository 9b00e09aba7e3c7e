//! What a caller names as an input.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::format::Format;

/// A file, a folder or a stream of RDF. Compression, archives, encoding and format are found from the content.
///
/// ```
/// use rhodb::{Format, Input};
///
/// let file = Input::path("dump.nt.gz");
/// let piped = Input::reader("standard input", std::io::stdin()).format(Format::NQuads);
/// ```
pub struct Input {
    pub(super) origin: Origin,
    pub(super) format: Option<Format>,
}

pub(super) enum Origin {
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
