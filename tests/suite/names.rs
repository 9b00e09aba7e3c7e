//! Naming things in queries, and the labels in answers.

use rhodb::{Error, Reason};
use serde_json::json;

use crate::harness::{EX, Site, local};

const PEOPLE: &str = "@prefix wd: <http://www.wikidata.org/entity/> .
    :zola rdfs:label 'Émile Zola'@fr , 'Emile Zola'@en , 'Эмиль Золя'@ru ; skos:altLabel 'EZ'@en ; a :Writer ; :knows :hub .
    :band :name 'The Who' ; :knows :hub .
    <https://example.org/Caf%C3%A9_de_Flore> :knows :hub .
    :planet rdfs:label 'Mercury' ; a :Planet ; :knows :hub , :zola . :metal rdfs:label 'Mercury' ; a :Element ; :knows :hub .
    :Writer rdfs:subClassOf :OnlyMentioned . :Unused a owl:Class .
    wd:Q1 <http://www.wikidata.org/prop/direct/P50> :hub .
    wd:P50 rdfs:label 'author'@en ; <http://wikiba.se/ontology#directClaim> <http://www.wikidata.org/prop/direct/P50> .";

#[test]
fn every_kind_of_name_finds_its_entity() {
    let site = Site::with(PEOPLE);
    for (names, label) in [
        (
            &[
                "https://example.org/zola",
                "<https://example.org/zola>",
                ":zola",
                "ZOLA",
                "emile  zola",
                "ÉMILE ZOLA",
                "эмиль золя",
                "ez",
            ][..],
            "Emile Zola",
        ),
        (&["the who", "band"], "The Who"),
        (&["cafe de flore", "Café_de_Flore", "Caf%C3%A9_de_Flore"], "Café_de_Flore"),
        (&["wd:Q1", "q1"], "Q1"),
    ] {
        for name in names {
            assert_eq!(
                site.ask(json!({"op": "relate", "from": name, "to": "hub"})).associations()[0].nodes[0].label,
                label,
                "{name}"
            );
        }
    }
}

#[test]
fn labels_follow_the_preferred_language() {
    let site = Site::with(PEOPLE);
    let snapshot = site.db.snapshot().unwrap();
    let label = |language| snapshot.with_language(language).entity("zola").unwrap().entity.label;
    assert_eq!(["fr-CA", "ru", "de"].map(label), ["Émile Zola", "Эмиль Золя", "Emile Zola"]);
}

#[test]
fn ambiguous_and_unknown_names_list_candidates() {
    let site = Site::with(PEOPLE);
    let error = |name: &str| site.try_ask(json!({"op": "count", "from": name, "to": "hub"})).unwrap_err();
    let Error::AmbiguousName { candidates, .. } = error("mercury") else { panic!() };
    assert_eq!(
        candidates.iter().map(|entity| entity.types[0].label.as_str()).collect::<Vec<_>>(),
        ["Planet", "Element"]
    );
    for typo in ["Emile Zloa", "mile Zola", "Emile", "https://example.org/zolla"] {
        let Error::UnknownName { near, .. } = error(typo) else { panic!() };
        assert_eq!(near[0].id, format!("{EX}zola"), "{typo}");
    }
    assert_eq!(["OnlyMentioned", "", "_:b999999"].map(|name| error(name).code()), ["unknown_entity"; 3]);
}

#[test]
fn a_class_that_any_statement_mentions_is_known() {
    let site = Site::with(PEOPLE);
    let count = |class: &str| {
        site.try_ask(json!({"op": "count", "from": ":planet", "to": "hub", "only_classes": class}))
            .map(|answer| answer.count)
    };
    assert_eq!(
        ["onlymentioned", "Unused", "owl:Class"].map(|class| count(class).unwrap()),
        [Some(2), Some(1), Some(1)]
    );
    assert_eq!(["Wrtier", "Emile Zola"].map(|class| count(class).unwrap_err().code()), ["unknown_class"; 2]);
}

#[test]
fn wikidata_properties_get_their_labels_through_direct_claims() {
    let answer = Site::with(PEOPLE)
        .ask(json!({"op": "relate", "from": "q1", "to": "hub", "keywords": "Author", "only_properties": "author"}));
    assert_eq!(
        (answer.associations()[0].steps[0].label.as_str(), answer.associations()[0].factors["match"]),
        ("author", 1.0)
    );
}

#[test]
fn letters_without_a_decomposition_can_be_typed_plainly() {
    let site = Site::with(":a rdfs:label 'Søren O’Brien' ; :p :b . :b rdfs:label 'Łódź' .");
    assert_eq!(site.ask(json!({"op": "count", "from": "soren o'brien", "to": "Lodz"})).count, Some(1));
    assert_eq!(site.ask(json!({"op": "find", "name": "brien søren"})).hits().len(), 1);
}

#[test]
fn thousands_of_namesakes_are_all_weighed() {
    let others: String = (0..3000).map(|n| format!(":e{n} rdfs:label 'PARIS' .")).collect();
    let site = Site::with(&format!(":first rdfs:label 'Paris' . {others} :last rdfs:label 'Paris' ; :p :x , :y ."));
    assert_eq!(local(&site.ask(json!({"op": "find", "name": "paris"})).hits()[0].id), "last");
    assert_eq!(site.try_ask(json!({"op": "count", "from": "Paris", "to": "x"})).unwrap_err().code(), "ambiguous_name");
}

#[test]
fn long_names_that_start_alike_are_told_apart() {
    let start = "a very long title ".repeat(10);
    let site = Site::with(&format!(":one rdfs:label '{start}one' ; :p :two . :two rdfs:label '{start}two' ."));
    assert_eq!(
        site.ask(json!({"op": "count", "from": format!("{start}ONE"), "to": format!("{start}two")})).count,
        Some(1)
    );
}

#[test]
fn a_name_lasts_while_any_label_gives_it() {
    let site = Site::with(":a rdfs:label 'Rome'@en , 'ROME'@fr ; :p :b .");
    let known = || site.db.snapshot().unwrap().entity("rome").is_ok();
    site.remove(":a rdfs:label 'Rome'@en .");
    assert!(known());
    site.remove(":a rdfs:label 'ROME'@fr .");
    assert!(!known());
}

#[test]
fn find_completes_reorders_and_ranks() {
    let site = Site::with(
        ":minor rdfs:label 'Maria Anna Mozart' . :major rdfs:label 'Wolfgang Amadeus Mozart' ; skos:altLabel 'Wolferl' ; :p :x , :y , :minor .
         :cake rdfs:label 'Mozart' . :essay rdfs:label 'An essay' ; rdfs:comment 'On Mozart' .",
    );
    let found = |name: &str| {
        site.ask(json!({"op": "find", "name": name}))
            .hits()
            .iter()
            .map(|hit| local(&hit.id).to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(found("mozart"), ["cake", "major", "minor"]);
    assert_eq!(found("moz"), ["major", "minor", "cake"]);
    assert_eq!([found("mozart wolf"), found("w"), found("Wolfgnag Amadeus Mozart"), found(":major")], [["major"]; 4]);
    assert!(found("zzz").is_empty());
    let answer = site.ask(json!({"op": "find", "name": "wolfe"}));
    assert!(matches!(&answer.hits()[0].reason, Some(Reason::Named { name, .. }) if name == "Wolferl"));
}
