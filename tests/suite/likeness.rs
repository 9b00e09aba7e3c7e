//! `similar`, `common` and `summary`.

use std::collections::BTreeMap;

use rhodb::Origin;
use serde_json::json;

use crate::associations::assert_top;
use crate::harness::{Site, assert_close, local};
use crate::model::random::{for_graphs, pair_query, some, used_classes};
use crate::model::{Model, Walk};

#[test]
fn similar_agrees_with_the_model() {
    for_graphs(300..312, |site, model, rng| {
        for round in 0..16 {
            let (mut query, siblings, match_classes) =
                (pair_query(rng, model, "similar"), round % 2 == 1, round % 4 == 3);
            let longest = rng.usize(1..=3);
            (query["max_length"], query["siblings"], query["match_classes"]) =
                (json!(longest), json!(siblings), json!(match_classes));
            let [mut left, mut right] = [Vec::new(), Vec::new()];
            for (end, walks) in [("from", &mut left), ("to", &mut right)] {
                model.walks_from(query[end].as_str().unwrap(), longest, |walk| {
                    walks.extend((walk.shape() == "forward").then(|| walk.clone()))
                });
            }
            let alike = |(a, b): &(&Walk, &Walk)| {
                let properties = a.steps.iter().zip(&b.steps).all(|(a, b)| {
                    let (above_a, above_b) = (model.up(&a.property), model.up(&b.property));
                    if siblings {
                        !above_a.is_disjoint(&above_b)
                    } else {
                        above_a.contains(&b.property) || above_b.contains(&a.property)
                    }
                });
                let classes =
                    || a.nodes.iter().zip(&b.nodes).all(|(a, b)| !model.classes(a).is_disjoint(&model.classes(b)));
                a.steps.len() == b.steps.len() && properties && (!match_classes || classes())
            };
            let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b))).filter(alike);
            let mut scores: BTreeMap<_, _> = pairs
                .map(|(a, b)| ([a.clone(), b.clone()], (model.semrank(a, &query) + model.semrank(b, &query)) / 2.0))
                .collect();
            let answer = site.ask(query.clone());
            assert_top(answer.pairs().iter().map(|pair| pair.score), scores.values().copied().collect(), &query);
            for pair in answer.pairs() {
                assert_close(
                    pair.score,
                    scores.remove(&[&pair.left, &pair.right].map(|side| Walk::of(&side.nodes, &side.steps))).unwrap(),
                );
            }
        }
    });
}

fn heights(model: &Model, entity: &str) -> BTreeMap<String, usize> {
    let (mut heights, mut level) = (BTreeMap::new(), model.stated(entity, "a"));
    for height in 1..8 {
        level.iter().for_each(|class| _ = heights.entry(class.clone()).or_insert(height));
        level = level.iter().flat_map(|class| model.stated(class, "rdfs:subClassOf")).collect();
    }
    heights
}

#[test]
fn common_agrees_with_the_model() {
    for_graphs(400..410, |site, model, rng| {
        for round in 0..12 {
            let (mut query, longest) = (pair_query(rng, model, "common"), rng.usize(2..7));
            let ceiling = (round % 3 == 0).then(|| some(rng, &used_classes(model), 1).remove(0));
            (query["k"], query["max_length"], query["ceiling"]) = (json!(100), json!(longest), json!(ceiling));
            let [left, right] = ["from", "to"].map(|end| heights(model, query[end].as_str().unwrap()));
            let shared = left.iter().filter_map(|(class, height)| Some((class.as_str(), height + right.get(class)?)));
            let expected: BTreeMap<_, _> = shared
                .filter(|&(class, length)| length <= longest && ceiling.iter().all(|top| model.up(class).contains(top)))
                .collect();
            let answer = site.ask(query);
            assert_eq!(
                answer.classes().iter().map(|class| (local(&class.id), class.length)).collect::<BTreeMap<_, _>>(),
                expected
            );
            assert!(answer.classes().is_sorted_by_key(|class| class.length));
            assert!(
                answer.classes().iter().all(|class| class.left.len() + class.right.len() == class.length
                    && class.left.last() == class.right.last())
            );
        }
    });
}

const MUSEUM: &str =
    ":paints rdfs:domain :Painter , :Muralist ; rdfs:range :Painting . :Painter rdfs:subClassOf :Artist .
    :creates rdfs:domain :Artist ; rdfs:range :Painting . :sketches rdfs:subPropertyOf :creates .
    :shownAt rdfs:domain :Painting ; rdfs:range :Museum . :hostedBy rdfs:domain :Site ; rdfs:range :Host .
    :prado a :Museum , :Site ; :standsIn :madrid . :madrid a :City .";

#[test]
fn the_summary_groups_classes_and_says_how_it_knows() {
    let summary = Site::with(MUSEUM).db.snapshot().unwrap().summary().unwrap();
    let name =
        |roc: usize| summary.rocs[roc].classes.iter().map(|class| class.label.as_str()).collect::<Vec<_>>().join("+");
    let links: Vec<_> = summary
        .sem_links
        .iter()
        .map(|link| (name(link.from), link.property.label.as_str(), name(link.to), link.domain))
        .collect();
    for (from, property, to, origin) in [
        ("Painter+Muralist", "paints", "Painting", Origin::Declared),
        ("Artist", "sketches", "Painting", Origin::Inherited),
        ("Museum", "standsIn", "City", Origin::Observed),
    ] {
        assert!(links.contains(&(from.into(), property, to.into(), origin)), "{property} in {links:?}");
    }
    assert_eq!(summary.rocs[0].above.iter().map(|&roc| name(roc)).collect::<Vec<_>>(), ["Artist"]);
}

#[test]
fn routes_mark_what_only_multiple_types_allow() {
    let site = Site::with(MUSEUM);
    let routes = |to: &str| {
        let found = site.db.snapshot().unwrap().routes("Muralist", to, 3, 100).unwrap();
        let text = |route: &rhodb::ClassRoute| {
            route.steps.iter().map(|step| step.label.as_str()).collect::<Vec<_>>().join(" ")
        };
        found.routes.iter().map(|route| (text(route), route.needs_multiple_types)).collect::<Vec<_>>()
    };
    assert_eq!(routes("Museum"), [("paints shownAt".into(), false)]);
    assert_eq!(routes("Host"), [("paints shownAt hostedBy".into(), true)]);
    site.remove(":prado a :Site .");
    assert_eq!(routes("Host"), []);
}
