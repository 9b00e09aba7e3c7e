//! The flags of the commands that write and administer a database.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::reading::Reading;
use super::values::size;
use super::writing::{Creating, Parsing, Working};
use crate::{Format, TableOptions, WriteOptions};

#[derive(Args)]
pub struct MaintenanceArgs {
    /// The database's folder
    #[arg(value_name = "DB")]
    pub path: PathBuf,
    #[command(flatten)]
    pub working: Working,
}

#[derive(Args)]
pub struct InputArgs {
    #[command(flatten)]
    pub target: MaintenanceArgs,
    /// nt, nq, ttl, trig, n3, rdfxml, jsonld, csv, tsv, sif, graphml, gexf, gml, pajek, mtx, node-link or edgelist
    /// [default: found from the content]
    #[arg(long, value_name = "FORMAT")]
    pub input_format: Option<Format>,
    /// Read the inputs, show how tables are understood and what a removal would take, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub parsing: Parsing,
    #[command(flatten)]
    pub tables: TableOptions,
}

impl InputArgs {
    pub fn options(&self) -> WriteOptions {
        self.parsing.apply(self.target.working.options()).tables(self.tables.clone())
    }
}

#[derive(Args)]
pub struct LoadArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// RDF or tables: files, folders, or - for standard input. They may be compressed, and in tar or zip archives
    #[arg(value_name = "INPUT", required = true, help_heading = None::<&str>)]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub creating: Creating,
}

#[derive(Args)]
pub struct RemoveArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// Files, folders, or - for standard input. With none, all of --source goes, which may be "default"
    #[arg(value_name = "INPUT", required_unless_present = "source", help_heading = None::<&str>)]
    pub inputs: Vec<PathBuf>,
    /// Take out only the occurrences that equal a row. A link then goes with its last one
    #[arg(long, requires = "inputs", help_heading = None::<&str>)]
    pub occurrences: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum StatsFormat {
    Text,
    Json,
}

#[derive(Args)]
pub struct StatsArgs {
    #[command(flatten)]
    pub reading: Reading,
    /// How to print them
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: StatsFormat,
}

impl StatsArgs {
    pub fn wants_json(&self) -> bool {
        self.format == StatsFormat::Json
    }
}

#[derive(Args)]
pub struct IndexArgs {
    /// The database's folder
    #[arg(value_name = "DB")]
    pub path: PathBuf,
    /// The memory for the whole process. What does not fit goes to disk
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = size)]
    pub memory: usize,
}

#[derive(Args)]
pub struct BackupArgs {
    /// The database's folder
    #[arg(value_name = "DB")]
    pub path: PathBuf,
    /// A new or empty folder for the copy
    pub folder: PathBuf,
}

#[derive(Args)]
pub struct ExportArgs {
    /// The database's folder
    #[arg(value_name = "DB")]
    pub path: PathBuf,
    /// nquads or trig; or ntriples or turtle, which leave out the sources; or csv, for the links as a table
    #[arg(long, default_value = "nquads")]
    pub format: Format,
    /// With --format csv, write the labels and types and not the links
    #[arg(long)]
    pub nodes: bool,
    /// Add the times and values of links, as rows in CSV, or else as RDF 1.2 annotations for load --simplify
    #[arg(long, conflicts_with = "nodes")]
    pub occurrences: bool,
}
