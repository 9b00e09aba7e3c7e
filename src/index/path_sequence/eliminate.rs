//! Decides what new links do to the dangling trees.
//!
//! Only entities that had no link before can be eliminated, which keeps the work local. An eliminated entity that
//! gains any neighbour but a new child is promoted into the core, with all that are above it.

use super::{Element, Part, has_pair};
use crate::base::error::Result;
use crate::base::id_set::IdSet;
use crate::base::ids::Id;
use crate::index::entities::{Profile, ProfileCursor};
use crate::store::Store;
use crate::store::sort::{Sorted, Sorter};

/// An entity that had no link, with its distinct neighbours that are not eliminated yet.
struct Candidate {
    id: Id,
    neighbours: u32,
    /// The exclusive or of their ids, which is the last one's id when one is left.
    mixed: u32,
}

#[derive(Default)]
pub struct Elimination {
    /// The newly eliminated entities with their parents, sorted.
    pub(super) by_child: Vec<(Id, Id)>,
    /// The same pairs turned round, sorted.
    pub(super) by_parent: Vec<(Id, Id)>,
    /// Eliminated entities that must move into the core before the links are added.
    pub promoted: IdSet,
}

impl Elimination {
    /// Plans for the `elements` of new links. Candidates beyond `memory` stay in the core, which costs time but never
    /// an answer.
    pub fn plan(store: &Store, elements: &Sorted<Element>, memory: usize) -> Result<Self> {
        let room = memory / (size_of::<Candidate>() + 2 * size_of::<(Id, Id)>());
        let (mut profiles, mut descending) = (ProfileCursor::new(store), Part::Descending.cursor(store)?);
        let mut candidates: Vec<Candidate> = Vec::new();
        // Pairs in which an eliminated entity meets a new neighbour.
        let mut meetings = Sorter::new(store, memory / 8);
        let (mut previous, mut profile) = (Element::default(), Profile::default());
        elements.for_each(|&element| {
            let (entity, neighbour) = (element.entity, element.neighbour);
            if element.is_loop() || (previous.entity, previous.neighbour) == (entity, neighbour) {
                return Ok(());
            }
            if previous.entity != entity {
                profile = profiles.get(entity)?;
                if profile.degree == 0 && candidates.len() < room {
                    candidates.push(Candidate { id: entity, neighbours: 0, mixed: 0 });
                }
            }
            previous = element;
            if let Some(candidate) = candidates.last_mut().filter(|candidate| candidate.id == entity) {
                candidate.neighbours += 1;
                candidate.mixed ^= neighbour.0;
            } else if profile.parent().is_some_and(|parent| parent != neighbour)
                && !(profile.has_children() && has_pair(&mut descending, entity, neighbour)?)
            {
                meetings.push(element)?;
            }
            Ok(())
        })?;

        let mut plan = Self::peel(candidates);
        meetings.finish()?.for_each(|meeting| {
            if plan.by_parent.binary_search(&(meeting.entity, meeting.neighbour)).is_err() {
                let mut entity = meeting.entity;
                while !plan.promoted.contains(entity)
                    && let Some(parent) = profiles.get(entity)?.parent()
                {
                    plan.promoted.insert(entity);
                    entity = parent;
                }
            }
            Ok(())
        })?;
        Ok(plan)
    }

    /// Eliminates candidates with one neighbour until there is none. The last entity of a tree has no neighbour left,
    /// and stays in the core as its root.
    fn peel(mut candidates: Vec<Candidate>) -> Self {
        let mut by_child = Vec::new();
        for start in 0..candidates.len() {
            let mut at = start;
            while candidates[at].neighbours == 1 {
                let (child, parent) = (candidates[at].id, Id(candidates[at].mixed));
                candidates[at].neighbours = 0;
                by_child.push((child, parent));
                let Ok(above) = candidates.binary_search_by_key(&parent, |candidate| candidate.id) else { break };
                candidates[above].neighbours -= 1;
                candidates[above].mixed ^= child.0;
                at = above;
            }
        }
        drop(candidates);
        let mut by_parent: Vec<_> = by_child.iter().map(|&(child, parent)| (parent, child)).collect();
        by_child.sort_unstable();
        by_parent.sort_unstable();
        Self { by_child, by_parent, promoted: IdSet::default() }
    }
}
