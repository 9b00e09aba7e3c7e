//! The fewest steps between two entities, by breadth-first search from both.

use super::network::Network;
use crate::apet::Reader;
use crate::base::budget::Bounded;
use crate::base::id_set::IdSet;
use crate::base::ids::Id;

/// What fetching a subsequence costs, in units of following one link.
const FETCH_WORK: u64 = 256;

struct Side {
    seen: IdSet,
    /// The entities on its last level.
    frontier: Vec<Id>,
    /// What reading the frontier will cost.
    work: u64,
}

/// `None` if nothing that passes the reader's filter connects them. They must be different.
pub fn distance(reader: Reader<'_>, from: Id, to: Id) -> Bounded<Option<usize>> {
    let (index, budget, ends) = (reader.index, reader.budget, [from, to]);
    let mut network = Network::new(reader, &ends)?;
    let side = |frontier: Vec<Id>, seen: IdSet| -> Bounded<Side> {
        let mut work = 0;
        for &entity in &frontier {
            budget.work(4)?;
            work += FETCH_WORK + u64::from(index.degree(entity)?);
        }
        Ok(Side { seen, frontier, work })
    };
    let start = |end: Id| side(vec![end], IdSet::from_iter([end]));
    let (mut own, mut other, mut neighbours) = (start(from)?, start(to)?, Vec::new());
    for steps in 1.. {
        // The cheaper side grows, so a small component runs dry before a large one has cost much.
        if other.work < own.work {
            std::mem::swap(&mut own, &mut other);
        }
        let mut next = Vec::new();
        for &entity in &own.frontier {
            network.neighbours(entity, &mut neighbours)?;
            for &neighbour in &neighbours {
                if other.seen.contains(neighbour) {
                    return Ok(Some(steps));
                }
                if !own.seen.contains(neighbour) && network.reader.admits(neighbour)? {
                    own.seen.insert(neighbour);
                    next.push(neighbour);
                }
            }
            budget.fits(size_of_val(next.as_slice()) + own.seen.bytes())?;
        }
        if next.is_empty() {
            break;
        }
        next.sort_unstable();
        own = side(next, own.seen)?;
    }
    Ok(None)
}
