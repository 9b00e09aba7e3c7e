//! What a question asks of the occurrences of a link, and what one link then amounts to.
//!
//! A [`Sieve`] holds the period, the `condition`s, the order in time and the `measure` of one question. A [`Sifter`] puts
//! a link's occurrences through it, and gets when the link can be used and what it weighs. `instants` has the arithmetic by
//! which times follow each other along a path, and `witness` picks the occurrences that show how one path can have happened.
//!
//! This layer knows single links and single paths. `apet::cut` applies it to all the paths of a question at once.

mod condition;
mod instants;
mod measure;
mod sieve;
mod witness;

pub use self::condition::{Condition, Operator};
pub use self::instants::{Instants, Leeway, Union};
pub use self::measure::{Measure, Rule, tidy};
pub use self::sieve::{Passing, Sieve, Sifter};
