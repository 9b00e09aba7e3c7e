//! Parquet, read a few pages of each column at a time. Parts that have the same columns are one table.
//!
//! `file` reads the rows of one part, and `values` spells its cells. `notes` reads what pandas and Arrow leave in a
//! file's metadata, for what Parquet's own types cannot say.

mod file;
mod notes;
mod values;

use std::sync::Arc;

use self::file::ParquetFile;
use super::Part;
use super::layout::columns::Row;
use super::submit::{Tables, Verdict, guarded};
use crate::base::error::Result;
use crate::input::document::Document;

/// Some parts, and the names of their columns in the order that the first has them.
struct Alike<'p> {
    header: Vec<String>,
    parts: Vec<&'p Part<'p>>,
}

/// Where each column of `header` is in `own`, if the two have the same columns.
fn order(header: &[String], own: &[String]) -> Option<Vec<usize>> {
    if header == own {
        return Some((0..own.len()).collect());
    }
    let order: Vec<usize> = header.iter().map(|name| own.iter().position(|own| own == name)).collect::<Option<_>>()?;
    (header.len() == own.len() && (0..own.len()).all(|at| order.contains(&at))).then_some(order)
}

impl Tables<'_> {
    /// Reads one file, or the parts in one folder.
    pub fn submit_parquet(&mut self, document: &Document, parts: &[Part<'_>]) -> Result<Verdict> {
        let named = |name: &str| Document { name: name.to_owned(), ..document.clone() };
        let mut tables = Vec::<Alike<'_>>::new();
        for part in parts {
            self.reading.cancel.check()?;
            let header = guarded(&named(part.name), || ParquetFile::open(part))?.header;
            match tables.iter_mut().find(|table| order(&table.header, &header).is_some()) {
                Some(table) => table.parts.push(part),
                None => tables.push(Alike { header, parts: vec![part] }),
            }
        }

        let (mut all, progress) = (Verdict { is_read: false, misfits: Vec::new() }, &self.reading.bytes_read);
        for Alike { header, parts } in tables {
            let (name, form) = match parts[..] {
                [only] => (only.name, "Parquet".to_owned()),
                _ => (Part::partitions(parts[0].name).0, format!("Parquet, {} files", parts.len())),
            };
            let (document, mut warning) = (Arc::new(named(name)), None);
            // One file is open at a time, and the rows are numbered through all of them.
            let files = parts.iter().flat_map(|part| -> Box<dyn Iterator<Item = Result<Vec<String>>>> {
                match ParquetFile::open(part) {
                    Ok(file) => {
                        let order = order(&header, &file.header).unwrap_or_default();
                        warning = warning.take().or_else(|| file.warning());
                        Box::new(file.rows(order, progress))
                    }
                    Err(error) => Box::new([Err(error)].into_iter()),
                }
            });
            let mut rows = files.zip(1..).map(|(cells, line)| Ok(Row { line, cells: cells? }));
            let verdict = guarded(&document, || self.submit_rows(&document, &form, Some(header.clone()), &mut rows))?;
            drop(rows);
            warning.map_or(Ok(()), |warning| self.warn(&document, warning))?;
            all.is_read |= verdict.is_read;
            all.misfits.extend(verdict.misfits);
        }
        Ok(all)
    }
}
