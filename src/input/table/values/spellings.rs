//! The spellings of dates and clock times.

use super::dates::{Clock, Written, local, moment};
use crate::base::time::{DAY, HOUR, MINUTE, Moment, Precision, SECOND};
use crate::input::value_options::DateOrder;
use crate::input::value_options::zones::Zone;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

impl<'a> Written<'a> {
    #[inline]
    pub fn parse(cell: &'a str) -> Option<Self> {
        let mut text = Cursor { text: cell, at: 0 };
        if text.peek().is_ascii_alphabetic() && text.word_of(&WEEKDAYS).is_some() {
            text.skip(b"., ");
        }
        let mut written = match text.iso_day() {
            Some(written) => written,
            None if text.peek().is_ascii_alphabetic() => text.month_first()?,
            None => text.number_first()?,
        };
        if text.rest().is_empty() {
            return Some(written);
        }
        if written.precision == Precision::Day && is_xsd_zone(text.rest()) {
            return Some(written);
        }
        let is_iso = text.eat(b'T') || text.eat(b't');
        if !is_iso && !(text.skip(b",_: ") | text.eat_str("at ")) {
            return None;
        }
        let clock = text.clock(is_iso)?;
        let zone = text.zone()?;
        // Wikidata gives every date a plus sign and a clock at midnight.
        let is_filler = clock.milliseconds == 0 && (cell.starts_with('+') || written.precision < Precision::Day);
        if !is_filler {
            (written.clock, written.zone) = (Some(clock), zone);
        }
        (is_filler || written.precision == Precision::Day).then_some(written)
    }
}

/// Whether a cell spells a date. A bare number does not.
pub fn looks_like_time(cell: &str) -> bool {
    cell == "####-##-##" || Written::parse(cell).is_some_and(|written| written.is_possible())
}

/// Reads a time that explains itself: ISO 8601 in any form of XML Schema, or Wikidata's `+1952-03-11T00:00:00Z`.
pub fn moment_of_iso(text: &str) -> Option<Moment> {
    let zone_starts = [1, 6].into_iter().filter_map(|length| text.split_at_checked(text.len().checked_sub(length)?));
    let mut dates = zone_starts.filter(|(date, zone)| !date.contains(':') && is_xsd_zone(zone));
    let text = dates.next().map_or(text, |(date, _)| date);
    let Some(written) = Written::parse(text) else { return Moment::from_iso(text.strip_prefix('+').unwrap_or(text)) };
    if written.needs_order || written.has_short_year {
        return None;
    }
    let date = written.date(DateOrder::Ymd, None)?;
    let zone = if written.zone.is_empty() { Zone::Fixed(0) } else { Zone::named(written.zone)? };
    let (offset, _) = zone.offset_at(|| local(date, written.clock));
    moment(date, written.precision, written.clock, offset)
}

/// Reads a cell that has only a clock time, and perhaps a zone.
pub fn parse_clock(cell: &str) -> Option<(Clock, &str)> {
    let mut text = Cursor { text: cell, at: 0 };
    Some((text.clock(false)?, text.zone()?))
}

/// XML Schema allows `Z` or `+02:00` after a date. It shifts nothing.
fn is_xsd_zone(text: &str) -> bool {
    matches!(text.as_bytes(), b"Z" | [b'+' | b'-', b'0' | b'1', b'0'..=b'9', b':', b'0'..=b'5', b'0' | b'5'])
}

/// A place in a cell. It only ever steps over ASCII, so it is always between two characters.
struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    /// The next byte, or 0 at the end.
    #[inline]
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    #[inline]
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    /// Steps over a text, in any case.
    #[inline]
    fn eat_str(&mut self, text: &str) -> bool {
        let found = self.rest().get(..text.len()).is_some_and(|start| start.eq_ignore_ascii_case(text));
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// Steps over any run of these bytes, and says if there was one.
    #[inline]
    fn skip(&mut self, bytes: &[u8]) -> bool {
        let start = self.at;
        while bytes.contains(&self.peek()) {
            self.at += 1;
        }
        self.at > start
    }

    /// A number of one to eight digits, and how many it has.
    #[inline]
    fn number(&mut self) -> Option<(i32, usize)> {
        let (start, mut number) = (self.at, 0);
        while self.peek().is_ascii_digit() && self.at - start < 8 {
            number = number * 10 + i32::from(self.peek() - b'0');
            self.at += 1;
        }
        (self.at > start).then_some((number, self.at - start))
    }

    #[inline]
    fn number_of(&mut self, digits: std::ops::RangeInclusive<usize>) -> Option<i32> {
        self.number().filter(|(_, count)| digits.contains(count)).map(|(number, _)| number)
    }

    /// The position from 1 of the name that the next word spells, in full or by at least three letters.
    fn word_of(&mut self, names: &[&str]) -> Option<i32> {
        let length = self.rest().bytes().take(10).take_while(u8::is_ascii_alphabetic).count();
        let word = &self.rest().as_bytes()[..length];
        let initial = word.first().filter(|_| length >= 3)?.to_ascii_lowercase();
        let is_spelled = |name: &[u8]| {
            name[0] == initial && name.get(..length).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        let position = names.iter().position(|name| is_spelled(name.as_bytes()))?;
        self.at += length;
        Some(position as i32 + 1)
    }

    /// The quick way for `2015-03-25`, which most dates are.
    #[inline]
    fn iso_day(&mut self) -> Option<Written<'a>> {
        let &[y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2, ..] = self.rest().as_bytes() else { return None };
        let digits = [y1, y2, y3, y4, m1, m2, d1, d2].map(|byte| i32::from(byte.wrapping_sub(b'0')));
        let [year, month, day] =
            [0..4, 4..6, 6..8].map(|part| digits[part].iter().fold(0, |sum, digit| sum * 10 + digit));
        (digits.iter().all(|&digit| digit < 10) && month > 0 && day > 0).then(|| {
            self.at += 10;
            Written::new(year, month, day, Precision::Day)
        })
    }

    /// Steps over what stands between the parts of a date with a month's name.
    fn gap(&mut self) {
        let _ = ["st", "nd", "rd", "th"].iter().any(|ordinal| self.eat_str(ordinal));
        self.skip(b" ,-./");
        self.eat_str("of ");
    }

    /// The year that ends a date with a month's name.
    fn year_after(&mut self, month: i32, day: i32) -> Option<Written<'a>> {
        let (year, digits) = self.number()?;
        if let Some(year) = self.before_common_era(year) {
            return Some(Written::new(year, month, day, Precision::Day));
        }
        let written = Written { has_short_year: digits == 2, ..Written::new(year, month, day, Precision::Day) };
        (2..=4).contains(&digits).then_some(written)
    }

    /// The year in ISO 8601, which has a year 0, if `BC` follows.
    fn before_common_era(&mut self, year: i32) -> Option<i32> {
        (year > 0 && (self.eat_str(" BCE") || self.eat_str(" BC"))).then_some(1 - year)
    }

    /// `Mar 25, 2015`, `March 2015`, or `Mar 25 10:30:00 UTC 2015`.
    fn month_first(&mut self) -> Option<Written<'a>> {
        let month = self.word_of(&MONTHS)?;
        self.gap();
        let (day, digits) = self.number()?;
        if digits > 2 {
            return (digits == 4).then(|| Written::new(day, month, 1, Precision::Month));
        }
        self.gap();
        if self.rest().as_bytes().get(2) != Some(&b':') {
            return self.year_after(month, day);
        }
        let (clock, year) = self.rest().rsplit_once(' ').filter(|(_, year)| year.len() == 4)?;
        let (clock, zone) = parse_clock(clock)?;
        self.at = self.text.len();
        Some(Written { clock: Some(clock), zone, ..Written::new(year.parse().ok()?, month, day, Precision::Day) })
    }

    #[inline]
    fn number_first(&mut self) -> Option<Written<'a>> {
        let is_negative = self.eat(b'-');
        let is_signed = is_negative || self.eat(b'+');
        let (first, digits) = self.number()?;
        let separator = self.peek();
        let next = self.text.as_bytes().get(self.at + 1).copied().unwrap_or(0);
        if matches!(separator, b'-' | b'/' | b'.') && (next.is_ascii_digit() || next == b'#') {
            self.at += 1;
            return if digits > 2 || is_signed || next == b'#' {
                self.after_year(if is_negative { -first } else { first }, digits, separator)
            } else {
                self.after_day_or_month(first, digits, separator)
            };
        }
        if is_signed {
            return None;
        }
        if digits == 8 && separator == b'T' {
            return Some(Written::new(first / 10_000, first / 100 % 100, first % 100, Precision::Day));
        }
        if let Some(year) = self.before_common_era(first) {
            return Some(Written::new(year, 1, 1, Precision::Year));
        }
        self.gap();
        let month = self.word_of(&MONTHS)?;
        self.gap();
        match digits {
            1 | 2 => self.year_after(month, first),
            4 if self.rest().is_empty() => Some(Written::new(first, month, 1, Precision::Month)),
            4 => Some(Written::new(first, month, self.number_of(1..=2)?, Precision::Day)),
            _ => None,
        }
    }

    /// The month and day in `2015-03-25`, `2015-03` or `1952-##-##`. An unknown part is `##` or `00`.
    #[inline]
    fn after_year(&mut self, year: i32, digits: usize, separator: u8) -> Option<Written<'a>> {
        let start = self.at;
        let month = if self.eat_str("##") { 0 } else { self.number_of(1..=2)? };
        if !self.eat(separator) {
            // `2015.03` is a number, and `2015-3` could be anything.
            let is_month = digits == 4 && separator != b'.' && self.at - start == 2 && month > 0;
            return is_month.then(|| Written::new(year, month, 1, Precision::Month));
        }
        let day = if self.eat_str("##") { 0 } else { self.number_of(1..=2)? };
        (digits == 4 || separator == b'-').then(|| match (year, month, day) {
            (0, 0, 0) => Written::new(0, 0, 0, Precision::Day),
            (_, 0, _) => Written::new(year, 1, 1, Precision::Year),
            (_, _, 0) => Written::new(year, month, 1, Precision::Month),
            _ => Written::new(year, month, day, Precision::Day),
        })
    }

    /// The rest of `25/03/2015`, `3/25/15` or `03/2015`.
    fn after_day_or_month(&mut self, first: i32, digits: usize, separator: u8) -> Option<Written<'a>> {
        let (second, second_digits) = self.number()?;
        if second_digits == 4 && separator != b'.' {
            return Some(Written::new(second, first, 1, Precision::Month));
        }
        if second_digits > 2 || !self.eat(separator) {
            return None;
        }
        let (third, third_digits) = self.number()?;
        // `1.2.10` is more likely a version.
        let has_short_year = third_digits == 2 && (separator != b'.' || digits + second_digits > 2);
        let written =
            Written { needs_order: true, has_short_year, ..Written::new(first, second, third, Precision::Day) };
        (has_short_year || third_digits == 4).then_some(written)
    }

    /// `15:40`, `3:40:10.5 PM` or `3 pm`. After the `T` of ISO 8601 also `15` and `154010`.
    #[inline]
    fn clock(&mut self, is_iso: bool) -> Option<Clock> {
        let (first, digits) = self.number()?;
        let (mut parts, mut count) = match digits {
            1 | 2 => ([first, 0, 0], 1),
            4 if is_iso => ([first / 100, first % 100, 0], 2),
            6 if is_iso => ([first / 10_000, first / 100 % 100, first % 100], 3),
            _ => return None,
        };
        let separator = if self.peek() == b'.' && !is_iso { b'.' } else { b':' };
        while count < 3 && self.eat(separator) {
            parts[count] = self.number_of(2..=2)?;
            count += 1;
        }
        let mut precision = [Precision::Hour, Precision::Minute, Precision::Second][count - 1];
        let mut fraction = 0;
        if count == 3 && (self.eat(b'.') || self.eat(b',')) {
            let mut worth = 100;
            while self.peek().is_ascii_digit() {
                fraction += worth * i64::from(self.peek() - b'0');
                (worth, precision, self.at) = (worth / 10, Precision::Millisecond, self.at + 1);
            }
        }
        let [mut hour, minute, second] = parts.map(i64::from);
        match self.half_of_day() {
            Some(_) if hour > 12 => return None,
            Some(half) => hour = hour % 12 + half,
            None if count == 1 && !is_iso || separator == b'.' && count < 3 => return None,
            None => {}
        }
        // A leap second counts as the one before it.
        let milliseconds = hour * HOUR + minute * MINUTE + second.min(59) * SECOND + fraction;
        (minute < 60 && second <= 60 && milliseconds <= DAY).then_some(Clock { milliseconds, precision })
    }

    /// The hours that AM or PM adds.
    #[inline]
    fn half_of_day(&mut self) -> Option<i64> {
        let rest = self.rest().trim_start();
        let hours = match rest.as_bytes().first()? {
            b'A' | b'a' => 0,
            b'P' | b'p' => 12,
            _ => return None,
        };
        let rest = ["M", "m", ".M.", ".m."].iter().find_map(|end| rest[1..].strip_prefix(end))?;
        (!rest.starts_with(char::is_alphabetic)).then(|| {
            self.at = self.text.len() - rest.len();
            hours
        })
    }

    /// All that is left, if that is nothing or has the shape of a zone. It need not be a known one.
    #[inline]
    fn zone(&self) -> Option<&'a str> {
        let zone = self.rest().trim_start();
        let is_word = || zone.len() <= 5 && zone.bytes().all(|byte| byte.is_ascii_alphabetic());
        let is_name =
            || zone.starts_with(char::is_alphabetic) && zone.contains(['/', '+', '-']) || zone.ends_with(" Time");
        (is_word() || zone.starts_with(['+', '-', '\u{2212}', '[', '(']) || is_name()).then_some(zone)
    }
}
