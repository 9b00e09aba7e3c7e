//! One side of one row's time, from its date, its clock and its zone.

use super::choice::Side;
use super::columns::FurtherColumns;
use super::counted::{self, Stated};
use super::dates::{self, Written};
use super::names::is_missing;
use super::spellings::parse_clock;
use crate::base::time::{Moment, Precision};
use crate::input::value_options::zones::KnownZones;
use crate::input::value_options::{DateOrder, TimeUnit};

/// The cells of a side, in the order in which they are given.
pub const DATE: usize = 0;
pub const CLOCK: usize = 1;
pub const ZONE: usize = 2;

/// What the user must be told of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    NoTime,
    /// A clock time that is none, or that has no day to go with.
    NoClock,
    NoNumber,
    Placeholder,
    EndBeforeStart,
    ShortYear,
    UnknownZone,
    /// A local time that clocks skip or repeat.
    ClockChange,
    Rounded,
}

#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub moment: Option<Moment>,
    /// What there is to say of the date, the clock and the zone. The last may be about a zone in one of the other two.
    pub notes: [Option<Note>; 3],
    pub has_short_year: bool,
}

pub struct SideReader<'a> {
    columns: &'a FurtherColumns,
    zones: KnownZones,
}

fn is_absent(cell: &str) -> bool {
    cell.is_empty() || is_missing(cell)
}

impl<'a> SideReader<'a> {
    pub fn new(columns: &'a FurtherColumns) -> Self {
        Self { columns, zones: KnownZones::default() }
    }

    /// Reads a start, or an end whose `start` settles its century.
    #[inline]
    pub fn read(&mut self, side: &Side, cells: [&str; 3], start: Option<Moment>) -> Outcome {
        let mut outcome = Outcome::default();
        match self.stated(side, cells[DATE]) {
            Some(Stated::Exact(moment)) => outcome.moment = Some(moment),
            Some(Stated::Local(written)) if written.is_placeholder() => outcome.notes[DATE] = Some(Note::Placeholder),
            Some(Stated::Local(written)) => return self.read_local(side, written, cells, start),
            None if is_absent(cells[DATE]) => {}
            None if dates::is_open_word(cells[DATE]) => outcome.notes[DATE] = Some(Note::Placeholder),
            None => outcome.notes[DATE] = Some(Note::NoTime),
        }
        if outcome.notes[DATE] != Some(Note::Placeholder) && !is_absent(cells[CLOCK]) {
            outcome.notes[CLOCK] = Some(Note::NoClock);
        }
        outcome
    }

    #[inline]
    fn stated<'c>(&self, side: &Side, cell: &'c str) -> Option<Stated<'c>> {
        let counted = |unit| counted::read(cell, unit, side.has_fractions, self.columns.spelling.decimal);
        let spelled = || Written::parse(cell).map(Stated::Local);
        match side.unit {
            Some(unit) => counted(unit).or_else(spelled),
            None if counted::is_iso_year(cell) => counted(TimeUnit::Years),
            None => spelled().or_else(|| counted(TimeUnit::Yyyymmdd)),
        }
    }

    #[inline]
    fn read_local<'c>(
        &mut self,
        side: &Side,
        mut written: Written<'c>,
        cells: [&'c str; 3],
        start: Option<Moment>,
    ) -> Outcome {
        let mut outcome = Outcome { has_short_year: written.has_short_year, ..Outcome::default() };
        if !is_absent(cells[CLOCK]) {
            match parse_clock(cells[CLOCK]).filter(|_| written.precision == Precision::Day) {
                Some((clock, "")) => written.clock = Some(clock),
                Some((clock, zone)) => (written.clock, written.zone) = (Some(clock), zone),
                None => outcome.notes[CLOCK] = Some(Note::NoClock),
            }
        }
        if written.zone.is_empty() && !is_absent(cells[ZONE]) {
            written.zone = cells[ZONE];
        }
        let mut in_century = |century| self.place(side, &written, century);
        let placed = match start.filter(|_| written.has_short_year) {
            Some(start) => {
                // A year is a little over 365 days, so this is the start's century or the one before it.
                let early = (1969 + start.first().div_euclid(31_556_952_000) as i32).div_euclid(100) * 100;
                let mut centuries =
                    [early, early + 100, early + 200].into_iter().filter_map(|century| in_century(Some(century)));
                centuries.find(|(end, _)| end.last() >= start.first())
            }
            None => in_century(None),
        };
        match placed {
            Some((moment, note)) => (outcome.moment, outcome.notes[ZONE]) = (Some(moment), note),
            None => {
                let clock = (!is_absent(cells[CLOCK])).then_some(Note::NoClock);
                outcome = Outcome { notes: [Some(Note::NoTime), clock, None], ..Outcome::default() };
            }
        }
        outcome
    }

    /// The moment in UTC, and any doubt about its zone. A date with no clock is the same everywhere.
    #[inline]
    fn place(&mut self, side: &Side, written: &Written<'_>, century: Option<i32>) -> Option<(Moment, Option<Note>)> {
        let date = written.date(side.order.unwrap_or(DateOrder::Dmy), century)?;
        let (mut offset, mut note) = (0, None);
        if written.clock.is_some() {
            let own = if written.zone.is_empty() { None } else { self.zones.get(written.zone) };
            let is_utc =
                [Some(side.date), side.clock].into_iter().flatten().any(|at| self.columns.list[at].hints.is_utc);
            let given = self.columns.spelling.zone.as_ref().filter(|_| !is_utc).map(|(_, zone)| zone);
            if let Some(zone) = own.as_ref().or(given) {
                let (found, is_sure) = zone.offset_at(|| dates::local(date, written.clock));
                (offset, note) = (found, (!is_sure).then_some(Note::ClockChange));
            }
            if own.is_none() && !written.zone.is_empty() {
                note = Some(Note::UnknownZone);
            }
        }
        Some((dates::moment(date, written.precision, written.clock, offset)?, note))
    }
}
