//! The keywords of a write, which arrive as JSON.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rhodb::cli::hosted::Asked;
use rhodb::{Cancel, Error, TableOptions, WriteOptions};
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Keywords {
    memory_mb: Option<u32>,
    threads: Option<usize>,
    source: Option<String>,
    base: Option<String>,
    strict: bool,
    skip_invalid: bool,
    simplify: bool,
    languages: Vec<String>,
    skip_properties: Vec<String>,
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

    pub fn from_json(json: &str) -> rhodb::Result<Self> {
        serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(json)).map_err(|error| {
            // A line and column would point into JSON that the user never saw.
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0);
            Error::InvalidOption(format!("invalid keyword: {cause}"))
        })
    }

    pub fn options(&self, cancel: &Cancel) -> WriteOptions {
        let mut options = WriteOptions::new().cancel(cancel).tables(self.table_options());
        options = options.strict(self.strict).skip_invalid(self.skip_invalid).simplify(self.simplify);
        options = self.memory_mb.iter().fold(options, |options, &mebibytes| options.memory((mebibytes as usize) << 20));
        options = self.threads.into_iter().fold(options, WriteOptions::threads);
        options = self.source.iter().fold(options, WriteOptions::source);
        options = self.base.iter().fold(options, WriteOptions::base);
        options = self.languages.iter().fold(options, WriteOptions::language);
        options = self.skip_properties.iter().fold(options, WriteOptions::skip_property);
        options = self.contexts.iter().fold(options, |options, (url, file)| options.context(url, file));
        options = self.type_properties.iter().fold(options, WriteOptions::type_property);
        options = self.subclass_properties.iter().fold(options, WriteOptions::subclass_property);
        self.label_properties.iter().fold(options, WriteOptions::label_property)
    }

    /// Adds what the keywords ask for to what the method did.
    pub fn asked(&self, by_method: Asked) -> Asked {
        let (languages, skipped_properties) = (!self.languages.is_empty(), !self.skip_properties.is_empty());
        Asked { simplify: self.simplify, languages, skipped_properties, ..by_method }
    }
}
