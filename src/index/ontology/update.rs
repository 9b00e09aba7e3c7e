//! Gathers what one change does to ROIX, and writes it.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use roaring::RoaringBitmap;

use super::classes::{ancestry, read_parents};
use super::{ClassRecord, Origin, Summary, TypeSetRecord, tag};
use crate::base::error::Result;
use crate::base::ids::{Id, Step, TypeSet};
use crate::index::frequency::Frequencies;
use crate::index::hierarchy::Hierarchy;
use crate::index::triples::vocabulary::Meanings;
use crate::store::codec::{decode_set, encode_set, tagged_key};
use crate::store::{Batch, Family, Store};

/// For each type, how many steps of one kind leave an entity that has it.
pub type Observed = BTreeMap<Id, u64>;

pub fn read_observed(store: &Store, step: Step) -> Result<Observed> {
    store.read(Family::Roix, &tagged_key(tag::OBSERVED, &[step.0]))
}

fn number_key(types: &[Id]) -> Vec<u8> {
    tagged_key(tag::TYPE_SET_NUMBER, &types.iter().map(|class| class.0).collect::<Vec<_>>())
}

pub struct OntologyUpdate<'a> {
    store: &'a Store,
    summary: Summary,
    batch: Batch,
    numbers: HashMap<Vec<Id>, TypeSet>,
    type_sets: HashMap<TypeSet, TypeSetRecord>,
    /// By class and upper half of the id: the entities that gain or lose the type, and the balance.
    toggled: BTreeMap<(Id, u32), (RoaringBitmap, i64)>,
    observed: HashMap<(TypeSet, Step), i64>,
}

impl<'a> OntologyUpdate<'a> {
    pub fn new(store: &'a Store) -> Result<Self> {
        Ok(Self {
            store,
            summary: Summary::read(store)?,
            batch: Batch::default(),
            numbers: HashMap::from_iter([(Vec::new(), TypeSet::UNTYPED)]),
            type_sets: HashMap::default(),
            toggled: BTreeMap::new(),
            observed: HashMap::default(),
        })
    }

    /// The number of a sorted list of types.
    pub fn intern(&mut self, types: Vec<Id>) -> Result<TypeSet> {
        let vacant = match self.numbers.entry(types) {
            Entry::Occupied(known) => return Ok(*known.get()),
            Entry::Vacant(vacant) => vacant,
        };
        let key = number_key(vacant.key());
        let mut set: TypeSet = self.store.read(Family::Roix, &key)?;
        if set == TypeSet::UNTYPED {
            self.summary.last_type_set += 1;
            set = TypeSet(self.summary.last_type_set);
            self.batch.set(key, &set)?;
            self.type_sets.insert(set, TypeSetRecord { types: vacant.key().clone(), entities: 0 });
        }
        Ok(*vacant.insert(set))
    }

    fn type_set(&mut self, set: TypeSet) -> Result<&mut TypeSetRecord> {
        Ok(match self.type_sets.entry(set) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(vacant) => vacant.insert(TypeSetRecord::read(self.store, set)?),
        })
    }

    /// Moves an entity from one type set to another.
    pub fn retype(&mut self, entity: Id, old: TypeSet, new: TypeSet) -> Result<()> {
        for (set, change) in [(old, -1), (new, 1)].into_iter().filter(|(set, _)| *set != TypeSet::UNTYPED) {
            self.summary.typed = self.summary.typed.saturating_add_signed(change);
            let record = self.type_set(set)?;
            record.entities = record.entities.saturating_add_signed(change);
            for &class in &self.type_sets[&set].types {
                let (entities, balance) = self.toggled.entry((class, entity.0 >> 16)).or_default();
                if !entities.insert(entity.0) {
                    entities.remove(entity.0);
                }
                *balance += change;
            }
        }
        Ok(())
    }

    /// Counts a step that leaves an entity with these types, or stops counting it.
    #[inline]
    pub fn observe(&mut self, types: TypeSet, step: Step, change: i64) {
        *self.observed.entry((types, step)).or_default() += change;
    }

    /// `reclassed` says that the class hierarchy changed, and `restated` that the property schema did.
    pub fn write(
        mut self,
        meanings: &Meanings,
        frequencies: &Frequencies,
        hierarchy: &Hierarchy,
        reclassed: bool,
        restated: bool,
    ) -> Result<()> {
        let store = self.store;
        let mut classes = ClassChanges { store, records: BTreeMap::new() };
        let observed = self.update_observed(&mut classes)?;
        self.write_extents(&mut classes)?;
        for (set, record) in self.type_sets.iter().filter(|(set, _)| **set != TypeSet::UNTYPED) {
            self.batch.set(tagged_key(tag::TYPE_SET, &[set.0]), record)?;
        }
        for (class, (_, record)) in &classes.records {
            self.batch.set(tagged_key(tag::CLASS, &[class.0]), record)?;
        }

        let mut sides = Vec::new();
        for step in (0..2 * frequencies.len() as u32).map(Step) {
            let may_have_changed = restated || observed.contains_key(&step);
            let unchanged = if may_have_changed { None } else { self.summary.steps.get(step.index()) };
            sides.push(match (unchanged, declared_side(hierarchy, step), observed.get(&step)) {
                (Some(&(side, origin)), ..) => (self.summary.sides[side as usize].clone(), origin),
                (None, Some(declared), _) => declared,
                (None, None, Some(counts)) => observed_side(counts, frequencies.count(step.property())),
                (None, None, None) => observed_side(&read_observed(store, step)?, frequencies.count(step.property())),
            });
        }
        let mut known = if reclassed { BTreeMap::new() } else { std::mem::take(&mut self.summary.ups) };
        let mut parents: HashMap<Id, Rc<[Id]>> = HashMap::default();
        let mut up = |class: Id| {
            ancestry(&[class], |class| match parents.entry(class) {
                Entry::Occupied(known) => Ok(known.get().clone()),
                Entry::Vacant(vacant) => Ok(vacant.insert(read_parents(store, meanings, class)?.into()).clone()),
            })
        };
        self.summary.derive(sides, |class| known.remove(&class).map_or_else(|| up(class), Ok))?;

        let mut to_measure = classes.crossing_zero(true);
        if reclassed || !classes.crossing_zero(false).is_empty() {
            self.summary.deepest_type = 0;
            let before = ClassRecord::all(store)?.into_iter().map(|(class, _)| class);
            to_measure
                .extend(before.filter(|class| classes.records.get(class).is_none_or(|(_, new)| new.entities > 0)));
        }
        for class in to_measure {
            self.summary.deepest_type = self.summary.deepest_type.max(up(class)?.len() as u32);
        }
        self.batch.set([tag::SUMMARY], &self.summary)?;
        self.batch.write(store, Family::Roix)
    }

    /// Returns the new counters of the steps whose counters change.
    fn update_observed(&mut self, classes: &mut ClassChanges<'_>) -> Result<HashMap<Step, Observed>> {
        let mut changes: HashMap<Step, HashMap<Id, i64>> = HashMap::default();
        for ((set, step), change) in std::mem::take(&mut self.observed) {
            let by_class = changes.entry(step).or_default();
            self.type_set(set)?.types.iter().for_each(|&class| *by_class.entry(class).or_default() += change);
        }
        let mut updated = HashMap::default();
        for (step, changes) in changes {
            let mut counts = read_observed(self.store, step)?;
            for (class, change) in changes {
                let old = counts.remove(&class).unwrap_or(0);
                let new = old.saturating_add_signed(change);
                counts.extend((new > 0).then_some((class, new)));
                if !step.is_inverse() && (old > 0) != (new > 0) {
                    let outgoing = &mut classes.edit(class)?.outgoing;
                    match outgoing.binary_search(&step.property()) {
                        Ok(at) => _ = outgoing.remove(at),
                        Err(at) => outgoing.insert(at, step.property()),
                    }
                }
            }
            self.batch.set(tagged_key(tag::OBSERVED, &[step.0]), &counts)?;
            updated.insert(step, counts);
        }
        Ok(updated)
    }

    fn write_extents(&mut self, classes: &mut ClassChanges<'_>) -> Result<()> {
        let mut file = self.store.table_file(Family::Roix)?;
        for ((class, chunk), (mut entities, balance)) in std::mem::take(&mut self.toggled) {
            let key = tagged_key(tag::EXTENT, &[class.0, chunk]);
            if let Some(old) = self.store.get(Family::Roix, &key)? {
                entities ^= decode_set(old.as_ref())?;
            }
            file.set(&key, &if entities.is_empty() { Vec::new() } else { encode_set(&entities) })?;
            let record = classes.edit(class)?;
            record.entities = record.entities.saturating_add_signed(balance);
        }
        file.finish()
    }
}

/// The class records that a change touches, each with the number of entities that it had before.
struct ClassChanges<'a> {
    store: &'a Store,
    records: BTreeMap<Id, (u64, ClassRecord)>,
}

impl ClassChanges<'_> {
    fn edit(&mut self, class: Id) -> Result<&mut ClassRecord> {
        let old = if self.records.contains_key(&class) {
            ClassRecord::default()
        } else {
            ClassRecord::read(self.store, class)?
        };
        Ok(&mut self.records.entry(class).or_insert((old.entities, old)).1)
    }

    /// The classes that gained their first entity, or with `false` lost their last.
    fn crossing_zero(&self, gained: bool) -> HashSet<Id> {
        let crossed =
            |(before, record): &(u64, ClassRecord)| (*before == 0) == gained && (record.entities > 0) == gained;
        self.records.iter().filter(|(_, change)| crossed(change)).map(|(&class, _)| class).collect()
    }
}

fn declared_side(hierarchy: &Hierarchy, step: Step) -> Option<(Vec<Id>, Origin)> {
    let declared = |property| &hierarchy.node(property).declared[usize::from(step.is_inverse())];
    if !declared(step.property()).is_empty() {
        return Some((declared(step.property()).clone(), Origin::Declared));
    }
    let mut inherited: Vec<Id> = hierarchy.climb(step.property()).into_iter().flat_map(declared).copied().collect();
    inherited.sort_unstable();
    inherited.dedup();
    (!inherited.is_empty()).then_some((inherited, Origin::Inherited))
}

fn observed_side(counts: &Observed, links: u64) -> (Vec<Id>, Origin) {
    (counts.iter().filter(|(_, count)| 10 * **count >= links).map(|(&class, _)| class).collect(), Origin::Observed)
}
