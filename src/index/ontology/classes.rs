//! Type sets, classes and their extents, and what follows from them for a link.
//!
//! The class hierarchy can have millions of edges, so it is read from the statements as far as a query needs it.

use std::sync::Arc;

use roaring::RoaringBitmap;
use serde::{Deserialize, Serialize};

use super::tag;
use crate::base::budget::{Bounded, Budget};
use crate::base::error::Result;
use crate::base::id_set::IdSet;
use crate::base::ids::{Id, Property, TypeSet};
use crate::index::Index;
use crate::index::cache::{Cache, Weigh};
use crate::index::triples::vocabulary::{Meanings, Role};
use crate::store::codec::{decode_set, tagged_key};
use crate::store::pages::Cursor;
use crate::store::{Family, Store};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TypeSetRecord {
    /// Sorted.
    pub types: Vec<Id>,
    /// How many entities have exactly these types.
    pub entities: u64,
}

impl TypeSetRecord {
    pub fn read(store: &Store, set: TypeSet) -> Result<Self> {
        if set == TypeSet::UNTYPED {
            return Ok(Self { types: vec![Id::UNTYPED], entities: 0 });
        }
        store.read(Family::Roix, &tagged_key(tag::TYPE_SET, &[set.0]))
    }

    /// The type sets that some entity has.
    pub fn all(store: &Store) -> Result<Vec<(TypeSet, Self)>> {
        let all = store.read_all::<Self>(Family::Roix, tag::TYPE_SET)?.into_iter();
        Ok(all.filter(|(_, record)| record.entities > 0).map(|(set, record)| (TypeSet(set), record)).collect())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ClassRecord {
    /// How many entities are stated to have this type.
    pub entities: u64,
    /// The properties of the links of which any of them is the subject, sorted.
    pub outgoing: Vec<Property>,
}

impl ClassRecord {
    pub fn read(store: &Store, class: Id) -> Result<Self> {
        store.read(Family::Roix, &tagged_key(tag::CLASS, &[class.0]))
    }

    /// The classes that are a stated type of some entity.
    pub fn all(store: &Store) -> Result<Vec<(Id, Self)>> {
        let all = store.read_all::<Self>(Family::Roix, tag::CLASS)?.into_iter();
        Ok(all.filter(|(_, record)| record.entities > 0).map(|(class, record)| (Id(class), record)).collect())
    }
}

/// The entities that are stated to have a type.
pub fn read_extent(store: &Store, class: Id) -> Result<RoaringBitmap> {
    let mut extent = RoaringBitmap::new();
    store.scan(Family::Roix, &tagged_key(tag::EXTENT, &[class.0]), |_, chunk| {
        extent |= decode_set(chunk)?;
        Ok(true)
    })?;
    Ok(extent)
}

/// Whether two sorted lists have an item in common.
pub fn meet<T: Ord>(a: &[T], b: &[T]) -> bool {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    short.iter().any(|item| long.binary_search(item).is_ok())
}

pub(super) fn read_parents(store: &Store, meanings: &Meanings, class: Id) -> Result<Vec<Id>> {
    meanings.objects(store, &mut Cursor::new(store, Family::Statements)?, class, Role::SubClass)
}

/// `classes` and all their ancestors, sorted.
pub(super) fn ancestry<P: AsRef<[Id]>>(classes: &[Id], mut parents: impl FnMut(Id) -> Result<P>) -> Result<Vec<Id>> {
    let mut seen: foldhash::HashSet<Id> = classes.iter().copied().collect();
    let (mut found, mut next) = (classes.to_vec(), 0);
    while let Some(&class) = found.get(next) {
        found.extend(parents(class)?.as_ref().iter().filter(|&&parent| seen.insert(parent)));
        next += 1;
    }
    found.sort_unstable();
    Ok(found)
}

/// The properties that could have linked a subject of one type set to an object of another, with their ancestors,
/// as far as they have links.
pub struct Rivals {
    pub properties: RoaringBitmap,
    /// The sum of their counts.
    pub links: u64,
}

impl Weigh for Rivals {
    fn bytes(&self) -> usize {
        self.properties.serialized_size() + 96
    }
}

/// The properties whose domain meets the classes of a type set, and those whose range does.
pub struct Fit(pub [RoaringBitmap; 2]);

impl Weigh for Fit {
    fn bytes(&self) -> usize {
        self.0.iter().map(|properties| properties.serialized_size() + 96).sum()
    }
}

pub struct ClassCaches {
    parents: Cache<Id, [Id]>,
    classes: Cache<TypeSet, [Id]>,
    fits: Cache<TypeSet, Fit>,
    rivals: Cache<(TypeSet, TypeSet), Rivals>,
}

impl ClassCaches {
    pub fn new(bytes: usize) -> Self {
        let each = bytes / 4;
        Self { parents: Cache::new(each), classes: Cache::new(each), fits: Cache::new(each), rivals: Cache::new(each) }
    }
}

impl Index {
    /// The stated types in a type set, sorted.
    pub fn types(&self, set: TypeSet) -> Result<Vec<Id>> {
        Ok(TypeSetRecord::read(self.store(), set)?.types)
    }

    /// The types of an entity, which are none if it is untyped.
    pub fn stated_types(&self, entity: Id) -> Result<Vec<Id>> {
        let set = self.type_set(entity)?;
        if set == TypeSet::UNTYPED { Ok(Vec::new()) } else { self.types(set) }
    }

    pub fn class_parents(&self, class: Id) -> Result<Arc<[Id]>> {
        self.class_caches.parents.get_or_read(class, || read_parents(self.store(), &self.meanings, class))
    }

    /// A class and all its ancestors, sorted.
    pub fn class_up(&self, class: Id) -> Result<Vec<Id>> {
        ancestry(&[class], |class| self.class_parents(class))
    }

    /// The types of a type set and all their ancestors, sorted.
    pub fn classes(&self, set: TypeSet) -> Result<Arc<[Id]>> {
        self.class_caches.classes.get_or_read(set, || ancestry(&self.types(set)?, |class| self.class_parents(class)))
    }

    /// The entities that have `class` among their classes.
    pub fn instances(&self, class: Id, budget: &Budget) -> Bounded<IdSet> {
        let mut instances = IdSet::default();
        for (stated, _) in ClassRecord::all(self.store())? {
            budget.work(256)?;
            if self.class_up(stated)?.binary_search(&class).is_ok() {
                let extent = read_extent(self.store(), stated)?;
                budget.work(extent.len() as usize)?;
                instances.extend(extent.iter().map(Id));
            }
        }
        Ok(instances)
    }

    pub fn fit(&self, set: TypeSet) -> Result<Arc<Fit>> {
        self.class_caches.fits.get_or_read(set, || {
            let mut fit = [RoaringBitmap::new(), RoaringBitmap::new()];
            for roc in self.classes(set)?.iter().filter_map(|&class| self.ontology.roc(class)) {
                for (fitting, properties) in fit.iter_mut().zip(&roc.properties) {
                    let linked = properties.iter().filter(|&&property| self.frequencies.count(property) > 0);
                    fitting.extend(linked.map(|property| property.0));
                }
            }
            Ok(Fit(fit))
        })
    }

    pub fn rivals(&self, subject: TypeSet, object: TypeSet) -> Result<Arc<Rivals>> {
        self.class_caches.rivals.get_or_read((subject, object), || {
            let sem_links = &self.fit(subject)?.0[0] & &self.fit(object)?.0[1];
            let up = sem_links.iter().flat_map(|valid| self.hierarchy.up(Property(valid)));
            let properties: RoaringBitmap = up.filter(|&&p| self.frequencies.count(p) > 0).map(|p| p.0).collect();
            let links = properties.iter().map(|rival| self.frequencies.count(Property(rival))).sum();
            Ok(Rivals { properties, links })
        })
    }
}
