//! Counts the associations of an APET by joining half-paths.
//!
//! Every walk crosses one level of the APET at exactly one node. For each such node the prefixes and the suffixes are
//! listed apart, and the pairs that share no entity are counted by inclusion and exclusion, never listed.

use super::tree::{Apet, NodeId};
use crate::base::budget::{Bounded, Budget, Cutoff, Halt};
use crate::base::ids::Id;

/// With so few halves on one side, trying every pair is fastest.
const FEW: usize = 4;

/// Adds the number of associations to `total`, which after a cutoff holds those counted so far.
pub fn count(apet: &Apet, total: &mut u128, budget: &Budget) -> Bounded<()> {
    budget.hold(24 * apet.nodes().len())?;
    budget.work(2 * apet.edge_count())?;
    let (below, above) = (apet.walks(), prefix_counts(apet));
    let reached = || apet.nodes().filter(|node| above[node.index()] > 0.0);
    let mut halves = vec![0.0; apet.roots.iter().map(|&root| apet.steps_left(root) + 1).max().unwrap_or(0)];
    reached().for_each(|node| halves[apet.steps_left(node)] += below[node.index()] + above[node.index()]);
    let level = (1..halves.len()).min_by(|&a, &b| halves[a].total_cmp(&halves[b])).unwrap_or(0);

    let parents = Parents::new(apet, reached().filter(|&node| apet.steps_left(node) > level), budget)?;
    let short_roots = apet.roots.iter().copied().filter(|&root| apet.steps_left(root) < level);
    let (mut prefixes, mut suffixes, mut trail) = (Halves::default(), Halves::default(), Vec::new());
    for middle in reached().filter(|&node| apet.steps_left(node) == level).chain(short_roots) {
        prefixes.clear();
        suffixes.clear();
        trail.splice(.., [apet.entity(middle)]);
        suffixes.list(apet, middle, 1, &mut trail, budget, &|node| {
            apet.edges(node).chunk_by(|a, b| a.child == b.child).map(|parallel| (parallel[0].child, parallel.len()))
        })?;
        prefixes.list(apet, middle, 1, &mut trail, budget, &|node| {
            parents.of(node).chunk_by(|a, b| a == b).map(|parallel| (parallel[0], parallel.len()))
        })?;
        let join = Join { prefixes: &prefixes, suffixes: &suffixes, budget };
        *total = checked(total.checked_add(join.disjoint(&prefixes.all, &suffixes.all, Id(0))?))?;
    }
    Ok(())
}

fn checked(number: Option<u128>) -> Bounded<u128> {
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
struct Half {
    /// Where its entities are, without the middle and the end, which no other half can hold.
    entities: (u32, u32),
    ways: u128,
}

#[derive(Default)]
struct Halves {
    all: Vec<Half>,
    entities: Vec<Id>,
}

impl Halves {
    fn clear(&mut self) {
        self.all.clear();
        self.entities.clear();
    }

    fn entities(&self, half: &Half) -> &[Id] {
        &self.entities[half.entities.0 as usize..half.entities.1 as usize]
    }

    /// Lists the ways from `node` to an end that repeat no entity. `next` gives each next node with its number of links.
    fn list<I: Iterator<Item = (NodeId, usize)>>(
        &mut self,
        apet: &Apet,
        node: NodeId,
        ways: u128,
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
                self.list(apet, onward, checked(ways.checked_mul(links as u128))?, trail, budget, next)?;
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
    fn occurrences(&self, halves: &[Half], floor: Id) -> Vec<u64> {
        let mut found = Vec::with_capacity(halves.len());
        for (half, position) in halves.iter().zip(0..) {
            let above = self.entities(half).iter().filter(|&&entity| entity > floor);
            found.extend(above.map(|entity| u64::from(entity.0) << 32 | position));
        }
        found.sort_unstable();
        found
    }
}

struct Join<'a> {
    prefixes: &'a Halves,
    suffixes: &'a Halves,
    budget: &'a Budget,
}

impl Join<'_> {
    /// The pairs that share no entity above `floor`: all pairs, less for each such entity those in which it is the
    /// greatest one shared.
    fn disjoint(&self, prefixes: &[Half], suffixes: &[Half], floor: Id) -> Bounded<u128> {
        self.budget.work(8 * (prefixes.len() + suffixes.len()))?;
        let ways = |halves: &[Half]| halves.iter().try_fold(0u128, |sum, half| sum.checked_add(half.ways));
        let mut pairs = checked(ways(prefixes).zip(ways(suffixes)).and_then(|(a, b)| a.checked_mul(b)))?;
        if prefixes.len().min(suffixes.len()) <= FEW {
            for prefix in prefixes {
                let own = self.prefixes.entities(prefix);
                let clashes =
                    |suffix: &&Half| self.suffixes.entities(suffix).iter().any(|e| *e > floor && own.contains(e));
                pairs -= prefix.ways * suffixes.iter().filter(clashes).map(|suffix| suffix.ways).sum::<u128>();
            }
            return Ok(pairs);
        }
        let (ours, theirs) = (self.prefixes.occurrences(prefixes, floor), self.suffixes.occurrences(suffixes, floor));
        let same_entity = |a: &u64, b: &u64| a >> 32 == b >> 32;
        let pick = |halves: &[Half], group: &[u64]| {
            group.iter().map(|&found| halves[found as u32 as usize]).collect::<Vec<_>>()
        };
        let mut others = theirs.chunk_by(same_entity).peekable();
        for group in ours.chunk_by(same_entity) {
            let entity = group[0] >> 32;
            while others.next_if(|other| other[0] >> 32 < entity).is_some() {}
            if let Some(other) = others.next_if(|other| other[0] >> 32 == entity) {
                pairs -= self.disjoint(&pick(prefixes, group), &pick(suffixes, other), Id(entity as u32))?;
            }
        }
        Ok(pairs)
    }
}
