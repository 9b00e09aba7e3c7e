//! The annotated path expression tree, and everything that is read off it.
//!
//! An [`Apet`] is an and/or expression with shared subtrees. A node stands for an entity and the exact number of steps
//! left. It is the union of its edges, and an edge is one step concatenated with a node. The expression stays small
//! while the paths that it denotes run to billions. It also denotes walks that repeat an entity, which every
//! reader drops.

mod annotated;
mod bundles;
mod compose;
mod count;
mod filter;
mod gates;
mod repeats;
mod restrict;
mod search;
mod segment;
mod shape;
mod similar;
mod top;
mod two_phase;

use std::ops::Range;

pub use self::annotated::Annotated;
pub use self::compose::{Composer, Question};
pub use self::count::count;
pub use self::filter::{ClassFilter, Filter};
pub use self::search::Effort;
pub use self::shape::Shape;
pub use self::similar::{Likeness, similar};
pub use self::top::{Collector, Path, Top, TopPatterns};
pub use self::two_phase::merge_k_best;
use crate::budget::{Bounded, Budget};
use crate::id_set::{IdSet, RankedIds};
use crate::ids::{Id, Step};

/// The position of a node in its APET. Children come before their parents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

impl NodeId {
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

#[derive(Clone, Copy, Default)]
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
}

/// A step that is to become an edge.
#[derive(Clone, Copy)]
struct Hop {
    tail: Id,
    step: Step,
    head: Id,
}

/// The nodes of some entities that have the same number of steps left.
#[derive(Default)]
struct Layer {
    entities: RankedIds,
    first: u32,
}

impl Layer {
    #[inline]
    fn node(&self, entity: Id) -> Option<NodeId> {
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

    fn add_node(&mut self, entity: Id, steps_left: usize, edges: impl IntoIterator<Item = Edge>) -> NodeId {
        let start = self.edges.len();
        self.edges.extend(edges);
        self.push_node(entity, steps_left, start..self.edges.len())
    }

    fn push_node(&mut self, entity: Id, steps_left: usize, edges: Range<usize>) -> NodeId {
        self.nodes.push(Node { entity, steps_left: steps_left as u32, edges: (edges.start as u32, edges.end as u32) });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Adds a node without steps for each entity.
    fn add_ends(&mut self, entities: IdSet) -> Layer {
        let first = self.nodes.len() as u32;
        entities.iter().for_each(|entity| _ = self.add_node(entity, 0, []));
        Layer { entities: entities.ranked(), first }
    }

    /// Adds a node for each of the `tails` of `hops`. Every head must have a `child`.
    fn add_layer(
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
            budget.hold(usize::MAX)?;
        }
        let layer = Layer { first: self.nodes.len() as u32, entities: tails.ranked() };
        let edge = |hop: &Hop| Edge { step: hop.step, child: child(hop.head).unwrap_or_default() };
        if hops.is_sorted_by_key(|hop| hop.tail) {
            hops.chunk_by(|a, b| a.tail == b.tail)
                .for_each(|own| _ = self.add_node(own[0].tail, steps_left, own.iter().map(edge)));
            return Ok(layer);
        }

        // A counting sort by tail. It is stable, so parallel links stay next to each other.
        let ranks: Vec<u32> = hops.iter().map(|hop| layer.entities.rank(hop.tail).unwrap_or_default() as u32).collect();
        let mut next = vec![0u32; layer.entities.set().len()];
        ranks.iter().for_each(|&rank| next[rank as usize] += 1);
        let mut end = self.edges.len();
        for (entity, next) in layer.entities.set().iter().zip(&mut next) {
            let start = end;
            end += std::mem::replace(next, start as u32) as usize;
            self.push_node(entity, steps_left, start..end);
        }
        self.edges.resize(end, Edge::default());
        for (hop, rank) in hops.iter().zip(ranks) {
            let slot = &mut next[rank as usize];
            self.edges[*slot as usize] = edge(hop);
            *slot += 1;
        }
        Ok(layer)
    }
}
