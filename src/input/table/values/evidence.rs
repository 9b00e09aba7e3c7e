//! The first pass: what kinds of cells each column has.
//!
//! All of it is counts, extremes and first examples, so pieces can be merged in any order with the same result.

use super::columns::{Column, FurtherColumns};
use super::counted::{count_of, is_iso_year, yyyymmdd};
use super::dates::{Written, is_open_word, is_season};
use super::names::is_missing;
use super::numbers::Numeral;
use super::spellings::parse_clock;
use crate::base::text::excerpt;
use crate::input::value_options::zones::KnownZones;
use crate::input::value_options::{DateOrder, DecimalMark};

/// How many cells of some kind there are, and the first of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Seen {
    pub count: u64,
    pub line: u64,
    pub cell: String,
}

impl Seen {
    #[inline]
    pub fn note(&mut self, line: u64, cell: &str) {
        if self.count == 0 || line < self.line {
            (self.line, self.cell) = (line, excerpt(cell, 80));
        }
        self.count += 1;
    }

    pub fn merge(&mut self, other: Self) {
        if other.any() && (!self.any() || (other.line, &other.cell) < (self.line, &self.cell)) {
            (self.line, self.cell) = (other.line, other.cell);
        }
        self.count += other.count;
    }

    pub fn any(&self) -> bool {
        self.count > 0
    }

    pub fn example(&self) -> String {
        format!("{:?} in row {}", self.cell, self.line)
    }
}

/// What a cell can be. Most cells are several of these.
#[derive(Clone, Copy)]
pub enum Kind {
    /// Neither empty nor a word for a missing value.
    Filled,
    /// A word for a missing value.
    Missing,

    Number,
    /// A number only if the decimal mark is a point.
    PointOnly,
    CommaOnly,
    /// Two different numbers, as `1,200` is.
    EitherMark,
    LeadingZero,
    Integer,
    /// An integer that a float cannot hold.
    LongInteger,
    Percent,
    Currency,
    /// With `CR` or `DR`.
    Booked,

    /// A number that could be a time. This and the next two are noted only in columns that may count time.
    Count,
    Fraction,
    Yyyymmdd,
    IsoYear,
    /// The number 9999, which is a placeholder among years.
    LastYear,

    /// A spelled date that is no placeholder.
    Date,
    Placeholder,
    /// Two years in a row, as `2011-12` may be.
    Season,
    /// A date only if the day comes first.
    DayFirst,
    MonthFirst,
    YearFirst,
    /// Two different dates, as `03/04/2015` is.
    EitherOrder,
    DateWithClock,
    /// A date with a clock that is not at midnight.
    DateWithHour,
    Clock,
    /// It is noted only under a header that speaks of zones.
    Zone,
}

const KINDS: usize = Kind::Zone as usize + 1;

/// The least and the greatest of some numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub least: f64,
    pub greatest: f64,
}

impl Default for Extent {
    fn default() -> Self {
        Self { least: f64::INFINITY, greatest: f64::NEG_INFINITY }
    }
}

impl Extent {
    #[inline]
    fn widen(&mut self, least: f64, greatest: f64) {
        (self.least, self.greatest) = (self.least.min(least), self.greatest.max(greatest));
    }

    /// It is true of no numbers at all, too.
    pub fn is_within(self, least: f64, greatest: f64) -> bool {
        least <= self.least && self.greatest <= greatest
    }
}

/// The evidence of one column.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile {
    kinds: [Seen; KINDS],
    /// Of the cells of [`Kind::Count`], but for 9999.
    pub counts: Extent,
    /// Of the integers, in digits.
    pub widths: Extent,
}

impl Profile {
    pub fn seen(&self, kind: Kind) -> &Seen {
        &self.kinds[kind as usize]
    }

    pub fn count(&self, kind: Kind) -> u64 {
        self.seen(kind).count
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.seen(kind).any()
    }

    /// Whether every cell could be a season or a financial year. Months seldom follow their years like that.
    pub fn has_only_seasons(&self) -> bool {
        self.has(Kind::Season) && self.count(Kind::Season) == self.count(Kind::Filled)
    }

    /// Whether cells of these kinds are at least half of the filled ones.
    pub fn is_mostly(&self, kinds: &[Kind]) -> bool {
        let count: u64 = kinds.iter().map(|&kind| self.count(kind)).sum();
        count > 0 && 2 * count >= self.count(Kind::Filled)
    }

    #[inline]
    fn note(&mut self, kind: Kind, holds: bool, line: u64, cell: &str) {
        if holds {
            self.kinds[kind as usize].note(line, cell);
        }
    }

    #[inline]
    fn add(&mut self, column: &Column, mark: Option<DecimalMark>, line: u64, cell: &str) {
        // Every number and time has a digit near its start, so most texts meet no parser.
        let is_read =
            cell.bytes().take(24).any(|byte| byte.is_ascii_digit()) && self.add_parsed(column, mark, line, cell);
        if !is_read {
            if is_missing(cell) {
                return self.note(Kind::Missing, true, line, cell);
            }
            self.note(Kind::Placeholder, is_open_word(cell), line, cell);
        }
        self.note(Kind::Filled, true, line, cell);
    }

    /// Says if it is a number, a date or a clock time.
    #[inline]
    fn add_parsed(&mut self, column: &Column, mark: Option<DecimalMark>, line: u64, cell: &str) -> bool {
        // An ISO date is told by its hyphens, and need not be tried as a number.
        let has_hyphens = matches!(cell.as_bytes(), [_, _, _, _, b'-', _, _, b'-', ..]);
        let numeral = if has_hyphens { None } else { Numeral::parse(cell) };
        if numeral.is_some_and(|numeral| self.add_number(&numeral, column, mark, line, cell)) {
            return true;
        }
        self.note(Kind::Season, is_season(cell), line, cell);
        if let Some(written) = Written::parse(cell).filter(Written::is_possible) {
            self.add_date(&written, line, cell);
            return true;
        }
        let is_clock = parse_clock(cell).is_some();
        self.note(Kind::Clock, is_clock, line, cell);
        is_clock
    }

    /// Says if it is a number in some notation.
    #[inline]
    fn add_number(
        &mut self,
        numeral: &Numeral<'_>,
        column: &Column,
        mark: Option<DecimalMark>,
        line: u64,
        cell: &str,
    ) -> bool {
        let kind = match (numeral.fits(DecimalMark::Point), numeral.fits(DecimalMark::Comma)) {
            (false, false) => return false,
            (true, false) => Kind::PointOnly,
            (false, true) => Kind::CommaOnly,
            (true, true) => Kind::EitherMark,
        };
        self.note(kind, numeral.has_mark(), line, cell);
        self.note(Kind::Number, true, line, cell);
        self.note(Kind::LeadingZero, numeral.has_leading_zero(), line, cell);
        self.note(Kind::Percent, numeral.is_percent, line, cell);
        self.note(Kind::Currency, !numeral.currency.is_empty(), line, cell);
        self.note(Kind::Booked, numeral.is_booked, line, cell);
        if numeral.is_integer() {
            let width = numeral.digits.len();
            let is_long = width > 15 && numeral.value(DecimalMark::Point).is_none_or(|(_, is_rounded)| is_rounded);
            self.widths.widen(width as f64, width as f64);
            self.note(Kind::Integer, true, line, cell);
            self.note(Kind::LongInteger, is_long, line, cell);
            self.note(Kind::IsoYear, is_iso_year(cell), line, cell);
        }
        if column.may_count_time()
            && let Some(count) = count_of(numeral, mark)
        {
            self.note(Kind::Count, true, line, cell);
            self.note(Kind::Fraction, !numeral.is_integer() && count.fract() != 0.0, line, cell);
            self.note(Kind::Yyyymmdd, yyyymmdd(count).is_some(), line, cell);
            if count == 9999.0 {
                self.note(Kind::LastYear, true, line, cell);
            } else {
                self.counts.widen(count, count);
            }
        }
        true
    }

    #[inline]
    fn add_date(&mut self, written: &Written<'_>, line: u64, cell: &str) {
        if written.is_placeholder() {
            return self.note(Kind::Placeholder, true, line, cell);
        }
        self.note(Kind::Date, true, line, cell);
        if let Some(clock) = written.clock {
            self.note(Kind::DateWithClock, true, line, cell);
            self.note(Kind::DateWithHour, clock.milliseconds != 0, line, cell);
        }
        if written.needs_order {
            match (written.date(DateOrder::Dmy, None), written.date(DateOrder::Mdy, None)) {
                (Some(one), Some(other)) => self.note(Kind::EitherOrder, one != other, line, cell),
                (Some(_), None) => self.note(Kind::DayFirst, true, line, cell),
                (None, Some(_)) => self.note(Kind::MonthFirst, true, line, cell),
                (None, None) => self.note(Kind::YearFirst, true, line, cell),
            }
        }
    }
}

/// What some rows of a table show about its further columns.
#[derive(Default)]
pub struct Evidence {
    /// One for each column, or none before the first row.
    pub(super) profiles: Vec<Profile>,
    zones: KnownZones,
}

impl Evidence {
    /// Takes in one row. `cell` gives the trimmed cell at a position.
    #[inline]
    pub fn add<'c>(&mut self, columns: &FurtherColumns, line: u64, cell: impl Fn(usize) -> &'c str) {
        self.profiles.resize_with(columns.list.len(), Profile::default);
        for (column, profile) in columns.list.iter().zip(&mut self.profiles) {
            let cell = cell(column.position);
            if cell.is_empty() {
                continue;
            }
            profile.add(column, columns.spelling.decimal, line, cell);
            if column.hints.zone_of.is_some() {
                // Under `offset`, -5 could be anything.
                let is_telling = column.hints.is_surely_zone || cell.len() > 3 || !cell.starts_with(['+', '-']);
                profile.note(Kind::Zone, is_telling && self.zones.get(cell).is_some(), line, cell);
            }
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.profiles.resize_with(self.profiles.len().max(other.profiles.len()), Profile::default);
        for (profile, other) in self.profiles.iter_mut().zip(other.profiles) {
            profile.counts.widen(other.counts.least, other.counts.greatest);
            profile.widths.widen(other.widths.least, other.widths.greatest);
            profile.kinds.iter_mut().zip(other.kinds).for_each(|(seen, other)| seen.merge(other));
        }
    }
}
