//! Seeded tests: the same table as many programs would save it, the export's spelling, and noise.

use fastrand::Rng;
use jiff::civil::DateTime;

use super::{Read, looks_like_time, moment_of_iso, read, read_with, show};
use crate::base::time::{DAY, Moment, Precision, Time};

const DATES: [&str; 14] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d/%m/%Y",
    "%-m/%-d/%Y",
    "%-m/%-d/%y",
    "%d/%m/%y",
    "%y/%m/%d",
    "%d.%m.%Y",
    "%d-%m-%Y",
    "%b %-d, %Y",
    "%A, %-d %B %Y",
    "%d-%^b-%y",
    "%Y.%m.%d",
    "%Y%m%d",
];
const CLOCKS: [&str; 4] = ["", " %H:%M:%S", " %-I:%M:%S %p", "|%H:%M:%S"];
/// The mark between groups, the decimal mark, and the size of the groups before the last.
const NOTATIONS: [(&str, &str, usize); 8] = [
    ("", ".", 3),
    ("", ",", 3),
    (",", ".", 3),
    (".", ",", 3),
    (" ", ",", 3),
    ("\u{A0}", ",", 3),
    ("'", ".", 3),
    (",", ".", 2),
];
const NEGATIVES: [(&str, &str); 4] = [("-", ""), ("", "-"), ("\u{2212}", ""), ("(", ")")];

fn read_rows(header: &str, rows: &[String]) -> Read {
    read(header, &rows.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn no_locale_changes_a_time_in_silence() {
    let (mut rng, mut quiet) = (Rng::with_seed(1), 0);
    for _ in 0..600 {
        let (date, clock) = (rng.choice(DATES).unwrap(), rng.choice(CLOCKS).unwrap());
        let clock = if date == "%Y%m%d" && clock.starts_with(' ') { "" } else { clock };
        let (count, last_day) = (rng.usize(1..8), rng.choice([12, 28, 28]).unwrap());
        let mut draw = || {
            DateTime::new(rng.i16(1930..2060), rng.i8(1..=12), rng.i8(1..=last_day), rng.i8(0..24), rng.i8(0..60), 7, 0)
        };
        let times: Vec<DateTime> = (0..count).map(|_| draw().unwrap()).collect();
        let rows: Vec<String> = times.iter().map(|time| time.strftime(&format!("{date}{clock}")).to_string()).collect();
        let precision = if clock.is_empty() { Precision::Day } else { Precision::Second };
        let right: Vec<String> = times.iter().map(|&time| Moment::of(time, precision).to_string()).collect();

        let read = read_rows("date|time", &rows);
        if read.warnings.is_empty() {
            assert_eq!(read.times, right, "{rows:?}");
            quiet += 1;
        } else if !date.contains("%y") {
            // The only doubt is the order, and the flag that the warning names settles it.
            assert!(read.warnings[0].contains("--date-order") && read.times[0].is_empty(), "{read:?}");
            let order = if date.starts_with("%d") { "dmy" } else { "mdy" };
            let rows: Vec<&str> = rows.iter().map(String::as_str).collect();
            assert_eq!(read_with("date|time", &rows, |options| options.date_order = Some(order.into())).times, right);
        }
    }
    assert!(quiet > 300, "{quiet}");
}

#[test]
fn no_locale_changes_an_amount_in_silence() {
    let (mut rng, mut quiet) = (Rng::with_seed(2), 0);
    for _ in 0..1000 {
        let ((group, mark, size), (before, after)) = (rng.choice(NOTATIONS).unwrap(), rng.choice(NEGATIVES).unwrap());
        let places = rng.usize(0..5);
        let (mut rows, mut right) = (Vec::new(), Vec::new());
        for _ in 0..rng.usize(1..5) {
            let digits = rng.u32(1..11);
            let mut whole = rng.u64(1..10u64.pow(digits)).to_string();
            let fraction: String = (0..places).map(|_| rng.digit(10)).collect();
            let number: f64 = format!("{whole}.{fraction}").parse().unwrap();
            for at in (1..whole.len().saturating_sub(2)).rev().step_by(size) {
                whole.insert_str(at, group);
            }
            let cell = if places == 0 { whole } else { format!("{whole}{mark}{fraction}") };
            let is_negative = rng.bool();
            rows.push(if is_negative { format!("{before}{cell}{after}") } else { cell });
            right.push(format!("n={}", if is_negative { -number } else { number }));
        }
        let mut read = read_rows("n", &rows);
        quiet += usize::from(read.warnings.is_empty());
        if !read.warnings.is_empty() {
            read.warns(&["--decimal"]);
            let rows: Vec<&str> = rows.iter().map(String::as_str).collect();
            read = read_with("n", &rows, |options| options.decimal = Some(mark.into())).warns(&[]);
        }
        assert_eq!(read.values, right, "{rows:?}");
    }
    assert!(quiet > 900, "{quiet}");
}

#[test]
fn what_the_export_writes_reads_back_exactly() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..1000 {
        let precisions = &Precision::ALL[..rng.choice([1, 3, 7]).unwrap()];
        let (mut rows, mut times, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..rng.usize(1..5) {
            let mut instants = [(); 2].map(|()| rng.i64(-4_000_000 * DAY..2_900_000 * DAY));
            instants.sort_unstable();
            let [start, end] =
                instants.map(|at| Moment::at(at, *rng.choice(precisions).unwrap()).filter(|_| rng.u8(..5) > 0));
            let number = match rng.u8(..3) {
                0 => f64::from_bits(rng.u64(1..f64::MAX.to_bits())),
                1 => f64::from(rng.i32(-9999..9999)) / 1000.0,
                _ => (rng.f64() - 0.5) * 10f64.powi(rng.i32(0..22)),
            };
            let [first, last] = [start, end].map(|side| side.map(|moment| moment.to_string()).unwrap_or_default());
            rows.push(format!("{first}|{last}|{number}"));
            times.push(show(Time { start, end }));
            values.push(format!("n={number}"));
        }
        let read = read_rows("start|end|n", &rows);
        assert_eq!((read.times, read.values), (times, values), "{rows:?}");
        assert!(read.warnings.iter().all(|warning| !warning.contains("rounded")), "{rows:?}");
    }
}

/// The helpers of these tests assert what every row must satisfy, such as distinct names.
#[test]
fn mistyped_cells_keep_the_rows_sound() {
    let bits: Vec<&str> =
        "2020-03-04|13/03/20|09:30|23:00 PM|1|12|9999|99999999999999999999|-|+|.|,|:|/| |T|e|E9|##|Mar|Mon| BC|\
                           Z|CET|€|(|)|%|é|\u{2212}|\u{A0}|NA"
            .split('|')
            .collect();
    let mut rng = Rng::with_seed(4);
    for _ in 0..1500 {
        let header = rng.choice(["start|end|n", "date|time|tz", "date|start_time|end_time", "year|end|time"]).unwrap();
        let unit = rng.choice([None, None, Some("steps"), Some("spreadsheet"), Some("years"), Some("ns")]).unwrap();
        let mut cell =
            || (0..rng.usize(1..4)).map(|_| *rng.choice(&bits).unwrap()).collect::<String>().trim().to_owned();
        let rows = [(); 2].map(|()| [cell(), cell(), cell()]);
        for cell in rows.iter().flatten().filter(|cell| cell.len() > 6 && moment_of_iso(cell).is_some()) {
            assert!(looks_like_time(cell) || cell.contains(':'), "{cell}");
        }
        let [one, other] = rows.map(|row| row.join("|"));
        read_with(header, &["2020-03-04|10:00|11:00", &one, &other], |options| {
            options.time_unit = unit.map(Into::into)
        });
    }
}
