//! What the statements that really came or went mean for the counts and for their subjects.

use crate::base::error::Result;
use crate::base::id_set::IdSet;
use crate::base::ids::Id;
use crate::index::frequency::{Mention, MentionChanges};
use crate::index::triples::sources::SourceEntry;
use crate::index::triples::vocabulary::Role;
use crate::store::sort::Sorter;
use crate::store::{Family, Store};

pub struct Tally {
    present: bool,
    pub statements: u64,
    pub subjects: IdSet,
    pub mentions: MentionChanges,
    sources: Sorter<SourceEntry>,
    /// The entry of the latest statements, and how many they are.
    run: (SourceEntry, i64),
}

impl Tally {
    pub fn new(store: &Store, present: bool, memory: usize) -> Self {
        Self {
            present,
            statements: 0,
            subjects: IdSet::default(),
            mentions: MentionChanges::default(),
            sources: Sorter::new(store, memory),
            run: (SourceEntry::default(), 0),
        }
    }

    #[inline]
    fn mention(&mut self, mention: Mention, term: Id, times: i64) {
        *self.mentions.entry((mention, term)).or_default() += if self.present { times } else { -times };
    }

    #[inline]
    pub fn statement(&mut self, subject: Id, predicate: Id, source: Id) -> Result<()> {
        self.statements += 1;
        self.mention(Mention::Property, predicate, 1);
        let entry = SourceEntry { source, subject };
        if self.run.0 != entry {
            self.end_run()?;
            self.run.0 = entry;
        }
        self.run.1 += 1;
        Ok(())
    }

    fn end_run(&mut self) -> Result<()> {
        let (entry, length) = std::mem::take(&mut self.run);
        if length > 0 {
            self.mention(Mention::Source, entry.source, length);
            self.subjects.insert(entry.subject);
            if self.present {
                self.sources.push(entry)?;
            }
        }
        Ok(())
    }

    /// Counts the classes and properties that a type or schema statement names.
    pub fn schema(&mut self, role: Role, subject: Id, object: Id) {
        let (of_subject, of_object) = match role {
            Role::Link => return,
            Role::Type => (None, Mention::Class),
            Role::SubClass => (Some(Mention::Class), Mention::Class),
            Role::SubProperty => (Some(Mention::Property), Mention::Property),
            Role::Domain | Role::Range => (Some(Mention::Property), Mention::Class),
        };
        of_subject.into_iter().for_each(|mention| self.mention(mention, subject, 1));
        self.mention(of_object, object, 1);
    }

    pub fn close(mut self) -> Result<Self> {
        self.end_run().map(|()| self)
    }

    /// Takes over the counts of `other`, and returns its subjects.
    pub fn absorb(&mut self, other: Self) -> Result<IdSet> {
        self.statements += other.statements;
        self.subjects.extend(other.subjects.iter());
        other.mentions.into_iter().for_each(|(key, change)| *self.mentions.entry(key).or_default() += change);
        other.sources.finish()?.for_each(|&entry| self.sources.push(entry))?;
        Ok(other.subjects)
    }

    /// Writes the sources, and returns the rest.
    pub fn finish(self, store: &Store) -> Result<MentionChanges> {
        self.sources.apply(store, Family::Sources, true).map(|()| self.mentions)
    }
}
