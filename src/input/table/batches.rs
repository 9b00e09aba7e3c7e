//! Tables whose cells come apart already: sheets, Parquet, the edges and nodes of a graph file, and a caller's own rows.
//!
//! Their rows are packed into pieces of bytes, so that they can wait in a file between the passes as text does. A row is
//! its line and its number of cells, and then each cell's length and bytes.

use std::borrow::Cow;
use std::sync::Arc;

use super::layout::columns::Row;
use super::passes::{Piece, Sink, Splitter};
use super::recognise::recognise;
use super::recognise::sample::{Known, Sample};
use super::rows::{Line, Medium};
use super::submit::{Found, Tables, Verdict};
use crate::base::error::Result;
use crate::base::text::clip;
use crate::input::document::Document;
use crate::input::limits::{MAX_CELL_BYTES, MAX_COLUMNS, SAMPLE_BYTES, SAMPLE_ROWS, TABLE_PIECE_BYTES};
use crate::input::source::OwnRows;

fn pack(row: &Row, bytes: &mut Vec<u8>) {
    // What is beyond a limit is cut short, but not so far that it would pass.
    let cells = &row.cells[..row.extent().min(MAX_COLUMNS + 1)];
    bytes.extend(row.line.to_le_bytes());
    bytes.extend((cells.len() as u32).to_le_bytes());
    for (at, cell) in cells.iter().enumerate() {
        let cell = if at == MAX_COLUMNS { "…" } else { clip(cell, MAX_CELL_BYTES + 4) };
        bytes.extend((cell.len() as u32).to_le_bytes());
        bytes.extend_from_slice(cell.as_bytes());
    }
}

/// Takes the next row off `bytes`, and returns its line.
fn unpack<'a>(bytes: &mut &'a [u8], cells: &mut Vec<Cow<'a, str>>) -> Option<u64> {
    let length = |bytes: &mut &[u8]| Some(u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?) as usize);
    let line = u64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?);
    cells.clear();
    for _ in 0..length(bytes)? {
        let length = length(bytes)?;
        cells.push(Cow::Borrowed(str::from_utf8(bytes.split_off(..length)?).ok()?));
    }
    Some(line)
}

struct Unpacker {
    /// Whether a gap between the numbers of two rows stands for empty ones. In a graph file it does not.
    has_blanks: bool,
}

impl Splitter for Unpacker {
    fn split(&self, piece: &Piece, document: &Document, sink: &mut dyn Sink) -> Result<()> {
        let (mut bytes, mut expected, mut cells) = (piece.bytes.as_slice(), piece.line, Vec::new());
        while !bytes.is_empty() {
            let number = unpack(&mut bytes, &mut cells);
            let number = number.ok_or_else(|| document.fault(None, "the temporary copy of its rows is damaged"))?;
            if self.has_blanks && number > expected {
                sink.blank(number - expected);
            }
            sink.line(Line { number, cells: &cells, is_quoted: false, swallows_rows: false })?;
            expected = number + 1;
        }
        Ok(())
    }
}

/// The sample that some first rows give.
fn sample_of(mut sample: Sample, first: &[Row]) -> Sample {
    let trim = |cells: &[String]| cells.iter().map(|cell| cell.trim().to_owned()).collect();
    sample.header = sample.header.as_deref().map(trim);
    sample.rows = first.iter().map(|row| Row { line: row.line, cells: trim(&row.cells) }).collect();
    sample.rows.retain(|row| row.extent() > 0);
    sample
}

impl Tables<'_> {
    /// Reads the records of a file that has a `header` apart from them, or else the rows of a sheet. An empty table is
    /// neither read nor a misfit.
    #[cfg(any(feature = "spreadsheets", feature = "parquet"))]
    pub(super) fn submit_rows(
        &mut self,
        document: &Arc<Document>,
        form: &str,
        header: Option<Vec<String>>,
        rows: &mut dyn Iterator<Item = Result<Row>>,
    ) -> Result<Verdict> {
        let medium = if header.is_some() { Medium::Records } else { Medium::Sheet };
        self.submit_cells(document, form, medium, Sample { header, ..Sample::default() }, rows)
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
        let sample = Sample { header: Some(header), known: Some(kind), ..Sample::default() };
        self.submit_cells(document, form, Medium::Records, sample, rows)
    }

    /// Reads the rows that a caller has made.
    pub fn submit_own_rows(&mut self, document: &Arc<Document>, header: Vec<String>, rows: OwnRows) -> Result<Verdict> {
        let mut rows = rows.zip(1..).map(|(cells, line)| match cells {
            Ok(cells) => Ok(Row { line, cells }),
            Err(cause) => Err(document.fault(Some(line), cause).into()),
        });
        let sample = Sample { header: (!header.is_empty()).then_some(header), ..Sample::default() };
        self.submit_cells(document, "rows", Medium::Records, sample, &mut rows)
    }

    /// `sample` has what is known before the first row.
    fn submit_cells(
        &mut self,
        document: &Arc<Document>,
        form: &str,
        medium: Medium,
        mut sample: Sample,
        rows: &mut dyn Iterator<Item = Result<Row>>,
    ) -> Result<Verdict> {
        if sample.header.as_ref().is_some_and(|header| header.len() > MAX_COLUMNS) {
            return Err(document.fault(None, format!("it has more than the limit of {MAX_COLUMNS} columns")).into());
        }
        let (cancel, options) = (self.reading.cancel, self.reading.tables);
        let rows = rows.map(|row| cancel.check().and(row));
        let mut rows = rows.filter(|row| !row.as_ref().is_ok_and(|row| row.extent() == 0)).fuse();
        let (mut first, mut bytes) = (Vec::new(), 0);
        while bytes < SAMPLE_BYTES && first.len() < SAMPLE_ROWS && !sample.is_whole {
            let row = rows.next().transpose()?;
            bytes += row.iter().flat_map(|row| &row.cells).map(|cell| cell.len() + 8).sum::<usize>();
            sample.is_whole = row.is_none();
            first.extend(row);
        }
        if first.is_empty() && sample.header.is_none() {
            return Ok(Verdict { is_read: false, misfits: Vec::new() });
        }
        let mut sample = sample_of(sample, &first);
        if medium == Medium::Sheet {
            // As in the text that a spreadsheet saves, every row is as wide as the widest.
            let width = sample.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).min(64);
            sample.rows.iter_mut().for_each(|row| row.cells.resize(row.cells.len().max(width), String::new()));
            sample.set_comments_apart(false, |_| false);
        }
        sample.empty_missing(options);
        let plan = match recognise(&sample, options) {
            Ok(plan) => plan,
            Err(misfit) => return Ok(self.refuse(document, &misfit, &sample)),
        };

        let last_above = plan.data.checked_sub(1).map_or(0, |above| sample.rows[above].line);
        let above = first.iter().take_while(|row| plan.data > 0 && row.line <= last_above).count();
        let lines = plan.lines_above(&sample, above as u64, last_above.saturating_sub(above as u64));
        let (mut rows, mut line) = (first.into_iter().skip(above).map(Ok).chain(rows), last_above + 1);
        let mut source = || {
            let mut piece = Piece { line, is_windows_1252: false, bytes: Vec::new() };
            while piece.bytes.len() < 2 * TABLE_PIECE_BYTES
                && let Some(row) = rows.next().transpose()?
            {
                pack(&row, &mut piece.bytes);
                line = row.line + 1;
            }
            Ok((!piece.bytes.is_empty()).then_some(piece))
        };
        let splitter = Arc::new(Unpacker { has_blanks: sample.known.is_none() });
        self.read(document, Found { form: form.to_owned(), medium, plan, sample, lines }, splitter, &mut source)
    }
}
