//! What a caller can say about tables, where their headers do not say it.
//!
//! Each field of [`TableOptions`] is also a flag of the command line, with its comment as help, and a keyword of Python.

use super::value_options::ValueOptions;

/// How to read the tables of one write. By default everything follows from the tables themselves.
///
/// A column is given by its name, or by its number counted from 1. A name applies to the tables that have such a
/// column, and the write fails if none has.
///
/// ```
/// use rhodb::{Database, Input, TableOptions, WriteOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let database = Database::open_or_create(folder.path())?;
/// let payments = Input::reader("payments.csv", "payer,payee\nAda,Bo\n".as_bytes());
/// let tables = TableOptions::new().from_column("payer").to_column("payee").relation("paid");
/// assert_eq!(database.load([payments], &WriteOptions::new().tables(tables))?.links, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args, serde::Deserialize), serde(default))]
#[cfg_attr(feature = "cli", command(about = None, long_about = None, next_help_heading = "Tables"))]
#[must_use]
pub struct TableOptions {
    /// The column in which links start, by its name or its number from 1
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) from_column: Option<String>,
    /// The column in which links end
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) to_column: Option<String>,
    /// The column that has each link's relation
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) relation_column: Option<String>,
    /// The column that has each entity's key
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) id_column: Option<String>,
    /// The column that has each entity's label
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) label_column: Option<String>,
    /// The column that has each entity's type
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) type_column: Option<String>,
    /// A column whose cells are the keys of other entities. Each gives a link named after the column. Repeatable
    #[cfg_attr(feature = "cli", arg(long = "link-column", value_name = "COLUMN"))]
    pub(super) link_columns: Vec<String>,
    /// The relation of every link in an edge table
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", conflicts_with = "relation_column"))]
    pub(super) relation: Option<String>,
    /// A name that keeps the keys of these tables apart from equal keys in others, as Neo4j's ID spaces do
    #[cfg_attr(feature = "cli", arg(long, value_name = "SPACE"))]
    pub(super) id_space: Option<String>,
    /// The ID space of the keys at which links start [default: that of --id-space]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SPACE"))]
    pub(super) from_space: Option<String>,
    /// The ID space of the keys at which links end [default: that of --id-space]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SPACE"))]
    pub(super) to_space: Option<String>,
    /// A text that stands for an empty cell, such as NA. Repeatable
    #[cfg_attr(feature = "cli", arg(long, value_name = "TEXT"))]
    pub(super) missing: Vec<String>,
    /// The first row is data
    #[cfg_attr(feature = "cli", arg(long))]
    pub(super) no_header: bool,
    /// The character between cells, or "tab" or "space" [default: found from the content]
    #[cfg_attr(feature = "cli", arg(long, value_name = "CHARACTER", value_parser = delimiter))]
    pub(super) delimiter: Option<char>,
    /// Read only this sheet of a workbook, by its name or number
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHEET"))]
    pub(super) sheet: Option<String>,
    /// Also read the tables of a folder or archive that holds RDF
    #[cfg_attr(feature = "cli", arg(id = "tables", long), serde(rename = "tables"))]
    pub(super) beside_rdf: bool,
    #[cfg_attr(feature = "cli", command(flatten), serde(flatten))]
    pub(super) values: ValueOptions,
}

impl TableOptions {
    /// Leaves everything to the tables.
    pub fn new() -> Self {
        Self::default()
    }

    /// The column in which links start.
    pub fn from_column(mut self, column: impl Into<String>) -> Self {
        self.from_column = Some(column.into());
        self
    }

    /// The column in which links end.
    pub fn to_column(mut self, column: impl Into<String>) -> Self {
        self.to_column = Some(column.into());
        self
    }

    /// The column that has each link's relation.
    pub fn relation_column(mut self, column: impl Into<String>) -> Self {
        self.relation_column = Some(column.into());
        self
    }

    /// The relation of every link in an edge table.
    pub fn relation(mut self, name: impl Into<String>) -> Self {
        self.relation = Some(name.into());
        self
    }

    /// The column that has each entity's key. It makes the table a node table.
    pub fn id_column(mut self, column: impl Into<String>) -> Self {
        self.id_column = Some(column.into());
        self
    }

    /// The column of a node table that has the labels.
    pub fn label_column(mut self, column: impl Into<String>) -> Self {
        self.label_column = Some(column.into());
        self
    }

    /// The column of a node table that has the types.
    pub fn type_column(mut self, column: impl Into<String>) -> Self {
        self.type_column = Some(column.into());
        self
    }

    /// Adds a column of a node table whose cells are keys. Each gives a link that is named after the column.
    pub fn link_column(mut self, column: impl Into<String>) -> Self {
        self.link_columns.push(column.into());
        self
    }

    /// Keeps the keys of these tables apart from equal keys in other spaces, or in none.
    pub fn id_space(mut self, space: impl Into<String>) -> Self {
        self.id_space = Some(space.into());
        self
    }

    /// The ID space of the keys at which links start. By default it is that of [`TableOptions::id_space`].
    pub fn from_space(mut self, space: impl Into<String>) -> Self {
        self.from_space = Some(space.into());
        self
    }

    /// The ID space of the keys at which links end, also in a link column. It has the same default.
    pub fn to_space(mut self, space: impl Into<String>) -> Self {
        self.to_space = Some(space.into());
        self
    }

    /// Adds a text that stands for an empty cell, such as `NA`. Case counts.
    pub fn missing(mut self, text: impl Into<String>) -> Self {
        self.missing.push(text.into());
        self
    }

    /// Says that the first row is data.
    pub fn no_header(mut self, no_header: bool) -> Self {
        self.no_header = no_header;
        self
    }

    /// The ASCII character between cells. A space stands for any run of spaces and tabs.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// Reads only this sheet of a workbook, by its name or number.
    pub fn sheet(mut self, sheet: impl Into<String>) -> Self {
        self.sheet = Some(sheet.into());
        self
    }

    /// Also reads the tables of a folder or an archive that holds RDF, where they are otherwise passed over.
    pub fn beside_rdf(mut self, read: bool) -> Self {
        self.beside_rdf = read;
        self
    }

    /// The column that has each row's time.
    pub fn time_column(mut self, column: impl Into<String>) -> Self {
        self.values.time_column = Some(column.into());
        self
    }

    /// The column in which each row's period starts.
    pub fn start_column(mut self, column: impl Into<String>) -> Self {
        self.values.start_column = Some(column.into());
        self
    }

    /// The column in which each row's period ends.
    pub fn end_column(mut self, column: impl Into<String>) -> Self {
        self.values.end_column = Some(column.into());
        self
    }

    /// Adds a column of an edge table to leave out.
    pub fn skip_column(mut self, column: impl Into<String>) -> Self {
        self.values.skip_columns.push(column.into());
        self
    }

    /// Keeps only the links of edge tables, with no times or values.
    pub fn links_only(mut self, links_only: bool) -> Self {
        self.values.links_only = links_only;
        self
    }

    /// The order of day, month and year in a date such as 03/04/15: `dmy`, `mdy` or `ymd`.
    pub fn date_order(mut self, order: impl Into<String>) -> Self {
        self.values.date_order = Some(order.into());
        self
    }

    /// What the numbers in a column of times are: `steps`, `spreadsheet`, `years`, `yyyymmdd`, or the `days`, `seconds`,
    /// `milliseconds`, `microseconds` or `nanoseconds` since 1970.
    pub fn time_unit(mut self, unit: impl Into<String>) -> Self {
        self.values.time_unit = Some(unit.into());
        self
    }

    /// The zone of clock times that name none, such as `Europe/Berlin` or `+05:30`. By default it is UTC.
    pub fn zone(mut self, zone: impl Into<String>) -> Self {
        self.values.zone = Some(zone.into());
        self
    }

    /// The decimal mark of numbers: `point` or `comma`.
    pub fn decimal(mut self, mark: impl Into<String>) -> Self {
        self.values.decimal = Some(mark.into());
        self
    }

    /// Every column that the options give.
    pub(super) fn columns(&self) -> impl Iterator<Item = &String> {
        self.role_columns().chain(self.values.columns().map(|(given, _)| given))
    }

    /// The columns that the options give for ends, relations, keys, labels and types.
    pub(super) fn role_columns(&self) -> impl Iterator<Item = &String> {
        let single = [
            &self.from_column,
            &self.to_column,
            &self.relation_column,
            &self.id_column,
            &self.label_column,
            &self.type_column,
        ];
        single.into_iter().flatten().chain(&self.link_columns)
    }

    /// The error says what is wrong with the options.
    pub(crate) fn validate(&self) -> Result<(), String> {
        if self.relation.is_some() && self.relation_column.is_some() {
            return Err("give a relation or a relation column, and not both".into());
        }
        if self.columns().chain(&self.relation).any(|name| name.trim().is_empty()) {
            return Err("the name of a column or a relation cannot be empty".into());
        }
        if [&self.id_space, &self.from_space, &self.to_space].into_iter().flatten().any(|name| name.trim().is_empty()) {
            return Err("the name of an ID space cannot be empty".into());
        }
        match self.delimiter {
            Some(odd) if !odd.is_ascii() || matches!(odd, '"' | '\n' | '\r') => {
                Err(format!("the delimiter must be an ASCII character, and no quote or line break; it is {odd:?}"))
            }
            _ => self.values.validate(),
        }
    }
}

#[cfg(feature = "cli")]
fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "give one character, or \"tab\" or \"space\""),
    }
}
