//! The links that lie on the best ways between two entities, when the links have weights.
//!
//! A ball grows round each end by Dijkstra's algorithm, and its *radius* is the key of the best entity that it has not read.
//! A way that beats the two radii together has been read from one end or the other at each of its entities. So all its links
//! are known, and two more searches among them tell for each link the key of the best way through it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use foldhash::HashMap;

use super::network::Network;
use crate::base::budget::Bounded;
use crate::base::ids::Id;
use crate::base::top::Score;
use crate::index::occurrences::WeighedStep;
use crate::index::path_sequence::Element;
use crate::sift::{Rule, tidy};

/// Roughly what an entity that a ball has reached takes, and a link that it has read.
const ENTITY_BYTES: usize = 96;
const LINK_BYTES: usize = 64;

/// How good a way is. A greater key is better, and of equal scores the one with fewer steps, as among results. That is also
/// what lets a ball end in a region where links weigh nothing.
pub type Key = (Score, Reverse<u32>);

pub const NO_WAY: Key = (Score(f64::NEG_INFINITY), Reverse(u32::MAX));

/// The key of one way followed by another.
#[inline]
pub fn then(rule: Rule, first: Key, second: Key) -> Key {
    if first == NO_WAY || second == NO_WAY {
        return NO_WAY;
    }
    (Score(rule.combine(first.0.0, second.0.0)), Reverse(first.1.0 + second.1.0))
}

/// A key with its score as a result would have it, so that rounding does not hide a tie.
pub fn tidied(key: Key) -> Key {
    if key == NO_WAY { key } else { (Score(tidy(key.0.0)), key.1) }
}

/// A link as a step towards the second end, with its weight and the key of the best way through it.
#[derive(Clone, Copy)]
pub struct Passage {
    pub key: Key,
    pub element: Element,
    pub weight: f64,
    pub is_in_core: bool,
}

struct Ball {
    /// The best way that is known to each entity. It is final for those that are no worse than the radius.
    keys: HashMap<Id, Key>,
    unread: BinaryHeap<(Key, Id)>,
    work: usize,
}

impl Ball {
    fn round(end: Id, rule: Rule) -> Self {
        let key = (Score(rule.unit()), Reverse(0));
        Self { keys: HashMap::from_iter([(end, key)]), unread: [(key, end)].into(), work: 0 }
    }

    fn radius(&self) -> Key {
        self.unread.peek().map_or(NO_WAY, |&(key, _)| key)
    }

    /// The next entity to read. A better way to an entity leaves the earlier entry behind, which is passed over here.
    fn pop(&mut self) -> Option<(Key, Id)> {
        std::iter::from_fn(|| self.unread.pop()).find(|(key, entity)| self.keys[entity] == *key)
    }

    /// Returns whether this is the best way to `entity` so far.
    #[inline]
    fn offer(&mut self, entity: Id, key: Key) -> bool {
        let known = self.keys.entry(entity).or_insert(NO_WAY);
        let is_better = key > *known;
        if is_better {
            *known = key;
            self.unread.push((key, entity));
        }
        is_better
    }

    /// No way from its end to `entity` is better.
    #[inline]
    fn bound(&self, entity: Id) -> Key {
        self.keys.get(&entity).map_or(self.radius(), |&known| known.max(self.radius()))
    }
}

pub struct Leg<'a> {
    network: Network<'a>,
    rule: Rule,
    /// By end: whether the steps from it are inverse, if all must go one way, and the fingerprint of their weights.
    choices: [(Option<bool>, u64); 2],
    balls: [Ball; 2],
    /// By end: the links that lead on from each entity that has been read.
    arcs: [HashMap<Id, Rc<[WeighedStep]>>; 2],
    /// The best way that is known between the ends.
    pub best: Key,
}

impl<'a> Leg<'a> {
    /// The ends are the two given entities of `network`, whose reader has a sifter.
    pub fn new(network: Network<'a>, rule: Rule, only_inverse: Option<bool>) -> Self {
        let balls = [0, 1].map(|end| Ball::round(network.given[end], rule));
        let filter = &network.reader.filter;
        let choices = [only_inverse, only_inverse.map(|inverse| !inverse)].map(|only_inverse| {
            let choice = (only_inverse, &filter.properties);
            (only_inverse, filter.sieve.as_ref().map_or(0, |sieve| sieve.fingerprint(choice)))
        });
        Self { network, rule, choices, balls, arcs: Default::default(), best: NO_WAY }
    }

    /// No way that has a link that is not known yet is better than this.
    pub fn frontier(&self) -> Key {
        then(self.rule, self.balls[0].radius(), self.balls[1].radius())
    }

    /// How many links it has read.
    pub fn work(&self) -> usize {
        self.balls[0].work + self.balls[1].work
    }

    /// The links by which a way from one end can leave `entity`. No way goes on from the other end.
    fn arcs(&mut self, end: usize, entity: Id) -> Bounded<Rc<[WeighedStep]>> {
        if let Some(known) = self.arcs[end].get(&entity) {
            return Ok(known.clone());
        }
        let (given, (only_inverse, fingerprint)) = (self.network.given, self.choices[end]);
        let mut arcs = Vec::new();
        if entity != given[1 - end] {
            arcs = self.network.weighed_steps(entity, only_inverse, fingerprint)?;
        }
        let (reader, mut kept) = (&mut self.network.reader, 0);
        for at in 0..arcs.len() {
            let arc = arcs[at];
            if arc.neighbour != given[end] && (arc.neighbour == given[1 - end] || reader.admits(arc.neighbour)?) {
                arcs[kept] = arc;
                kept += 1;
            }
        }
        arcs.truncate(kept);
        reader.budget.hold(ENTITY_BYTES + LINK_BYTES * arcs.len())?;
        Ok(self.arcs[end].entry(entity).or_insert(arcs.into()).clone())
    }

    /// Reads one more entity, from the end whose ball will then have read less.
    pub fn grow(&mut self) -> Bounded<()> {
        let index = self.network.reader.index;
        let work_after = |ball: &Ball| match ball.unread.peek() {
            Some(&(_, next)) => index.degree(next).map(|degree| ball.work + degree as usize),
            None => Ok(usize::MAX),
        };
        let end = usize::from(work_after(&self.balls[1])? < work_after(&self.balls[0])?);
        let Some((key, entity)) = self.balls[end].pop() else { return Ok(()) };
        let arcs = self.arcs(end, entity)?;
        self.network.reader.budget.work(64 + 8 * arcs.len())?;
        self.balls[end].work += 1 + arcs.len();
        for arc in arcs.iter() {
            let further = then(self.rule, key, (Score(arc.weight), Reverse(1)));
            debug_assert!(further < key, "a way only gets worse, so an entity that has been read has its final key");
            if self.balls[end].offer(arc.neighbour, further)
                && let Some(&rest) = self.balls[1 - end].keys.get(&arc.neighbour)
            {
                self.best = self.best.max(then(self.rule, further, rest));
            }
        }
        Ok(())
    }

    /// Adds every link of every way that beats `limit` when it is followed by one with the key `rest`. That takes little
    /// reading if the frontier, followed by `rest`, does not beat the limit.
    pub fn passages(&mut self, rest: Key, limit: Key, passages: &mut Vec<Passage>) -> Bounded<()> {
        let (rule, given, budget) = (self.rule, self.network.given, self.network.reader.budget);
        let step = |key: Key, arc: &WeighedStep| then(rule, key, (Score(arc.weight), Reverse(1)));
        // From the first end, this finds the best way to each entity from which the second ball allows a good one on.
        let mut forward = Ball::round(given[0], rule);
        while let Some((key, entity)) = forward.pop() {
            let arcs = self.arcs(0, entity)?;
            budget.work(16 + 8 * arcs.len())?;
            for arc in arcs.iter() {
                if then(rule, then(rule, step(key, arc), self.balls[1].bound(arc.neighbour)), rest) > limit {
                    forward.offer(arc.neighbour, step(key, arc));
                }
            }
        }
        // With those exact, the search back from the second end meets only the links that are wanted.
        let mut backward = Ball::round(given[1], rule);
        while let Some((key, entity)) = backward.pop() {
            let arcs = self.arcs(1, entity)?;
            budget.work(16 + 8 * arcs.len())?;
            for arc in arcs.iter() {
                let before = forward.keys.get(&arc.neighbour).copied().unwrap_or(NO_WAY);
                let through = then(rule, then(rule, before, step(key, arc)), rest);
                if through > limit {
                    backward.offer(arc.neighbour, step(key, arc));
                    let element = Element { entity, neighbour: arc.neighbour, step: arc.step }.reversed();
                    let is_in_core = self.network.is_in_core(entity) && self.network.is_in_core(arc.neighbour);
                    passages.push(Passage { key: tidied(through), element, weight: arc.weight, is_in_core });
                }
            }
            budget.fits(2 * size_of_val(passages.as_slice()))?;
        }
        Ok(())
    }
}
