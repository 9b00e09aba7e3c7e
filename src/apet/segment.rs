//! Unrolls the core between one entity and nodes that exist already.
//!
//! Level r holds the entities that may have r steps left. Levels grow from both ends, always on the side that is
//! cheaper to read, until the two sides are one step apart. The steps across that gap then decide, level by level and
//! outwards, which entities lie on any walk at all. Only those become nodes.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::compose::Composer;
use super::{Apet, Hop, Layer, NodeId};
use crate::budget::Bounded;
use crate::id_set::{Arrivals, IdSet};
use crate::ids::{Id, Step};
use crate::index::path_sequence::{Part, Subsequence};

/// What fetching a subsequence costs, in units of scanning one step: between the costs from the cache and from disk.
const FETCH_COST: u64 = 640;
/// What looking for one neighbour in a subsequence on disk costs, in the same units.
const PROBE_COST: usize = 256;

/// The steps that may be taken.
pub(super) struct Steps {
    /// By step. All if `None`.
    pub allowed: Option<Vec<bool>>,
    /// Whether a step is allowed just when its reverse is.
    pub symmetric: bool,
}

impl Steps {
    #[inline]
    pub fn allow(&self, step: Step) -> bool {
        self.allowed.as_ref().is_none_or(|allowed| allowed[step.index()])
    }
}

/// The end of a hop from which a subsequence is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Tails,
    Heads,
}

impl Side {
    /// The step that an element of this side's subsequence stands for.
    #[inline]
    fn step(self, stored: Step) -> Step {
        if self == Self::Tails { stored } else { stored.reversed() }
    }
}

/// The last growth before the sides meet. A hub that is next to both ends would otherwise bring in each of its
/// neighbours, for a walk that only goes there and back.
struct LastGrowth {
    side: Side,
    expanded: IdSet,
    /// The entities of the new level that more than one expanded entity leads to.
    shared: IdSet,
}

pub(super) struct Segment<'a> {
    pub start: Id,
    /// The numbers of steps left for which `start` needs a node.
    pub lengths: RangeInclusive<usize>,
    /// The nodes to go on with. Their entities, like `start`, are `reserved`.
    pub exits: &'a [NodeId],
    /// Entities that no inner position may take.
    pub reserved: &'a [Id],
    pub steps: &'a Steps,
}

/// The hops from one level to the next lower one.
#[derive(Default)]
struct Gap {
    hops: Vec<Hop>,
    tails: IdSet,
    heads: IdSet,
}

impl Composer<'_> {
    /// Adds the segment to `apet`, and returns the nodes of its start.
    pub(super) fn unroll(&mut self, apet: &mut Apet, segment: &Segment<'_>) -> Bounded<Vec<NodeId>> {
        let top = *segment.lengths.end();
        let exits: Vec<(usize, Id, NodeId)> =
            segment.exits.iter().map(|&n| (apet.steps_left(n), apet.entity(n), n)).collect();
        let Some(bottom) = exits.iter().map(|exit| exit.0).min().filter(|&bottom| bottom < top) else {
            return Ok(Vec::new());
        };
        let with_exits = |mut level: IdSet, left: usize| {
            level.extend(exits.iter().filter(|exit| exit.0 == left).map(|exit| exit.1));
            level
        };
        let with_start = |mut level: IdSet, left: usize| {
            level.extend(segment.lengths.contains(&left).then_some(segment.start));
            level
        };

        // Up to `low` a level holds possible heads, and from `high` on possible tails.
        let mut levels = vec![IdSet::default(); top + 1];
        let (mut low, mut high, mut last) = (bottom, top, None);
        (levels[low], levels[high]) = (with_exits(IdSet::default(), low), with_start(IdSet::default(), high));
        while high > low + 1 {
            let side = self.cheaper(&levels[high], &levels[low], false)?;
            let expanded = if side == Side::Tails { &levels[high] } else { &levels[low] };
            let [reached, mut shared] = self.expand(expanded, side, segment)?;
            if high == low + 2 && segment.steps.symmetric {
                shared.extend(segment.reserved.iter().copied());
                last = Some(LastGrowth { side, expanded: expanded.clone(), shared });
            }
            if side == Side::Tails {
                high -= 1;
                levels[high] = with_start(reached, high);
            } else {
                low += 1;
                levels[low] = with_exits(reached, low);
            }
        }

        // The gap at r leads from level r to the one below.
        let mut gaps: Vec<Gap> = levels.iter().map(|_| Gap::default()).collect();
        gaps[high] = self.connect(&levels[high], &levels[low], segment.steps, last.as_ref())?;
        for left in high + 1..=top {
            let mut heads = gaps[left - 1].tails.clone();
            heads.remove(segment.start);
            gaps[left] = self.connect(&levels[left], &with_exits(heads, left - 1), segment.steps, None)?;
        }
        for left in (bottom + 1..=low).rev() {
            let mut tails = std::mem::take(&mut gaps[left + 1].heads);
            segment.reserved.iter().for_each(|&entity| tails.remove(entity));
            gaps[left] = self.connect(&with_start(tails, left), &levels[left - 1], segment.steps, None)?;
        }

        apet.nodes.reserve(gaps.iter().map(|gap| gap.tails.len()).sum());
        apet.edges.reserve(gaps.iter().map(|gap| gap.hops.len()).sum());
        let (mut below, mut starts) = (Layer::default(), Vec::new());
        for (left, gap) in gaps.into_iter().enumerate().skip(bottom + 1) {
            let exit = |head| exits.iter().find(|exit| (exit.0, exit.1) == (left - 1, head)).map(|exit| exit.2);
            below = apet.add_layer(
                left,
                gap.tails,
                &gap.hops,
                |head| below.node(head).or_else(|| exit(head)),
                self.budget,
            )?;
            self.budget.release(size_of_val(gap.hops.as_slice()));
            starts.extend(below.node(segment.start));
        }
        Ok(starts)
    }

    /// The side whose subsequences are cheaper to read. With `probing`, only steps to the other side are wanted.
    fn cheaper(&mut self, tails: &IdSet, heads: &IdSet, probing: bool) -> Bounded<Side> {
        let mut cost = |side: &IdSet, other: &IdSet, limit: u64| -> Bounded<u64> {
            let most = if probing { (other.len() * PROBE_COST) as u64 } else { u64::MAX };
            let mut total = FETCH_COST * side.len() as u64;
            for entity in side.iter() {
                if total > limit {
                    break;
                }
                self.budget.work(4)?;
                total += u64::from(self.profiles.get(entity)?.outward).min(most);
            }
            Ok(total)
        };
        let tails_cheaper = if tails.len() <= heads.len() {
            let own = cost(tails, heads, u64::MAX)?;
            own <= cost(heads, tails, own)?
        } else {
            let other = cost(heads, tails, u64::MAX)?;
            cost(tails, heads, other)? <= other
        };
        Ok(if tails_cheaper { Side::Tails } else { Side::Heads })
    }

    pub(super) fn fetch(&mut self, part: Part, entity: Id) -> Bounded<Arc<Subsequence>> {
        let subsequence = self.index.subsequence(part, entity, self.budget)?;
        self.note_read(subsequence.len())?;
        Ok(subsequence)
    }

    fn note_read(&mut self, steps: usize) -> Bounded<()> {
        self.subsequences_read += 1;
        self.elements_read += steps as u64;
        self.budget.work(steps + 64)
    }

    /// The possible inner entities that are one step from `level`, and the entities that several of it lead to.
    fn expand(&mut self, level: &IdSet, side: Side, segment: &Segment<'_>) -> Bounded<[IdSet; 2]> {
        let mut arrivals = Arrivals::default();
        for entity in level.iter() {
            let (subsequence, mut previous) = (self.fetch(Part::Core, entity)?, Id(0));
            if let (Some(members), None) = (&subsequence.members, &segment.steps.allowed) {
                arrivals.add_all(members.set());
                continue;
            }
            let mut arrive = |neighbour: Id, allowed: bool| {
                // Parallel links count once.
                arrivals.add(neighbour, allowed & (neighbour != previous));
                previous = if allowed { neighbour } else { previous };
            };
            match &segment.steps.allowed {
                None => subsequence.neighbours.iter().for_each(|&neighbour| arrive(neighbour, true)),
                Some(allowed) => {
                    subsequence.iter().for_each(|(neighbour, step)| arrive(neighbour, allowed[side.step(step).index()]))
                }
            }
        }
        let [mut reached, shared] = arrivals.finish();
        self.budget.hold(reached.bytes())?;
        segment.reserved.iter().chain(&self.filter.avoid).for_each(|&entity| reached.remove(entity));
        if self.filter.looks_at_entities() {
            for entity in reached.clone().iter() {
                self.budget.work(4)?;
                if !self.admits(entity)? {
                    reached.remove(entity);
                }
            }
        }
        Ok([reached, shared])
    }

    /// All hops from `tails` to `heads`.
    fn connect(&mut self, tails: &IdSet, heads: &IdSet, steps: &Steps, last: Option<&LastGrowth>) -> Bounded<Gap> {
        let mut gap = Gap::default();
        if tails.is_empty() || heads.is_empty() {
            return Ok(gap);
        }
        let side = self.cheaper(tails, heads, true)?;
        let (own, other) = if side == Side::Tails { (tails, heads) } else { (heads, tails) };
        for entity in own.iter() {
            let there_and_back = last.filter(|last| last.side != side && last.expanded.contains(entity));
            let wanted = there_and_back.map_or(other, |last| &last.shared);
            let before = gap.hops.len();
            self.steps_into(entity, wanted, |neighbour, stored| {
                let step = side.step(stored);
                if steps.allow(step) && (there_and_back.is_none() || other.contains(neighbour)) {
                    let (tail, head) = if side == Side::Tails { (entity, neighbour) } else { (neighbour, entity) };
                    gap.hops.push(Hop { tail, step, head });
                }
            })?;
            let found = &gap.hops[before..];
            self.budget.hold(size_of_val(found))?;
            let (own, other) =
                if side == Side::Tails { (&mut gap.tails, &mut gap.heads) } else { (&mut gap.heads, &mut gap.tails) };
            own.extend(found.first().map(|_| entity));
            other.extend(found.iter().map(|hop| if side == Side::Tails { hop.head } else { hop.tail }));
        }
        self.budget.hold(gap.tails.bytes() + gap.heads.bytes())?;
        Ok(gap)
    }

    /// Visits the core steps from `entity` into `wanted`. A hub is searched for the few that are wanted, not read.
    #[inline]
    fn steps_into(&mut self, entity: Id, wanted: &IdSet, visit: impl FnMut(Id, Step)) -> Bounded<()> {
        let subsequence = match self.index.cached_subsequence(Part::Core, entity) {
            Some(cached) => cached,
            None if self.profiles.get(entity)?.outward as usize > (wanted.len() + 4) * PROBE_COST => {
                Arc::new(self.index.probe(entity, wanted.iter(), self.budget)?)
            }
            None => self.index.subsequence(Part::Core, entity, self.budget)?,
        };
        self.note_read(subsequence.steps_into(wanted, visit))
    }
}
