//! `related` by listing every association, and `connect` by trying every set of inner entities.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{Model, Names, Walk, listed};

impl Model {
    pub fn degree(&self, entity: &str) -> f64 {
        self.steps(entity).len() as f64
    }

    pub fn strength<'a>(&self, inner: impl IntoIterator<Item = &'a String>) -> f64 {
        inner.into_iter().map(|entity| 1.0 / self.degree(entity)).product()
    }

    /// By entity: its score, and its associations with their strengths.
    pub fn related(&self, query: &Value) -> BTreeMap<String, (f64, BTreeMap<Walk, f64>)> {
        let (from, mut related) = (query["from"].as_str().unwrap(), BTreeMap::<_, (f64, BTreeMap<_, _>)>::new());
        for walk in self.associations(query) {
            let (end, strength) = (walk.nodes.last().unwrap(), self.strength(walk.inner()));
            let (score, walks) = related.entry(end.clone()).or_default();
            *score += strength / (self.degree(from) * self.degree(end)).sqrt();
            walks.insert(walk, strength);
        }
        related.retain(|entity, _| {
            let is_hidden = query["indirect"] == true && self.steps(from).iter().any(|(_, next)| next == entity);
            !is_hidden && query["class"].as_str().is_none_or(|class| self.classes(entity).contains(class))
        });
        related
    }

    /// The entities that `start` reaches within `allowed`, without the pairs in `used`.
    pub fn reach(&self, query: &Value, start: &str, allowed: &Names, used: &BTreeSet<Names>) -> Names {
        let (mut reached, mut open) = (Names::from([start.to_owned()]), vec![start]);
        while let Some(entity) = open.pop() {
            for (step, next) in self.steps(entity) {
                if allowed.contains(next)
                    && !reached.contains(next)
                    && !used.contains(&Names::from([entity.to_owned(), next.clone()]))
                    && self.allows(query, step)
                {
                    reached.insert(next.clone());
                    open.push(next);
                }
            }
        }
        reached
    }

    /// The best score of a connection that has none of the entities `taken` and none of the pairs `used`.
    pub fn best_connection(&self, query: &Value, taken: &Names, used: &BTreeSet<Names>) -> Option<f64> {
        let given = listed(query, "entities");
        let connects = |allowed: &Names| self.reach(query, given.first().unwrap(), allowed, used).is_superset(&given);
        let free = self.entities.iter().filter(|entity| !taken.contains(*entity) && self.may_be_inner(query, entity));
        // Each entity in turn is kept or dropped. Dropping one that is needed ends that branch.
        let mut open = vec![(&free.cloned().collect() | &given, given.clone())];
        open.retain(|(allowed, _)| connects(allowed));
        let mut best = None;
        while let Some((allowed, kept)) = open.pop() {
            let score = self.strength(kept.difference(&given));
            if best.is_some_and(|best| score <= best) {
                continue;
            }
            let Some(next) = allowed.difference(&kept).next().map(|next| Names::from([next.clone()])) else {
                best = Some(score);
                continue;
            };
            let without = &allowed - &next;
            open.push((allowed, &kept | &next));
            open.extend(connects(&without).then_some((without, kept)));
        }
        best
    }
}
