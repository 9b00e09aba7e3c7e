//! What shows only when the rows are read, and the warnings for it.

use super::evidence::Seen;
use super::readings::Readings;
use super::sides::Note;

const NOTES: [Note; 9] = [
    Note::NoTime,
    Note::NoClock,
    Note::NoNumber,
    Note::Placeholder,
    Note::EndBeforeStart,
    Note::ShortYear,
    Note::UnknownZone,
    Note::ClockChange,
    Note::Rounded,
];

/// The cells of some rows that the user must be told of. Tallies can be merged in any order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    /// For each column up to the last that has a note, and for each kind of note.
    columns: Vec<[Seen; NOTES.len()]>,
}

impl Tally {
    fn column(&mut self, at: usize) -> &mut [Seen; NOTES.len()] {
        if self.columns.len() <= at {
            self.columns.resize_with(at + 1, Default::default);
        }
        &mut self.columns[at]
    }

    pub(super) fn note(&mut self, at: usize, note: Note, line: u64, cell: &str) {
        self.column(at)[note as usize].note(line, cell);
    }

    pub fn merge(&mut self, other: Self) {
        for (at, notes) in other.columns.into_iter().enumerate() {
            self.column(at).iter_mut().zip(notes).for_each(|(seen, other)| seen.merge(other));
        }
    }

    /// They add to [`Readings::warnings`].
    pub fn warnings(&self, readings: &Readings) -> Vec<String> {
        let zone = readings.columns.spelling.zone.as_ref().map_or("UTC", |(name, _)| name);
        let mut warnings = Vec::new();
        for (column, notes) in readings.columns.list.iter().zip(&self.columns) {
            for note in NOTES {
                let seen = &notes[note as usize];
                if seen.any() {
                    let (what, outcome) = describe(note, zone);
                    let cells = if seen.count == 1 { "1 cell".into() } else { format!("{} cells", seen.count) };
                    warnings.push(format!(
                        "the column {:?} has {cells} with {what}, such as {}; {outcome}",
                        column.name,
                        seen.example()
                    ));
                }
            }
        }
        warnings
    }
}

/// What such cells have, and what became of them.
fn describe(note: Note, zone: &str) -> (&'static str, String) {
    let (what, outcome) = match note {
        Note::NoTime => (
            "no time in the column's spelling",
            "each stays text and leaves its side of the time open; --date-order and --time-unit set the spelling",
        ),
        Note::NoClock => ("no clock time, or no day for it", "each stays text"),
        Note::NoNumber => ("no number in the column's notation", "each stays text; --decimal sets the notation"),
        Note::Placeholder => ("a placeholder for a date", "each leaves its side of the time open"),
        Note::EndBeforeStart => (
            "an end before its start",
            "each stays text and leaves the end open; --start-column and --end-column say which is which",
        ),
        Note::ShortYear => (
            "a year of two digits",
            "00 to 49 were read as 20xx and the rest as 19xx, and an end in the first century that is not before its start; \
             give --date-order ymd if the year comes first",
        ),
        Note::UnknownZone => {
            let outcome =
                format!("those times were read as in {zone}; --zone sets that, by a name such as America/Chicago");
            return ("a zone that is unknown or stands for several", outcome);
        }
        Note::ClockChange => (
            "a time that clocks skip or repeat",
            "each was read with the offset from before the change; an offset in the cell settles it",
        ),
        Note::Rounded => ("more digits than a float holds", "each was rounded to about 16 digits"),
    };
    (what, outcome.to_owned())
}
