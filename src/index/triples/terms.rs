//! The dictionary between IRIs or blank nodes and their ids.

use std::hash::Hasher;

use siphasher::sip128::{Hasher128, SipHasher13};

use crate::base::error::{Error, Result};
use crate::base::ids::Id;
use crate::store::codec::{put_front_coded, put_key, put_varint, take_front_coded, take_u32};
use crate::store::pages::{Cursor, Record};
use crate::store::{Family, Store};

/// An id with its IRI. A blank node has the empty IRI, and is named after its id.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    pub id: Id,
    pub iri: String,
}

impl Record for Term {
    /// Front coding packs many IRIs into a few bytes, and every answer looks some up.
    const PAGE_BYTES: usize = 256;

    fn key(&self, out: &mut Vec<u8>) {
        put_key(out, &[self.id.0]);
    }

    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_varint(out, (self.id.0 - previous.id.0).into());
        put_front_coded(out, previous.iri.as_bytes(), self.iri.as_bytes());
    }

    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        let id = Id(previous.id.0.checked_add(take_u32(input)?)?);
        let (shared, rest) = take_front_coded(input, previous.iri.as_bytes())?;
        Some(Self { id, iri: String::from_utf8([shared, rest].concat()).ok()? })
    }

    fn heap_bytes(&self) -> usize {
        self.iri.len()
    }
}

/// 96 bits of a term's hash, in the high bits. Terms with equal fingerprints are taken to be the same: among four
/// billion terms, the chance of any mistake is one in ten billion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint(u128);

impl Fingerprint {
    pub fn of_iri(iri: &str) -> Self {
        Self::new(0, iri)
    }

    /// `document` counts from 1.
    pub fn of_blank(document: u64, label: &str) -> Self {
        Self::new(document, label)
    }

    fn new(key: u64, text: &str) -> Self {
        let mut hasher = SipHasher13::new_with_keys(key, 0);
        hasher.write(text.as_bytes());
        Self(hasher.finish128().as_u128() >> 32 << 32)
    }

    pub fn halves(self) -> [u64; 2] {
        [(self.0 >> 64) as u64, self.0 as u64]
    }

    pub fn from_halves([high, low]: [u64; 2]) -> Self {
        Self(u128::from(high) << 64 | u128::from(low))
    }

    pub fn to_bytes(self) -> [u8; 12] {
        let [bytes @ .., _, _, _, _] = self.0.to_be_bytes();
        bytes
    }

    pub fn from_bytes(bytes: [u8; 12]) -> Self {
        let mut all = [0; 16];
        all[..12].copy_from_slice(&bytes);
        Self(u128::from_be_bytes(all))
    }

    /// A hash for tables in memory.
    pub fn short(self) -> u64 {
        (self.0 >> 64) as u64
    }
}

/// A fingerprint with its id in the low bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u128);

impl TermId {
    pub fn new(fingerprint: Fingerprint, id: Id) -> Self {
        Self(fingerprint.0 | u128::from(id.0))
    }

    pub fn fingerprint(self) -> Fingerprint {
        Fingerprint(self.0 >> 32 << 32)
    }

    pub fn id(self) -> Id {
        Id(self.0 as u32)
    }
}

impl Record for TermId {
    fn key(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.fingerprint().to_bytes());
    }

    fn encode(&self, _: &Self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.0.to_be_bytes());
    }

    fn decode(_: &Self, input: &mut &[u8]) -> Option<Self> {
        Some(Self(u128::from_be_bytes(input.split_off(..16)?.try_into().ok()?)))
    }
}

pub fn find_fingerprint(cursor: &mut Cursor<'_, TermId>, fingerprint: Fingerprint) -> Result<Option<Id>> {
    cursor.seek(&TermId::new(fingerprint, Id(0)))?;
    Ok(cursor.next_if(|entry| entry.fingerprint() == fingerprint)?.map(|entry| entry.id()))
}

/// The id of an IRI, if it was ever loaded. Statements need not still mention it.
pub fn find(store: &Store, iri: &str) -> Result<Option<Id>> {
    find_fingerprint(&mut Cursor::new(store, Family::TermIds)?, Fingerprint::of_iri(iri))
}

pub fn read<'a>(cursor: &'a mut Cursor<'_, Term>, id: Id) -> Result<&'a str> {
    cursor.seek(&Term { id, iri: String::new() })?;
    let term = cursor.next_if(|term| term.id == id)?;
    term.map(|term| term.iri.as_str()).ok_or_else(|| Error::Damaged(format!("term {} is missing", id.0)))
}

pub fn iri(store: &Store, id: Id) -> Result<String> {
    read(&mut Cursor::new(store, Family::Terms)?, id).map(str::to_owned)
}

/// The label of a blank node, without `_:`.
pub fn blank_label(id: Id) -> String {
    format!("b{}", id.0)
}
