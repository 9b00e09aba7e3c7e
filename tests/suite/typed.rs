//! The typed builders: each option sets its own field of the query, and each result is that of the query.

use std::time::Duration;

use rhodb::ask::{SemRank, Strength, Weighted};
use rhodb::oxrdf::{BlankNode, Literal, NamedNode, Term};
use rhodb::{Cancel, Criterion, Cutoff, Query, Ranking, SearchTerm, Shape};
use serde_json::json;

use crate::harness::Site;

#[test]
fn each_option_sets_its_field() {
    let site = Site::with(":a :p :b .");
    let db = site.db.snapshot().unwrap();
    let filtered = db.count("a", "b").also_from("c").also_to("d").via("v").avoid("w").min_length(2).max_length(5);
    let filtered = filtered.shape(Shape::Join).only_property("p").exclude_property("q").only_class("C");
    let filtered = filtered.exclude_class("D").max_degree(9).scope("ex");
    let weighted = Weighted::new().weight(Criterion::Rarity, -1.0).context("C", 2.0).trust("g", 0.5);
    let search = db.search("x").term(SearchTerm::under("p", "y")).blend(0.1).decay(0.2).threshold(0.3).distance(1);
    let cases: [(Query, _); 11] = [
        (
            filtered.into(),
            json!({
                "op": "count", "from": ["a", "c"], "to": ["b", "d"], "via": "v", "avoid": "w", "min_length": 2, "max_length": 5,
                "shapes": ["join"], "only_properties": "p", "exclude_properties": "q", "only_classes": "C",
                "exclude_classes": "D", "max_degree": 9, "scope": "ex",
            }),
        ),
        (
            db.relate("a", "b").ranking(SemRank::new().mode(1.0).keyword("p")).two_phase(true).k(2).into(),
            json!({
                "op": "relate", "from": "a", "to": "b", "ranking": "semrank", "mode": 1, "keywords": "p", "two_phase": true, "k": 2,
            }),
        ),
        (
            db.patterns("a", "b").ranking(weighted.clone()).into(),
            json!({
                "op": "patterns", "from": "a", "to": "b", "ranking": "weighted", "weights": {"rarity": -1},
                "context": {"C": 2}, "trust": {"g": 0.5},
            }),
        ),
        (
            db.explain("a", "b").ranking(weighted).ranking(Ranking::Strength).into(),
            json!({
                "op": "explain", "from": "a", "to": "b", "ranking": "strength",
            }),
        ),
        (
            db.similar("a", "b").ranking(SemRank::new().mode(0.0)).siblings(true).match_classes(true).into(),
            json!({
                "op": "similar", "from": "a", "to": "b", "mode": 0, "siblings": true, "match_classes": true,
            }),
        ),
        (db.common("a", "b").ceiling("C").into(), json!({"op": "common", "from": "a", "to": "b", "ceiling": "C"})),
        (
            db.related("a").class("C").indirect(true).into(),
            json!({"op": "related", "from": "a", "class": "C", "indirect": true}),
        ),
        (db.connect(["a", "b"]).avoid("c").into(), json!({"op": "connect", "entities": ["a", "b"], "avoid": "c"})),
        (
            search.max_matches(7).into(),
            json!({
                "op": "search", "terms": [{"text": "x"}, {"text": "y", "property": "p"}], "blend": 0.1, "decay": 0.2,
                "threshold": 0.3, "distance": 1, "max_matches": 7,
            }),
        ),
        (
            db.important().edge_weight("p", 2.0).inverse_edge_weight("p", 3.0).towards("C").into(),
            json!({
                "op": "important", "edge_weights": {"p": 2, "^p": 3}, "towards": "C",
            }),
        ),
        (
            db.find("a").timeout(Duration::from_micros(1500)).memory(3 << 20).language("de").into(),
            json!({
                "op": "find", "name": "a", "timeout_ms": 2, "memory_mb": 3, "lang": "de",
            }),
        ),
    ];
    for (built, expected) in cases {
        assert_eq!(built, Query::from_json(&expected.to_string()).unwrap());
    }
}

#[test]
fn results_are_those_of_the_query_with_its_status() {
    let site = Site::town();
    let db = site.db.snapshot().unwrap();
    let question = db.relate("nadia", "tomas").ranking(Strength).k(4);
    assert_eq!(question.clone().run().unwrap().results, db.query(&question.into()).unwrap().associations());

    let cancel = Cancel::new();
    cancel.cancel();
    let stopped = db.count("nadia", "tomas").cancel(&cancel).run().unwrap().status;
    assert_eq!((stopped.exact, stopped.cutoff), (false, Some(Cutoff::Cancelled)));
    let warned = db.relate("nadia", "tomas").ranking(SemRank::new().keyword("juggles")).run().unwrap().status;
    assert_eq!(warned.warnings, ["the keyword \"juggles\" names no property"]);
    assert_eq!(db.related("nobody at all").run().unwrap_err().code(), "unknown_entity");
}

#[test]
fn terms_and_earlier_results_name_entities() {
    let site = Site::with(":x rdfs:label 'Twin' ; :p [ :p :z ] . :y rdfs:label 'Twin' . :z rdfs:label 'The End' .");
    let db = site.db.snapshot().unwrap();
    let iri = |name: &str| NamedNode::new(format!("https://example.org/{name}")).unwrap();
    let path = db.relate(iri("x"), Term::from(Literal::from("The End"))).only_property(iri("p")).run().unwrap();
    let [first, blank, _] = &path[0].nodes[..] else { panic!("{path:?}") };
    assert_eq!(db.count(first, BlankNode::new(&blank.id[2..]).unwrap()).run().unwrap().count, 1);
    assert_eq!(db.count("Twin", blank).run().unwrap_err().code(), "ambiguous_name");
}
