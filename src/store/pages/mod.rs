//! Sorted sets of small records, delta-coded into pages.
//!
//! A RocksDB entry for each record would cost more than the record does. So neighbouring records share one value, a
//! *page*, in which each is coded as its difference from the one before. That keeps loading fast and the files small,
//! and a change rewrites only the pages that it touches.
//!
//! A page's RocksDB key is its *fence*. These invariants hold for every stored set:
//!
//! 1. No record of a page has a key greater than the fence, and every record of the next page has.
//! 2. The records of a page ascend strictly, and no page is empty.
//! 3. Records with equal keys are on the same page. This follows from the first.
//!
//! So the page on which a record belongs is the first whose fence is not less than the record's key, and one seek in
//! RocksDB finds it. With numbers for records, a set might be stored like this:
//!
//! ```text
//! fence 20 → [3, 8, 20]     fence 57 → [31, 40]     fence 90 → [64, 90]
//! ```
//!
//! A lookup of 35 seeks to the fence 57, and decodes as far as 40. A fence starts as the key of its page's last record,
//! and stays when that record is removed, as 57 has here. So a lookup of 50 also comes to the middle page, finds nothing
//! there that is large enough, and goes on with 64.

mod cursor;
mod editor;
mod record;
#[cfg(test)]
mod tests;

pub use self::cursor::{Cursor, for_each};
pub use self::editor::{Edit, Editor};
pub(crate) use self::record::order_by_packed;
pub use self::record::{Record, decode_page};
