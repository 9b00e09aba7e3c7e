//! Takes the exact top K from an annotated APET by branch and bound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;

use super::annotated::Annotated;
use super::bundles::{Bundles, Content};
use super::collect::{Collector, Path};
use super::gates::Gates;
use super::repeats::Repeats;
use super::tree::NodeId;
use crate::base::budget::{Bounded, Budget};
use crate::base::top::Score;
use crate::rank::Ranking;

/// A node with more edges than this is bundled once it has been entered this often. Bundling costs a few scans.
const WIDE: usize = 32;
const OFTEN: u8 = 3;
/// Most searches end before they have extended this many prefixes, and are spared working out the gates.
const LONG: u64 = 4096;

/// How much of an APET a search looked at.
#[derive(Default)]
pub struct Effort {
    pub nodes: u64,
    pub prefixes: u64,
}

impl<R: Ranking> Annotated<'_, R> {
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

        let mut search = Search {
            annotated: self,
            ranking,
            collector,
            effort,
            budget,
            path: Path::default(),
            length: 0,
            visits: vec![0; apet.nodes().len()],
            bundles: HashMap::default(),
            gates: None,
            repeats: Repeats::new(),
            spare: Vec::new(),
        };
        for (bound, root) in roots {
            (search.path, search.length) = (Path::at(apet.entity(root)), apet.steps_left(root));
            if search.collector.wants(bound, search.length) {
                search.descend(root, &start)?;
            }
        }
        Ok(())
    }
}

/// A way on from a node, by its position. Among equal bounds an edge goes first, so that ties end quickly.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Edge(u32),
    Bundle(Reverse<u32>),
}

/// The greatest is the one to take next.
type Branch = (Score, Reverse<Way>);

struct Search<'a, R: Ranking, C> {
    annotated: &'a Annotated<'a, R>,
    ranking: &'a mut R,
    collector: &'a mut C,
    effort: &'a mut Effort,
    budget: &'a Budget,
    path: Path,
    length: usize,
    /// By node, up to 255.
    visits: Vec<u8>,
    bundles: HashMap<NodeId, Rc<Bundles<R::Suffixes>>>,
    gates: Option<Gates>,
    repeats: Repeats<R::Prefix>,
    /// Queues that earlier calls are done with.
    spare: Vec<BinaryHeap<Branch>>,
}

impl<R: Ranking, C: Collector> Search<'_, R, C> {
    /// Goes depth-first in order of bound, until no bound can beat the k-th result.
    fn descend(&mut self, node: NodeId, prefix: &R::Prefix) -> Bounded<()> {
        let (apet, bundles) = (self.annotated.apet, self.enter(node)?);
        let mut queue = self.spare.pop().unwrap_or_default();
        match &bundles {
            Some(bundles) => self.queue_bundles(bundles, bundles.top.clone(), prefix, &mut queue)?,
            None => self.queue_edges(node, 0..apet.edges(node).len() as u32, prefix, &mut queue)?,
        }
        while let Some((Score(bound), Reverse(way))) = queue.pop()
            && self.collector.wants(bound, self.length)
        {
            match (way, &bundles) {
                (Way::Edge(position), _) => self.take(node, position, prefix, bound)?,
                (Way::Bundle(Reverse(position)), Some(bundles)) => match &bundles.all[position as usize].content {
                    Content::Bundles(range) => self.queue_bundles(bundles, range.clone(), prefix, &mut queue)?,
                    Content::Edges(range) => {
                        self.queue_edges(node, bundles.positions[range.clone()].iter().copied(), prefix, &mut queue)?;
                    }
                },
                (Way::Bundle(_), None) => {}
            }
        }
        queue.clear();
        self.spare.push(queue);
        Ok(())
    }

    /// Counts a visit, and returns the node's bundles if it is worth having them.
    fn enter(&mut self, node: NodeId) -> Bounded<Option<Rc<Bundles<R::Suffixes>>>> {
        if self.effort.prefixes >= LONG && self.gates.is_none() {
            self.gates = Some(Gates::new(self.annotated.apet, self.budget)?);
        }
        let visits = &mut self.visits[node.index()];
        self.effort.nodes += u64::from(*visits == 0);
        self.effort.prefixes += 1;
        *visits = visits.saturating_add(1);
        if *visits < OFTEN || self.annotated.apet.edges(node).len() <= WIDE {
            return Ok(None);
        }
        if *visits == OFTEN {
            self.bundles.insert(node, Rc::new(Bundles::new(self.annotated, self.ranking, node, self.budget)?));
        }
        Ok(self.bundles.get(&node).cloned())
    }

    fn queue_bundles(
        &self,
        bundles: &Bundles<R::Suffixes>,
        range: Range<usize>,
        prefix: &R::Prefix,
        queue: &mut BinaryHeap<Branch>,
    ) -> Bounded<()> {
        self.budget.work(4 * range.len())?;
        for position in range {
            let bound = self.ranking.bound(prefix, &bundles.all[position].suffixes, self.length);
            if self.collector.wants(bound, self.length) {
                queue.push((Score(bound), Reverse(Way::Bundle(Reverse(position as u32)))));
            }
        }
        Ok(())
    }

    fn queue_edges(
        &mut self,
        node: NodeId,
        positions: impl ExactSizeIterator<Item = u32>,
        prefix: &R::Prefix,
        queue: &mut BinaryHeap<Branch>,
    ) -> Bounded<()> {
        let (annotated, apet) = (self.annotated, self.annotated.apet);
        self.budget.work(4 * positions.len() + 8)?;
        let edges = apet.edges(node);
        for position in positions {
            let edge = edges[position as usize];
            let longer = annotated.follow(self.ranking, prefix, node, edge)?;
            let bound = annotated.bound(self.ranking, &longer, edge.child, self.length);
            if self.collector.wants(bound, self.length) && !self.path.entities.contains(&apet.entity(edge.child)) {
                queue.push((Score(bound), Reverse(Way::Edge(position))));
            }
        }
        Ok(())
    }

    /// Whether every suffix of `node` would repeat an entity of the path, as far as the gates are known.
    fn is_dead_end(&self, node: NodeId) -> bool {
        self.gates.as_ref().is_some_and(|gates| gates.of(node).iter().any(|gate| self.path.entities.contains(gate)))
    }

    /// Takes an edge. If it ends the association, `bound` is the score.
    fn take(&mut self, node: NodeId, position: u32, prefix: &R::Prefix, bound: f64) -> Bounded<()> {
        let (apet, edge) = (self.annotated.apet, self.annotated.apet.edges(node)[position as usize]);
        self.path.push(edge.step, apet.entity(edge.child));
        if apet.steps_left(edge.child) == 0 {
            self.collector.offer(bound, &self.path);
            self.budget.fits(self.collector.bytes())?;
        } else if !self.is_dead_end(edge.child) {
            let longer = self.annotated.follow(self.ranking, prefix, node, edge)?;
            let place = (edge.child, apet.steps_left(edge.child));
            if !(C::BY_PATTERN && place.1 > 1 && self.repeats.covers(self.ranking, place, &self.path, &longer)) {
                self.descend(edge.child, &longer)?;
            }
            self.budget.work(16)?;
        }
        self.path.pop();
        Ok(())
    }
}
