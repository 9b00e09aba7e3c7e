//! The sheets of .xlsx and .ods workbooks. A formula gives the value that was saved with it, and is never evaluated.

use std::io::{Read, Seek};
use std::sync::Arc;

use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::cells::{Rows, Tally};
use super::{Workbook, survey};
use crate::base::error::{Error, Result};
use crate::input::document::Document;
use crate::input::table::submit::{Tables, Verdict, guarded};

fn damaged(document: &Document, error: impl std::fmt::Display) -> Error {
    document.fault(None, format!("this workbook is damaged, or of a kind that is not read ({error})")).into()
}

impl Tables<'_> {
    pub fn submit_workbook<R: Read + Seek>(
        &mut self,
        document: &Arc<Document>,
        kind: Workbook,
        mut zip: ZipArchive<R>,
    ) -> Result<Verdict> {
        let mut surveyed = survey::check(document, kind, &mut zip, self.reading.cancel)?;
        let mut file = zip.into_inner();
        file.rewind().map_err(|error| damaged(document, error))?;
        guarded(document, || match kind {
            Workbook::Xlsx => {
                let mut book = Xlsx::new(file).map_err(|error| damaged(document, error))?;
                let sheets = book.sheets_metadata().to_vec();
                self.each_sheet(document, &sheets, |tables, sheet, name| {
                    let merged = book.merge_cells_by_sheet_name(name).map_err(|error| damaged(sheet, error))?;
                    let (is_from_1904, mut unsaved) = (book.has_1904_epoch(), Tally::default());
                    let mut reader = book.worksheet_cells_reader(name).map_err(|error| damaged(sheet, error))?;
                    let mut cells =
                        std::iter::from_fn(|| reader.next_cell_with_formula_metadata().transpose()).map(|cell| {
                            let cell = cell.map_err(|error| damaged(sheet, error))?;
                            let position = (cell.pos.0 as usize, cell.pos.1 as usize);
                            if cell.formula.is_some() && cell.value == DataRef::Empty {
                                unsaved.note(position);
                            }
                            Ok((position, Data::from(cell.value)))
                        });
                    let verdict =
                        tables.submit_sheet(sheet, "Excel", Rows::new(sheet, &mut cells, merged, is_from_1904))?;
                    tables.warn_of_formulas(sheet, unsaved, verdict)
                })
            }
            Workbook::Ods => {
                let mut book = Ods::new(file).map_err(|error| damaged(document, error))?;
                let sheets = book.sheets_metadata().to_vec();
                self.each_sheet(document, &sheets, |tables, sheet, name| {
                    let range = book.worksheet_range(name).map_err(|error| damaged(sheet, error))?;
                    let (top, left) = range.start().unwrap_or_default();
                    let mut cells = range
                        .used_cells()
                        .map(|(row, column, value)| Ok(((top as usize + row, left as usize + column), value.clone())));
                    let survey::Sheet { merged, unsaved } = surveyed.remove(name).unwrap_or_default();
                    let verdict =
                        tables.submit_sheet(sheet, "OpenDocument", Rows::new(sheet, &mut cells, merged, false))?;
                    tables.warn_of_formulas(sheet, unsaved, verdict)
                })
            }
        })
    }

    fn submit_sheet(&mut self, sheet: &Arc<Document>, form: &str, mut rows: Rows<'_>) -> Result<Verdict> {
        let verdict = self.submit_rows(sheet, form, None, &mut rows)?;
        if let Some(cells) = rows.rounded.shown().filter(|_| verdict.is_read) {
            let cause = "a spreadsheet keeps only 15 digits of a number, so a longer one may have been rounded";
            self.warn(sheet, format!("{cause} ({cells}); ids of that length must be stored as text"))?;
        }
        Ok(verdict)
    }

    /// Programs that write workbooks do not work out formulas. That may well be why a sheet fits no rule.
    fn warn_of_formulas(&self, sheet: &Arc<Document>, unsaved: Tally, mut verdict: Verdict) -> Result<Verdict> {
        let Some(cells) = unsaved.shown() else { return Ok(verdict) };
        let message = format!(
            "a formula has no saved value, and counts as empty ({cells}); open the workbook in a spreadsheet and save it"
        );
        match verdict.misfits.first_mut() {
            Some(misfit) => misfit.cause += &format!("\n  Also, {message}."),
            None => self.warn(sheet, message)?,
        }
        Ok(verdict)
    }

    /// Has `read` take each wanted sheet, as a document of its own and by its name.
    fn each_sheet(
        &mut self,
        document: &Document,
        sheets: &[calamine::Sheet],
        mut read: impl FnMut(&mut Self, &Arc<Document>, &str) -> Result<Verdict>,
    ) -> Result<Verdict> {
        let sheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let mut names: Vec<&str> = sheets.clone().map(|sheet| sheet.name.as_str()).collect();
        let named = |name: &str| {
            Arc::new(Document { name: format!("{}, sheet \"{name}\"", document.name), ..document.clone() })
        };
        if let Some(wanted) = &self.reading.tables.sheet {
            let same = names.iter().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
            let Some(&name) = same.or_else(|| names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?)) else {
                let cause = format!("it has no sheet \"{wanted}\"; its sheets are \"{}\"", names.join("\", \""));
                return Ok(Verdict::misfit(document.fault(None, cause)));
            };
            names = vec![name];
        } else {
            for hidden in sheets.filter(|sheet| sheet.visible != SheetVisible::Visible) {
                self.warn(&named(&hidden.name), "this sheet is hidden, and was passed over; --sheet reads it")?;
                names.retain(|&name| name != hidden.name);
            }
        }
        let mut all = Verdict { is_read: false, misfits: Vec::new() };
        for name in names {
            let verdict = read(self, &named(name), name)?;
            all.is_read |= verdict.is_read;
            all.misfits.extend(verdict.misfits);
        }
        if !all.is_read && all.misfits.is_empty() {
            all.misfits.push(document.fault(None, "there is no filled cell to read in this workbook"));
        }
        Ok(all)
    }
}
