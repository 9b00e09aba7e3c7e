//! `related` and `connect` against the model, their limits, and what an empty answer says.

use std::collections::BTreeSet;

use fastrand::Rng;
use rhodb::{Cutoff, Results};
use serde_json::{Value, json};

use crate::associations::assert_top;
use crate::harness::{Site, assert_close, assert_has, local};
use crate::model::random::{for_graphs, linked, path_query, some, used_classes};
use crate::model::{Fact, Model, Names, Walk, listed, number, to_trig};

const FILTERS: [&str; 6] =
    ["avoid", "only_properties", "exclude_properties", "only_classes", "exclude_classes", "max_degree"];

/// A query of `op` with those of `fields` that a random query about paths has.
fn random_query(rng: &mut Rng, model: &Model, op: &str, fields: &[&str]) -> Value {
    let mut query = path_query(rng, model, op);
    query.as_object_mut().unwrap().retain(|field, _| field == "op" || [&FILTERS, fields].concat().contains(&&**field));
    query
}

/// Returns the number of results.
fn assert_related(site: &Site, model: &Model, query: &Value) -> usize {
    println!("{query}");
    let (answer, mut all) = (site.ask(query.clone()), model.related(query));
    let Results::Ties(ties) = &answer.results else { panic!("{answer:?}") };
    assert!(answer.exact);
    assert_top(ties.iter().map(|tie| tie.score), all.values().map(|(score, _)| *score).collect(), query);
    for tie in ties {
        let (score, walks) = all.remove(local(&tie.id)).unwrap();
        assert_close(tie.score, score);
        assert_eq!(tie.count, walks.len() as u128);
        assert_close(tie.best.score, walks[&Walk::of(&tie.best.nodes, &tie.best.steps)]);
        assert_close(tie.best.score, walks.into_values().fold(0.0, f64::max));
    }
    ties.len()
}

/// Returns the number of results. An answer that is not exact need only have valid trees.
fn assert_connections(site: &Site, model: &Model, query: &Value) -> usize {
    println!("{query}");
    let (answer, given) = (site.ask(query.clone()), listed(query, "entities"));
    let Results::Connections(connections) = &answer.results else { panic!("{answer:?}") };
    assert!(answer.exact || query["memory_mb"].is_number());
    let (mut taken, mut used) = (Names::new(), BTreeSet::new());
    for connection in connections {
        let nodes: Names = connection.nodes.iter().map(|node| local(&node.id).to_owned()).collect();
        let links = connection.links.iter().map(|link| [&link.subject, &link.property, &link.object]);
        let mut links: Vec<[String; 3]> = links.map(|link| link.map(|iri| local(iri).to_owned())).collect();
        links.sort();
        let pair = |[subject, _, object]: &[String; 3]| Names::from([subject.clone(), object.clone()]);
        let (pairs, inner): (BTreeSet<Names>, Names) = (links.iter().map(pair).collect(), &nodes - &given);

        let others = model.links.iter().map(pair).filter(|pair| !pairs.contains(pair)).collect();
        assert_eq!(model.reach(query, given.first().unwrap(), &nodes, &others), nodes);
        assert!(nodes.is_superset(&given) && [nodes.len(), connection.nodes.len()] == [pairs.len() + 1; 2]);
        assert!(inner.iter().all(|entity| pairs.iter().filter(|pair| pair.contains(entity)).count() > 1));
        assert!(inner.iter().all(|entity| model.may_be_inner(query, entity)));
        assert!(inner.is_disjoint(&taken) && pairs.is_disjoint(&used));
        let allowed = |link: &&[String; 3]| {
            let step = crate::model::Step { property: link[1].clone(), inverse: false };
            pairs.contains(&pair(link)) && model.allows(query, &step)
        };
        assert!(model.links.iter().filter(allowed).eq(&links));
        assert_close(connection.score.ln(), model.strength(&inner).ln());
        if answer.exact {
            assert_close(connection.score.ln(), model.best_connection(query, &taken, &used).unwrap().ln());
        }
        taken.extend(inner);
        used.extend(pairs);
    }
    let k = number(query, "k", 5.0) as usize;
    assert!(connections.len() <= k);
    assert!(connections.len() == k || !answer.exact || model.best_connection(query, &taken, &used).is_none());
    connections.len()
}

#[test]
fn related_agrees_with_the_model() {
    for_graphs(300..316, |site, model, rng| {
        let ask = |_| {
            let mut query = random_query(rng, model, "related", &["k", "min_length", "max_length", "shapes"]);
            query["from"] = json!(some(rng, &linked(model), 1)[0]);
            query["indirect"] = json!(rng.u8(..4) == 0);
            if rng.u8(..4) == 0 {
                query["class"] = json!(some(rng, &used_classes(model), 1)[0]);
            }
            if rng.bool() {
                query.as_object_mut().unwrap().remove("max_length");
            }
            assert_related(site, model, &query)
        };
        assert!((0..20).map(ask).sum::<usize>() > 0);
    });
}

/// Links whose targets are mostly a few hubs.
pub fn skewed(entities: usize, seed: u64) -> (Site, Model) {
    let mut rng = Rng::with_seed(seed);
    let link = |at: usize| {
        let target = (entities as f64).powf(rng.f64()) as usize;
        Fact(format!("n{}", at / 2), format!("p{}", rng.u8(..3)), format!("n{target}"), String::new())
    };
    let model = Model::new((0..2 * entities).map(link).collect());
    (Site::with(&to_trig(&model.facts)), model)
}

/// Small graphs are read whole. Here most mass is too thin to follow, and only bounds account for it.
#[test]
fn related_is_exact_where_it_leaves_mass_behind_hubs() {
    let (site, model) = skewed(1500, 5);
    for (from, k) in [(40, 3), (700, 10), (901, 1), (1200, 25), (1499, 5)] {
        let query = json!({"op": "related", "from": format!("n{from}"), "k": k, "indirect": k == 5});
        assert_eq!(assert_related(&site, &model, &query), k);
    }
}

#[test]
fn connect_agrees_with_the_model() {
    for_graphs(400..416, |site, model, rng| {
        let ask = |_| {
            let mut query = random_query(rng, model, "connect", &["k"]);
            let count = *rng.choice(&[2, 2, 3, 3, 4, 5, 7]).unwrap();
            query["entities"] = json!(rng.choose_multiple(linked(model), count));
            assert_connections(site, model, &query)
        };
        assert!((0..14).map(ask).sum::<usize>() > 0);
    });
}

#[test]
fn connect_finds_the_one_school_and_not_the_paths_between_pairs() {
    // Any two are joined most cheaply by their own friend, at 1/2. All three cost 1/4 that way, and 1/3 by the school.
    let site =
        Site::with(":a1 :at :school . :b :at :school . :c :at :school . :ab :knows :a1 , :b . :bc :knows :b , :c .");
    let answer = json!(site.ask(json!({"op": "connect", "entities": ["a1", "b", "c"]})));
    let scores: Vec<_> = answer["results"].as_array().unwrap().iter().map(|result| result["score"].clone()).collect();
    assert_eq!(scores, [json!(1.0 / 3.0), json!(0.25)]);
}

#[test]
fn connect_goes_any_distance() {
    let site = Site::with(&(0..300).map(|at| format!(":n{at} :p :n{} .", (at + 1) % 300)).collect::<String>());
    let answer = json!(site.ask(json!({"op": "connect", "entities": ["n0", "n100"]})));
    let sizes: Vec<_> =
        answer["results"].as_array().unwrap().iter().map(|r| r["links"].as_array().unwrap().len()).collect();
    assert_eq!(sizes, [100, 200]);
}

#[test]
fn a_connection_that_is_cut_off_is_still_a_tree() {
    // In a grid, many trees are nearly as good as the best.
    let fact = |a: usize, b: usize| Fact(format!("n{a}"), "p".into(), format!("n{b}"), String::new());
    let model = Model::new(
        (0..1600).flat_map(|at| [fact(at, at / 40 * 40 + (at + 1) % 40), fact(at, (at + 40) % 1600)]).collect(),
    );
    let site = Site::with(&to_trig(&model.facts));
    let query =
        json!({"op": "connect", "entities": ["n0", "n20", "n410", "n830", "n800", "n1215", "n1435"], "memory_mb": 1});
    assert_eq!(site.ask(query.clone()).cutoff, Some(Cutoff::Memory));
    assert_eq!(assert_connections(&site, &model, &query), 1);
}

#[test]
fn related_that_is_cut_off_keeps_the_results_of_shorter_lengths() {
    let site = Site::with(&(0..40).flat_map(|a| (0..a).map(move |b| format!(":n{a} :p :n{b} ."))).collect::<String>());
    let answer = site.ask(json!({"op": "related", "from": "n0", "max_length": 8, "memory_mb": 1, "k": 3}));
    let Results::Ties(ties) = &answer.results else { panic!("{answer:?}") };
    assert_eq!((answer.cutoff, ties.len()), (Some(Cutoff::Memory), 3));
    assert!(ties.iter().all(|tie| tie.count >= 1 + 38 + 38 * 37));
}

fn hint(site: &Site, query: Value) -> Value {
    let answer = json!(site.ask(query));
    assert_eq!((&answer["exact"], &answer["results"]), (&json!(true), &json!([])));
    answer["hints"][0].clone()
}

/// A memory limit of 1 MiB would strike if the large component were searched.
#[test]
fn entities_in_different_components_are_named_without_reading_the_large_one() {
    let fans: String = (0..12_000).map(|fan| format!(":f{fan} :likes :hub ; :knows :f{} .", fan ^ 1)).collect();
    let site = Site::with(&format!("{fans} :x :p :y . :y :p :z . :z :p :x ."));
    let found = hint(&site, json!({"op": "connect", "entities": ["hub", "x", "f7", "z"], "memory_mb": 1}));
    assert_eq!(found["message"], "nothing connects (hub, f7) with (x, z), at any distance");
    assert_eq!(hint(&site, json!({"op": "relate", "from": "hub", "to": "x"}))["kind"], "unconnected");
}

#[test]
fn an_empty_relate_says_how_far_apart_the_ends_are() {
    for_graphs(500..510, |site, model, rng| {
        for _ in 0..20 {
            let mut query = random_query(rng, model, "relate", &[]);
            let ends = rng.choose_multiple(linked(model), 2);
            (query["from"], query["to"], query["max_length"]) = (json!(ends[0]), json!(ends[1]), json!(18));
            let shortest = |query: &Value| model.associations(query).iter().map(|walk| walk.steps.len()).min();
            let filtered = shortest(&query);
            let unfiltered = shortest(&json!({"from": ends[0], "to": ends[1], "max_length": 18}));
            if filtered != Some(1) {
                query["max_length"] = json!(1);
                let found = hint(site, query);
                assert_eq!(found["steps"], json!(filtered.or(unfiltered)));
                assert_eq!(found["without_filters"], json!(unfiltered.map(|_| filtered.is_none())));
            }
        }
    });
}

#[test]
fn wrong_numbers_of_entities_are_refused() {
    let site = Site::town();
    for (query, parts) in [
        (json!({"op": "connect", "entities": ["nadia"]}), &["2 to 10", "has 1"][..]),
        (json!({"op": "connect", "entities": vec!["nadia"; 11]}), &["2 to 10", "has 11"]),
        (json!({"op": "connect", "entities": ["nadia", "Nadia Okafor"]}), &["same entity"]),
        (json!({"op": "related", "from": ["nadia", "tomas"]}), &["one entity"]),
        (json!({"op": "related", "from": "nadia", "min_length": 4}), &["min_length", "max_length (3)"]),
    ] {
        assert_has(&site.try_ask(query).unwrap_err().to_string(), parts);
    }
}

const SCHOOL: &str = ":ada :attended :school . :bo :attended :school ; :likes :school . :school :employs :cy , :bo .
    :cy :married :dee ; :knows :eli . :eli rdfs:label '=Eli\\u001B' .";

#[test]
fn a_connection_is_drawn_as_a_line_or_from_its_fork() {
    let site = Site::with(SCHOOL);
    let line = site.cli(&["connect", "db", "ada", "dee"]).ok();
    assert_eq!(line, "1. 0.06667  ada ─attended→ school ─employs→ cy ─married→ dee\n");
    let tree = site.cli(&["connect", "db", "ada", "bo", "dee", ":eli"]).ok();
    let expected = [
        "1. 0.06667  school",
        "            ├ ←attended─ ada",
        "            ├ ─employs→ cy",
        "            │ ├ ─married→ dee",
        "            │ └ ─knows→ =Eli\\u{1b}",
        "            └ ─employs→ / ←attended, likes─ bo",
    ];
    assert_eq!(tree.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn both_come_in_every_format() {
    let site = Site::with(SCHOOL);
    let printed = |question: &[&str], format: &str| site.cli(&[question, &["--format", format]].concat()).ok();
    let (connect, related) = (["connect", "db", "ada", ":eli"], ["related", "db", "dee", "--indirect", "-k", "1"]);
    assert_has(&printed(&related, "text"), &["1. 0.3333  =Eli\\u{1b}, 1 association\n", "dee ←married─ cy ─knows→"]);
    assert_has(&printed(&related, "csv"), &["rank,score,id,label,types,count,path,ids\n1,0.33", ",'=Eli"]);
    assert_eq!(printed(&connect, "csv").lines().filter(|row| row.starts_with("1,0.066")).count(), 3);
    for (question, links) in [(&connect[..], 3), (&related, 2)] {
        assert_eq!(printed(question, "dot").matches(" -> ").count(), links);
        let reloaded = Site::new();
        let turtle = reloaded.file("answer.ttl", printed(question, "turtle"));
        assert_eq!(reloaded.db.load([turtle], &rhodb::WriteOptions::new()).unwrap().links, links as u64);
        assert_has(&printed(question, "json"), &["\"exact\":true", "\"score\":"]);
    }
}

#[test]
fn the_command_in_a_hint_shows_an_association() {
    let chain: String = (0..9).map(|at| format!(":n{at} :p :n{} .", at + 1)).collect();
    let site = Site::with(&format!("{chain} :n0 rdfs:label \"O'Neil $x\" ; :q :n5 ."));
    for (flags, message) in [
        (&["n9", "--exclude-property", "q"][..], "they are 9 steps apart"),
        (&["n5", "--exclude-property", "q"], "they are 5 steps apart"),
        (&["n9", "--avoid", "n7"], "without the filters, they are 5 steps apart"),
    ] {
        let ran = site.cli(&[&["relate", "db", "O'Neil $x"], flags].concat());
        assert_has(&ran.err, &[&format!("hint: {message}")]);
        assert_has(&site.shell(ran.err.lines().last().unwrap()).ok(), &["1. ", &format!("→ {}\n", flags[0])]);
    }
}

#[test]
fn semrank_says_when_it_has_nothing_to_go_by() {
    let site = Site::with(":x :p :y , :z . :z :p :y .");
    assert_has(&site.cli(&["relate", "db", "x", "y"]).err, &["hint: ", "--ranking strength\n"]);
    assert_eq!(site.cli(&["relate", "db", "x", "y", "--ranking", "strength"]).err, "");
    site.load(":z :q :w .");
    assert_eq!(site.cli(&["relate", "db", "x", "y"]).err, "");
}
