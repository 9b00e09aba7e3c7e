//! Tells a workbook from any other zip archive.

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
