//! Users' text stays text in every format.

use rhodb::WriteOptions;

use crate::harness::{Site, assert_has};

const HOSTILE: &str = r#":a rdfs:label "=cmd|' /C calc'!A0" ; :p _:m . :b :p _:m ; a :T .
    _:m rdfs:label "\u001B[2J\u009B\u202E\"];evil[\\N\n&amp;" . :p rdfs:label "@SUM(1)\"\u001B" . :T rdfs:label "\u001B]0;x\u0007" ."#;

#[test]
fn no_format_lets_a_control_character_through() {
    let site = Site::with(HOSTILE);
    let mut commands: Vec<String> =
        ["text", "json", "csv", "dot", "turtle"].map(|format| format!("relate db :a :b --format {format}")).into();
    commands.extend(
        [
            "explain db :a :b",
            "stats db",
            "summary db",
            "summary db --format dot",
            "important db",
            "search db evil",
            "count db evil :b",
        ]
        .map(String::from),
    );
    for command in commands {
        let ran = site.cli(&command.split(' ').collect::<Vec<_>>());
        let printed = ran.out + &ran.err;
        assert!(
            printed.len() > 20 && !printed.contains(['\u{1B}', '\u{9B}', '\u{7}', '\u{202E}']),
            "{command}: {printed:?}"
        );
    }
    assert_eq!(site.cli(&["relate", "db", ":a", ":b"]).ok().lines().count(), 1);
}

#[test]
fn csv_cells_are_no_formulas() {
    let printed = Site::with(HOSTILE).cli(&["relate", "db", ":a", ":b", "--format", "csv"]).ok();
    let mut table = csv::Reader::from_reader(printed.as_bytes());
    assert_eq!(
        table.headers().unwrap(),
        vec!["rank", "score", "length", "shape", "path", "ids", "information", "match", "refractions"]
    );
    let row = table.records().next().unwrap().unwrap();
    assert!(row[4].starts_with("'=cmd") && row[1].parse::<f64>().is_ok(), "{row:?}");
}

#[test]
fn dot_labels_stay_inside_their_quotes() {
    let printed = Site::with(HOSTILE).cli(&["relate", "db", ":a", ":b", "--format", "dot"]).ok();
    assert_has(&printed, &[r#"\"];evil[\\N &amp;amp;"]"#, "dir=back"]);
}

#[test]
fn the_turtle_of_an_answer_loads_again() {
    let (site, copy) = (Site::with(HOSTILE), Site::new());
    let turtle = site.file("answer.ttl", site.cli(&["relate", "db", ":a", ":b", "--format", "turtle"]).ok());
    assert_eq!(copy.db.load([turtle], &WriteOptions::new().strict(true)).unwrap().links, 2);
    let [original, reloaded] =
        [&site, &copy].map(|site| site.cli(&["relate", "db", "a", "b", "--ranking", "strength"]).ok());
    assert_eq!(original, reloaded);
}
