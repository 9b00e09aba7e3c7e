//! Small tables through both passes, with their right times and values.

mod locales;
mod numbers;
mod times;

use super::*;
use crate::base::time::Time;
use crate::base::value::ValueRef;
use crate::input::value_options::ValueOptions;

/// What both passes made of a table.
#[derive(Debug, Default, PartialEq)]
struct Read {
    /// Each as `start..end`, or as one moment if the two are equal. An open side is empty.
    times: Vec<String>,
    /// Those of each row as `name=1.5 name="text"`.
    values: Vec<String>,
    lines: Vec<String>,
    warnings: Vec<String>,
}

impl Read {
    /// Asserts that there is one warning for each of these texts, in their order.
    #[track_caller]
    fn warns(self, texts: &[&str]) -> Self {
        let are_there = self.warnings.iter().zip(texts).all(|(warning, text)| warning.contains(text));
        assert!(are_there && self.warnings.len() == texts.len(), "{self:#?}");
        self
    }
}

fn show(time: Time) -> String {
    let [start, end] = [time.start, time.end].map(|side| side.map(|moment| moment.to_string()).unwrap_or_default());
    if start == end { start } else { format!("{start}..{end}") }
}

/// Reads a table whose cells are parted by `|`, in pieces of so many rows. The pieces are merged last to first.
fn read_in_pieces(header: &str, rows: &[&str], options: &ValueOptions, origin: Origin, piece: usize) -> Read {
    let describe = |(position, name): (usize, &str)| {
        let number = position + 1;
        let flag = options.columns().find(|(given, _)| *given == name || **given == number.to_string());
        FurtherColumn { position, number, name: name.into(), flag: flag.map(|(_, flag)| flag) }
    };
    let columns = FurtherColumns::new(header.split('|').enumerate().map(describe).collect(), origin, options).unwrap();
    let rows: Vec<(u64, Vec<&str>)> = (2..).zip(rows.iter().map(|row| row.split('|').collect())).collect();

    let mut whole = Evidence::default();
    for piece in rows.chunks(piece).rev() {
        let mut evidence = Evidence::default();
        piece.iter().for_each(|(line, cells)| evidence.add(&columns, *line, |at| cells.get(at).unwrap_or(&"")));
        whole.merge(evidence);
    }
    let readings = Readings::decide(&columns, &whole);

    let (mut read, mut tallies) = (Read::default(), Vec::new());
    for piece in rows.chunks(piece) {
        let mut reader = RowReader::new(&readings);
        for (line, cells) in piece {
            let take = |time: Time, values: &[(&str, ValueRef<'_>)]| {
                assert!(time.interval().first <= time.interval().last);
                let names: std::collections::HashSet<&str> = values.iter().map(|(name, _)| *name).collect();
                assert_eq!(names.len(), values.len(), "{values:?}");
                let values = values.iter().map(|(name, value)| match value {
                    ValueRef::Number(number) if number.is_finite() => format!("{name}={number}"),
                    ValueRef::Number(number) => panic!("{number} is not finite"),
                    ValueRef::Text(text) => format!("{name}={text:?}"),
                });
                read.times.push(show(time));
                read.values.push(values.collect::<Vec<_>>().join(" "));
            };
            reader.read(*line, |at| cells.get(at).unwrap_or(&""), take);
        }
        tallies.push(reader.into_tally());
    }
    let mut tally = Tally::default();
    tallies.into_iter().rev().for_each(|other| tally.merge(other));
    read.warnings = [readings.warnings.clone(), tally.warnings(&readings)].concat();
    read.lines = readings.lines;
    read
}

/// Also asserts that the size of the pieces makes no difference.
fn read_with(header: &str, rows: &[&str], set: impl FnOnce(&mut ValueOptions)) -> Read {
    let mut options = ValueOptions::default();
    set(&mut options);
    options.validate().unwrap();
    let read = read_in_pieces(header, rows, &options, Origin::Text, usize::MAX);
    assert_eq!(read, read_in_pieces(header, rows, &options, Origin::Text, 1));
    read
}

fn read(header: &str, rows: &[&str]) -> Read {
    read_with(header, rows, |_| {})
}

#[test]
fn values_have_distinct_names() {
    let read = read("note||note|2|note_3", &["a|b|c|d|e"]);
    assert_eq!(read.values, [r#"note="a" 2_2="b" note_3_3="c" 2="d" note_3="e""#]);
}

#[test]
fn columns_can_be_left_out() {
    let skipped = read_with("date|id|n", &["2020-01-05|7|8"], |options| options.skip_columns = vec!["id".into()]);
    assert_eq!((&*skipped.times[0], &*skipped.values[0]), ("2020-01-05", "n=8"));
    let bare = read_with("date|n", &["2020-01-05|8"], |options| options.links_only = true);
    assert_eq!((&*bare.times[0], &*bare.values[0], bare.lines.len()), ("", "", 0));
}

#[test]
fn the_report_shows_each_reading() {
    let rows = ["03.04.2020|1.250,50 €|007|paid|", "28.04.2020|3,00 €|112|open|"];
    let lines = [
        r#"date: the time, day first; "03.04.2020" is 2020-04-03"#,
        r#"sum: numbers with a decimal comma, each with its currency; "1.250,50 €" is 1250.5"#,
        r#"desk: text (codes with leading zeros), such as "007""#,
        r#"state: text, such as "paid""#,
        "spare: empty",
    ];
    assert_eq!(read("date|sum|desk|state|spare", &rows).warns(&[]).lines, lines);
    assert_eq!(read("date|sum", &[]).warns(&[]).lines, ["date: empty", "sum: empty"]);
}

#[test]
fn wrong_options_are_refused() {
    let given = |text: &str| Some(text.to_owned());
    let none = ValueOptions::default;
    for (options, cause) in [
        (ValueOptions { date_order: given("dym"), ..none() }, "dmy, mdy, ymd"),
        (ValueOptions { time_unit: given("weeks"), ..none() }, "steps, spreadsheet"),
        (ValueOptions { decimal: given(";"), ..none() }, "point, comma"),
        (ValueOptions { zone: given("IST"), ..none() }, "stands for several"),
        (ValueOptions { time_column: given("a"), end_column: given("b"), ..none() }, "not both"),
        (ValueOptions { time_column: given("a"), links_only: true, ..none() }, "links only"),
        (ValueOptions { start_column: given("a"), skip_columns: vec!["a".into()], ..none() }, "only one of"),
        (ValueOptions { end_column: given(" "), ..none() }, "empty"),
    ] {
        assert!(options.validate().unwrap_err().contains(cause), "{options:?}");
    }
}
