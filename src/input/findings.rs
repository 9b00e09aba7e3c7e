//! What reading has to tell: repairs, what was passed over, and how each table was understood.

use crate::base::error::InputError;

/// How many skipped statements, and how many warnings, a report lists.
const MAX_LISTED: usize = 100;

/// How often a blemish occurred, and where first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Occurrences {
    /// The number of occurrences.
    pub count: u64,
    /// The first one, with its file.
    pub first: Option<String>,
}

impl Occurrences {
    pub(super) fn note(&mut self, example: impl FnOnce() -> String) {
        self.count += 1;
        self.first.get_or_insert_with(example);
    }

    fn add(&mut self, later: Self) {
        self.count += later.count;
        self.first = self.first.take().or(later.first);
    }
}

/// How one table was read. The texts are for people, and their wording may change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableReport {
    /// The file, and the sheet if it is a workbook.
    pub name: String,
    /// How it is written: its delimiter, its encoding unless that is Unicode, and where its header is.
    pub form: String,
    /// Which columns were taken for what.
    pub reading: String,
    /// The columns that gave no statements.
    pub left_out: Vec<String>,
    /// The rows that gave statements.
    pub rows: u64,
    /// The first few statements, each as its subject, property and object. Texts are in quotes.
    pub examples: Vec<[String; 3]>,
}

/// What was repaired or passed over while reading.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// IRIs in which characters were percent-encoded.
    pub repaired_iris: Occurrences,
    /// Ill-formed language tags, which were kept.
    pub odd_language_tags: Occurrences,
    /// Files in folders and archives that were not read.
    pub ignored_files: Occurrences,
    /// Parts of documents that their syntax gives no meaning, such as the keys that a JSON-LD context does not map.
    pub ignored_parts: Occurrences,
    /// The number of faulty statements that were skipped.
    pub skipped: u64,
    /// The faults of the first hundred of them.
    pub faults: Vec<InputError>,
    /// How each table was read.
    pub tables: Vec<TableReport>,
    /// Those of the ignored files that may be tables, and were passed over because there is RDF beside them.
    pub tables_beside_rdf: Occurrences,
    /// The tables in folders, archives and workbooks that fit no rule, and were passed over.
    pub unrecognised_tables: Vec<InputError>,
    /// Rows that were skipped because an end or the key is empty.
    pub incomplete_rows: Occurrences,
    /// Rows that have a key and nothing else, and so state nothing.
    pub bare_rows: Occurrences,
    /// Rows that were skipped because they repeat the header, as in files that were joined.
    pub repeated_headers: Occurrences,
    /// What may have been misread, each with its file and, where there is one, the option that mends it. These are
    /// the first hundred, and their wording may change.
    pub warnings: Vec<String>,
}

impl Findings {
    pub(crate) fn add(&mut self, later: Self) {
        self.repaired_iris.add(later.repaired_iris);
        self.odd_language_tags.add(later.odd_language_tags);
        self.ignored_files.add(later.ignored_files);
        self.ignored_parts.add(later.ignored_parts);
        self.skipped += later.skipped;
        self.faults.extend(later.faults.into_iter().take(MAX_LISTED - self.faults.len()));
        self.tables.extend(later.tables);
        self.tables_beside_rdf.add(later.tables_beside_rdf);
        self.unrecognised_tables.extend(later.unrecognised_tables);
        self.incomplete_rows.add(later.incomplete_rows);
        self.bare_rows.add(later.bare_rows);
        self.repeated_headers.add(later.repeated_headers);
        self.warnings.extend(later.warnings.into_iter().take(MAX_LISTED.saturating_sub(self.warnings.len())));
    }
}
