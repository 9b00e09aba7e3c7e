//! The handle that writes a database and hands out snapshots of it.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use oxrdf::Quad;

use crate::base::error::{Error, Result};
use crate::index::Index;
use crate::ingest::{self, Report, Transaction, WriteOptions};
use crate::input::Input;
use crate::snapshot::Snapshot;
use crate::store::{BlockCache, Folder};

const DEFAULT_CACHE_BYTES: usize = 448 << 20;

/// A database in a folder. Cloning it is cheap, and it can be shared between threads.
///
/// Any number of handles and processes may read while one writes. A write holds the lock only while it runs, and
/// happens whole or not at all.
///
/// ```
/// use rhodb::{Database, Input, WriteOptions};
///
/// # let folder = tempfile::tempdir()?;
/// let database = Database::open_or_create(folder.path().join("db"))?;
/// let turtle = "@prefix : <https://example.org/> . :ada :knows :bo , :cy .";
/// let report = database.load([Input::reader("friends.ttl", turtle.as_bytes())], &WriteOptions::new())?;
/// assert_eq!((report.added, report.entities), (2, 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Database {
    folder: Folder,
    may_create: bool,
    cache_bytes: usize,
    /// The latest snapshot, so that the next one shares its caches if nothing has changed.
    latest: Arc<Mutex<Option<Snapshot>>>,
}

/// Removals and insertions that happen together, in that order.
///
/// ```
/// use rhodb::oxrdf::{GraphName, NamedNode, Quad};
/// use rhodb::{Batch, Database, WriteOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let database = Database::open_or_create(folder.path())?;
/// let iri = |name: &str| NamedNode::new(format!("https://example.org/{name}"));
/// let before = Quad::new(iri("ada")?, iri("worksFor")?, iri("mill")?, GraphName::DefaultGraph);
/// let after = Quad::new(iri("ada")?, iri("worksFor")?, iri("bank")?, GraphName::DefaultGraph);
/// database.apply(Batch::new().insert([before.clone()]), &WriteOptions::new())?;
///
/// let report = database.apply(Batch::new().remove([before]).insert([after]), &WriteOptions::new())?;
/// assert_eq!((report.removed, report.added, report.statements), (1, 1, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Batch {
    removals: Vec<Quad>,
    insertions: Vec<Quad>,
}

impl Batch {
    /// A batch that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds statements to insert. Their blank nodes are new, and shared within the batch.
    pub fn insert(mut self, quads: impl IntoIterator<Item = Quad>) -> Self {
        self.insertions.extend(quads);
        self
    }

    /// Adds statements to remove. One with a blank node matches nothing.
    pub fn remove(mut self, quads: impl IntoIterator<Item = Quad>) -> Self {
        self.removals.extend(quads);
        self
    }
}

/// What [`Database::compact`] did.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Compaction {
    /// The size on disk before, without the search indexes.
    pub bytes_before: u64,
    /// The size after.
    pub bytes_after: u64,
}

impl Database {
    /// Opens an existing database. It changes nothing on disk, and works on read-only media.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let database = Self { may_create: false, ..Self::open_or_create(path)? };
        database.require_existing()?;
        Ok(database)
    }

    /// Opens a database, or a new or empty folder in which its first use creates one.
    /// If that first use is a load that fails, nothing is left behind.
    pub fn open_or_create(path: impl AsRef<Path>) -> Result<Self> {
        let folder = Folder::new(path.as_ref());
        folder.head()?;
        Ok(Self { folder, may_create: true, cache_bytes: DEFAULT_CACHE_BYTES, latest: Arc::default() })
    }

    /// Sets the memory that each snapshot may use for caches, and for building the search indexes. It is 448 MiB
    /// by default.
    #[must_use]
    pub fn with_cache(self, bytes: usize) -> Self {
        Self { cache_bytes: bytes.max(1 << 20), latest: Arc::default(), ..self }
    }

    /// The database's folder.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    fn require_existing(&self) -> Result<()> {
        self.folder.head()?.map(drop).ok_or_else(|| Error::NoDatabase(self.path().to_owned()))
    }

    fn latest(&self) -> MutexGuard<'_, Option<Snapshot>> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The latest committed state. It is cheap to call again and again while nothing changes.
    pub fn snapshot(&self) -> Result<Snapshot> {
        if self.may_create && self.folder.head()?.is_none() {
            self.write(&WriteOptions::new(), |_| Ok(()))?;
        }
        let mut latest = self.latest();
        if let Some(snapshot) = latest.take()
            && self.folder.is_current(snapshot.index().generation())?
        {
            return Ok(latest.insert(snapshot).clone());
        }
        let blocks = self.cache_bytes / 14;
        let index = Index::open(self.folder.open(&BlockCache::new(blocks))?, self.cache_bytes - blocks)?;
        Ok(latest.insert(Snapshot::new(index)).clone())
    }

    fn write(&self, options: &WriteOptions, change: impl FnOnce(&mut Transaction<'_>) -> Result<()>) -> Result<Report> {
        if !self.may_create {
            self.require_existing()?;
        }
        let mut transaction = Transaction::begin(&self.folder, options)?;
        change(&mut transaction)?;
        self.commit(transaction)
    }

    fn commit(&self, transaction: Transaction<'_>) -> Result<Report> {
        // The files of the old state can be deleted only if nobody holds it.
        self.latest().take();
        transaction.commit()
    }

    /// Adds the statements of all inputs. One that is there already changes nothing, but blank nodes are new each time.
    pub fn load(&self, inputs: impl IntoIterator<Item = impl Into<Input>>, options: &WriteOptions) -> Result<Report> {
        self.write(options, |transaction| transaction.apply_inputs(inputs.into_iter().map(Into::into).collect(), true))
    }

    /// Reads all inputs as [`Database::load`] would, and fails where that would, but touches no database. Of the
    /// report, `added`, `removed` and the totals of the database stay zero. Simplifying takes room in the system's
    /// temporary folder, and goes as it would for a new database.
    ///
    /// ```
    /// use rhodb::{Database, Input, WriteOptions};
    ///
    /// let table = Input::reader("roads.csv", "from,to,miles\nAsk,Elm,12\n".as_bytes());
    /// let report = Database::dry_run([table], &WriteOptions::new())?;
    /// assert_eq!(report.findings.tables[0].examples, [["Ask", "linked to", "Elm"]]);
    /// assert_eq!(report.findings.tables[0].values.len(), 1);
    /// # Ok::<(), rhodb::Error>(())
    /// ```
    pub fn dry_run(inputs: impl IntoIterator<Item = impl Into<Input>>, options: &WriteOptions) -> Result<Report> {
        ingest::dry_run(inputs.into_iter().map(Into::into).collect(), options)
    }

    /// Takes out the statements of all inputs, each from its own source only. Those with a blank node match nothing.
    pub fn remove(&self, inputs: impl IntoIterator<Item = impl Into<Input>>, options: &WriteOptions) -> Result<Report> {
        self.write(options, |transaction| transaction.apply_inputs(inputs.into_iter().map(Into::into).collect(), false))
    }

    /// Takes out every statement of one source: a graph name, or `default`.
    pub fn remove_source(&self, source: &str, options: &WriteOptions) -> Result<Report> {
        self.write(options, |transaction| transaction.remove_source(source))
    }

    /// Makes the changes of a [`Batch`].
    pub fn apply(&self, batch: Batch, options: &WriteOptions) -> Result<Report> {
        self.write(options, |transaction| {
            transaction.apply_quads(batch.removals, false)?;
            transaction.apply_quads(batch.insertions, true)
        })
    }

    /// Builds all indexes afresh from the statements. That eliminates every dangling tree, drops what removals have
    /// left, and leaves each column family in one sorted run.
    pub fn compact(&self, options: &WriteOptions) -> Result<Compaction> {
        self.require_existing()?;
        let transaction = Transaction::begin_afresh(&self.folder, options)?;
        let bytes_before = transaction.bytes_before();
        self.commit(transaction)?;
        Ok(Compaction { bytes_before, bytes_after: self.folder.open(&BlockCache::new(1 << 20))?.bytes() })
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Database").field(&self.path()).finish()
    }
}
