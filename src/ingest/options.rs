//! What a write is told.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::memory::Share;
use super::report::{Phase, Progress};
use crate::base::cancel::Cancel;
use crate::base::error::{Error, Result};
use crate::base::iri;
use crate::index::triples::vocabulary::{Vocabulary, WELL_KNOWN_PREFIXES};
use crate::input::{Reading, Selection, TableOptions};

const DEFAULT_MEMORY: usize = 2 << 30;
const MIN_MEMORY: usize = 16 << 20;
const MAX_THREADS: usize = 1024;

/// How to load, remove or compact.
///
/// ```
/// let options = rhodb::WriteOptions::new().source("https://example.org/crawl/7").memory(1 << 30).strict(true);
/// ```
#[derive(Clone)]
#[must_use]
pub struct WriteOptions {
    source: Option<String>,
    base: Option<String>,
    memory: usize,
    pub(super) threads: usize,
    pub(super) strict: bool,
    pub(super) skip_invalid: bool,
    pub(super) simplify: bool,
    pub(super) only_occurrences: bool,
    pub(super) rehearse: bool,
    languages: Vec<String>,
    skipped_properties: Vec<String>,
    pub(crate) cancel: Cancel,
    vocabulary: Vocabulary,
    tables: TableOptions,
    contexts: BTreeMap<String, PathBuf>,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            source: None,
            base: None,
            memory: DEFAULT_MEMORY,
            threads: crate::base::threads::cores(),
            strict: false,
            skip_invalid: false,
            simplify: false,
            only_occurrences: false,
            rehearse: false,
            languages: Vec::new(),
            skipped_properties: Vec::new(),
            vocabulary: Vocabulary::default(),
            tables: TableOptions::new(),
            contexts: BTreeMap::new(),
            cancel: Cancel::new(),
            progress: None,
        }
    }
}

impl fmt::Debug for WriteOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WriteOptions")
            .field("memory", &self.memory)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl WriteOptions {
    /// All cores, 2 GiB of memory, and repairs allowed.
    pub fn new() -> Self {
        Self::default()
    }

    /// The source of the statements that name no graph of their own.
    pub fn source(mut self, iri: impl Into<String>) -> Self {
        self.source = Some(iri.into());
        self
    }

    /// What relative IRIs are resolved against, in place of each file's URL. The keys of tables come after it too.
    pub fn base(mut self, iri: impl Into<String>) -> Self {
        self.base = Some(iri.into());
        self
    }

    /// The memory that the write may use, in bytes and at least 16 MiB. What does not fit goes to disk.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    /// How many threads parse.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Refuses invalid IRIs and language tags, where they would otherwise be repaired or kept, and rows with an
    /// empty end, where they would be skipped.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Skips faulty statements and lists them in the report, where one would otherwise fail the whole write.
    pub fn skip_invalid(mut self, skip: bool) -> Self {
        self.skip_invalid = skip;
        self
    }

    /// Stores what the data means in place of how RDF had to spell it. Lists and OWL restrictions become links, SKOS-XL
    /// labels become labels, `owl:sameAs` merges entities, and what reification and Wikibase's
    /// qualifiers say of a link becomes its occurrences.
    /// It applies to all the inputs of one write together. The [report](crate::Report::simplified) says what it did.
    ///
    /// ```
    /// use rhodb::{Database, Input, WriteOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let database = Database::open_or_create(folder.path())?;
    /// let turtle = "@prefix : <https://example.org/> . :paper :authors (:ada :bo :cy) .";
    /// let report = database.load([Input::reader("paper.ttl", turtle.as_bytes())], &WriteOptions::new().simplify(true))?;
    /// assert_eq!((report.read, report.simplified.members, report.links), (7, 3, 3));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn simplify(mut self, simplify: bool) -> Self {
        self.simplify = simplify;
        self
    }

    /// Has a removal take out only the occurrences that equal one of its rows, where it would take out their links. A
    /// statement then goes with its last occurrence. It means nothing to a load.
    pub fn only_occurrences(mut self, only: bool) -> Self {
        self.only_occurrences = only;
        self
    }

    /// Does all the work of the write and reports it, but does not commit. It takes the write lock all the same.
    pub fn rehearse(mut self, rehearse: bool) -> Self {
        self.rehearse = rehearse;
        self
    }

    /// Keeps the texts in this language, and leaves out those in any that is not named. `en` covers `en-GB`. Texts without
    /// a language and those tagged `mul` always stay. Call it once for each language.
    pub fn language(mut self, tag: impl Into<String>) -> Self {
        self.languages.push(tag.into());
        self
    }

    /// Leaves out the statements with this property. An IRI that ends in `/`, `#`, `:` or `_` is a namespace, and stands
    /// for every property that starts with it. Call it once for each.
    pub fn skip_property(mut self, iri_or_namespace: impl Into<String>) -> Self {
        self.skipped_properties.push(iri_or_namespace.into());
        self
    }

    /// Has a new database treat this property like `rdf:type`. The database remembers it.
    pub fn type_property(mut self, iri: impl Into<String>) -> Self {
        self.vocabulary.types.push(iri.into());
        self
    }

    /// Has a new database treat this property like `rdfs:subClassOf`. The database remembers it.
    pub fn subclass_property(mut self, iri: impl Into<String>) -> Self {
        self.vocabulary.subclasses.push(iri.into());
        self
    }

    /// Has a new database treat this property like `rdfs:label`. The database remembers it.
    pub fn label_property(mut self, iri: impl Into<String>) -> Self {
        self.vocabulary.labels.push(iri.into());
        self
    }

    /// Says how to read tables, where they do not show it themselves.
    pub fn tables(mut self, tables: TableOptions) -> Self {
        self.tables = tables;
        self
    }

    /// Supplies the file that a JSON-LD document means by the context at `url`. No context is ever fetched.
    pub fn context(mut self, url: impl Into<String>, file: impl Into<PathBuf>) -> Self {
        self.contexts.insert(url.into(), file.into());
        self
    }

    /// Calls `callback` often as the write goes on.
    pub fn on_progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(callback));
        self
    }

    /// Lets another thread stop the write, which then fails with [`Error::Cancelled`] and leaves nothing behind.
    pub fn cancel(mut self, cancel: &Cancel) -> Self {
        self.cancel = cancel.clone();
        self
    }

    /// The bytes that one part of the write may use.
    pub(crate) fn share(&self, share: Share) -> usize {
        share.of(self.memory)
    }

    pub(super) fn report_progress(&self, progress: Progress) {
        self.progress.iter().for_each(|callback| callback(progress));
    }

    /// The settings for reading inputs, with temporary files in `folder`.
    pub(crate) fn reading<'a>(&'a self, folder: &'a Path, documents_before: u64) -> Result<Reading<'a>> {
        Ok(Reading {
            base: self.base_iri()?,
            strict: self.strict,
            skip_invalid: self.skip_invalid,
            threads: self.threads,
            memory: self.share(Share::Parsing),
            window_memory: self.share(Share::Window),
            tables: &self.tables,
            contexts: &self.contexts,
            selection: Arc::new(self.selection()?),
            cancel: &self.cancel,
            folder,
            documents_before,
            bytes_read: AtomicU64::new(0),
            bytes_total: AtomicU64::new(0),
        })
    }

    pub(super) fn selection(&self) -> Result<Selection> {
        let languages = self.languages.iter().map(|tag| stored_language(tag)).collect::<Result<_>>()?;
        let mut skipped = Vec::new();
        for given in &self.skipped_properties {
            skipped.push(absolute("skipped property", given)?);
            // A well-known prefix may have several namespaces.
            skipped.extend(expansions(iri::unbracket(given)).skip(1));
        }
        Ok(Selection::new(languages, skipped))
    }

    pub(super) fn filters_languages(&self) -> bool {
        !self.languages.is_empty()
    }

    /// Whether statements may be stored otherwise than they are read, or not at all.
    pub(super) fn alters_statements(&self) -> bool {
        self.simplify || self.filters_languages() || !self.skipped_properties.is_empty()
    }

    /// Tells how far reading has come, and fails if it is to stop.
    pub(super) fn report_reading(&self, reading: &Reading<'_>, statements: u64) -> Result<()> {
        self.cancel.check()?;
        let [bytes_read, bytes_total] = [&reading.bytes_read, &reading.bytes_total].map(|n| n.load(Ordering::Relaxed));
        self.report_progress(Progress { phase: Phase::Reading, bytes_read, bytes_total, statements });
        Ok(())
    }

    pub(super) fn source_iri(&self) -> Result<Option<String>> {
        self.source.as_deref().filter(|&source| source != "default").map(|iri| absolute("source", iri)).transpose()
    }

    pub(super) fn base_iri(&self) -> Result<Option<oxiri::Iri<String>>> {
        self.base.as_deref().map(|iri| absolute("base", iri).map(oxiri::Iri::parse_unchecked)).transpose()
    }

    /// `ex:name` is a valid IRI too, but where the data declares `ex:` it is surely not meant as one.
    pub(super) fn refuse_prefixed_names(&self, prefixes: &BTreeSet<(String, String)>) -> Result<()> {
        let Vocabulary { types, subclasses, labels } = &self.vocabulary;
        for given in self.source.iter().chain(types).chain(subclasses).chain(labels).chain(&self.skipped_properties) {
            let Some((prefix, local)) = given.split_once(':').filter(|(_, local)| !local.starts_with("//")) else {
                continue;
            };
            let meant: Vec<String> =
                prefixes.iter().filter(|known| known.0 == prefix).map(|known| format!("{}{local}", known.1)).collect();
            if let Some(first) = meant.first()
                && absolute("name", given).is_ok_and(|taken| !meant.contains(&taken))
            {
                return Err(Error::InvalidOption(format!(
                    "{given} has a prefix of the data; give its whole IRI, such as <{first}>"
                )));
            }
        }
        Ok(())
    }

    /// Checks every option before anything is written, and returns the vocabulary in its stored form.
    pub(crate) fn validate(&self) -> Result<Vocabulary> {
        if self.memory < MIN_MEMORY {
            return Err(Error::InvalidOption(format!("memory must be at least 16M, and is {} bytes", self.memory)));
        }
        if !(1..=MAX_THREADS).contains(&self.threads) {
            return Err(Error::InvalidOption(format!(
                "threads must be from 1 to {MAX_THREADS}, and is {}",
                self.threads
            )));
        }
        self.tables.validate().map_err(Error::InvalidOption)?;
        self.source_iri()?;
        self.base_iri()?;
        self.selection()?;
        let stored = |what, iris: &[String]| {
            let iris = iris.iter().map(|iri| absolute(what, iri)).collect::<Result<BTreeSet<_>>>();
            iris.map(Vec::from_iter)
        };
        Ok(Vocabulary {
            types: stored("type property", &self.vocabulary.types)?,
            subclasses: stored("subclass property", &self.vocabulary.subclasses)?,
            labels: stored("label property", &self.vocabulary.labels)?,
        })
    }
}

/// What a name stands for if it has a well-known prefix.
fn expansions(given: &str) -> impl Iterator<Item = String> {
    WELL_KNOWN_PREFIXES.iter().filter_map(move |(prefix, namespace)| {
        given.strip_prefix(prefix)?.strip_prefix(':').map(|local| format!("{namespace}{local}"))
    })
}

/// A language tag as a person gave it, in the form in which texts have it.
fn stored_language(given: &str) -> Result<String> {
    let tag = given.trim().to_ascii_lowercase().replace('_', "-");
    let is_part = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_alphanumeric());
    // A first part of more than three letters is a language's name, which would match nothing.
    let is_code = |part: &str| part.len() <= 3 && part.bytes().all(|byte| byte.is_ascii_alphabetic());
    if tag.split('-').all(is_part) && tag.split('-').take(1).all(is_code) {
        return Ok(tag);
    }
    Err(Error::InvalidOption(format!("a language must be one tag such as en or pt-BR, and is \"{given}\"")))
}

/// An IRI as a person gave it, perhaps in brackets or with a well-known prefix.
fn absolute(what: &str, given: &str) -> Result<String> {
    let given = iri::unbracket(given);
    let expanded = expansions(given).next();
    let invalid = |cause| Error::InvalidOption(format!("the {what} must be an absolute IRI: {cause}"));
    iri::repair(expanded.as_deref().unwrap_or(given)).map(String::from).map_err(invalid)
}
