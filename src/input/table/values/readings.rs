//! The decision between the passes: how each column is read, and what the report says of that.

use super::choice::{Chooser, Side};
use super::columns::{Column, FurtherColumns, Origin};
use super::evidence::{Evidence, Kind, Profile};
use super::numbers::Numeral;
use super::sides::SideReader;
use crate::base::time::Precision;
use crate::base::value::CURRENCY;
use crate::input::value_options::{DateOrder, DecimalMark, TimeUnit};

#[derive(Clone, Debug)]
pub enum Reading {
    /// It is used up as a date, a clock or a zone.
    Time,
    Text,
    Number {
        mark: DecimalMark,
        /// The name for its currency in a row where an earlier column has another.
        own_currency: String,
    },
}

/// How the further columns of one table are read.
#[derive(Clone, Debug)]
pub struct Readings {
    pub(super) columns: FurtherColumns,
    /// One for each column.
    pub(super) list: Vec<Reading>,
    /// The start and the end. They are equal if each row has one time.
    pub(super) sides: [Option<Side>; 2],
    /// Whether the currencies in cells become values. They do not if a column has that name.
    pub(super) keeps_currency: bool,
    /// For the report: the reading of each column, with an example.
    pub lines: Vec<String>,
    /// The readings that are in doubt, each with the flag that settles it.
    pub warnings: Vec<String>,
}

impl Readings {
    /// Decides from the evidence of the whole table.
    pub fn decide(columns: &FurtherColumns, evidence: &Evidence) -> Self {
        let mut profiles = evidence.profiles.clone();
        profiles.resize_with(columns.list.len(), Profile::default);
        let mut warnings = Vec::new();
        let sides = Chooser { columns, profiles: &profiles, warnings: &mut warnings }.choose();
        let keeps_currency = !columns.list.iter().any(|column| column.name.eq_ignore_ascii_case(CURRENCY));
        let mut readings =
            Self { columns: columns.clone(), list: Vec::new(), sides, keeps_currency, lines: Vec::new(), warnings };

        let likely_mark = likely_mark(columns.origin, &profiles);
        for (at, (column, profile)) in columns.list.iter().zip(&profiles).enumerate() {
            let (reading, description) = match readings.describe_time(at, profile) {
                Some(description) => (Reading::Time, description),
                None => readings.decide_value(column, profile, likely_mark),
            };
            readings.list.push(reading);
            readings.lines.push(format!("{}: {description}", column.name.escape_debug()));
        }
        readings
    }

    /// What the report says of a column, if it is part of the time.
    fn describe_time(&self, at: usize, profile: &Profile) -> Option<String> {
        let (role, side) = match self.sides.map(|side| side.filter(|side| side.uses(at))) {
            [Some(side), Some(_)] => ("the time", side),
            [Some(side), None] => ("the start", side),
            [None, Some(side)] => ("the end", side),
            [None, None] => return None,
        };
        if at != side.date {
            let part = if side.clock == Some(at) { "clock" } else { "zone" };
            return Some(format!("the {part} of {role}, such as {:?}", profile.seen(Kind::Filled).cell));
        }
        let order = side.order.map(|order| match order {
            DateOrder::Dmy => ", day first",
            DateOrder::Mdy => ", month first",
            DateOrder::Ymd => ", year first",
        });
        let order = order.filter(|_| profile.has(Kind::Date)).unwrap_or("");
        let unit = side.unit.filter(|_| profile.has(Kind::Count)).map_or("", describe_unit);
        let mut reader = SideReader::new(&self.columns);
        let example = [Kind::EitherOrder, Kind::Date, Kind::Count].into_iter().find_map(|kind| {
            let cell = &profile.seen(kind).cell;
            let moment = reader.read(&side, [cell, "", ""], None).moment?;
            Some(format!("; {cell:?} is {moment}{}", if moment.precision() > Precision::Day { " UTC" } else { "" }))
        });
        Some(format!("{role}{order}{unit}{}", example.unwrap_or_default()))
    }

    fn decide_value(&mut self, column: &Column, profile: &Profile, likely_mark: DecimalMark) -> (Reading, String) {
        let text = |why: &str, kind| (Reading::Text, format!("text{why}, such as {:?}", profile.seen(kind).cell));
        let name = &column.name;
        if !profile.has(Kind::Filled) {
            return if profile.has(Kind::Missing) { text("", Kind::Missing) } else { (Reading::Text, "empty".into()) };
        }
        if !profile.is_mostly(&[Kind::Number]) {
            return text("", Kind::Filled);
        }
        if profile.has(Kind::Booked) {
            self.warnings.push(format!(
                "the column {name:?} stays text, since CR and DR, as in {}, do not say which amounts are negative; write them with signs",
                profile.seen(Kind::Booked).example()
            ));
            return text("", Kind::Booked);
        }
        if profile.has(Kind::LeadingZero) {
            return text(" (codes with leading zeros)", Kind::LeadingZero);
        }
        let has_one_width = profile.count(Kind::Integer) == profile.count(Kind::Number)
            && profile.widths.least == profile.widths.greatest;
        if has_one_width && profile.has(Kind::LongInteger) {
            return text(" (long codes of one width)", Kind::LongInteger);
        }
        if profile.has(Kind::Percent) && profile.count(Kind::Percent) < profile.count(Kind::Number) {
            self.warnings.push(format!(
                "only some numbers in the column {name:?} have a percent sign, such as {}, and only those were divided by 100",
                profile.seen(Kind::Percent).example()
            ));
        }
        let mark = self.decide_mark(name, profile, likely_mark);
        let telling = [Kind::EitherMark, Kind::Percent, Kind::Currency, Kind::CommaOnly, Kind::PointOnly, Kind::Number];
        let example = telling.into_iter().find_map(|kind| {
            let cell = &profile.seen(kind).cell;
            Some(format!("; {cell:?} is {}", number(cell, mark)?))
        });
        let notation =
            if mark == DecimalMark::Comma && profile.has(Kind::CommaOnly) { " with a decimal comma" } else { "" };
        let currency = if self.keeps_currency && profile.has(Kind::Currency) { ", each with its currency" } else { "" };
        let mut own_currency = format!("{name}_{CURRENCY}");
        while self.columns.list.iter().any(|column| column.name == own_currency) {
            own_currency.push('_');
        }
        (Reading::Number { mark, own_currency }, format!("numbers{notation}{currency}{}", example.unwrap_or_default()))
    }

    /// The decimal mark of a column, with a warning if its cells leave that in doubt.
    fn decide_mark(&mut self, name: &str, profile: &Profile, likely: DecimalMark) -> DecimalMark {
        let (points, commas) = (profile.count(Kind::PointOnly), profile.count(Kind::CommaOnly));
        let either = profile.seen(Kind::EitherMark);
        let is_printed = self.columns.origin == Origin::Typed && commas == 0 && !either.cell.contains(',');
        match self.columns.spelling.decimal {
            // The flag is about what people wrote, and not about numbers that a file holds as such.
            Some(_) if is_printed && points > 0 => return DecimalMark::Point,
            Some(given) => return given,
            None if is_printed => return DecimalMark::Point,
            None => {}
        }
        let mark = match points.cmp(&commas) {
            std::cmp::Ordering::Greater => DecimalMark::Point,
            std::cmp::Ordering::Less => DecimalMark::Comma,
            std::cmp::Ordering::Equal => likely,
        };
        if let Some(value) = number(&either.cell, mark).filter(|_| (points == 0) == (commas == 0)) {
            let (taken, other) = if mark == DecimalMark::Point { ("point", "comma") } else { ("comma", "point") };
            self.warnings.push(format!(
                "the column {name:?} was read with a decimal {taken}, so {} is {value}; if that is wrong, give --decimal {other}",
                either.example()
            ));
        }
        mark
    }
}

fn number(cell: &str, mark: DecimalMark) -> Option<f64> {
    Numeral::parse(cell)?.value(mark).map(|(value, _)| value)
}

/// The decimal mark for a column that does not show its own: that of the other columns, or else of the delimiter.
fn likely_mark(origin: Origin, profiles: &[Profile]) -> DecimalMark {
    let shows = |kind| profiles.iter().any(|profile| profile.is_mostly(&[Kind::Number]) && profile.has(kind));
    let is_comma = !shows(Kind::PointOnly) && (shows(Kind::CommaOnly) || origin == Origin::Semicolons);
    if is_comma { DecimalMark::Comma } else { DecimalMark::Point }
}

fn describe_unit(unit: TimeUnit) -> &'static str {
    match unit {
        TimeUnit::Steps => ", in steps of one second",
        TimeUnit::Spreadsheet => ", in a spreadsheet's day numbers",
        TimeUnit::Years => ", in years",
        TimeUnit::Yyyymmdd => ", as yyyymmdd",
        TimeUnit::Days => ", in days since 1970",
        TimeUnit::Seconds => ", in Unix seconds",
        TimeUnit::Milliseconds => ", in Unix milliseconds",
        TimeUnit::Microseconds => ", in Unix microseconds",
        TimeUnit::Nanoseconds => ", in Unix nanoseconds",
    }
}
