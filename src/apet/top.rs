//! Keeps the k best of what a search finds.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::ids::{Id, Step};

/// An association, or the start of one. It has one entity more than steps.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub entities: Vec<Id>,
    pub steps: Vec<Step>,
}

impl Path {
    pub(super) fn at(entity: Id) -> Self {
        Self { entities: vec![entity], steps: Vec::new() }
    }

    pub(super) fn push(&mut self, step: Step, entity: Id) {
        self.steps.push(step);
        self.entities.push(entity);
    }

    pub(super) fn pop(&mut self) {
        self.steps.pop();
        self.entities.pop();
    }
}

/// A score that can be sorted by.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Score(pub f64);

impl Eq for Score {}

impl Ord for Score {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Score {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Sorts the best first: by score, then the shorter, then the one found first.
type Rank = (Reverse<Score>, usize, u64);

pub trait Collector {
    /// Whether it keeps only the best association of each pattern.
    const BY_PATTERN: bool = false;

    /// Whether an association with this score and length could change the result.
    fn wants(&self, score: f64, length: usize) -> bool;
    fn offer(&mut self, score: f64, path: &Path);
    /// Roughly what the results take, up to the point where they are printed.
    fn bytes(&self) -> usize;
}

pub struct Top<T> {
    k: usize,
    kept: BTreeMap<Rank, T>,
    /// The score and the length of the k-th, which a newcomer has to beat.
    bar: (f64, usize),
    offered: u64,
}

impl<T> Top<T> {
    pub fn new(k: usize) -> Self {
        Self { k, kept: BTreeMap::new(), bar: (f64::NEG_INFINITY, 0), offered: 0 }
    }

    /// A tie does not beat the k-th, which is what keeps millions of equal scores cheap.
    #[inline]
    pub(super) fn admits(&self, score: f64, length: usize) -> bool {
        score > self.bar.0 || score == self.bar.0 && length < self.bar.1
    }

    /// Returns the item's rank, and the item that it pushes out.
    pub(super) fn insert(&mut self, score: f64, length: usize, item: T) -> (Rank, Option<T>) {
        self.offered += 1;
        let rank = (Reverse(Score(score)), length, self.offered);
        self.kept.insert(rank, item);
        let dropped = (self.kept.len() > self.k).then(|| self.kept.pop_last()).flatten();
        if let Some((&(Reverse(Score(score)), length, _), _)) =
            self.kept.last_key_value().filter(|_| self.kept.len() == self.k)
        {
            self.bar = (score, length);
        }
        (rank, dropped.map(|(_, item)| item))
    }

    pub(super) fn weight(&self) -> usize {
        self.kept.len() * (6 << 10)
    }

    /// Best first, with their scores.
    pub fn into_sorted(self) -> impl Iterator<Item = (f64, T)> {
        self.kept.into_iter().map(|((Reverse(Score(score)), ..), item)| (score, item))
    }
}

impl Collector for Top<Path> {
    #[inline]
    fn wants(&self, score: f64, length: usize) -> bool {
        self.admits(score, length)
    }

    fn offer(&mut self, score: f64, path: &Path) {
        self.insert(score, path.steps.len(), path.clone());
    }

    fn bytes(&self) -> usize {
        self.weight()
    }
}

/// The k best patterns, each with its best association.
pub struct TopPatterns {
    best: Top<Path>,
    /// The rank of each kept pattern, and how many of its associations the search has met.
    patterns: HashMap<Vec<Step>, (Rank, u128)>,
}

impl TopPatterns {
    pub fn new(k: usize) -> Self {
        Self { best: Top::new(k), patterns: HashMap::default() }
    }

    /// Best first, each with a number of associations that it has at least.
    pub fn into_sorted(self) -> impl Iterator<Item = (Path, u128)> {
        self.best.into_sorted().map(move |(_, path)| {
            let met = self.patterns.get(&path.steps).map_or(1, |&(_, met)| met);
            (path, met)
        })
    }
}

impl Collector for TopPatterns {
    const BY_PATTERN: bool = true;

    #[inline]
    fn wants(&self, score: f64, length: usize) -> bool {
        self.best.admits(score, length)
    }

    fn offer(&mut self, score: f64, path: &Path) {
        let mut met = 1;
        if let Some((rank, earlier)) = self.patterns.get_mut(&path.steps) {
            *earlier += 1;
            if score <= rank.0.0.0 {
                return;
            }
            met = *earlier;
            self.best.kept.remove(rank);
        }
        let (rank, dropped) = self.best.insert(score, path.steps.len(), path.clone());
        self.patterns.insert(path.steps.clone(), (rank, met));
        dropped.into_iter().for_each(|dropped| _ = self.patterns.remove(&dropped.steps));
    }

    fn bytes(&self) -> usize {
        self.best.weight()
    }
}
