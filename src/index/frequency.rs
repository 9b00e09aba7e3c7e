//! FDIX, the frequency distributions: links by property, and statements by source and by the terms that they use
//! as a class or a property.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::base::error::Result;
use crate::base::ids::{Id, Property};
use crate::store::codec::tagged_key;
use crate::store::{Batch, Family, Store};

const PROPERTIES: &[u8] = b"p";

/// What a term is counted as. The value is the tag of the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Mention {
    Class = b'c',
    Property = b'q',
    Source = b's',
}

impl Mention {
    /// In how many places statements use `term` in this way.
    pub fn count(self, store: &Store, term: Id) -> Result<u64> {
        store.read(Family::Fdix, &tagged_key(self as u8, &[term.0]))
    }

    /// Every term that is used in this way, with its count.
    pub fn all(self, store: &Store) -> Result<Vec<(Id, u64)>> {
        Ok(store.read_all(Family::Fdix, self as u8)?.into_iter().map(|(id, count)| (Id(id), count)).collect())
    }
}

/// Changes to the counts of [`Mention`].
pub type MentionChanges = HashMap<(Mention, Id), i64>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Frequency {
    pub term: Id,
    pub links: u64,
    /// The sum of `links` over the property and its ancestors.
    pub links_with_ancestors: u64,
}

/// The frequency of each property. Its position here is what gives a property its number.
#[derive(Default)]
pub struct Frequencies {
    properties: Vec<Frequency>,
    numbers: HashMap<Id, Property>,
    links: u64,
}

impl Frequencies {
    pub fn read(store: &Store) -> Result<Self> {
        let properties: Vec<Frequency> = store.read(Family::Fdix, PROPERTIES)?;
        let numbers =
            properties.iter().zip(0..).map(|(frequency, number)| (frequency.term, Property(number))).collect();
        Ok(Self { links: properties.iter().map(|frequency| frequency.links).sum(), properties, numbers })
    }

    pub fn len(&self) -> usize {
        self.properties.len()
    }

    pub fn properties(&self) -> impl Iterator<Item = Property> + use<> {
        (0..self.properties.len() as u32).map(Property)
    }

    /// The properties that have links.
    pub fn link_properties(&self) -> impl Iterator<Item = Property> + '_ {
        self.properties().filter(|&property| self.count(property) > 0)
    }

    pub fn property(&self, term: Id) -> Option<Property> {
        self.numbers.get(&term).copied()
    }

    pub fn of(&self, property: Property) -> &Frequency {
        &self.properties[property.index()]
    }

    pub fn term(&self, property: Property) -> Id {
        self.of(property).term
    }

    pub fn count(&self, property: Property) -> u64 {
        self.of(property).links
    }

    /// The number of links.
    pub fn total(&self) -> u64 {
        self.links
    }

    /// The number of a property, which is new if it has none yet.
    #[inline]
    pub fn number(&mut self, term: Id) -> Property {
        *self.numbers.entry(term).or_insert_with(|| {
            self.properties.push(Frequency { term, ..Frequency::default() });
            Property(self.properties.len() as u32 - 1)
        })
    }

    #[inline]
    pub fn add_links(&mut self, property: Property, change: i64) {
        let links = &mut self.properties[property.index()].links;
        *links = links.saturating_add_signed(change);
        self.links = self.links.saturating_add_signed(change);
    }

    /// `up` gives a property with all its ancestors.
    pub fn write(
        &mut self,
        store: &Store,
        up: impl Fn(Property) -> Vec<Property>,
        mentions: MentionChanges,
    ) -> Result<()> {
        for property in self.properties() {
            let sum = up(property).iter().map(|&ancestor| self.count(ancestor)).sum();
            self.properties[property.index()].links_with_ancestors = sum;
        }
        let mut batch = Batch::default();
        batch.set(PROPERTIES, &self.properties)?;
        for ((mention, term), change) in mentions {
            let count = mention.count(store, term)?.saturating_add_signed(change);
            batch.set(tagged_key(mention as u8, &[term.0]), &count)?;
        }
        batch.write(store, Family::Fdix)
    }
}
