//! The semantic summary, and the property sequences that it allows between two classes (the PathGuide).

use foldhash::HashSet;
use serde::Serialize;

use super::{Hop, Presenter};
use crate::entity::Node;
use crate::error::{Error, NameRole, Result};
use crate::ids::{Id, Step};
use crate::index::ontology::{Origin, TypeSetRecord, meet};

const MAX_ROUTE_LENGTH: usize = 8;
const MAX_ROUTES: usize = 10_000;

/// What the schema and the data say about which classes are linked by which properties.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SchemaSummary {
    /// The representative ontology classes. Other fields refer to them by position.
    pub rocs: Vec<Roc>,
    /// The properties that can lead from one to another.
    pub sem_links: Vec<SemLink>,
}

/// A representative ontology class: classes that are in the domains and in the ranges of the same properties.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Roc {
    /// Its classes. Entities without a type have the class `(untyped)`.
    pub classes: Vec<Node>,
    /// The ROCs that hold an ancestor of one of them.
    pub above: Vec<usize>,
}

/// A property whose domain holds one ROC and whose range holds another.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SemLink {
    /// The ROC in its domain.
    pub from: usize,
    /// The ROC in its range.
    pub to: usize,
    /// The property.
    pub property: Node,
    /// How its domain is known.
    pub domain: Origin,
    /// How its range is known.
    pub range: Origin,
    /// How many links have the property, between any classes.
    pub links: u64,
}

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

/// Which sides one entity can be in at once. The two classes of the question are the last two sides.
struct Guide {
    /// By pair of sides: whether a class of one is at or below a class of the other.
    comparable: Vec<Vec<bool>>,
    /// The pairs in which some entity with several types is.
    bridged: HashSet<(usize, usize)>,
    /// Each step with the side that it leaves and the side where it arrives.
    steps: Vec<(Step, usize, usize)>,
}

impl Guide {
    fn joins(&self, a: usize, b: usize, bridges: bool) -> bool {
        self.comparable[a][b] || bridges && self.bridged.contains(&(a, b))
    }

    /// For each number of steps left, the sides from which the last side can be reached.
    fn reach(&self, length: usize, bridges: bool) -> Vec<Vec<bool>> {
        let sides = self.comparable.len();
        let mut reach = vec![(0..sides).map(|side| self.joins(side, sides - 1, bridges)).collect::<Vec<_>>()];
        for left in 0..length {
            let onward: HashSet<usize> =
                self.steps.iter().filter(|(.., to)| reach[left][*to]).map(|&(_, from, _)| from).collect();
            reach.push((0..sides).map(|side| onward.iter().any(|&next| self.joins(side, next, bridges))).collect());
        }
        reach
    }

    /// Visits each way on from `side` with whether it used a bridge, until `visit` returns false.
    fn extend(
        &self,
        (side, bridged): (usize, bool),
        reach: &[Vec<bool>],
        bridges: bool,
        route: &mut Vec<Step>,
        visit: &mut impl FnMut(&[Step], bool) -> bool,
    ) -> bool {
        let [below @ .., next, _] = reach else {
            return visit(route, bridged || !self.joins(side, self.comparable.len() - 1, false));
        };
        self.steps.iter().filter(|&&(_, from, to)| next[to] && self.joins(side, from, bridges)).all(
            |&(step, from, to)| {
                route.push(step);
                let go_on = self.extend(
                    (to, bridged || !self.joins(side, from, false)),
                    &reach[..=below.len()],
                    bridges,
                    route,
                    visit,
                );
                route.pop();
                go_on
            },
        )
    }
}

impl Presenter<'_> {
    pub fn summary(self) -> Result<SchemaSummary> {
        let (frequencies, summary) = (&self.index.frequencies, &self.index.ontology.summary);
        let mut result = SchemaSummary { rocs: Vec::new(), sem_links: Vec::new() };
        let mut ranges = vec![Vec::new(); frequencies.len()];
        for (number, roc) in summary.rocs.iter().enumerate() {
            let above = roc.above.iter().map(|&above| above as usize).collect();
            result.rocs.push(Roc { classes: self.nodes(&roc.classes)?, above });
            roc.properties[1].iter().for_each(|property| ranges[property.index()].push(number));
        }
        for (from, roc) in summary.rocs.iter().enumerate() {
            for &number in &roc.properties[0] {
                let (property, links) = (self.node(frequencies.term(number))?, frequencies.count(number));
                let [domain, range] = [false, true].map(|inverse| summary.steps[Step::new(number, inverse).index()].1);
                let link = |&to: &usize| SemLink { from, to, property: property.clone(), domain, range, links };
                result.sem_links.extend(ranges[number.index()].iter().map(link));
            }
        }
        Ok(result)
    }

    fn guide(self, from: Id, to: Id) -> Result<Guide> {
        let (index, summary) = (self.index, &self.index.ontology.summary);
        let mut sides: Vec<(Vec<Id>, Vec<Id>)> =
            summary.sides.iter().map(|side| (side.clone(), summary.closure(side))).collect();
        sides.extend([(vec![from], index.class_up(from)?), (vec![to], index.class_up(to)?)]);
        let comparable =
            sides.iter().map(|a| sides.iter().map(|b| meet(&a.0, &b.1) || meet(&b.0, &a.1)).collect()).collect();
        let mut bridged = HashSet::default();
        for (set, _) in TypeSetRecord::all(index.store())?.into_iter().filter(|(_, record)| record.types.len() > 1) {
            let classes = index.classes(set)?;
            let within: Vec<usize> = (0..sides.len()).filter(|&side| meet(&sides[side].0, &classes)).collect();
            bridged.extend(within.iter().flat_map(|&a| within.iter().map(move |&b| (a, b))));
        }
        // Properties between specific classes say most, and then those with many links.
        let side = |step: Step| summary.steps[step.index()].0 as usize;
        let depth =
            |step: Step| sides[side(step)].0.iter().filter_map(|class| Some(summary.ups.get(class)?.len())).min();
        let mut properties: Vec<_> = index.frequencies.properties().collect();
        properties.sort_by_cached_key(|&property| {
            let (step, links) = (Step::forward(property), index.frequencies.count(property));
            std::cmp::Reverse((depth(step).min(depth(step.reversed())), links))
        });
        let steps =
            properties.into_iter().flat_map(|property| [false, true].map(|inverse| Step::new(property, inverse)));
        Ok(Guide { comparable, bridged, steps: steps.map(|step| (step, side(step), side(step.reversed()))).collect() })
    }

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
        let (guide, mut found) = (self.guide(from, to)?, Vec::new());
        let reaches = [false, true].map(|bridges| guide.reach(max_length, bridges));
        let complete =
            (1..=max_length).flat_map(|length| [(length, false), (length, true)]).all(|(length, bridges)| {
                let (start, reach) = ((guide.comparable.len() - 2, false), &reaches[usize::from(bridges)][..=length]);
                guide.extend(start, reach, bridges, &mut Vec::new(), &mut |route, bridged| {
                    found.extend((bridged == bridges).then(|| (route.to_vec(), bridged)));
                    found.len() <= most
                })
            });
        let mut routes = Vec::new();
        for (steps, needs_multiple_types) in found.into_iter().take(most) {
            let arrivals = steps
                .iter()
                .map(|step| self.nodes(self.index.ontology.side(step.reversed())))
                .collect::<Result<_>>()?;
            routes.push(ClassRoute { steps: self.hops(&steps)?, arrivals, needs_multiple_types });
        }
        Ok(Routes { from: self.node(from)?, to: self.node(to)?, routes, complete })
    }
}
