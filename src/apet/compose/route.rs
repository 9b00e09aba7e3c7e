//! The way between two entities outside the core, which the path sequence fixes.
//!
//! An eliminated entity hangs in a tree, and its only way out is through its parent. So an association that repeats no
//! entity first *ascends* from its first entity to the root of that tree, then crosses the core, and then *descends* to its
//! last entity. If both ends hang in the same tree, it turns at their lowest common ancestor and never enters the core.
//!
//! ```text
//!         a ═══ core ═══ b          From x to y, the ascent is [x, p, a] and the descent [y, b].
//!         │              │          The entrance is a, and the exit b.
//!     z ─ p              y
//!         │                         From x to z, the ascent is [x, p] and the descent [z, p].
//!         x                         Entrance and exit are both p, and there is nothing to cross.
//! ```

use super::reader::Reader;
use crate::base::budget::Bounded;
use crate::base::ids::Id;
use crate::index::path_sequence::Part;

/// The least size of a hub that is worth routing round.
const HUB_STEPS: u32 = 20_000;
/// By how much such a hub must outweigh all the other neighbours of the ends together.
const HUB_DOMINANCE: u64 = 64;

#[derive(Clone)]
pub struct Route {
    /// The first entity and its ancestors, up to the entrance. It is never empty.
    pub ascent: Vec<Id>,
    /// The last entity and its ancestors, up to the exit. It is never empty.
    pub descent: Vec<Id>,
    /// The core entities to pass through between the entrance and the exit.
    pub via: Vec<Id>,
    /// A core entity to keep out of.
    pub detour: Option<Id>,
}

impl Route {
    pub fn entrance(&self) -> Id {
        self.ascent[self.ascent.len() - 1]
    }

    pub fn exit(&self) -> Id {
        self.descent[self.descent.len() - 1]
    }

    /// The routes of the associations between two entities that pass through `via` and have up to `longest` steps. Each
    /// such association follows exactly one of them.
    pub fn all(reader: &mut Reader<'_>, (from, to): (Id, Id), via: &[Id], longest: usize) -> Bounded<Vec<Self>> {
        let Some(route) = Self::through_trees(reader, (from, to), via, longest)? else { return Ok(Vec::new()) };
        if longest > 2
            && let Some(hub) = route.shared_hub(reader)?
        {
            return Ok(vec![Self { detour: Some(hub), ..route.clone() }, Self { via: vec![hub], ..route }]);
        }
        Ok(vec![route])
    }

    /// The one route, unless the filter or `via` rules it out.
    fn through_trees(
        reader: &mut Reader<'_>,
        (from, to): (Id, Id),
        via: &[Id],
        longest: usize,
    ) -> Bounded<Option<Self>> {
        if via.contains(&from) || via.contains(&to) || via.len() >= longest {
            return Ok(None);
        }
        let (mut ascent, mut descent) = (ancestors(reader, from, longest)?, ancestors(reader, to, longest)?);
        let turn = ascent.iter().enumerate().find_map(|(up, a)| Some((up, descent.iter().position(|b| a == b)?)));
        if let Some((up, down)) = turn {
            ascent.truncate(up + 1);
            descent.truncate(down + 1);
        }

        // Every association passes these, so one that the filter refuses leaves none, and one of `via` is taken care of.
        let mut in_core = via.to_vec();
        for &inner in ascent.iter().chain(&descent).filter(|&&entity| entity != from && entity != to) {
            if !via.contains(&inner) && !reader.admits(inner)? {
                return Ok(None);
            }
            in_core.retain(|&entity| entity != inner);
        }
        // The rest of `via` must be met on the way across, and an entity in another tree is a dead end.
        for &entity in &in_core {
            if turn.is_some() || reader.profiles.get(entity)?.parent().is_some() {
                return Ok(None);
            }
        }
        Ok(Some(Self { ascent, descent, via: in_core, detour: None }))
    }

    /// A hub that is next to both the entrance and the exit, and outweighs all their other neighbours.
    ///
    /// Growing from either side would read such a hub whole. But an association passes it once or not at all. Those that
    /// avoid it never meet it, and those that pass it can be grown towards it, so neither kind has to read it.
    fn shared_hub(&self, reader: &mut Reader<'_>) -> Bounded<Option<Id>> {
        let has_hubs = reader.index.meta.census.greatest_degree() >= HUB_STEPS;
        if !has_hubs || !self.via.is_empty() || self.entrance() == self.exit() {
            return Ok(None);
        }
        // The neighbours of both ends by size. One that they share is listed twice.
        let mut neighbours = Vec::new();
        for end in [self.entrance(), self.exit()] {
            if reader.core_size(end)? > HUB_STEPS {
                return Ok(None);
            }
            let mut own = reader.fetch(Part::Core, end)?.neighbours.clone();
            own.dedup();
            for neighbour in own {
                neighbours.push((reader.core_size(neighbour)?, neighbour));
            }
        }
        neighbours.sort_unstable();
        let [ref rest @ .., (_, second), (size, hub)] = neighbours[..] else { return Ok(None) };
        let others: u64 = rest.iter().map(|&(size, _)| u64::from(size)).sum();
        let dominates = second == hub && size >= HUB_STEPS && u64::from(size) > HUB_DOMINANCE * others;
        Ok(if dominates && reader.admits(hub)? { Some(hub) } else { None })
    }
}

/// The entity and its ancestors, as far as `longest` steps reach.
fn ancestors(reader: &mut Reader<'_>, entity: Id, longest: usize) -> Bounded<Vec<Id>> {
    let (mut chain, mut top) = (vec![entity], entity);
    while chain.len() <= longest
        && let Some(parent) = reader.profiles.get(top)?.parent()
    {
        chain.push(parent);
        top = parent;
    }
    Ok(chain)
}
