//! The steps from one entity with their weights, as they are cached between queries.
//!
//! A search by a value looks at every link of each entity that it passes. Finding a link's history costs many times what the
//! search does with its weight, so the weights of an entity are worked out together, and kept for the next such question.

use std::collections::BTreeSet;

use crate::base::ids::{Id, Step};
use crate::index::cache::Weigh;

/// A warning names no more currencies than this.
const MOST_CURRENCIES: usize = 4;

#[derive(Clone, Copy)]
pub struct WeighedStep {
    pub neighbour: Id,
    pub step: Step,
    pub weight: f64,
}

pub struct Weighed {
    pub steps: Box<[WeighedStep]>,
    pub notes: Notes,
}

impl Weigh for Weighed {
    fn bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&*self.steps)
            + self.notes.currencies.iter().map(|text| 64 + text.len()).sum::<usize>()
    }
}

/// What the links that were looked at have shown, and an answer must not keep quiet about.
#[derive(Default)]
pub struct Notes {
    /// Those of the amounts that were compared.
    pub currencies: BTreeSet<String>,
    /// The first figure that was out of range.
    pub out_of_range: Option<f64>,
    /// Whether any link passed that may have held at any time.
    pub has_undated: bool,
}

impl Notes {
    #[inline]
    pub fn add_currency(&mut self, currency: &str) {
        if self.currencies.len() < MOST_CURRENCIES && !self.currencies.contains(currency) {
            self.currencies.insert(currency.to_owned());
        }
    }

    pub fn include(&mut self, other: &Self) {
        other.currencies.iter().for_each(|currency| self.add_currency(currency));
        self.out_of_range = self.out_of_range.or(other.out_of_range);
        self.has_undated |= other.has_undated;
    }
}
