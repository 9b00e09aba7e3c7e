//! ROIX, the ontology index: entity → type set → classes → ROCs, and the semLinks between ROCs.
//!
//! Domain and range are treated alike, as the *side* from which a [`Step`] leaves: a forward step leaves from the
//! domain of its property, and an inverse step from the range.

mod classes;
mod summary;
mod typing;
mod update;

use std::sync::OnceLock;

use foldhash::HashMap;

pub use self::classes::{ClassCaches, ClassRecord, TypeSetRecord, meet, read_extent};
pub use self::summary::{Origin, Roc, Summary};
pub use self::typing::{Typing, TypingEditor};
pub use self::update::{OntologyUpdate, read_observed};
use crate::base::error::Result;
use crate::base::ids::{Id, Step};
use crate::store::Store;

/// The tags of ROIX's keys.
mod tag {
    pub const CLASS: u8 = b'c';
    pub const EXTENT: u8 = b'e';
    pub const TYPE_SET_NUMBER: u8 = b'n';
    pub const OBSERVED: u8 = b'o';
    pub const SUMMARY: u8 = b's';
    pub const TYPE_SET: u8 = b't';
    pub const TYPING: u8 = b'y';
}

/// With which next steps a step refracts.
pub struct Refractions {
    /// By the side that the next step leaves from.
    by_side: Vec<bool>,
    /// The union of [`Ontology::side_bit`] over those steps.
    pub bits: u64,
}

/// The semantic summary, ready for queries.
pub struct Ontology {
    pub summary: Summary,
    rocs_by_class: HashMap<Id, u32>,
    /// The classes of each side with their ancestors.
    closures: OnceLock<Vec<Vec<Id>>>,
    /// By the side in which the first step arrives.
    refractions: Vec<OnceLock<Refractions>>,
}

impl Ontology {
    pub fn read(store: &Store) -> Result<Self> {
        let summary = Summary::read(store)?;
        let rocs = summary.rocs.iter().zip(0..);
        Ok(Self {
            rocs_by_class: rocs
                .flat_map(|(roc, number)| roc.classes.iter().map(move |&class| (class, number)))
                .collect(),
            closures: OnceLock::new(),
            refractions: summary.sides.iter().map(|_| OnceLock::new()).collect(),
            summary,
        })
    }

    pub fn roc(&self, class: Id) -> Option<&Roc> {
        self.rocs_by_class.get(&class).map(|&number| &self.summary.rocs[number as usize])
    }

    fn side_number(&self, step: Step) -> usize {
        self.summary.steps[step.index()].0 as usize
    }

    /// The classes from which `step` leaves, sorted.
    pub fn side(&self, step: Step) -> &[Id] {
        &self.summary.sides[self.side_number(step)]
    }

    /// Whether two steps arrive in the same classes, and so refract with the same next steps.
    #[inline]
    pub fn arrive_alike(&self, first: Step, second: Step) -> bool {
        self.side_number(first.reversed()) == self.side_number(second.reversed())
    }

    /// A one-bit digest of the side from which `step` leaves.
    pub fn side_bit(&self, step: Step) -> u64 {
        1 << (self.side_number(step) % 64)
    }

    pub fn refractions_after(&self, step: Step) -> &Refractions {
        let arrival = self.side_number(step.reversed());
        self.refractions[arrival].get_or_init(|| {
            let sides = &self.summary.sides;
            let closures = self.closures.get_or_init(|| sides.iter().map(|side| self.summary.closure(side)).collect());
            let refracts = |leaving: usize| {
                let comparable = meet(&sides[arrival], &closures[leaving]) || meet(&sides[leaving], &closures[arrival]);
                !sides[arrival].is_empty() && !sides[leaving].is_empty() && !comparable
            };
            let by_side: Vec<bool> = (0..sides.len()).map(refracts).collect();
            let bits = (0..sides.len()).filter(|&side| by_side[side]).fold(0, |bits, side| bits | 1 << (side % 64));
            Refractions { by_side, bits }
        })
    }

    pub fn refracts(&self, first: Step, second: Step) -> bool {
        self.refractions_after(first).by_side[self.side_number(second)]
    }
}
