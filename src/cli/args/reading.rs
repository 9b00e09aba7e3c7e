//! The flags of every command that reads a database.

use std::path::PathBuf;

use clap::Args;

use super::values::size;
use crate::cli::failure::Outcome;
use crate::{Database, Snapshot};

/// A database to read.
#[derive(Args)]
pub struct Reading {
    /// The database's folder
    #[arg(value_name = "DB")]
    pub path: PathBuf,
    /// The preferred language of labels [default: en]
    #[arg(long, value_name = "TAG", help_heading = "Output")]
    pub lang: Option<String>,
    /// Memory for caches [default: 448M]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    cache: Option<usize>,
}

impl Reading {
    pub fn open(&self) -> Outcome<Database> {
        let database = Database::open(&self.path)?;
        Ok(self.cache.into_iter().fold(database, Database::with_cache))
    }

    pub fn snapshot(&self) -> Outcome<Snapshot> {
        Ok(latest(&self.open()?, self.lang.as_deref())?)
    }
}

pub fn latest(database: &Database, language: Option<&str>) -> crate::Result<Snapshot> {
    let snapshot = database.snapshot()?;
    Ok(language.map(|language| snapshot.with_language(language)).unwrap_or(snapshot))
}
