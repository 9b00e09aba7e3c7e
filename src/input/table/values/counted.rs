//! Times that are written as numbers: years, `yyyymmdd`, Unix times, a spreadsheet's day numbers, and steps.

use jiff::Span;
use jiff::civil::Date;

use super::dates::{Clock, Written};
use super::numbers::Numeral;
use crate::base::time::{DAY, Moment, Precision, SECOND};
use crate::input::value_options::{DecimalMark, TimeUnit};

/// From the start of 1973 to the end of 2100. Its end is less than 1000 times its start, so at most one unit fits.
const UNIX_SECONDS: std::ops::Range<f64> = 94_694_400.0..4_133_980_800.0;

/// What a cell in a column of times says.
pub enum Stated<'a> {
    /// A date, and perhaps a clock time in some zone.
    Local(Written<'a>),
    Exact(Moment),
}

/// The Unix unit in which all numbers from `least` to `greatest` are likely times.
pub fn unix_unit(least: f64, greatest: f64) -> Option<TimeUnit> {
    let units = [
        (TimeUnit::Seconds, 1.0),
        (TimeUnit::Milliseconds, 1e3),
        (TimeUnit::Microseconds, 1e6),
        (TimeUnit::Nanoseconds, 1e9),
    ];
    let fits = |size: f64| UNIX_SECONDS.contains(&(least / size)) && UNIX_SECONDS.contains(&(greatest / size));
    units.into_iter().find(|&(_, size)| fits(size)).map(|(unit, _)| unit)
}

/// The number in a cell that could be a time.
#[inline]
pub fn count_of(numeral: &Numeral<'_>, mark: Option<DecimalMark>) -> Option<f64> {
    let value = numeral.value(mark.unwrap_or(DecimalMark::Point)).or_else(|| numeral.value(DecimalMark::Comma));
    value.filter(|_| numeral.has_no_unit()).map(|(count, _)| count)
}

/// Whether a cell has the shape of a year in ISO 8601, as `2015`, `0987` and `-0043` have.
#[inline]
pub fn is_iso_year(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    digits.len() == 4 && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The date or the placeholder that a number such as 20150325 spells.
#[inline]
pub fn yyyymmdd(count: f64) -> Option<Written<'static>> {
    let number = count as i32;
    let written = Written::new(number / 10_000, number / 100 % 100, number % 100, Precision::Day);
    let is_likely = (1000..3000).contains(&(number / 10_000)) || written.is_placeholder();
    (f64::from(number) == count && is_likely && written.is_possible()).then_some(written)
}

/// Reads a number in a unit. In a column that `has_fractions`, whole numbers are as precise as the others.
#[inline]
pub fn read(cell: &str, unit: TimeUnit, has_fractions: bool, mark: Option<DecimalMark>) -> Option<Stated<'static>> {
    // A float does not hold all the digits of nanoseconds.
    let whole = cell.parse::<i64>().ok();
    let count = whole.map(|whole| whole as f64).or_else(|| count_of(&Numeral::parse(cell)?, mark))?;
    let exact = |instant: i64, precision| Moment::at(instant, precision).map(Stated::Exact);
    let fine = |per_millisecond: i64| {
        exact(whole.unwrap_or(count.floor() as i64).div_euclid(per_millisecond), Precision::Millisecond)
    };
    match unit {
        // A bare 0 is no year, but what programs put where there is none.
        TimeUnit::Years if cell == "0" => Some(Stated::Local(Written::new(0, 0, 0, Precision::Year))),
        TimeUnit::Years => {
            (count.fract() == 0.0).then(|| Stated::Local(Written::new(count as i32, 1, 1, Precision::Year)))
        }
        TimeUnit::Yyyymmdd => yyyymmdd(count).map(Stated::Local),
        // Spreadsheets count a 29 February 1900, which never was.
        TimeUnit::Spreadsheet if (1.0..60.0).contains(&count) => {
            day(Date::constant(1899, 12, 31), count, has_fractions)
        }
        TimeUnit::Spreadsheet => day(Date::constant(1899, 12, 30), count, has_fractions),
        TimeUnit::Days => day(Date::constant(1970, 1, 1), count, has_fractions),
        TimeUnit::Steps | TimeUnit::Seconds if has_fractions => {
            exact(((count * 1e6).round() as i64).div_euclid(1000), Precision::Millisecond)
        }
        TimeUnit::Steps | TimeUnit::Seconds => exact((count as i64).checked_mul(SECOND)?, Precision::Second),
        TimeUnit::Milliseconds => fine(1),
        TimeUnit::Microseconds => fine(1000),
        TimeUnit::Nanoseconds => fine(1_000_000),
    }
}

/// The date that is so many days after another. A fraction is a clock time, to the nearest second.
fn day(zero: Date, count: f64, has_fractions: bool) -> Option<Stated<'static>> {
    let date = zero.checked_add(Span::new().try_days(count.floor() as i64).ok()?).ok()?;
    let seconds = ((count - count.floor()) * (DAY / SECOND) as f64).round() as i64;
    let mut written = Written::new(date.year().into(), date.month().into(), date.day().into(), Precision::Day);
    written.clock = has_fractions.then_some(Clock { milliseconds: seconds * SECOND, precision: Precision::Second });
    Some(Stated::Local(written))
}
