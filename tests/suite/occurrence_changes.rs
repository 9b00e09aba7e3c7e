//! Occurrences through loads, removals, compaction, backups, kills and the change of format.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Stdio;
use std::time::Instant;

use fastrand::Rng;
use rhodb::{Database, Input, WriteOptions};
use serde_json::json;

use crate::fixture::fixture;
use crate::harness::{EX, Site, assert_has, copy_folder, files, local};
use crate::model::rows::{Row, table};

/// How often each row is stored under each source. A link without any has a bare one.
fn stored(db: &Database) -> BTreeMap<(Row, String), usize> {
    let (snapshot, mut subjects, mut rows) = (db.snapshot().unwrap(), BTreeSet::new(), BTreeMap::new());
    snapshot.for_each_statement(|quad| _ = subjects.insert(quad.subject.to_string())).unwrap();
    for subject in subjects {
        for own in snapshot.links(subject).shape(rhodb::Shape::Forward).k(100_000).run().unwrap().occurrences {
            let row = Row::of([&own.subject, &own.property, &own.object].map(|id| local(id)), &own.occurrence);
            *rows.entry((row, local(&own.occurrence.source).to_owned())).or_default() += 1;
        }
    }
    rows
}

#[test]
fn any_sequence_of_changes_leaves_the_rows_of_the_model() {
    for seed in 0..4 {
        let (site, rng, mut model) = (Site::new(), &mut Rng::with_seed(seed), BTreeMap::<(Row, String), usize>::new());
        // Few links, so that their occurrences pass the number from which it is stored, upwards and downwards.
        let links: Vec<[String; 3]> =
            (0..5).map(|n| [format!("n{}", n / 2), format!("p{}", n % 2), "n1".into()]).collect();
        let pool: Vec<Row> = (0..300).map(|at| Row::random(rng, &links[at % 5])).collect();
        for round in 0..14 {
            let source = *rng.choice(&["default", "g"]).unwrap();
            let options = WriteOptions::new().source(if source == "g" { format!("{EX}g") } else { source.into() });
            let mut draw =
                |most: usize| (0..rng.usize(1..most)).map(|_| rng.choice(&pool).unwrap().clone()).collect::<Vec<_>>();
            let (tables, few, before) = ([draw(300), draw(100)], draw(3), model.values().sum::<usize>());
            let report = match if round == 0 { 0 } else { rng.u8(..6) } {
                0..3 => {
                    for rows in &tables {
                        for row in rows {
                            let count = model.entry((row.clone(), source.into())).or_default();
                            *count = rows.iter().filter(|other| *other == row).count().max(*count);
                        }
                    }
                    site.db.load(tables.iter().map(|rows| table("rows", rows)), &options)
                }
                3 | 4 => {
                    model.retain(|(row, own), _| own != source || !tables[0].contains(row));
                    site.db.remove([table("rows", &tables[0])], &options.only_occurrences(true))
                }
                _ => {
                    model.retain(|(row, own), _| own != source || few.iter().all(|gone| gone.link != row.link));
                    site.db.remove([table("rows", &few)], &options)
                }
            };
            let (changes, after) = (report.unwrap().occurrences, model.values().sum::<usize>());
            assert_eq!((changes.total, changes.added + changes.removed), (after as u64, after.abs_diff(before) as u64));
            if round % 5 == 4 {
                site.db.compact(&WriteOptions::new()).unwrap();
            }
            assert_eq!(stored(&site.db), model, "seed {seed}, round {round}");
            let statements: BTreeSet<_> = model.keys().map(|(row, source)| (&row.link, source)).collect();
            assert_eq!(site.statements().len(), statements.len());
            site.assert_sound();
        }
    }
}

const PAID: &str =
    "from,to,date,amount\nAda,Bo,2021-03-01,10\nAda,Bo,2021-03-01,10\nAda,Bo,2021-04-01,25\nBo,Cy,2021-05-01,7\n";

#[test]
fn a_removal_says_what_goes_beyond_its_rows() {
    let site = Site::new();
    site.file("paid.csv", PAID);
    site.file("wrong.csv", "from,to,date,amount\nAda,Bo,2021-04-01,25\nAda,Bo,2021-04-02,25\nAda,Zed,2021-04-02,1\n");
    assert_has(&site.cli(&["load", "db", "paid.csv"]).ok(), &["Added 2 statements and 4 occurrences"]);
    assert_has(&site.cli(&["load", "db", "paid.csv"]).ok(), &["and 0 occurrences (4 were there)"]);

    let before = files(&site.path("db"));
    let preview = site.cli(&["remove", "db", "wrong.csv", "--dry-run"]);
    assert_has(&preview.err, &["2 occurrences would go that no row lists", "--occurrences"]);
    assert_has(&preview.ok(), &["It would remove 1 statement and 3 occurrences. Nothing was written."]);
    assert_has(
        &site.cli(&["remove", "db", "--source", "default", "--dry-run"]).ok(),
        &["2 statements and 4 occurrences"],
    );
    assert_eq!(files(&site.path("db")), before);

    let removal = site.cli(&["remove", "db", "wrong.csv", "--occurrences"]);
    assert_has(&removal.err, &["2 rows matched no occurrence"]);
    assert_has(&removal.ok(), &["Removed 0 statements and 1 occurrence"]);
    let removal = site.cli(&["remove", "db", "paid.csv"]);
    assert!(!removal.err.contains("that no row lists"), "{removal:?}");
    assert_has(&removal.ok(), &["Removed 2 statements and 3 occurrences"]);
}

#[test]
fn a_source_is_removed_by_any_of_its_names() {
    let site = Site::with(":g { :a :p :b } _:unnamed { :b :p :c }");
    assert_has(&site.cli(&["remove", "db", "--source", ":g"]).ok(), &["Removed 1 statement"]);
    site.cli(&["remove", "db", "--source", "nope"]).fails(1, &["no source"]);
}

fn payments(first: usize, rows: usize, entities: usize) -> String {
    let row =
        |n: usize| format!("{EX}e{},{EX}paid,{EX}e{},2021-03-{:02},{n}\n", n % entities, n * 7 % entities, 1 + n % 28);
    format!("source,relation,target,date,amount\n{}", (first..first + rows).map(row).collect::<String>())
}

#[test]
fn little_memory_and_many_lookups_change_nothing() {
    let [roomy, cramped] = [Site::new(), Site::new()];
    for (site, memory) in [(&roomy, 1 << 30), (&cramped, 16 << 20)] {
        // The second load looks up so many terms that it defers them, and both spill.
        for csv in [payments(0, 20_000, 9000), payments(15_000, 20_000, 9000)] {
            site.db
                .load([Input::reader("paid.csv", std::io::Cursor::new(csv))], &WriteOptions::new().memory(memory))
                .unwrap();
        }
        assert_eq!(site.db.snapshot().unwrap().stats().unwrap().occurrences, 35_000);
    }
    cramped.assert_sound();
    let query = json!({"op": "links", "from": "e7"});
    let [expected, found] = [&roomy, &cramped].map(|site| json!(site.ask(query.clone()).results));
    assert_eq!((found.as_array().unwrap().len(), &found), (8, &expected));
}

#[test]
fn a_link_with_more_occurrences_than_are_cached_is_read_to_its_end() {
    let site = Site::new();
    site.file("paid.csv", payments(0, 10_000, 1).replace(&format!("paid,{EX}e0"), &format!("paid,{EX}e1")));
    site.cli(&["load", "db", "paid.csv"]).ok();
    let step = |mut query: serde_json::Value| {
        query
            .as_object_mut()
            .unwrap()
            .extend([("op", "relate"), ("from", "e0"), ("to", "e1")].map(|(k, v)| (k.into(), v.into())));
        let best = site.ask(query).associations()[0].clone();
        (best.score, best.steps[0].occurrence_count, best.steps[0].occurrences[0].start.clone().unwrap())
    };
    assert_eq!(step(json!({"ranking": "widest"})), (10_000.0, 10_000, "2021-03-01".into()));
    assert_eq!(
        step(json!({"ranking": "widest", "by": "amount", "where": "amount >= 9998"})),
        (19_997.0, 2, "2021-03-03".into())
    );
    assert_eq!(
        step(json!({"ranking": "strength", "during": "2021-03-28", "time_order": "rising"})),
        (1.0, 357, "2021-03-28".into())
    );
    let last = site.ask(json!({"op": "links", "from": "e1", "offset": 9999}));
    assert_eq!((last.count, json!(last.results)[0]["row"].as_u64()), (Some(10_000), Some(9997)));
}

fn version(site: &Site) -> u32 {
    site.db.snapshot().unwrap().stats().unwrap().format_version
}

#[test]
fn a_database_of_version_1_gains_occurrences_whole_or_not_at_all() {
    let site = Site::new();
    site.file("paid.csv", payments(0, 3000, 500));
    let restore = || {
        let _ = fs::remove_dir_all(site.path("db"));
        copy_folder(&fixture("format-1"), &site.path("db"));
    };
    restore();
    let before = (1, site.statements(), 0);
    let state = || (version(&site), site.statements(), site.db.snapshot().unwrap().stats().unwrap().occurrences);
    let began = Instant::now();
    site.cli(&["load", "db", "paid.csv"]).ok();
    let (took, after) = (began.elapsed(), state());
    assert!((after.0, after.2) == (2, 3000) && before.1.iter().all(|statement| after.1.contains(statement)));
    for point in 0..12 {
        restore();
        let mut writer = site.command(&["load", "db", "paid.csv"]).stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(took * point / 10);
        writer.kill().unwrap();
        writer.wait().unwrap();
        assert!([&before, &after].contains(&&state()));
        site.assert_sound();
        site.cli(&["load", "db", "paid.csv"]).ok();
        assert_eq!(state(), after);
    }
}

#[test]
fn a_killed_change_of_occurrences_leaves_the_old_ones_or_the_new() {
    let site = Site::new();
    site.file("paid.csv", payments(0, 2000, 20));
    site.file("half.csv", payments(1000, 2000, 20));
    site.cli(&["load", "original", "paid.csv"]).ok();
    let writes: [&[&str]; 3] =
        [&["load", "db", "half.csv"], &["remove", "db", "half.csv", "--occurrences"], &["compact", "db"]];
    for write in writes {
        let restore = || {
            let _ = fs::remove_dir_all(site.path("db"));
            copy_folder(&site.path("original"), &site.path("db"));
        };
        restore();
        let (before, began) = (stored(&site.db), Instant::now());
        site.cli(write).ok();
        let (took, after) = (began.elapsed(), stored(&site.db));
        for point in 1..7 {
            restore();
            let mut writer = site.command(write).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(took * point / 6);
            writer.kill().unwrap();
            writer.wait().unwrap();
            assert!([&before, &after].contains(&&stored(&site.db)));
            site.assert_sound();
        }
    }
}

#[test]
fn links_that_are_there_gain_their_occurrences_and_a_backup_keeps_them() {
    let site = Site::new();
    site.file("paid.csv", PAID);
    site.cli(&["load", "db", "paid.csv", "--links-only"]).ok();
    assert_eq!(version(&site), 1);
    assert_has(&site.cli(&["load", "db", "paid.csv"]).ok(), &["Added 0 statements and 4 occurrences"]);
    site.cli(&["backup", "db", "copy"]).ok();
    assert_eq!(stored(&Database::open(site.path("copy")).unwrap()), stored(&site.db));
    assert_has(&site.cli(&["stats", "copy"]).ok(), &["4  occurrences", "2  format version", "4  amount  (numbers)"]);
}

#[test]
fn a_table_that_is_read_again_in_another_way_gets_a_warning() {
    let site = Site::new();
    let table = "from,to,date,amount\nAda,Bo,03/04/2021,5\nBo,Cy,01/02/2021,7\n";
    site.file("paid.csv", table);
    site.file("other.csv", table.replace("2021", "2022"));
    site.cli(&["load", "db", "paid.csv", "--date-order", "mdy"]).ok();
    for (file, order, warns) in [("paid.csv", "mdy", false), ("other.csv", "dmy", false), ("paid.csv", "dmy", true)] {
        let load = site.cli(&["load", "db", file, "--date-order", order]);
        assert_eq!(load.err.contains("2 rows came before"), warns, "{load:?}");
    }
    site.cli(&["remove", "db", "paid.csv", "--date-order", "mdy", "--occurrences"]).ok();
    let left = site.cli(&["links", "db", "Ada"]).ok();
    assert_has(&left, &["2021-04-03", "2022-04-03", "of 2."]);
}
