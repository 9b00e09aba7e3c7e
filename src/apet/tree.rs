//! The APET itself: an and/or expression with shared subtrees.
//!
//! A node stands for an entity and the exact number of steps left. It is the union of its edges, and an edge is one step
//! concatenated with a node. The expression stays small while the paths that it denotes run to billions. It also denotes
//! walks that repeat an entity, which every reader drops.
//!
//! These invariants hold, and the readers rely on them:
//!
//! - A child comes before its parent, and has one step less left. So one pass in order of node sees children first.
//! - A node has edges unless it has no step left.
//! - The edges from a node to one child are next to each other.

use std::ops::Range;

use crate::base::budget::{Bounded, Budget, Cutoff, Halt};
use crate::base::error::Error;
use crate::base::id_set::{IdSet, RankedIds};
use crate::base::ids::{Id, Step};
use crate::sift::Instants;

/// The position of a node in its APET. Children come before their parents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    /// Fills a place that is about to be overwritten. It is no node, so reading it by mistake fails at once.
    pub(super) const MISSING: Self = Self(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
struct Node {
    entity: Id,
    steps_left: u32,
    edges: (u32, u32),
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub step: Step,
    pub child: NodeId,
}

#[derive(Default)]
pub struct Apet {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// The nodes of the first entity. None is the child of another node.
    pub roots: Vec<NodeId>,
    /// Empty unless it has been cut. By node: the instants at which the step into it leaves a way to the end.
    pub(super) onward: Vec<Instants>,
}

/// A step that is to become an edge.
#[derive(Clone, Copy)]
pub struct Hop {
    pub tail: Id,
    pub step: Step,
    pub head: Id,
}

/// The nodes of some entities that have the same number of steps left.
#[derive(Default)]
pub struct Layer {
    entities: RankedIds,
    first: u32,
}

impl Layer {
    #[inline]
    pub fn node(&self, entity: Id) -> Option<NodeId> {
        self.entities.rank(entity).map(|rank| NodeId(self.first + rank as u32))
    }
}

impl Apet {
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + Clone + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    #[inline]
    pub fn entity(&self, node: NodeId) -> Id {
        self.nodes[node.index()].entity
    }

    #[inline]
    pub fn steps_left(&self, node: NodeId) -> usize {
        self.nodes[node.index()].steps_left as usize
    }

    #[inline]
    pub fn edges(&self, node: NodeId) -> &[Edge] {
        let (start, end) = self.nodes[node.index()].edges;
        &self.edges[start as usize..end as usize]
    }

    /// How many walks each node denotes.
    pub fn walks(&self) -> Vec<f64> {
        let mut walks: Vec<f64> = Vec::with_capacity(self.nodes.len());
        for node in self.nodes() {
            let below = self.edges(node).iter().map(|edge| walks[edge.child.index()]).sum();
            walks.push(if self.steps_left(node) == 0 { 1.0 } else { below });
        }
        walks
    }

    pub(super) fn reserve(&mut self, nodes: usize, edges: usize) {
        self.nodes.reserve(nodes);
        self.edges.reserve(edges);
    }

    pub(super) fn add_node(&mut self, entity: Id, steps_left: usize, edges: impl IntoIterator<Item = Edge>) -> NodeId {
        let start = self.edges.len();
        self.edges.extend(edges);
        let node = self.push_node(entity, steps_left, start..self.edges.len());
        debug_assert!(self.is_well_formed(node));
        node
    }

    fn is_well_formed(&self, node: NodeId) -> bool {
        let (edges, left) = (self.edges(node), self.steps_left(node));
        let descends = |edge: &Edge| edge.child.0 < node.0 && self.steps_left(edge.child) + 1 == left;
        edges.is_empty() == (left == 0) && edges.iter().all(descends)
    }

    fn push_node(&mut self, entity: Id, steps_left: usize, edges: Range<usize>) -> NodeId {
        self.nodes.push(Node { entity, steps_left: steps_left as u32, edges: (edges.start as u32, edges.end as u32) });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Adds a node without steps for each entity.
    pub(super) fn add_ends(&mut self, entities: IdSet) -> Layer {
        let first = self.nodes.len() as u32;
        entities.iter().for_each(|entity| _ = self.add_node(entity, 0, []));
        Layer { entities: entities.ranked(), first }
    }

    /// Adds a node for each of the `tails` of `hops`. It is an error if a head has no `child`.
    pub(super) fn add_layer(
        &mut self,
        steps_left: usize,
        tails: IdSet,
        hops: &[Hop],
        child: impl Fn(Id) -> Option<NodeId>,
        budget: &Budget,
    ) -> Bounded<Layer> {
        budget.work(hops.len())?;
        budget.hold(hops.len() * size_of::<Edge>() + tails.len() * size_of::<Node>())?;
        if self.edges.len() + hops.len() >= u32::MAX as usize {
            return Err(Halt::Cut(Cutoff::Memory));
        }
        let layer = Layer { first: self.nodes.len() as u32, entities: tails.ranked() };
        let mut is_whole = true;
        let mut edge = |hop: &Hop| {
            let child = child(hop.head);
            is_whole &= child.is_some();
            Edge { step: hop.step, child: child.unwrap_or(NodeId::MISSING) }
        };
        if hops.is_sorted_by_key(|hop| hop.tail) {
            for own in hops.chunk_by(|a, b| a.tail == b.tail) {
                let start = self.edges.len();
                self.edges.extend(own.iter().map(&mut edge));
                self.push_node(own[0].tail, steps_left, start..self.edges.len());
            }
        } else {
            self.sort_into_nodes(steps_left, &layer, hops, edge)?;
        }
        if !is_whole {
            return Err(one_sided());
        }
        debug_assert_eq!(self.nodes.len() - layer.first as usize, layer.entities.set().len(), "each tail has a hop");
        debug_assert!(self.nodes().skip(layer.first as usize).all(|node| self.is_well_formed(node)));
        Ok(layer)
    }

    /// Adds the nodes of `layer` by a counting sort of `hops`. It is stable, so parallel links stay next to each other.
    fn sort_into_nodes(
        &mut self,
        steps_left: usize,
        layer: &Layer,
        hops: &[Hop],
        mut edge: impl FnMut(&Hop) -> Edge,
    ) -> Bounded<()> {
        let mut ranks = Vec::with_capacity(hops.len());
        for hop in hops {
            ranks.push(layer.entities.rank(hop.tail).ok_or_else(one_sided)? as u32);
        }
        // For each tail, this is first the number of its hops, and then the place of its next edge.
        let mut next = vec![0u32; layer.entities.set().len()];
        ranks.iter().for_each(|&rank| next[rank as usize] += 1);
        let mut end = self.edges.len();
        for (entity, next) in layer.entities.set().iter().zip(&mut next) {
            let start = end;
            end += std::mem::replace(next, start as u32) as usize;
            self.push_node(entity, steps_left, start..end);
        }
        self.edges.resize(end, Edge { step: Step(0), child: NodeId::MISSING });
        for (hop, rank) in hops.iter().zip(ranks) {
            let slot = &mut next[rank as usize];
            self.edges[*slot as usize] = edge(hop);
            *slot += 1;
        }
        Ok(())
    }
}

/// Composition finds a link from one end and later looks for it from the other. It can miss only if the store has lost
/// one of the two elements.
#[cold]
fn one_sided() -> Halt {
    Error::Damaged("the path sequence has a link at only one of its ends".into()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hop_to_no_node_is_damage() {
        let hop = |tail, head| Hop { tail: Id(tail), step: Step(0), head: Id(head) };
        for hops in [[hop(1, 9), hop(2, 7)], [hop(2, 7), hop(1, 9)]] {
            let mut apet = Apet::default();
            let ends = apet.add_ends(IdSet::from_iter([Id(9)]));
            let tails = IdSet::from_iter([Id(1), Id(2)]);
            let added = apet.add_layer(1, tails, &hops, |head| ends.node(head), &Budget::unlimited());
            assert!(matches!(added, Err(Halt::Failed(error)) if error.code() == "damaged"));
        }
    }
}
