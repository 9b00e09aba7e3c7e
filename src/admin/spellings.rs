//! Goes through stored records together with the spellings of their terms.

use oxrdf::{BlankNodeRef, GraphNameRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};

use crate::base::error::Result;
use crate::base::id_set::{IdSet, RankedIds};
use crate::base::ids::Id;
use crate::index::occurrences::Occurrence;
use crate::index::triples::terms;
use crate::store::pages::{Cursor, Record};
use crate::store::{Family, Store};

/// Statements are decoded in batches of about this size, so that their terms can be read in order of id.
const BATCH_BYTES: usize = 16 << 20;

/// The IRIs and blank node labels of some ids.
pub struct Spellings {
    ids: RankedIds,
    /// Blank node labels follow an underscore, with which no IRI starts.
    text: String,
    ends: Vec<usize>,
}

impl Spellings {
    fn read(store: &Store, mut ids: IdSet) -> Result<Self> {
        ids.remove(Id::DEFAULT_SOURCE);
        let (mut text, mut ends, mut cursor) = (String::new(), vec![0], Cursor::new(store, Family::Terms)?);
        for id in ids.iter() {
            match terms::read(&mut cursor, id)? {
                "" => text.extend(["_", &terms::blank_label(id)]),
                iri => text.push_str(iri),
            }
            ends.push(text.len());
        }
        Ok(Self { ids: ids.ranked(), text, ends })
    }

    pub fn text(&self, id: Id) -> &str {
        self.ids.rank(id).map_or("", |rank| &self.text[self.ends[rank]..self.ends[rank + 1]])
    }

    pub fn node(&self, id: Id) -> NamedOrBlankNodeRef<'_> {
        match self.text(id).strip_prefix('_') {
            Some(label) => BlankNodeRef::new_unchecked(label).into(),
            None => self.iri(id).into(),
        }
    }

    pub fn iri(&self, id: Id) -> NamedNodeRef<'_> {
        NamedNodeRef::new_unchecked(self.text(id))
    }

    pub fn quad<'a>(&'a self, subject: Id, predicate: Id, object: TermRef<'a>, source: Id) -> QuadRef<'a> {
        let graph = if source == Id::DEFAULT_SOURCE { GraphNameRef::DefaultGraph } else { self.node(source).into() };
        QuadRef::new(self.node(subject), self.iri(predicate), object, graph)
    }
}

pub fn in_batches<R: Record>(
    store: &Store,
    family: Family,
    ids: impl Fn(&R) -> [Id; 4],
    mut visit: impl FnMut(&R, &Spellings) -> Result<()>,
) -> Result<()> {
    let mut cursor = Cursor::<R>::new(store, family)?;
    cursor.seek(&R::default())?;
    loop {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while let Some(record) = cursor.next_if(|_| bytes < BATCH_BYTES)? {
            bytes += size_of::<R>() + record.heap_bytes();
            batch.push(record.clone());
        }
        if batch.is_empty() {
            return Ok(());
        }
        let spellings = Spellings::read(store, batch.iter().flat_map(&ids).collect())?;
        batch.iter().try_for_each(|record| visit(record, &spellings))?;
    }
}

pub fn for_each_occurrence(store: &Store, visit: impl FnMut(&Occurrence, &Spellings) -> Result<()>) -> Result<()> {
    let ids = |own: &Occurrence| [own.link.subject, own.link.predicate, own.link.object, own.source];
    if store.has(Family::Occurrences) { in_batches(store, Family::Occurrences, ids, visit) } else { Ok(()) }
}

/// The shortest spelling that reads back as just this number. One that would be long has an exponent.
pub fn number(value: f64) -> String {
    if value == 0.0 || (1e-6..1e15).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}
