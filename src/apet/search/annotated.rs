//! Annotates an APET for a ranking.

use crate::apet::tree::{Apet, Edge, NodeId};
use crate::base::budget::{Bounded, Budget};
use crate::base::error::Result;
use crate::rank::Ranking;

/// An APET with, for each node, a summary of all its suffixes.
pub struct Annotated<'a, R: Ranking> {
    pub apet: &'a Apet,
    entities: Vec<R::Entity>,
    suffixes: Vec<R::Suffixes>,
}

impl<'a, R: Ranking> Annotated<'a, R> {
    pub fn new(apet: &'a Apet, ranking: &mut R, budget: &Budget) -> Bounded<Self> {
        let nodes = apet.nodes().len();
        budget.hold(nodes * size_of::<(R::Entity, R::Suffixes)>())?;
        let mut annotated = Self { apet, entities: Vec::with_capacity(nodes), suffixes: Vec::with_capacity(nodes) };
        // Entities are looked up in a loop of their own, where their cache misses overlap.
        for node in apet.nodes() {
            budget.work(4)?;
            annotated.entities.push(ranking.entity(apet.entity(node), apet.steps_left(node) == 0)?);
        }
        for node in apet.nodes() {
            let edges = apet.edges(node);
            budget.work(4 * edges.len())?;
            let all = annotated.through_any(ranking, node, edges.iter().copied())?;
            annotated.suffixes.push(all);
        }
        Ok(annotated)
    }

    #[inline(always)]
    fn hop(&self, ranking: &mut R, node: NodeId, edge: Edge) -> Result<R::Hop> {
        ranking.hop(&self.entities[node.index()], edge.step, &self.entities[edge.child.index()])
    }

    /// The suffixes of `node` that start with one of its edges.
    #[inline(always)]
    pub(super) fn through(&self, ranking: &mut R, node: NodeId, edge: Edge) -> Result<R::Suffixes> {
        let hop = self.hop(ranking, node, edge)?;
        Ok(ranking.prepend(&hop, &self.suffixes[edge.child.index()]))
    }

    /// The suffixes of `node` that start with any of `edges`. With none, it is the suffix without a step.
    #[inline(always)]
    pub(super) fn through_any(
        &self,
        ranking: &mut R,
        node: NodeId,
        mut edges: impl Iterator<Item = Edge>,
    ) -> Result<R::Suffixes> {
        let Some(first) = edges.next() else { return Ok(ranking.end()) };
        let mut all = self.through(ranking, node, first)?;
        for edge in edges {
            let more = self.through(ranking, node, edge)?;
            ranking.unite(&mut all, &more);
        }
        Ok(all)
    }

    /// `prefix`, which has reached `node`, after one of its edges.
    #[inline(always)]
    pub fn follow(&self, ranking: &mut R, prefix: &R::Prefix, node: NodeId, edge: Edge) -> Result<R::Prefix> {
        let hop = self.hop(ranking, node, edge)?;
        Ok(ranking.extend(prefix, &hop))
    }

    /// No association of `length` steps that starts with `prefix` and goes on in `node` scores more.
    #[inline]
    pub fn bound(&self, ranking: &R, prefix: &R::Prefix, node: NodeId, length: usize) -> f64 {
        ranking.bound(prefix, &self.suffixes[node.index()], length)
    }
}
