//! Workbooks. This tells one from any other zip archive, and `survey` refuses one that is too large. `sheets` then goes
//! through it, and `cells` makes the rows of each sheet.

#[cfg(feature = "spreadsheets")]
mod cells;
#[cfg(feature = "spreadsheets")]
mod sheets;
#[cfg(feature = "spreadsheets")]
mod survey;

use std::io::{Read, Seek};

use zip::ZipArchive;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Workbook {
    Xlsx,
    Ods,
}

impl Workbook {
    pub fn of(zip: &ZipArchive<impl Read + Seek>) -> Option<Self> {
        let has = |part| zip.index_for_name(part).is_some();
        if has("xl/workbook.xml") || has("xl\\workbook.xml") {
            return Some(Self::Xlsx);
        }
        (has("mimetype") && has("content.xml")).then_some(Self::Ods)
    }
}
