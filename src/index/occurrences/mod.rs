//! The occurrences of links: each payment between two accounts, each term on a board.
//!
//! The path sequence knows nothing of them. A link with a hundred is one element there, so degrees and scores keep their
//! meaning, and a question that asks nothing of times or values reads occurrences only for the links that it shows.
//!
//! They are one paged set of `record`s, in order of link and then of time, each with its packed `values`. A link that has
//! many also has its number of them in a second set, so that showing it takes no scan. The `catalogue` numbers the names
//! of values and the files, and keeps the totals. `update` changes all three together, and `history` reads them for queries.
//! What a ranking makes of the links of one entity is cached as `weighed`.

mod catalogue;
mod history;
mod record;
pub mod update;
mod values;
mod weighed;

pub use self::catalogue::{Catalogue, ValueCounts, file_name};
pub use self::history::{Histories, History};
pub use self::record::{LinkCount, Occurrence, Triple};
pub use self::values::{ValueName, Values};
pub use self::weighed::{Notes, Weighed, WeighedStep};
