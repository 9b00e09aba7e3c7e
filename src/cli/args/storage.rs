//! The flags of the commands that write and administer a database.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::Reading;
use super::values::size;
use crate::{Format, TableOptions, WriteOptions};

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
    /// nt, nq, ttl, trig, n3, rdfxml, jsonld, csv, tsv or sif [default: found from the content]
    #[arg(long, value_name = "FORMAT")]
    pub input_format: Option<Format>,
    /// The source of statements that name no graph
    #[arg(long, value_name = "IRI")]
    pub source: Option<String>,
    /// What relative IRIs are resolved against, and the keys of tables follow [default: each file's URL, and
    /// urn:rhodb:id: for keys]
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// The file that stands for a JSON-LD context, which is never fetched. Repeatable
    #[arg(long, value_name = "URL=FILE", value_parser = context)]
    context: Vec<(String, PathBuf)>,
    /// Refuse invalid IRIs and language tags, and do not repair or keep them. Refuse rows with an empty end
    #[arg(long)]
    strict: bool,
    /// Report and skip a faulty statement, and do not fail
    #[arg(long)]
    skip_invalid: bool,
    /// Read the inputs, show how tables are understood, and write nothing
    #[arg(long, requires = "inputs")]
    pub dry_run: bool,
    /// Store what the data means: lists and OWL restrictions become links, SKOS-XL labels become labels, owl:sameAs
    /// merges entities, and reification and Wikibase's statement nodes are dropped
    #[arg(long, help_heading = "What to keep")]
    pub simplify: bool,
    /// Keep only the texts in these languages, such as en,de. Texts without a language and those tagged mul always stay
    #[arg(long, value_name = "TAGS", value_delimiter = ',', help_heading = "What to keep")]
    pub languages: Vec<String>,
    /// Leave out the statements with this property, or with any in a namespace that ends in / # : or _. Repeatable
    #[arg(long, value_name = "IRI", help_heading = "What to keep")]
    pub skip_property: Vec<String>,
    #[command(flatten)]
    table: TableArgs,
}

#[derive(Args)]
struct TableArgs {
    /// The column in which links start, by its name or its number from 1
    #[arg(long, value_name = "COLUMN", help_heading = "Tables")]
    from_column: Option<String>,
    /// The column in which links end
    #[arg(long, value_name = "COLUMN", help_heading = "Tables")]
    to_column: Option<String>,
    /// The column that has each link's relation
    #[arg(long, value_name = "COLUMN", help_heading = "Tables")]
    relation_column: Option<String>,
    /// The column that has each entity's key
    #[arg(long, value_name = "COLUMN", help_heading = "Tables")]
    id_column: Option<String>,
    /// The column that has each entity's label
    #[arg(long, value_name = "COLUMN", help_heading = "Tables")]
    label_column: Option<String>,
    /// The column that has each entity's type
    #[arg(long, value_name = "COLUMN", help_heading = "Tables")]
    type_column: Option<String>,
    /// A column whose cells are the keys of other entities. Each gives a link named after the column. Repeatable
    #[arg(long, value_name = "COLUMN", help_heading = "Tables")]
    link_column: Vec<String>,
    /// The relation of every link in an edge table
    #[arg(long, value_name = "NAME", conflicts_with = "relation_column", help_heading = "Tables")]
    relation: Option<String>,
    /// The first row is data
    #[arg(long, help_heading = "Tables")]
    no_header: bool,
    /// The character between cells, or "tab" or "space" [default: found from the content]
    #[arg(long, value_name = "CHARACTER", value_parser = delimiter, help_heading = "Tables")]
    delimiter: Option<char>,
    /// Read only this sheet of a workbook, by its name or number
    #[arg(long, value_name = "SHEET", help_heading = "Tables")]
    sheet: Option<String>,
    /// Also read the tables of a folder or archive that holds RDF
    #[arg(long, help_heading = "Tables")]
    tables: bool,
}

/// A URL may have an `=` of its own, so the file starts after the last one.
fn context(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts = text.rsplit_once('=').filter(|(url, file)| !url.is_empty() && !file.is_empty());
    parts.map(|(url, file)| (url.to_owned(), file.into())).ok_or("give the context's URL, then = and a file")
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "give one character, or \"tab\" or \"space\""),
    }
}

impl TableArgs {
    fn options(&self) -> TableOptions {
        let mut options = TableOptions::new().no_header(self.no_header).beside_rdf(self.tables);
        options = self.from_column.iter().fold(options, TableOptions::from_column);
        options = self.to_column.iter().fold(options, TableOptions::to_column);
        options = self.relation_column.iter().fold(options, TableOptions::relation_column);
        options = self.id_column.iter().fold(options, TableOptions::id_column);
        options = self.label_column.iter().fold(options, TableOptions::label_column);
        options = self.type_column.iter().fold(options, TableOptions::type_column);
        options = self.link_column.iter().fold(options, TableOptions::link_column);
        options = self.relation.iter().fold(options, TableOptions::relation);
        options = self.sheet.iter().fold(options, TableOptions::sheet);
        self.delimiter.into_iter().fold(options, TableOptions::delimiter)
    }
}

impl InputArgs {
    pub fn options(&self) -> WriteOptions {
        let options = self.target.options().strict(self.strict).skip_invalid(self.skip_invalid);
        let options = self.languages.iter().fold(options.simplify(self.simplify), WriteOptions::language);
        let options = self.skip_property.iter().fold(options, WriteOptions::skip_property);
        let options = self.context.iter().fold(options, |options, (url, file)| options.context(url, file));
        self.base.iter().fold(options.tables(self.table.options()), WriteOptions::base)
    }
}

#[derive(Args)]
pub struct LoadArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// RDF or tables: files, folders, or - for standard input. They may be compressed, and in tar or zip archives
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
    /// nquads or trig; or ntriples or turtle, which leave out the sources; or csv, for the links as a table
    #[arg(long, default_value = "nquads")]
    pub format: Format,
    /// With --format csv, write the labels and types and not the links
    #[arg(long)]
    pub nodes: bool,
}
