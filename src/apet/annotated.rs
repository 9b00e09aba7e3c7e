//! Annotates an APET for a ranking.

use super::tree::{Apet, Edge, NodeId};
use crate::base::budget::{Bounded, Budget};
use crate::base::error::Result;
use crate::rank::Ranking;

const BATCH: usize = 128;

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
        // Entities and hops are each looked up in a loop of their own, where their cache misses overlap.
        for node in apet.nodes() {
            budget.work(4)?;
            annotated.entities.push(ranking.entity(apet.entity(node), apet.steps_left(node) == 0)?);
        }
        let (mut tails, mut hops) = (Vec::new(), Vec::new());
        let mut edges = apet.nodes().flat_map(|node| apet.edges(node).iter().map(move |&edge| (node, edge)));
        loop {
            budget.work(4 * BATCH)?;
            tails.clear();
            tails.extend(edges.by_ref().take(BATCH));
            hops.clear();
            for &(node, edge) in &tails {
                hops.push(annotated.hop(ranking, node, edge)?);
            }
            tails.iter().zip(&hops).for_each(|(&(node, edge), hop)| annotated.add(ranking, node, edge, hop));
            if tails.len() < BATCH {
                annotated.suffixes.resize(nodes, ranking.end());
                return Ok(annotated);
            }
        }
    }

    /// Adds an edge to the summary of its node. Edges come in order of node, and ends have none.
    #[inline(always)]
    fn add(&mut self, ranking: &R, node: NodeId, edge: Edge, hop: &R::Hop) {
        if self.suffixes.len() < node.index() {
            self.suffixes.resize(node.index(), ranking.end());
        }
        let through = ranking.prepend(hop, &self.suffixes[edge.child.index()]);
        match self.suffixes.get_mut(node.index()) {
            Some(all) => ranking.unite(all, &through),
            None => self.suffixes.push(through),
        }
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
