//! Reading a database as a whole: its statistics, its export and its check.

mod check;
mod digests;
mod export;
mod stats;

pub use self::check::check;
pub use self::export::{export, for_each_quad};
pub use self::stats::{Counted, Stats, stats};
