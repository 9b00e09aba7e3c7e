//! The options of a write. Each field is a flag of the command line, with its comment as help, and a keyword of Python.
//!
//! [`TableOptions`] has those about tables in the same way.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::{Args, Command};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

use super::values::size;
use crate::cli::account::Asked;
use crate::{Error, Result, TableOptions, WriteOptions};

#[derive(Args, Default, Deserialize)]
#[serde(default)]
pub struct Working {
    /// The memory for the whole process. What does not fit goes to disk [default: 2G]
    #[arg(id = "memory_mb", long = "memory", value_name = "SIZE", value_parser = size)]
    #[serde(rename = "memory_mb", deserialize_with = "mebibytes")]
    memory: Option<usize>,
    /// How many threads parse [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

fn mebibytes<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<usize>, D::Error> {
    u32::deserialize(deserializer).map(|mebibytes| Some((mebibytes as usize) << 20))
}

impl Working {
    pub fn options(&self) -> WriteOptions {
        let options = self.memory.into_iter().fold(WriteOptions::new(), WriteOptions::memory);
        self.threads.into_iter().fold(options, WriteOptions::threads)
    }
}

#[derive(Args, Default, Deserialize)]
#[serde(default)]
pub struct Parsing {
    /// The source of statements that name no graph
    #[arg(long, value_name = "IRI")]
    pub source: Option<String>,
    /// What relative IRIs are resolved against, and the keys of tables follow [default: each file's URL, and
    /// urn:rhodb:id: for keys]
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// The file that stands for a JSON-LD context, which is never fetched. Repeatable
    #[arg(long = "context", value_name = "URL=FILE", value_parser = context)]
    #[serde(deserialize_with = "pairs")]
    contexts: Vec<(String, PathBuf)>,
    /// Refuse invalid IRIs and language tags, and do not repair or keep them. Refuse rows with an empty end
    #[arg(long)]
    strict: bool,
    /// Report and skip a faulty statement, and do not fail
    #[arg(long)]
    skip_invalid: bool,
    /// Store what the data means: lists and OWL restrictions become links, SKOS-XL labels become labels, owl:sameAs
    /// merges entities, and what reification and Wikibase's statement nodes say of a link becomes its occurrences
    #[arg(long, help_heading = "What to keep")]
    pub simplify: bool,
    /// Keep only the texts in these languages, such as en,de. Texts without a language and those tagged mul always stay
    #[arg(long, value_name = "TAGS", value_delimiter = ',', help_heading = "What to keep")]
    pub languages: Vec<String>,
    /// Leave out the statements with this property, or with any in a namespace that ends in / # : or _. Repeatable
    #[arg(long = "skip-property", value_name = "IRI", help_heading = "What to keep")]
    pub skip_properties: Vec<String>,
}

/// A URL may have an `=` of its own, so the file starts after the last one.
fn context(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts = text.rsplit_once('=').filter(|(url, file)| !url.is_empty() && !file.is_empty());
    parts.map(|(url, file)| (url.to_owned(), file.into())).ok_or("give the context's URL, then = and a file")
}

fn pairs<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<(String, PathBuf)>, D::Error> {
    BTreeMap::deserialize(deserializer).map(Vec::from_iter)
}

impl Parsing {
    pub fn apply(&self, mut options: WriteOptions) -> WriteOptions {
        options = options.strict(self.strict).skip_invalid(self.skip_invalid).simplify(self.simplify);
        options = self.source.iter().fold(options, WriteOptions::source);
        options = self.base.iter().fold(options, WriteOptions::base);
        options = self.languages.iter().fold(options, WriteOptions::language);
        options = self.skip_properties.iter().fold(options, WriteOptions::skip_property);
        self.contexts.iter().fold(options, |options, (url, file)| options.context(url, file))
    }

    /// What these options ask of a load.
    pub fn asked(&self) -> Asked {
        let (languages, skipped_properties) = (!self.languages.is_empty(), !self.skip_properties.is_empty());
        Asked { simplify: self.simplify, languages, skipped_properties, ..Asked::default() }
    }
}

#[derive(Args, Default, Deserialize)]
#[serde(default)]
pub struct Creating {
    /// Treat this property like rdf:type
    #[arg(long = "type-property", value_name = "IRI", help_heading = "When creating a database")]
    type_properties: Vec<String>,
    /// Treat this property like rdfs:subClassOf
    #[arg(long = "subclass-property", value_name = "IRI", help_heading = "When creating a database")]
    subclass_properties: Vec<String>,
    /// Treat this property like rdfs:label
    #[arg(long = "label-property", value_name = "IRI", help_heading = "When creating a database")]
    label_properties: Vec<String>,
}

impl Creating {
    pub fn apply(&self, mut options: WriteOptions) -> WriteOptions {
        options = self.type_properties.iter().fold(options, WriteOptions::type_property);
        options = self.subclass_properties.iter().fold(options, WriteOptions::subclass_property);
        self.label_properties.iter().fold(options, WriteOptions::label_property)
    }
}

/// Takes the keywords of one group of options out of `keywords`.
fn take<T: Args + DeserializeOwned>(keywords: &mut Map<String, Value>) -> Result<T> {
    let group = T::augment_args(Command::new("group"));
    let own = group.get_arguments().filter_map(|option| keywords.remove_entry(option.get_id().as_str()));
    serde_path_to_error::deserialize(Value::Object(own.collect())).map_err(|error| invalid(&error))
}

fn invalid(cause: &dyn std::fmt::Display) -> Error {
    Error::InvalidOption(format!("invalid keyword: {cause}"))
}

/// Reads the options of a write from Python's keywords, which arrive as a JSON object.
pub fn from_keywords(json: &str) -> Result<(WriteOptions, Asked)> {
    let keywords = &mut serde_json::from_str(json).map_err(|error| invalid(&error))?;
    let (working, parsing, creating) =
        (take::<Working>(keywords)?, take::<Parsing>(keywords)?, take::<Creating>(keywords)?);
    let options = creating.apply(parsing.apply(working.options())).tables(take::<TableOptions>(keywords)?);
    let known = TableOptions::augment_args(Creating::augment_args(Parsing::augment_args(Working::augment_args(
        Command::new("all"),
    ))));
    let known: Vec<&str> = known.get_arguments().map(|option| option.get_id().as_str()).collect();
    match keywords.keys().next() {
        Some(unknown) => Err(invalid(&format_args!("unknown field `{unknown}`, expected one of {}", known.join(", ")))),
        None => Ok((options, parsing.asked())),
    }
}
