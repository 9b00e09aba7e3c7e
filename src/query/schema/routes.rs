//! The property sequences that the semantic summary allows between two classes, which the papers call the PathGuide.
//!
//! This reads no link. It works on *sides*: a side is the domain or the range of a property, and each step leaves from one
//! side and arrives in another. Two steps can follow each other if one entity could be in both the side where the first
//! arrives and the side from which the second leaves. That is so in two cases:
//!
//! - The sides are *comparable*: a class of one is at or below a class of the other.
//! - They are *bridged*: some entity in the data has several types, which put it in both.
//!
//! Say `enrolledIn` leads from Student to Course, `taughtBy` from Course to Professor, and `holds` from Customer to
//! Account. From Student to Professor, `enrolledIn · taughtBy` needs only comparable sides. From Student to Account,
//! `enrolledIn · taughtBy · holds` exists only if some professor is a customer too, and is marked as such.
//!
//! The sequences are listed depth-first. A table of the sides from which the goal is still within reach keeps the search
//! out of dead ends, so that every step taken leads to a sequence.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use foldhash::HashSet;
use serde::Serialize;

use crate::base::entity::Node;
use crate::base::error::{Error, NameRole, Result};
use crate::base::ids::{Id, Step};
use crate::index::Index;
use crate::index::ontology::{TypeSetRecord, meet};
use crate::query::{Hop, Presenter};

const MAX_ROUTE_LENGTH: usize = 8;
const MAX_ROUTES: usize = 10_000;

/// The property sequences that can connect two classes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Routes {
    /// The first class.
    pub from: Node,
    /// The second class.
    pub to: Node,
    /// The shortest first, and among those the ones that need no entity with several types.
    pub routes: Vec<ClassRoute>,
    /// Whether there are no more than these.
    pub complete: bool,
}

/// One property sequence.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClassRoute {
    /// Its steps.
    pub steps: Vec<Hop>,
    /// The classes in which each step arrives.
    pub arrivals: Vec<Vec<Node>>,
    /// Whether it exists only because some entities have several types.
    pub needs_multiple_types: bool,
}

/// The position of a side in the summary. The two classes of the question are added as two more sides.
type Side = usize;

/// A step with the sides at its ends.
struct Move {
    step: Step,
    leaves: Side,
    arrives: Side,
}

/// The graph in which routes are sought.
struct Guide {
    start: Side,
    goal: Side,
    /// By pair of sides.
    comparable: Vec<Vec<bool>>,
    bridged: HashSet<(Side, Side)>,
    /// Every step, in the order in which routes are to be listed.
    moves: Vec<Move>,
}

impl Guide {
    fn new(index: &Index, from: Id, to: Id) -> Result<Self> {
        let summary = &index.ontology.summary;
        let (start, goal) = (summary.sides.len(), summary.sides.len() + 1);
        let mut sides = summary.sides.clone();
        let mut closures: Vec<Vec<Id>> = sides.iter().map(|side| summary.closure(side)).collect();
        sides.extend([vec![from], vec![to]]);
        closures.extend([index.class_up(from)?, index.class_up(to)?]);

        let are_comparable = |a: Side, b: Side| meet(&sides[a], &closures[b]) || meet(&sides[b], &closures[a]);
        let comparable = (0..sides.len()).map(|a| (0..sides.len()).map(|b| are_comparable(a, b)).collect()).collect();
        let mut bridged = HashSet::default();
        for (set, record) in TypeSetRecord::all(index.store())? {
            if record.types.len() > 1 {
                let classes = index.classes(set)?;
                let within: Vec<Side> = (0..sides.len()).filter(|&side| meet(&sides[side], &classes)).collect();
                bridged.extend(within.iter().flat_map(|&a| within.iter().map(move |&b| (a, b))));
            }
        }
        Ok(Self { start, goal, comparable, bridged, moves: moves(index) })
    }

    /// Whether one entity could be in both sides.
    fn joins(&self, a: Side, b: Side, use_bridges: bool) -> bool {
        self.comparable[a][b] || use_bridges && self.bridged.contains(&(a, b))
    }
}

/// Every step. Properties between specific classes say most, so they come first, and then those with many links.
fn moves(index: &Index) -> Vec<Move> {
    let summary = &index.ontology.summary;
    let side = |step: Step| summary.steps[step.index()].0 as Side;
    let depth =
        |step: Step| index.ontology.side(step).iter().filter_map(|class| summary.ups.get(class)).map(Vec::len).min();
    let mut properties: Vec<_> = index.frequencies.properties().collect();
    properties.sort_by_cached_key(|&property| {
        let step = Step::forward(property);
        Reverse((depth(step).min(depth(step.reversed())), index.frequencies.count(property)))
    });
    let steps = properties.into_iter().flat_map(|property| [false, true].map(|inverse| Step::new(property, inverse)));
    steps.map(|step| Move { step, leaves: side(step), arrives: side(step.reversed()) }).collect()
}

/// Lists either the routes that need no bridge, or those that need one.
struct Listing<'a> {
    guide: &'a Guide,
    use_bridges: bool,
    /// By steps left and side: whether the goal can be reached from there in exactly so many steps.
    within_reach: Vec<Vec<bool>>,
}

impl<'a> Listing<'a> {
    fn new(guide: &'a Guide, use_bridges: bool, max_length: usize) -> Self {
        let sides = 0..guide.comparable.len();
        let joining = |targets: HashSet<Side>| -> Vec<bool> {
            sides.clone().map(|side| targets.iter().any(|&target| guide.joins(side, target, use_bridges))).collect()
        };
        let mut within_reach = vec![joining(HashSet::from_iter([guide.goal]))];
        for left in 0..max_length {
            let useful = guide.moves.iter().filter(|next| within_reach[left][next.arrives]);
            within_reach.push(joining(useful.map(|next| next.leaves).collect()));
        }
        Self { guide, use_bridges, within_reach }
    }

    /// Visits every way to complete `route`, which has arrived in `side`, with `left` more steps. `bridged` says whether
    /// the route has needed a bridge so far.
    fn complete(
        &self,
        route: &mut Vec<Step>,
        side: Side,
        left: usize,
        bridged: bool,
        visit: &mut impl FnMut(&[Step]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let guide = self.guide;
        if left == 0 {
            debug_assert!(guide.joins(side, guide.goal, self.use_bridges), "the search enters no dead end");
            let needs_bridge = bridged || !guide.comparable[side][guide.goal];
            return if needs_bridge == self.use_bridges { visit(route) } else { ControlFlow::Continue(()) };
        }
        for next in &guide.moves {
            if self.within_reach[left - 1][next.arrives] && guide.joins(side, next.leaves, self.use_bridges) {
                route.push(next.step);
                self.complete(route, next.arrives, left - 1, bridged || !guide.comparable[side][next.leaves], visit)?;
                route.pop();
            }
        }
        ControlFlow::Continue(())
    }
}

impl Presenter<'_> {
    pub fn routes(self, from: &str, to: &str, max_length: usize, most: usize) -> Result<Routes> {
        if !(1..=MAX_ROUTE_LENGTH).contains(&max_length) {
            return Err(Error::invalid(format!(
                "max_length must be from 1 to {MAX_ROUTE_LENGTH}, and is {max_length}"
            )));
        }
        if !(1..=MAX_ROUTES).contains(&most) {
            return Err(Error::invalid(format!("k must be from 1 to {MAX_ROUTES}, and is {most}")));
        }
        let (from, to) = (self.resolve(from, NameRole::Class)?, self.resolve(to, NameRole::Class)?);
        let guide = Guide::new(self.index, from, to)?;
        let listings = [false, true].map(|use_bridges| Listing::new(&guide, use_bridges, max_length));

        // One route more than is wanted shows that the list is not complete.
        let mut found = Vec::new();
        let mut rounds = (1..=max_length).flat_map(|length| listings.iter().map(move |listing| (length, listing)));
        let listed = rounds.try_for_each(|(length, listing)| {
            listing.complete(&mut Vec::new(), guide.start, length, false, &mut |route| {
                found.push((route.to_vec(), listing.use_bridges));
                if found.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })
        });

        let mut routes = Vec::new();
        for (steps, needs_multiple_types) in found.into_iter().take(most) {
            let arrival = |step: &Step| self.nodes(self.index.ontology.side(step.reversed()));
            let arrivals = steps.iter().map(arrival).collect::<Result<_>>()?;
            routes.push(ClassRoute { steps: self.hops(&steps)?, arrivals, needs_multiple_types });
        }
        Ok(Routes { from: self.node(from)?, to: self.node(to)?, routes, complete: listed.is_continue() })
    }
}
