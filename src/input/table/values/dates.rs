//! A date and a clock time as a cell has them, and the moment that they stand for.
//!
//! Parsing takes a cell apart and settles only what the cell itself shows. The order of day and month, the century and the
//! zone may depend on the column or the row, so they are applied later.

use jiff::civil::Date;

use crate::base::time::{Moment, Precision, SECOND};
use crate::input::value_options::DateOrder;

const EPOCH: Date = Date::constant(1970, 1, 1);

/// A time of day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// Since midnight. `24:00` is a whole day.
    pub milliseconds: i64,
    pub precision: Precision,
}

/// A date as a cell has it.
#[derive(Clone, Copy, Debug)]
pub struct Written<'a> {
    /// The year, month and day, unless `needs_order`. Then they are the three numbers as they stand.
    pub parts: [i32; 3],
    pub needs_order: bool,
    pub has_short_year: bool,
    /// Of the date alone.
    pub precision: Precision,
    pub clock: Option<Clock>,
    /// Empty if there is none.
    pub zone: &'a str,
}

impl Written<'_> {
    pub fn new(year: i32, month: i32, day: i32, precision: Precision) -> Self {
        Self { parts: [year, month, day], needs_order: false, has_short_year: false, precision, clock: None, zone: "" }
    }

    /// The date in the calendar. A short year is put in the given century, or else in 1950 to 2049.
    #[inline]
    pub fn date(&self, order: DateOrder, century: Option<i32>) -> Option<Date> {
        let [year, month, day] = match (self.needs_order, order, self.parts) {
            (true, DateOrder::Dmy, [day, month, year]) | (true, DateOrder::Mdy, [month, day, year]) => {
                [year, month, day]
            }
            (.., parts) => parts,
        };
        let year =
            if self.has_short_year { year + century.unwrap_or(if year < 50 { 2000 } else { 1900 }) } else { year };
        Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
    }

    /// Whether it is one of the dates that databases put where there is none.
    #[inline]
    pub fn is_placeholder(&self) -> bool {
        let parts = match self.parts {
            [one, other, year] if self.needs_order => [year, one.min(other), one.max(other)],
            parts => parts,
        };
        let is_day = self.precision == Precision::Day && !self.has_short_year;
        matches!(parts, [9999, ..] | [0, 0, 0]) || is_day && matches!(parts, [1 | 1753, 1, 1] | [1899, 12, 30])
    }

    /// Whether it is a placeholder, or some order makes it a date.
    #[inline]
    pub fn is_possible(&self) -> bool {
        let orders = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
        self.is_placeholder() || orders.into_iter().any(|order| self.date(order, None).is_some())
    }
}

/// The moment of a date, or of a clock time on that date in a zone that is `offset` milliseconds ahead of UTC.
#[inline]
pub fn moment(date: Date, precision: Precision, clock: Option<Clock>, offset: i64) -> Option<Moment> {
    let midnight = date.duration_since(EPOCH).as_secs() * SECOND;
    let Some(clock) = clock else { return Moment::at(midnight, precision) };
    // An hour of a zone such as India's is no hour of UTC.
    let needed = [Precision::Hour, Precision::Minute].into_iter().find(|unit| offset % unit.grain() == 0);
    Moment::at(midnight + clock.milliseconds - offset, clock.precision.max(needed.unwrap_or(Precision::Second)))
}

/// What clocks and calendars show at a clock time on a date.
pub fn local(date: Date, clock: Option<Clock>) -> jiff::civil::DateTime {
    let since_midnight = jiff::SignedDuration::from_millis(clock.map_or(0, |clock| clock.milliseconds));
    date.at(0, 0, 0, 0).saturating_add(since_midnight)
}

/// Whether a cell is a word that leaves its side of a time open.
pub fn is_open_word(cell: &str) -> bool {
    let words = ["present", "current", "ongoing", "now", "infinity", "-infinity", "####-##-##"];
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a cell has a year and then the last digits of the next, as `2011-12` and `1999/00` have.
#[inline]
pub fn is_season(cell: &str) -> bool {
    matches!(cell.as_bytes(), [_, _, _, _, b'-' | b'/', _, _])
        && matches!((cell[..4].parse::<u16>(), cell[5..].parse::<u16>()), (Ok(year), Ok(next)) if (year + 1) % 100 == next)
}
