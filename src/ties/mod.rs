//! The questions that have no fixed ends or no short length: what an entity is tied to, what ties several together,
//! how far apart two are, and where their strongest associations lie.
//!
//! They judge by strength, or in `channel` by the weights of links. Either can only fall as a path grows, so the search can go outwards from the given
//! entities, strongest first, and stop long before it has read everything within reach.

mod channel;
mod connect;
mod corridor;
mod distance;
mod leg;
mod mass;
mod network;
mod related;
mod steiner;
mod tree;

pub use self::channel::steer_by_value;
pub use self::connect::{Connections, MAX_GIVEN, connect};
pub use self::corridor::steer;
pub use self::distance::distance;
pub use self::related::{Neighbourhood, Tie, related};
pub use self::tree::Tree;
