//! The one error type of the library.

use std::fmt::{self, Write};
use std::io;
use std::path::{Path, PathBuf};

use crate::base::entity::Entity;

/// The result of every fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. A failed write has changed nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Nothing has been loaded at this path.
    #[error("there is no database at {}; load data to create one", .0.display())]
    NoDatabase(PathBuf),
    /// The path holds something else, which was left untouched.
    #[error("{} is not a rhodb database; name a database, or a new or empty folder to create one", .0.display())]
    NotADatabase(PathBuf),
    /// A later release wrote the database.
    #[error("{} has format version {found}, and this release reads up to {supported}; upgrade rhodb", path.display())]
    #[non_exhaustive]
    NewerFormat {
        /// The database's folder.
        path: PathBuf,
        /// The version of the database.
        found: u32,
        /// The latest version that this release reads.
        supported: u32,
    },
    /// Another thread or process is writing.
    #[error("{} is in use by another writer; try again when it has finished", .0.display())]
    InUse(PathBuf),
    /// Stored bytes are not what was written.
    #[error("the database is damaged: {0}; restore it from a backup")]
    Damaged(String),
    /// The operating system or RocksDB refused an operation.
    #[error("cannot {action}: {source}")]
    #[non_exhaustive]
    Io {
        /// What was being done.
        action: String,
        /// What the system said.
        source: io::Error,
    },
    /// An input could not be read as RDF or as a table.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Nothing goes by a name in the query.
    #[error("no {role} goes by the name \"{name}\"{}", listed("; did you mean:", near))]
    #[non_exhaustive]
    UnknownName {
        /// What the name should have named.
        role: NameRole,
        /// The name as given.
        name: String,
        /// The nearest matches, best first.
        near: Vec<Entity>,
    },
    /// Several things go by a name in the query.
    #[error("\"{name}\" names more than one {role}{}", choices(candidates))]
    #[non_exhaustive]
    AmbiguousName {
        /// What the name should have named.
        role: NameRole,
        /// The name as given.
        name: String,
        /// The best-connected things of that name.
        candidates: Vec<Entity>,
    },
    /// The query is malformed, or contradicts itself.
    #[error("{0}")]
    InvalidQuery(String),
    /// An option of a write is out of range, or does not fit the database.
    #[error("{0}")]
    InvalidOption(String),
    /// A [`Cancel`](crate::Cancel) handle stopped the work.
    #[error("cancelled; nothing has changed")]
    Cancelled,
}

impl Error {
    /// A stable name for the kind of error, as used in JSON answers.
    pub fn code(&self) -> &'static str {
        match self {
            Self::NoDatabase(_) => "no_database",
            Self::NotADatabase(_) => "not_a_database",
            Self::NewerFormat { .. } => "newer_format",
            Self::InUse(_) => "in_use",
            Self::Damaged(_) => "damaged",
            Self::Io { .. } => "io",
            Self::Input(_) => "invalid_input",
            Self::UnknownName { role: NameRole::Entity, .. } => "unknown_entity",
            Self::UnknownName { role: NameRole::Class, .. } => "unknown_class",
            Self::UnknownName { role: NameRole::Property, .. } => "unknown_property",
            Self::UnknownName { role: NameRole::ClassOrProperty, .. } => "unknown_name",
            Self::UnknownName { role: NameRole::Source, .. } => "unknown_source",
            Self::AmbiguousName { .. } => "ambiguous_name",
            Self::InvalidQuery(_) => "invalid_query",
            Self::InvalidOption(_) => "invalid_option",
            Self::Cancelled => "cancelled",
        }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::InvalidQuery(message.into())
    }

    pub(crate) fn io(action: impl Into<String>, source: io::Error) -> Self {
        Self::Io { action: action.into(), source }
    }
}

fn choices(candidates: &[Entity]) -> String {
    let handle = if candidates.iter().any(|entity| entity.key.is_some()) { "key or IRI" } else { "IRI" };
    listed(&format!("; use the {handle} of the one you mean:"), candidates)
}

fn listed(heading: &str, entities: &[Entity]) -> String {
    let mut text = String::from(if entities.is_empty() { "" } else { heading });
    for entity in entities {
        let _ = write!(text, "\n  {entity}");
    }
    text
}

/// Says which file operation an [`io::Error`] came from.
pub(crate) trait During<T> {
    fn during(self, verb: &str, path: &Path) -> Result<T>;
}

impl<T> During<T> for io::Result<T> {
    fn during(self, verb: &str, path: &Path) -> Result<T> {
        self.map_err(|source| Error::io(format!("{verb} {}", path.display()), source))
    }
}

/// What a name in a query stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameRole {
    /// The subject of a statement, or the object of a link.
    Entity,
    /// A class.
    Class,
    /// A property.
    Property,
    /// Either of the two, as in a `context` map.
    ClassOrProperty,
    /// A graph name, or `default`.
    Source,
}

impl fmt::Display for NameRole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Entity => "entity",
            Self::Class => "class",
            Self::Property => "property",
            Self::ClassOrProperty => "class or property",
            Self::Source => "source",
        })
    }
}

/// A fault in an input, and its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}{}: {cause}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct InputError {
    /// The file, followed by the member if it is an archive, or by the sheet if it is a workbook.
    pub file: String,
    /// The line, counted from 1, if the fault has one.
    pub line: Option<u64>,
    /// What is wrong.
    pub cause: String,
}
