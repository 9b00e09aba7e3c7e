//! What a caller can say about the times and values of edge tables.
//!
//! Each field of [`ValueOptions`] is also a flag of the command line, with its comment as help, and a keyword of Python.

pub mod zones;

use self::zones::Zone;

/// How the further columns of an edge table become times and values.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args, serde::Deserialize), serde(default))]
#[cfg_attr(feature = "cli", command(about = None, long_about = None, next_help_heading = "Times and values"))]
pub struct ValueOptions {
    /// The column that has each row's time
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) time_column: Option<String>,
    /// The column in which each row's period starts
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) start_column: Option<String>,
    /// The column in which each row's period ends
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) end_column: Option<String>,
    /// A column of an edge table to leave out. Repeatable
    #[cfg_attr(feature = "cli", arg(long = "skip-column", value_name = "COLUMN"))]
    pub(super) skip_columns: Vec<String>,
    /// Keep only the links of edge tables, with no times or values
    #[cfg_attr(feature = "cli", arg(long))]
    pub(super) links_only: bool,
    /// The order of day, month and year in a date such as 03/04/15: dmy, mdy or ymd [default: found from the column]
    #[cfg_attr(feature = "cli", arg(long, value_name = "ORDER"))]
    pub(super) date_order: Option<String>,
    /// What the numbers in a column of times are: steps, spreadsheet (day numbers), years, yyyymmdd, or the days, seconds,
    /// milliseconds, microseconds or nanoseconds since 1970
    #[cfg_attr(feature = "cli", arg(long, value_name = "UNIT"))]
    pub(super) time_unit: Option<String>,
    /// The zone of clock times that name none, such as Europe/Berlin or +05:30 [default: UTC]
    #[cfg_attr(feature = "cli", arg(long, value_name = "ZONE", allow_hyphen_values = true))]
    pub(super) zone: Option<String>,
    /// The decimal mark of numbers: point or comma [default: found from the column]
    #[cfg_attr(feature = "cli", arg(long, value_name = "MARK"))]
    pub(super) decimal: Option<String>,
}

/// What an option says of the column that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnFlag {
    Time,
    Start,
    End,
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

/// What a number in a column of times counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeUnit {
    Steps,
    Spreadsheet,
    Years,
    Yyyymmdd,
    Days,
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// The options that say how cells are spelled, once they are understood.
#[derive(Clone, Debug)]
pub struct Spelling {
    pub date_order: Option<DateOrder>,
    pub time_unit: Option<TimeUnit>,
    /// With its name as it was given.
    pub zone: Option<(String, Zone)>,
    pub decimal: Option<DecimalMark>,
}

const DATE_ORDERS: [(&[&str], DateOrder); 3] = [
    (&["dmy", "day-first"], DateOrder::Dmy),
    (&["mdy", "month-first"], DateOrder::Mdy),
    (&["ymd", "year-first"], DateOrder::Ymd),
];
const TIME_UNITS: [(&[&str], TimeUnit); 9] = [
    (&["steps", "step"], TimeUnit::Steps),
    (&["spreadsheet", "excel"], TimeUnit::Spreadsheet),
    (&["years", "year"], TimeUnit::Years),
    (&["yyyymmdd"], TimeUnit::Yyyymmdd),
    (&["days"], TimeUnit::Days),
    (&["seconds", "s"], TimeUnit::Seconds),
    (&["milliseconds", "ms"], TimeUnit::Milliseconds),
    (&["microseconds", "us"], TimeUnit::Microseconds),
    (&["nanoseconds", "ns"], TimeUnit::Nanoseconds),
];
const DECIMAL_MARKS: [(&[&str], DecimalMark); 2] =
    [(&["point", "."], DecimalMark::Point), (&["comma", ","], DecimalMark::Comma)];

/// The choice that has the given word among its names. An error lists the first name of each.
fn choose<T: Copy>(what: &str, given: Option<&str>, choices: &[(&[&str], T)]) -> Result<Option<T>, String> {
    let Some(given) = given else { return Ok(None) };
    match choices.iter().find(|(names, _)| names.iter().any(|name| name.eq_ignore_ascii_case(given.trim()))) {
        Some(&(_, choice)) => Ok(Some(choice)),
        None => {
            let names: Vec<&str> = choices.iter().map(|(names, _)| names[0]).collect();
            Err(format!("{given:?} is no {what}; give one of {}", names.join(", ")))
        }
    }
}

impl ValueOptions {
    /// Every column that the options give, with what they say of it.
    pub(super) fn columns(&self) -> impl Iterator<Item = (&String, ColumnFlag)> {
        let times = [
            (&self.time_column, ColumnFlag::Time),
            (&self.start_column, ColumnFlag::Start),
            (&self.end_column, ColumnFlag::End),
        ];
        let times = times.into_iter().filter_map(|(column, flag)| Some((column.as_ref()?, flag)));
        times.chain(self.skip_columns.iter().map(|column| (column, ColumnFlag::Skip)))
    }

    pub(super) fn spelling(&self) -> Result<Spelling, String> {
        let zone = self.zone.as_deref().map(|name| match Zone::named(name.trim()) {
            Some(zone) => Ok((name.trim().to_owned(), zone)),
            None => Err(format!(
                "{name:?} is no time zone, or stands for several; give a name such as Europe/Berlin, or an offset such as +05:30"
            )),
        });
        Ok(Spelling {
            date_order: choose("date order", self.date_order.as_deref(), &DATE_ORDERS)?,
            time_unit: choose("time unit", self.time_unit.as_deref(), &TIME_UNITS)?,
            zone: zone.transpose()?,
            decimal: choose("decimal mark", self.decimal.as_deref(), &DECIMAL_MARKS)?,
        })
    }

    /// The error says what is wrong with the options.
    pub(super) fn validate(&self) -> Result<(), String> {
        if self.time_column.is_some() && (self.start_column.is_some() || self.end_column.is_some()) {
            return Err("give a time column, or a start and an end column, and not both".into());
        }
        for (column, flag) in self.columns() {
            if column.trim().is_empty() {
                return Err("the name of a column cannot be empty".into());
            }
            if self.links_only && flag != ColumnFlag::Skip {
                return Err("give a column of times or ask for links only, and not both".into());
            }
            if self.columns().any(|(other, other_flag)| other == column && other_flag != flag) {
                return Err(format!(
                    "the column {column:?} can be only one of the time, the start, the end and skipped"
                ));
            }
        }
        self.spelling().map(drop)
    }
}
