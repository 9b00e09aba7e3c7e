//! Digests of what each index says, free of how it numbers properties and type sets and of the order of its entries.
//! Two stores with the same statements and ids have the same digests, whatever their histories.

use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::quality::FixedState;

use crate::base::cancel::Cancel;
use crate::base::error::Result;
use crate::base::id_set::IdSet;
use crate::base::ids::{Id, Property, Step};
use crate::index::entities;
use crate::index::frequency::{Frequencies, Mention};
use crate::index::hierarchy::Hierarchy;
use crate::index::meta::Meta;
use crate::index::naming::names::{Name, NameKind};
use crate::index::occurrences::{Catalogue, LinkCount};
use crate::index::ontology::{ClassRecord, Summary, TypeSetRecord, Typing, read_extent, read_observed};
use crate::index::path_sequence::{Element, Part};
use crate::index::triples::terms::TermId;
use crate::store::codec::decode_set;
use crate::store::{Family, Store, pages};

/// The sum of the hashes of some items.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Digest(u64);

impl Digest {
    pub fn add(&mut self, item: impl Hash, times: u64) {
        self.0 = self.0.wrapping_add(FixedState::with_seed(1).hash_one(item).wrapping_mul(times));
    }

    fn of<T: Hash>(items: impl IntoIterator<Item = T>) -> Self {
        let mut digest = Self::default();
        items.into_iter().for_each(|item| digest.add(item, 1));
        digest
    }
}

/// The digest of the items that `item` makes of the records of a family.
fn of_records<R: pages::Record, T: Hash>(
    store: &Store,
    families: &[Family],
    cancel: &Cancel,
    item: impl Fn(&R) -> Option<T>,
) -> Result<Digest> {
    let mut digest = Digest::default();
    for &family in families {
        pages::for_each(store, family, |record| {
            item(record).into_iter().for_each(|item| digest.add(item, 1));
            cancel.check()
        })?;
    }
    Ok(digest)
}

/// The digest of a word index.
pub fn of_words(store: &Store, cancel: &Cancel) -> Result<Digest> {
    let mut digest = Digest::default();
    store.scan(Family::Default, &[], |key, set| {
        digest.add((key, Digest::of(decode_set(set)?)), 1);
        cancel.check().map(|()| true)
    })?;
    Ok(digest)
}

/// `iris` are the IRIs that statements use. Entries of other terms are leftovers, which do no harm.
pub fn of_indexes(store: &Store, meta: &Meta, iris: &IdSet, cancel: &Cancel) -> Result<Vec<(&'static str, Digest)>> {
    let (frequencies, hierarchy) = (Frequencies::read(store)?, Hierarchy::read(store)?);
    let census = &meta.census;
    let link = |element: &Element| {
        Some((element.entity, element.neighbour, frequencies.term(element.step.property()), element.step.is_inverse()))
    };
    let name = |name: &Name| {
        (name.kind != NameKind::Local || iris.contains(name.id))
            .then(|| (name.text().to_owned(), name.kind as u8, name.id))
    };
    let term_id = |entry: &TermId| iris.contains(entry.id()).then_some(*entry);
    Ok(vec![
        ("the totals", Digest::of([(meta.statements, census.entities, &census.degrees)])),
        ("the term dictionary", of_records(store, &[Family::TermIds], cancel, term_id)?),
        ("the name index", of_records(store, &[Family::Names], cancel, name)?),
        ("the table of entities", of_profiles(store, cancel)?),
        ("the path sequence", of_records(store, &Part::ALL.map(Part::family), cancel, link)?),
        ("FDIX", of_frequencies(store, &frequencies)?),
        ("PHIX", of_hierarchy(&frequencies, &hierarchy)),
        ("ROIX", of_ontology(store, &frequencies)?),
        ("the table of occurrences", of_occurrences(store, cancel)?),
    ])
}

/// A fresh build leaves out any occurrence that lacks its statement, so the totals show that too.
fn of_occurrences(store: &Store, cancel: &Cancel) -> Result<Digest> {
    let Catalogue { occurrences, dated, values, .. } = Catalogue::read(store)?;
    let families = if store.has(Family::OccurrenceCounts) { &[Family::OccurrenceCounts][..] } else { &[] };
    let mut digest = of_records(store, families, cancel, |count: &LinkCount| Some(*count))?;
    digest.add((occurrences, dated, values), 1);
    Ok(digest)
}

fn of_profiles(store: &Store, cancel: &Cancel) -> Result<Digest> {
    let types: HashMap<_, _> =
        TypeSetRecord::all(store)?.into_iter().map(|(set, record)| (set, Digest::of(record.types))).collect();
    let (mut digest, mut typing) = (Digest::default(), Typing::uncached(store));
    entities::for_each(store, |id, profile| {
        digest.add((id, types.get(&typing.of(id)?), profile.is_subject, profile.degree), 1);
        cancel.check()
    })?;
    Ok(digest)
}

fn of_frequencies(store: &Store, frequencies: &Frequencies) -> Result<Digest> {
    let used =
        frequencies.properties().map(|property| frequencies.of(property)).filter(|used| used.links_with_ancestors > 0);
    let mut digest = Digest::of(used.map(|used| (used.term, used.links, used.links_with_ancestors)));
    for mention in [Mention::Class, Mention::Property, Mention::Source] {
        digest.add((mention, mention.all(store)?), 1);
    }
    Ok(digest)
}

fn terms(frequencies: &Frequencies, properties: &[Property]) -> Digest {
    Digest::of(properties.iter().map(|&property| frequencies.term(property)))
}

fn of_hierarchy(frequencies: &Frequencies, hierarchy: &Hierarchy) -> Digest {
    Digest::of(frequencies.properties().filter_map(|property| {
        let node = hierarchy.node(property);
        let has_schema = !node.parents.is_empty() || node.declared.iter().any(|classes| !classes.is_empty());
        let distances = Digest::of(node.parents.iter().map(|&parent| hierarchy.distance(property, parent)));
        let depths = Digest::of(node.codes.iter().map(Vec::len));
        has_schema
            .then(|| (frequencies.term(property), terms(frequencies, &node.parents), &node.declared, depths, distances))
    }))
}

fn of_ontology(store: &Store, frequencies: &Frequencies) -> Result<Digest> {
    let summary = Summary::read(store)?;
    let mut digest = Digest::of([(summary.typed, summary.deepest_type, &summary.ups)]);
    for (&(side, origin), step) in summary.steps.iter().zip((0..).map(Step)) {
        let (side, observed) = (&summary.sides[side as usize], read_observed(store, step)?);
        let matters = !side.is_empty() || !observed.is_empty();
        digest
            .add((frequencies.term(step.property()), step.is_inverse(), side, origin as u8, observed), matters.into());
    }
    for roc in &summary.rocs {
        digest.add(
            (&roc.classes, roc.properties.each_ref().map(|properties| terms(frequencies, properties)), &roc.above),
            1,
        );
    }
    TypeSetRecord::all(store)?.into_iter().for_each(|(_, record)| digest.add((record.types, record.entities), 1));
    for (class, record) in
        ClassRecord::all(store)?.into_iter().chain([(Id::UNTYPED, ClassRecord::read(store, Id::UNTYPED)?)])
    {
        digest.add(
            (class, record.entities, terms(frequencies, &record.outgoing), Digest::of(read_extent(store, class)?)),
            1,
        );
    }
    Ok(digest)
}
