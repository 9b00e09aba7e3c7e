//! The occurrences of a change: numbers for their names and their tables, and their way into the store.

use foldhash::HashMap;

use super::report::OccurrenceChanges;
use crate::base::error::{Error, Result};
use crate::base::time::Time;
use crate::base::value::ValueRef;
use crate::index::occurrences::update::Update;
use crate::index::occurrences::{Catalogue, Occurrence, ValueName, Values};
use crate::index::triples::statements::Statement;
use crate::index::triples::vocabulary::{Meanings, Role};
use crate::input::Block;
use crate::store::sort::{Sorted, Sorter};
use crate::store::{Family, Store};

/// Every reader of a database holds all names in memory.
const MAX_NAMES: usize = 100_000;

/// Turns the occurrences of blocks into records.
pub struct Numbering {
    /// The stored one, with the names that have been met since.
    catalogue: Catalogue,
    numbers: HashMap<String, ValueName>,
    /// The tables that have been met, as their document and their name. They have the numbers after the stored ones.
    tables: Vec<(u64, String)>,
    table_numbers: HashMap<(u64, String), u32>,
    /// How many occurrences have been met. It may wrap, since it only keeps equal rows of one table apart.
    serial: u32,
    /// Whether a statement that comes without an occurrence stands for a bare one.
    fills_in: bool,
}

impl Numbering {
    pub fn new(store: &Store, fills_in: bool) -> Result<Self> {
        let catalogue = Catalogue::read(store)?;
        let numbers = catalogue.names.iter().cloned().zip(0..).collect();
        Ok(Self { catalogue, numbers, tables: Vec::new(), table_numbers: HashMap::default(), serial: 0, fills_in })
    }

    fn name(&mut self, name: &str) -> Result<ValueName> {
        if let Some(&known) = self.numbers.get(name) {
            return Ok(known);
        }
        if self.catalogue.names.len() == MAX_NAMES {
            return Err(Error::InvalidOption(format!(
                "a database holds at most {MAX_NAMES} names of values; see --links-only"
            )));
        }
        self.catalogue.names.push(name.to_owned());
        self.numbers.insert(name.to_owned(), self.numbers.len() as ValueName);
        Ok(self.numbers.len() as ValueName - 1)
    }

    /// The number of a table, or of another file that has occurrences. Its blocks need not follow each other.
    pub fn file(&mut self, document: u64, name: &str) -> u32 {
        *self.table_numbers.entry((document, name.to_owned())).or_insert_with_key(|table| {
            self.tables.push(table.clone());
            self.catalogue.last_file + self.tables.len() as u32
        })
    }

    /// The document and the name of each file that has been met, in the order of their numbers.
    pub fn files(&self) -> &[(u64, String)] {
        &self.tables
    }

    /// The names of values, by their numbers.
    pub fn names(&self) -> &[String] {
        &self.catalogue.names
    }

    /// An occurrence that no block has, and whose row is not known. The names of its values must differ from each other.
    pub fn of_file(
        &mut self,
        file: u32,
        statement: Statement,
        time: Time,
        values: &[(&str, ValueRef<'_>)],
    ) -> Result<Occurrence> {
        let numbered = values.iter().map(|&(name, value)| Ok((self.name(name)?, value)));
        let mut values = numbered.collect::<Result<Vec<_>>>()?;
        values.sort_unstable_by_key(|&(name, _)| name);
        let occurrence = Occurrence::new(statement, time, Values::pack(&values, &mut Vec::new()));
        Ok(self.place(occurrence, file, 0))
    }

    #[inline]
    fn place(&mut self, mut occurrence: Occurrence, file: u32, row: u64) -> Occurrence {
        self.serial = self.serial.wrapping_add(1);
        (occurrence.file, occurrence.row, occurrence.copy) = (file, row, self.serial);
        occurrence
    }

    /// The occurrences of `block`. `statement` gives the one at a position, unless it is left out.
    pub fn of_block(
        &mut self,
        block: &Block,
        statement: impl Fn(usize) -> Option<Statement>,
    ) -> Result<Vec<Occurrence>> {
        let (parsed, mut records) = (&block.occurrences, Vec::with_capacity(block.occurrences.list.len()));
        if self.fills_in {
            let is_bare = |&at: &usize| parsed.list.binary_search_by_key(&at, |own| own.statement as usize).is_err();
            let bare = (0..block.statements.len()).filter(is_bare).filter_map(&statement);
            records.extend(bare.map(|statement| Occurrence::new(statement, Time::default(), Values::default())));
        }
        if parsed.list.is_empty() && parsed.file.is_empty() {
            return Ok(records);
        }
        let file = self.file(parsed.document, &parsed.file);
        let names = parsed.names.iter().map(|name| self.name(name)).collect::<Result<Vec<_>>>()?;
        let (mut values, mut room) = (Vec::new(), Vec::new());
        for own in &parsed.list {
            let Some(statement) = statement(own.statement as usize) else { continue };
            values.clear();
            values.extend(parsed.values(own).map(|(name, value)| (names[name], value)));
            values.sort_unstable_by_key(|&(name, _)| name);
            let occurrence = Occurrence::new(statement, own.time, Values::pack(&values, &mut room));
            records.push(self.place(occurrence, file, own.row));
        }
        Ok(records)
    }
}

/// The occurrences that a change lists.
pub struct Listed {
    pub numbering: Numbering,
    pub sorter: Sorter<Occurrence>,
}

impl Listed {
    /// Stores those of links. A type or a piece of the schema has no occurrences.
    pub fn add(self, store: &Store, meanings: &Meanings) -> Result<OccurrenceChanges> {
        let Numbering { mut catalogue, tables, .. } = self.numbering;
        let (first_file, mut changes, mut latest) = (catalogue.last_file + 1, OccurrenceChanges::default(), None);
        catalogue.last_file += tables.len() as u32;
        let mut update = Update::new(store, catalogue)?;
        update.add(&self.sorter.finish()?, |link| {
            let is_link = match latest {
                Some((predicate, is_link)) if predicate == link.predicate => is_link,
                _ => latest.insert((link.predicate, meanings.of(store, link.predicate)?.role == Role::Link)).1,
            };
            changes.not_of_links += u64::from(!is_link);
            Ok(is_link)
        })?;
        let name_of = |file: u32| Ok(tables[(file - first_file) as usize].1.clone());
        changes.reread = update.reread(&name_of)?;
        changes.added = update.finish(&name_of)?;
        Ok(changes)
    }

    /// Takes out all occurrences of `statements`.
    pub fn remove_with(self, store: &Store, statements: &Sorted<Statement>) -> Result<OccurrenceChanges> {
        if !store.has(Family::Occurrences) {
            return Ok(OccurrenceChanges::default());
        }
        let mut update = Update::new(store, Catalogue::read(store)?)?;
        let unlisted = update.remove(statements, &self.sorter.finish()?, false, |_| Ok(()))?.unlisted;
        Ok(OccurrenceChanges { removed: update.finish(&no_file)?, unlisted, ..OccurrenceChanges::default() })
    }

    /// Takes out only these, and gives `emptied` the statements that go with them.
    pub fn remove_alone(
        self,
        store: &Store,
        statements: &Sorted<Statement>,
        emptied: impl FnMut(Statement) -> Result<()>,
    ) -> Result<OccurrenceChanges> {
        let mut update = Update::new(store, Catalogue::read(store)?)?;
        let unmatched = update.remove(statements, &self.sorter.finish()?, true, emptied)?.unmatched;
        Ok(OccurrenceChanges { removed: update.finish(&no_file)?, unmatched, ..OccurrenceChanges::default() })
    }
}

/// A removal brings no file.
fn no_file(_: u32) -> Result<String> {
    Ok(String::new())
}
