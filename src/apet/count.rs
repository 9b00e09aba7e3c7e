//! Counts the associations of an APET by joining half-paths.
//!
//! Every walk crosses one level of the APET at exactly one node. For each such node the prefixes and the suffixes are
//! listed apart, and the pairs that share no entity are counted by inclusion and exclusion, never listed.
//!
//! The same join sums any [`Amount`] that is a product along the path, such as its strength.

use super::tree::{Apet, NodeId};
use crate::base::budget::{Bounded, Budget, Cutoff, Halt};
use crate::base::ids::Id;

/// With so few halves on one side, trying every pair is fastest.
const FEW: usize = 4;

/// What a set of paths amounts to. The operations give `None` where the result does not fit.
pub trait Amount: Copy {
    /// The amount of so many paths without inner entities.
    fn of(paths: usize) -> Self;
    fn plus(self, other: Self) -> Option<Self>;
    /// The amount of every path of one set followed by every path of the other.
    fn times(self, other: Self) -> Option<Self>;
    /// Takes away a subset.
    fn minus(self, subset: Self) -> Self;
}

impl Amount for u128 {
    fn of(paths: usize) -> Self {
        paths as Self
    }

    fn plus(self, other: Self) -> Option<Self> {
        self.checked_add(other)
    }

    fn times(self, other: Self) -> Option<Self> {
        self.checked_mul(other)
    }

    fn minus(self, subset: Self) -> Self {
        debug_assert!(subset <= self, "no pair is taken away twice");
        self - subset
    }
}

/// Adds the number of associations to `total`, which after a cutoff holds those counted so far.
pub fn count(apet: &Apet, total: &mut u128, budget: &Budget) -> Bounded<()> {
    sum(apet, |_, ways| ways, total, budget)
}

/// Adds the amount of the associations to `total`. `passing` gives what an amount becomes when its paths pass a node,
/// and must leave it as it is at the two ends.
pub fn sum<A: Amount>(apet: &Apet, passing: impl Fn(NodeId, A) -> A, total: &mut A, budget: &Budget) -> Bounded<()> {
    budget.hold(24 * apet.nodes().len())?;
    budget.work(2 * apet.edge_count())?;
    let (below, above) = (apet.walks(), prefix_counts(apet));
    let reached = || apet.nodes().filter(|node| above[node.index()] > 0.0);
    let mut halves = vec![0.0; apet.roots.iter().map(|&root| apet.steps_left(root) + 1).max().unwrap_or(0)];
    reached().for_each(|node| halves[apet.steps_left(node)] += below[node.index()] + above[node.index()]);
    let level = (1..halves.len()).min_by(|&a, &b| halves[a].total_cmp(&halves[b])).unwrap_or(0);

    let parents = Parents::new(apet, reached().filter(|&node| apet.steps_left(node) > level), budget)?;
    let short_roots = apet.roots.iter().copied().filter(|&root| apet.steps_left(root) < level);
    let (mut prefixes, mut suffixes, mut trail) = (Halves::new(), Halves::new(), Vec::new());
    let onward = |node: NodeId, links: usize| (node, passing(node, A::of(links)));
    // A walk with at least `level` steps has one node on that level. A shorter one is a suffix of its own root.
    for middle in reached().filter(|&node| apet.steps_left(node) == level).chain(short_roots) {
        prefixes.clear();
        suffixes.clear();
        trail.splice(.., [apet.entity(middle)]);
        suffixes.list(apet, middle, passing(middle, A::of(1)), &mut trail, budget, &|node| {
            let children = apet.edges(node).chunk_by(|a, b| a.child == b.child);
            children.map(|parallel| onward(parallel[0].child, parallel.len()))
        })?;
        prefixes.list(apet, middle, A::of(1), &mut trail, budget, &|node| {
            parents.of(node).chunk_by(|a, b| a == b).map(|parallel| onward(parallel[0], parallel.len()))
        })?;
        let join = Join { prefixes: &prefixes, suffixes: &suffixes, budget };
        *total = checked(total.plus(join.disjoint(&prefixes.all, &suffixes.all, Id(0))?))?;
    }
    Ok(())
}

fn checked<A>(number: Option<A>) -> Bounded<A> {
    number.ok_or(Halt::Cut(Cutoff::Overflow))
}

/// How many walks lead from a root to each node.
fn prefix_counts(apet: &Apet) -> Vec<f64> {
    let mut above = vec![0.0; apet.nodes().len()];
    apet.roots.iter().for_each(|root| above[root.index()] = 1.0);
    for node in apet.nodes().rev() {
        let own = above[node.index()];
        apet.edges(node).iter().for_each(|edge| above[edge.child.index()] += own);
    }
    above
}

/// The edges of some nodes, turned round.
struct Parents {
    starts: Vec<u32>,
    parents: Vec<NodeId>,
}

impl Parents {
    fn new(apet: &Apet, nodes: impl Iterator<Item = NodeId> + Clone, budget: &Budget) -> Bounded<Self> {
        let edges = || nodes.clone().flat_map(|node| apet.edges(node).iter().map(move |edge| (node, edge.child)));
        let (mut starts, mut total) = (vec![0; apet.nodes().len() + 1], 0);
        edges().for_each(|(_, child)| starts[child.index()] += 1);
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        budget.hold(4 * total as usize)?;
        let mut parents = vec![NodeId::MISSING; total as usize];
        edges().for_each(|(parent, child)| {
            starts[child.index()] -= 1;
            parents[starts[child.index()] as usize] = parent;
        });
        Ok(Self { starts, parents })
    }

    fn of(&self, node: NodeId) -> &[NodeId] {
        &self.parents[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }
}

/// A sequence of entities, which stands for as many half-paths as its parallel links allow.
#[derive(Clone, Copy)]
struct Half<A> {
    /// Where its entities are, without the middle and the end, which no other half can hold.
    entities: (u32, u32),
    ways: A,
}

struct Halves<A> {
    all: Vec<Half<A>>,
    entities: Vec<Id>,
}

impl<A: Amount> Halves<A> {
    fn new() -> Self {
        Self { all: Vec::new(), entities: Vec::new() }
    }

    fn clear(&mut self) {
        self.all.clear();
        self.entities.clear();
    }

    fn entities(&self, half: &Half<A>) -> &[Id] {
        &self.entities[half.entities.0 as usize..half.entities.1 as usize]
    }

    /// Lists the ways from `node` to an end that repeat no entity. `next` gives each next node with what the step to it amounts to.
    fn list<I: Iterator<Item = (NodeId, A)>>(
        &mut self,
        apet: &Apet,
        node: NodeId,
        ways: A,
        trail: &mut Vec<Id>,
        budget: &Budget,
        next: &impl Fn(NodeId) -> I,
    ) -> Bounded<()> {
        let mut is_end = true;
        for (onward, links) in next(node) {
            is_end = false;
            budget.work(4)?;
            if !trail.contains(&apet.entity(onward)) {
                trail.push(apet.entity(onward));
                self.list(apet, onward, checked(ways.times(links))?, trail, budget, next)?;
                trail.pop();
            }
        }
        if is_end {
            let start = self.entities.len() as u32;
            self.entities.extend_from_slice(trail.get(1..trail.len() - 1).unwrap_or_default());
            self.all.push(Half { entities: (start, self.entities.len() as u32), ways });
            // Both sides are listed, and joining them takes a few times their size.
            budget.fits(4 * size_of_val(self.all.as_slice()) + 24 * self.entities.len())?;
        }
        Ok(())
    }

    /// Each entity above `floor` with the position of a half that has it, sorted.
    fn occurrences(&self, halves: &[Half<A>], floor: Id) -> Vec<u64> {
        let mut found = Vec::with_capacity(halves.len());
        for (half, position) in halves.iter().zip(0..) {
            let above = self.entities(half).iter().filter(|&&entity| entity > floor);
            found.extend(above.map(|entity| u64::from(entity.0) << 32 | position));
        }
        found.sort_unstable();
        found
    }
}

fn total<'a, A: Amount + 'a>(mut halves: impl Iterator<Item = &'a Half<A>>) -> Bounded<A> {
    checked(halves.try_fold(A::of(0), |sum, half| sum.plus(half.ways)))
}

struct Join<'a, A> {
    prefixes: &'a Halves<A>,
    suffixes: &'a Halves<A>,
    budget: &'a Budget,
}

impl<A: Amount> Join<'_, A> {
    /// The pairs that share no entity above `floor`: all pairs, less for each such entity those in which it is the
    /// greatest one shared.
    ///
    /// A pair that shares any has exactly one greatest, so it is taken away once. The pairs whose greatest is `e` are those
    /// among the halves with `e` that share nothing above `e`, which is this same question with a higher floor. A half has
    /// few entities, so the floor soon passes them all.
    fn disjoint(&self, prefixes: &[Half<A>], suffixes: &[Half<A>], floor: Id) -> Bounded<A> {
        self.budget.work(8 * (prefixes.len() + suffixes.len()))?;
        let mut pairs = checked(total(prefixes.iter())?.times(total(suffixes.iter())?))?;
        if prefixes.len().min(suffixes.len()) <= FEW {
            for prefix in prefixes {
                let own = self.prefixes.entities(prefix);
                let clashes =
                    |suffix: &&Half<A>| self.suffixes.entities(suffix).iter().any(|e| *e > floor && own.contains(e));
                pairs = pairs.minus(checked(prefix.ways.times(total(suffixes.iter().filter(clashes))?))?);
            }
            return Ok(pairs);
        }
        let (ours, theirs) = (self.prefixes.occurrences(prefixes, floor), self.suffixes.occurrences(suffixes, floor));
        let same_entity = |a: &u64, b: &u64| a >> 32 == b >> 32;
        let pick = |halves: &[Half<A>], group: &[u64]| {
            group.iter().map(|&found| halves[found as u32 as usize]).collect::<Vec<_>>()
        };
        let mut others = theirs.chunk_by(same_entity).peekable();
        for group in ours.chunk_by(same_entity) {
            let entity = group[0] >> 32;
            debug_assert!(entity > floor.0.into(), "the floor rises");
            while others.next_if(|other| other[0] >> 32 < entity).is_some() {}
            if let Some(other) = others.next_if(|other| other[0] >> 32 == entity) {
                pairs =
                    pairs.minus(self.disjoint(&pick(prefixes, group), &pick(suffixes, other), Id(entity as u32))?);
            }
        }
        Ok(pairs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_halves(random: &mut fastrand::Rng) -> Halves<u128> {
        let mut halves = Halves::new();
        for _ in 0..random.usize(..30) {
            let start = halves.entities.len() as u32;
            let count = random.usize(..4);
            halves.entities.extend(random.choose_multiple((1..8).map(Id), count));
            halves.all.push(Half { entities: (start, halves.entities.len() as u32), ways: random.u128(1..4) });
        }
        halves
    }

    #[test]
    fn the_join_counts_what_trying_every_pair_counts() {
        let (mut random, budget) = (fastrand::Rng::with_seed(1), &Budget::unlimited());
        for _ in 0..200 {
            let (prefixes, suffixes) = (&random_halves(&mut random), &random_halves(&mut random));
            let pairs = prefixes.all.iter().flat_map(|prefix| suffixes.all.iter().map(move |suffix| (prefix, suffix)));
            let apart = pairs.filter(|(a, b)| !prefixes.entities(a).iter().any(|e| suffixes.entities(b).contains(e)));
            let joined = Join { prefixes, suffixes, budget }.disjoint(&prefixes.all, &suffixes.all, Id(0)).unwrap();
            assert_eq!(joined, apart.map(|(a, b)| a.ways * b.ways).sum::<u128>());
        }
    }
}
