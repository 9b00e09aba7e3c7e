//! The three rankings.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{Model, Names, Step, Walk, listed, number};

/// Only saves time.
#[derive(Default)]
pub struct Memo {
    counts: BTreeMap<String, f64>,
    sides: BTreeMap<(String, bool), Names>,
    thetas: BTreeMap<[String; 3], f64>,
}

fn mean(values: impl IntoIterator<Item = f64>, over: usize) -> f64 {
    values.into_iter().sum::<f64>() / over.max(1) as f64
}

fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

impl Model {
    fn count(&self, property: &str) -> f64 {
        let count = || self.links.iter().filter(|link| link[1] == property).count() as f64;
        *self.memo.borrow_mut().counts.entry(property.to_owned()).or_insert_with(count)
    }

    pub fn properties(&self) -> Names {
        self.links.iter().map(|link| link[1].clone()).collect()
    }

    /// The range, or else the domain.
    fn side(&self, property: &str, range: bool) -> Names {
        let key = (property.to_owned(), range);
        if let Some(known) = self.memo.borrow().sides.get(&key) {
            return known.clone();
        }
        let declared = |property: &str| self.stated(property, if range { "rdfs:range" } else { "rdfs:domain" });
        let ends = self.links.iter().filter(|link| link[1] == property).map(|link| &link[if range { 2 } else { 0 }]);
        let seen: Vec<String> = ends.flat_map(|end| self.types(end)).collect();
        let is_usual =
            |class: &&String| 10.0 * seen.iter().filter(|other| other == class).count() as f64 >= self.count(property);
        let choices = [
            declared(property),
            self.up(property).iter().flat_map(|ancestor| declared(ancestor)).collect(),
            BTreeSet::from_iter(seen.iter().cloned()).iter().filter(is_usual).cloned().collect(),
        ];
        let side = choices.into_iter().find(|side| !side.is_empty()).unwrap_or_default();
        self.memo.borrow_mut().sides.insert(key, side.clone());
        side
    }

    fn theta(&self, link @ [subject, property, object]: [&str; 3]) -> f64 {
        let key = link.map(str::to_owned);
        if let Some(&known) = self.memo.borrow().thetas.get(&key) {
            return known;
        }
        let fits = |other: &String| {
            !self.side(other, false).is_disjoint(&self.classes(subject))
                && !self.side(other, true).is_disjoint(&self.classes(object))
        };
        let valid = self.properties().into_iter().filter(|other| other == property || fits(other));
        let rivals: Names = valid.flat_map(|valid| self.up(&valid)).filter(|rival| self.count(rival) > 0.0).collect();
        let total: f64 = rivals.iter().map(|rival| self.count(rival)).sum();
        let theta = if rivals.len() == 1 { 0.0 } else { (total / self.count(property)).log(rivals.len() as f64) };
        self.memo.borrow_mut().thetas.insert(key, theta);
        theta
    }

    pub fn refracts(&self, first: &Step, second: &Step) -> bool {
        let (arrival, leaving) =
            (self.side(&first.property, !first.inverse), self.side(&second.property, second.inverse));
        let apart = |a: &String| leaving.iter().all(|b| !self.up(a).contains(b) && !self.up(b).contains(a));
        !arrival.is_empty() && !leaving.is_empty() && arrival.iter().all(apart)
    }

    /// The fewest steps from `property` up to `ancestor`, of which those within a cycle are free.
    fn height(&self, property: &str, ancestor: &str, seen: &Names) -> f64 {
        let seen: Names = seen.iter().cloned().chain([property.to_owned()]).collect();
        let parents = self.stated(property, "rdfs:subPropertyOf").into_iter().filter(|parent| !seen.contains(parent));
        let through =
            |parent: String| f64::from(!self.up(&parent).contains(property)) + self.height(&parent, ancestor, &seen);
        if property == ancestor { 0.0 } else { parents.map(through).fold(f64::INFINITY, f64::min) }
    }

    pub fn semrank(&self, walk: &Walk, query: &Value) -> f64 {
        let (mode, steps) = (number(query, "mode", 0.5), &walk.steps);
        let rarest = greatest(steps.iter().map(|step| (self.links.len() as f64 / self.count(&step.property)).log2()));
        let mut thetas: Vec<f64> = walk.links().map(|link| self.theta(link)).collect();
        thetas.sort_by(f64::total_cmp);
        let information = (rarest + thetas[0] + mean(thetas[1..].iter().copied(), steps.len() - 1)).max(0.001);
        let refractions = steps.windows(2).filter(|pair| self.refracts(&pair[0], &pair[1])).count() as f64;
        let closeness = |property: &str, keyword: &str| {
            let distance =
                |top: &String| self.height(property, top, &Names::new()) + self.height(keyword, top, &Names::new());
            greatest(self.up(property).iter().map(|top| 0.5f64.powf(distance(top))))
        };
        let keywords = listed(query, "keywords");
        let matched: f64 =
            steps.iter().map(|step| greatest(keywords.iter().map(|word| closeness(&step.property, word)))).sum();
        ((1.0 - mode) / information + mode * information) * (1.0 + mode * refractions) * (1.0 + matched)
    }

    fn criterion(&self, name: &str, walk: &Walk, query: &Value) -> f64 {
        let (inner, parts) = (walk.inner(), 2 * walk.steps.len() - 1);
        let properties = || walk.steps.iter().map(|step| step.property.as_str());
        let depth = |term: &str| self.up(term).len() as f64;
        let of_types = |entity: &String, value: &dyn Fn(&str) -> f64| {
            greatest(self.stated(entity, "a").iter().map(|class| value(class)))
        };
        let with_type = |has: &dyn Fn(Names) -> bool| {
            self.entities.iter().filter(|entity| has(self.stated(entity, "a"))).count() as f64
        };
        let log_degree = |entity: &String| (1.0 + self.steps(entity).len() as f64).ln();
        match name {
            "shortness" => 1.0 / walk.steps.len() as f64,
            "context" => {
                let ups = inner
                    .iter()
                    .map(|entity| self.classes(entity))
                    .chain(properties().map(|property| self.up(property)));
                let relevance: Vec<f64> =
                    ups.map(|up| greatest(up.iter().map(|term| number(&query["context"], term, 0.0)))).collect();
                mean(relevance.iter().copied(), parts)
                    * mean(relevance.iter().map(|&value| f64::from(value > 0.0)), parts)
            }
            "subsumption" => {
                let deepest_type = greatest(self.entities.iter().map(|entity| of_types(entity, &depth))).max(1.0);
                let deepest_property = greatest(self.properties().iter().map(|property| depth(property)));
                let entities = inner.iter().map(|entity| of_types(entity, &depth) / deepest_type);
                mean(entities.chain(properties().map(|property| depth(property) / deepest_property)), parts)
            }
            "rarity" => {
                let rarity = |class: &str| {
                    1.0 - with_type(&|types| types.contains(class)) / with_type(&|types| !types.is_empty())
                };
                let steps = properties().map(|property| 1.0 - self.count(property) / self.links.len() as f64);
                mean(inner.iter().map(|entity| of_types(entity, &rarity)).chain(steps), parts)
            }
            "popularity" => {
                mean(inner.iter().map(log_degree), inner.len()) / greatest(self.entities.iter().map(log_degree))
            }
            _ => {
                let trust =
                    |link: [&str; 3]| {
                        let sources = self
                            .facts
                            .iter()
                            .filter(|fact| [&fact.0, &fact.1, &fact.2] == link)
                            .map(|fact| fact.3.as_str());
                        greatest(sources.map(|source| {
                            number(&query["trust"], if source.is_empty() { "default" } else { source }, 1.0)
                        }))
                    };
                walk.links().map(trust).fold(1.0, f64::min)
            }
        }
    }

    pub fn score(&self, walk: &Walk, query: &Value) -> f64 {
        match query["ranking"].as_str() {
            Some("strength") => walk.inner().iter().map(|entity| 1.0 / self.steps(entity).len() as f64).product(),
            Some("weighted") => {
                let (mut sum, mut total) = (0.0, 0.0);
                for name in super::random::CRITERIA {
                    let (weight, value) = (
                        number(&query["weights"], name, query["weights"].is_null().into()),
                        self.criterion(name, walk, query),
                    );
                    sum += weight.abs() * if weight < 0.0 { 1.0 - value } else { value };
                    total += weight.abs();
                }
                sum / total
            }
            _ => self.semrank(walk, query),
        }
    }
}
