//! A real store and a small record, for the unit tests of this layer.

use tempfile::TempDir;

use super::codec::{put_columns, put_key, take_columns};
use super::pages::Record;
use super::{BlockCache, Draft, Family};
use crate::base::cancel::Cancel;

/// An empty draft with only the default family, and the folder that holds it.
pub fn draft(cancel: &Cancel) -> (Draft, TempDir) {
    let folder = TempDir::new().unwrap();
    let draft = Draft::create(folder.path().join("draft"), &[Family::Default], &BlockCache::new(1 << 20), cancel);
    (draft.unwrap(), folder)
}

/// Two numbers, of which only the first is the key. Its pages are tiny, so that a few records make many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair(pub u32, pub u32);

impl Record for Pair {
    const PAGE_BYTES: usize = 96;

    fn key(&self, out: &mut Vec<u8>) {
        put_key(out, &[self.0]);
    }

    fn same_key(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_columns(out, [previous.0, previous.1], [self.0, self.1]);
    }

    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        take_columns(input, [previous.0, previous.1]).map(|[key, rest]| Self(key, rest))
    }
}
