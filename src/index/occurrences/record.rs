//! The two stored records, and their bytes.

use xxhash_rust::xxh3::xxh3_64;

use super::values::Values;
use crate::base::ids::Id;
use crate::base::time::{Moment, Precision, Time};
use crate::index::triples::statements::Statement;
use crate::store::codec::{
    put_bytes, put_columns, put_key, put_signed, put_varint, take_bytes, take_columns, take_signed, take_u32,
    take_varint,
};
use crate::store::pages::Record;

/// A link, whichever sources state it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Triple {
    pub subject: Id,
    pub predicate: Id,
    pub object: Id,
}

impl Triple {
    pub fn of(Statement { subject, predicate, object, .. }: Statement) -> Self {
        Self { subject, predicate, object }
    }

    #[inline]
    fn columns(self) -> [u32; 3] {
        [self.subject.0, self.predicate.0, self.object.0]
    }

    #[inline]
    fn take(input: &mut &[u8], previous: Self) -> Option<Self> {
        let [subject, predicate, object] = take_columns(input, previous.columns())?.map(Id);
        Some(Self { subject, predicate, object })
    }
}

/// One side of a time, as a number that sorts: its first instant, and in the last three bits its precision.
///
/// An open start is 0 and an open end the greatest. A time that is open on both sides has the greatest start too, so the
/// undated occurrences of a link come last.
type Side = u64;
const OPEN: u8 = 7;
/// Makes every instant of the calendar positive. It is a whole number of days.
const BIAS: i64 = 4_400_000 * crate::base::time::DAY;

#[inline]
fn side(instant: i64, precision: u8) -> Side {
    (instant.wrapping_add(BIAS) as u64) << 3 | u64::from(precision)
}

/// The instant of a side, or `None` if it is open.
#[inline]
fn instant(side: Side) -> Option<i64> {
    (side != 0 && side != Side::MAX).then(|| (side >> 3) as i64 - BIAS)
}

#[inline]
fn precision(side: Side) -> u8 {
    if instant(side).is_some() { side as u8 & 7 } else { OPEN }
}

#[inline]
fn grain(precision: u8) -> i64 {
    Precision::ALL.get(usize::from(precision)).map_or(1, |precision| precision.grain())
}

/// Writes a side that is not open, as its distance from `near` in units of its precision.
#[inline]
fn put_side(out: &mut Vec<u8>, side: Side, near: Side) {
    if let Some(own) = instant(side) {
        let grain = grain(precision(side));
        put_signed(out, own / grain - instant(near).unwrap_or(0) / grain);
    }
}

#[inline]
fn take_side(input: &mut &[u8], precision: u8, near: Side) -> Option<Side> {
    let grain = grain(precision);
    let instant = (instant(near).unwrap_or(0) / grain).checked_add(take_signed(input)?)?.checked_mul(grain)?;
    (1 - BIAS..BIAS).contains(&instant).then(|| side(instant, precision))
}

/// The fields are in the order in which occurrences sort. Equal ones, which have the same link, time, values and source,
/// are next to each other, and `copy` tells them apart.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    pub link: Triple,
    start: Side,
    end: Side,
    /// Stands for the values, which may be too long for a key.
    hash: u64,
    pub source: Id,
    /// The number of the table that first brought it.
    pub file: u32,
    /// Once stored, how many equal ones come before it. Until then, its position in its table.
    pub copy: u32,
    /// Its line or row there, or 0 if that is not known.
    pub row: u64,
    pub values: Values,
}

impl Occurrence {
    #[inline]
    pub fn new(statement: Statement, time: Time, values: Values) -> Self {
        let closed = |moment: Moment| side(moment.first(), moment.precision() as u8);
        let open_start = if time.end.is_some() { 0 } else { Side::MAX };
        let (start, end) = (time.start.map_or(open_start, closed), time.end.map_or(Side::MAX, closed));
        let (link, hash) = (Triple::of(statement), xxh3_64(values.bytes()));
        Self { link, start, end, hash, source: statement.source, file: 0, copy: 0, row: 0, values }
    }

    /// Sorts before every occurrence of `link`.
    #[inline]
    pub fn first(link: Triple) -> Self {
        Self { link, ..Self::default() }
    }

    #[inline]
    pub(super) fn as_copy(&self, copy: u32) -> Self {
        Self { copy, ..self.clone() }
    }

    pub fn statement(&self) -> Statement {
        let Triple { subject, predicate, object } = self.link;
        Statement { subject, predicate, object, source: self.source }
    }

    /// The same occurrence with other numbers for its terms, if all have one.
    pub fn renumbered(self, new: impl Fn(Id) -> Option<Id>) -> Option<Self> {
        let statement = self.statement().renumbered(new)?;
        Some(Self { link: Triple::of(statement), source: statement.source, ..self })
    }

    #[inline]
    pub fn time(&self) -> Time {
        let moment = |side: Side| Moment::at(instant(side)?, *Precision::ALL.get(usize::from(precision(side)))?);
        let start = moment(self.start);
        Time { start, end: if self.end == self.start { start } else { moment(self.end) } }
    }

    /// Sorts by start and then by end, with the undated ones last.
    pub fn time_key(&self) -> [u64; 2] {
        [self.start, self.end]
    }

    pub fn is_dated(&self) -> bool {
        self.start != Side::MAX
    }

    /// Whether it says nothing beyond its statement.
    pub fn is_bare(&self) -> bool {
        !self.is_dated() && self.values.bytes().is_empty()
    }

    /// What equal occurrences of one link have in common, in the order in which they sort.
    #[inline]
    pub(super) fn content(&self) -> impl Copy + Ord + use<> {
        (self.start, self.end, self.hash, self.source)
    }
}

/// In the byte of flags, beside the precisions of the start and the end: the end is the start.
const ONE_MOMENT: u8 = 1 << 6;
/// The source, the file and the copy follow. Otherwise the first two are those of the record before, and the last is 0.
const HAS_ORIGIN: u8 = 1 << 7;

impl Record for Occurrence {
    const PAGE_BYTES: usize = 1024;

    fn key(&self, out: &mut Vec<u8>) {
        put_key(out, &self.link.columns());
        [self.start, self.end, self.hash].iter().for_each(|number| out.extend_from_slice(&number.to_be_bytes()));
        put_key(out, &[self.source.0, self.file, self.copy]);
    }

    #[inline]
    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        let is_one_moment = self.start == self.end;
        let has_origin = (self.source, self.file, self.copy) != (previous.source, previous.file, 0);
        put_columns(out, previous.link.columns(), self.link.columns());
        let precisions = precision(self.start) | precision(self.end) << 3;
        out.push(precisions | if is_one_moment { ONE_MOMENT } else { 0 } | if has_origin { HAS_ORIGIN } else { 0 });
        put_side(out, self.start, previous.start);
        if !is_one_moment {
            put_side(out, self.end, self.start);
        }
        if has_origin {
            [self.source.0, self.file, self.copy].into_iter().for_each(|number| put_varint(out, number.into()));
        }
        put_signed(out, self.row.wrapping_sub(previous.row) as i64);
        put_bytes(out, self.values.bytes());
    }

    #[inline]
    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        let (link, flags) = (Triple::take(input, previous.link)?, *input.split_off_first()?);
        let start = match (flags & 7, flags & ONE_MOMENT) {
            (OPEN, 0) => 0,
            (OPEN, _) => Side::MAX,
            (precision, _) => take_side(input, precision, previous.start)?,
        };
        let end = match (flags >> 3 & 7, flags & ONE_MOMENT) {
            (_, ONE_MOMENT) => start,
            (OPEN, _) => Side::MAX,
            (precision, _) => take_side(input, precision, start)?,
        };
        let (source, file, copy) = match flags & HAS_ORIGIN {
            0 => (previous.source, previous.file, 0),
            _ => (Id(take_u32(input)?), take_u32(input)?, take_u32(input)?),
        };
        let (row, values) = (previous.row.wrapping_add(take_signed(input)? as u64), take_bytes(input)?);
        Some(Self {
            link,
            start,
            end,
            hash: xxh3_64(values),
            source,
            file,
            copy,
            row,
            values: Values::from_bytes(values),
        })
    }

    #[inline]
    fn heap_bytes(&self) -> usize {
        self.values.heap_bytes()
    }
}

/// A link with more occurrences than this has a [`LinkCount`].
pub const MANY: u64 = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkCount {
    pub link: Triple,
    pub occurrences: u64,
}

impl Record for LinkCount {
    fn key(&self, out: &mut Vec<u8>) {
        put_key(out, &self.link.columns());
    }

    fn same_key(&self, other: &Self) -> bool {
        self.link == other.link
    }

    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_columns(out, previous.link.columns(), self.link.columns());
        put_varint(out, self.occurrences);
    }

    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        Some(Self { link: Triple::take(input, previous.link)?, occurrences: take_varint(input)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_time_survives_after_every_other() {
        let moments = ["-9999", "-0043-03", "1969-12-31", "1970-01-01T00", "2015-03-25T10:30:00.250", "9999"];
        let sides: Vec<Option<Moment>> = moments.map(Moment::from_iso).into_iter().chain([None]).collect();
        let times: Vec<Time> =
            sides.iter().flat_map(|&start| sides.iter().map(move |&end| Time { start, end })).collect();
        let at = |time: Time| Occurrence::new(Statement::default(), time, Values::default());
        for (&before, &time) in times.iter().flat_map(|before| times.iter().map(move |time| (before, time))) {
            let mut bytes = Vec::new();
            at(time).encode(&at(before), &mut bytes);
            let decoded = Occurrence::decode(&at(before), &mut bytes.as_slice()).unwrap();
            assert_eq!((decoded.time(), decoded), (time, at(time)));
        }
    }
}
