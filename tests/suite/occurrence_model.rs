//! The filters on occurrences, time order and the rankings by a value, against the model.

use std::collections::BTreeMap;

use fastrand::Rng;
use rhodb::{Results, WriteOptions};
use serde_json::{Value, json};

use crate::associations::assert_agrees;
use crate::harness::{Site, assert_close, local};
use crate::model::random::{facts, linked, path_query};
use crate::model::rows::{Row, fit_in_time, narrow, table};
use crate::model::{Fact, Model, Walk, number, to_trig};

/// Every other graph is dense, since only a large APET is searched before all its links are read.
fn for_graphs_with_rows(seeds: std::ops::Range<u64>, test: impl Fn(&Site, &Model, &mut Rng)) {
    for seed in seeds {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let mut facts = facts(rng);
        for _ in 0..seed % 2 * 20 {
            let [from, property, to] =
                [("n", 11), ("p", 3), ("n", 11)].map(|(kind, limit)| format!("{kind}{}", rng.u8(..limit)));
            facts.insert(Fact(from, property, to, String::new()));
        }
        let (site, mut model) = (Site::with(&to_trig(&facts)), Model::new(facts));
        for link in &model.links {
            model.rows.extend((0..*rng.choice(&[0, 1, 1, 2, 5]).unwrap()).map(|_| Row::random(rng, link)));
        }
        site.db.load([table("rows", &model.rows)], &WriteOptions::new()).unwrap();
        test(&site, &model, rng);
    }
}

fn query_with_rows(rng: &mut Rng, model: &Model, op: &str) -> Value {
    let mut query = path_query(rng, model, op);
    query["max_length"] = json!(rng.usize(3..=5));
    // The rows state their links under the default source too.
    query.as_object_mut().unwrap().remove("trust");
    narrow(rng, &mut query);
    query
}

/// Each step shows its passing rows, and the first of each fit in time.
fn assert_evidence(site: &Site, model: &Model, query: &Value) {
    for result in site.ask(query.clone()).associations() {
        let (walk, mut firsts) = (Walk::of(&result.nodes, &result.steps), Vec::new());
        for (link, step) in walk.links().zip(&result.steps) {
            let passing = model.passing(query, link);
            let count = if model.rows.iter().any(|row| row.link == link) { passing.len() } else { 0 };
            assert_eq!((step.occurrence_count as usize, step.occurrences.len()), (count, count.min(3)), "{query}");
            let shown: Vec<Row> = step.occurrences.iter().map(|shown| Row::of(link, shown)).collect();
            assert!(shown.iter().all(|row| passing.contains(row)), "{query}");
            firsts.push(vec![shown.into_iter().next().unwrap_or(Row::bare(link))]);
        }
        assert!(fit_in_time(query, &firsts), "{query}: {firsts:?}");
    }
}

#[test]
fn periods_conditions_and_orders_agree_with_the_model() {
    for_graphs_with_rows(0..10, |site, model, rng| {
        let ask = |at: usize| {
            let query = query_with_rows(rng, model, ["relate", "count", "patterns", "relate"][at % 4]);
            assert_evidence(site, model, &query);
            assert_agrees(site, model, &query)
        };
        assert!((0..40).map(ask).sum::<usize>() > 0);
    });
}

#[test]
fn related_agrees_with_the_model() {
    for_graphs_with_rows(20..26, |site, model, rng| {
        for _ in 0..8 {
            let mut query = json!({"op": "related", "from": rng.choice(linked(model)), "k": 4});
            narrow(rng, &mut query);
            let (Results::Ties(found), expected) = (site.ask(query.clone()).results, model.related(&query)) else {
                panic!()
            };
            for tie in &found {
                assert_eq!(tie.count, expected[local(&tie.id)].1.len() as u128, "{query}");
            }
            let scores = expected.values().map(|(score, _)| *score).collect();
            crate::associations::assert_top(found.iter().map(|tie| tie.score), scores, &query);
        }
    });
}

#[test]
fn the_rankings_by_a_value_agree_with_the_model() {
    let rankings = [
        json!({"ranking": "shortest", "by": "amount"}),
        json!({"ranking": "likeliest", "by": "amount", "scale": 10}),
        json!({"ranking": "widest", "by": "amount"}),
        json!({"ranking": "shortest"}),
        json!({"ranking": "widest"}),
    ];
    for_graphs_with_rows(40..50, |site, model, rng| {
        for at in 0..30 {
            let mut query = query_with_rows(rng, model, if at % 6 == 5 { "patterns" } else { "relate" });
            query["max_length"] = json!(if model.links.len() < 45 { rng.usize(4..=18) } else { rng.usize(4..=6) });
            query.as_object_mut().unwrap().extend(rankings[at % 5].as_object().unwrap().clone());
            assert_best_by_value(site, model, &query);
            assert_evidence(site, model, &query);
        }
    });
}

fn assert_best_by_value(site: &Site, model: &Model, query: &Value) {
    println!("{query}");
    let (answer, all) = (site.ask(query.clone()), model.associations(query));
    // This sorts best first, and among equal scores the shorter.
    let sign = if query["ranking"] == "shortest" { 1.0 } else { -1.0 };
    let key = |score: f64, length: usize| (sign * format!("{score:.11e}").parse::<f64>().unwrap(), length);
    let mut best = BTreeMap::new();
    for walk in &all {
        let own = key(model.score_by_value(walk, query).unwrap(), walk.steps.len());
        let known = best.entry((&walk.steps, (query["op"] != "patterns").then_some(walk))).or_insert(own);
        *known = if own < *known { own } else { *known };
    }
    let mut expected = Vec::from_iter(best.into_values());
    expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
    expected.truncate(number(query, "k", 10.0) as usize);
    let found: Vec<_> = answer.associations().iter().map(|result| key(result.score, result.steps.len())).collect();
    assert_eq!((answer.exact, found), (true, expected));
    for result in answer.associations() {
        let walk = Walk::of(&result.nodes, &result.steps);
        assert!(all.contains(&walk), "{walk:?} is not allowed");
        assert_close(result.score, model.score_by_value(&walk, query).unwrap());
    }
}
