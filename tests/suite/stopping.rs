//! Everything stops when it is asked to, and leaves nothing behind.

use std::fs::{self, File};
use std::io::Cursor;
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

use rhodb::{Cancel, Cutoff, Error, Input, Phase, Query, WriteOptions};
use serde_json::json;

use crate::harness::{Site, files, ring};

/// Makes it seem that another process is building the search indexes, for as long as the files are open.
pub fn hold_annex_locks(site: &Site) -> [File; 2] {
    ["words", "importance"].map(|annex| {
        let lock = File::create(site.path(&format!("db/generation-1/{annex}.lock"))).unwrap();
        lock.lock().unwrap();
        lock
    })
}

fn cancelled() -> Cancel {
    let cancel = Cancel::new();
    cancel.cancel();
    cancel
}

#[test]
fn every_operation_obeys_its_time_limit_and_a_cancellation() {
    let site = Site::town();
    let snapshot = site.db.snapshot().unwrap();
    snapshot.build_search_indexes().unwrap();
    let pairs = ["relate", "count", "patterns", "explain", "similar", "common"];
    let others = [
        json!({"op": "find", "name": "nad"}),
        json!({"op": "find", "name": "Nadja Okafor"}),
        json!({"op": "search", "terms": [{"text": "nadia"}]}),
        json!({"op": "related", "from": "nadia"}),
        json!({"op": "connect", "entities": ["nadia", "tomas", "joel"]}),
        json!({"op": "important"}),
        json!({"op": "important", "k": 5000}),
        json!({"op": "important", "class": "Person"}),
        json!({"op": "important", "towards": "Person"}),
    ];
    for mut query in pairs.map(|op| json!({"op": op, "from": "nadia", "to": "tomas"})).into_iter().chain(others) {
        assert!(site.ask(query.clone()).exact, "{query}");
        let stopped = snapshot.query_cancellable(&Query::from_json(&query.to_string()).unwrap(), &cancelled());
        assert_eq!(stopped.unwrap().cutoff, Some(Cutoff::Cancelled), "{query}");
        query["timeout_ms"] = json!(0);
        assert_eq!(site.ask(query.clone()).cutoff, Some(Cutoff::Time), "{query}");
    }
}

#[test]
fn a_cancelled_index_is_not_kept_and_the_next_search_builds_it() {
    let site = Site::town();
    let (snapshot, search) = (site.db.snapshot().unwrap(), Query::search("nadia"));
    assert!(matches!(snapshot.build_search_indexes_cancellable(&cancelled()), Err(Error::Cancelled)));
    assert_eq!(snapshot.query_cancellable(&search, &cancelled()).unwrap().cutoff, Some(Cutoff::Cancelled));
    assert!(!snapshot.is_ready_for(&search));
    assert!(files(&site.path("db")).keys().all(|file| !file.to_string_lossy().contains("partial")));
    assert_eq!(snapshot.query(&search).unwrap().hits()[0].label, "Nadia Okafor");
}

#[test]
fn a_write_that_is_cancelled_in_any_phase_changes_nothing() {
    let site = Site::with(&ring(0, 50));
    let before = files(&site.path("db"));
    for phase in [Phase::Reading, Phase::Indexing, Phase::Committing] {
        let cancel = Cancel::new();
        let options = WriteOptions::new().cancel(&cancel).on_progress(move |progress| {
            if progress.phase == phase {
                cancel.cancel();
            }
        });
        let outcome = site.db.load([Input::reader("more.nt", Cursor::new(ring(50, 50)))], &options);
        assert!(matches!(outcome, Err(Error::Cancelled)), "{phase:?}");
        assert_eq!(files(&site.path("db")), before);
    }
    assert!(matches!(site.db.compact(&WriteOptions::new().cancel(&cancelled())), Err(Error::Cancelled)));
}

#[test]
fn an_interrupted_check_removes_its_folder() {
    let site = Site::with(&ring(0, 15_000));
    let temporary = site.path("temporary");
    fs::create_dir(&temporary).unwrap();
    let is_empty = || fs::read_dir(&temporary).unwrap().next().is_none();
    let mut check = site.command(&["check", "db"]).env("TMPDIR", &temporary).spawn().unwrap();
    while is_empty() {
        assert!(check.try_wait().unwrap().is_none(), "the check ended before it could be interrupted");
        std::thread::sleep(Duration::from_millis(1));
    }
    site.shell(&format!("kill -TERM {}", check.id())).ok();
    let status = check.wait().unwrap();
    // An optimised build may have finished by then.
    assert!((status.signal() == Some(15) || status.success()) && is_empty(), "{status}");
}
