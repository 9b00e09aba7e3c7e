//! Numbers the terms of a change that has too many to look up one by one, with only sequential reads and writes.
//!
//! 1. **Log.** The input is cut into *epochs*, each with as many distinct terms as the table holds. A term gets a
//!    provisional number within its epoch, and the statements go to a log with those. Each first use in an epoch is a
//!    *sighting*, which gets a serial number and goes to a sorter with its fingerprint.
//! 2. **Match.** In order of fingerprint, the sightings of one term are together, and can be merged with the stored
//!    dictionary. The first sighting of a term that is not stored makes it new. New terms get their ids in the order of those
//!    sightings, just as they would one by one. Every other sighting goes to a second sorter with its id.
//! 3. **Replay.** In order of serial number, the ids come as the log needs them. Its statements go to the change.
//!
//! Say `a` is stored with id 4, the last id is 9, and two epochs see `b a c` and `c d`:
//!
//! ```text
//! serial    0     1     2     3     4
//! term      b     a     c     c     d
//! id        10    4     11    11    12      0, 2 and 4 are first sightings, so only 1 and 3 are sorted again
//! ```

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, Write};

use super::numbering::{NewTerms, Numbered, for_each_statement, occurrences_of};
use super::table::Table;
use crate::base::error::{During, Result};
use crate::base::ids::Id;
use crate::index::occurrences::Occurrence;
use crate::index::triples::statements::Statement;
use crate::index::triples::terms::{self, Fingerprint, TermId};
use crate::index::triples::texts::Text;
use crate::ingest::change::Change;
use crate::ingest::occurrences::Numbering;
use crate::input::Block;
use crate::store::codec::{malformed, put_front_coded, put_varint, take_front_coded, take_u32, take_varint};
use crate::store::pages::{Cursor, Editor, Record, decode_page};
use crate::store::sort::{Sorted, Sorter};
use crate::store::{Family, Store};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Sighting {
    /// The fingerprint, in halves so that the record needs no padding.
    term: [u64; 2],
    serial: u64,
}

impl Record for Sighting {
    /// It is only ever sorted, and never stored.
    fn key(&self, _: &mut Vec<u8>) {}

    fn encode(&self, _: &Self, out: &mut Vec<u8>) {
        out.extend_from_slice(&Fingerprint::from_halves(self.term).to_bytes());
        put_varint(out, self.serial);
    }

    fn decode(_: &Self, input: &mut &[u8]) -> Option<Self> {
        let term = Fingerprint::from_bytes(input.split_off(..12)?.try_into().ok()?).halves();
        Some(Self { term, serial: take_varint(input)? })
    }
}

/// The id for a sighting that is not the first of a new term.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Match {
    serial: u64,
    id: Id,
}

impl Record for Match {
    fn key(&self, _: &mut Vec<u8>) {}

    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_varint(out, self.serial - previous.serial);
        put_varint(out, self.id.0.into());
    }

    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        Some(Self { serial: previous.serial.checked_add(take_varint(input)?)?, id: Id(take_u32(input)?) })
    }
}

/// One bit for each sighting: whether it is the first of a new term.
struct Firsts(Vec<u64>);

impl Firsts {
    fn insert(&mut self, serial: u64) {
        self.0[(serial / 64) as usize] |= 1 << (serial % 64);
    }

    fn contains(&self, serial: u64) -> bool {
        self.0[(serial / 64) as usize] >> (serial % 64) & 1 == 1
    }

    /// A function that tells how many first sightings there are up to a given one, with it.
    fn counter(&self) -> impl Fn(u64) -> u64 {
        const STRIDE: usize = 8;
        let ones = |words: &[u64]| words.iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
        let mut before = vec![0];
        self.0.chunks(STRIDE).for_each(|words| before.push(before[before.len() - 1] + ones(words)));
        move |serial| {
            let word = (serial / 64) as usize;
            let own = self.0[word] << (63 - serial % 64);
            before[word / STRIDE] + ones(&self.0[word / STRIDE * STRIDE..word]) + u64::from(own.count_ones())
        }
    }
}

/// One page of a block in the log, as it is written.
#[derive(Default)]
struct Page<R> {
    bytes: Vec<u8>,
    last: R,
}

impl<R: Record> Page<R> {
    #[inline]
    fn push(&mut self, record: R) {
        record.encode(&self.last, &mut self.bytes);
        self.last = record;
    }
}

pub struct Deferred<'a> {
    store: &'a Store,
    /// The provisional numbers of this epoch, from 1. As a source, 0 is the default one of the change.
    epoch: Table,
    sightings: Sorter<Sighting>,
    serials: u64,
    /// For each block, four pages after their lengths: its sightings, its statements, its texts and its occurrences.
    log: BufWriter<File>,
    blocks: u64,
    sorter_memory: usize,
}

impl<'a> Deferred<'a> {
    pub fn new(store: &'a Store, table_memory: usize, sorter_memory: usize) -> Result<Self> {
        let file = tempfile::tempfile_in(store.path()).during("create a temporary file in", store.path())?;
        let (epoch, sightings) = (Table::new(table_memory), Sorter::new(store, sorter_memory));
        Ok(Self { store, epoch, sightings, serials: 0, log: BufWriter::new(file), blocks: 0, sorter_memory })
    }

    pub fn log(&mut self, block: &Block, numbering: &mut Numbering) -> Result<()> {
        if !self.epoch.has_room_for(block) {
            self.epoch.clear();
        }
        self.epoch.touch(block);
        // The page of sightings is the provisional number of the first, and then their IRIs.
        let (mut sighted, mut previous, mut numbers) = (Vec::new(), "", Vec::with_capacity(block.nodes.len()));
        put_varint(&mut sighted, self.epoch.len() as u64 + 1);
        for node in &block.nodes {
            let mut number = self.epoch.get(node.fingerprint);
            if number.is_none() {
                let id = *number.insert(Id(self.epoch.len() as u32 + 1));
                self.epoch.insert(TermId::new(node.fingerprint, id));
                self.sightings.push(Sighting { term: node.fingerprint.halves(), serial: self.serials })?;
                self.serials += 1;
                put_front_coded(&mut sighted, previous.as_bytes(), block.iri(node).as_bytes());
                previous = block.iri(node);
            }
            numbers.push(number);
        }
        let (mut statements, mut texts) = (Page::default(), Page::default());
        for_each_statement(block, &numbers, Some(Id::DEFAULT_SOURCE), |numbered| {
            match numbered {
                Numbered::Statement(statement) => statements.push(statement),
                Numbered::Text(text) => texts.push(text),
            }
            Ok(())
        })?;
        let mut occurrences = Page::default();
        occurrences_of(block, &numbers, Some(Id::DEFAULT_SOURCE), numbering)?
            .into_iter()
            .for_each(|own| occurrences.push(own));
        for page in [sighted, statements.bytes, texts.bytes, occurrences.bytes] {
            let written = self.log.write_all(&page.len().to_le_bytes()).and_then(|()| self.log.write_all(&page));
            written.during("write a temporary file in", self.store.path())?;
        }
        self.blocks += 1;
        Ok(())
    }

    /// Hands all that was logged to `change`. Without `creates`, statements with a term that is not stored are left out.
    pub fn finish(
        self,
        creates: bool,
        default_source: Option<Id>,
        new_terms: &mut NewTerms<'_>,
        change: &mut Change<'_>,
    ) -> Result<()> {
        let Self { store, epoch, sightings, serials, log, blocks, sorter_memory } = self;
        drop(epoch);
        let (sightings, mut matches) = (sightings.finish()?, Sorter::new(store, sorter_memory));
        let mut firsts = Firsts(vec![0; serials.div_ceil(64) as usize]);
        match_stored(store, &sightings, &mut matches, |first| {
            if creates {
                firsts.insert(first);
            }
        })?;
        match_new(store, &sightings, &firsts, new_terms, &mut matches)?;
        drop(sightings);

        let rewound = log.into_inner().map_err(Into::into).and_then(|mut file| file.rewind().map(|()| file));
        let mut log = Log { reader: BufReader::new(rewound.during("write a temporary file in", store.path())?), store };
        let matches = matches.finish()?;
        let (mut matches, mut serial) = (matches.reader(), 0);
        // By provisional number.
        let mut ids = vec![default_source];
        // The log has the sightings in order of serial number, and so do the matches. Each sighting is a first, or has the
        // next match, or is a term that a removal does not know. So `ids` always covers the statements of the block.
        for _ in 0..blocks {
            let (page, mut iri) = (log.next_bytes()?, Vec::new());
            let mut sighted = page.as_slice();
            // A new epoch starts again from 1.
            ids.truncate(take_u32(&mut sighted).ok_or_else(|| malformed("log"))? as usize);
            while !sighted.is_empty() {
                // Only a new term needs a string of its own, so all IRIs are decoded in one buffer.
                let (shared, rest) = take_front_coded(&mut sighted, &iri).ok_or_else(|| malformed("log"))?;
                iri.truncate(shared.len());
                iri.extend_from_slice(rest);
                ids.push(if firsts.contains(serial) {
                    Some(new_terms.add(String::from_utf8(iri.clone()).map_err(|_| malformed("log"))?, change)?)
                } else {
                    matches.next_if(|next| next.serial == serial)?.map(|found| found.id)
                });
                serial += 1;
            }
            let id = |number: Id| ids[number.index()];
            log.next_page()?
                .iter()
                .filter_map(|old: &Statement| old.renumbered(id))
                .try_for_each(|new| change.statement(new))?;
            log.next_page()?
                .into_iter()
                .filter_map(|old: Text| old.renumbered(id))
                .try_for_each(|new| change.text(new))?;
            log.next_page()?
                .into_iter()
                .filter_map(|old: Occurrence| old.renumbered(id))
                .try_for_each(|new| change.occurrence(new))?;
        }
        debug_assert_eq!(serial, serials, "the log has every sighting");
        debug_assert!(matches.next_if(|_| true)?.is_none(), "every match was for one of them");
        Ok(())
    }
}

/// Matches the sightings of stored terms, and reports the first sighting of each other term.
fn match_stored(
    store: &Store,
    sightings: &Sorted<Sighting>,
    matches: &mut Sorter<Match>,
    mut unknown: impl FnMut(u64),
) -> Result<()> {
    let (mut stored, mut term, mut id) = (Cursor::for_one_pass(store, Family::TermIds)?, None, None);
    // `id` is that of `term`. Both the sightings and the stored dictionary ascend by fingerprint, so the cursor never goes back.
    sightings.for_each(|sighting| {
        debug_assert!(term <= Some(sighting.term));
        if term.replace(sighting.term) != Some(sighting.term) {
            id = terms::find_fingerprint(&mut stored, Fingerprint::from_halves(sighting.term))?;
            if id.is_none() {
                unknown(sighting.serial);
            }
        }
        id.map_or(Ok(()), |id| matches.push(Match { serial: sighting.serial, id }))
    })
}

/// Stores the fingerprints of the new terms with the ids that they are going to get, and matches their later sightings.
fn match_new(
    store: &Store,
    sightings: &Sorted<Sighting>,
    firsts: &Firsts,
    new_terms: &NewTerms<'_>,
    matches: &mut Sorter<Match>,
) -> Result<()> {
    let (mut editor, count_up_to) = (Editor::new(store, Family::TermIds)?, firsts.counter());
    let (mut term, mut id) = (None, None);
    // The sightings of one term ascend by serial number, so its first comes first, and gives `id` to the others.
    sightings.for_each(|sighting| {
        if term.replace(sighting.term) == Some(sighting.term) {
            return id.map_or(Ok(()), |id| matches.push(Match { serial: sighting.serial, id }));
        }
        id = None;
        if firsts.contains(sighting.serial) {
            let new = *id.insert(new_terms.id_ahead(count_up_to(sighting.serial))?);
            editor.set(&TermId::new(Fingerprint::from_halves(sighting.term), new), true)?;
        }
        Ok(())
    })?;
    editor.finish()
}

struct Log<'a> {
    reader: BufReader<File>,
    store: &'a Store,
}

impl Log<'_> {
    fn next_page<R: Record>(&mut self) -> Result<Vec<R>> {
        let mut records = Vec::new();
        decode_page(&self.next_bytes()?, &mut records).map(|()| records)
    }

    fn next_bytes(&mut self) -> Result<Vec<u8>> {
        self.store.cancel().check()?;
        let mut read =
            |bytes: &mut [u8]| self.reader.read_exact(bytes).during("read a temporary file in", self.store.path());
        let mut length = [0; size_of::<usize>()];
        read(&mut length)?;
        let mut bytes = vec![0; usize::from_le_bytes(length)];
        read(&mut bytes).map(|()| bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_firsts_are_counted_across_words_and_strides() {
        let (mut firsts, mut random) = (Firsts(vec![0; 40]), fastrand::Rng::with_seed(1));
        let serials: Vec<u64> = (0..40 * 64).filter(|_| random.u8(..3) == 0).collect();
        serials.iter().for_each(|&serial| firsts.insert(serial));
        let count_up_to = firsts.counter();
        for serial in 0..40 * 64 {
            assert_eq!(count_up_to(serial), serials.partition_point(|&first| first <= serial) as u64);
        }
    }
}
