//! Near matches for a name that nothing goes by.

use std::cmp::Reverse;

use foldhash::HashSet;

use super::names;
use crate::base::budget::{Bounded, Budget};
use crate::base::error::NameRole;
use crate::base::ids::Id;
use crate::base::text::{clip, fold_name, local_name};
use crate::index::Index;

/// How many names one pass reads. In a large database, the passes with longer prefixes reach the likely ones.
const MAX_SCANNED: usize = 150_000;
const MAX_CONSIDERED: usize = 2000;

/// How far `name` is from `wanted`, if it is near: in edits, or a little more if it only contains it.
fn distance(wanted: &str, name: &str) -> Option<usize> {
    let allowed = (wanted.chars().count() / 4).clamp(1, 3);
    let edits = |other: &str| {
        let comparable = other.len().abs_diff(wanted.len()) <= 2 * allowed;
        comparable.then(|| strsim::osa_distance(wanted, other)).filter(|&edits| edits <= allowed)
    };
    let in_one_word =
        || name.split(' ').filter(|word| word.len() < name.len() && wanted.len() > 3).filter_map(edits).min();
    let as_part = || (wanted.len() > 2 && name.contains(wanted)).then_some(2);
    edits(name).or_else(|| in_one_word().map(|edits| edits + 1)).or_else(as_part)
}

impl Index {
    /// Up to `most` terms in `role` whose names are close to `name`, nearest and then best connected first.
    pub fn near_matches(&self, name: &str, role: NameRole, most: usize, budget: &Budget) -> Bounded<Vec<Id>> {
        let name = crate::base::iri::unbracket(name);
        let looks_like_iri = name.contains(':') && !name.contains(' ');
        let folded = fold_name(&if looks_like_iri { local_name(name) } else { name.into() });
        let wanted = clip(&folded, 96);
        let mut found: Vec<(usize, Id)> = Vec::new();
        for prefix_bytes in [0, 1, 3, 6, 10, 16].into_iter().filter(|&bytes| bytes < wanted.len()) {
            let (mut scanned, mut in_time) = (0, Ok(()));
            names::starting_with(self.store(), clip(wanted, prefix_bytes), |entry| {
                found.extend(distance(wanted, entry.text()).map(|distance| (distance, entry.id)));
                scanned += 1;
                in_time = budget.work(32);
                Ok(scanned < MAX_SCANNED && in_time.is_ok())
            })?;
            in_time?;
            if scanned < MAX_SCANNED {
                break;
            }
        }
        found.sort_unstable();
        let (mut ranked, mut seen) = (Vec::new(), HashSet::default());
        for (distance, id) in found.into_iter().take(MAX_CONSIDERED) {
            for id in self.in_role(id, role)?.into_iter().filter(|&id| seen.insert(id)) {
                ranked.push((distance, Reverse(self.profile(id)?.degree), id));
            }
        }
        ranked.sort_unstable();
        Ok(ranked.into_iter().take(most).map(|(.., id)| id).collect())
    }
}
