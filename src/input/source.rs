//! What a caller names as an input.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::format::Format;

/// A file, a folder or a stream of RDF or of tables, or a caller's own rows. Compression, archives, encoding and
/// format are found from the content.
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
    Rows { name: String, header: Vec<String>, rows: OwnRows },
}

/// The cells of each row, or why there are no more.
pub(super) type OwnRows = Box<dyn Iterator<Item = Result<Vec<String>, String>> + Send>;

impl Input {
    /// A file, or all the RDF files in a folder and below it. If there are none, it is the folder's tables.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self { origin: Origin::Path(path.as_ref().to_owned()), format: None }
    }

    /// A stream. Messages call it `name`, and an extension in the name is a hint to its format.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self { origin: Origin::Reader { name: name.into(), reader: Box::new(reader) }, format: None }
    }

    /// A table that the caller has. Its columns are recognised like a file's, and [`TableOptions`](crate::TableOptions)
    /// apply to it. An empty cell is a missing value. With an empty `header`, the rows are read like those of a sheet.
    ///
    /// The rows are taken as the write goes on, on another thread. Messages give a row's number, from 1, as its line.
    ///
    /// ```
    /// use rhodb::{Database, Input, WriteOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let database = Database::open_or_create(folder.path())?;
    /// let rows = [["Ada", "works for", "Mill"], ["Bo", "owns", "Mill"]];
    /// let table = Input::rows("staff", ["source", "relation", "target"], rows);
    /// assert_eq!(database.load([table], &WriteOptions::new())?.links, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rows<R: IntoIterator<Item: Into<String>> + 'static>(
        name: impl Into<String>,
        header: impl IntoIterator<Item: Into<String>>,
        rows: impl IntoIterator<Item = R, IntoIter: Send + 'static>,
    ) -> Self {
        Self::try_rows(name, header, rows.into_iter().map(Ok::<R, std::convert::Infallible>))
    }

    /// Like [`Input::rows`], for a source that can fail. Its first error fails the write, which then changes nothing.
    ///
    /// ```
    /// use rhodb::{Database, Input, WriteOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let database = Database::open_or_create(folder.path())?;
    /// let table = Input::try_rows("feed", ["from", "to"], [Ok(["Ada", "Bo"]), Err("the feed broke off")]);
    /// let error = database.load([table], &WriteOptions::new()).unwrap_err();
    /// assert_eq!(error.to_string(), "feed, line 2: the feed broke off");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_rows<R: IntoIterator<Item: Into<String>>, E: fmt::Display>(
        name: impl Into<String>,
        header: impl IntoIterator<Item: Into<String>>,
        rows: impl IntoIterator<Item = Result<R, E>, IntoIter: Send + 'static>,
    ) -> Self {
        let rows = rows.into_iter().map(|row| match row {
            Ok(cells) => Ok(cells.into_iter().map(Into::into).collect()),
            Err(error) => Err(error.to_string()),
        });
        let header = header.into_iter().map(Into::into).collect();
        Self { origin: Origin::Rows { name: name.into(), header, rows: Box::new(rows) }, format: None }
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
            Origin::Reader { name, .. } | Origin::Rows { name, .. } => f.debug_tuple("Input").field(name).finish(),
        }
    }
}
