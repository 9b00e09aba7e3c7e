//! Unrolls the core between one entity, the *start*, and some nodes that the APET already has, the *exits*.
//!
//! *Level* r is a set of entities that may have r steps left. The start is on the top level, and the exits are on the
//! lowest. Reading everything within reach of either end would soon read the whole graph, so the work is done in three
//! passes, of which only the first reads entities that turn out to be useless.
//!
//! 1. **Grow.** The levels are filled from the top down and from the bottom up, always on the side that is cheaper to
//!    read, until the two sides are on neighbouring levels. An upper level now holds what the start can reach, and a lower
//!    level what can reach an exit.
//! 2. **Join.** The hops between those two levels are found. Each is on a whole walk. From there the pass works outwards,
//!    and keeps for each further pair of levels only the hops that meet one that is already kept.
//! 3. **Build.** The kept hops become edges, from the bottom up, so that children come before their parents.
//!
//! Take the links `x–a`, `x–b`, `a–c`, `c–y` and `d–y`, and three steps from `x` to `y`:
//!
//! ```text
//! level    after growing     kept by joining
//! 3        x                 x → a
//! 2        a, b              a → c      found first, where the sides meet
//! 1        c, d              c → y
//! 0        y
//! ```
//!
//! `b` and `d` never become nodes. That is the invariant on which every reader of an APET relies: each node lies on a walk
//! from the start to an exit. For shorter walks the start is put on lower levels too, so one unrolling serves all lengths.

use std::ops::RangeInclusive;

use super::filter::Steps;
use super::reader::{Member, PROBE_COST, Reader};
use crate::apet::tree::{Apet, Hop, Layer, NodeId};
use crate::base::budget::{Bounded, Budget};
use crate::base::id_set::{Arrivals, IdSet};
use crate::base::ids::{Id, Step};
use crate::index::path_sequence::{Element, Part};

/// What fetching a subsequence costs, in units of scanning one step: between the costs from the cache and from disk.
const FETCH_COST: u64 = 640;
/// Looking up so many degrees costs about as much as the reading that they might spare.
const TOO_WIDE_TO_WEIGH: usize = 8192;

pub struct Segment<'a> {
    pub start: Id,
    /// The numbers of steps left for which `start` needs a node.
    pub lengths: RangeInclusive<usize>,
    /// The nodes to go on with. Their entities, like `start`, are `reserved`.
    pub exits: &'a [NodeId],
    /// Entities that no inner position may take.
    pub reserved: &'a [Id],
    pub steps: &'a Steps,
}

impl Segment<'_> {
    /// Adds the segment to `apet`, and returns the nodes of its start.
    pub fn unroll(&self, apet: &mut Apet, reader: &mut Reader<'_>) -> Bounded<Vec<NodeId>> {
        debug_assert!(self.reserved.contains(&self.start), "the start is no inner entity");
        let exit = |&node: &NodeId| Exit { steps_left: apet.steps_left(node), entity: apet.entity(node), node };
        let exits: Vec<Exit> = self.exits.iter().map(exit).collect();
        debug_assert!(exits.iter().all(|exit| self.reserved.contains(&exit.entity)), "an exit is no inner entity");

        let top = *self.lengths.end();
        let bottom = exits.iter().map(|exit| exit.steps_left).min().unwrap_or(top);
        if bottom >= top {
            return Ok(Vec::new());
        }
        let mut unrolling = Unrolling { segment: self, reader, exits, bottom, top };
        let levels = unrolling.grow()?;
        let gaps = unrolling.join(&levels)?;
        unrolling.build(apet, gaps)
    }
}

struct Exit {
    steps_left: usize,
    entity: Id,
    node: NodeId,
}

/// The end of a hop from which a subsequence is read. A hop leads from its tail, on the upper level, to its head.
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

    #[inline]
    fn hop(self, entity: Id, stored: Step, neighbour: Id) -> Hop {
        let (tail, head) = if self == Self::Tails { (entity, neighbour) } else { (neighbour, entity) };
        Hop { tail, step: self.step(stored), head }
    }
}

/// What growing leaves behind.
struct Levels {
    /// By steps left.
    entities: Vec<IdSet>,
    /// The lowest level that grew from the start. The one below it is the highest that grew from the exits.
    meeting: usize,
    last_growth: Option<LastGrowth>,
}

/// The growth that made the sides meet, kept to rule out walks that only go there and back.
///
/// Say a hub is next to both ends, and the last growth read it. Then each of its neighbours is on the new level, and has a
/// hop to the hub on the other side. But `hub → neighbour → hub` repeats an entity. Such a hop is of use only if some
/// other entity leads to the neighbour too.
struct LastGrowth {
    side: Side,
    /// The level that was read.
    expanded: IdSet,
    /// The entities of the new level that more than one entity of `expanded` leads to, and the reserved ones.
    shared: IdSet,
}

/// The hops from one level to the next lower one, with the entities at their ends.
#[derive(Default)]
struct Gap {
    hops: Vec<Hop>,
    tails: IdSet,
    heads: IdSet,
}

impl Gap {
    /// Adds the ends of the hops from `first` on, which have been read from one entity on `side`.
    #[inline]
    fn note_ends(&mut self, first: usize, side: Side, budget: &Budget) -> Bounded<()> {
        let found @ [hop, ..] = &self.hops[first..] else { return Ok(()) };
        if side == Side::Tails {
            self.tails.insert(hop.tail);
            self.heads.extend(found.iter().map(|hop| hop.head));
        } else {
            self.heads.insert(hop.head);
            self.tails.extend(found.iter().map(|hop| hop.tail));
        }
        budget.hold(size_of_val(found))
    }
}

struct Unrolling<'a, 'r> {
    segment: &'a Segment<'a>,
    reader: &'a mut Reader<'r>,
    exits: Vec<Exit>,
    /// The lowest and the highest level.
    bottom: usize,
    top: usize,
}

impl Unrolling<'_, '_> {
    /// `entities` and the exits that have `left` steps left.
    fn with_exits(&self, mut entities: IdSet, left: usize) -> IdSet {
        entities.extend(self.exits.iter().filter(|exit| exit.steps_left == left).map(|exit| exit.entity));
        entities
    }

    /// `entities`, and the start if it needs a node with `left` steps left.
    fn with_start(&self, mut entities: IdSet, left: usize) -> IdSet {
        if self.segment.lengths.contains(&left) {
            entities.insert(self.segment.start);
        }
        entities
    }

    /// The first pass. The levels up to `low` hold possible heads, and those from `high` on possible tails.
    fn grow(&mut self) -> Bounded<Levels> {
        let mut entities = vec![IdSet::default(); self.top + 1];
        let (mut low, mut high, mut last_growth) = (self.bottom, self.top, None);
        entities[low] = self.with_exits(IdSet::default(), low);
        entities[high] = self.with_start(IdSet::default(), high);
        while high > low + 1 {
            let side = self.cheaper(&entities[high], &entities[low], false)?;
            let expanded = if side == Side::Tails { &entities[high] } else { &entities[low] };
            let [reached, mut shared] = self.expand(expanded, side)?;
            // Where steps go one way only, there and back are two different links, and `shared` has counted only one.
            if high == low + 2 && self.segment.steps.symmetric {
                shared.extend(self.segment.reserved.iter().copied());
                last_growth = Some(LastGrowth { side, expanded: expanded.clone(), shared });
            }
            if side == Side::Tails {
                high -= 1;
                entities[high] = self.with_start(reached, high);
            } else {
                low += 1;
                entities[low] = self.with_exits(reached, low);
            }
        }
        Ok(Levels { entities, meeting: high, last_growth })
    }

    /// The second pass. The gap at r leads from level r to level r - 1.
    fn join(&mut self, levels: &Levels) -> Bounded<Vec<Gap>> {
        let Levels { entities, meeting, last_growth } = levels;
        let mut gaps: Vec<Gap> = entities.iter().map(|_| Gap::default()).collect();
        gaps[*meeting] = self.hops_between(&entities[*meeting], &entities[meeting - 1], last_growth.as_ref())?;

        // Going up, a hop is of use if its head is an exit, or an inner entity with a kept hop of its own.
        for left in meeting + 1..=self.top {
            let mut inner = gaps[left - 1].tails.clone();
            inner.remove(self.segment.start);
            gaps[left] = self.hops_between(&entities[left], &self.with_exits(inner, left - 1), None)?;
        }
        // Going down, a hop is of use if its tail is the start, or an inner entity at which a kept hop arrives.
        for left in (self.bottom + 1..*meeting).rev() {
            let mut inner = std::mem::take(&mut gaps[left + 1].heads);
            self.segment.reserved.iter().for_each(|&entity| inner.remove(entity));
            gaps[left] = self.hops_between(&self.with_start(inner, left), &entities[left - 1], None)?;
        }
        Ok(gaps)
    }

    /// The third pass. Returns the nodes of the start.
    fn build(&self, apet: &mut Apet, gaps: Vec<Gap>) -> Bounded<Vec<NodeId>> {
        let budget = self.reader.budget;
        apet.reserve(gaps.iter().map(|gap| gap.tails.len()).sum(), gaps.iter().map(|gap| gap.hops.len()).sum());
        let (mut below, mut starts) = (Layer::default(), Vec::new());
        for (left, gap) in gaps.into_iter().enumerate().skip(self.bottom + 1) {
            let exit = |head: Id| self.exits.iter().find(|exit| exit.steps_left == left - 1 && exit.entity == head);
            let child = |head: Id| below.node(head).or_else(|| exit(head).map(|exit| exit.node));
            below = apet.add_layer(left, gap.tails, &gap.hops, child, budget)?;
            budget.release(size_of_val(gap.hops.as_slice()));
            starts.extend(below.node(self.segment.start));
        }
        Ok(starts)
    }

    /// The side whose subsequences are cheaper to read. With `probing`, only steps to the other side are wanted.
    fn cheaper(&mut self, tails: &IdSet, heads: &IdSet, probing: bool) -> Bounded<Side> {
        let (smaller, side) = if tails.len() <= heads.len() { (tails, Side::Tails) } else { (heads, Side::Heads) };
        if probing && smaller.len() >= TOO_WIDE_TO_WEIGH {
            return Ok(side);
        }
        // The smaller side is costed first, so that costing the larger one can stop as soon as it has lost.
        let tails_are_cheaper = if side == Side::Tails {
            let of_tails = self.cost(tails, heads, probing, u64::MAX)?;
            of_tails <= self.cost(heads, tails, probing, of_tails)?
        } else {
            let of_heads = self.cost(heads, tails, probing, u64::MAX)?;
            self.cost(tails, heads, probing, of_heads)? <= of_heads
        };
        Ok(if tails_are_cheaper { Side::Tails } else { Side::Heads })
    }

    /// What reading the subsequences of `own` costs, or some number above `limit` if it is more than that.
    fn cost(&mut self, own: &IdSet, other: &IdSet, probing: bool, limit: u64) -> Bounded<u64> {
        let most_for_one = if probing { (other.len() * PROBE_COST) as u64 } else { u64::MAX };
        let mut total = FETCH_COST * own.len() as u64;
        for entity in own.iter() {
            if total > limit {
                break;
            }
            self.reader.budget.work(4)?;
            total += u64::from(self.reader.core_size(entity)?).min(most_for_one);
        }
        Ok(total)
    }

    /// The possible inner entities that are one step from `level`, and the entities that several of it lead to.
    fn expand(&mut self, level: &IdSet, side: Side) -> Bounded<[IdSet; 2]> {
        let (mut arrivals, steps) = (Arrivals::default(), self.segment.steps);
        let allows = |stored: Step| steps.allow(side.step(stored));
        self.reader.go_through(level, None, |reader, member| {
            let subsequence = match member {
                Member::Swept(elements) => {
                    arrive(&mut arrivals, elements.iter().map(|element| (element.neighbour, allows(element.step))));
                    return Ok(());
                }
                Member::Unread(entity) => reader.fetch(Part::Core, entity)?,
            };
            match (&steps.allowed, &subsequence.members) {
                (None, Some(members)) => arrivals.add_all(members.ids.set()),
                (None, None) => arrive(&mut arrivals, subsequence.neighbours.iter().map(|&next| (next, true))),
                (Some(_), _) => arrive(&mut arrivals, subsequence.iter().map(|(next, step)| (next, allows(step)))),
            }
            Ok(())
        })?;
        let [mut reached, shared] = arrivals.finish();
        self.reader.budget.hold(reached.bytes())?;
        self.segment.reserved.iter().for_each(|&entity| reached.remove(entity));
        self.reader.keep_admitted(&mut reached)?;
        Ok([reached, shared])
    }

    /// The hops from `tails` to `heads`, read from whichever side is cheaper.
    fn hops_between(&mut self, tails: &IdSet, heads: &IdSet, last_growth: Option<&LastGrowth>) -> Bounded<Gap> {
        if tails.is_empty() || heads.is_empty() {
            return Ok(Gap::default());
        }
        let (side, steps) = (self.cheaper(tails, heads, true)?, self.segment.steps);
        let (own, other) = if side == Side::Tails { (tails, heads) } else { (heads, tails) };
        let (mut gap, budget) = (Gap::default(), self.reader.budget);
        // If the other side grew from this very entity, only what it shares with another is worth a hop.
        let narrowed = |entity| {
            last_growth.filter(|last| last.side != side && last.expanded.contains(entity)).map(|last| &last.shared)
        };
        self.reader.go_through(own, Some(other), |reader, member| {
            let before = gap.hops.len();
            let mut add = |entity: Id, step: Step, neighbour: Id, is_wanted: bool| {
                if is_wanted && steps.allow(side.step(step)) {
                    gap.hops.push(side.hop(entity, step, neighbour));
                }
            };
            match member {
                Member::Swept(elements) => {
                    for &Element { entity, neighbour, step } in elements {
                        add(entity, step, neighbour, narrowed(entity).is_none_or(|shared| shared.contains(neighbour)));
                    }
                }
                Member::Unread(entity) => {
                    let shared = narrowed(entity);
                    reader.steps_into(entity, shared.unwrap_or(other), |neighbour, step| {
                        add(entity, step, neighbour, shared.is_none() || other.contains(neighbour));
                    })?;
                }
            }
            gap.note_ends(before, side, budget)
        })?;
        budget.hold(gap.tails.bytes() + gap.heads.bytes())?;
        Ok(gap)
    }
}

/// Adds the neighbours of one entity, each with whether its step is allowed.
#[inline]
fn arrive(arrivals: &mut Arrivals, neighbours: impl Iterator<Item = (Id, bool)>) {
    // Parallel links are next to each other, and count as one arrival.
    let mut previous = Id(0);
    for (neighbour, allowed) in neighbours {
        arrivals.add(neighbour, allowed & (neighbour != previous));
        previous = if allowed { neighbour } else { previous };
    }
}
