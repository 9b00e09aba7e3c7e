//! The sheets of .xlsx and .ods workbooks. A formula gives the value that was saved with it, and is never evaluated.

use std::io::{Read, Seek};
use std::sync::Arc;

use calamine::{Data, Ods, Reader, SheetType, Xlsx};
use zip::ZipArchive;

use super::Workbook;
use super::size;
use crate::base::error::{Error, Result};
use crate::input::document::Document;
use crate::input::limits::{MAX_COLUMNS, MAX_ROW_BYTES};
use crate::input::table::layout::columns::Row;
use crate::input::table::submit::{Tables, Verdict, guarded};

fn damaged(document: &Document, error: impl std::fmt::Display) -> Error {
    document.fault(None, format!("this workbook is damaged, or of a kind that is not read ({error})")).into()
}

/// A value as text. A whole number has no `.0`, and a date is in ISO 8601.
fn text(value: Data) -> String {
    match value {
        Data::String(text) => text,
        Data::Bool(truth) => truth.to_string().to_uppercase(),
        Data::DateTime(time) if time.is_duration() || (0.0..1.0).contains(&time.as_f64()) => {
            let seconds = (time.as_f64().abs() * 86_400.0).round() as u64;
            let sign = if time.as_f64() < 0.0 { "-" } else { "" };
            format!("{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        // The greatest date that a spreadsheet has is in the year 9999.
        Data::DateTime(time) if (1.0..2_958_466.0).contains(&time.as_f64()) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
            }
        },
        other => other.to_string(),
    }
}

/// The position of a cell, counted from 0, and its value.
type Placed = ((usize, usize), Data);

/// Gathers cells, which come row by row, into rows.
fn rows(document: &Document, cells: impl Iterator<Item = Result<Placed>>) -> impl Iterator<Item = Result<Row>> {
    let mut cells = cells.filter(|cell| !matches!(cell, Ok((_, Data::Empty)))).peekable();
    std::iter::from_fn(move || {
        let number = match cells.peek()? {
            Ok(((number, _), _)) => *number,
            Err(_) => return cells.next()?.err().map(Err),
        };
        let (mut row, mut bytes) = (Row { line: number as u64 + 1, cells: Vec::new() }, 0);
        while let Some(Ok(((_, column), value))) = cells.next_if(|cell| matches!(cell, Ok(((n, _), _)) if *n == number))
        {
            let cell = text(value);
            bytes += cell.len();
            if column >= MAX_COLUMNS || bytes > MAX_ROW_BYTES {
                let cause = format!("this row is beyond the limit of {MAX_COLUMNS} columns or of 16 MiB");
                return Some(Err(document.fault(Some(row.line), cause).into()));
            }
            row.cells.resize(row.cells.len().max(column + 1), String::new());
            row.cells[column] = cell;
        }
        Some(Ok(row))
    })
}

impl Tables<'_> {
    pub fn submit_workbook<R: Read + Seek>(
        &mut self,
        document: &Arc<Document>,
        kind: Workbook,
        mut zip: ZipArchive<R>,
    ) -> Result<Verdict> {
        size::check(document, kind, &mut zip, self.reading.cancel)?;
        let mut file = zip.into_inner();
        file.rewind().map_err(|error| damaged(document, error))?;
        guarded(document, || match kind {
            Workbook::Xlsx => {
                let mut book = Xlsx::new(file).map_err(|error| damaged(document, error))?;
                let sheets = book.sheets_metadata().to_vec();
                self.each_sheet(document, &sheets, |tables, sheet, name| {
                    let mut reader = book.worksheet_cells_reader(name).map_err(|error| damaged(sheet, error))?;
                    let cells = std::iter::from_fn(|| reader.next_cell().transpose()).map(|cell| {
                        let cell = cell.map_err(|error| damaged(sheet, error))?;
                        let (row, column) = cell.get_position();
                        Ok(((row as usize, column as usize), cell.get_value().clone().into()))
                    });
                    tables.submit_rows(sheet, "Excel", None, &mut rows(sheet, cells))
                })
            }
            Workbook::Ods => {
                let mut book = Ods::new(file).map_err(|error| damaged(document, error))?;
                let sheets = book.sheets_metadata().to_vec();
                self.each_sheet(document, &sheets, |tables, sheet, name| {
                    let range = book.worksheet_range(name).map_err(|error| damaged(sheet, error))?;
                    let (top, left) = range.start().unwrap_or_default();
                    let cells = range
                        .used_cells()
                        .map(|(row, column, value)| Ok(((top as usize + row, left as usize + column), value.clone())));
                    tables.submit_rows(sheet, "OpenDocument", None, &mut rows(sheet, cells))
                })
            }
        })
    }

    /// Has `read` take each wanted sheet, as a document of its own and by its name.
    fn each_sheet(
        &mut self,
        document: &Document,
        sheets: &[calamine::Sheet],
        mut read: impl FnMut(&mut Self, &Arc<Document>, &str) -> Result<Verdict>,
    ) -> Result<Verdict> {
        let sheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let mut names: Vec<&str> = sheets.map(|sheet| sheet.name.as_str()).collect();
        if let Some(wanted) = &self.reading.tables.sheet {
            let named = names.iter().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
            let Some(&name) = named.or_else(|| names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?)) else {
                let cause = format!("it has no sheet \"{wanted}\"; its sheets are \"{}\"", names.join("\", \""));
                return Ok(Verdict::misfit(document.fault(None, cause)));
            };
            names = vec![name];
        }
        let mut all = Verdict { is_read: false, misfits: Vec::new() };
        for name in names {
            let sheet = Arc::new(Document { name: format!("{}, sheet \"{name}\"", document.name), ..document.clone() });
            let verdict = read(self, &sheet, name)?;
            all.is_read |= verdict.is_read;
            all.misfits.extend(verdict.misfits);
        }
        if !all.is_read && all.misfits.is_empty() {
            all.misfits.push(document.fault(None, "there is no filled cell to read in this workbook"));
        }
        Ok(all)
    }
}
