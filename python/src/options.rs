//! The keywords of a write, which arrive as JSON.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rhodb::{Error, TableOptions, WriteOptions};
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Keywords {
    memory_mb: Option<u32>,
    threads: Option<usize>,
    source: Option<String>,
    base: Option<String>,
    strict: bool,
    skip_invalid: bool,
    contexts: BTreeMap<String, PathBuf>,
    type_properties: Vec<String>,
    subclass_properties: Vec<String>,
    label_properties: Vec<String>,
    from_column: Option<String>,
    to_column: Option<String>,
    relation_column: Option<String>,
    relation: Option<String>,
    id_column: Option<String>,
    label_column: Option<String>,
    type_column: Option<String>,
    link_columns: Vec<String>,
    no_header: bool,
    delimiter: Option<char>,
    sheet: Option<String>,
    tables: bool,
}

impl Keywords {
    fn table_options(&self) -> TableOptions {
        let mut options = TableOptions::new().no_header(self.no_header).beside_rdf(self.tables);
        options = self.from_column.iter().fold(options, TableOptions::from_column);
        options = self.to_column.iter().fold(options, TableOptions::to_column);
        options = self.relation_column.iter().fold(options, TableOptions::relation_column);
        options = self.relation.iter().fold(options, TableOptions::relation);
        options = self.id_column.iter().fold(options, TableOptions::id_column);
        options = self.label_column.iter().fold(options, TableOptions::label_column);
        options = self.type_column.iter().fold(options, TableOptions::type_column);
        options = self.link_columns.iter().fold(options, TableOptions::link_column);
        options = self.delimiter.into_iter().fold(options, TableOptions::delimiter);
        self.sheet.iter().fold(options, TableOptions::sheet)
    }
}

pub fn from_json(json: &str) -> rhodb::Result<WriteOptions> {
    let given: Keywords =
        serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(json)).map_err(|error| {
            // A line and column would point into JSON that the user never saw.
            let message = error.to_string();
            Error::InvalidOption(format!(
                "invalid keyword: {}",
                message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0)
            ))
        })?;
    let mut options =
        WriteOptions::new().strict(given.strict).skip_invalid(given.skip_invalid).tables(given.table_options());
    options =
        given.memory_mb.into_iter().fold(options, |options, mebibytes| options.memory((mebibytes as usize) << 20));
    options = given.threads.into_iter().fold(options, WriteOptions::threads);
    options = given.source.into_iter().fold(options, WriteOptions::source);
    options = given.base.into_iter().fold(options, WriteOptions::base);
    options = given.contexts.into_iter().fold(options, |options, (url, file)| options.context(url, file));
    options = given.type_properties.into_iter().fold(options, WriteOptions::type_property);
    options = given.subclass_properties.into_iter().fold(options, WriteOptions::subclass_property);
    Ok(given.label_properties.into_iter().fold(options, WriteOptions::label_property))
}
