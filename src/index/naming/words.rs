//! The word index: for each folded word, the entities that have it in a text, as roaring postings.
//!
//! It is an annex. Once it exists, every change carries it over to the next generation.

use std::collections::BTreeSet;

use foldhash::HashMap;
use roaring::RoaringBitmap;
use smallvec::SmallVec;

use crate::base::error::Result;
use crate::base::id_set::IdSet;
use crate::base::ids::Id;
use crate::base::text::{clip, fold, is_unspaced, words};
use crate::index::Index;
use crate::index::triples::texts::{self, Text};
use crate::index::triples::triple_terms;
use crate::store::codec::{decode_set, encode_set, put_front_coded, put_key, put_varint, take_front_coded, take_u32};
use crate::store::pages::{self, Cursor, Record};
use crate::store::sort::Sorter;
use crate::store::{Annex, Family, Store};

/// Longer words are cut here. Postings only suggest candidates, which a search confirms in their texts.
const MAX_WORD_BYTES: usize = 48;
/// A word's postings are stored in chunks by these upper bits of the id, so that a change rewrites little.
const CHUNK_SHIFT: u32 = 18;

type Word = SmallVec<[u8; 16]>;

/// Some entities of one chunk that gain or lose a word.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Posting {
    word: Word,
    /// Ascending, and never empty but in the default.
    entities: SmallVec<[u32; 4]>,
}

impl Record for Posting {
    fn key(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.word);
        out.push(0);
        put_key(out, &[self.entities.first().map_or(0, |first| first >> CHUNK_SHIFT)]);
    }

    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_front_coded(out, &previous.word, &self.word);
        put_varint(out, self.entities.len() as u64);
        self.entities.iter().for_each(|&entity| put_varint(out, entity.into()));
    }

    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        let (shared, rest) = take_front_coded(input, &previous.word)?;
        let entities = (0..take_u32(input)?).map(|_| take_u32(input)).collect::<Option<_>>()?;
        Some(Self { word: shared.iter().chain(rest).copied().collect(), entities })
    }

    fn heap_bytes(&self) -> usize {
        self.word.len() + 4 * self.entities.len()
    }
}

/// The keys under which a text is found: its words, and each character of a script without spaces.
fn for_each_key(text: &str, mut visit: impl FnMut(&str)) {
    for word in words(&fold(text)) {
        visit(clip(word, MAX_WORD_BYTES));
        if !word.is_ascii() {
            word.matches(is_unspaced).for_each(&mut visit);
        }
    }
}

/// Flips whether entities have words. Entities must come in ascending order.
struct Flips {
    sorter: Sorter<Posting>,
    /// The postings of the latest entities, gathered so that a common word is sorted only once for all of them.
    pending: HashMap<Word, SmallVec<[u32; 4]>>,
    pending_bytes: usize,
    limit: usize,
    latest: Id,
}

impl Flips {
    fn new(target: &Store, memory: usize) -> Self {
        let sorter = Sorter::new(target, memory / 2);
        Self { sorter, pending: HashMap::default(), pending_bytes: 0, limit: memory / 4, latest: Id(0) }
    }

    /// Must come before the flips of each entity.
    fn start(&mut self, entity: Id) -> Result<()> {
        let new_chunk = entity.0 >> CHUNK_SHIFT != self.latest.0 >> CHUNK_SHIFT;
        if entity != self.latest && (new_chunk || self.pending_bytes > self.limit) {
            self.flush()?;
        }
        self.latest = entity;
        Ok(())
    }

    /// Flips a word of the latest entity, once however often it is called.
    fn flip(&mut self, word: &str) {
        match self.pending.get_mut(word.as_bytes()) {
            Some(entities) if entities.last() == Some(&self.latest.0) => {}
            Some(entities) => {
                entities.push(self.latest.0);
                self.pending_bytes += 8;
            }
            None => {
                self.pending.insert(Word::from_slice(word.as_bytes()), SmallVec::from_slice(&[self.latest.0]));
                self.pending_bytes += 2 * size_of::<Posting>() + word.len();
            }
        }
    }

    fn flush(&mut self) -> Result<()> {
        self.pending_bytes = 0;
        self.pending.drain().try_for_each(|(word, entities)| self.sorter.push(Posting { word, entities }))
    }

    fn write(mut self, target: &Store) -> Result<()> {
        self.flush()?;
        let (mut file, is_new) = (target.table_file(Family::Default)?, target.bytes(Family::Default)? == 0);
        let mut write = |key: &[u8], mut entities: RoaringBitmap| {
            if entities.is_empty() {
                return Ok(());
            }
            if !is_new && let Some(old) = target.get(Family::Default, key)? {
                entities ^= decode_set(old.as_ref())?;
            }
            file.set(key, &if entities.is_empty() { Vec::new() } else { encode_set(&entities) })
        };
        let (mut key, mut next_key, mut entities) = (Vec::new(), Vec::new(), RoaringBitmap::new());
        self.sorter.finish()?.for_each(|posting| {
            next_key.clear();
            posting.key(&mut next_key);
            if next_key != key {
                write(&key, std::mem::take(&mut entities))?;
                std::mem::swap(&mut key, &mut next_key);
            }
            entities.extend(&posting.entities);
            Ok(())
        })?;
        write(&key, entities)?;
        file.finish()
    }
}

/// Indexes all texts of `store` in the empty annex `target`.
pub fn build(store: &Store, target: &Store, memory: usize) -> Result<()> {
    let (mut flips, triple_term) = (Flips::new(target, memory), triple_terms::form(store)?);
    pages::for_each(store, Family::Texts, |text: &Text| {
        target.cancel().check()?;
        flips.start(text.subject)?;
        if Some(text.form) != triple_term {
            for_each_key(text.value(), |word| flips.flip(word));
        }
        Ok(())
    })?;
    flips.write(target)
}

/// Brings `target` from the texts of `old` to those of `new`, which differ only for the subjects in `changed`.
pub fn update(old: &Store, new: &Store, changed: &IdSet, target: &Store, memory: usize) -> Result<()> {
    let (mut flips, triple_term) = (Flips::new(target, memory), triple_terms::form(new)?);
    let mut cursors = [Cursor::new(old, Family::Texts)?, Cursor::new(new, Family::Texts)?];
    for entity in changed.iter() {
        let mut keys = [BTreeSet::new(), BTreeSet::new()];
        for (cursor, keys) in cursors.iter_mut().zip(&mut keys) {
            for text in texts::about(cursor, entity)?.iter().filter(|text| Some(text.form) != triple_term) {
                for_each_key(text.value(), |word| _ = keys.insert(word.to_owned()));
            }
        }
        flips.start(entity)?;
        keys[0].symmetric_difference(&keys[1]).for_each(|word| flips.flip(word));
    }
    flips.write(target)
}

impl Index {
    /// The union of the postings under the first `most` keys that start with `prefix`, and whether those are all.
    fn postings(&self, prefix: &[u8], most: usize) -> Result<(RoaringBitmap, bool)> {
        let (mut entities, mut keys) = (RoaringBitmap::new(), 0);
        self.annex(Annex::Words)?.scan(Family::Default, prefix, |_, chunk| {
            entities |= decode_set(chunk)?;
            keys += 1;
            Ok(keys < most)
        })?;
        Ok((entities, keys < most))
    }

    /// All entities with a text that a folded word matches, and perhaps some more.
    pub fn word_candidates(&self, word: &str) -> Result<RoaringBitmap> {
        let exactly =
            |key: &str| self.postings(&[key.as_bytes(), &[0]].concat(), usize::MAX).map(|(entities, _)| entities);
        let mut characters = word.matches(is_unspaced);
        match characters.next() {
            None => exactly(clip(word, MAX_WORD_BYTES)),
            Some(first) => characters.try_fold(exactly(first)?, |found, next| Ok(found & exactly(next)?)),
        }
    }

    /// Entities with a word that starts with a folded prefix. Also tells whether `most` postings were enough.
    pub fn prefix_candidates(&self, prefix: &str, most: usize) -> Result<(RoaringBitmap, bool)> {
        if prefix.contains(is_unspaced) {
            return Ok((self.word_candidates(prefix)?, true));
        }
        self.postings(clip(prefix, MAX_WORD_BYTES).as_bytes(), most)
    }
}
