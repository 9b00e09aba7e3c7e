//! Works out which instants the half-paths along one sequence of nodes leave open at the middle.
//!
//! Two neighbours may have a hundred parallel links, so one sequence stands for thousands of half-paths. But they leave few
//! different sets open. So they are followed together, as a number of half-paths for each set.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;

use super::amount::checked;
use crate::apet::tree::{Apet, NodeId};
use crate::base::budget::{Bounded, Budget};
use crate::sift::{Instants, Passing, Sieve, Sifter};

/// The side of the middle on which a half-path lies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Prefix,
    Suffix,
}

/// Distinct sets of open instants in order, each with its number of half-paths.
type Spread = Vec<(Instants, usize)>;

pub struct Timetable {
    sieve: Rc<Sieve>,
    /// By parent and child: the links of the edges between them.
    by_pair: HashMap<(NodeId, NodeId), Range<usize>>,
    links: Vec<Passing>,
    /// The spread after the outermost step, by its pair. Thousands of half-paths share that step.
    outermost: HashMap<(NodeId, NodeId), Spread>,
}

impl Timetable {
    pub fn new(apet: &Apet, sifter: &mut Sifter<'_>, budget: &Budget) -> Bounded<Self> {
        budget.hold(apet.edge_count() * (size_of::<Passing>() + 48))?;
        let (mut by_pair, mut links) = (HashMap::default(), Vec::with_capacity(apet.edge_count()));
        for node in apet.nodes() {
            for parallel in apet.edges(node).chunk_by(|a, b| a.child == b.child) {
                let first = links.len();
                for edge in parallel {
                    links.extend(sifter.link(apet.entity(node), edge.step, apet.entity(edge.child))?);
                }
                let earlier = by_pair.insert((node, parallel[0].child), first..links.len());
                debug_assert!(earlier.is_none(), "the edges to one child are next to each other");
            }
        }
        Ok(Self { sieve: sifter.sieve.clone(), by_pair, links, outermost: HashMap::default() })
    }

    /// `nodes` lead from the middle to an end. A prefix gives the instants that are open to the step after it, and a suffix
    /// those at which its own first step can be, so the two fit if these meet.
    pub fn spread(&mut self, nodes: &[NodeId], side: Side, budget: &Budget) -> Bounded<Spread> {
        let sieve = &*self.sieve;
        let pair =
            |at: usize| if side == Side::Prefix { (nodes[at + 1], nodes[at]) } else { (nodes[at], nodes[at + 1]) };
        let step = |before: &[(Instants, usize)], at: usize| {
            let leeway = match side {
                Side::Prefix => sieve.leeway,
                Side::Suffix if at == 0 => sieve.leeway.reversed().endless_part(),
                Side::Suffix => sieve.leeway.reversed(),
            };
            let mut after = Spread::new();
            for link in &self.links[self.by_pair[&pair(at)].clone()] {
                budget.work(4 * before.len())?;
                for (open, count) in before {
                    add(&mut after, open.after(&link.times, leeway, sieve.period), *count)?;
                }
                budget.fits(2 * size_of_val(after.as_slice()))?;
            }
            distinct(after)
        };
        let start = [(sieve.start(), 1)];
        match nodes.len() - 1 {
            0 => Ok(start.into()),
            1 => step(&start, 0),
            steps => {
                let outer = match self.outermost.entry(pair(steps - 1)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(unknown) => unknown.insert(step(&start, steps - 1)?),
                };
                (0..steps - 2).rev().try_fold(step(outer, steps - 2)?, |spread, at| step(&spread, at))
            }
        }
    }
}

/// Counts `open` with the last set if it is the same, as it often is.
#[inline]
fn add(spread: &mut Spread, open: Instants, count: usize) -> Bounded<()> {
    match spread.last_mut() {
        _ if open.is_empty() => {}
        Some((last, sum)) if *last == open => *sum = checked(sum.checked_add(count))?,
        _ => spread.push((open, count)),
    }
    Ok(())
}

fn distinct(mut all: Spread) -> Bounded<Spread> {
    if all.is_sorted_by(|a, b| a.0 < b.0) {
        return Ok(all);
    }
    all.sort_unstable();
    let mut spread = Spread::new();
    all.into_iter().try_for_each(|(open, count)| add(&mut spread, open, count)).map(|()| spread)
}
