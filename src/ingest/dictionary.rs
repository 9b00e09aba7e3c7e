//! Gives ids to the terms of a change.
//!
//! Recent terms are in a table in memory. When it is full, its new terms are written to the draft and it starts
//! empty, so a term that it lacks is looked up on disk, like any term of an earlier load.

use super::WriteOptions;
use super::change::Change;
use super::memory::Share;
use crate::base::error::{Error, Result};
use crate::base::ids::Id;
use crate::index::meta::Meta;
use crate::index::names::Name;
use crate::index::statements::Statement;
use crate::index::terms::{self, Fingerprint, Term, TermId};
use crate::index::texts::{Form, Text};
use crate::input::{Block, LiteralForm, Object};
use crate::store::pages::{Cursor, Editor};
use crate::store::{Family, Store};

/// One less than fits, since a literal's form is its datatype's id plus one.
const MAX_ID: u32 = u32::MAX - 1;

/// An open-addressing table. Unlike a library's, it can be sorted where it lies, which halves its peak memory.
struct Table {
    /// A power of two in number. An empty slot has id 0.
    slots: Vec<TermId>,
    len: usize,
}

impl Table {
    fn new(slots: usize) -> Self {
        Self { slots: vec![TermId::default(); slots], len: 0 }
    }

    #[inline]
    fn home(&self, fingerprint: Fingerprint) -> usize {
        (fingerprint.short() >> (64 - self.slots.len().ilog2())) as usize
    }

    /// The slot that holds `fingerprint`, or the empty one where it belongs.
    #[inline]
    fn slot(&self, fingerprint: Fingerprint) -> usize {
        let mut at = self.home(fingerprint);
        while self.slots[at].id() != Id(0) && self.slots[at].fingerprint() != fingerprint {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }

    fn insert(&mut self, entry: TermId) {
        let slot = self.slot(entry.fingerprint());
        self.slots[slot] = entry;
        self.len += 1;
    }

    fn is_full(&self) -> bool {
        4 * self.len >= 3 * self.slots.len()
    }

    fn grow(&mut self) {
        let old = std::mem::replace(self, Self::new(2 * self.slots.len()));
        old.slots.into_iter().filter(|entry| entry.id() != Id(0)).for_each(|entry| self.insert(entry));
    }
}

/// The part of a dictionary that is not on disk yet.
pub struct Unwritten {
    table: Table,
    /// The ids up to this one are on disk.
    written: Id,
}

impl Unwritten {
    pub fn write(self, store: &Store) -> Result<()> {
        let mut entries = self.table.slots;
        entries.retain(|entry| entry.id() > self.written);
        entries.sort_unstable();
        let mut editor = Editor::new(store, Family::TermIds)?;
        entries.iter().try_for_each(|entry| editor.set(entry, true).map(drop))?;
        editor.finish()
    }
}

pub struct Dictionary<'a> {
    store: &'a Store,
    recent: Unwritten,
    max_slots: usize,
    stored: Cursor<'a, TermId>,
    terms: Editor<'a, Term>,
    last: Id,
    /// A removal only looks terms up.
    creates: bool,
    /// `None` if a removal names a source that does not exist.
    default_source: Option<Id>,
    /// The ids of the current block's nodes.
    ids: Vec<Option<Id>>,
}

impl<'a> Dictionary<'a> {
    const FIRST_SLOTS: usize = 1 << 12;

    pub fn new(store: &'a Store, last_id: u32, creates: bool, options: &WriteOptions) -> Result<Self> {
        Ok(Self {
            store,
            recent: Unwritten { table: Table::new(Self::FIRST_SLOTS), written: Id(last_id) },
            // While it doubles, the table takes half as much again.
            max_slots: options.share(Share::Dictionary) / size_of::<TermId>(),
            stored: Cursor::new(store, Family::TermIds)?,
            terms: Editor::new(store, Family::Terms)?,
            last: Id(last_id),
            creates,
            default_source: Some(Id::DEFAULT_SOURCE),
            ids: Vec::new(),
        })
    }

    pub fn set_default_source(&mut self, iri: Option<&str>, change: &mut Change<'_>) -> Result<()> {
        if let Some(iri) = iri {
            self.default_source = self.id(Fingerprint::of_iri(iri), iri, change)?;
        }
        Ok(())
    }

    #[inline]
    fn id(&mut self, fingerprint: Fingerprint, iri: &str, change: &mut Change<'_>) -> Result<Option<Id>> {
        match self.recent.table.slots[self.recent.table.slot(fingerprint)].id() {
            Id(0) => self.find_or_create(fingerprint, iri, change),
            id => Ok(Some(id)),
        }
    }

    fn find_or_create(&mut self, fingerprint: Fingerprint, iri: &str, change: &mut Change<'_>) -> Result<Option<Id>> {
        let on_disk = self.recent.written > Id(0);
        let id = match if on_disk { terms::find_fingerprint(&mut self.stored, fingerprint)? } else { None } {
            Some(id) => id,
            None if !self.creates => return Ok(None),
            None if self.last.0 == MAX_ID => {
                return Err(Error::InvalidOption(format!("a database holds at most {MAX_ID} IRIs and blank nodes")));
            }
            None => {
                self.last.0 += 1;
                self.terms.set(&Term { id: self.last, iri: iri.to_owned() }, true)?;
                change.name(Name::local(iri, self.last))?;
                self.last
            }
        };
        let table = &mut self.recent.table;
        table.insert(TermId::new(fingerprint, id));
        if table.is_full() && 2 * table.slots.len() <= self.max_slots {
            table.grow();
        } else if table.is_full() {
            let empty = Unwritten { table: Table::new(Self::FIRST_SLOTS), written: self.last };
            std::mem::replace(&mut self.recent, empty).write(self.store)?;
            self.stored = Cursor::new(self.store, Family::TermIds)?;
        }
        Ok(Some(id))
    }

    /// Hands the statements of `block` to `change`, except those with a term that a removal does not know.
    pub fn encode(&mut self, block: &Block, change: &mut Change<'_>) -> Result<()> {
        // Touching all slots first lets their cache misses overlap.
        let table = &self.recent.table;
        std::hint::black_box(
            block.nodes.iter().fold(0, |mixed, node| mixed ^ table.slots[table.home(node.fingerprint)].id().0),
        );
        self.ids.clear();
        for node in &block.nodes {
            let id = self.id(node.fingerprint, block.iri(node), change)?;
            self.ids.push(id);
        }
        let id = |local: u32| self.ids[local as usize];
        for parsed in &block.statements {
            let source = parsed.source.map_or(self.default_source, id);
            let (Some(subject), Some(predicate), Some(source)) = (id(parsed.subject), id(parsed.predicate), source)
            else {
                continue;
            };
            match &parsed.object {
                Object::Node(object) => {
                    id(*object)
                        .map_or(Ok(()), |object| change.statement(Statement { subject, predicate, object, source }))?;
                }
                Object::Literal(form, content) => {
                    let form = match *form {
                        LiteralForm::Simple => Some(Form::Simple),
                        LiteralForm::Tagged => Some(Form::Tagged),
                        LiteralForm::Typed(datatype) => id(datatype).map(Form::Typed),
                    };
                    let text = form.map(|form| Text::new(subject, predicate, form, block.text(content), source));
                    text.map_or(Ok(()), |text| change.text(text))?;
                }
            }
        }
        Ok(())
    }

    /// Makes the new terms readable by id. Nothing in the change needs the way back, which is left to the caller.
    pub fn finish(self, meta: &mut Meta) -> Result<Unwritten> {
        meta.last_id = self.last.0;
        self.terms.finish()?;
        Ok(self.recent)
    }
}
