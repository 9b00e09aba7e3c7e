//! Delimited text: one thread cuts it at the ends of rows, and the workers split and read the pieces.
//!
//! `charset` and `sniff` find out how a text is written, and `split` takes it apart accordingly.

mod charset;
mod sniff;
pub mod split;

use std::borrow::Cow;
use std::io::Read;
use std::sync::Arc;

use self::charset::Charset;
use self::sniff::{Head, Sniffed};
use self::split::{Dialect, Span, Stop};
use super::layout::columns::Row;
use super::recognise::roles;
use super::recognise::{Plan, recognise, usual_width};
use super::statements::{RowReader, Table};
use super::submit::{Tables, Verdict};
use crate::base::error::Result;
use crate::input::block::Block;
use crate::input::document::{Document, fill};
use crate::input::jobs::Emit;
use crate::input::limits::{MAX_ROW_BYTES, SAMPLE_BYTES, TABLE_PIECE_BYTES};
use crate::input::pieces::Pieces;
use crate::input::text::line_count::count_lines;

const NOT_UTF8: &str = "these bytes are not valid UTF-8, and the file is not all Windows-1252 either; save it as UTF-8";
const TOO_LONG: &str = "this row is longer than the limit of 16 MiB, or a quote is never closed";

/// What is known of a text before it is read.
#[derive(Clone, Copy, Default)]
pub struct Hints {
    pub is_sif: bool,
    /// It has a byte-order mark.
    pub is_unicode: bool,
    /// It was found under a name that any text may have.
    pub is_vague: bool,
    /// How many of its first lines come from a separate header file, and so do not count in line numbers.
    pub borrowed_lines: u64,
}

fn form(dialect: Dialect, hints: Hints) -> String {
    let name = match dialect.delimiter {
        _ if hints.is_sif => return "SIF".into(),
        b',' => "comma",
        b';' => "semicolon",
        b'\t' => "tab",
        b' ' => "space",
        other => return format!("separated by {:?}", char::from(other)),
    };
    format!("{name}-separated")
}

/// Prose has commas and spaces too, and its words recur. Unlike a table's rows, its lines differ in length.
fn is_even(rows: &[Row], plan: &Plan, is_vague: bool) -> bool {
    let (width, share) = usual_width(rows[plan.data..].iter().map(|row| row.cells.len()));
    let is_as_wide = width == plan.layout.columns.0.len() || plan.header.is_none();
    let enough = if is_vague && plan.header.is_none() { 1.0 } else { 0.5 };
    rows.len() == plan.data || is_as_wide && width > 1 && share >= enough
}

impl Tables<'_> {
    fn plan(&self, sniffed: &Sniffed, hints: Hints) -> Result<Plan, &'static str> {
        let (sample, options) = (&sniffed.sample, self.reading.tables);
        if hints.is_sif {
            return Ok(Plan { layout: roles::of_sif(options), header: None, data: sample.comments });
        }
        let plan = recognise(sample, options)?;
        let may_be_prose = hints.is_vague || sniffed.dialect.delimiter == b' ' && options.delimiter.is_none();
        if may_be_prose && !is_even(&sample.rows, &plan, hints.is_vague) {
            return Err("its lines do not have the same number of cells");
        }
        Ok(plan)
    }

    pub fn submit_text(&mut self, document: &Arc<Document>, reader: &mut dyn Read, hints: Hints) -> Result<Verdict> {
        let mut buffer = Vec::new();
        let is_all = fill(document, reader, &mut buffer, SAMPLE_BYTES, 1)?;
        if buffer[..buffer.len().min(1024)].contains(&0) {
            let cause = "this is binary data, and neither RDF nor a table in a format that can be read";
            return Ok(Verdict::misfit(document.fault(None, cause)));
        }
        // The last line may end in the middle of a character.
        let lines = if is_all { buffer.len() } else { memchr::memrchr2(b'\n', b'\r', &buffer).unwrap_or(0) };
        let charset = if hints.is_unicode { Charset::Utf8 } else { Charset::Undecided.after(&buffer[..lines]) };
        let mut sniffed = Head { text: &buffer, is_all, charset }.sniff(hints.is_sif, self.reading.tables);
        let sampled_lines = sniffed.sample.rows.iter_mut().map(|row| &mut row.line);
        for line in sampled_lines.chain(sniffed.fault.as_mut().map(|(line, _)| line)) {
            *line = line.saturating_sub(hints.borrowed_lines);
        }
        let plan = match (self.plan(&sniffed, hints), &sniffed.fault) {
            (Ok(plan), _) => plan,
            (Err(_), Some((line, stop))) => return Ok(Verdict::misfit(document.fault(Some(*line), stop.cause()))),
            (Err(_), None) if !is_all && sniffed.sample.rows.is_empty() => {
                return Ok(Verdict::misfit(document.fault(Some(1), "no row ends within the first 1 MiB")));
            }
            (Err(why), None) => return Ok(self.refuse(document, why, &sniffed.sample)),
        };
        let start = plan.data.checked_sub(1).map_or(sniffed.start, |above| sniffed.ends[above]);
        let table = self.announce(document, form(sniffed.dialect, hints), plan, &sniffed.sample, true)?;
        let line = 1 + count_lines(&buffer[..start]).saturating_sub(hints.borrowed_lines);
        buffer.drain(..start);
        let rest = &mut buffer.as_slice().chain(reader);
        self.cut(document, rest, Piece { table, dialect: sniffed.dialect, charset, line, text: Vec::new() })?;
        Ok(Verdict::READ)
    }

    /// Submits the rest of a text. `next` always starts at the start of a row.
    fn cut(&self, document: &Arc<Document>, reader: &mut dyn Read, mut next: Piece) -> Result<()> {
        let (mut pieces, mut has_told_charset) = (Pieces::new(document, self.jobs), false);
        loop {
            // Doubling keeps a long row from being scanned again and again.
            let more = TABLE_PIECE_BYTES.max(next.text.len()).min(MAX_ROW_BYTES + 1 - next.text.len());
            next.text.reserve(more);
            let is_all = fill(document, reader, &mut next.text, more, next.line)?;
            // A faulty row ends the load, and is left to the worker, who reports faults in their order.
            let cut = if is_all { None } else { next.dialect.whole_rows(&next.text) };
            if cut == Some(0) {
                if next.text.len() > MAX_ROW_BYTES {
                    return Err(document.fault(Some(next.line), TOO_LONG).into());
                }
                continue;
            }
            let rest = next.text.split_off(cut.unwrap_or(next.text.len()));
            next.charset = next.charset.after(&next.text);
            if next.charset == Charset::Windows1252 && !std::mem::replace(&mut has_told_charset, true) {
                let mut block = Block::default();
                block.table_encoding = Some("Windows-1252");
                self.jobs.submit(document, |_, emit| emit(block))?;
            }
            let (line, table) = (next.line + count_lines(&next.text), next.table.clone());
            let after = Piece { table, dialect: next.dialect, charset: next.charset, line, text: rest };
            let piece = std::mem::replace(&mut next, after);
            pieces.submit(move |document, emit| piece.read(document, emit))?;
            if cut.is_none() {
                return pieces.finish();
            }
        }
    }
}

/// Some whole rows.
struct Piece {
    table: Arc<Table>,
    dialect: Dialect,
    charset: Charset,
    /// The line on which the text starts.
    line: u64,
    text: Vec<u8>,
}

impl Piece {
    fn read(&self, document: &Document, emit: Emit<'_>) -> Result<()> {
        let decoded = self.charset.decode(&self.text);
        let text = decoded.as_deref().map_or(&self.text[..], str::as_bytes);
        // Without a valid whole, each cell is checked, so that the fault has its line.
        let cell = |span: &Span| {
            let range = span.range.clone();
            let cell = decoded
                .as_deref()
                .map_or_else(|| str::from_utf8(&text[range.clone()]).ok(), |all| all.get(range.clone()));
            cell.map(|cell| span.unquote(cell))
        };
        let mut reader = RowReader::new(&self.table, document, text.len().min(TABLE_PIECE_BYTES));
        let (mut at, mut line, mut spans, mut cells) = (0, self.line, Vec::new(), Vec::<Cow<'_, str>>::new());
        while at < text.len() {
            let next = self.dialect.row(text, at, true, &mut spans).map_err(|stop| {
                let below = if let Stop::OpenQuote(quote) = stop { count_lines(&text[at..quote]) } else { 0 };
                document.fault(Some(line + below), stop.cause())
            })?;
            cells.clear();
            cells.extend(spans.iter().map_while(cell));
            if cells.len() < spans.len() {
                reader.reject(line, NOT_UTF8)?;
            } else if !is_end_mark(&cells) {
                reader.row(line, &cells)?;
            }
            reader.emit_if_full(emit)?;
            line += if spans.iter().any(|span| span.is_quoted) { count_lines(&text[at..next]) } else { 1 };
            at = next;
        }
        emit(reader.take())
    }
}

/// Some old programs end a file with Ctrl-Z.
fn is_end_mark(cells: &[Cow<'_, str>]) -> bool {
    matches!(cells, [only] if only == "\u{1A}")
}
