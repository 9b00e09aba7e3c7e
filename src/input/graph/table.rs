//! The nodes or the edges of a graph, kept as rows until all their columns are known.
//!
//! The last edge of a file may bring a new attribute, and a table's header comes first. So the rows wait, and beyond a
//! small size they do so in an unnamed file.

use std::io::{self, Seek};
use std::path::Path;

use foldhash::HashMap;
use tempfile::SpooledTempFile;

use crate::base::error::{During, Result};
use crate::input::limits::{MAX_COLUMNS, MAX_ROW_BYTES, PIECE_BYTES};
use crate::input::table::Row;

/// The names and values of a node's or an edge's attributes. A name may come several times.
pub type Attributes = Vec<(String, String)>;

/// The attribute of a node that gets a column for each of its values, since each is a type of its own.
pub const TYPE: &str = "type";

pub struct Table<'a> {
    /// The columns for the key or the ends, and then the attributes in the order in which they were first seen.
    pub header: Vec<String>,
    pub is_empty: bool,
    /// How many columns come before the attributes.
    own: usize,
    columns: HashMap<String, Vec<usize>>,
    rows: csv::Writer<SpooledTempFile>,
    folder: &'a Path,
}

impl<'a> Table<'a> {
    pub fn new(own: &[&str], folder: &'a Path) -> Self {
        let file = tempfile::spooled_tempfile_in(PIECE_BYTES, folder);
        let rows = csv::WriterBuilder::new().flexible(true).from_writer(file);
        let header = own.iter().map(|&name| name.to_owned()).collect();
        Self { header, is_empty: true, own: own.len(), columns: HashMap::default(), rows, folder }
    }

    /// The first column of an attribute.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.get(name)?.first().copied()
    }

    fn add_column(&mut self, name: &str) -> Result<usize, String> {
        let at = self.header.len();
        if at == MAX_COLUMNS {
            return Err(format!("this graph has more than the limit of {MAX_COLUMNS} different attributes"));
        }
        let is_taken = self.header[..self.own].iter().any(|own| own.eq_ignore_ascii_case(name));
        self.header.push(if is_taken { format!("{name} attribute") } else { name.to_owned() });
        self.columns.entry(name.to_owned()).or_default().push(at);
        Ok(at)
    }

    /// Adds attributes to the first cells of a row. Several values of one are joined with `;`, like a list in any table.
    pub fn arrange(&mut self, mut cells: Vec<String>, attributes: Attributes) -> Result<Vec<String>, String> {
        if attributes.iter().map(|(name, value)| name.len() + value.len()).sum::<usize>() > MAX_ROW_BYTES {
            return Err(too_large());
        }
        let mut types = 0;
        for (name, value) in attributes.into_iter().filter(|(_, value)| !value.trim().is_empty()) {
            let is_type = self.own == 1 && name == TYPE;
            let known = self.columns.get(&name).and_then(|all| all.get(if is_type { types } else { 0 })).copied();
            let at = known.map_or_else(|| self.add_column(&name), Ok)?;
            types += usize::from(is_type);
            cells.resize(cells.len().max(at + 1), String::new());
            if !cells[at].is_empty() {
                cells[at].push(';');
            }
            cells[at].push_str(&value);
        }
        Ok(cells)
    }

    pub fn push(&mut self, line: u64, cells: &[String]) -> Result<()> {
        self.is_empty = false;
        let written = self.rows.write_field(line.to_string()).and_then(|()| self.rows.write_record(cells));
        written.map_err(io::Error::from).during("write a temporary file in", self.folder)
    }

    /// The header, and the rows ready to be read.
    pub fn finish(self) -> Result<(Vec<String>, Rows<'a>)> {
        let file = self.rows.into_inner().map_err(csv::IntoInnerError::into_error);
        Ok((self.header, Rows { file: file.during("write a temporary file in", self.folder)?, folder: self.folder }))
    }
}

pub fn too_large() -> String {
    "the attributes of this node or edge are larger than the limit of 16 MiB".to_owned()
}

pub struct Rows<'a> {
    file: SpooledTempFile,
    folder: &'a Path,
}

impl Rows<'_> {
    /// Goes through the rows from the start.
    pub fn iter(&mut self) -> Result<impl Iterator<Item = Result<Row>>> {
        let folder = self.folder;
        self.file.rewind().during("read a temporary file in", folder)?;
        let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(&mut self.file);
        Ok(reader.into_records().map(move |record| {
            let record = record.map_err(io::Error::from).during("read a temporary file in", folder)?;
            let line = record.get(0).and_then(|line| line.parse().ok()).unwrap_or_default();
            Ok(Row { line, cells: record.iter().skip(1).map(str::to_owned).collect() })
        }))
    }
}
