//! Times as data gives them: a year, a day or an instant, each standing for its whole period.
//!
//! Everything is in UTC, in the proleptic Gregorian calendar, and counted in milliseconds from the start of 1970.

use std::fmt;

use jiff::SignedDuration;
use jiff::civil::DateTime;

pub const SECOND: i64 = 1000;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;
const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
/// The first instant of the year -9999, and the last of 9999.
const CALENDAR: std::ops::RangeInclusive<i64> = -377_705_116_800_000..=253_402_300_799_999;

/// The smallest unit that a time states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Precision {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
    Millisecond,
}

impl Precision {
    /// In the order of their stored numbers.
    pub const ALL: [Self; 7] =
        [Self::Year, Self::Month, Self::Day, Self::Hour, Self::Minute, Self::Second, Self::Millisecond];

    /// Every moment of this precision starts at a multiple of so many milliseconds.
    #[inline]
    pub fn grain(self) -> i64 {
        [DAY, DAY, DAY, HOUR, MINUTE, SECOND, 1][self as usize]
    }
}

/// One year, month, day or shorter period.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Moment {
    first: i64,
    precision: Precision,
}

fn civil(instant: i64) -> DateTime {
    EPOCH.saturating_add(SignedDuration::from_millis(instant))
}

impl Moment {
    /// The period of this precision that holds a time in UTC.
    pub fn of(time: DateTime, precision: Precision) -> Self {
        let start = match precision {
            Precision::Year => time.first_of_year(),
            Precision::Month => time.first_of_month(),
            _ => time,
        };
        let instant = start.duration_since(EPOCH).as_nanos().div_euclid(1_000_000) as i64;
        Self { first: instant - instant.rem_euclid(precision.grain()), precision }
    }

    /// The period of this precision that holds an instant, if that is in the years -9999 to 9999.
    #[inline]
    pub fn at(instant: i64, precision: Precision) -> Option<Self> {
        CALENDAR.contains(&instant).then(|| match precision {
            Precision::Year | Precision::Month => Self::of(civil(instant), precision),
            _ => Self { first: instant - instant.rem_euclid(precision.grain()), precision },
        })
    }

    /// Reads ISO 8601 in its extended form, from `2015` to `2015-03-25T10:30:00.250`, with `Z` or an offset after a clock.
    pub fn from_iso(text: &str) -> Option<Self> {
        let (date, clock) = text.split_once(['T', 't', ' ']).map_or((text, None), |(date, clock)| (date, Some(clock)));
        let (sign, date) = date.strip_prefix('-').map_or((1, date), |date| (-1, date));
        let (clock, offset) = clock.map_or(Some(("", 0)), without_offset)?;
        let (clock, fraction) = clock.split_once('.').map_or((clock, None), |(clock, rest)| (clock, Some(rest)));

        let mut parts = date.split('-');
        let year = sign * digits(parts.next()?, 4)? as i16;
        let mut rest: Vec<i8> = parts.map(|part| Some(digits(part, 2)? as i8)).collect::<Option<_>>()?;
        if rest.len() > 2 || date.len() + usize::from(sign < 0) < text.len() && (rest.len() < 2 || clock.is_empty()) {
            return None;
        }
        for part in clock.split(':').filter(|_| !clock.is_empty()) {
            rest.push(digits(part, 2)? as i8);
        }
        let mut precision = *Precision::ALL[..6].get(rest.len())?;
        let mut milliseconds = 0;
        if let Some(fraction) = fraction {
            let is_sound = precision == Precision::Second
                && !fraction.is_empty()
                && fraction.bytes().all(|byte| byte.is_ascii_digit());
            milliseconds = digits(&format!("{fraction:0<3.3}"), 3).filter(|_| is_sound)?;
            precision = Precision::Millisecond;
        }
        let part = |at: usize, missing: i8| rest.get(at).copied().unwrap_or(missing);
        let time = DateTime::new(year, part(0, 1), part(1, 1), part(2, 0), part(3, 0), part(4, 0), 0).ok()?;
        // An hour of a zone such as India's is no hour of UTC.
        let precision = if offset % HOUR == 0 { precision } else { precision.max(Precision::Minute) };
        Self::at(Self::of(time, precision).first + milliseconds - offset, precision)
    }

    pub fn precision(self) -> Precision {
        self.precision
    }

    #[inline]
    pub fn first(self) -> i64 {
        self.first
    }

    #[inline]
    pub fn last(self) -> i64 {
        let length = match self.precision {
            Precision::Year => DAY * i64::from(civil(self.first).days_in_year()),
            Precision::Month => DAY * i64::from(civil(self.first).days_in_month()),
            finer => finer.grain(),
        };
        self.first + length - 1
    }
}

/// A number of exactly `count` digits.
fn digits(text: &str, count: usize) -> Option<i64> {
    (text.len() == count && text.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().ok())?
}

/// A clock time, and by how many milliseconds it is ahead of UTC.
fn without_offset(clock: &str) -> Option<(&str, i64)> {
    let Some((clock, offset)) = clock.find(['+', '-']).map(|at| clock.split_at(at)) else {
        return Some((clock.strip_suffix(['Z', 'z']).unwrap_or(clock), 0));
    };
    let (hours, minutes) = offset[1..].split_at_checked(2)?;
    let minutes = if minutes.is_empty() { 0 } else { digits(minutes.strip_prefix(':').unwrap_or(minutes), 2)? };
    let size = digits(hours, 2).filter(|&hours| hours < 24 && minutes < 60)? * HOUR + minutes * MINUTE;
    Some((clock, if offset.starts_with('-') { -size } else { size }))
}

/// ISO 8601, as precise as the moment is.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = civil(self.first);
        write!(f, "{}{:04}", if time.year() < 0 { "-" } else { "" }, time.year().abs())?;
        let parts =
            [('-', time.month()), ('-', time.day()), ('T', time.hour()), (':', time.minute()), (':', time.second())];
        for (separator, part) in parts.into_iter().take(self.precision as usize) {
            write!(f, "{separator}{part:02}")?;
        }
        if self.precision == Precision::Millisecond { write!(f, ".{:03}", time.millisecond()) } else { Ok(()) }
    }
}

/// When an occurrence held: from the first instant of its start to the last of its end. A missing side is open.
///
/// The end is never before the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time {
    pub start: Option<Moment>,
    pub end: Option<Moment>,
}

impl Time {
    #[inline]
    pub fn interval(self) -> Interval {
        Interval { first: self.start.map_or(i64::MIN, Moment::first), last: self.end.map_or(i64::MAX, Moment::last) }
    }
}

/// The instants from `first` to `last`, both included. The least and the greatest number stand for an open side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    pub first: i64,
    pub last: i64,
}

impl Interval {
    pub const ALWAYS: Self = Self { first: i64::MIN, last: i64::MAX };

    /// The instants that both have, if there are any.
    #[inline]
    pub fn meet(self, other: Self) -> Option<Self> {
        let (first, last) = (self.first.max(other.first), self.last.min(other.last));
        (first <= last).then_some(Self { first, last })
    }
}

/// Puts intervals in order, and joins those that overlap or touch.
pub fn merge_intervals(intervals: &mut Vec<Interval>) {
    intervals.sort_unstable();
    intervals.dedup_by(|next, kept| {
        let touches = next.first <= kept.last.saturating_add(1);
        if touches {
            kept.last = kept.last.max(next.last);
        }
        touches
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_moment_prints_as_it_was_given() {
        for text in ["2015", "2015-03", "2016-02-29", "1969-12-31T23", "2015-03-25T10:30", "-0043-03-15T10:30:00.250"] {
            assert_eq!(Moment::from_iso(text).unwrap().to_string(), text);
        }
        assert_eq!(Moment::from_iso("2015-03-25 01:00:00+05:30").unwrap().to_string(), "2015-03-24T19:30:00");
    }

    #[test]
    fn a_moment_ends_where_the_next_starts() {
        for (one, next) in [("2016", "2017"), ("2016-02", "2016-03"), ("1900-02-28", "1900-03"), ("-0001", "0000")] {
            assert_eq!(Moment::from_iso(one).unwrap().last() + 1, Moment::from_iso(next).unwrap().first());
        }
        assert_eq!(Moment::from_iso("-9999").unwrap().first(), *CALENDAR.start());
        assert_eq!(Moment::from_iso("9999").unwrap().last(), *CALENDAR.end());
    }

    #[test]
    fn what_is_no_time_is_refused() {
        for text in
            ["", "15", "2015-13", "2015-02-30", "2015T10", "2015-03-25T", "2015-03-25T10.5", "2015-03-25-10", "٢٠١٥"]
        {
            assert_eq!(Moment::from_iso(text), None, "{text}");
        }
    }
}
