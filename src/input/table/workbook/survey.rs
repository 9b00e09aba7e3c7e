//! Refuses a workbook that would take too much memory, before the reader of workbooks sees it.
//!
//! That reader keeps all strings of an .xlsx file, and all cells of an .ods file. A small file can stand for any
//! amount of either, through compression or through cells that are marked as repeated.
//!
//! The same pass through an .ods file finds what that reader does not tell: merged ranges, and formulas with no value.

use std::io::{self, BufReader, Read, Seek};

use calamine::Dimensions;
use foldhash::HashMap;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::Workbook;
use super::cells::Tally;
use crate::base::cancel::Cancel;
use crate::base::error::Result;
use crate::input::document::{Document, unreadable};
use crate::input::limits::MAX_COLUMNS;
use crate::input::unpack::archive::{open_member, zip_fault};

const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// What a cell of an .ods sheet takes in memory, apart from its text.
const CELL_BYTES: u64 = 64;
/// The reader of .ods files drops the rows beyond this.
const MAX_ROWS: u64 = 1 << 20;
const TOO_LARGE: &str = "unpacked, this workbook is larger than the limit of 1 GiB; save its sheets as CSV";

/// What was found in a sheet of an .ods file.
#[derive(Default)]
pub struct Sheet {
    pub merged: Vec<Dimensions>,
    /// The formulas that have no saved value.
    pub unsaved: Tally,
}

/// Returns the sheets of an .ods file, by their names.
pub fn check(
    document: &Document,
    kind: Workbook,
    zip: &mut ZipArchive<impl Read + Seek>,
    cancel: &Cancel,
) -> Result<HashMap<String, Sheet>> {
    let too_large = || Err(document.fault(None, TOO_LARGE).into());
    if zip.decompressed_size().is_some_and(|declared| declared > MAX_UNPACKED_BYTES.into()) {
        return too_large();
    }
    // The declared sizes may be wrong. Unpacking also verifies the checksums, which the reader does not get to.
    let mut left = MAX_UNPACKED_BYTES + 1;
    for index in 0..zip.len() {
        cancel.check()?;
        let part = open_member(zip, index).map_err(|error| zip_fault(&document.name, &error))?;
        left -= io::copy(&mut part.take(left), &mut io::sink()).map_err(|e| unreadable(&document.name, None, e))?;
        if left == 0 {
            return too_large();
        }
    }
    if kind != Workbook::Ods {
        return Ok(HashMap::default());
    }
    let content = zip.by_name("content.xml").map_err(|error| zip_fault(&document.name, &error))?;
    Ok(survey_content(content).map_err(|cause| document.fault(None, cause))?)
}

fn count(tag: &BytesStart<'_>, attribute: &str) -> u64 {
    let value = tag.try_get_attribute(attribute).ok().flatten();
    value.and_then(|value| str::from_utf8(&value.value).ok()?.parse().ok()).unwrap_or(1)
}

impl Sheet {
    /// Looks at a filled cell, whose position is within the limits of a sheet.
    fn note(&mut self, cell: &BytesStart<'_>, (row, column): (u64, u64), has_content: bool) {
        let has_value = cell.attributes().flatten().any(|attribute| {
            attribute.key.as_ref().starts_with(b"office:") && attribute.key.as_ref().ends_with(b"value")
        });
        if !has_value && !has_content && cell.try_get_attribute("table:formula").is_ok_and(|found| found.is_some()) {
            self.unsaved.note((row as usize, column as usize));
        }
        let last = |first: u64, attribute| (first + count(cell, attribute).clamp(1, MAX_ROWS) - 1) as u32;
        let start = (row as u32, column as u32);
        let end = (last(row, "table:number-rows-spanned"), last(column, "table:number-columns-spanned"));
        if end != start {
            self.merged.push(Dimensions { start, end });
        }
    }
}

/// Adds up the texts of an .ods file with their repeats, and the rectangle that each sheet's filled cells span.
fn survey_content(content: impl Read) -> Result<HashMap<String, Sheet>, String> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    let (mut rows, mut columns, mut row_repeats, mut cell_repeats) = (0u64, 0u64, 1u64, 1u64);
    let (mut bytes, mut widest, mut area) = (0u64, 0, 0);
    let mut sheets = Vec::<(String, Sheet)>::new();
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).map_err(|e| format!("this workbook is damaged ({e})"))?;
        let has_content = matches!(event, Event::Start(_));
        let text_bytes = match event {
            Event::Eof => return Ok(sheets.into_iter().collect()),
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                b"table:table" => {
                    (bytes, rows, columns, widest, area) = (bytes + area, 0, 0, 0, 0);
                    let name = tag.try_get_attribute("table:name").ok().flatten();
                    let name = name.and_then(|name| Some(name.unescape_value().ok()?.into_owned()));
                    sheets.extend(name.map(|name| (name, Sheet::default())));
                    continue;
                }
                b"table:table-row" => {
                    row_repeats = count(&tag, "table:number-rows-repeated");
                    (rows, columns) = (rows.saturating_add(row_repeats), 0);
                    continue;
                }
                b"table:table-cell" | b"table:covered-table-cell" => {
                    cell_repeats = count(&tag, "table:number-columns-repeated");
                    columns = columns.saturating_add(cell_repeats);
                    let is_filled = |key: &[u8]| key.starts_with(b"office:") || key == b"table:formula";
                    if !tag.attributes().flatten().any(|attribute| is_filled(attribute.key.as_ref())) {
                        continue;
                    }
                    if rows > MAX_ROWS || columns > MAX_COLUMNS as u64 {
                        return Err(format!("a sheet is beyond the limit of {MAX_ROWS} rows or {MAX_COLUMNS} columns"));
                    }
                    if let Some((_, sheet)) = sheets.last_mut() {
                        sheet.note(
                            &tag,
                            (rows.saturating_sub(row_repeats), columns.saturating_sub(cell_repeats)),
                            has_content,
                        );
                    }
                    widest = columns.max(widest);
                    area = rows * widest * CELL_BYTES;
                    let values = tag.attributes().flatten().map(|attribute| attribute.value.len() as u64);
                    values.sum()
                }
                b"text:s" => count(&tag, "text:c"),
                _ => continue,
            },
            Event::Text(text) => text.trim_ascii().len() as u64,
            Event::CData(text) => text.len() as u64,
            _ => continue,
        };
        bytes = bytes.saturating_add(text_bytes.saturating_mul(row_repeats).saturating_mul(cell_repeats));
        if bytes.saturating_add(area) > MAX_UNPACKED_BYTES {
            return Err(TOO_LARGE.into());
        }
    }
}
