//! The further columns of an edge table as a time and named values.
//!
//! How a column is read follows from all its cells: a sorted table may start with thousands of dates that fit both orders
//! of day and month. So a table is passed over twice.
//!
//! ```text
//! let columns = FurtherColumns::new(further, origin, &options)?;    // once for each table
//!
//! let mut evidence = Evidence::default();                           // first pass, for each piece
//! evidence.add(&columns, line, |position| cell);                    //   for each row
//! whole.merge(evidence);                                            //   in any order and grouping
//!
//! let readings = Readings::decide(&columns, &whole);                // has `lines` for the report, and `warnings`
//!
//! let mut reader = RowReader::new(&readings);                       // second pass, for each piece
//! reader.read(line, |position| cell, |time, values| ...);           //   for each row
//! tally.merge(reader.into_tally());                                 //   in any order and grouping
//!
//! tally.warnings(&readings)                                         // those that show only in the second pass
//! ```
//!
//! A cell is trimmed, and empty if the row is too short to have it. `line` is the row's line or number in the whole table.
//! Messages name the column, but not the table. Nothing here fails on a cell: what does not fit stays text, and is counted.
//!
//! Imports point one way: `reader` → `tally` → `readings` → `sides` → `choice` → `evidence` → `columns` →
//! `counted` → `spellings` → `dates`, `numbers` and `names`.

mod choice;
mod columns;
mod counted;
mod dates;
mod evidence;
mod names;
mod numbers;
mod reader;
mod readings;
mod sides;
mod spellings;
mod tally;
#[cfg(test)]
mod tests;

pub use self::columns::{FurtherColumn, FurtherColumns, Origin};
pub use self::dates::is_open_word;
pub use self::evidence::Evidence;
pub use self::names::{TimeRole, role_of_name};
pub use self::reader::RowReader;
pub use self::readings::Readings;
pub use self::spellings::{looks_like_time, moment_of_iso};
pub use self::tally::Tally;
