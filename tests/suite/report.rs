//! The HTML report, and the picture and time line in it.

use std::collections::BTreeSet;

use quick_xml::events::Event;
use serde_json::{Value, json};

use crate::harness::{Site, assert_has};
use crate::server::{Server, receive};

const PAYMENTS: &str = "source,relation,target,start,end,amount
Ada,paid,Bo,2019-05-01,2019-05-01,50
Ada,paid,Bo,2020-01-10,2020-01-10,1200.5
Bo,paid,Cy,2020-02-01,2020-03-15,900
Cy,paid,Dee,2020-06-01,,700
Dee,paid,Eve,,,650
Ada,paid,Fay,2021-01-01,2021-01-01,10
Fay,paid,Eve,2018-01-01,2018-01-01,10
";

fn site_with(name: &str, table: &str) -> Site {
    let site = Site::new();
    site.file(name, table);
    site.cli(&["load", "db", name]).ok();
    site
}

fn report(site: &Site, command: &str, rest: &[&str]) -> String {
    site.cli(&[&[command, "db", "--format", "html"], rest].concat()).ok()
}

/// The names of all elements and attributes, and all text.
fn parts(html: &str) -> (BTreeSet<String>, String) {
    let html = html.replace("&nbsp;", " ");
    let mut reader = quick_xml::Reader::from_str(&html);
    reader.config_mut().check_end_names = false;
    let (mut names, mut text) = (BTreeSet::new(), String::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                let attributes = tag.attributes().map(|attribute| attribute.unwrap().key.0.to_vec());
                names.extend(attributes.chain([tag.name().0.to_vec()]).map(|name| String::from_utf8(name).unwrap()));
            }
            Event::Text(own) => text += &own.unescape().unwrap(),
            Event::Eof => return (names, text),
            _ => {}
        }
    }
}

#[test]
fn the_command_line_the_route_and_python_give_the_same_file() {
    let site = site_with("paid.csv", PAYMENTS);
    let (server, snapshot) = (Server::start(&site, &[]), site.db.snapshot().unwrap());
    let pair = |more: Value| {
        let mut query = json!({"from": "Ada", "to": "Eve"});
        query.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        query
    };
    for (op, flags, mut query) in [
        ("relate", "Ada Eve --time-order rising", pair(json!({"time_order": "rising"}))),
        ("relate", "Ada Eve --ranking widest --by amount", pair(json!({"ranking": "widest", "by": "amount", "k": 10}))),
        ("explain", "Ada Eve --max-length 1", pair(json!({"max_length": 1}))),
        ("count", "Ada Eve", pair(json!({}))),
        ("similar", "Ada Eve", pair(json!({}))),
        ("related", "Ada", json!({"from": "Ada"})),
        ("links", "Ada --during 2020", json!({"from": "Ada", "during": "2020"})),
        ("connect", "Ada Cy Eve", json!({"entities": ["Ada", "Cy", "Eve"]})),
        ("search", "Ada", json!({"terms": [{"text": "Ada"}]})),
    ] {
        query["op"] = json!(op);
        let printed = report(&site, op, &flags.split(' ').collect::<Vec<_>>());
        let (status, head, served) = receive(server.send("localhost", "POST /api/report", &query.to_string()));
        assert_eq!((status, &served), (200, &printed), "{query}");
        assert_has(&head, &["text/html", "attachment"]);
        let query = rhodb::Query::from_json(&query.to_string()).unwrap();
        assert_eq!(rhodb::cli::hosted::answer_html(&query, &snapshot.query(&query).unwrap()), printed);
    }
}

#[test]
fn a_report_has_the_question_the_evidence_and_the_doubts() {
    let site = site_with("paid.csv", PAYMENTS);
    let html = report(&site, "relate", &["Ada", "Eve", "--max-gap", "120d"]);
    assert_has(
        &parts(&html).1,
        &[
            "How is Ada related to Eve?",
            "Exact.",
            "Warning: a result rests on an undated",
            "max_gap120d",
            "2020-01-10on the time lineamount 1200.5paid.csv, row 3",
            "Bo → Cy 2020-02-01 to 2020-03-15",
            "Cy → Dee from 2020-06-01, no end given",
            "Dee → Eve undated: it fits any time",
            "paid.csv, 5 rows: 2, 3, 4, 5, 6",
        ],
    );
    assert!(!html.contains("Fay"));
    assert_eq!(
        ["known", "open", "undated"].map(|kind| html.matches(&format!("<line class=\"{kind}\"")).count()),
        [3, 1, 1]
    );
    assert_has(&report(&site, "relate", &["Ada", "Eve", "--timeout-ms", "0"]), &["Not exact."]);
}

#[test]
fn hostile_labels_and_values_stay_text() {
    let hostile = "=1+1</title></text><script>x</script><img src=x onerror=x>'&amp;";
    let table = format!(
        "source,relation,target,date,{hostile}\nAda,{hostile},{hostile},2020-01-01,{hostile}\n\
         {hostile},paid,Bo,2020-01-02,\"\"\" onload=\"\"x\u{202E}\"\n"
    );
    let site = site_with("=<img>.csv", &table);
    let condition = format!("{hostile} != '</code><script>'");
    for (command, rest) in [
        ("relate", &["Ada", "Bo", "--time-order", "rising", "--where", &condition][..]),
        ("connect", &["Ada", hostile, "Bo"]),
        ("related", &[hostile]),
        ("links", &[hostile]),
        ("important", &[]),
    ] {
        let html = report(&site, command, rest);
        let (names, text) = parts(&html);
        assert!(
            ["script", "img", "src", "href", "onerror", "onload"].iter().all(|name| !names.contains(*name)),
            "{html}"
        );
        assert!(text.contains(hostile) && !html.contains('\u{202E}'), "{html}");
    }
    let listed = site.cli(&["links", "db", hostile, "--format", "csv"]).ok();
    let rows: Vec<_> =
        csv::ReaderBuilder::new().has_headers(false).from_reader(listed.as_bytes()).into_records().collect();
    let cells: Vec<&str> = rows.iter().flat_map(|row| row.as_ref().unwrap()).collect();
    assert!(cells.contains(&"'=<img>.csv") && cells.iter().all(|cell| !cell.starts_with('=')), "{listed}");
}
