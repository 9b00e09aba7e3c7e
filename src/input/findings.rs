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

/// The lines of a table that are not among its [`TableReport::rows`]. A row that goes over several lines counts once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineCounts {
    /// 1 if the header is one of the lines, and otherwise 0.
    pub header: u64,
    /// The titles and notes above the header or the first row.
    pub titles: u64,
    /// The comments, which start with `#` or `%`.
    pub comments: u64,
    /// The lines with no filled cell.
    pub blank: u64,
    /// The rows that gave no statements. The other findings say why.
    pub skipped: u64,
}

impl LineCounts {
    fn add(&mut self, later: Self) {
        self.header += later.header;
        self.titles += later.titles;
        self.comments += later.comments;
        self.blank += later.blank;
        self.skipped += later.skipped;
    }
}

/// One sign of a misreading, which several rows may show.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Doubt {
    topic: String,
    /// About the first of the rows.
    message: String,
    rows: u64,
    /// With fewer rows than this, it is not worth a warning.
    least: u64,
}

/// What the workers have counted of the table that was reported last.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Notes {
    pub lines: LineCounts,
    doubts: Vec<Doubt>,
}

impl Notes {
    /// Counts a row towards a warning, which is given if at least `least` rows have this topic. There are few topics.
    pub fn doubt(&mut self, topic: &str, least: u64, message: impl FnOnce() -> String) {
        match self.doubts.iter_mut().find(|doubt| doubt.topic == topic) {
            Some(doubt) => doubt.rows += 1,
            None => self.doubts.push(Doubt { topic: topic.to_owned(), message: message(), rows: 1, least }),
        }
    }

    fn add(&mut self, later: Self) {
        self.lines.add(later.lines);
        for doubt in later.doubts {
            match self.doubts.iter_mut().find(|earlier| earlier.topic == doubt.topic) {
                Some(earlier) => earlier.rows += doubt.rows,
                None => self.doubts.push(doubt),
            }
        }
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
    /// How each further column of an edge table was read, as a time or as values, with an example.
    pub values: Vec<String>,
    /// The columns that gave no statements, times or values.
    pub left_out: Vec<String>,
    /// The rows that gave statements.
    pub rows: u64,
    /// What its other lines were.
    pub lines: LineCounts,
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
    /// It is empty once reading has ended.
    pub(super) notes: Notes,
}

impl Findings {
    /// Moves the notes into the report on the last table, and into the warnings.
    pub(super) fn close_table(&mut self) {
        let Notes { lines, doubts } = std::mem::take(&mut self.notes);
        let Some(table) = self.tables.last_mut() else { return };
        table.lines.add(lines);
        let warnings = doubts.into_iter().filter(|doubt| doubt.rows >= doubt.least).map(|doubt| {
            let rows = if doubt.rows > 1 { format!(" ({} in all)", doubt.rows) } else { String::new() };
            format!("{}: {}{rows}", table.name, doubt.message)
        });
        self.warnings.extend(warnings.take(MAX_LISTED.saturating_sub(self.warnings.len())));
    }

    pub(crate) fn add(&mut self, later: Self) {
        if !later.tables.is_empty() {
            self.close_table();
        }
        self.notes.add(later.notes);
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
