//! The semantic summary: the domain and range of every property, and the ROCs that follow from them.

use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::tag;
use crate::base::error::Result;
use crate::base::ids::{Id, Property, Step};
use crate::store::{Family, Store};

/// How a domain or a range is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Origin {
    /// The schema states it for the property.
    Declared,
    /// The schema states it for an ancestor of the property.
    Inherited,
    /// The schema is silent, and these are the types at that end of at least a tenth of the links.
    #[default]
    Observed,
}

/// A representative ontology class: the classes that are in the same domains and in the same ranges.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Roc {
    pub classes: Vec<Id>,
    /// The properties with these classes in their domain, and in their range. The semLinks from X to Y are those
    /// in both the first list of X and the second of Y.
    pub properties: [Vec<Property>; 2],
    /// The other ROCs that hold an ancestor of one of the classes.
    pub above: Vec<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    /// The distinct domains and ranges, each sorted.
    pub sides: Vec<Vec<Id>>,
    /// For each step, the side from which it leaves.
    pub steps: Vec<(u32, Origin)>,
    /// Each class of a side, with itself and its ancestors.
    pub ups: BTreeMap<Id, Vec<Id>>,
    pub rocs: Vec<Roc>,
    /// The greatest number of a type set.
    pub last_type_set: u32,
    /// How many entities have a stated type.
    pub typed: u64,
    /// The greatest size of `up` among stated types.
    pub deepest_type: u32,
}

impl Summary {
    pub fn read(store: &Store) -> Result<Self> {
        store.read(Family::Roix, &[tag::SUMMARY])
    }

    /// The classes of a side and all their ancestors, sorted.
    pub fn closure(&self, side: &[Id]) -> Vec<Id> {
        let mut closure: Vec<Id> = side.iter().filter_map(|class| self.ups.get(class)).flatten().copied().collect();
        closure.sort_unstable();
        closure.dedup();
        closure
    }

    /// Replaces the sides and all that follows from them. `sides` has one item for each step, in order.
    pub(super) fn derive(
        &mut self,
        sides: Vec<(Vec<Id>, Origin)>,
        mut up: impl FnMut(Id) -> Result<Vec<Id>>,
    ) -> Result<()> {
        let mut memberships: BTreeMap<Id, [Vec<Property>; 2]> = BTreeMap::new();
        let mut numbers = HashMap::default();
        (self.sides, self.steps) = (Vec::new(), Vec::new());
        for ((classes, origin), step) in sides.into_iter().zip((0..).map(Step)) {
            for &class in &classes {
                memberships.entry(class).or_default()[usize::from(step.is_inverse())].push(step.property());
            }
            let number = *numbers.entry(classes).or_insert_with_key(|classes| {
                self.sides.push(classes.clone());
                self.sides.len() as u32 - 1
            });
            self.steps.push((number, origin));
        }
        self.ups = memberships.keys().map(|&class| Ok((class, up(class)?))).collect::<Result<_>>()?;

        let (mut by_properties, mut by_class) = (HashMap::default(), HashMap::default());
        self.rocs.clear();
        for (class, properties) in memberships {
            let number = *by_properties.entry(properties).or_insert_with_key(|properties| {
                self.rocs.push(Roc { properties: properties.clone(), ..Roc::default() });
                self.rocs.len() as u32 - 1
            });
            self.rocs[number as usize].classes.push(class);
            by_class.insert(class, number);
        }
        for number in 0..self.rocs.len() {
            let closure = self.closure(&self.rocs[number].classes);
            let above = closure.iter().filter_map(|class| by_class.get(class).copied());
            let mut above: Vec<u32> = above.filter(|&other| other as usize != number).collect();
            above.sort_unstable();
            above.dedup();
            self.rocs[number].above = above;
        }
        Ok(())
    }
}
