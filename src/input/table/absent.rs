//! What a build without the readers of Parquet or of workbooks says to such a file.

use super::submit::{Tables, Verdict};
use crate::base::error::Result;
use crate::input::document::Document;

fn needs(document: &Document, feature: &str) -> Result<Verdict> {
    Ok(Verdict::misfit(document.fault(None, format!("reading this needs rhodb's cargo feature \"{feature}\""))))
}

impl Tables<'_> {
    #[cfg(not(feature = "parquet"))]
    pub fn submit_parquet(&mut self, document: &Document, _: &[super::Part<'_>]) -> Result<Verdict> {
        needs(document, "parquet")
    }

    #[cfg(not(feature = "spreadsheets"))]
    pub fn submit_workbook<Z>(&mut self, document: &Document, _: super::Workbook, _: Z) -> Result<Verdict> {
        needs(document, "spreadsheets")
    }
}
