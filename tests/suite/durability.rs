//! Killed writers, failing writes, damaged files, and readers beside a writer.

use std::fs;
use std::io::Write;
use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use rhodb::{Database, Error, Query, Snapshot, WriteOptions};

use crate::harness::{Site, TOWN, assert_has, copy_folder, files, ring, statements, trig};

const WRITES: [&[&str]; 3] = [&["load", "db", "more.nt"], &["remove", "db", "half.nt"], &["compact", "db"]];

/// A database, a copy to restore it from, and files to change it with.
fn stage() -> Site {
    let site = Site::with(&ring(0, 600));
    site.db.snapshot().unwrap().build_search_indexes().unwrap();
    site.file("more.nt", ring(300, 600));
    site.file("half.nt", ring(0, 300));
    copy_folder(&site.path("db"), &site.path("original"));
    site
}

fn restore(site: &Site) {
    fs::remove_dir_all(site.path("db")).unwrap();
    copy_folder(&site.path("original"), &site.path("db"));
}

fn entries(site: &Site) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(site.path("db")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The state is sound and one of the two, the next write works, and it leaves nothing but the current generation.
fn assert_recovers(site: &Site, states: &[&Vec<String>]) {
    assert!(states.contains(&&site.statements()));
    site.assert_sound();
    site.load(":after :the :crash .");
    assert!(
        matches!(entries(site).as_slice(), [_, head, lock] if head == "rhodb.head" && lock == "rhodb.lock"),
        "{:?}",
        entries(site)
    );
}

#[test]
fn a_killed_writer_leaves_the_old_state_or_the_new() {
    let site = stage();
    let before = site.statements();
    for write in WRITES {
        restore(&site);
        let began = Instant::now();
        site.cli(write).ok();
        let (took, after) = (began.elapsed(), site.statements());
        for point in 0..16 {
            restore(&site);
            let mut writer = site.command(write).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(took * point / 14);
            if point % 4 == 1 {
                site.shell(&format!("kill -INT {} || true", writer.id())).ok();
            } else {
                writer.kill().unwrap();
            }
            writer.wait().unwrap();
            assert_recovers(&site, &[&before, &after]);
        }
    }
}

#[test]
fn a_killed_first_load_leaves_no_database() {
    let site = Site::new();
    let mut writer = site.command(&["load", "db", "-"]).stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the writer has started by the time this returns.
    writer.stdin.as_mut().unwrap().write_all(ring(0, 3000).as_bytes()).unwrap();
    site.cli(&["load", "db", TOWN]).fails(1, &["in use"]);
    writer.kill().unwrap();
    writer.wait().unwrap();
    site.cli(&["stats", "db"]).fails(1, &["no database"]);
    site.cli(&["load", "db", TOWN]).ok();
    assert_eq!(entries(&site), ["generation-1", "rhodb.head", "rhodb.lock"]);
}

/// A limit on the size of files makes writes fail as a full disk does, each limit at another point.
#[test]
fn failing_writes_change_nothing() {
    let site = stage();
    let before = site.statements();
    for write in WRITES {
        restore(&site);
        site.cli(write).ok();
        let (after, mut failures) = (site.statements(), 0);
        for kilobytes in [0, 1, 2, 4, 6, 8, 12, 16, 32, 64, 128] {
            restore(&site);
            let ran = site.shell(&format!("trap '' XFSZ; ulimit -f {kilobytes}; rhodb {}", write.join(" ")));
            if ran.status == Some(0) {
                assert_recovers(&site, &[&after]);
            } else {
                ran.fails(1, &["error: cannot"]);
                assert_recovers(&site, &[&before]);
                failures += 1;
            }
        }
        assert!(failures >= 3);
    }
}

#[test]
fn a_parse_error_in_the_last_file_changes_nothing() {
    let site = stage();
    site.file("last.nt", "not a triple\n");
    site.cli(&["load", "db", "more.nt", "last.nt"]).fails(1, &["last.nt, line 1"]);
    assert_eq!(files(&site.path("db")), files(&site.path("original")));
    site.cli(&["load", "new", "more.nt", "last.nt"]).fails(1, &["last.nt, line 1"]);
    assert!(!site.path("new").exists());
}

#[test]
fn damage_gives_an_error_and_never_a_wrong_answer() {
    let site = stage();
    let observe = || -> rhodb::Result<_> {
        let (snapshot, mut export) = (Database::open(site.path("db"))?.snapshot()?, Vec::new());
        snapshot.export(rhodb::Format::NQuads, &mut export)?;
        let answers = [Query::relate("node 1", "node 9"), Query::search("17")].map(|query| snapshot.query(&query));
        let results = answers.into_iter().map(|answer| Ok(serde_json::to_value(answer?.results).unwrap()));
        Ok((export, results.collect::<rhodb::Result<Vec<_>>>()?))
    };
    let (sound, mut rng) = (observe().unwrap(), fastrand::Rng::with_seed(3));
    for (name, content) in files(&site.path("original")).into_iter().filter(|(_, content)| !content.is_empty()) {
        let path = site.path("db").join(&name);
        for harm in 0..4 {
            let mut damaged = content.clone();
            match harm {
                0 | 1 => damaged[rng.usize(..content.len())] ^= 1 << rng.u8(..8),
                _ => damaged.truncate(content.len() / 2),
            }
            if harm == 3 { fs::remove_file(&path) } else { fs::write(&path, damaged) }.unwrap();
            assert!(observe().ok().is_none_or(|found| found == sound), "{name:?}");
            let faults = Database::open(site.path("db")).and_then(|db| db.snapshot()?.check(&WriteOptions::new()));
            assert!(!faults.is_ok_and(|faults| faults.is_empty()), "the check missed harm {harm} to {name:?}");
        }
        fs::write(&path, content).unwrap();
    }
    assert_eq!(observe().unwrap(), sound);
}

/// Takes a statement out behind the indexes' back, and seals the result as `storage-format.md` says.
#[test]
fn the_check_names_the_indexes_that_differ_from_the_statements() {
    let site = Site::with(":a :p :b ; rdfs:label 'A' .");
    let folder = site.path("db/generation-1");
    let options = rocksdb::Options::default();
    let raw = rocksdb::DB::open_cf(&options, &folder, rocksdb::DB::list_cf(&options, &folder).unwrap()).unwrap();
    let family = raw.cf_handle("statements").unwrap();
    let (fence, _) = raw.iterator_cf(family, rocksdb::IteratorMode::Start).next().unwrap().unwrap();
    raw.delete_cf(family, fence).unwrap();
    raw.flush_cf(family).unwrap();
    drop(raw);
    let hash = xxhash_rust::xxh3::xxh3_64;
    let sealed = files(&folder).into_iter().map(|(name, content)| (name.display().to_string(), content));
    let sealed = sealed.filter(|(name, _)| name == "CURRENT" || name.starts_with("MANIFEST") || name.ends_with(".sst"));
    let list: String =
        sealed.map(|(name, content)| format!("{name} {} {:016x}\n", content.len(), hash(&content))).collect();
    fs::write(folder.join("SEAL"), format!("{list}{:016x}\n", hash(list.as_bytes()))).unwrap();

    let ran = site.cli(&["check", "db"]);
    assert!(!ran.err.contains("PHIX"), "{ran:?}");
    ran.fails(1, &["the path sequence", "FDIX", "ROIX", "the table of entities"]);
    site.cli(&["compact", "db"]).ok();
    site.cli(&["check", "db"]).ok();
}

#[test]
fn a_damaged_word_index_stops_no_write_or_backup_and_compaction_drops_it() {
    for write in [WRITES[0], WRITES[2]] {
        let site = stage();
        let words = site.path("db/generation-1/words");
        for (name, mut content) in files(&words).into_iter().filter(|(name, _)| name.extension().is_some()) {
            content[..4000].fill(0x55);
            fs::write(words.join(name), content).unwrap();
        }
        site.cli(&["check", "db"]).fails(1, &["words"]);
        site.cli(&["backup", "db", "copy"]).ok();
        site.cli(&["backup", "db", "db/generation-9"]).fails(2, &["inside the database"]);
        site.cli(write).ok();
        site.shell("rhodb search db 17; rhodb check db; rhodb check copy").ok();
    }
}

#[test]
fn readers_see_only_committed_states() {
    let (site, done) = (Site::with(&ring(0, 50)), AtomicBool::new(false));
    let first = site.db.snapshot().unwrap();
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                while !done.load(Ordering::Relaxed) {
                    let db = Database::open(site.path("db")).unwrap();
                    assert_eq!(statements(&db).len() % 200, 0);
                    assert_eq!(db.snapshot().unwrap().stats().unwrap().links % 100, 0);
                }
            });
        }
        scope.spawn(|| {
            while !done.load(Ordering::Relaxed) {
                assert_eq!(site.cli(&["export", "db"]).ok().lines().count() % 200, 0);
            }
        });
        let written =
            (1..12).try_for_each(|round| site.db.load([trig(&ring(50 * round, 50))], &WriteOptions::new()).map(drop));
        done.store(true, Ordering::Relaxed);
        written.unwrap();
    });
    site.db.compact(&WriteOptions::new()).unwrap();
    assert!(first.check(&WriteOptions::new()).unwrap().is_empty());
    assert_eq!((first.stats().unwrap().statements, site.statements().len()), (200, 2400));
}

#[test]
fn a_second_writer_is_refused_while_a_backup_and_a_search_go_ahead() {
    let site = Site::with(":a :p :b ; rdfs:label 'first' .");
    let ((started, has_started), (resume, may_resume)) = (mpsc::channel(), mpsc::channel::<()>());
    let may_resume = std::sync::Mutex::new(may_resume);
    let pausing = WriteOptions::new().on_progress(move |_| {
        let _ = started.send(());
        let _ = may_resume.lock().unwrap().recv_timeout(Duration::from_secs(60));
    });
    std::thread::scope(|scope| {
        scope.spawn(|| site.db.load([trig(":b :p :c .")], &pausing).unwrap());
        has_started.recv().unwrap();
        assert!(matches!(site.db.load([trig(":x :p :y .")], &WriteOptions::new()), Err(Error::InUse(_))));
        site.cli(&["compact", "db"]).fails(1, &["in use"]);
        assert_has(&site.cli(&["search", "db", "first"]).ok(), &["label: first"]);
        site.cli(&["backup", "db", "copy"]).ok();
        drop(resume);
    });
    assert_eq!((statements(&Database::open(site.path("copy")).unwrap()).len(), site.statements().len()), (2, 3));
    site.cli(&["check", "copy"]).ok();
    site.cli(&["backup", "db", "copy"]).fails(2, &["not empty"]);
}

#[test]
fn read_only_media_can_be_queried_and_searched() {
    let site = Site::town();
    let before = files(&site.path("db"));
    // Permissions do not stop root, so root runs the commands as nobody.
    let script = "cp \"$(command -v rhodb)\" .; chmod -R a+rX,a-w .; trap 'chmod -R u+w .' EXIT
        as=''; [ $(id -u) != 0 ] || as='setpriv --reuid=65534 --regid=65534 --clear-groups'
        $as ./rhodb count db nadia tomas --max-length 1; $as ./rhodb search db spatial -k 1; $as ./rhodb check db
        ! $as ./rhodb compact db";
    assert_has(&site.shell(script).ok(), &["1\n", "Kestrel Maps", "All checksums match"]);
    assert_eq!(files(&site.path("db")), before);
}

#[test]
fn everything_works_with_few_descriptors() {
    let site = Site::new();
    (0..400).for_each(|n| _ = site.file(&format!("many/{n}.nt"), ring(3 * n, 3)));
    let script = "ulimit -n 256; rhodb load db many --threads 64; rhodb search db node
        for n in 1 2 3 4 5 6 7 8; do rhodb remove db many/$n.nt; done; rhodb check db; rhodb compact db; rhodb backup db copy";
    assert_has(&site.shell(script).ok(), &["from 400 files", "Backed up"]);
}

#[test]
fn what_is_no_database_of_ours_is_refused_untouched() {
    let site = Site::with(":a :p :b .");
    let head = fs::read_to_string(site.path("db/rhodb.head")).unwrap();
    site.file("db/rhodb.head", head.replace("format 1", "format 99"));
    site.file("letters/to-mum.txt", "Dear Mum");
    let before = files(&site.path(""));
    for (folder, cause) in [
        ("db", "format version 99"),
        ("letters", "not a rhodb database"),
        ("letters/to-mum.txt", "not a rhodb database"),
    ] {
        for command in [&["load", folder, TOWN][..], &["stats", folder], &["compact", folder], &["search", folder, "a"]]
        {
            site.cli(command).fails(1, &[cause]);
        }
    }
    for command in [
        &["relate", "missing", "a", "b"][..],
        &["remove", "missing", TOWN],
        &["query", "missing"],
        &["index", "missing"],
    ] {
        site.cli(command).fails(1, &["no database at missing"]);
    }
    assert!(files(&site.path("")) == before && !site.path("missing").exists());
}

#[test]
fn switching_a_link_moves_new_snapshots_and_leaves_old_ones_whole() {
    let (old, new) = (Site::with(":a :p :b ."), Site::with(":c :q :d , :e ."));
    let link = old.path("current");
    std::os::unix::fs::symlink(old.path("db"), &link).unwrap();
    let db = Database::open(&link).unwrap();
    let before = db.snapshot().unwrap();
    fs::remove_file(&link).unwrap();
    std::os::unix::fs::symlink(new.path("db"), &link).unwrap();
    assert_eq!(statements(&db), new.statements());
    assert_eq!(before.query(&Query::relate("a", "b")).unwrap().associations().len(), 1);
}

#[test]
fn handles_are_send_and_sync() {
    fn shareable<T: Send + Sync + 'static>(value: T) -> T {
        std::thread::spawn(move || value).join().unwrap()
    }
    let site = Site::with(":a :p :b .");
    let snapshot: Snapshot = shareable(shareable(site.db.clone()).snapshot().unwrap());
    assert_eq!(shareable(snapshot.query(&Query::relate("a", "z")).unwrap_err()).code(), "unknown_entity");
}

#[test]
#[cfg(target_os = "linux")]
fn writes_work_without_hard_links_and_with_the_locks_of_nfs() {
    let site = stage();
    site.file("refusals.c", include_str!("file_systems.c"));
    site.shell("cc -Wall -Wextra -Werror -shared -fPIC refusals.c -o refusals.so -ldl").ok();
    let refusing = |command: &str| site.shell(&format!("LD_PRELOAD=$PWD/refusals.so {command}"));
    refusing("ln more.nt linked.nt").fails(1, &["not permitted"]);
    for write in WRITES {
        restore(&site);
        site.cli(write).ok();
        let expected = site.statements();
        restore(&site);
        refusing(&format!("rhodb {}", write.join(" "))).ok();
        assert_eq!(entries(&site), ["generation-2", "rhodb.head", "rhodb.lock"]);
        assert_eq!(site.statements(), expected);
        site.assert_sound();
    }
    assert_has(&refusing("rhodb load new more.nt && rhodb find new 'node 301' -k 1").ok(), &["node 301"]);
}
