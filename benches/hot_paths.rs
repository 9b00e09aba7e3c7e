//! The hot paths, through the public API and on a small seeded graph. `tools/benchmark` has the large runs.

use std::fmt::Write;
use std::io::Cursor;
use std::sync::Arc;

use criterion::{BatchSize, Criterion, Throughput};
use rhodb::{Database, Format, Input, Query, WriteOptions};
use serde_json::json;
use tempfile::TempDir;

const ENTITIES: u32 = 20_000;
const TRIPLES_EACH: u64 = 9;

/// N-Triples in which link targets and properties both follow Zipf's law.
fn graph(subjects: std::ops::Range<u32>) -> Arc<[u8]> {
    let (mut text, mut rng) = (String::new(), fastrand::Rng::with_seed(subjects.start.into()));
    let mut zipf = |limit: u32| f64::from(limit).powf(rng.f64()) as u32;
    for entity in subjects {
        let mut state =
            |predicate: &str, object: String| writeln!(text, "<http://e.example/e{entity}> <{predicate}> {object} .");
        let _ = state("http://www.w3.org/1999/02/22-rdf-syntax-ns#type", format!("<http://e.example/C{}>", zipf(20)));
        let _ = state("http://www.w3.org/2000/01/rdf-schema#label", format!("\"word{} name{entity}\"", zipf(5000)));
        for _ in 2..TRIPLES_EACH {
            let _ =
                state(&format!("http://e.example/p{}", zipf(60)), format!("<http://e.example/e{}>", zipf(ENTITIES)));
        }
    }
    text.into_bytes().into()
}

fn load(database: &Database, text: &Arc<[u8]>, format: Format) {
    database
        .load([Input::reader("graph", Cursor::new(text.clone())).format(format)], &WriteOptions::new())
        .expect("a load");
}

fn empty() -> (Database, TempDir) {
    let folder = TempDir::new().expect("a temporary folder");
    (Database::open_or_create(folder.path()).expect("an empty database"), folder)
}

fn writes(criterion: &mut Criterion, text: &Arc<[u8]>) {
    let mut group = criterion.benchmark_group("write");
    group.sample_size(10).throughput(Throughput::Elements(u64::from(ENTITIES) * TRIPLES_EACH));
    for (name, format) in [("n-triples", Format::NTriples), ("turtle", Format::Turtle)] {
        group.bench_function(name, |bencher| {
            bencher.iter_batched_ref(empty, |(database, _)| load(database, text, format), BatchSize::PerIteration)
        });
    }
    let more = graph(ENTITIES..ENTITIES + 100);
    let loaded = || {
        let site = empty();
        load(&site.0, text, Format::NTriples);
        site
    };
    group.throughput(Throughput::Elements(100 * TRIPLES_EACH)).bench_function("add", |bencher| {
        bencher.iter_batched_ref(
            loaded,
            |(database, _)| load(database, &more, Format::NTriples),
            BatchSize::PerIteration,
        );
    });
}

fn reads(criterion: &mut Criterion, text: &Arc<[u8]>) {
    let (database, folder) = empty();
    load(&database, text, Format::NTriples);
    let (snapshot, mut group) = (database.snapshot().expect("a snapshot"), criterion.benchmark_group("read"));
    snapshot.build_search_indexes().expect("the search indexes");
    group.sample_size(20).bench_function("open", |bencher| bencher.iter(|| Database::open(folder.path())?.snapshot()));
    for (name, query) in [
        ("relate", json!({"op": "relate"})),
        ("relate at length 6", json!({"op": "relate", "max_length": 6})),
        ("strength", json!({"op": "relate", "ranking": "strength"})),
        ("weighted", json!({"op": "relate", "ranking": "weighted"})),
        ("two phases", json!({"op": "relate", "two_phase": true})),
        ("via", json!({"op": "relate", "via": "e3"})),
        ("count", json!({"op": "count"})),
        ("patterns", json!({"op": "patterns"})),
        ("similar", json!({"op": "similar"})),
        ("search", json!({"op": "search", "terms": [{"text": "word300"}]})),
        ("find", json!({"op": "find", "name": "word12"})),
    ] {
        let mut query = Query::from_json(&query.to_string()).expect("a query");
        let mut rng = fastrand::Rng::with_seed(1);
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                if query.terms.is_empty() && query.name.is_none() {
                    let from = rng.u32(100..ENTITIES / 2);
                    (query.from, query.to) = (vec![format!("e{from}")], vec![format!("e{}", ENTITIES - from)]);
                }
                snapshot.query(&query).expect("an answer")
            });
        });
    }
}

fn main() {
    let (mut criterion, text) = (Criterion::default().configure_from_args(), graph(0..ENTITIES));
    writes(&mut criterion, &text);
    reads(&mut criterion, &text);
    criterion.final_summary();
}
