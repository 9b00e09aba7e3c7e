//! Seeded graphs and queries, small enough to enumerate and awkward on purpose.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use super::{Fact, Model, Names, to_trig};
use crate::harness::Site;

pub const CRITERIA: [&str; 6] = ["context", "subsumption", "shortness", "trust", "popularity", "rarity"];
pub const WORDS: [&str; 6] = ["amber", "Birch", "crème", "delta", "Ember", "fjord"];

/// A core with parallel links and loops, trees and chains on it, several types and sources, and cyclic hierarchies.
pub fn facts(rng: &mut Rng) -> BTreeSet<Fact> {
    let (core, all, mut facts) = (rng.usize(5..11), 18, BTreeSet::new());
    let mut state = |rng: &mut Rng, s: String, p: &str, o: String| {
        facts.insert(Fact(s, p.to_owned(), o, ["", "", "", "g1", "g2"][rng.usize(..5)].to_owned()));
    };
    let pick = |rng: &mut Rng, kind: &str, limit: usize| format!("{kind}{}", rng.usize(..limit));
    for _ in 0..rng.usize(..7) {
        for (kind, relation) in [("C", "rdfs:subClassOf"), ("p", "rdfs:subPropertyOf")] {
            let (child, parent) = (pick(rng, kind, 6), pick(rng, kind, 4));
            state(rng, child, relation, parent);
        }
        let (property, side) = (pick(rng, "p", 6), ["rdfs:domain", "rdfs:range"][rng.usize(..2)]);
        let class = if rng.u8(..8) == 0 { "owl:Thing".to_owned() } else { pick(rng, "C", 6) };
        state(rng, property, side, class);
    }
    let mut pairs: Vec<_> = (0..2 * core + 2).map(|_| [rng.usize(..core), rng.usize(..core)]).collect();
    for node in core..all {
        let parent = rng.usize(node.saturating_sub(6)..node);
        pairs.extend((0..rng.usize(1..=2)).map(|_| [node, if rng.u8(..5) == 0 { rng.usize(..node) } else { parent }]));
    }
    for mut pair in pairs {
        rng.shuffle(&mut pair);
        let property = format!("p{}", rng.usize(..6).min(rng.usize(..6)));
        state(rng, format!("n{}", pair[0]), &property, format!("n{}", pair[1]));
    }
    for node in 0..all {
        for _ in 0..rng.usize(..3) {
            let class = pick(rng, "C", 6);
            state(rng, format!("n{node}"), "a", class);
        }
        for _ in 0..rng.usize(..3) {
            let (text, property) = (
                format!("\"{} {}\"", WORDS[rng.usize(..6)], WORDS[rng.usize(..6)]),
                ["rdfs:label", "note"][rng.usize(..2)],
            );
            state(rng, format!("n{node}"), property, text);
        }
    }
    facts
}

/// Runs `test` on a database and its model for each seed.
pub fn for_graphs(seeds: std::ops::Range<u64>, test: impl Fn(&Site, &Model, &mut Rng)) {
    for seed in seeds {
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let model = Model::new(facts(&mut rng));
        test(&Site::with(&to_trig(&model.facts)), &model, &mut rng);
    }
}

/// One to `most` of `names`.
pub fn some(rng: &mut Rng, names: &Names, most: usize) -> Vec<String> {
    let count = rng.usize(1..=most);
    rng.choose_multiple(names.iter().cloned(), count)
}

pub fn linked(model: &Model) -> Names {
    model.entities.iter().filter(|entity| !model.steps(entity).is_empty()).cloned().collect()
}

pub fn used_classes(model: &Model) -> Names {
    model.entities.iter().flat_map(|entity| model.classes(entity)).filter(|class| class != "untyped").collect()
}

/// Two different entities, with SemRank's options.
pub fn pair_query(rng: &mut Rng, model: &Model, op: &str) -> Value {
    let mut ends = rng.choose_multiple(linked(model), 2);
    rng.shuffle(&mut ends);
    let mut query = json!({"op": op, "from": ends[0], "to": ends[1], "k": rng.choice([1, 4, 30]), "mode": rng.choice([0.0, 0.2, 0.5, 1.0])});
    if rng.bool() {
        query["keywords"] = json!(some(rng, &model.properties(), 2));
    }
    query
}

/// A query with each filter and ranking now and then.
pub fn path_query(rng: &mut Rng, model: &Model, op: &str) -> Value {
    let mut query = pair_query(rng, model, op);
    let others: Names =
        linked(model).into_iter().filter(|entity| query["from"] != *entity && query["to"] != *entity).collect();
    let (properties, classes) = (model.properties(), used_classes(model));
    query["max_length"] = json!(rng.usize(3..=7));
    let shapes = ["forward", "backward", "join", "zigzag"].map(String::from).into();
    let options = [
        ("min_length", json!(rng.usize(2..=3))),
        ("shapes", json!(some(rng, &shapes, 3))),
        (["via", "via", "avoid"][rng.usize(..3)], json!(some(rng, &others, 3))),
        ("only_properties", json!(some(rng, &properties, 5))),
        ("exclude_properties", json!(some(rng, &properties, 1))),
        ("only_classes", json!(some(rng, &classes, 5))),
        ("exclude_classes", json!(some(rng, &classes, 1))),
        ("max_degree", json!(rng.usize(3..9))),
    ];
    for (field, value) in options {
        if rng.u8(..if field == "via" { 3 } else { 8 }) == 0 {
            query[field] = value;
        }
    }
    for end in ["from", "to"] {
        if rng.u8(..8) == 0 {
            query[end] = json!([query[end].clone(), json!(some(rng, &linked(model), 1)[0])]);
        }
    }
    query["ranking"] = json!(rng.choice(["semrank", "semrank", "strength", "weighted"]));
    let weigh = |rng: &mut Rng, names: Names, weights: &[f64]| {
        Value::from_iter(some(rng, &names, 4).into_iter().map(|name| (name, *rng.choice(weights).unwrap())))
    };
    if query["ranking"] == "weighted" {
        let sources = model.facts.iter().map(|fact| if fact.3.is_empty() { "default".into() } else { fact.3.clone() });
        query["trust"] = weigh(rng, sources.collect(), &[0.0, 0.3, 0.8]);
        query["context"] = weigh(rng, &properties | &classes, &[0.25, 1.0]);
        if rng.u8(..4) > 0 {
            query["weights"] = weigh(rng, CRITERIA.map(String::from).into(), &[1.0, 0.4, -0.7]);
        }
    }
    query
}
