//! Cuts an APET down to the links that pass a sieve, and to the edges that can be part of a walk in time order.
//!
//! Composition goes by the plain links, and only those that it keeps have their occurrences read. Two sweeps then follow:
//!
//! 1. **Down** from the roots, each node gets the instants that some prefix leaves open to its next step. An edge whose link
//!    does not hold at any of them is dropped, and a node that no edge reaches is never read.
//! 2. **Up** from the ends, each node gets the instants at which the step into it still leaves a way to the end. An edge that
//!    can be taken at none of those is dropped too.
//!
//! Say `x → a` holds on the 1st and `x → b` on the 9th, both go on to `m` at any time, and `m → y` holds on the 5th. Under
//! `rising`, going down leaves `m` open from the 1st on. Going up, the step into `m` must be by the 5th, which drops `b`.
//!
//! Without an order, that leaves exactly the walks that count. With one, each edge is on some walk that counts, but a late
//! prefix may still meet an early suffix at a node. So the search and the count carry the open instants along. They start
//! from an APET that is no larger than before, where one with a node for each state would be many times that.

use super::tree::{Apet, Edge, NodeId};
use crate::base::budget::{Bounded, Budget};
use crate::base::time::Interval;
use crate::sift::{Instants, Passing, Sifter, Union};

/// An APET with fewer edges than this is cut whole at once.
pub const SMALL: usize = 64;

/// Which links a cut reads. Any other is taken to hold always.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Those of the first and the last step. They are few, and every walk has two of them.
    Outer,
    Whole,
}

/// An edge that the sweep down has kept, with its link if that was read.
type Kept = (Edge, Option<Passing>);

fn times(link: &Option<Passing>) -> &[Interval] {
    link.as_ref().map_or(&[Interval::ALWAYS], |link| &link.times)
}

impl Apet {
    /// The cut that comes before the whole one. The sweep down would otherwise read the links that only lead to a last step
    /// that fails.
    pub fn cut_outer(
        self,
        sifter: &mut Sifter<'_>,
        is_worthwhile: &dyn Fn(f64) -> bool,
        budget: &Budget,
    ) -> Bounded<Self> {
        if self.edge_count() < SMALL { Ok(self) } else { self.cut(Depth::Outer, sifter, is_worthwhile, budget) }
    }

    /// `is_worthwhile` says whether a link of some weight can be part of a result.
    pub fn cut(
        &self,
        depth: Depth,
        sifter: &mut Sifter<'_>,
        is_worthwhile: &dyn Fn(f64) -> bool,
        budget: &Budget,
    ) -> Bounded<Self> {
        let sieve = sifter.sieve.clone();
        budget.hold(self.nodes().len() * (size_of::<Union>() + 2 * size_of::<Instants>() + 48))?;
        let mut arriving = vec![Union::default(); self.nodes().len()];
        self.roots.iter().for_each(|root| arriving[root.index()].add(&sieve.start()));

        // Each node that is reached, parents first, with what is open there and where its edges start in `kept`.
        let (mut reached, mut kept) = (Vec::new(), Vec::<Kept>::new());
        for node in self.nodes().rev() {
            let (open, first) = (arriving[node.index()].take(), kept.len());
            if open.is_empty() {
                continue;
            }
            let reads = depth == Depth::Whole || self.steps_left(node) == 1 || self.roots.contains(&node);
            for &edge in self.edges(node) {
                let mut link = None;
                if reads {
                    link = sifter.link(self.entity(node), edge.step, self.entity(edge.child))?;
                    if !link.as_ref().is_some_and(|link| is_worthwhile(link.weight)) {
                        continue;
                    }
                }
                let (next, union) =
                    (open.after(times(&link), sieve.leeway, sieve.period), &mut arriving[edge.child.index()]);
                budget.work(2 + next.intervals().len())?;
                if !next.is_empty() {
                    let before = union.heap_bytes();
                    union.add(&next);
                    budget.hold(union.heap_bytes() - before + size_of::<Kept>() + size_of::<Edge>())?;
                    kept.push((edge, link));
                }
            }
            reached.push((node, open, first));
        }

        let (mut part, mut edges) = (Self::default(), Vec::new());
        let mut renumbered: Vec<Option<NodeId>> = vec![None; self.nodes().len()];
        for (node, open, first) in reached.into_iter().rev() {
            let mut leaving = Union::default();
            for (edge, link) in kept.drain(first..) {
                let Some(child) = renumbered[edge.child.index()] else { continue };
                let usable = open.common(part.onward[child.index()].intervals());
                let before = usable.after(times(&link), sieve.leeway.reversed(), sieve.period);
                budget.work(2 + usable.intervals().len() + before.intervals().len())?;
                if !before.is_empty() {
                    leaving.add(&before);
                    edges.push(Edge { step: edge.step, child });
                }
            }
            let left = self.steps_left(node);
            if left == 0 || !edges.is_empty() {
                renumbered[node.index()] = Some(part.add_node(self.entity(node), left, edges.drain(..)));
                budget.hold(leaving.heap_bytes())?;
                part.onward.push(if left == 0 { sieve.start() } else { leaving.take() });
            }
        }
        part.roots = self.roots.iter().filter_map(|root| renumbered[root.index()]).collect();
        Ok(part)
    }
}
