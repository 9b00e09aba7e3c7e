//! Parquet, read a few pages of each column at a time.

use std::fmt::Write;
use std::fs::File;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::layout::columns::Row;
use super::submit::{Tables, Verdict, guarded};
use crate::base::error::{Error, Result};
use crate::input::document::Document;

/// A value as the text that the same table would have as CSV. A whole number has no `.0`, and NaN is a missing value.
fn text(field: Field) -> String {
    match field {
        Field::Null => String::new(),
        Field::Str(text) => text,
        Field::Float16(number) => text(Field::Float(number.to_f32())),
        Field::Float(number) if !number.is_nan() => number.to_string(),
        Field::Double(number) if !number.is_nan() => number.to_string(),
        Field::Float(_) | Field::Double(_) => String::new(),
        Field::Decimal(_) => {
            let digits = field.to_string();
            match digits.split_once('.') {
                Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole.to_owned(),
                _ => digits,
            }
        }
        // Older writers do not mark their strings. Other bytes, such as those of a UUID, are spelled in hex.
        Field::Bytes(bytes) => match str::from_utf8(bytes.data()) {
            Ok(text) if !text.contains('\0') => text.to_owned(),
            _ => bytes.data().iter().fold(String::new(), |mut hex, byte| {
                let _ = write!(hex, "{byte:02x}");
                hex
            }),
        },
        Field::ListInternal(list) => list.elements().iter().cloned().map(text).collect::<Vec<_>>().join(";"),
        other => other.to_string(),
    }
}

impl Tables<'_> {
    /// `is_counted` says whether the file's bytes are still to count towards the progress.
    pub fn submit_parquet(&mut self, document: &Arc<Document>, file: File, is_counted: bool) -> Result<Verdict> {
        let failed = |line, error: ParquetError| -> Error {
            let cause = format!("this Parquet file is truncated, damaged or of a kind that is not read ({error})");
            document.fault(line, cause).into()
        };
        let bytes = if is_counted { file.metadata().map_or(0, |metadata| metadata.len()) } else { 0 };
        guarded(document, || {
            let reader = SerializedFileReader::new(file).map_err(|error| failed(None, error))?;
            let (metadata, progress) = (reader.metadata().file_metadata(), &self.reading.bytes_read);
            let header = metadata.schema().get_fields().iter().map(|field| field.name().to_owned()).collect();
            let bytes_per_thousand = bytes.saturating_mul(1000) / metadata.num_rows().unsigned_abs().max(1);
            let records = reader.get_row_iter(None).map_err(|error| failed(None, error))?;
            let mut rows = records.zip(1u64..).map(|(record, line)| {
                if line.is_multiple_of(1000) {
                    progress.fetch_add(bytes_per_thousand, Ordering::Relaxed);
                }
                let fields = record.map_err(|error| failed(Some(line), error))?.into_columns();
                Ok(Row { line, cells: fields.into_iter().map(|(_, field)| text(field)).collect() })
            });
            self.submit_rows(document, "Parquet", Some(header), &mut rows)
        })
    }
}
