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
    /// How many of them have been weighed, which takes a look at each one's degree.
    weighed: usize,
    /// What reading the frontier will cost, at least. It is exact once all are weighed.
    work: u64,
}

impl Side {
    fn new(frontier: Vec<Id>, seen: IdSet) -> Self {
        Self { work: FETCH_WORK * frontier.len() as u64, seen, frontier, weighed: 0 }
    }
}

/// Makes `own` the side that is cheaper to grow. The other is weighed only until it is known to cost more.
fn put_cheaper_first(own: &mut Side, other: &mut Side, reader: &Reader<'_>) -> Bounded<()> {
    loop {
        if other.work < own.work {
            std::mem::swap(own, other);
        }
        let Some(&entity) = own.frontier.get(own.weighed) else { return Ok(()) };
        reader.budget.work(4)?;
        own.work += u64::from(reader.index.degree(entity)?);
        own.weighed += 1;
    }
}

/// `None` if nothing that passes the reader's filter connects them. They must be different.
pub fn distance(reader: Reader<'_>, from: Id, to: Id) -> Bounded<Option<usize>> {
    let (budget, ends) = (reader.budget, [from, to]);
    let mut network = Network::new(reader, &ends)?;
    let start = |end: Id| Side::new(vec![end], IdSet::from_iter([end]));
    let (mut own, mut other, mut neighbours) = (start(from), start(to), Vec::new());
    for steps in 1.. {
        // The cheaper side grows, so a small component runs dry before a large one has cost much.
        put_cheaper_first(&mut own, &mut other, &network.reader)?;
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
        own = Side::new(next, own.seen);
    }
    Ok(None)
}
