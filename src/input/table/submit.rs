//! What all kinds of table share on their way to the workers: recognition, the report, and batches of rows.

use std::sync::Arc;

use super::layout::columns::Row;
use super::recognise::{Known, Plan, Sample, recognise, refusal};
use super::statements::{RowReader, Table};
use crate::base::error::{Error, InputError, Result};
use crate::base::iri::{KEY_NAMESPACE, key_after};
use crate::base::text::{excerpt, local_name};
use crate::input::block::{Block, Local, Object};
use crate::input::document::Document;
use crate::input::findings::TableReport;
use crate::input::jobs::{Jobs, Reading};
use crate::input::limits::{MAX_COLUMNS, SAMPLE_BYTES, SAMPLE_ROWS, TABLE_PIECE_BYTES};
use crate::input::pieces::Pieces;
use crate::input::source::OwnRows;

const EXAMPLES: usize = 5;

/// What became of a file's tables.
pub struct Verdict {
    /// Whether any was read.
    pub is_read: bool,
    /// Why the others were not.
    pub misfits: Vec<InputError>,
}

impl Verdict {
    pub(super) const READ: Self = Self { is_read: true, misfits: Vec::new() };

    pub fn misfit(why: InputError) -> Self {
        Self { is_read: false, misfits: vec![why] }
    }
}

/// Reads the tables of one write.
pub struct Tables<'a> {
    pub(super) reading: &'a Reading<'a>,
    pub(super) jobs: &'a Jobs,
    /// The columns in the options that no table has used so far. It is `None` until a table is read.
    unused: Option<Vec<&'a String>>,
}

fn bytes_of(row: &Row) -> usize {
    row.cells.iter().map(|cell| cell.len() + 8).sum()
}

/// Runs a library's reader of a binary format, which may panic where a file is damaged.
#[cfg(any(feature = "parquet", feature = "spreadsheets"))]
pub(super) fn guarded<T>(document: &Document, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let gave_up = |_| Err(document.fault(None, "the file is damaged, or uses a feature that cannot be read").into());
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(read)).unwrap_or_else(gave_up)
}

impl<'a> Tables<'a> {
    pub fn new(reading: &'a Reading<'a>, jobs: &'a Jobs) -> Self {
        Self { reading, jobs, unused: None }
    }

    /// An option need not fit every table, but one that fits none is a mistake.
    pub fn require_named_columns(&self) -> Result<()> {
        match self.unused.iter().flatten().next() {
            Some(name) => Err(Error::InvalidOption(format!(
                "no table has a column \"{name}\" that can be used as asked; check its spelling, and the kind of table"
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn refuse(&self, document: &Document, why: &str, sample: &Sample) -> Verdict {
        let cause = refusal(why, sample, self.reading.tables);
        Verdict::misfit(InputError { file: document.name.clone(), line: None, cause })
    }

    /// Adds a warning about a document to the report.
    pub fn warn(&self, document: &Arc<Document>, message: impl std::fmt::Display) -> Result<()> {
        let mut block = Block::default();
        block.findings.warnings.push(format!("{}: {message}", document.name));
        self.jobs.submit(document, |_, emit| emit(block))
    }

    /// Sends the report on a table ahead of its rows.
    pub(super) fn announce(
        &mut self,
        document: &Arc<Document>,
        mut form: String,
        Plan { layout, header, data }: Plan,
        sample: &Sample,
        is_guarded: bool,
    ) -> Result<Arc<Table>> {
        let (used, options) = (layout.used(), self.reading.tables);
        let unused = self.unused.get_or_insert_with(|| options.columns().collect());
        unused.retain(|given| !layout.columns.given(given).is_some_and(|at| used[at]));

        form.extend(layout.convention.name.map(|name| format!(", {name}")));
        match (header, sample.rows.get(data)) {
            (Some(0), _) => {}
            (Some(at), _) => form += &format!(", header on line {}", sample.rows[at].line),
            (None, _) if sample.header.is_some() => {}
            (None, Some(first)) if data > 0 => form += &format!(", no header, from line {}", first.line),
            (None, _) => form += ", no header",
        }
        let namespace = self.reading.base.as_ref().map_or(KEY_NAMESPACE, oxiri::Iri::as_str).to_owned();
        let table = Arc::new(Table { layout, namespace, is_guarded, has_header: header.is_some() });
        let mut block = Block::default();
        if self.reading.base.is_some() {
            // A base that ends in a port takes no key after it. Any other stays valid with every key.
            if oxiri::Iri::parse(format!("{}a%20", table.namespace)).is_err() {
                let message = format!("keys cannot follow the base <{}>; end it with / or #", table.namespace);
                return Err(Error::InvalidOption(message));
            }
            block.add_key_namespace(&table.namespace);
            let spaced = table.layout.columns.0.iter().enumerate().filter(|(_, column)| column.space.is_some());
            spaced.for_each(|(at, _)| block.add_key_namespace(&table.namespace_of(at)));
        }
        block.findings.tables.push(TableReport {
            name: document.name.clone(),
            form,
            reading: table.layout.describe(),
            left_out: table.layout.left_out(sample.is_whole),
            rows: 0,
            examples: examples(&table, document, &sample.rows[data..]),
        });
        self.jobs.submit(document, |_, emit| emit(block))?;
        Ok(table)
    }

    /// Reads a table whose cells come apart already. An empty one is neither read nor a misfit.
    pub(super) fn submit_rows(
        &mut self,
        document: &Arc<Document>,
        form: &str,
        header: Option<Vec<String>>,
        rows: &mut dyn Iterator<Item = Result<Row>>,
    ) -> Result<Verdict> {
        self.submit_cells(document, form, None, header, rows)
    }

    /// Reads a table whose first columns have known roles, such as the edges of a graph file. It is never a misfit.
    pub fn submit_known(
        &mut self,
        document: &Arc<Document>,
        form: &str,
        kind: Known,
        mut header: Vec<String>,
        rows: &mut dyn Iterator<Item = Result<Row>>,
    ) -> Result<Verdict> {
        header.resize(header.len().max(if kind == Known::Edges { 2 } else { 1 }), String::new());
        self.submit_cells(document, form, Some(kind), Some(header), rows)
    }

    fn submit_cells(
        &mut self,
        document: &Arc<Document>,
        form: &str,
        known: Option<Known>,
        header: Option<Vec<String>>,
        rows: &mut dyn Iterator<Item = Result<Row>>,
    ) -> Result<Verdict> {
        if header.as_ref().is_some_and(|header| header.len() > MAX_COLUMNS) {
            return Err(document.fault(None, format!("it has more than the limit of {MAX_COLUMNS} columns")).into());
        }
        let cancel = self.reading.cancel;
        let rows = rows.map(|row| cancel.check().and(row));
        let mut rows = rows.filter(|row| !row.as_ref().is_ok_and(|row| row.extent() == 0)).fuse();
        let mut batch = |most_bytes: usize| {
            let (mut batch, mut bytes) = (Vec::new(), 0);
            while bytes < most_bytes && batch.len() < SAMPLE_ROWS {
                let Some(row) = rows.next().transpose()? else { return Ok::<_, Error>((batch, true)) };
                bytes += bytes_of(&row);
                batch.push(row);
            }
            Ok((batch, false))
        };
        let (mut first, is_whole) = batch(SAMPLE_BYTES)?;
        if first.is_empty() && header.is_none() {
            return Ok(Verdict { is_read: false, misfits: Vec::new() });
        }
        let trim = |cell: &mut String| *cell = cell.trim().to_owned();
        first.iter_mut().flat_map(|row| &mut row.cells).for_each(trim);
        let is_comment = |row: &&Row| header.is_none() && row.cell(0).starts_with(['#', '%']);
        let comments = first.iter().take_while(is_comment).count();
        let mut sample = Sample { header, rows: first, comments, is_whole, known };
        sample.header.iter_mut().flatten().for_each(trim);

        let plan = match recognise(&sample, self.reading.tables) {
            Ok(plan) => plan,
            Err(why) => return Ok(self.refuse(document, why, &sample)),
        };
        let data = plan.data;
        let table = self.announce(document, form.to_owned(), plan, &sample, false)?;
        let (mut next, mut is_last) = (sample.rows.split_off(data), is_whole);
        let mut pieces = Pieces::new(document, self.jobs);
        loop {
            let table = table.clone();
            pieces.submit(move |document, emit| {
                let mut reader = RowReader::new(&table, document, 0);
                for row in next {
                    reader.row(row.line, &row.cells)?;
                    reader.emit_if_full(emit)?;
                }
                emit(reader.take())
            })?;
            if is_last {
                return pieces.finish().map(|()| Verdict::READ);
            }
            (next, is_last) = batch(TABLE_PIECE_BYTES)?;
        }
    }

    /// Reads the rows that a caller has made.
    pub fn submit_own_rows(&mut self, document: &Arc<Document>, header: Vec<String>, rows: OwnRows) -> Result<Verdict> {
        let mut rows = rows.zip(1..).map(|(cells, line)| match cells {
            Ok(cells) => Ok(Row { line, cells }),
            Err(cause) => Err(document.fault(Some(line), cause).into()),
        });
        self.submit_rows(document, "rows", (!header.is_empty()).then_some(header), &mut rows)
    }
}

/// The first few statements of a table. A faulty row gives none here, and is reported when its turn comes.
fn examples(table: &Table, document: &Document, rows: &[Row]) -> Vec<[String; 3]> {
    let mut reader = RowReader::new(table, document, 0);
    let _ = rows.iter().take(4 * EXAMPLES).try_for_each(|row| reader.row(row.line, &row.cells));
    let block = reader.take();
    let name = |local: Local| {
        let iri = block.iri(&block.nodes[local as usize]);
        excerpt(&key_after(&table.namespace, iri).unwrap_or_else(|| local_name(iri)), 80)
    };
    let shown = block.statements.iter().take(EXAMPLES).map(|statement| {
        let object = match &statement.object {
            Object::Node(node) => name(*node),
            Object::Literal(form, content) => format!("\"{}\"", excerpt(form.value(block.text(content)), 80)),
        };
        [name(statement.subject), name(statement.predicate), object]
    });
    shown.collect()
}
