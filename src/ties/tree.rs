//! A tree of adjacent pairs.

use foldhash::{HashMap, HashSet};

use super::network::{Cost, Network, Pair, pair};
use crate::base::budget::Bounded;
use crate::base::ids::Id;

#[derive(Clone)]
pub struct Tree {
    /// Each entity, depth-first from the first, with the position of its parent. The first is its own parent.
    pub entities: Vec<(Id, usize)>,
    pub(super) cost: Cost,
}

impl Tree {
    /// A tree within `pairs` that holds all of `ends`, and has no other leaves. The pairs must connect the ends, but
    /// may repeat and form cycles, as they do when paths are put together.
    pub(super) fn within(pairs: impl Iterator<Item = Pair>, ends: &[Id], network: &mut Network<'_>) -> Bounded<Self> {
        let mut adjacent = HashMap::<Id, Vec<Id>>::default();
        for (a, b) in pairs {
            adjacent.entry(a).or_default().push(b);
            adjacent.entry(b).or_default().push(a);
        }
        let (mut spanning, mut seen, mut open) = (Vec::new(), HashSet::from_iter([ends[0]]), vec![(ends[0], 0)]);
        while let Some((entity, parent)) = open.pop() {
            let unseen = adjacent.get(&entity).into_iter().flatten().filter(|&&next| seen.insert(next));
            open.extend(unseen.map(|&next| (next, spanning.len())));
            spanning.push((entity, parent));
        }
        debug_assert!(ends.iter().all(|end| seen.contains(end)), "the pairs connect the ends");

        // Children come after their parents, so one pass backwards finds every entity that has an end below it.
        let mut is_needed: Vec<bool> = spanning.iter().map(|(entity, _)| ends.contains(entity)).collect();
        for (at, &(_, parent)) in spanning.iter().enumerate().rev() {
            is_needed[parent] |= is_needed[at];
        }
        let (mut tree, mut positions) = (Self { entities: Vec::new(), cost: 0 }, Vec::new());
        for ((entity, parent), is_needed) in spanning.into_iter().zip(is_needed) {
            positions.push(tree.entities.len());
            if is_needed {
                tree.entities.push((entity, positions[parent]));
                tree.cost = tree.cost.saturating_add(network.price(entity)?.unwrap_or(Cost::MAX));
            }
        }
        Ok(tree)
    }

    /// Each parent with a child of it.
    pub fn branches(&self) -> impl Iterator<Item = (Id, Id)> + '_ {
        self.entities[1..].iter().map(|&(child, parent)| (self.entities[parent].0, child))
    }

    pub(super) fn pairs(&self) -> impl Iterator<Item = Pair> + '_ {
        self.branches().map(|(parent, child)| pair(parent, child))
    }
}
