//! The columns of a table, as its header and its first rows show them.

use super::conventions::{DATATYPE_SUFFIXES, ROLE_SUFFIXES, UNNAMED};
use crate::base::text::{excerpt, nfc};

/// A row with its cells trimmed.
#[derive(Clone, Default)]
pub struct Row {
    /// Its line or row number, counted from 1.
    pub line: u64,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// The number of cells up to the last filled one.
    pub fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

/// A name in the form in which headers are compared.
fn comparable(name: &str) -> String {
    nfc(name).chars().filter(|&c| !c.is_whitespace() && c != '_' && c != '-').flat_map(char::to_lowercase).collect()
}

pub struct Column {
    /// The header's cell.
    pub title: String,
    /// The title without its suffix. It is empty if the column has no name.
    pub name: String,
    /// The ID space of its keys.
    pub space: Option<String>,
    /// Whether any of the first rows has something in it.
    pub is_filled: bool,
    word: String,
    /// A tool's own name for it, such as `:startid`, `~from` or `_id`.
    mark: Option<String>,
}

impl Column {
    fn new(title: &str, is_filled: bool) -> Self {
        let (mut name, mut mark, mut space) = (title, None, None);
        if let Some((before, suffix)) = title.split_once(':') {
            let (kind, details) = suffix.split_at(suffix.find(['(', '[', '{']).unwrap_or(suffix.len()));
            let word = comparable(kind);
            // In lower case and after a name, `type` or `label` is rather part of a name such as `rdf:type`.
            let is_role = before.is_empty() || !kind.contains(char::is_lowercase);
            if is_role && ROLE_SUFFIXES.contains(&word.as_str()) {
                let inner = details.strip_prefix('(').and_then(|rest| rest.split_once(')'));
                space = inner.map(|(space, _)| space.trim().to_owned()).filter(|space| !space.is_empty());
                (name, mark) = (if word == "ignore" { "" } else { before }, Some(format!(":{word}")));
            } else if DATATYPE_SUFFIXES.contains(&word.as_str()) && crate::input::table::cells::as_iri(title).is_none()
            {
                name = before;
            }
        }
        if UNNAMED.iter().any(|start| title.starts_with(start)) {
            name = "";
        }
        if mark.is_none() && name.starts_with(['~', '_']) {
            mark = Some(name.to_lowercase());
        }
        Self { title: title.to_owned(), name: name.trim().to_owned(), space, is_filled, word: comparable(name), mark }
    }

    /// Its name in the form in which names are compared.
    pub fn word(&self) -> &str {
        &self.word
    }

    /// Whether Neo4j or pandas has marked it as no data.
    pub fn is_ignored(&self) -> bool {
        self.is(":ignore") || self.title.starts_with(UNNAMED[1])
    }

    /// Whether it has this name of a convention.
    pub fn is(&self, name: &str) -> bool {
        if name.starts_with([':', '~', '_']) { self.mark.as_deref() == Some(name) } else { self.word == name }
    }
}

pub struct Columns(pub Vec<Column>);

impl Columns {
    /// With no rows to go by, every column counts as filled.
    pub fn new(header: &[String], rows: &[Row]) -> Self {
        let mut filled = vec![rows.is_empty(); header.len()];
        for row in rows {
            filled.iter_mut().zip(&row.cells).for_each(|(filled, cell)| *filled |= !cell.is_empty());
        }
        Self(header.iter().zip(filled).map(|(title, is_filled)| Column::new(title, is_filled)).collect())
    }

    /// The columns with one of these names, in the order of the names.
    pub fn all(&self, names: &[impl AsRef<str>]) -> Vec<usize> {
        names.iter().flat_map(|name| (0..self.0.len()).filter(|&at| self.0[at].is(name.as_ref()))).collect()
    }

    /// The first of them that is filled.
    pub fn first(&self, names: &[impl AsRef<str>]) -> Option<usize> {
        self.all(names).into_iter().find(|&at| self.0[at].is_filled)
    }

    /// The same, or else the first that may yet be filled further down.
    pub fn best(&self, names: &[impl AsRef<str>]) -> Option<usize> {
        self.first(names).or_else(|| self.all(names).first().copied())
    }

    /// The column that an option gives by name.
    pub fn named(&self, given: &str) -> Option<usize> {
        let word = comparable(given);
        let alike = || self.0.iter().position(|column| !word.is_empty() && column.word == word);
        self.0.iter().position(|column| column.title == given.trim()).or_else(alike)
    }

    /// The column that an option gives by name or number.
    pub fn given(&self, given: &str) -> Option<usize> {
        let numbered = || given.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < self.0.len());
        self.named(given).or_else(numbered)
    }

    /// What a report calls a column.
    pub fn shown(&self, at: usize) -> String {
        match self.0.get(at).map_or("", |column| &column.title) {
            "" => format!("column {}", at + 1),
            title => format!("\"{}\"", excerpt(title, 60).replace(char::is_control, " ")),
        }
    }
}
