//! The first phase of the SemRank paper's approximate top K: k-best lists, merged from the leaves up.
//!
//! Each node keeps only the k suffixes that score best on their own. That is exact for a monotone score, which
//! SemRank is not, and a kept suffix may also turn out to repeat an entity of the prefix.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::collect::{Collector, Path};
use crate::apet::tree::{Apet, Edge};
use crate::base::budget::{Bounded, Budget};
use crate::base::error::Result;
use crate::base::top::Score;
use crate::rank::Ranking;

/// One suffix in a node's list.
struct Entry<S> {
    score: f64,
    suffix: S,
    /// Its first edge, and the entry with which it goes on.
    next: Option<(Edge, u32)>,
}

/// Offers `collector` the lists of the roots.
pub fn merge_k_best<R: Ranking>(
    apet: &Apet,
    ranking: &mut R,
    k: usize,
    collector: &mut impl Collector,
    budget: &Budget,
) -> Bounded<()> {
    let (mut entries, mut lists) = (Vec::<Entry<R::Suffixes>>::new(), Vec::<Range<u32>>::new());
    let (mut entities, mut queue) = (Vec::new(), BinaryHeap::new());
    for node in apet.nodes() {
        let (entity, left, edges) = (apet.entity(node), apet.steps_left(node), apet.edges(node));
        entities.push(ranking.entity(entity, left == 0)?);
        let first = entries.len();
        if left == 0 {
            entries.push(Entry { score: 0.0, suffix: ranking.end(), next: None });
        }
        // A concatenation's list is its step before each entry of the child's list, made on demand.
        let mut concatenate = |entries: &[Entry<R::Suffixes>], edge: Edge, rest: u32| -> Result<Entry<R::Suffixes>> {
            let hop = ranking.hop(&entities[node.index()], edge.step, &entities[edge.child.index()])?;
            let suffix = ranking.prepend(&hop, &entries[rest as usize].suffix);
            Ok(Entry { score: ranking.bound(&ranking.start(), &suffix, left), suffix, next: Some((edge, rest)) })
        };
        // The union takes the best head of those lists, k times.
        queue.clear();
        for (position, &edge) in edges.iter().enumerate() {
            if let Some(head) = lists[edge.child.index()].clone().next() {
                queue.push((Score(concatenate(&entries, edge, head)?.score), Reverse(position), head));
            }
        }
        while entries.len() - first < k
            && let Some((_, Reverse(position), rest)) = queue.pop()
        {
            budget.work(16)?;
            let edge = edges[position];
            if rest + 1 < lists[edge.child.index()].end {
                queue.push((Score(concatenate(&entries, edge, rest + 1)?.score), Reverse(position), rest + 1));
            }
            if unfold(&entries, Some((edge, rest))).all(|edge| apet.entity(edge.child) != entity) {
                entries.push(concatenate(&entries, edge, rest)?);
            }
        }
        budget.work(8 * edges.len())?;
        budget.hold(size_of_val(&entries[first..]) + 16)?;
        lists.push(first as u32..entries.len() as u32);
    }
    for &root in &apet.roots {
        for entry in lists[root.index()].clone().map(|at| &entries[at as usize]) {
            if collector.wants(entry.score, apet.steps_left(root)) {
                let mut path = Path::at(apet.entity(root));
                unfold(&entries, entry.next).for_each(|edge| path.push(edge.step, apet.entity(edge.child)));
                collector.offer(entry.score, &path);
            }
        }
    }
    Ok(())
}

/// The edges of a suffix.
fn unfold<S>(entries: &[Entry<S>], first: Option<(Edge, u32)>) -> impl Iterator<Item = Edge> {
    std::iter::successors(first, |&(_, rest)| entries[rest as usize].next).map(|(edge, _)| edge)
}
