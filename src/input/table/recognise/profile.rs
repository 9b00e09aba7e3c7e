//! What the sampled rows show of each column. Every decision about roles reads this, and none reads the cells.
//!
//! A column is profiled once, when it is first asked for, so a wide table costs only what the decisions need.

use std::cell::OnceCell;

use foldhash::HashMap;

use super::kinds::Kind;
use crate::input::table::cells::{is_missing_word, number};
use crate::input::table::layout::columns::Row;
use crate::input::table::values::is_open_word;

/// So many distinct values are few in any table, as relations or as ratings are.
pub const HANDFUL: usize = 12;
const YEARS: std::ops::RangeInclusive<f64> = 1500.0..=2100.0;

/// The facts about one column. Words such as `NA` play no part in them.
pub struct Facts {
    /// What its cells are, but for one in ten, or a single one among a few.
    pub kind: Kind,
    /// The number of cells that have something in them.
    pub filled: usize,
    /// How often each value occurs.
    counts: HashMap<String, usize>,
    /// The cells that are numbers, in their order.
    numbers: Vec<f64>,
}

impl Facts {
    fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let (mut counts, mut numbers, mut filled) = (HashMap::<&str, usize>::default(), Vec::new(), 0);
        let is_value = |cell: &&str| !cell.is_empty() && !is_missing_word(cell) && !is_open_word(cell);
        for cell in cells.filter(is_value) {
            *counts.entry(cell).or_default() += 1;
            numbers.extend(number(cell));
            filled += 1;
        }
        let mut of_kind = [0; 5];
        counts.iter().for_each(|(cell, count)| of_kind[Kind::of(cell) as usize] += count);
        let kind = match of_kind {
            _ if filled == 0 => Kind::Empty,
            _ if of_kind[Kind::Text as usize] > (filled / 10).max(usize::from(filled > 3)) => Kind::Text,
            // Bare years stand among dates, and whole numbers among decimals.
            _ if 10 * of_kind[Kind::Time as usize] > filled => Kind::Time,
            _ if 100 * of_kind[Kind::Decimal as usize] > filled => Kind::Decimal,
            _ => Kind::Integer,
        };
        let counts = counts.into_iter().map(|(cell, count)| (cell.to_owned(), count)).collect();
        Self { kind, filled, counts, numbers }
    }

    pub fn distinct(&self) -> usize {
        self.counts.len()
    }

    pub fn values(&self) -> impl Iterator<Item = &str> {
        self.counts.keys().map(String::as_str)
    }

    pub fn has(&self, value: &str) -> bool {
        self.counts.contains_key(value)
    }

    pub fn is_text(&self) -> bool {
        self.kind == Kind::Text
    }

    /// Whether next to no value comes twice, as in a column of keys.
    pub fn is_unique(&self) -> bool {
        10 * self.distinct() >= 9 * self.filled
    }

    /// Whether its kind can name entities. Dates and decimals cannot.
    pub fn can_name(&self) -> bool {
        !matches!(self.kind, Kind::Time | Kind::Decimal)
    }

    pub fn greatest(&self) -> f64 {
        self.numbers.iter().copied().fold(0.0, f64::max)
    }

    pub fn has_negatives(&self) -> bool {
        self.numbers.iter().any(|&number| number < 0.0)
    }

    /// Whether it has numbers, and none of them has a fraction, however they are written.
    pub fn is_whole(&self) -> bool {
        self.kind.is_number() && self.numbers.len() == self.filled && self.numbers.iter().all(|n| n.fract() == 0.0)
    }

    /// Whether it has several numbers, and never a lower one after a higher.
    pub fn is_rising(&self) -> bool {
        self.kind.is_number() && self.distinct() > 2 && self.numbers.is_sorted()
    }

    /// Whether it counts the rows.
    pub fn is_counter(&self) -> bool {
        self.kind == Kind::Integer && self.numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
    }

    /// Programs put 0 or 9999 where they have no year.
    pub fn looks_like_years(&self) -> bool {
        let is_year = |&number: &f64| YEARS.contains(&number) || number == 9999.0 || number == 0.0;
        self.is_whole() && self.greatest() > 0.0 && self.numbers.iter().all(is_year)
    }

    /// Whether each value has a year in it, as `Q1 1980` and `c. 1980` have.
    pub fn mentions_years(&self) -> bool {
        let is_year = |digits: &str| digits.len() == 4 && digits.parse().is_ok_and(|year| YEARS.contains(&year));
        self.filled > 0 && self.values().all(|value| value.split(|c: char| !c.is_ascii_digit()).any(is_year))
    }

    /// Whether it could be Unix times from 1973 to 2100, in seconds or in some thousandth of them, or `yyyymmdd`.
    pub fn looks_like_stamps(&self) -> bool {
        let is_in = |unit: f64| self.numbers.iter().all(|number| (1e8..4.1e9).contains(&(number / unit)));
        let is_day = |&number: &f64| {
            let (year, month, day) = (number as u64 / 10_000, number as u64 / 100 % 100, number as u64 % 100);
            (1900..=2100).contains(&year) && (1..=12).contains(&month) && (1..=31).contains(&day)
        };
        self.kind == Kind::Integer && ([1.0, 1e3, 1e6, 1e9].into_iter().any(is_in) || self.numbers.iter().all(is_day))
    }
}

pub struct Profile<'a> {
    pub rows: &'a [Row],
    columns: Vec<OnceCell<Facts>>,
}

impl<'a> Profile<'a> {
    pub fn new(width: usize, rows: &'a [Row]) -> Self {
        Self { rows, columns: std::iter::repeat_with(OnceCell::new).take(width).collect() }
    }

    pub fn of(&self, column: usize) -> &Facts {
        self.columns[column].get_or_init(|| Facts::of(self.rows.iter().map(|row| row.cell(column))))
    }

    /// How many distinct values two columns have in common.
    pub fn common(&self, a: usize, b: usize) -> usize {
        self.of(a).values().filter(|value| self.of(b).counts.contains_key(*value)).count()
    }

    /// Whether two columns have any value in common. Between texts that is seldom chance.
    pub fn touch(&self, a: usize, b: usize) -> bool {
        self.common(a, b) > 0
    }

    /// Whether two columns have more in common than a few strays.
    pub fn share(&self, a: usize, b: usize) -> bool {
        20 * self.common(a, b) >= self.of(a).distinct().min(self.of(b).distinct()).max(1)
    }

    /// The share of one column's cells whose value the other has, whichever way round it is less. Small weights are
    /// all among the ids of an end, but few of those ids are among the weights, so this suits numbers.
    pub fn likeness(&self, a: usize, b: usize) -> f64 {
        let within = |own: &Facts, other: &Facts| {
            let found = own.counts.iter().filter(|(value, _)| other.counts.contains_key(*value));
            found.map(|(_, count)| count).sum::<usize>() as f64 / own.filled.max(1) as f64
        };
        within(self.of(a), self.of(b)).min(within(self.of(b), self.of(a)))
    }

    /// The share of rows that have the same in two columns, out of as many as the emptier column fills.
    pub fn sameness(&self, a: usize, b: usize) -> f64 {
        let equal = self.rows.iter().filter(|row| row.cell(a) == row.cell(b) && self.of(a).has(row.cell(a))).count();
        equal as f64 / self.of(a).filled.min(self.of(b).filled).max(1) as f64
    }

    /// Whether most rows have the same in both columns, as a key and a copy of it do.
    pub fn mirror(&self, a: usize, b: usize) -> bool {
        self.sameness(a, b) > 0.5
    }

    /// Whether no row has a greater number in `start` than in `end`. Ids come in no such order.
    pub fn never_fall(&self, start: usize, end: usize) -> bool {
        let falls = |row: &Row| number(row.cell(start)).zip(number(row.cell(end))).is_some_and(|(a, b)| a > b);
        !self.rows.iter().any(falls)
    }

    /// The same, but for the slips that real periods have in one row of twenty, and for ends that are 0.
    pub fn hardly_fall(&self, start: usize, end: usize) -> bool {
        let pairs = self.rows.iter().filter_map(|row| number(row.cell(start)).zip(number(row.cell(end))));
        20 * pairs.filter(|&(first, last)| first > last && last != 0.0).count() <= self.rows.len()
    }

    /// Whether two columns look like the start and the end of a period.
    pub fn are_period(&self, start: usize, end: usize) -> bool {
        let is_time = |facts: &Facts| {
            matches!(facts.kind, Kind::Time | Kind::Empty) || facts.looks_like_years() || facts.looks_like_stamps()
        };
        self.of(start).kind != Kind::Empty
            && is_time(self.of(start))
            && is_time(self.of(end))
            && self.hardly_fall(start, end)
    }
}
