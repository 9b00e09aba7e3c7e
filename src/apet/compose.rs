//! Composes stored subsequences into the APETs of a question.
//!
//! An association ascends from its first entity to the core, crosses the core, and descends to its last. The way
//! across is cut into segments at the `via` entities.

use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::segment::{Segment, Steps};
use super::{Apet, Edge, Filter, NodeId, Shape};
use crate::budget::{Bounded, Budget, Cutoff, Halt};
use crate::ids::{Id, Step};
use crate::index::Index;
use crate::index::entities::Profiles;
use crate::index::ontology::Typing;
use crate::index::path_sequence::Part;

/// Lengths are composed in stages that end here. If a limit strikes, the earlier stages have given results.
const STAGES: [usize; 5] = [4, 6, 8, 12, usize::MAX];
/// The least size of a hub that is worth routing round.
const HUB_STEPS: u32 = 20_000;

#[derive(Clone)]
pub struct Question {
    /// The pairs of different ends.
    pub pairs: Vec<(Id, Id)>,
    pub lengths: RangeInclusive<usize>,
    pub shapes: Vec<Shape>,
    /// Distinct.
    pub via: Vec<Id>,
    pub filter: Filter,
}

pub struct Composer<'a> {
    pub(super) index: &'a Index,
    pub(super) budget: &'a Budget,
    pub(super) profiles: Profiles<'a>,
    typing: Typing<'a>,
    pub(super) filter: Filter,
    question: &'a Question,
    pub subsequences_read: u64,
    pub elements_read: u64,
}

/// The way from one end to the other, outside the core.
struct Route {
    /// From the first entity up to the core, or to the ancestor that it shares with the last.
    ascent: Vec<Id>,
    /// The same from the last entity.
    descent: Vec<Id>,
    /// The core entities to pass through.
    via: Vec<Id>,
    /// A core entity to keep out of.
    detour: Option<Id>,
}

/// The segments that are done, by their start and the set of `via` entities that come after it.
type Segments = HashMap<(Id, u64), Vec<NodeId>>;

impl<'a> Composer<'a> {
    pub fn new(index: &'a Index, question: &'a Question, budget: &'a Budget) -> Self {
        let (profiles, typing, filter) = (Profiles::new(index), Typing::new(index), question.filter.clone());
        Self { index, budget, profiles, typing, filter, question, subsequences_read: 0, elements_read: 0 }
    }

    /// Visits APETs that together denote each association of the question once, shorter ones first.
    pub fn for_each(&mut self, mut visit: impl FnMut(&Apet) -> Bounded<()>) -> Bounded<()> {
        let (question, budget) = (self.question, self.budget);
        let directions = self.directions();
        let (mut shortest, longest) = (*question.lengths.start(), *question.lengths.end());
        for stage_end in STAGES.map(|end| end.min(longest)) {
            if stage_end < shortest {
                continue;
            }
            let mut complete = true;
            for &(from, to) in &question.pairs {
                budget.work(256)?;
                for route in self.routes(from, to, stage_end)? {
                    for steps in &directions {
                        complete &= self.visit_what_fits(&route, steps, shortest..=stage_end, &mut visit)?;
                    }
                }
            }
            if !complete {
                return Err(Halt::Cut(Cutoff::Memory));
            }
            shortest = stage_end + 1;
        }
        Ok(())
    }

    /// Leaves out the greatest lengths until the APET fits in memory. Returns whether it had all of them.
    fn visit_what_fits(
        &mut self,
        route: &Route,
        steps: &Steps,
        lengths: RangeInclusive<usize>,
        visit: &mut impl FnMut(&Apet) -> Bounded<()>,
    ) -> Bounded<bool> {
        let budget = self.budget;
        for longest in lengths.clone().rev() {
            let visited = budget.scope(|| match self.compose(route, steps, *lengths.start()..=longest) {
                Err(Halt::Cut(Cutoff::Memory)) => Ok(false),
                Ok(apet) if apet.roots.is_empty() => Ok(true),
                apet => visit(&apet?).map(|()| true),
            })?;
            if visited {
                return Ok(longest == *lengths.end());
            }
        }
        Ok(false)
    }

    /// Shapes that never turn are composed each with the steps of its own direction only.
    fn directions(&self) -> Vec<Steps> {
        let shapes = &self.question.shapes;
        let steps = |inverse: Option<bool>| {
            let allow = |step: Step| {
                inverse.is_none_or(|inverse| inverse == step.is_inverse())
                    && self.filter.properties.as_ref().is_none_or(|allowed| allowed[step.property().index()])
            };
            let all = || (0..2 * self.index.frequencies.len() as u32).map(Step).map(allow).collect();
            Steps {
                allowed: (inverse.is_some() || self.filter.properties.is_some()).then(all),
                symmetric: inverse.is_none(),
            }
        };
        if shapes.contains(&Shape::Join) || shapes.contains(&Shape::Zigzag) {
            return vec![steps(None)];
        }
        let straight = [(Shape::Forward, false), (Shape::Backward, true)].into_iter();
        straight.filter(|(shape, _)| shapes.contains(shape)).map(|(_, inverse)| steps(Some(inverse))).collect()
    }

    /// Whether the filter lets `entity` be an inner one.
    pub(super) fn admits(&mut self, entity: Id) -> Bounded<bool> {
        let filter = &mut self.filter;
        if let Some(most) = filter.max_degree
            && u64::from(self.profiles.get(entity)?.degree) > most
        {
            return Ok(false);
        }
        Ok(!filter.avoid.contains(&entity) && filter.classes.admits(self.index, self.typing.of(entity)?)?)
    }

    /// The entity and its ancestors, as far as `longest` steps reach.
    fn ancestors(&mut self, entity: Id, longest: usize) -> Bounded<Vec<Id>> {
        let (mut chain, mut top) = (vec![entity], entity);
        while chain.len() <= longest
            && let Some(parent) = self.profiles.get(top)?.parent()
        {
            chain.push(parent);
            top = parent;
        }
        Ok(chain)
    }

    /// Routes whose associations are disjoint, and together all those of the pair.
    fn routes(&mut self, from: Id, to: Id, longest: usize) -> Bounded<Vec<Route>> {
        let (mut ascent, mut descent) = (self.ancestors(from, longest)?, self.ancestors(to, longest)?);
        let shared = ascent.iter().enumerate().find_map(|(up, a)| Some((up, descent.iter().position(|b| a == b)?)));
        if let Some((up, down)) = shared {
            ascent.truncate(up + 1);
            descent.truncate(down + 1);
        }
        let mut via = self.question.via.clone();
        if via.contains(&from) || via.contains(&to) || via.len() >= longest {
            return Ok(Vec::new());
        }
        for &inner in ascent.iter().chain(&descent).filter(|&&entity| entity != from && entity != to) {
            let admitted = self.admits(inner)?;
            if !admitted && !self.question.via.contains(&inner) {
                return Ok(Vec::new());
            }
            via.retain(|&entity| entity != inner);
        }
        for &entity in &via {
            if shared.is_some() || self.profiles.get(entity)?.parent().is_some() {
                return Ok(Vec::new());
            }
        }
        let mut routes = vec![Route { ascent, descent, via, detour: None }];
        if shared.is_none()
            && longest > 2
            && let Some(hub) = self.shared_hub(&routes[0])?
        {
            let through = Route {
                ascent: routes[0].ascent.clone(),
                descent: routes[0].descent.clone(),
                via: vec![hub],
                detour: None,
            };
            routes[0].detour = Some(hub);
            routes.push(through);
        }
        Ok(routes)
    }

    /// A hub that is next to both ends and outweighs all their other neighbours. Growing from either side would read
    /// it whole. But an association passes it once or not at all, and both cases can be composed without that.
    fn shared_hub(&mut self, route: &Route) -> Bounded<Option<Id>> {
        let ends = [route.entrance(), route.exit()];
        if !route.via.is_empty() || self.index.meta.census.greatest_degree() < HUB_STEPS {
            return Ok(None);
        }
        let mut neighbours = Vec::new();
        for end in ends {
            if self.profiles.get(end)?.outward > HUB_STEPS {
                return Ok(None);
            }
            let mut own = self.fetch(Part::Core, end)?.neighbours.clone();
            own.dedup();
            for neighbour in own {
                neighbours.push((self.profiles.get(neighbour)?.outward, neighbour));
            }
        }
        neighbours.sort_unstable();
        let [rest @ .., second, (size, hub)] = neighbours.as_slice() else { return Ok(None) };
        let others: u64 = rest.iter().map(|&(size, _)| u64::from(size)).sum();
        let dominates = second.1 == *hub && *size >= HUB_STEPS && u64::from(*size) > 64 * others;
        Ok((dominates && self.admits(*hub)?).then_some(*hub))
    }

    fn compose(&mut self, route: &Route, steps: &Steps, lengths: RangeInclusive<usize>) -> Bounded<Apet> {
        let mut apet = Apet::default();
        let (rise, fall) = (route.ascent.len() - 1, route.descent.len() - 1);
        if rise + fall > *lengths.end() {
            return Ok(apet);
        }
        let mut nodes = vec![apet.add_node(route.descent[0], 0, [])];
        for pair in route.descent.windows(2) {
            let down = self.fetch(Part::Ascending, pair[0])?;
            nodes = prepend(&mut apet, pair[1], down.steps.iter().map(|step| step.reversed()), steps, &nodes);
        }
        if route.entrance() != route.exit() {
            let across = lengths.start().saturating_sub(rise)..=lengths.end() - rise;
            let mut segments = Segments::from_iter([((route.exit(), 0), nodes)]);
            nodes = self.cross(
                &mut apet,
                route,
                steps,
                (route.entrance(), (1 << route.via.len()) - 1),
                &across,
                &mut segments,
            )?;
        }
        for &entity in route.ascent[..rise].iter().rev() {
            let up = self.fetch(Part::Ascending, entity)?;
            nodes = prepend(&mut apet, entity, up.steps.iter().copied(), steps, &nodes);
        }
        nodes.retain(|&root| lengths.contains(&apet.steps_left(root)));
        apet.roots = nodes;
        let shapes = &self.question.shapes;
        let has_other_shapes = steps.symmetric && !Shape::ALL.iter().all(|shape| shapes.contains(shape));
        if has_other_shapes { apet.with_shapes(shapes, self.budget) } else { Ok(apet) }
    }

    /// The nodes from `start` through the `via` entities in the set `ahead`, in any order, and on to the end.
    fn cross(
        &mut self,
        apet: &mut Apet,
        route: &Route,
        steps: &Steps,
        (start, ahead): (Id, u64),
        lengths: &RangeInclusive<usize>,
        done: &mut Segments,
    ) -> Bounded<Vec<NodeId>> {
        if let Some(nodes) = done.get(&(start, ahead)) {
            return Ok(nodes.clone());
        }
        self.budget.work(256)?;
        self.budget.hold(128)?;
        let mut exits = if ahead == 0 { done[&(route.exit(), 0)].clone() } else { Vec::new() };
        for (number, &next) in route.via.iter().enumerate().filter(|(number, _)| ahead >> number & 1 == 1) {
            exits.extend(self.cross(apet, route, steps, (next, ahead & !(1 << number)), lengths, done)?);
        }
        let passed = route.via.len() - ahead.count_ones() as usize;
        let own = if passed == 0 { lengths.clone() } else { 1..=lengths.end().saturating_sub(passed) };
        let reserved: Vec<Id> =
            route.via.iter().copied().chain([route.entrance(), route.exit()]).chain(route.detour).collect();
        let nodes = self.unroll(apet, &Segment { start, lengths: own, exits: &exits, reserved: &reserved, steps })?;
        done.insert((start, ahead), nodes.clone());
        Ok(nodes)
    }
}

impl Route {
    fn entrance(&self) -> Id {
        self.ascent[self.ascent.len() - 1]
    }

    fn exit(&self) -> Id {
        self.descent[self.descent.len() - 1]
    }
}

/// For each of `children`, a node of `entity` that reaches it by any allowed one of `links`.
fn prepend(
    apet: &mut Apet,
    entity: Id,
    links: impl Iterator<Item = Step>,
    steps: &Steps,
    children: &[NodeId],
) -> Vec<NodeId> {
    let links: Vec<Step> = links.filter(|&step| steps.allow(step)).collect();
    let parent = |&child: &NodeId| {
        apet.add_node(entity, apet.steps_left(child) + 1, links.iter().map(|&step| Edge { step, child }))
    };
    children.iter().filter(|_| !links.is_empty()).map(parent).collect()
}
