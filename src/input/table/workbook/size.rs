//! Refuses a workbook that would take too much memory, before the reader of workbooks sees it.
//!
//! That reader keeps all strings of an .xlsx file, and all cells of an .ods file. A small file can stand for any
//! amount of either, through compression or through cells that are marked as repeated.

use std::io::{self, BufReader, Read, Seek};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::Workbook;
use crate::base::cancel::Cancel;
use crate::base::error::Result;
use crate::input::document::{Document, unreadable};
use crate::input::limits::MAX_COLUMNS;
use crate::input::unpack::archive::zip_fault;

const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// What a cell of an .ods sheet takes in memory, apart from its text.
const CELL_BYTES: u64 = 64;
/// The reader of .ods files drops the rows beyond this.
const MAX_ROWS: u64 = 1 << 20;
const TOO_LARGE: &str = "unpacked, this workbook is larger than the limit of 1 GiB; save its sheets as CSV";

pub fn check(
    document: &Document,
    kind: Workbook,
    zip: &mut ZipArchive<impl Read + Seek>,
    cancel: &Cancel,
) -> Result<()> {
    let too_large = || Err(document.fault(None, TOO_LARGE).into());
    if zip.decompressed_size().is_some_and(|declared| declared > MAX_UNPACKED_BYTES.into()) {
        return too_large();
    }
    // The declared sizes may be wrong. Unpacking also verifies the checksums, which the reader does not get to.
    let mut left = MAX_UNPACKED_BYTES + 1;
    for index in 0..zip.len() {
        cancel.check()?;
        let part = zip.by_index(index).map_err(|error| zip_fault(&document.name, &error))?;
        left -= io::copy(&mut part.take(left), &mut io::sink()).map_err(|e| unreadable(&document.name, None, e))?;
        if left == 0 {
            return too_large();
        }
    }
    if kind == Workbook::Ods {
        let content = zip.by_name("content.xml").map_err(|error| zip_fault(&document.name, &error))?;
        check_repeats(content).map_err(|cause| document.fault(None, cause))?;
    }
    Ok(())
}

fn count(tag: &BytesStart<'_>, attribute: &str) -> u64 {
    let value = tag.try_get_attribute(attribute).ok().flatten();
    value.and_then(|value| str::from_utf8(&value.value).ok()?.parse().ok()).unwrap_or(1)
}

/// Adds up the texts of an .ods file with their repeats, and the rectangle that each sheet's filled cells span.
fn check_repeats(content: impl Read) -> Result<(), String> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    let (mut rows, mut columns, mut row_repeats, mut cell_repeats) = (0u64, 0u64, 1u64, 1u64);
    let (mut bytes, mut widest, mut area) = (0u64, 0, 0);
    loop {
        buffer.clear();
        let text_bytes = match reader
            .read_event_into(&mut buffer)
            .map_err(|e| format!("this workbook is damaged ({e})"))?
        {
            Event::Eof => return Ok(()),
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                b"table:table" => {
                    (bytes, rows, columns, widest, area) = (bytes + area, 0, 0, 0, 0);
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
