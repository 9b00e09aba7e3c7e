//! The flags of the commands that write and administer a database.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use rhodb::{Format, WriteOptions};

use super::Reading;
use super::values::size;

#[derive(Args)]
pub struct MaintenanceArgs {
    /// The database's folder
    #[arg(value_name = "DB")]
    pub path: PathBuf,
    /// The memory for the whole process. What does not fit goes to disk
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = size)]
    memory: usize,
    /// How many threads parse [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl MaintenanceArgs {
    pub fn options(&self) -> WriteOptions {
        self.threads.into_iter().fold(WriteOptions::new().memory(self.memory), WriteOptions::threads)
    }
}

#[derive(Args)]
pub struct InputArgs {
    #[command(flatten)]
    pub target: MaintenanceArgs,
    /// nt, nq, ttl, trig, n3, rdfxml or jsonld [default: found from the content]
    #[arg(long, value_name = "FORMAT")]
    pub input_format: Option<Format>,
    /// The source of statements that name no graph
    #[arg(long, value_name = "IRI")]
    pub source: Option<String>,
    /// What relative IRIs are resolved against [default: each file's URL]
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// Refuse invalid IRIs and language tags, and do not repair or keep them
    #[arg(long)]
    strict: bool,
    /// Report and skip a faulty statement, and do not fail
    #[arg(long)]
    skip_invalid: bool,
}

impl InputArgs {
    pub fn options(&self) -> WriteOptions {
        let options = self.target.options().strict(self.strict).skip_invalid(self.skip_invalid);
        self.base.iter().fold(options, WriteOptions::base)
    }
}

#[derive(Args)]
pub struct LoadArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// Files, folders, or - for standard input. They may be compressed, and in tar archives
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Treat this property like rdf:type
    #[arg(long, value_name = "IRI", help_heading = "When creating a database")]
    pub type_property: Vec<String>,
    /// Treat this property like rdfs:subClassOf
    #[arg(long, value_name = "IRI", help_heading = "When creating a database")]
    pub subclass_property: Vec<String>,
    /// Treat this property like rdfs:label
    #[arg(long, value_name = "IRI", help_heading = "When creating a database")]
    pub label_property: Vec<String>,
}

#[derive(Args)]
pub struct RemoveArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// Files, folders, or - for standard input. With none, all of --source goes, which may be "default"
    #[arg(value_name = "INPUT", required_unless_present = "source")]
    pub inputs: Vec<PathBuf>,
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
    /// nquads or trig; or ntriples or turtle, which leave out the sources
    #[arg(long, default_value = "nquads")]
    pub format: Format,
}
