//! Annotates an APET for a ranking, and takes the exact top K from it by branch and bound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::top::{Collector, Path, Score};
use super::{Apet, Edge, NodeId};
use crate::budget::{Bounded, Budget};
use crate::error::Result;
use crate::id_set::IdSet;
use crate::ids::Id;
use crate::rank::Ranking;

/// An APET with, for each node, a summary of all its suffixes.
pub struct Annotated<'a, R: Ranking> {
    pub apet: &'a Apet,
    entities: Vec<R::Entity>,
    suffixes: Vec<R::Suffixes>,
}

/// How much of an APET a search looked at.
#[derive(Default)]
pub struct Effort {
    pub nodes: u64,
    pub prefixes: u64,
}

impl<'a, R: Ranking> Annotated<'a, R> {
    pub fn new(apet: &'a Apet, ranking: &mut R, budget: &Budget) -> Bounded<Self> {
        let nodes = apet.nodes().len();
        budget.hold(nodes * size_of::<(R::Entity, R::Suffixes)>())?;
        let (mut entities, mut suffixes) = (Vec::with_capacity(nodes), Vec::with_capacity(nodes));
        // In a loop of their own, the cache misses of these lookups overlap.
        for node in apet.nodes() {
            budget.work(4)?;
            entities.push(ranking.entity(apet.entity(node), apet.steps_left(node) == 0)?);
        }
        for node in apet.nodes() {
            budget.work(4 * apet.edges(node).len())?;
            let mut all = ranking.end();
            for (position, edge) in apet.edges(node).iter().enumerate() {
                let hop = ranking.hop(&entities[node.index()], edge.step, &entities[edge.child.index()])?;
                let through = ranking.prepend(&hop, &suffixes[edge.child.index()]);
                if position == 0 { all = through } else { ranking.unite(&mut all, &through) }
            }
            suffixes.push(all);
        }
        Ok(Self { apet, entities, suffixes })
    }

    /// No association of `length` steps that starts with `prefix` and goes on in `node` scores more.
    #[inline]
    pub fn bound(&self, ranking: &R, prefix: &R::Prefix, node: NodeId, length: usize) -> f64 {
        ranking.bound(prefix, &self.suffixes[node.index()], length)
    }

    /// `prefix`, which has reached `node`, after one of its edges.
    #[inline]
    pub fn follow(&self, ranking: &mut R, prefix: &R::Prefix, node: NodeId, edge: Edge) -> Result<R::Prefix> {
        let hop = ranking.hop(&self.entities[node.index()], edge.step, &self.entities[edge.child.index()])?;
        Ok(ranking.extend(prefix, &hop))
    }

    /// Offers `collector` every association that it could want.
    pub fn search(
        &self,
        ranking: &mut R,
        collector: &mut impl Collector,
        effort: &mut Effort,
        budget: &Budget,
    ) -> Bounded<()> {
        let (apet, start) = (self.apet, ranking.start());
        let bounded = |&root: &NodeId| (self.bound(ranking, &start, root, apet.steps_left(root)), root);
        let mut roots: Vec<(f64, NodeId)> = apet.roots.iter().map(bounded).collect();
        roots.sort_by_key(|&(bound, root)| (Reverse(Score(bound)), apet.steps_left(root)));

        let (path, visited) = (Path::default(), IdSet::default());
        let mut search =
            Search { annotated: self, ranking, collector, effort, budget, path, length: 0, visited, spare: Vec::new() };
        for (bound, root) in roots {
            (search.path, search.length) = (Path::at(apet.entity(root)), apet.steps_left(root));
            if search.collector.wants(bound, search.length) {
                search.descend(root, &start)?;
            }
        }
        Ok(())
    }
}

/// An edge's bound and its position among its node's edges. The greatest is the best, and the first among equals.
type Branch = (Score, Reverse<u32>);

struct Search<'a, R: Ranking, C> {
    annotated: &'a Annotated<'a, R>,
    ranking: &'a mut R,
    collector: &'a mut C,
    effort: &'a mut Effort,
    budget: &'a Budget,
    path: Path,
    length: usize,
    visited: IdSet,
    /// Buffers that earlier calls are done with.
    spare: Vec<Vec<Branch>>,
}

impl<R: Ranking, C: Collector> Search<'_, R, C> {
    /// Goes depth-first in order of bound, until no bound can beat the k-th result.
    fn descend(&mut self, node: NodeId, prefix: &R::Prefix) -> Bounded<()> {
        let (annotated, apet) = (self.annotated, self.annotated.apet);
        let edges = apet.edges(node);
        self.budget.work(4 * edges.len() + 8)?;
        self.effort.prefixes += 1;
        self.effort.nodes += u64::from(self.visited.insert(Id(node.0)));

        let mut branches = self.spare.pop().unwrap_or_default();
        for (&edge, position) in edges.iter().zip(0..) {
            let longer = annotated.follow(self.ranking, prefix, node, edge)?;
            let bound = annotated.bound(self.ranking, &longer, edge.child, self.length);
            if self.collector.wants(bound, self.length) && !self.path.entities.contains(&apet.entity(edge.child)) {
                branches.push((Score(bound), Reverse(position)));
            }
        }
        // Few branches are ever taken, so a heap is cheaper than sorting.
        let mut branches = BinaryHeap::from(branches);
        while let Some((Score(bound), Reverse(position))) = branches.pop()
            && self.collector.wants(bound, self.length)
        {
            let edge = edges[position as usize];
            self.path.push(edge.step, apet.entity(edge.child));
            if apet.steps_left(edge.child) == 0 {
                self.collector.offer(bound, &self.path);
                self.budget.fits(self.collector.bytes())?;
            } else {
                let longer = annotated.follow(self.ranking, prefix, node, edge)?;
                self.descend(edge.child, &longer)?;
            }
            self.path.pop();
        }
        branches.clear();
        self.spare.push(branches.into_vec());
        Ok(())
    }
}
