//! `important` and `search`.

use std::collections::BTreeMap;

use rhodb::{Answer, Cutoff, Query, Reason};
use serde_json::{Value, json};

use crate::harness::{Site, assert_has, local, ring};
use crate::model::random::{WORDS, for_graphs, linked, some, used_classes};
use crate::model::{Model, Step, listed, number, to_trig};

type Scores = BTreeMap<String, f64>;

/// What `values` pass on in one step.
fn pass_on(model: &Model, query: &Value, values: &Scores) -> Scores {
    let weight = |step: &Step| {
        number(&query["edge_weights"], &format!("{}{}", if step.inverse { "^" } else { "" }, step.property), 1.0)
    };
    let mut next = Scores::new();
    for (entity, value) in values {
        let steps = model.steps(entity);
        let alike = |step: &Step| steps.iter().filter(|(other, _)| other == step).count() as f64;
        let total: f64 = steps.iter().map(|(step, _)| weight(step) / alike(step)).sum();
        steps.iter().for_each(|(step, to)| {
            *next.entry(to.clone()).or_default() += value * weight(step) / total.max(1.0) / alike(step)
        });
    }
    next
}

fn importance(model: &Model, query: &Value) -> Scores {
    let towards =
        Some(listed(query, "towards")).filter(|names| !names.is_empty()).unwrap_or_else(|| model.entities.clone());
    let restart = |entity: &String| {
        0.15 * f64::from(towards.contains(entity)) * model.entities.len() as f64 / towards.len() as f64
    };
    (0..100).fold(Scores::new(), |scores, _| {
        let passed = pass_on(model, query, &scores);
        model
            .entities
            .iter()
            .map(|entity| (entity.clone(), restart(entity) + 0.85 * passed.get(entity).unwrap_or(&0.0)))
            .collect()
    })
}

fn activation(model: &Model, query: &Value) -> Scores {
    let (importance, terms) = (importance(model, query), query["terms"].as_array().unwrap());
    let has = |entity: &str, property: Option<&str>, word: &str| {
        model.facts.iter().any(|fact| {
            fact.0 == entity
                && property.is_none_or(|p| p == fact.1)
                && fact.2.to_lowercase().replace('è', "e").contains(word)
        })
    };
    let hits = |entity: &str, term: &Value| {
        let (word, property) =
            (term["text"].as_str().unwrap().to_lowercase().replace('è', "e"), term["property"].as_str());
        let links =
            model.steps(entity).iter().filter(|(step, _)| !step.inverse && Some(step.property.as_str()) == property);
        has(entity, property, &word) || links.into_iter().any(|(_, other)| has(other, Some("rdfs:label"), &word))
    };
    let (blend, greatest) = (number(query, "blend", 0.5), importance.values().copied().fold(0.0, f64::max));
    let start = |(entity, importance): (&String, &f64)| {
        let relevance = terms.iter().filter(|term| hits(entity, term)).count() as f64 / terms.len() as f64;
        (relevance > 0.0).then(|| (entity.clone(), blend * importance / greatest + (1.0 - blend) * relevance))
    };
    let mut wave: Scores = importance.iter().filter_map(start).collect();
    let mut total = wave.clone();
    for _ in 0..number(query, "distance", 2.0) as usize {
        wave.retain(|_, value| *value >= number(query, "threshold", 0.001));
        wave = pass_on(model, query, &wave)
            .into_iter()
            .map(|(entity, value)| (entity, value * (1.0 - number(query, "decay", 0.3))))
            .collect();
        wave.iter().for_each(|(entity, value)| *total.entry(entity.clone()).or_default() += value);
    }
    total
}

fn scores(answer: &Answer) -> Scores {
    assert!(answer.exact && answer.hits().is_sorted_by(|a, b| a.score >= b.score));
    answer.hits().iter().map(|hit| (local(&hit.id).to_owned(), hit.score)).collect()
}

fn assert_near(found: &Scores, expected: &Scores, query: &Value) {
    for entity in found.keys().chain(expected.keys()) {
        let [found, expected] = [found, expected].map(|scores| scores.get(entity).copied().unwrap_or(0.0));
        assert!(
            (found - expected).abs() <= 1e-3 * expected.max(0.01),
            "{entity}: {found}, expected {expected}, in {query}"
        );
    }
}

#[test]
fn importance_and_search_agree_with_the_model() {
    for_graphs(500..506, |site, model, rng| {
        for round in 0..12 {
            let mut query = json!({"op": if round % 3 == 0 { "important" } else { "search" }, "k": 100});
            let property = some(rng, &model.properties(), 1).remove(0);
            match round % 4 {
                1 => query["edge_weights"] = json!({&property: 0.2, format!("^{property}"): 3}),
                2 => query["class"] = json!(some(rng, &used_classes(model), 1)[0]),
                3 => query["towards"] = json!(some(rng, &linked(model), 2)),
                _ => {}
            }
            let mut expected = importance(model, &query);
            if query["op"] == "search" {
                let under = rng.choice([None, Some("note"), Some(property.as_str())]).unwrap();
                query["terms"] = json!([{"text": rng.choice(WORDS).unwrap().to_uppercase()}, {"text": rng.choice(WORDS), "property": under}]);
                (query["distance"], query["blend"], query["decay"]) =
                    (json!(rng.usize(..4)), json!(rng.choice([0.0, 0.5])), json!(rng.choice([0.3, 0.8])));
                expected = activation(model, &query);
            }
            expected
                .retain(|entity, _| query["class"].as_str().is_none_or(|class| model.classes(entity).contains(class)));
            assert_near(&scores(&site.ask(query.clone())), &expected, &query);
        }
    });
}

#[test]
fn search_after_changes_equals_search_on_a_fresh_database() {
    for_graphs(600..604, |site, model, rng| {
        let (mut facts, more) = (model.facts.clone(), crate::model::random::facts(rng));
        let query = |word: &str| json!({"op": "search", "terms": [{"text": word}], "k": 100});
        site.ask(query("amber"));
        site.load(&to_trig(&more));
        facts.extend(more);
        let gone: Vec<_> = facts.iter().step_by(3).cloned().collect();
        site.remove(&to_trig(&gone));
        facts.retain(|fact| !gone.contains(fact));
        // The word index has followed, and the importance is gone with the state that it was for.
        assert!(
            site.path("db/generation-3/words").is_dir()
                && !site.db.snapshot().unwrap().is_ready_for(&Query::search("x"))
        );
        let fresh = Site::with(&to_trig(&facts));
        WORDS.into_iter().for_each(|word| {
            assert_near(&scores(&site.ask(query(word))), &scores(&fresh.ask(query(word))), &query(word))
        });
        site.assert_sound();
    });
}

#[test]
fn each_result_says_why_it_is_there() {
    let site = Site::town();
    let why = |query: Value, label: &str| match site
        .ask(query)
        .hits()
        .iter()
        .find(|hit| hit.label == label)
        .unwrap()
        .reason
        .clone()
    {
        Some(Reason::Matched { property, text, .. }) => format!("{}: {text}", property.label),
        Some(Reason::Activated { by, step, .. }) => format!("{} {}", by.label, step.label),
        other => panic!("{other:?}"),
    };
    let spatial = json!({"op": "search", "terms": [{"text": "spatial"}]});
    assert_eq!(why(spatial.clone(), "Kestrel Maps"), "comment: Draws spatial data for ports and ferries.");
    assert_eq!(why(spatial, "Ravi Menon"), "Spatial Statistics taught by");
    let by_author =
        json!({"op": "search", "terms": [{"text": "ines carvalho", "property": "author"}], "class": "Publication"});
    assert_eq!(why(by_author, "Spatial joins over tide tables"), "author: Inês Carvalho");
}

#[test]
fn words_must_share_a_text_and_scripts_need_no_spaces() {
    let site = Site::with(
        ":one :t 'red wine' . :two :t 'red' , 'wine' . :jp :t '東京都の大学' . :other :t '京東' . :th :t 'ภาษาไทยง่าย' . :part :t 'reddish' .",
    );
    let found = |text: &str| {
        scores(&site.ask(json!({"op": "search", "terms": [{"text": text}]}))).into_keys().collect::<Vec<_>>()
    };
    assert_eq!(["Wine, RED!", "東京", "大学", "ไทย"].map(found), [["one"], ["jp"], ["jp"], ["th"]]);
    assert_eq!(found("red"), ["one", "two"]);
}

#[test]
fn a_common_word_starts_from_the_most_important_matches() {
    let site = Site::with(&format!("{} :n7 :star :n1 , :n2 , :n3 , :n4 , :n5 .", ring(0, 50)));
    let answer = site.ask(json!({"op": "search", "terms": [{"text": "node"}], "max_matches": 1, "distance": 0}));
    assert_eq!(
        (answer.cutoff, answer.hits().len(), answer.hits()[0].label.as_str()),
        (Some(Cutoff::Matches), 1, "node 7")
    );
}

/// With the smallest cache, the transition matrix and the postings spill to disk.
#[test]
fn little_memory_gives_the_same_indexes() {
    let [ample, tight] = [1 << 30, 1 << 20].map(|bytes| {
        let mut site = Site::with(&ring(0, 12_000));
        site.db = site.db.with_cache(bytes);
        scores(&site.ask(json!({"op": "search", "terms": [{"text": "11999"}, {"text": "42"}], "k": 50})))
    });
    assert!(ample.len() > 10);
    assert_near(&tight, &ample, &Value::Null);
}

#[test]
fn bad_searches_get_clear_errors() {
    let site = Site::town();
    for (query, part) in [
        (json!({"op": "search"}), "at least one term"),
        (json!({"op": "search", "terms": [{"text": " ?! "}]}), "no letter or digit"),
        (
            json!({"op": "search", "terms": [{"text": "x", "property": "autor"}]}),
            "no property goes by the name \"autor\"",
        ),
        (json!({"op": "important", "class": "Unicorn"}), "no class goes by"),
        (json!({"op": "important", "edge_weights": {"^author": -1}}), "edge weight of ^author"),
    ] {
        assert_has(&site.try_ask(query).unwrap_err().to_string(), &[part]);
    }
}

#[test]
fn after_a_change_find_needs_no_index_and_importance_is_that_of_a_fresh_load() {
    let importance = |site: &Site| -> BTreeMap<String, f64> {
        site.ask(json!({"op": "important", "k": 10_000})).hits().iter().map(|hit| (hit.id.clone(), hit.score)).collect()
    };
    let site = Site::with(&format!("{} :passing :next :n1 .", ring(0, 1500)));
    site.db.snapshot().unwrap().build_search_indexes().unwrap();
    site.remove(":passing :next :n1 .");
    // The first change is passed on locally, and the second is so large that the rounds take over.
    for (more, name) in [(":newcomer :far :n7 , :n8 .".to_owned(), "newcomer"), (ring(1000, 5000), "node 5999")] {
        site.load(&more);
        let snapshot = site.db.snapshot().unwrap();
        assert!(snapshot.is_ready_for(&Query::find(name)) && !snapshot.is_ready_for(&Query::search(name)));
        assert_eq!(site.ask(json!({"op": "find", "name": name})).hits()[0].label, name);
        assert!(site.ask(json!({"op": "find", "name": "passing"})).hits().is_empty());

        let (fresh, mut export) = (Site::new(), Vec::new());
        snapshot.export(rhodb::Format::NQuads, &mut export).unwrap();
        fresh.load(str::from_utf8(&export).unwrap());
        let (found, expected) = (importance(&site), importance(&fresh));
        assert!(found.keys().eq(expected.keys()));
        assert!(found.values().zip(expected.values()).all(|(found, expected)| (found / expected - 1.0).abs() < 1e-3));
    }
}
