//! Tables as statements: delimited text, workbooks, Parquet and a caller's own rows.
//!
//! `delimited`, `workbook` and `parquet` each turn a file into rows, and `submit` them. The first rows of a table are its
//! *sample*. From that, `recognise` finds the header and gives each column its meaning. The result is a `layout`, by which
//! the workers turn rows into `statements`. Imports point in that order too.

#[cfg(not(all(feature = "parquet", feature = "spreadsheets")))]
mod absent;
pub mod cells;
pub(super) mod delimited;
mod kgtk;
mod layout;
#[cfg(feature = "parquet")]
mod parquet;
mod recognise;
mod statements;
mod submit;
pub mod values;
mod workbook;

pub use self::delimited::Hints;
pub use self::layout::columns::Row;
pub use self::recognise::Known;
pub use self::submit::{Tables, Verdict};
pub use self::workbook::Workbook;
