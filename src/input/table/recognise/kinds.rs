//! What a cell looks like, as far as that bears on the role of its column. Nothing here reads a value.

use crate::input::table::cells::is_number;
use crate::input::table::values::looks_like_time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Only a column can be this.
    Empty,
    Integer,
    /// A number with a fraction, or an amount such as `$5` or `40%`.
    Decimal,
    /// A date or a time of day.
    Time,
    Text,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        if is_digits(cell.strip_prefix('-').unwrap_or(cell)) {
            Self::Integer
        } else if !cell.contains(|c: char| c.is_ascii_digit() || c == '#') {
            Self::Text
        } else if is_number(cell) {
            // R writes the whole number 100000 as 1e+05. A hash such as 12e345 is no number at all.
            match cell.split_once(['e', 'E']) {
                Some((start, exponent)) if is_digits(start) && !exponent.starts_with('-') => Self::Integer,
                _ => Self::Decimal,
            }
        } else if looks_like_time(cell) || is_clock(cell) {
            Self::Time
        } else if is_amount(cell) {
            Self::Decimal
        } else {
            Self::Text
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Decimal)
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Such as `10:30` or `3:40:10 PM`.
fn is_clock(cell: &str) -> bool {
    let mut parts = cell.split([':', ' ']).map(|part| (part.len(), part.parse::<u8>()));
    cell.contains(':') && matches!([parts.next(), parts.next()], [Some((1 | 2, Ok(0..=24))), Some((2, Ok(0..60)))])
}

/// A number with a currency's sign, a percent sign, or grouped digits and a fraction.
fn is_amount(cell: &str) -> bool {
    const UNITS: [char; 6] = ['$', '€', '£', '¥', '₹', '%'];
    let is_part = |c: char| c.is_ascii_digit() || UNITS.contains(&c) || ".,'()-− \u{A0}\u{202F}".contains(c);
    cell.chars().all(is_part) && (cell.contains(UNITS) || cell.contains(',') && cell.contains('.'))
}
