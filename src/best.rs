//! Keeps the k entities with the highest scores.

use crate::ids::Id;

pub struct Best {
    k: usize,
    kept: Vec<(Id, f64)>,
    /// Nothing below this can be among the best.
    floor: f64,
}

impl Best {
    pub fn new(k: usize) -> Self {
        Self { k, kept: Vec::new(), floor: f64::MIN_POSITIVE }
    }

    /// Whether an entity with this score might be kept. A score of 0 never is.
    #[inline]
    pub fn wants(&self, score: f64) -> bool {
        score >= self.floor
    }

    #[inline]
    pub fn offer(&mut self, id: Id, score: f64) {
        if self.wants(score) {
            self.kept.push((id, score));
            if self.kept.len() > self.k.saturating_mul(2).max(64) {
                self.trim();
            }
        }
    }

    fn trim(&mut self) {
        self.kept.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        if self.kept.len() > self.k {
            self.floor = self.kept[self.k].1;
            self.kept.truncate(self.k);
        }
    }

    /// Best first, and in order of id among equals.
    pub fn into_sorted(mut self) -> Vec<(Id, f64)> {
        self.trim();
        self.kept
    }
}
