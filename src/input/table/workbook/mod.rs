//! Workbooks. This tells one from any other zip archive, `size` refuses one that is too large, and `sheets` reads its rows.

#[cfg(feature = "spreadsheets")]
mod sheets;
#[cfg(feature = "spreadsheets")]
mod size;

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
