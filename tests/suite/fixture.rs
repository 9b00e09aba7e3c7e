//! Databases that earlier releases wrote keep opening whole. `tests/fixtures/README.md` says how each was made.

use std::path::Path;

use rhodb::{Query, WriteOptions};
use serde_json::json;

use crate::harness::{Site, assert_close, assert_has, copy_folder, files};

pub fn fixture(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

#[test]
fn format_1_opens_and_answers_like_a_fresh_load() {
    let (old, fresh) = (Site::new(), Site::new());
    copy_folder(&fixture("format-1"), &old.path("db"));
    let options = WriteOptions::new().label_property("https://example.org/called");
    fresh.db.load([fixture("format-1.trig")], &options).unwrap();

    assert!(old.db.snapshot().unwrap().is_ready_for(&Query::search("x")));
    old.assert_sound();
    assert_eq!(old.statements(), fresh.statements());
    assert_eq!(old.ask(json!({"op": "count", "from": "Little Wren", "to": ":dara", "max_length": 6})).count, Some(7));
    for query in [
        json!({"op": "relate", "from": "wren", "to": "dara", "max_length": 6, "mode": 1, "keywords": "mentors"}),
        json!({"op": "relate", "from": "asha", "to": "dara", "ranking": "weighted", "trust": {":rumour": 0.2}}),
        json!({"op": "search", "terms": [{"text": "baker"}]}),
    ] {
        let [found, expected] = [&old, &fresh].map(|site| {
            let answer = site.ask(query.clone());
            answer
                .associations()
                .iter()
                .map(|result| result.score)
                .chain(answer.hits().iter().map(|hit| (hit.score * 1e3).round()))
                .collect::<Vec<_>>()
        });
        assert!(found.len() == expected.len() && found.len() > 2);
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected));
    }
    assert_eq!(files(&old.path("db")), files(&fixture("format-1")));

    old.load(":wren :knows :dara ; rdfs:comment 'a baker too' .");
    old.assert_sound();
    old.db.compact(&WriteOptions::new()).unwrap();
    old.assert_sound();
}

#[test]
fn the_additions_to_format_1_open_whole() {
    let old = Site::new();
    copy_folder(&fixture("format-1-additions"), &old.path("db"));
    for _ in ["as written", "compacted"] {
        old.assert_sound();
        let answer = old.ask(json!({"op": "relate", "from": "https://example.org/registry/12", "to": "P 7"}));
        let nodes = &answer.associations()[0].nodes;
        assert_eq!((nodes[0].label.as_str(), nodes[2].key.as_deref()), ("آشا", Some("P 7")));
        assert_has(&old.cli(&["export", "db"]).ok(), &["\"آشا\"@ar--rtl", "<https://example.org/said> <<( _:"]);
        assert_eq!(old.ask(json!({"op": "important", "k": 1})).hits()[0].label, "wren");
        old.db.compact(&WriteOptions::new()).unwrap();
    }
}

#[test]
fn format_2_opens_with_its_occurrences() {
    let (old, fresh) = (Site::new(), Site::new());
    copy_folder(&fixture("format-2"), &old.path("db"));
    fresh.file("format-2.csv", std::fs::read(fixture("format-2.csv")).unwrap());
    fresh.cli(&["load", "db", "format-2.csv", "--source", "urn:ledger"]).ok();
    for _ in ["as written", "compacted"] {
        old.assert_sound();
        for entity in ["asha", "wren", "dara"] {
            let query = json!({"op": "links", "from": entity, "k": 100});
            assert_eq!(json!(old.ask(query.clone()).results), json!(fresh.ask(query).results));
        }
        let answer =
            old.ask(json!({"op": "relate", "from": "asha", "to": "dara", "ranking": "widest", "by": "amount"}));
        assert_eq!((answer.associations()[0].score, answer.associations()[0].steps[1].occurrence_count), (1200.75, 70));
        old.db.compact(&WriteOptions::new()).unwrap();
    }
}
