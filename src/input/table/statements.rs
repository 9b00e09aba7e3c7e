//! Turns rows into statements, on the workers.

use oxrdf::vocab::{rdf, rdfs};

use super::cells::{as_iri, unguard};
use super::kgtk;
use super::layout::conventions::{DEFAULT_RELATION, KGTK};
use super::layout::{Edges, EntityColumns, Layout, Nodes};
use super::recognise::roles::is_direction;
use crate::base::error::Result;
use crate::base::iri::{MAX_IRI_BYTES, push_key};
use crate::base::text::{excerpt, nfc};
use crate::input::block::{Block, BlockBuilder, Local, Object};
use crate::input::document::Document;
use crate::input::jobs::Emit;
use crate::input::limits::{MAX_CELL_BYTES, MAX_COLUMNS};

/// All that a worker needs to know of a table.
pub struct Table {
    pub layout: Layout,
    /// What comes before a key in its IRI.
    pub namespace: String,
    /// Whether cells may be guarded against being taken for formulas.
    pub is_guarded: bool,
    pub has_header: bool,
}

impl Table {
    /// The namespace of the keys in a column. Each of Neo4j's ID spaces has its own.
    pub fn namespace_of(&self, column: usize) -> String {
        let mut namespace = self.namespace.clone();
        if let Some(space) = self.layout.columns.0.get(column).and_then(|column| column.space.as_ref()) {
            push_key(&mut namespace, space);
            namespace.push('/');
        }
        namespace
    }
}

/// `str::trim`, but quick for the usual cell that has nothing to trim.
#[inline]
fn trimmed(cell: &str) -> &str {
    match cell.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => cell,
        _ => cell.trim(),
    }
}

#[derive(Clone, Copy)]
struct Cells<'a, S> {
    cells: &'a [S],
    is_guarded: bool,
}

impl<'a, S: AsRef<str>> Cells<'a, S> {
    #[inline]
    fn get(&self, column: usize) -> &'a str {
        let cell = self.cells.get(column).map_or("", |cell| trimmed(cell.as_ref()));
        if self.is_guarded { unguard(cell) } else { cell }
    }
}

/// A row gives statements, or lacks the cell in this column.
type Outcome = Result<Option<usize>, String>;

pub struct RowReader<'a> {
    table: &'a Table,
    document: &'a Document,
    builder: BlockBuilder<'a>,
    /// The namespace of each column, or nothing if no column has its own.
    namespaces: Vec<String>,
    /// The IRI that is being put together.
    iri: String,
}

impl<'a> RowReader<'a> {
    /// `bytes` is the size of the rows to come, if known.
    pub fn new(table: &'a Table, document: &'a Document, bytes: usize) -> Self {
        let columns = &table.layout.columns.0;
        let spaced = columns.iter().rposition(|column| column.space.is_some()).map_or(0, |last| last + 1);
        let namespaces = (0..spaced).map(|column| table.namespace_of(column)).collect();
        Self { table, document, builder: BlockBuilder::new(document, 8 * bytes), namespaces, iri: String::new() }
    }

    pub fn take(&mut self) -> Block {
        self.builder.take()
    }

    /// Hands on what has been gathered if it is much. A row of a wide table gives many statements.
    pub fn emit_if_full(&mut self, emit: Emit<'_>) -> Result<()> {
        if self.builder.is_overfull() { emit(self.take()) } else { Ok(()) }
    }

    /// Fails, or skips the row if the caller has asked for that.
    pub fn reject(&mut self, line: u64, cause: &str) -> Result<()> {
        self.builder.reject(&self.builder.checkpoint(), Some(line), cause)
    }

    pub fn row(&mut self, line: u64, cells: &[impl AsRef<str>]) -> Result<()> {
        let Some(last) = cells.iter().rposition(|cell| !trimmed(cell.as_ref()).is_empty()) else { return Ok(()) };
        let cells = Cells { cells: &cells[..=last], is_guarded: self.table.is_guarded };
        let (document, checkpoint) = (self.document, self.builder.checkpoint());
        let place = || format!("{}, line {line}", document.name);
        if self.repeats_header(&cells) {
            self.builder.findings().repeated_headers.note(place);
            return Ok(());
        }
        match self.check_size(cells.cells).and_then(|()| self.state(&cells)) {
            Err(cause) => return self.builder.reject(&checkpoint, Some(line), cause),
            Ok(Some(empty)) if document.strict => {
                let cause = format!("this row has nothing in {}", self.table.layout.columns.shown(empty));
                return self.builder.reject(&checkpoint, Some(line), cause);
            }
            Ok(Some(_)) => self.builder.findings().incomplete_rows.note(place),
            Ok(None) if self.builder.has_grown_since(&checkpoint) => self.builder.count_row(),
            Ok(None) => self.builder.findings().bare_rows.note(place),
        }
        Ok(())
    }

    fn repeats_header(&self, cells: &Cells<'_, impl AsRef<str>>) -> bool {
        let mut columns = self.table.layout.columns.0.iter().enumerate();
        self.table.has_header
            && columns.all(|(at, column)| cells.get(at).trim_start_matches('\u{FEFF}') == column.title)
    }

    fn check_size(&self, cells: &[impl AsRef<str>]) -> Result<(), String> {
        let (layout, count) = (&self.table.layout, cells.len());
        let width = layout.columns.0.len();
        if count > MAX_COLUMNS {
            return Err(format!("this row has more than the limit of {MAX_COLUMNS} columns"));
        }
        if count > width && !layout.edges.as_ref().is_some_and(|edges| edges.has_more_ends) {
            let advice = if self.table.is_guarded { "; a cell with the delimiter in it needs quotes" } else { "" };
            let model = if self.table.has_header { "the header has" } else { "the table has" };
            return Err(format!("this row has {count} cells, and {model} {width}{advice}"));
        }
        match cells.iter().position(|cell| cell.as_ref().len() > MAX_CELL_BYTES) {
            Some(at) => Err(format!("the cell in {} is longer than the limit of 1 MiB", layout.columns.shown(at))),
            None => Ok(()),
        }
    }

    fn state(&mut self, cells: &Cells<'_, impl AsRef<str>>) -> Outcome {
        let has_end = |edges: &Edges| !cells.get(edges.from.key).is_empty() || !cells.get(edges.to.key).is_empty();
        let layout = &self.table.layout;
        match (&layout.edges, &layout.nodes) {
            (Some(edges), nodes) if nodes.is_none() || has_end(edges) => self.edge(edges, cells),
            (_, Some(nodes)) => self.node(nodes, cells),
            (_, None) => Ok(None),
        }
    }

    /// The term for a key or an IRI. `column` is where it stands, if that can give it an ID space.
    #[inline]
    fn term(&mut self, cell: &str, column: Option<usize>) -> Result<Local, String> {
        let namespace = column.and_then(|at| self.namespaces.get(at)).unwrap_or(&self.table.namespace);
        let is_plain = cell.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-');
        if is_plain && namespace.len() + cell.len() <= MAX_IRI_BYTES {
            return self.builder.keyed(namespace, cell);
        }
        if let Some(iri) = as_iri(cell) {
            return self.builder.iri(&iri);
        }
        self.iri.clear();
        self.iri.push_str(namespace);
        push_key(&mut self.iri, &nfc(cell));
        if self.iri.len() > MAX_IRI_BYTES {
            return Err(format!("as an IRI, the key \"{}\" is longer than the limit of 1 MiB", excerpt(cell, 60)));
        }
        self.builder.valid_iri(&self.iri)
    }

    fn text(&mut self, subject: Local, property: Local, text: &str, language: Option<&str>) -> Result<(), String> {
        let literal = self.builder.literal(text, language, None)?;
        self.builder.push(subject, property, literal, None);
        Ok(())
    }

    fn label(&mut self, subject: Local, cell: &str, language: Option<&str>) -> Result<(), String> {
        if cell.is_empty() {
            return Ok(());
        }
        let property = self.builder.valid_iri(rdfs::LABEL.as_str())?;
        if !self.table.layout.edges.as_ref().is_some_and(|edges| edges.is_kgtk) {
            return self.text(subject, property, cell, language);
        }
        kgtk::items(cell).try_for_each(|item| match kgtk::value(item) {
            Some(value) => self.text(subject, property, &value.text, value.language),
            None => self.text(subject, property, item, None),
        })
    }

    /// States an entity's label and types, and returns its term.
    #[inline]
    fn entity(
        &mut self,
        columns: &EntityColumns,
        cells: &Cells<'_, impl AsRef<str>>,
        language: Option<&str>,
    ) -> Result<Local, String> {
        let entity = self.term(cells.get(columns.key), Some(columns.key))?;
        if let Some(label) = columns.label {
            self.label(entity, cells.get(label), language)?;
        }
        let separator = self.table.layout.convention.type_separator;
        for &column in &columns.types {
            for name in cells.get(column).split(|c| Some(c) == separator).map(str::trim).filter(|name| !name.is_empty())
            {
                let (property, class) = (self.builder.valid_iri(rdf::TYPE.as_str())?, self.term(name, None)?);
                self.builder.push(entity, property, Object::Node(class), None);
            }
        }
        Ok(entity)
    }

    fn edge(&mut self, edges: &Edges, cells: &Cells<'_, impl AsRef<str>>) -> Outcome {
        let count = cells.cells.len();
        if cells.get(edges.from.key).is_empty() {
            return Ok(Some(edges.from.key));
        }
        if edges.has_more_ends && count <= edges.to.key {
            // SIF lists an entity that has no links on a line of its own.
            return Ok((count > 1).then_some(edges.to.key));
        }
        let end = cells.get(edges.to.key);
        if end.is_empty() && !edges.has_more_ends {
            return Ok(Some(edges.to.key));
        }
        let stated = edges.relations.iter().map(|&at| (at, cells.get(at)));
        let mut stated =
            stated.filter(|&(at, cell)| !(cell.is_empty() || edges.direction == Some(at) && is_direction(cell)));
        let relation = stated.next().map(|(_, cell)| cell).or(edges.fallback.as_deref()).unwrap_or(DEFAULT_RELATION);

        let from = self.entity(&edges.from, cells, None)?;
        if edges.is_kgtk && relation == KGTK[1] {
            return self.label(from, end, None).map(|()| None);
        }
        let property = self.term(trimmed(relation), None)?;
        if let Some(label) = edges.relation_label {
            self.label(property, cells.get(label), None)?;
        }
        if edges.has_more_ends {
            for end in (edges.to.key..count).map(|at| cells.get(at)).filter(|end| !end.is_empty()) {
                let to = self.term(end, None)?;
                self.builder.push(from, property, Object::Node(to), None);
            }
        } else if edges.is_kgtk
            && let Some(value) = kgtk::value(end)
        {
            self.text(from, property, &value.text, value.language)?;
        } else {
            let to = self.entity(&edges.to, cells, None)?;
            self.builder.push(from, property, Object::Node(to), None);
        }
        Ok(None)
    }

    /// The property that is named after a column.
    fn property(&mut self, column: usize) -> Result<Local, String> {
        let table = self.table;
        match table.layout.columns.0[column].name.as_str() {
            "" => self.term(DEFAULT_RELATION, None),
            name => self.term(name, None),
        }
    }

    fn node(&mut self, nodes: &Nodes, cells: &Cells<'_, impl AsRef<str>>) -> Outcome {
        if cells.get(nodes.entity.key).is_empty() {
            return Ok(Some(nodes.entity.key));
        }
        let entity = self.entity(&nodes.entity, cells, nodes.language.map(|at| cells.get(at)))?;
        for &column in nodes.links.iter().filter(|&&at| !cells.get(at).is_empty()) {
            let (property, to) = (self.property(column)?, self.term(cells.get(column), Some(column))?);
            self.builder.push(entity, property, Object::Node(to), None);
        }
        for &column in nodes.texts.iter().filter(|&&at| !cells.get(at).is_empty()) {
            let property = self.property(column)?;
            self.text(entity, property, cells.get(column), None)?;
        }
        Ok(None)
    }
}
