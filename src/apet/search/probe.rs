//! Looks ahead for one suffix that avoids the path so far, and could still win.
//!
//! The bounds of an APET are those of walks. Say `x` has one good link, to `p`, and so has `y`, and `p` lies in a clique of
//! links that cost almost nothing. Every prefix `x → p → …` in the clique then has a fine bound, by way of `p` again, and the
//! search would list them all. With the path's entities left out, the bound is that of the poor links, and the prefix fails.
//!
//! Where a ranking only gets worse along a path, a walk that repeats an entity further on can be shortened to an association
//! that is no worse. So, filters and `via` aside, a prefix passes only if it starts one of the results, as in Yen's algorithm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::annotated::Annotated;
use super::collect::Collector;
use super::{NO_RELIANCE, Reliance};
use crate::apet::tree::NodeId;
use crate::base::budget::{Bounded, Budget};
use crate::base::ids::Id;
use crate::base::top::Score;
use crate::rank::Ranking;

impl<R: Ranking> Annotated<'_, R> {
    /// Returns `None` if `prefix`, which has come to `start` along `path`, has such a suffix. Otherwise it returns how much of
    /// the path that depended on. Of any two prefixes of the ranking, one must dominate the other.
    pub(super) fn dead_end(
        &self,
        (start, prefix): (NodeId, R::Prefix),
        path: &[Id],
        ranking: &mut R,
        collector: &impl Collector,
        budget: &Budget,
    ) -> Bounded<Option<Reliance>> {
        let (apet, mut reliance) = (self.apet, NO_RELIANCE);
        let length = path.len() - 1 + apet.steps_left(start);
        let mut best = HashMap::from_iter([(start, prefix)]);
        // The best bound goes first, and of equal ones the node that is nearest to the end.
        let mut unread = BinaryHeap::from([(Score(0.0), Reverse(apet.steps_left(start)), start)]);
        while let Some((_, Reverse(left), node)) = unread.pop() {
            if left == 0 {
                return Ok(None);
            }
            budget.work(16 + 8 * apet.edges(node).len())?;
            let prefix = best[&node];
            for &edge in apet.edges(node) {
                let longer = self.follow(ranking, &prefix, node, edge)?;
                let bound = self.bound(ranking, &longer, edge.child, length);
                if !collector.wants(bound, length) {
                    continue;
                }
                if let Some(repeated) = path.iter().position(|&entity| entity == apet.entity(edge.child)) {
                    reliance = reliance.min(repeated);
                } else if !best.get(&edge.child).is_some_and(|earlier| ranking.dominates(earlier, &longer)) {
                    best.insert(edge.child, longer);
                    unread.push((Score(bound), Reverse(left - 1), edge.child));
                }
            }
        }
        Ok(Some(reliance))
    }
}
