//! A snapshot's export as tables.

use std::io::Write;

use crate::admin;
use crate::base::error::Result;
use crate::snapshot::Snapshot;

impl Snapshot {
    /// Writes the labels and types as a node table in CSV. With the edge table, which [`Snapshot::export`] writes for
    /// [`Format::Csv`](crate::Format::Csv), it loads as the same links, labels and types.
    ///
    /// ```
    /// use rhodb::{Database, Input, WriteOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let database = Database::open_or_create(folder.path())?;
    /// database.load([Input::rows("people", ["id", "name"], [["p1", "Ada"]])], &WriteOptions::new())?;
    /// let mut csv = Vec::new();
    /// database.snapshot()?.export_nodes(&mut csv)?;
    /// assert_eq!(csv, b"id,label,type\np1,Ada,\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn export_nodes(&self, writer: impl Write) -> Result<()> {
        admin::export_nodes(self.index(), writer)
    }
}
