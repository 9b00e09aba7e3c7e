//! Reads inputs as a write would, and keeps nothing but the report.

use super::options::{Report, WriteOptions};
use crate::base::error::Result;
use crate::input::{self, Input};

pub fn dry_run(inputs: Vec<Input>, options: &WriteOptions) -> Result<Report> {
    options.validate()?;
    let (folder, mut read) = (std::env::temp_dir(), 0);
    let reading = options.reading(&folder, 0)?;
    let (documents, findings) = input::read(inputs, &reading, |block| {
        read += block.statements.len() as u64;
        options.report_reading(&reading, read)
    })?;
    Ok(Report { documents, read, findings, ..Report::default() })
}
