//! Gives ids to the terms of a change, in order of first appearance, since neighbouring ids compress well.
//!
//! At first each term gets its id at once: from a table in memory, or else from the stored dictionary, or else as a new
//! one. That is the quickest way for a small change, and for a first load whose terms fit the table. But a lookup on disk
//! costs ten times as much as one in memory. So once the table is full, or many terms have been looked up, the rest of the
//! change is [`Deferred`], which costs a little more for each statement and never reads at random.

mod deferred;
mod numbering;
mod table;

use self::deferred::Deferred;
use self::numbering::{NewTerms, Numbered, for_each_statement, occurrences_of};
use self::table::Table;
use super::WriteOptions;
use super::change::Change;
use super::memory::Share;
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::index::meta::Meta;
use crate::index::triples::terms::{self, Fingerprint, TermId};
use crate::input::Block;
use crate::store::pages::Cursor;
use crate::store::{Family, Store};

/// After so many lookups on disk, deferring is the cheaper way on. Each may have to wait for the disk.
const MAX_LOOKUPS: usize = 1 << 11;

/// The part of a dictionary that is not on disk yet.
pub struct Unwritten {
    table: Table,
    /// The ids up to this one are on disk.
    stored: Id,
}

impl Unwritten {
    pub fn write(self, store: &Store) -> Result<()> {
        self.table.write(store, self.stored)
    }
}

pub struct Dictionary<'a> {
    store: &'a Store,
    options: &'a WriteOptions,
    recent: Unwritten,
    stored: Cursor<'a, TermId>,
    lookups: usize,
    new_terms: NewTerms<'a>,
    deferred: Option<Deferred<'a>>,
    /// A removal only looks terms up.
    creates: bool,
    /// `None` if a removal names a source that does not exist.
    default_source: Option<Id>,
}

impl<'a> Dictionary<'a> {
    pub fn new(store: &'a Store, last_id: u32, creates: bool, options: &'a WriteOptions) -> Result<Self> {
        Ok(Self {
            store,
            options,
            recent: Unwritten { table: Table::new(options.share(Share::Dictionary)), stored: Id(last_id) },
            stored: Cursor::new(store, Family::TermIds)?,
            lookups: 0,
            new_terms: NewTerms::new(store, Id(last_id))?,
            deferred: None,
            creates,
            default_source: Some(Id::DEFAULT_SOURCE),
        })
    }

    /// Must come before any block.
    pub fn set_default_source(&mut self, iri: Option<&str>, change: &mut Change<'_>) -> Result<()> {
        if let Some(iri) = iri {
            self.default_source = self.id(Fingerprint::of_iri(iri), iri, change)?;
        }
        Ok(())
    }

    #[inline]
    fn id(&mut self, fingerprint: Fingerprint, iri: &str, change: &mut Change<'_>) -> Result<Option<Id>> {
        match self.recent.table.get(fingerprint) {
            None => self.find_or_create(fingerprint, iri, change),
            known => Ok(known),
        }
    }

    fn find_or_create(&mut self, fingerprint: Fingerprint, iri: &str, change: &mut Change<'_>) -> Result<Option<Id>> {
        let mut id = None;
        if self.recent.stored > Id(0) {
            self.lookups += 1;
            id = terms::find_fingerprint(&mut self.stored, fingerprint)?;
        }
        if id.is_none() && self.creates {
            id = Some(self.new_terms.add(iri.to_owned(), change)?);
        }
        if let Some(id) = id {
            self.recent.table.insert(TermId::new(fingerprint, id));
        }
        Ok(id)
    }

    /// Hands the statements of `block` to `change`, now or when the dictionary finishes. Those with a term that a
    /// removal does not know are left out.
    pub fn encode(&mut self, block: &Block, change: &mut Change<'_>) -> Result<()> {
        if self.deferred.is_none() && (self.lookups > MAX_LOOKUPS || !self.recent.table.has_room_for(block)) {
            let memory = self.options.share(Share::Dictionary);
            let empty = Unwritten { table: Table::new(memory), stored: self.new_terms.last };
            std::mem::replace(&mut self.recent, empty).write(self.store)?;
            self.deferred = Some(Deferred::new(self.store, memory, self.options.share(Share::Sightings))?);
        }
        if let Some(deferred) = &mut self.deferred {
            return deferred.log(block, change.numbering());
        }
        self.recent.table.touch(block);
        let mut ids = Vec::with_capacity(block.nodes.len());
        for node in &block.nodes {
            ids.push(self.id(node.fingerprint, block.iri(node), change)?);
        }
        let occurrences = occurrences_of(block, &ids, self.default_source, change.numbering())?;
        occurrences.into_iter().try_for_each(|occurrence| change.occurrence(occurrence))?;
        for_each_statement(block, &ids, self.default_source, |numbered| match numbered {
            Numbered::Statement(statement) => change.statement(statement),
            Numbered::Text(text) => change.text(text),
        })
    }

    /// Hands over what was deferred, and makes the new terms readable by id. Nothing in the change needs the way back,
    /// which is left to the caller.
    pub fn finish(mut self, meta: &mut Meta, change: &mut Change<'_>) -> Result<Unwritten> {
        if let Some(deferred) = self.deferred {
            deferred.finish(self.creates, self.default_source, &mut self.new_terms, change)?;
        }
        meta.last_id = self.new_terms.finish()?.0;
        Ok(self.recent)
    }
}
