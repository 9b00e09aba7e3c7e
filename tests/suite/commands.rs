//! The command line: its flags, its streams and its exit statuses.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::harness::{Site, assert_has, ring, run};

#[test]
fn flags_ask_what_the_json_asks() {
    let site = Site::town();
    site.file("weights.txt", "# less for courses\r\n^enrolled in = 0.1\r\nuni:taughtBy\t2\r\n");
    let ends = json!({"from": "nadia", "to": "tomas"});
    for (flags, query) in [
        (
            "relate --mode 1 -k 3 --keyword holds --min-length 2 --max-length 5 --shape join,zigzag",
            json!({"mode": 1, "k": 3, "keywords": "holds", "min_length": 2, "max_length": 5, "shapes": ["join", "zigzag"]}),
        ),
        (
            "relate --via joel --avoid ben --ranking strength",
            json!({"via": "joel", "avoid": "ben", "ranking": "strength"}),
        ),
        (
            "relate --two-phase --also-to ravi --also-from ben",
            json!({"two_phase": true, "to": ["tomas", "ravi"], "from": ["nadia", "ben"]}),
        ),
        (
            "patterns --weight rarity=1,shortness=-2 --context Course=1 --trust default=0.5",
            json!({"ranking": "weighted", "weights": {"rarity": 1, "shortness": -2}, "context": {"Course": 1}, "trust": {"default": 0.5}}),
        ),
        (
            "count --only-property attends --only-property taughtBy --exclude-property audits",
            json!({"only_properties": ["attends", "taughtBy"], "exclude_properties": "audits"}),
        ),
        (
            "count --only-class Person --only-class Course --exclude-class Employee --max-degree 6 --scope uni",
            json!({"only_classes": ["Person", "Course"], "exclude_classes": "Employee", "max_degree": 6, "scope": "uni"}),
        ),
        (
            "similar --siblings --match-classes --max-length 3",
            json!({"siblings": true, "match_classes": true, "max_length": 3}),
        ),
        ("common --ceiling Person", json!({"ceiling": "Person"})),
        (
            "search spatial --term author=emi --class Person --distance 1 --blend 0.2",
            json!({"terms": [{"text": "spatial"}, {"text": "emi", "property": "author"}], "class": "Person", "distance": 1, "blend": 0.2}),
        ),
        (
            "important --edge-weights weights.txt --edge-weight holds=0 --towards Student",
            json!({"edge_weights": {"^enrolledIn": 0.1, "taughtBy": 2, "holds": 0}, "towards": "Student"}),
        ),
    ] {
        let mut args: Vec<&str> = flags.split(' ').collect();
        let mut whole = json!({"op": args[0]});
        let has_ends = !["search", "important"].contains(&args[0]);
        args.splice(
            1..1,
            ["db", "nadia", "tomas"].into_iter().take(if has_ends { 3 } else { 1 }).chain(["--format", "json"]),
        );
        for part in [&ends, &query].into_iter().skip(usize::from(!has_ends)) {
            whole.as_object_mut().unwrap().extend(part.as_object().unwrap().clone());
        }
        let printed: Value = serde_json::from_str(&site.cli(&args).ok()).unwrap();
        let expected: Value = serde_json::from_str(&serde_json::to_string(&site.ask(whole)).unwrap()).unwrap();
        assert_eq!(
            (&printed["results"], &printed["count"], &printed["warnings"]),
            (&expected["results"], &expected["count"], &Value::Null),
            "{flags}"
        );
        assert!(
            printed["count"].as_u64().or(printed["results"].as_array().map(|results| results.len() as u64)) > Some(0),
            "{flags}"
        );
    }
}

#[test]
fn no_association_and_giving_up_read_differently() {
    let site = Site::with(":a :p :b . :c :p :d .");
    assert_eq!(site.cli(&["relate", "db", "a", "d"]).ok(), "No association within 4 steps.\n");
    let ran = site.cli(&["relate", "db", "a", "b", "--timeout", "0ms"]);
    assert_has(&ran.err, &["not exact", "time limit"]);
    assert_has(&ran.ok(), &["Gave up"]);
    assert_eq!(site.cli(&["count", "db", "a", "b", "--timeout", "0"]).ok(), "at least 0\n");
}

#[test]
fn failures_exit_1_and_wrong_usage_2() {
    let site = Site::town();
    site.cli(&["relate", "db", "Nadja Okafor", "tomas"]).fails(1, &["did you mean", "Nadia Okafor (Graduate student"]);
    site.cli(&["relate", "db", "nadia", "tomas", "--mode", "-1"]).fails(2, &["mode must be from 0 to 1"]);
    site.cli(&["relate", "db", "nadia", "Nadia Okafor"]).fails(2, &["same entity"]);
    site.cli(&["relate", "db", "nadia", "tomas", "--weight", "beauty=1"]).fails(2, &["beauty", "shortness"]);
    site.cli(&["relate", "db", "nadia"]).fails(2, &["<TO>"]);
    site.cli(&["count", "db", "nadia", "tomas", "--format", "dot"]).fails(2, &["paths"]);
    site.cli(&["load", "db", "x", "--memory", "lots"]).fails(2, &["512M"]);
    site.cli(&["load", "db", "x", "--memory", "1K"]).fails(2, &["at least 16M"]);
    site.cli(&["load", "db", "x", "--source", "no iri"]).fails(2, &["source must be an absolute IRI"]);
    let ran = site.cli(&["relate", "db", "nobody", "tomas", "--format", "json"]);
    assert_eq!(serde_json::from_str::<Value>(&ran.out).unwrap()["error"]["code"], "unknown_entity");
}

#[test]
fn a_batch_keeps_its_order_and_goes_on_after_errors() {
    let site = Site::town();
    let line = |n: usize| match n % 10 {
        3 => "{not json\n".to_owned(),
        _ => format!(
            "{}\r\n\n",
            json!({"op": "relate", "from": "nadia", "to": "tomas", "k": n + 1, "max_length": 8 - n % 2})
        ),
    };
    let ran = run(site.command(&["query", "db", "--threads", "4"]), (0..40).map(line).collect::<String>().as_bytes());
    let answers: Vec<Value> = ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let sizes: Vec<_> = answers.iter().map(|answer| answer["results"].as_array().map(Vec::len)).collect();
    assert_eq!(sizes, (0..40).map(|n| (n % 10 != 3).then_some(n + 1)).collect::<Vec<_>>());
    assert_eq!(answers[3]["error"]["code"], "invalid_query");
    ran.fails(1, &["4 queries failed"]);
}

#[test]
fn a_lone_line_is_answered_at_once_from_the_latest_state() {
    let site = Site::with(":a :p :b .");
    let mut child = site.command(&["query", "db"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for count in 1..3 {
        writeln!(input, r#"{{"op": "count", "from": "a", "to": "b"}}"#).unwrap();
        assert_has(&output.next().unwrap().unwrap(), &[&format!("\"count\":{count}")]);
        site.load(":a :q :b .");
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let site = Site::with(&ring(0, 3000));
    let script = r#"rhodb export db | head -n 1; rhodb important db -k 3000 --format csv | head -n 1
        rhodb query db < <(yes '{"op": "count", "from": "n1", "to": "n2"}' 2>/dev/null) | head -n 1"#;
    let ran = site.shell(script);
    assert_eq!(ran.err, "");
    assert_eq!(ran.ok().lines().count(), 3);
}

#[test]
fn stats_and_explain_say_what_is_there() {
    let site = Site::with(":a :p :b , :c . :b :p :c ; a :T . :g { :a :p :b . :leaf :q :a }");
    let stats: Value = serde_json::from_str(&site.cli(&["stats", "db", "--format", "json"]).ok()).unwrap();
    let fields = [
        "statements",
        "links",
        "entities",
        "sources",
        "core_entities",
        "eliminated_entities",
        "rocs",
        "format_version",
    ];
    assert_eq!(fields.map(|field| stats[field].as_u64().unwrap()), [6, 4, 4, 2, 3, 1, 2, 1]);
    assert_has(&site.cli(&["stats", "db"]).ok(), &["Largest hubs", "3  a  https://example.org/a", "path_core"]);
    assert_has(
        &site.cli(&["explain", "db", "leaf", "c"]).ok(),
        &["OR  2 walks", "leaf ─q→ a ─p→ b ─p→ c  [score", "subsequences", "The search visited"],
    );
}

#[test]
fn every_command_has_an_example_a_man_page_and_completions() {
    let site = Site::new();
    let (help, completions) = (site.cli(&["--help"]).ok(), site.cli(&["completions", "bash"]).ok());
    site.cli(&["man", "pages"]).ok();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() > 20);
    for command in commands.into_iter().filter(|&command| command != "help") {
        assert_has(&site.cli(&[command, "--help"]).ok(), &["Example:", &format!("rhodb {command} ")]);
        assert!(completions.contains(command) && site.path(&format!("pages/rhodb-{command}.1")).exists());
    }
}
