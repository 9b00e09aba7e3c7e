//! The Parquet files of a folder as one table, in the way that Spark, Hive, Dask and DuckDB lay it out.
//!
//! The parts are in the table's folder, or in `key=value` folders below it. Names that start with `_` are the writer's
//! own records, or work that it has not committed. A table with a log is refused, since only the log knows which of its
//! files and rows still count.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Opener;
use super::waiting::Waiting;
use crate::base::error::Result;
use crate::input::document::fault;
use crate::input::format::{self, Promise};
use crate::input::table::{Part, Verdict};

/// How the names start that writers keep beside a table, and that nobody would miss.
const RECORDS: [&str; 6] = ["_SUCCESS", "_metadata", "_common_metadata", "_temporary", "_started_", "_committed_"];

const DELTA: &str = "a Delta table, whose log says which rows still count; write those to plain Parquet, as with \
                     polars.read_delta(folder).write_parquet(file)";
const ICEBERG: &str = "an Iceberg table, whose log says which rows still count; write those to plain Parquet, as with \
                       DuckDB's COPY (FROM iceberg_scan(folder)) TO 'file.parquet'";
const HUDI: &str = "a Hudi table, whose log says which rows still count; write those to plain Parquet with Spark";

/// The folders that have the log of a table in them, each with what it is.
#[derive(Default)]
pub struct Logs(BTreeMap<String, &'static str>);

impl Logs {
    /// Returns whether a file that was found under this name is part of a log.
    pub fn note(&mut self, name: &str) -> bool {
        let delta = name.split_once("/_delta_log/").map(|(folder, _)| (folder, DELTA));
        let iceberg = name.rsplit_once("/metadata/").filter(|(_, file)| file.ends_with(".metadata.json"));
        let log = delta.or(iceberg.map(|(folder, _)| (folder, ICEBERG)));
        log.map(|(folder, kind)| self.0.insert(folder.to_owned(), kind)).is_some()
    }

    /// The table with a log that a file is part of. The user may have named only a folder inside it.
    fn table_of(&self, file: &Waiting, folder: &str) -> Option<(String, &'static str)> {
        let mut above = Path::new(&file.place.name).ancestors().filter_map(Path::to_str);
        let noted = above.find_map(|folder| Some((folder.to_owned(), *self.0.get(folder)?)));
        let has = |name: &str| file.place.file.is_some() && Path::new(folder).join(name).exists();
        let beside = [("_delta_log", DELTA), (".hoodie", HUDI)].into_iter().find(|(name, _)| has(name));
        noted.or(beside.map(|(_, kind)| (folder.to_owned(), kind)))
    }
}

/// Hive gives its parts no extension.
fn is_parquet(file: &Waiting) -> bool {
    let mut head = Vec::new();
    let read = File::open(&file.path).and_then(|file| file.take(32).read_to_end(&mut head));
    read.is_ok() && format::is_parquet(&head)
}

impl Opener<'_> {
    /// Reads the Parquet files among these, and returns the others.
    pub(super) fn open_datasets(&mut self, files: Vec<Waiting>) -> Result<Vec<Waiting>> {
        let is_record = |file: &Waiting| file.place.steps().any(|step| RECORDS.iter().any(|own| step.starts_with(own)));
        let (parts, mut others): (Vec<_>, Vec<_>) = files.into_iter().partition(is_parquet);
        if !parts.is_empty() {
            others.retain(|file| {
                !(is_record(file) && (file.place.found == Some(Promise::Text) || is_named_parquet(file)))
            });
        }

        let (mut tables, mut refused) = (BTreeMap::<&str, Vec<&Waiting>>::new(), BTreeMap::new());
        for file in parts.iter().filter(|file| !is_record(file)) {
            let (folder, _) = Part::partitions(&file.place.name);
            if let Some((folder, kind)) = self.logs.table_of(file, folder) {
                refused.insert(folder, (kind, &file.place));
            } else if file.place.steps().any(|step| step.starts_with('_') && !step.contains('=')) {
                self.findings.ignored_files.note(|| file.place.name.clone());
            } else {
                tables.entry(folder).or_default().push(file);
            }
        }
        for (folder, (kind, place)) in refused {
            self.note(place, Verdict::misfit(fault(&folder, None, format!("this is {kind}"))))?;
        }
        for files in tables.into_values() {
            let parts = files.iter().map(|Waiting { place, path, .. }| Part {
                name: &place.name,
                path,
                is_counted: place.file.is_some(),
            });
            let verdict = self.tables.submit_parquet(&self.document(&files[0].place), &parts.collect::<Vec<_>>())?;
            // Each part counts as a file that was read.
            self.documents += if verdict.is_read { files.len() as u64 - 1 } else { 0 };
            self.note(&files[0].place, verdict)?;
        }
        Ok(others)
    }
}

/// A part that was never committed may still be empty.
fn is_named_parquet(file: &Waiting) -> bool {
    format::extension(&file.place.name) == "parquet"
}
