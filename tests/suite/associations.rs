//! `relate`, `count` and `patterns` against the model, and their limits.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use rhodb::{Cancel, Cutoff, Query};
use serde_json::{Value, json};

use crate::harness::{Site, assert_close, assert_has};
use crate::model::random::{facts, for_graphs, pair_query, path_query};
use crate::model::{Fact, Model, Walk, number, to_trig};

pub fn assert_top(found: impl IntoIterator<Item = f64>, mut all: Vec<f64>, query: &Value) {
    all.sort_by(|a, b| b.total_cmp(a));
    all.truncate(number(query, "k", 10.0) as usize);
    let found: Vec<f64> = found.into_iter().collect();
    assert_eq!(found.len(), all.len(), "{query}");
    found.into_iter().zip(all).for_each(|(found, expected)| assert_close(found, expected));
}

/// Returns the number of associations that the query has.
pub fn assert_agrees(site: &Site, model: &Model, query: &Value) -> usize {
    println!("{query}");
    let (answer, all) = (site.ask(query.clone()), model.associations(query));
    assert!(answer.exact);
    if query["op"] == "count" {
        assert_eq!(answer.count, Some(all.len() as u128));
        return all.len();
    }
    let mut groups: BTreeMap<_, (f64, u128)> = BTreeMap::new();
    for walk in &all {
        let group = groups.entry((walk.steps.clone(), (query["op"] != "patterns").then_some(walk))).or_default();
        *group = (group.0.max(model.score(walk, query)), group.1 + 1);
    }
    let results = answer.associations();
    assert_top(results.iter().map(|result| result.score), groups.values().map(|group| group.0).collect(), query);
    for result in results {
        let walk = Walk::of(&result.nodes, &result.steps);
        assert!(all.contains(&walk), "{walk:?} is not allowed");
        assert_close(result.score, model.score(&walk, query));
        assert_eq!(json!(result.shape), walk.shape());
        let refractions = walk.steps.windows(2).map(|pair| model.refracts(&pair[0], &pair[1]));
        assert!(result.steps[1..].iter().map(|step| step.refracts).eq(refractions));
        let group =
            groups.remove(&(walk.steps.clone(), all.iter().find(|known| query["op"] != "patterns" && **known == walk)));
        assert_eq!(result.count.unwrap_or(1), group.expect("a result came twice").1);
    }
    // Among equal scores the shorter comes first, also at the cut.
    let mut lengths = results.iter().map(|result| (result.score, result.steps.len())).collect::<Vec<_>>();
    let tied = |score: &f64| results.last().is_some_and(|last| *score == last.score && query["ranking"] == "strength");
    let tied = groups.iter().filter(|(_, group)| tied(&group.0)).min_by_key(|(key, _)| key.0.len());
    lengths.extend(tied.map(|(key, group)| (group.0, key.0.len())));
    assert!(lengths.windows(2).all(|pair| pair[0].0 > pair[1].0 || pair[0].0 == pair[1].0 && pair[0].1 <= pair[1].1));
    all.len()
}

pub fn assert_random_queries(site: &Site, model: &Model, rng: &mut Rng, queries: usize) -> usize {
    let ask = |at: usize| {
        assert_agrees(site, model, &path_query(rng, model, ["relate", "count", "patterns", "relate"][at % 4]))
    };
    (0..queries).map(ask).sum()
}

#[test]
fn every_option_agrees_with_the_model() {
    for_graphs(0..30, |site, model, rng| assert!(assert_random_queries(site, model, rng, 40) > 0));
}

#[test]
fn long_associations_agree_with_the_model() {
    for_graphs(100..104, |site, model, rng| {
        for op in ["relate", "count", "patterns"] {
            let mut query = pair_query(rng, model, op);
            query["max_length"] = json!(12);
            assert_agrees(site, model, &query);
        }
    });
}

#[test]
fn two_phase_gives_real_associations_and_is_exact_where_nothing_is_dropped() {
    for_graphs(200..208, |site, model, rng| {
        let mut query = pair_query(rng, model, "relate");
        query["two_phase"] = json!(true);
        let all = model.associations(&query);
        for k in [2, 10_000] {
            query["k"] = json!(k);
            let answer = site.ask(query.clone());
            assert_eq!((answer.exact, answer.cutoff), (false, Some(Cutoff::TwoPhase)));
            let walks: BTreeSet<_> =
                answer.associations().iter().map(|result| Walk::of(&result.nodes, &result.steps)).collect();
            assert!(
                walks.len() == answer.associations().len()
                    && walks.len() <= k
                    && walks.iter().all(|walk| all.contains(walk))
            );
        }
        let scores = site.ask(query.clone()).associations().iter().map(|result| result.score).collect::<Vec<_>>();
        assert_top(scores, all.iter().map(|walk| model.score(walk, &query)).collect(), &query);
    });
}

#[test]
fn two_phase_misses_what_only_refraction_makes_best() {
    let site = Site::with(
        ":x :rare :a . :a :rare :y . :x :in :b . :b :out :y . :c :in :d . :c :out :d . :e :in :d . :e :out :d .
         :in rdfs:range :A . :out rdfs:domain :B . :rare rdfs:domain :R ; rdfs:range :R .",
    );
    let middle = |two_phase: bool| {
        let answer =
            site.ask(json!({"op": "relate", "from": "x", "to": "y", "mode": 1, "k": 1, "two_phase": two_phase}));
        answer.associations()[0].nodes[1].label.clone()
    };
    assert_eq!((middle(false), middle(true)), ("b".into(), "a".into()));
}

fn clique(size: usize) -> Site {
    let link = |(a, b): (usize, usize)| format!(":n{a} :p{} :n{b} .", (a * b + a) % 5);
    Site::with(&(0..size).flat_map(|a| (0..a).map(move |b| (a, b))).map(link).collect::<String>())
}

#[test]
fn counts_of_a_clique_are_falling_factorials() {
    let answer =
        clique(40).ask(json!({"op": "count", "from": "n0", "to": "n1", "max_length": 6, "timeout_ms": 600_000}));
    assert_eq!(answer.count, Some(1 + 38 + 38 * 37 + 38 * 37 * 36 + 38 * 37 * 36 * 35 + 38 * 37 * 36 * 35 * 34));
}

#[test]
fn parallel_links_count_beyond_64_bits() {
    let links = (0..12).flat_map(|at| (0..50).map(move |p| format!(":n{at} :p{p} :n{} .", at + 1)));
    let answer =
        Site::with(&links.collect::<String>()).ask(json!({"op": "count", "from": "n0", "to": "n12", "max_length": 12}));
    assert_eq!((answer.exact, answer.count), (true, Some(50u128.pow(12))));
}

#[test]
fn ties_among_trillions_of_paths_end_at_once() {
    let site = clique(60);
    let answer = site.ask(
        json!({"op": "explain", "from": "n0", "to": "n1", "ranking": "strength", "min_length": 10, "max_length": 10}),
    );
    let explanation = answer.explanation.as_ref().unwrap();
    assert!(answer.exact && explanation.walks > 1e15 && explanation.visited_prefixes < 100, "{explanation:?}");
}

#[test]
fn patterns_do_not_list_their_associations() {
    let links = (0..40).flat_map(|a| (0..40).filter(move |&b| a != b).map(move |b| format!(":n{a} :p :n{b} .")));
    let query = json!({"op": "patterns", "from": "n0", "to": "n1", "max_length": 6, "shapes": ["forward"], "timeout_ms": 600_000});
    let answer = Site::with(&links.collect::<String>()).ask(query);
    let mut counts: Vec<_> = answer.associations().iter().map(|pattern| pattern.count.unwrap()).collect();
    counts.sort_unstable();
    assert_eq!(counts, [1, 38, 38 * 37, 38 * 37 * 36, 38 * 37 * 36 * 35, 38 * 37 * 36 * 35 * 34]);
}

#[test]
fn ends_beside_a_cut_vertex_do_not_search_what_lies_beyond_it() {
    let site = clique(14);
    site.load(":a :p0 :b , :n0 . :b :p0 :n0 .");
    for option in [json!({"min_length": 3}), json!({"via": "n5"})] {
        let mut query = json!({"op": "explain", "from": "a", "to": "b", "max_length": 12});
        query.as_object_mut().unwrap().extend(option.as_object().unwrap().clone());
        let answer = site.ask(query);
        assert!(
            answer.exact && answer.associations().is_empty() && answer.explanation.unwrap().visited_prefixes < 5000
        );
    }
}

/// The search gives up dead ends only once it has run for long, and must then still find what lies beside them.
#[test]
fn associations_beside_a_cut_vertex_agree_with_the_model() {
    let mut facts = BTreeSet::new();
    let mut state = |s: &str, p: &str, o: &str| facts.insert(Fact(s.into(), p.into(), o.into(), String::new()));
    for (a, b) in (0..8).flat_map(|a| (0..a).map(move |b| (a, b))) {
        state(&format!("n{a}"), &format!("p{}", (a * b + a) % 5), &format!("n{b}"));
    }
    // The clique hangs on n0, and the long way round from x to y passes n0 too, so n0 is a gate that must not block it.
    let chain = ["x", "c1", "c2", "c3", "c4", "c5", "c6", "c7", "c8", "n0", "d1", "y"];
    chain.windows(2).for_each(|pair| _ = state(pair[0], "p0", pair[1]));
    [("x", "y"), ("x", "n0"), ("y", "n0")].iter().for_each(|(s, o)| _ = state(s, "p1", o));
    let model = Model::new(facts);
    let site = Site::with(&to_trig(&model.facts));
    for (min_length, associations) in [(1, 5), (3, 3), (11, 1)] {
        for mode in [0, 1] {
            let query = json!({"op": "explain", "from": "x", "to": "y", "min_length": min_length, "max_length": 12, "mode": mode});
            assert_eq!(assert_agrees(&site, &model, &query), associations);
            assert!(
                site.ask(query).explanation.unwrap().visited_prefixes >= 4096,
                "the search ended before it needed gates"
            );
        }
    }
}

#[test]
fn limits_give_the_best_so_far() {
    let site = clique(150);
    let query =
        |limit: &str, value: u64| json!({"op": "relate", "from": "n0", "to": "n1", "max_length": 12, limit: value});
    let starved = site.ask(query("memory_mb", 1));
    assert_eq!((starved.exact, starved.cutoff, starved.associations().len()), (false, Some(Cutoff::Memory), 10));
    assert_eq!(site.ask(query("timeout_ms", 0)).cutoff, Some(Cutoff::Time));

    let cancel = Cancel::new();
    cancel.cancel();
    let cancelled = site.db.snapshot().unwrap().query_cancellable(&Query::relate("n0", "n1"), &cancel).unwrap();
    assert_eq!(cancelled.cutoff, Some(Cutoff::Cancelled));
}

#[test]
fn scope_keeps_to_the_properties_of_some_schemas() {
    let site = Site::town();
    let properties = |scope: Value| {
        let answer = site.ask(json!({"op": "relate", "from": "nadia", "to": "tomas", "k": 1000, "scope": scope}));
        let steps = answer.associations().iter().flat_map(|result| &result.steps);
        steps.map(|step| step.property.split(['/', '#']).nth(4).unwrap().to_owned()).collect::<BTreeSet<_>>()
    };
    assert_eq!(properties(json!("co")), ["company".to_owned()].into());
    assert_eq!(
        properties(json!(["air:", "https://example.org/schema/bank#"])),
        ["bank", "flight"].map(String::from).into()
    );
}

#[test]
fn contradictions_are_named() {
    let site = Site::town();
    for (options, parts) in [
        (json!({"via": "joel", "avoid": "Joel Achterberg"}), &["Joel Achterberg", "via", "avoid"][..]),
        (json!({"via": "nadia"}), &["Nadia Okafor", "via", "from"]),
        (json!({"to": "Nadia Okafor"}), &["same entity"]),
        (json!({"mode": 1.5}), &["mode", "0 to 1", "1.5"]),
        (json!({"min_length": 5}), &["min_length", "max_length"]),
        (json!({"max_length": 33}), &["max_length", "32"]),
        (json!({"k": 0}), &["k must"]),
        (json!({"ranking": "weighted", "weights": {"trust": 0}}), &["weights", "zero"]),
        (json!({"ranking": "weighted", "weights": {"beauty": 1}}), &["beauty", "rarity"]),
        (json!({"ranking": "weighted", "trust": {"default": 2}}), &["trust", "default"]),
        (json!({"ranking": "strength", "two_phase": true}), &["two_phase", "semrank"]),
        (json!({"scope": "nowhere"}), &["scope", "nowhere"]),
        (json!({"colour": "red"}), &["unknown field", "colour"]),
    ] {
        let mut query = json!({"op": "relate", "from": "nadia", "to": "tomas"});
        query.as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
        let error = site.try_ask(query).unwrap_err();
        assert_eq!(error.code(), "invalid_query");
        assert_has(&error.to_string(), parts);
    }
}

#[test]
fn idle_options_are_warned_of() {
    let answer = Site::town()
        .ask(json!({"op": "relate", "from": "nadia", "to": "tomas", "keywords": "juggles", "siblings": true}));
    assert_eq!(answer.warnings, ["siblings has no effect on this query", "the keyword \"juggles\" names no property"]);
}

/// Here many prefixes reach each node, and the search skips most of them for what earlier ones have shown. The model is too
/// slow for so many associations. But a search for more than there are can skip none, and so gives them all in order.
#[test]
fn a_search_that_learns_finds_the_best_of_all_associations() {
    for seed in 0..8 {
        let mut rng = Rng::with_seed(seed);
        let mut all = facts(&mut rng);
        for _ in 0..24 {
            let [subject, object] = [rng.u8(..18), rng.u8(..18)].map(|node| format!("n{node}"));
            all.insert(Fact(subject, format!("p{}", rng.u8(..6).min(rng.u8(..6))), object, String::new()));
        }
        let model = Model::new(all);
        let site = Site::with(&to_trig(&model.facts));
        for ranking in ["semrank", "semrank", "semrank", "semrank", "weighted"] {
            let mut query = pair_query(&mut rng, &model, "relate");
            (query["max_length"], query["ranking"]) = (json!(6), json!(ranking));
            let mut ranks = |k: usize| {
                query["k"] = json!(k);
                let answer = site.ask(query.clone());
                assert!(answer.exact);
                answer.associations().iter().map(|result| (result.score, result.steps.len())).collect::<Vec<_>>()
            };
            let everything = ranks(1_000_000);
            for k in [1, 3, 10, 30, 60, 100] {
                assert_eq!(ranks(k), everything[..k.min(everything.len())], "seed {seed}");
            }
        }
    }
}
