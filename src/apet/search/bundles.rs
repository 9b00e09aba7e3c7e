//! Splits a wide union into a tree of narrow ones.
//!
//! Thousands of prefixes may reach one hub. With its edges bundled by how alike their suffixes are, each prefix tests
//! a few bundles and not every edge.
//!
//! Two things make that exact. Each edge is below exactly one of the top bundles, so none is lost or taken twice. And a
//! bundle's summary is the union of those below it, so a bundle whose bound fails has no edge whose bound would not.

use std::cmp::Reverse;
use std::ops::Range;

use super::annotated::Annotated;
use crate::apet::tree::NodeId;
use crate::base::budget::{Bounded, Budget};
use crate::base::top::Score;
use crate::rank::Ranking;

const FAN_OUT: usize = 8;

pub struct Bundle<S> {
    pub suffixes: S,
    pub content: Content,
}

#[derive(Clone)]
pub enum Content {
    /// A range of [`Bundles::positions`].
    Edges(Range<usize>),
    /// A range of [`Bundles::all`].
    Bundles(Range<usize>),
}

pub struct Bundles<S> {
    /// The positions of the node's edges, alike ones together.
    pub positions: Vec<u32>,
    pub all: Vec<Bundle<S>>,
    /// The bundles that together hold every edge: one for each step and stratum.
    pub top: Range<usize>,
}

impl<S: Copy> Bundles<S> {
    pub fn new<R: Ranking<Suffixes = S>>(
        annotated: &Annotated<'_, R>,
        ranking: &mut R,
        node: NodeId,
        budget: &Budget,
    ) -> Bounded<Self> {
        let (edges, start) = (annotated.apet.edges(node), ranking.start());
        budget.work(16 * edges.len())?;
        budget.hold(edges.len() * (4 + size_of::<Bundle<S>>() / 2))?;
        let mut keys = Vec::with_capacity(edges.len());
        for (&edge, position) in edges.iter().zip(0u32..) {
            let suffixes = annotated.through(ranking, node, edge)?;
            let alone = ranking.bound(&start, &suffixes, annotated.apet.steps_left(node));
            keys.push(((edge.step, ranking.stratum(&suffixes)), Reverse(Score(alone)), position));
        }
        // The order only makes the bounds tight: alike edges come together, and among them the most promising first.
        keys.sort_unstable();

        let mut bundles = Self { positions: keys.iter().map(|key| key.2).collect(), all: Vec::new(), top: 0..0 };
        let (mut top, mut first) = (Vec::new(), 0);
        for alike in keys.chunk_by(|a, b| a.0 == b.0) {
            let mut level = Vec::new();
            for chunk in alike.chunks(FAN_OUT) {
                let suffixes = annotated.through_any(ranking, node, chunk.iter().map(|key| edges[key.2 as usize]))?;
                level.push(Bundle { suffixes, content: Content::Edges(first..first + chunk.len()) });
                first += chunk.len();
            }
            while level.len() > 1 {
                level = bundles.add_level(level, ranking);
            }
            top.append(&mut level);
        }
        bundles.top = bundles.all.len()..bundles.all.len() + top.len();
        bundles.all.append(&mut top);
        debug_assert!(bundles.below(bundles.top.clone()).into_iter().eq(0..edges.len()), "each edge is in one bundle");
        Ok(bundles)
    }

    /// The places in `positions` of all edges below some bundles.
    fn below(&self, bundles: Range<usize>) -> Vec<usize> {
        let own = |bundle: &Bundle<S>| match bundle.content.clone() {
            Content::Edges(places) => places.collect(),
            Content::Bundles(lower) => self.below(lower),
        };
        self.all[bundles].iter().flat_map(own).collect()
    }

    /// Keeps `level`, and returns the bundles of its bundles.
    fn add_level(&mut self, mut level: Vec<Bundle<S>>, ranking: &impl Ranking<Suffixes = S>) -> Vec<Bundle<S>> {
        let unite = |(chunk, first): (&[Bundle<S>], usize)| {
            let mut suffixes = chunk[0].suffixes;
            chunk[1..].iter().for_each(|bundle| ranking.unite(&mut suffixes, &bundle.suffixes));
            Bundle { suffixes, content: Content::Bundles(first..first + chunk.len()) }
        };
        let above = level.chunks(FAN_OUT).zip((self.all.len()..).step_by(FAN_OUT)).map(unite).collect();
        self.all.append(&mut level);
        above
    }
}
