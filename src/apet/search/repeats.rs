//! Keeps a search for patterns from listing every association of each.
//!
//! A prefix adds nothing if earlier ones had the same steps, reached the same node, score at least as well, and
//! between them can take every suffix that it can. A suffix with n inner entities cannot block n + 1 earlier prefixes
//! that, apart from this one's entities, share none with each other.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::collect::Path;
use crate::apet::tree::NodeId;
use crate::base::ids::{Id, Step};

/// Forgetting prefixes costs only time. These bound the memory, and the work for each new one.
const MAX_PER_PLACE: usize = 48;
const MAX_KEPT: usize = 200_000;

type Place = (NodeId, SmallVec<[Step; 6]>);
type Entities = SmallVec<[Id; 6]>;

pub struct Repeats<P> {
    earlier: HashMap<Place, Vec<(P, Entities)>>,
    kept: usize,
}

impl<P: Clone> Repeats<P> {
    pub fn new() -> Self {
        Self { earlier: HashMap::default(), kept: 0 }
    }

    /// Whether `path`, which has reached `node`, can be skipped. If not, the caller must search on from it.
    /// `dominates` says whether an earlier prefix is at least as good.
    pub fn covers(
        &mut self,
        (node, steps_left): (NodeId, usize),
        path: &Path,
        prefix: &P,
        dominates: impl Fn(&P) -> bool,
    ) -> bool {
        if self.kept >= MAX_KEPT {
            *self = Self::new();
        }
        let earlier = self.earlier.entry((node, SmallVec::from_slice(&path.steps))).or_default();
        let (mut taken, mut apart) = (SmallVec::<[Id; 32]>::new(), 0);
        for (_, entities) in earlier.iter().filter(|(other, _)| dominates(other)) {
            let own = || entities.iter().filter(|entity| !path.entities.contains(entity));
            if own().all(|entity| !taken.contains(entity)) {
                taken.extend(own().copied());
                apart += 1;
                if apart == steps_left {
                    return true;
                }
            }
        }
        if earlier.len() == MAX_PER_PLACE {
            // The first ones are the best, as the search goes by bound, so the later ones give way.
            earlier.remove(MAX_PER_PLACE / 2);
        } else {
            self.kept += 1;
        }
        earlier.push((prefix.clone(), SmallVec::from_slice(&path.entities[1..path.steps.len()])));
        false
    }
}
