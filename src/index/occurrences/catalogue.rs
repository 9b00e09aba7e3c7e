//! What is known of all occurrences together: the names of their values, their files, and their totals.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::record::Occurrence;
use super::values::ValueName;
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::base::value::ValueRef;
use crate::store::codec::tagged_key;
use crate::store::{Batch, Family, Store};

const KEY: &[u8] = b"occurrences";
const FILE: u8 = b'f';

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Catalogue {
    /// A name keeps its position for the life of the database, since occurrences are sorted by a hash of those.
    pub names: Vec<String>,
    /// The greatest number that a table has been given.
    pub last_file: u32,
    pub occurrences: u64,
    /// Those with a start or an end.
    pub dated: u64,
    /// By name and property, where there are any.
    pub values: BTreeMap<(ValueName, Id), ValueCounts>,
}

/// How many occurrences have a value of one name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ValueCounts {
    pub numbers: u64,
    pub texts: u64,
}

impl Catalogue {
    pub fn read(store: &Store) -> Result<Self> {
        store.read(Family::Default, KEY)
    }

    /// Whether there are so many occurrences that looking at a link is likely to be a read from disk.
    pub fn is_large(&self) -> bool {
        self.occurrences > 1 << 20
    }

    /// Writes it, with the names of some files by their numbers.
    pub(super) fn write(&self, store: &Store, files: impl Iterator<Item = (u32, String)>) -> Result<()> {
        let mut batch = Batch::default();
        batch.set(KEY, self)?;
        files.into_iter().try_for_each(|(file, name)| batch.set(tagged_key(FILE, &[file]), &name))?;
        batch.write(store, Family::Default)
    }

    /// Counts an occurrence that has come, with a `change` of 1, or gone, with -1.
    #[inline]
    pub(super) fn count(&mut self, occurrence: &Occurrence, change: i64) {
        let add = |total: &mut u64| *total = total.saturating_add_signed(change);
        add(&mut self.occurrences);
        if occurrence.is_dated() {
            add(&mut self.dated);
        }
        for (name, value) in occurrence.values.iter() {
            let key = (name, occurrence.link.predicate);
            let counts = self.values.entry(key).or_default();
            add(if matches!(value, ValueRef::Number(_)) { &mut counts.numbers } else { &mut counts.texts });
            if *counts == ValueCounts::default() {
                self.values.remove(&key);
            }
        }
    }

    /// The properties whose occurrences have a value of this name, in order.
    pub fn uses_of(&self, name: ValueName) -> impl Iterator<Item = (Id, ValueCounts)> {
        self.values.range((name, Id(0))..=(name, Id(u32::MAX))).map(|(&(_, property), &counts)| (property, counts))
    }

    /// The names that any occurrence has, each with its number and its counts over all properties.
    pub fn names_in_use(&self) -> impl Iterator<Item = (&str, ValueName, ValueCounts)> {
        self.names.iter().zip(0..).filter_map(|(text, name)| {
            let sum = |a: ValueCounts, b: ValueCounts| ValueCounts {
                numbers: a.numbers + b.numbers,
                texts: a.texts + b.texts,
            };
            Some((text.as_str(), name, self.uses_of(name).map(|(_, counts)| counts).reduce(sum)?))
        })
    }
}

/// The file of a table, with its sheet or member.
pub fn file_name(store: &Store, file: u32) -> Result<String> {
    store.read(Family::Default, &tagged_key(FILE, &[file]))
}
