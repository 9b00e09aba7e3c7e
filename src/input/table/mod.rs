//! Tables as statements: delimited text, workbooks, Parquet and a caller's own rows.
//!
//! `delimited` turns text into rows. `workbook` and `parquet` give theirs to `batches`. The first rows of a table are its
//! *sample*. From that, `recognise` finds the header and gives each column its meaning, which is a `layout`. Then `submit`
//! writes the report, has `checks` compare the keys with those of other tables, and starts the `passes`. In these the workers
//! sort lines into `rows` and the rest, note their `doubts`, and turn rows into `statements` with their `values`.

#[cfg(not(all(feature = "parquet", feature = "spreadsheets")))]
mod absent;
mod batches;
pub mod cells;
mod checks;
pub(super) mod delimited;
mod doubts;
mod kgtk;
mod layout;
#[cfg(feature = "parquet")]
mod parquet;
mod parts;
mod passes;
mod recognise;
mod rows;
mod statements;
mod submit;
pub mod values;
mod workbook;

pub use self::delimited::Hints;
pub use self::layout::columns::Row;
pub use self::layout::conventions::PLAIN;
pub use self::parts::Part;
pub use self::recognise::sample::Known;
pub use self::submit::{Tables, Verdict};
pub use self::values::{TimeRole, moment_of_iso, role_of_name};
pub use self::workbook::Workbook;
