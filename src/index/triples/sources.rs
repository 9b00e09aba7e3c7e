//! The subjects of each source, so that removing a source reads only its own part of the database.
//!
//! An entry may outlive the statements that it stands for, until its source is removed or the database compacted.

use crate::base::error::Result;
use crate::base::ids::Id;
use crate::store::codec::{put_columns, put_key, take_columns};
use crate::store::pages::{Cursor, Record};
use crate::store::{Family, Store};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceEntry {
    pub source: Id,
    pub subject: Id,
}

impl Record for SourceEntry {
    fn key(&self, out: &mut Vec<u8>) {
        put_key(out, &[self.source.0, self.subject.0]);
    }

    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_columns(out, [previous.source.0, previous.subject.0], [self.source.0, self.subject.0]);
    }

    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        let [source, subject] = take_columns(input, [previous.source.0, previous.subject.0])?.map(Id);
        Some(Self { source, subject })
    }
}

/// Visits the entries of one source, in order of subject.
pub fn for_each(store: &Store, source: Id, mut visit: impl FnMut(&SourceEntry) -> Result<()>) -> Result<()> {
    let mut cursor = Cursor::new(store, Family::Sources)?;
    cursor.seek(&SourceEntry { source, subject: Id(0) })?;
    while let Some(entry) = cursor.next_if(|entry| entry.source == source)? {
        visit(entry)?;
    }
    Ok(())
}
