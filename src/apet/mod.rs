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
pub use self::collect::{Collector, Path, TopPatterns};
pub use self::compose::{Composer, Question};
pub use self::count::count;
pub use self::filter::{ClassFilter, Filter};
pub use self::search::Effort;
pub use self::shape::Shape;
pub use self::similar::{Likeness, similar};
pub use self::tree::NodeId;
pub use self::two_phase::merge_k_best;
