//! Any history of loads, removals and compactions answers like one clean load.

use std::collections::BTreeSet;
use std::io::Cursor;

use fastrand::Rng;
use rhodb::oxrdf::{BlankNode, GraphName, Literal, NamedNode, Quad};
use rhodb::{Batch, Database, Input, WriteOptions};
use serde_json::json;

use crate::associations::assert_random_queries;
use crate::harness::{EX, Site, assert_has, files, ring, trig};
use crate::model::random::{facts, linked, used_classes};
use crate::model::{Fact, Model, to_trig};

#[test]
fn random_histories_agree_with_the_model() {
    for seed in 0..10 {
        println!("seed {seed}");
        let (mut rng, mut site, mut held) = (Rng::with_seed(seed), Site::new(), BTreeSet::<Fact>::new());
        let pool: Vec<Fact> = facts(&mut rng).into_iter().chain(facts(&mut rng).into_iter().step_by(3)).collect();
        for round in 0..12 {
            let count = rng.usize(1..pool.len() / 2);
            let some = rng.choose_multiple(&pool, count);
            match if round < 2 { 0 } else { rng.u8(..9) } {
                0..4 => {
                    let added = site.load(&to_trig(some.iter().copied())).added;
                    assert_eq!(added as usize, some.into_iter().filter(|&fact| held.insert(fact.clone())).count());
                }
                4..6 => {
                    let removed = site.remove(&to_trig(some.iter().copied())).removed;
                    assert_eq!(removed as usize, some.into_iter().filter(|&fact| held.remove(fact)).count());
                }
                6 if held.iter().any(|fact| fact.3 == "g1") => {
                    site.db.remove_source(&format!("{EX}g1"), &WriteOptions::new()).unwrap();
                    held.retain(|fact| fact.3 != "g1");
                }
                7 => _ = site.db.compact(&WriteOptions::new()).unwrap(),
                _ => site.db = Database::open(site.path("db")).unwrap(),
            }
            let (model, stats) = (Model::new(held.clone()), site.db.snapshot().unwrap().stats().unwrap());
            assert_eq!(
                [stats.statements, stats.links, stats.entities].map(|n| n as usize),
                [held.len(), model.links.len(), model.entities.len()]
            );
            if linked(&model).len() > 3 && !used_classes(&model).is_empty() {
                assert_random_queries(&site, &model, &mut rng, 8);
            }
            if round % 3 == 2 {
                site.assert_sound();
                site.db.snapshot().unwrap().build_search_indexes().unwrap();
            }
        }
    }
}

#[test]
fn loading_again_changes_nothing() {
    let site = Site::with(":a :p :b ; rdfs:label 'A' .");
    let before = files(&site.path("db"));
    assert_eq!(site.load(":a :p :b ; rdfs:label 'A' .").added, 0);
    assert_eq!(site.remove(":a :p :nothing . :g { :a :p :b }").removed, 0);
    assert_eq!(files(&site.path("db")), before);
}

#[test]
fn a_link_lasts_while_any_source_states_it() {
    let site = Site::with(":g1 { :a :p :b } :g2 { :a :p :b }");
    let report = site.db.remove([trig(":a :p :b .")], &WriteOptions::new().source(format!("{EX}g1"))).unwrap();
    assert_eq!((report.removed, report.statements, report.links), (1, 1, 1));
    assert_eq!(site.db.remove_source(":g2", &WriteOptions::new()).unwrap().entities, 0);
    assert_eq!(site.db.remove_source(":g2", &WriteOptions::new()).unwrap_err().code(), "unknown_source");
    assert_eq!(site.try_ask(json!({"op": "relate", "from": ":a", "to": ":b"})).unwrap_err().code(), "unknown_entity");
}

#[test]
fn blank_nodes_belong_to_their_document() {
    let (site, text) = (Site::new(), "_:n :p :a . _:n :p :b .");
    assert_eq!(site.db.load([trig(text), trig(text)], &WriteOptions::new()).unwrap().entities, 4);
    assert_eq!((site.load(text).added, site.remove(text).removed), (2, 0));
    assert_eq!(site.ask(json!({"op": "count", "from": "a", "to": "b", "max_length": 2})).count, Some(3));
    assert_eq!(site.db.remove_source("default", &WriteOptions::new()).unwrap().statements, 0);
}

#[test]
fn a_batch_is_atomic() {
    let site = Site::with(":a :p :b .");
    let iri = |name: &str| NamedNode::new_unchecked(format!("{EX}{name}"));
    let (old, blank) = (Quad::new(iri("a"), iri("p"), iri("b"), GraphName::DefaultGraph), BlankNode::default());
    let new = [
        Quad::new(iri("a"), iri("p"), blank.clone(), iri("g")),
        Quad::new(blank, iri("p"), Literal::from(7), iri("g")),
    ];
    let bad = Quad::new(iri("a"), iri("p"), iri("line\nbreak"), GraphName::DefaultGraph);
    let batch = Batch::new().remove([old]).insert(new);
    assert_eq!(site.db.apply(batch.clone().insert([bad]), &WriteOptions::new()).unwrap_err().code(), "invalid_input");
    assert_eq!(site.statements(), ["<a> <p> <b>"]);
    let report = site.db.apply(batch, &WriteOptions::new()).unwrap();
    assert_eq!((report.removed, report.added, report.entities), (1, 2, 2));
}

/// With the least memory, every sorter spills and the dictionary overflows to disk.
#[test]
fn little_memory_gives_the_same_database() {
    let (site, options) = (Site::new(), WriteOptions::new().memory(16 << 20));
    let links = |range: std::ops::Range<usize>| {
        range.map(|n| format!("<{EX}n{n}> <{EX}p{}> <{EX}n{}> .\n", n % 3, n / 2)).collect::<String>()
    };
    let input = |text: String| [Input::reader("large.nt", Cursor::new(text))];
    assert_eq!(site.db.load(input(links(1..220_000) + &ring(0, 15_000)), &options).unwrap().entities, 220_000);
    assert_eq!(site.db.load(input(links(200_000..240_000)), &options).unwrap().added, 20_000);
    assert_eq!(site.db.remove(input(links(100_000..240_000)), &options).unwrap().entities, 100_000);
    assert_eq!(site.ask(json!({"op": "count", "from": "n99998", "to": "n99999"})).count, Some(1));
    site.assert_sound();
}

#[test]
fn compaction_eliminates_afresh_and_frees_space() {
    let site = Site::with(&format!(":a :p :b . :b :p :c . :c :p :a . :g {{ {} }}", ring(0, 2000)));
    site.remove(":c :p :a .");
    site.db.remove_source(":g", &WriteOptions::new()).unwrap();
    let eliminated = || site.db.snapshot().unwrap().stats().unwrap().eliminated_entities;
    let (before, statements) = (eliminated(), site.statements());
    let sizes = site.db.compact(&WriteOptions::new()).unwrap();
    assert_eq!((before, eliminated(), site.statements()), (0, 2, statements));
    assert!(sizes.bytes_after < sizes.bytes_before / 2, "{sizes:?}");
}

#[test]
fn many_small_loads_keep_few_files() {
    let site = Site::with(&ring(0, 500));
    (0..40).for_each(|n| _ = site.load(&format!(":new{n} :p :n{} ; rdfs:label 'new' ; a :C1 .", n * 11)));
    assert!(files(&site.path("db")).len() < 110);
    site.assert_sound();
}

#[test]
fn the_vocabulary_is_stored_with_the_database() {
    let site = Site::new();
    let options = WriteOptions::new()
        .type_property(format!("{EX}isA"))
        .subclass_property(format!("{EX}kindOf"))
        .label_property(format!("<{EX}called>"));
    site.db.load([trig(":a :isA :Cat ; :called 'Tom' . :Cat :kindOf :Animal .")], &options).unwrap();
    assert_eq!(site.load(":b :isA :Dog ; :called 'Rex' . :Dog :kindOf :Animal .").links, 0);
    assert_eq!(site.ask(json!({"op": "common", "from": "tom", "to": "rex"})).classes()[0].label, "Animal");
    site.db.load([trig("")], &options).unwrap();
    let prefixed = Site::new().db.load([trig("@prefix my: <urn:my:> .")], &WriteOptions::new().type_property("my:isA"));
    assert_has(&prefixed.unwrap_err().to_string(), &["<urn:my:isA>"]);
    let error = site.db.load([trig("")], &WriteOptions::new().type_property("wdt:P106")).unwrap_err();
    assert_has(&error.to_string(), &["only be added when a database is created"]);
}

/// With the least memory the table holds some 200,000 terms, so the rest of these take two epochs. Blank nodes are named after their
/// ids, so equal exports show that the ids are the same too.
#[test]
fn terms_that_outgrow_the_memory_get_the_same_ids() {
    let quads = |numbers: std::ops::Range<usize>| {
        let quad = |n: usize| match n % 50 {
            0 => format!("_:b{} <e:said> \"{n}\"^^<e:type{}> <e:graph{}> .\n", n % 7000, n % 3, n % 4),
            _ => format!("<e:s{n}> <e:p> <e:o{}> <e:g{n}> .\n", n * 7 % 90_000),
        };
        Input::reader("many.nq", std::io::Cursor::new(numbers.map(quad).collect::<String>()))
    };
    let [tight, roomy] = [16 << 20, 1 << 30].map(|memory| {
        let (site, options) = (Site::new(), WriteOptions::new().memory(memory).source("e:first"));
        assert_eq!(site.db.load([quads(0..170_000)], &options).unwrap().added, 170_000);
        site
    });
    assert_eq!(tight.statements(), roomy.statements());

    // Many lookups in a database that exists are deferred too, whether they add or remove.
    let options = WriteOptions::new();
    assert_eq!(tight.db.load([quads(130_000..180_000)], &options).unwrap().added, 10_000 + 800);
    assert_eq!(tight.db.remove([quads(140_000..190_000)], &options).unwrap().removed, 40_000 - 800);
    assert_eq!(
        tight.ask(json!({"op": "count", "from": "e:s139999", "to": "e:o79993", "max_length": 1})).count,
        Some(1)
    );
}
