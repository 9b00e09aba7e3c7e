//! `common` (ρ-cp): the classes that two entities share. It reads the class hierarchy, and no link.

use foldhash::HashMap;

use crate::base::budget::Bounded;
use crate::base::entity::Node;
use crate::base::error::{NameRole, Result};
use crate::base::ids::Id;
use crate::query::{CommonClass, Results, Run};

/// For each class that an entity reaches: the fewest statements to it, and the class before it on that way.
type Heights = HashMap<Id, (usize, Option<Id>)>;

impl Run<'_> {
    pub fn common(&mut self) -> Result<()> {
        let (from, to) = self.pairs()?[0];
        let ceiling =
            self.query.ceiling.as_ref().map(|name| self.present.resolve(name, NameRole::Class)).transpose()?;
        let (mut left, mut right) = (Heights::default(), Heights::default());
        self.settle(self.climb(from, &mut left).and_then(|()| self.climb(to, &mut right)))?;

        let shared = left.iter().filter_map(|(class, (height, _))| Some((height + right.get(class)?.0, *class)));
        let mut shared: Vec<_> = shared.filter(|&(length, _)| length <= self.query.length_limit()).collect();
        shared.sort_unstable();
        let mut results = Vec::new();
        for (length, class) in shared {
            let is_below = |ceiling| self.index.class_up(class).map(|up| up.contains(&ceiling));
            if results.len() < self.query.result_limit() && ceiling.map_or(Ok(true), is_below)? {
                let Node { id, label, key } = self.present.node(class)?;
                results.push(CommonClass {
                    id,
                    label,
                    key,
                    length,
                    left: self.way_to(class, &left)?,
                    right: self.way_to(class, &right)?,
                });
            }
        }
        self.answer.results = Results::Classes(results);
        Ok(())
    }

    fn climb(&self, entity: Id, heights: &mut Heights) -> Bounded<()> {
        let mut level = self.index.stated_types(entity)?;
        heights.extend(level.iter().map(|&class| (class, (1, None))));
        // The other entity takes at least one statement of the length.
        for height in 2..self.query.length_limit() {
            for class in std::mem::take(&mut level) {
                self.budget.work(256)?;
                for &parent in self.index.class_parents(class)?.iter() {
                    heights.entry(parent).or_insert_with(|| {
                        level.push(parent);
                        (height, Some(class))
                    });
                }
            }
        }
        Ok(())
    }

    fn way_to(&self, class: Id, heights: &Heights) -> Result<Vec<Node>> {
        let mut way: Vec<Id> = std::iter::successors(Some(class), |class| heights.get(class)?.1).collect();
        way.reverse();
        self.present.nodes(&way)
    }
}
