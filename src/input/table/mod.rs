//! Tables as statements: delimited text, workbooks, Parquet and a caller's own rows.
//!
//! The first rows of a table are its *sample*. From that, `recognise` finds the header and `roles` gives each column
//! its meaning, by the `conventions`. The result is a `layout`, by which the workers turn rows into `statements`.
//!
//! Imports point one way: `delimited`, `workbook` and `parquet` → `submit` and `sniff` → `statements` and `recognise` →
//! `roles` → `layout` → `columns` → `conventions` and `cells`.

#[cfg(not(all(feature = "parquet", feature = "spreadsheets")))]
mod absent;
pub mod cells;
mod charset;
mod columns;
mod conventions;
mod delimited;
mod kgtk;
mod layout;
#[cfg(feature = "parquet")]
mod parquet;
mod recognise;
mod roles;
mod sniff;
pub(super) mod split;
mod statements;
mod submit;
#[cfg(feature = "spreadsheets")]
mod workbook;
mod workbook_kind;
#[cfg(feature = "spreadsheets")]
mod workbook_size;

pub use self::delimited::Hints;
pub use self::submit::{Tables, Verdict};
pub use self::workbook_kind::Workbook;
