//! The worked numbers of the SemRank paper, and those of `docs/formulas.md`.

use serde_json::{Value, json};

use crate::harness::{Site, assert_close};

fn factor(site: &Site, name: &str, keywords: Value) -> f64 {
    site.ask(json!({"op": "relate", "from": "x", "to": "y", "keywords": keywords})).associations()[0].factors[name]
}

/// 20 of 1,000 links are `purchased`, so its specificity is 0.02. Among rivals of 20, 40 and 80 it is 0.143.
#[test]
fn specificity_and_theta_specificity() {
    let links = |property: &str, count: usize| {
        (0..count).map(|n| format!(":{property}{n} :{property} :sink .")).collect::<String>()
    };
    let counts = [("purchased", 19), ("bidsFor", 40), ("viewed", 80), ("other", 860)]
        .map(|(property, count)| links(property, count));
    let schema = ["purchased", "bidsFor", "viewed"]
        .map(|property| format!(":{property} rdfs:domain :Buyer ; rdfs:range :Item ."));
    let site =
        Site::with(&format!("{} {} :x a :Buyer ; :purchased :y . :y a :Item .", counts.concat(), schema.concat()));
    let theta_specificity = 20.0f64 / 140.0;
    assert_eq!(format!("{theta_specificity:.3}"), "0.143");
    assert_close(factor(&site, "information", json!([])), -0.02f64.log2() - theta_specificity.log2() / 3f64.log2());
}

/// The properties with the codes 0.1.3.4.5.6 and 0.1.3.4.8 are 3 apart.
#[test]
fn distance_between_dewey_codes() {
    let parents = [(1, 0), (3, 1), (4, 3), (5, 4), (6, 5), (8, 4)]
        .map(|(child, parent)| format!(":p{child} rdfs:subPropertyOf :p{parent} ."));
    assert_eq!(factor(&Site::with(&format!("{} :x :p6 :y .", parents.concat())), "match", json!(["p8"])), 0.125);
}

#[test]
fn semantic_match_of_keywords() {
    let site = Site::with(":audits rdfs:subPropertyOf :enrolls . :x :enrolls :course . :course :taughtBy :y .");
    assert_eq!(factor(&site, "match", json!(["audits", "taughtBy"])), 1.5);
}

/// Twenty diamonds on top of each other would give a million codes.
#[test]
fn distances_stay_right_beyond_the_cap_on_codes() {
    let diamond = |n: usize| {
        format!(
            ":top{} rdfs:subPropertyOf :left{n} , :right{n} . :left{n} rdfs:subPropertyOf :top{n} . :right{n} rdfs:subPropertyOf :top{n} .",
            n + 1
        )
    };
    let site = Site::with(&format!("{} :x :left19 :y .", (0..20).map(diamond).collect::<String>()));
    for (keyword, distance) in [("right19", 2), ("top20", 1), ("top10", 19), ("right0", 38)] {
        assert_eq!(factor(&site, "match", json!([keyword])), 0.5f64.powi(distance));
    }
}

#[test]
fn the_worked_example_of_the_manual() {
    let manual = include_str!("../../docs/formulas.md");
    let site = Site::with(manual.split("```turtle").nth(1).unwrap().split("```").next().unwrap());
    let best = |mut query: Value| {
        (query["from"], query["to"], query["op"]) = (json!("ana"), json!("bo"), json!("relate"));
        let answer = site.ask(query);
        let through_firm = answer
            .associations()
            .iter()
            .find(|result| result.steps.len() == 2 && result.nodes[1].label == "firm")
            .unwrap();
        format!("**{:.3}**", through_firm.score)
    };
    for query in
        [json!({"mode": 0}), json!({"mode": 1}), json!({"ranking": "strength"}), json!({"ranking": "weighted"})]
    {
        let score = best(query);
        assert!(manual.contains(&score), "{score}");
    }
}
