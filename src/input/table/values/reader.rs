//! The second pass: the cells of one row as a time and values.

use super::choice::Side;
use super::names::is_missing;
use super::numbers::Numeral;
use super::readings::{Reading, Readings};
use super::sides::{CLOCK, DATE, Note, Outcome, SideReader, ZONE};
use super::tally::Tally;
use crate::base::time::Time;
use crate::base::value::{CURRENCY, ValueRef};

type Values<'a> = Vec<(&'a str, ValueRef<'a>)>;

/// Reads rows on one thread.
pub struct RowReader<'r> {
    readings: &'r Readings,
    sides: SideReader<'r>,
    tally: Tally,
    /// It is empty between rows, and kept for its memory.
    spare: Values<'static>,
}

/// An empty list that can borrow from another row. Collecting in place keeps the memory.
fn recycle<'new>(mut values: Values<'_>) -> Values<'new> {
    values.clear();
    values.into_iter().map(|_| ("", ValueRef::Number(0.0))).collect()
}

impl<'r> RowReader<'r> {
    pub fn new(readings: &'r Readings) -> Self {
        Self { readings, sides: SideReader::new(&readings.columns), tally: Tally::default(), spare: Vec::new() }
    }

    pub fn into_tally(self) -> Tally {
        self.tally
    }

    /// Hands the time and the values of one row to `take`. `cell` gives the trimmed cell at a position.
    ///
    /// The names of the values differ from each other. A row with no filled cell has an open time and no values.
    #[inline]
    pub fn read<'c, T>(
        &mut self,
        line: u64,
        cell: impl Fn(usize) -> &'c str,
        take: impl FnOnce(Time, &[(&str, ValueRef<'_>)]) -> T,
    ) -> T {
        let columns = &self.readings.columns.list;
        let cell = |at: usize| -> &str { cell(columns[at].position) };
        let mut values = recycle(std::mem::take(&mut self.spare));
        let time = self.read_time(line, cell, &mut values);
        let mut currency = "";
        for (at, (column, reading)) in columns.iter().zip(&self.readings.list).enumerate() {
            let (name, cell) = (column.name.as_str(), cell(at));
            match reading {
                _ if cell.is_empty() => {}
                Reading::Time => {}
                Reading::Text => values.push((name, ValueRef::Text(cell))),
                Reading::Number { mark, own_currency } => {
                    let read = Numeral::parse(cell).and_then(|numeral| Some((numeral.value(*mark)?, numeral.currency)));
                    let Some(((number, is_rounded), sign)) = read else {
                        if !is_missing(cell) {
                            self.tally.note(at, Note::NoNumber, line, cell);
                            values.push((name, ValueRef::Text(cell)));
                        }
                        continue;
                    };
                    values.push((name, ValueRef::Number(number)));
                    if is_rounded {
                        self.tally.note(at, Note::Rounded, line, cell);
                    }
                    if sign.is_empty() || sign == currency || !self.readings.keeps_currency {
                        continue;
                    }
                    if currency.is_empty() {
                        currency = sign;
                        values.push((CURRENCY, ValueRef::Text(sign)));
                    } else {
                        values.push((own_currency, ValueRef::Text(sign)));
                    }
                }
            }
        }
        let result = take(time, &values);
        self.spare = recycle(values);
        result
    }

    /// Adds to `values` the cells that stay text.
    #[inline]
    fn read_time<'v, 'c: 'v>(&mut self, line: u64, cell: impl Fn(usize) -> &'c str, values: &mut Values<'v>) -> Time
    where
        'r: 'v,
    {
        let cells = |side: &Side| [cell(side.date), side.clock.map_or("", &cell), side.zone.map_or("", &cell)];
        let [start, end] = &self.readings.sides;
        let mut time = Time::default();
        if let Some(side) = start {
            let outcome = self.sides.read(side, cells(side), None);
            time.start = outcome.moment;
            self.record(side, None, &outcome, line, cells(side), values);
        }
        if end == start {
            time.end = time.start;
        } else if let Some(side) = end {
            // Where both sides share a date and differ in their clocks, the date has one century.
            let shares_date = start.is_some_and(|start| start.date == side.date);
            let mut outcome = self.sides.read(side, cells(side), time.start.filter(|_| !shares_date));
            if time.start.zip(outcome.moment).is_some_and(|(start, end)| end.last() < start.first()) {
                let has_clock = !cells(side)[CLOCK].is_empty();
                let notes =
                    [(!shares_date).then_some(Note::EndBeforeStart), has_clock.then_some(Note::EndBeforeStart), None];
                outcome = Outcome { notes, ..Outcome::default() };
            }
            time.end = outcome.moment;
            self.record(side, start.as_ref(), &outcome, line, cells(side), values);
        }
        time
    }

    /// Counts the notes on a side, and keeps as text what could not be read. A cell that the `earlier` side has too is
    /// not counted again.
    #[inline]
    fn record<'v, 'c: 'v>(
        &mut self,
        side: &Side,
        earlier: Option<&Side>,
        outcome: &Outcome,
        line: u64,
        cells: [&'c str; 3],
        values: &mut Values<'v>,
    ) where
        'r: 'v,
    {
        if outcome.notes == [None; 3] && !outcome.has_short_year {
            return;
        }
        let columns = [Some(side.date), side.clock, side.zone];
        let short_year = outcome.has_short_year.then_some(Note::ShortYear);
        // A doubt about the zone is shown with the cell that most likely has the zone.
        let with_zone = [ZONE, CLOCK].into_iter().find(|&part| !cells[part].is_empty()).unwrap_or(DATE);
        let notes = [
            (DATE, outcome.notes[DATE]),
            (DATE, short_year),
            (CLOCK, outcome.notes[CLOCK]),
            (with_zone, outcome.notes[ZONE]),
        ];
        for (part, note) in notes {
            let (Some(at), Some(note)) = (columns[part], note) else { continue };
            if earlier.is_some_and(|earlier| earlier.uses(at)) && part != ZONE {
                continue;
            }
            self.tally.note(at, note, line, cells[part]);
            if matches!(note, Note::NoTime | Note::NoClock | Note::EndBeforeStart) {
                values.push((&self.readings.columns.list[at].name, ValueRef::Text(cells[part])));
            }
        }
    }
}
