//! The annotated path expression tree, and everything that is read off it.
//!
//! `compose` builds an [`Apet`] from the path sequence, with `route` and `segment`. `annotated` has a ranking summarise
//! it, and `search` takes the best associations from that. `count`, `two_phase` and `similar` are its other readers.

mod annotated;
mod bundles;
mod collect;
mod compose;
mod count;
mod filter;
mod gates;
mod lessons;
mod reader;
mod repeats;
mod restrict;
mod route;
mod search;
mod segment;
mod shape;
mod similar;
mod tree;
mod two_phase;

pub use self::annotated::Annotated;
pub use self::collect::{Collector, Path, RESULT_BYTES, TopPatterns};
pub use self::compose::{Composer, Question};
pub use self::count::{Amount, count, sum};
pub use self::filter::{ClassFilter, Filter};
pub use self::reader::{Corridor, Reader};
pub use self::search::Effort;
pub use self::shape::{Course, Shape};
pub use self::similar::{Likeness, similar};
pub use self::tree::{Apet, NodeId};
pub use self::two_phase::merge_k_best;
