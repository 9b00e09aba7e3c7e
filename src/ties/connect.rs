//! The best connections of some given entities, each sharing nothing with those before it.
//!
//! One connection is found by solving every subset of the entities, smallest first. That is less work than it seems, and
//! much less than solving only the whole: the optima of the smaller subsets are the lower bounds that keep each search
//! local, and their trees, put together, are a first solution that is often the best already.

use super::network::{Cost, Network};
use super::steiner::{Steiner, Subset};
use super::tree::Tree;
use crate::apet::Reader;
use crate::base::budget::Bounded;
use crate::base::ids::Id;

/// The work grows exponentially with the number of entities.
pub const MAX_GIVEN: usize = 10;

#[derive(Default)]
pub struct Connections {
    /// Best first. After a cutoff the last one may not be the best that there is.
    pub trees: Vec<Tree>,
    /// If nothing connects the entities, these are the groups of them that are connected.
    pub groups: Vec<Vec<Id>>,
}

/// Finds up to `k` connections of `given`, which are distinct.
pub fn connect(reader: Reader<'_>, given: &[Id], k: usize, found: &mut Connections) -> Bounded<()> {
    debug_assert!((2..=MAX_GIVEN).contains(&given.len()));
    let subsets = 1 << given.len();
    let network = Network::new(reader, given)?;
    let mut solver = Solver { network, trees: vec![None; subsets], optima: vec![0; subsets] };
    while found.trees.len() < k {
        let solved = solver.solve_all();
        let Some(tree) = solver.assemble()? else {
            solved?;
            if found.trees.is_empty() {
                found.groups = solver.groups()?;
            }
            break;
        };
        solver.take(&tree);
        found.trees.push(tree);
        solved?;
    }
    Ok(())
}

struct Solver<'a> {
    network: Network<'a>,
    /// By subset: the best tree that is known.
    trees: Vec<Option<Tree>>,
    /// By subset: no tree costs less. A subset is solved when its tree costs just this, and has no tree at all when this is
    /// the greatest cost. Taking a result out of the graph makes nothing cheaper, so these hold for the later ones too.
    optima: Vec<Cost>,
}

fn positions(subset: Subset) -> impl Iterator<Item = usize> {
    (0..MAX_GIVEN).filter(move |position| subset & 1 << position != 0)
}

impl Solver<'_> {
    fn whole(&self) -> Subset {
        self.trees.len() - 1
    }

    fn members(&self, subset: Subset) -> Vec<Id> {
        positions(subset).map(|position| self.network.given[position]).collect()
    }

    /// Stops at the first subset that has no tree.
    fn solve_all(&mut self) -> Bounded<()> {
        // The pairs with the first entity come first, since they show whether there is any connection, and make one.
        let mut subsets: Vec<Subset> = (3..=self.whole()).filter(|subset| subset.count_ones() > 1).collect();
        subsets.sort_by_key(|subset| (subset.count_ones(), subset & 1 == 0));
        for subset in subsets {
            if !self.solve(subset)? {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether the subset has a tree. Those one smaller must have been solved.
    fn solve(&mut self, subset: Subset) -> Bounded<bool> {
        let budget = self.network.reader.budget;
        budget.work(256)?;
        for position in positions(subset) {
            let smaller = subset & !(1 << position);
            self.optima[subset] = self.optima[subset].max(self.optima[smaller]);
            if smaller.count_ones() > 1 {
                self.extend(smaller, position)?;
            }
        }
        let to_beat = self.trees[subset].as_ref().map_or(Cost::MAX, |tree| tree.cost);
        if to_beat > self.optima[subset] {
            let mut search = Steiner::new(&mut self.network, subset, &self.optima, to_beat);
            let outcome = search.run();
            if let Some(pairs) = search.best_pairs() {
                let ends = self.members(subset);
                self.trees[subset] = Some(Tree::within(pairs.into_iter(), &ends, &mut self.network)?);
            }
            outcome?;
            self.optima[subset] = self.trees[subset].as_ref().map_or(Cost::MAX, |tree| tree.cost);
        }
        Ok(self.trees[subset].is_some())
    }

    /// Tries to join one more entity to the tree of `subset`, by its own tree with each member. This reads no link.
    fn extend(&mut self, subset: Subset, position: usize) -> Bounded<()> {
        let larger = subset | 1 << position;
        let ends = self.members(larger);
        for member in positions(subset) {
            if let (Some(tree), Some(path)) = (&self.trees[subset], &self.trees[1 << position | 1 << member]) {
                let joined = Tree::within(tree.pairs().chain(path.pairs()), &ends, &mut self.network)?;
                if self.trees[larger].as_ref().is_none_or(|known| joined.cost < known.cost) {
                    self.trees[larger] = Some(joined);
                }
            }
        }
        Ok(())
    }

    /// The tree of all the entities. If a cutoff came before it was solved, it is put together from the largest tree
    /// that there is and those of pairs.
    fn assemble(&mut self) -> Bounded<Option<Tree>> {
        let with_first = (1..=self.whole()).filter(|&subset| subset & 1 == 1 && self.trees[subset].is_some());
        let Some(mut subset) = with_first.max_by_key(|subset| subset.count_ones()) else { return Ok(None) };
        for position in positions(self.whole() & !subset) {
            self.extend(subset, position)?;
            subset |= 1 << position;
        }
        Ok(self.trees[subset].clone())
    }

    /// Takes a result out of the graph, and forgets the trees that needed any of it.
    fn take(&mut self, result: &Tree) {
        self.network.take(&Vec::from_iter(result.pairs()));
        for tree in &mut self.trees {
            tree.take_if(|tree| !self.network.is_free(&Vec::from_iter(tree.pairs())));
        }
    }

    fn groups(&mut self) -> Bounded<Vec<Vec<Id>>> {
        let (mut groups, mut left) = (Vec::new(), self.whole());
        while let Some(first) = positions(left).next() {
            let mut group = 1 << first;
            for other in positions(left & !group) {
                if self.solve(1 << first | 1 << other)? {
                    group |= 1 << other;
                }
            }
            groups.push(self.members(group));
            left &= !group;
        }
        Ok(groups)
    }
}
