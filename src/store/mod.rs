//! Durable ordered storage. This is the only module that knows RocksDB.
//!
//! A [`Folder`] holds immutable generations, each a [`Store`]. A writer changes a private [`Draft`] of the latest one
//! and publishes it whole. `storage-format.md` specifies the files and the commit protocol.

pub mod codec;
mod folder;
mod generation;
pub mod pages;
mod rocks;
mod seal;
pub mod sort;
#[cfg(test)]
mod testing;

pub use folder::{FORMAT_VERSION, Folder, WriteLock};
pub use generation::{Annex, Draft, Generation};
pub use rocks::{Batch, BlockCache, Family, Store, TableFile};
