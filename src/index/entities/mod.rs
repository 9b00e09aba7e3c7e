//! The profile of each entity: what a query must know about it without reading its links.

pub mod degrees;

use std::sync::Arc;

use foldhash::HashMap;

use super::Index;
use super::meta::Census;
use crate::base::error::{Error, Result};
use crate::base::ids::Id;
use crate::store::codec::{key_number, malformed, put_varint, take_u32, take_varint};
use crate::store::{Family, Store, TableFile};

/// Profiles per stored block.
pub(super) const BLOCK: usize = 128;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    /// Whether the term is the subject of a statement.
    pub is_subject: bool,
    /// Links in both directions, without self-loops.
    pub degree: u32,
    /// How many of those are in its core subsequence, or in its ascending one if it is eliminated.
    pub outward: u32,
    parent: Id,
}

impl Profile {
    pub fn is_entity(&self) -> bool {
        self.is_subject || self.degree > 0
    }

    /// The next entity towards the core, if this one is eliminated.
    pub fn parent(&self) -> Option<Id> {
        (self.parent != Id(0)).then_some(self.parent)
    }

    pub fn set_parent(&mut self, parent: Option<Id>) {
        self.parent = parent.unwrap_or_default();
    }

    pub fn has_children(&self) -> bool {
        self.degree > self.outward
    }
}

fn decode_block(mut bytes: &[u8], profiles: &mut [Profile]) -> Result<()> {
    let input = &mut bytes;
    for profile in profiles {
        let mut next = || {
            let (head, inward, parent) = (take_varint(input)?, take_u32(input)?, Id(take_u32(input)?));
            let degree = u32::try_from(head >> 1).ok()?;
            Some(Profile { is_subject: head & 1 == 1, degree, outward: degree.checked_sub(inward)?, parent })
        };
        *profile = next().ok_or_else(|| malformed("profile"))?;
    }
    Ok(())
}

pub(super) fn read_block(store: &Store, number: u32, profiles: &mut [Profile]) -> Result<()> {
    match store.get(Family::Entities, &number.to_be_bytes())? {
        Some(bytes) => decode_block(bytes.as_ref(), profiles),
        None => {
            profiles.fill(Profile::default());
            Ok(())
        }
    }
}

/// Visits the profiles of all entities, in order of id.
pub fn for_each<E: From<Error>>(store: &Store, mut visit: impl FnMut(Id, &Profile) -> Result<(), E>) -> Result<(), E> {
    let (mut profiles, mut outcome) = ([Profile::default(); BLOCK], Ok(()));
    store.scan(Family::Entities, &[], |key, bytes| {
        decode_block(bytes, &mut profiles)?;
        let first = key_number(key)? as usize * BLOCK;
        let mut entities = profiles.iter().enumerate().filter(|(_, profile)| profile.is_entity());
        outcome = entities.try_for_each(|(at, profile)| visit(Id((first + at) as u32), profile));
        Ok(outcome.is_ok())
    })?;
    outcome
}

/// Reads profiles without a cache, and so is best asked in order of id.
pub struct ProfileCursor<'a> {
    store: &'a Store,
    number: Option<u32>,
    block: [Profile; BLOCK],
}

impl<'a> ProfileCursor<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self { store, number: None, block: [Profile::default(); BLOCK] }
    }

    fn holds(&self, id: Id) -> bool {
        self.number == Some(id.0 / BLOCK as u32)
    }

    #[inline]
    pub fn get(&mut self, id: Id) -> Result<Profile> {
        if !self.holds(id) {
            self.number = None;
            read_block(self.store, id.0 / BLOCK as u32, &mut self.block)?;
            self.number = Some(id.0 / BLOCK as u32);
        }
        Ok(self.block[id.index() % BLOCK])
    }
}

/// Changes profiles in ascending order of id, and keeps the census in step.
pub struct ProfileEditor<'a> {
    before: ProfileCursor<'a>,
    after: [Profile; BLOCK],
    file: TableFile<'a>,
    census: &'a mut Census,
    degrees: HashMap<u32, i64>,
}

impl<'a> ProfileEditor<'a> {
    pub fn new(store: &'a Store, census: &'a mut Census) -> Result<Self> {
        let (before, file) = (ProfileCursor::new(store), store.table_file(Family::Entities)?);
        Ok(Self { after: before.block, before, file, census, degrees: HashMap::default() })
    }

    /// The profile as it was when the editor was made, and the one to change.
    #[inline]
    pub fn edit(&mut self, id: Id) -> Result<(Profile, &mut Profile)> {
        if !self.before.holds(id) {
            self.write_block()?;
            self.before.get(id)?;
            self.after = self.before.block;
        }
        let at = id.index() % BLOCK;
        Ok((self.before.block[at], &mut self.after[at]))
    }

    fn write_block(&mut self) -> Result<()> {
        let Some(number) = self.before.number else { return Ok(()) };
        if self.before.block == self.after {
            return Ok(());
        }
        let mut bytes = Vec::with_capacity(8 * BLOCK);
        for (old, new) in self.before.block.iter().zip(&self.after) {
            let recount = |total: &mut u64, counts: fn(&Profile) -> bool| {
                *total = (*total + u64::from(counts(new))).saturating_sub(counts(old).into());
            };
            recount(&mut self.census.entities, Profile::is_entity);
            recount(&mut self.census.eliminated, |profile| profile.parent().is_some());
            if old.degree != new.degree {
                *self.degrees.entry(old.degree).or_default() -= 1;
                *self.degrees.entry(new.degree).or_default() += 1;
            }
            put_varint(&mut bytes, u64::from(new.degree) << 1 | u64::from(new.is_subject));
            put_varint(&mut bytes, new.degree.saturating_sub(new.outward).into());
            put_varint(&mut bytes, new.parent.0.into());
        }
        self.file.set(&number.to_be_bytes(), &bytes)
    }

    pub fn finish(mut self) -> Result<()> {
        self.write_block()?;
        for (degree, change) in self.degrees {
            let count = self.census.degrees.entry(degree).or_default();
            *count = count.saturating_add_signed(change);
        }
        self.census.degrees.retain(|&degree, count| degree > 0 && *count > 0);
        self.file.finish()
    }
}

/// Reads profiles through the cache, and keeps the latest ones at hand without locking. One query has one.
pub struct Profiles<'a> {
    index: &'a Index,
    recent: Vec<Option<(u32, Arc<[Profile]>)>>,
}

impl<'a> Profiles<'a> {
    const RECENT: usize = 256;

    pub fn new(index: &'a Index) -> Self {
        Self { index, recent: vec![None; Self::RECENT] }
    }

    #[inline]
    pub fn get(&mut self, id: Id) -> Result<Profile> {
        let (number, at) = ((id.index() / BLOCK) as u32, id.index() % BLOCK);
        match &mut self.recent[number as usize % Self::RECENT] {
            Some((held, block)) if *held == number => Ok(block[at]),
            slot => Ok(slot.insert((number, self.index.profile_block(number)?)).1[at]),
        }
    }
}

impl Index {
    fn profile_block(&self, number: u32) -> Result<Arc<[Profile]>> {
        self.profiles.get_or_read(number, || {
            let mut block = [Profile::default(); BLOCK];
            read_block(self.store(), number, &mut block).map(|()| block)
        })
    }

    pub fn profile(&self, id: Id) -> Result<Profile> {
        Ok(self.profile_block((id.index() / BLOCK) as u32)?[id.index() % BLOCK])
    }
}
