//! The type set of each entity.
//!
//! SemRank needs it for every node of an APET, and those lie all over the range of ids. So it is a column of its own,
//! about one byte an entity, that is used as it is stored.

use std::sync::Arc;

use super::tag;
use crate::base::error::Result;
use crate::base::ids::{Id, TypeSet};
use crate::index::Index;
use crate::store::codec::tagged_key;
use crate::store::{Family, Store, TableFile};

/// Entities per block.
const BLOCK: usize = 4096;

fn block_number(id: Id) -> u32 {
    id.0 / BLOCK as u32
}

/// An absent block is empty.
fn read_block(store: &Store, number: u32) -> Result<Arc<[u8]>> {
    let bytes = store.get(Family::Roix, &tagged_key(tag::TYPING, &[number]))?;
    Ok(bytes.as_ref().map_or(&[][..], AsRef::as_ref).into())
}

/// A block is the lowest byte of each number, then the second byte of each, and so on while any is not 0.
#[inline]
fn type_set_in(block: &[u8], id: Id) -> TypeSet {
    let planes = block.as_chunks::<BLOCK>().0;
    TypeSet(planes.iter().rev().fold(0, |number, plane| number << 8 | u32::from(plane[id.index() % BLOCK])))
}

/// Reads type sets, fastest in order of id.
pub struct Typing<'a> {
    store: &'a Store,
    /// Whose cache to use. A writer has none.
    index: Option<&'a Index>,
    recent: Vec<Option<(u32, Arc<[u8]>)>>,
}

impl<'a> Typing<'a> {
    const RECENT: usize = 16;

    pub fn new(index: &'a Index) -> Self {
        Self { index: Some(index), ..Self::uncached(index.store()) }
    }

    pub fn uncached(store: &'a Store) -> Self {
        Self { store, index: None, recent: vec![None; Self::RECENT] }
    }

    #[inline]
    pub fn of(&mut self, id: Id) -> Result<TypeSet> {
        let number = block_number(id);
        match &mut self.recent[number as usize % Self::RECENT] {
            Some((held, block)) if *held == number => Ok(type_set_in(block, id)),
            slot => {
                let block =
                    self.index.map_or_else(|| read_block(self.store, number), |index| index.typing_block(number))?;
                Ok(type_set_in(&slot.insert((number, block)).1, id))
            }
        }
    }
}

impl Index {
    fn typing_block(&self, number: u32) -> Result<Arc<[u8]>> {
        self.typing.get_or_read(number, || read_block(self.store(), number))
    }

    pub fn type_set(&self, id: Id) -> Result<TypeSet> {
        Ok(type_set_in(&self.typing_block(block_number(id))?, id))
    }
}

/// Changes type sets in ascending order of id.
pub struct TypingEditor<'a> {
    store: &'a Store,
    file: TableFile<'a>,
    open: Option<(u32, Vec<u8>)>,
}

impl<'a> TypingEditor<'a> {
    pub fn new(store: &'a Store) -> Result<Self> {
        Ok(Self { store, file: store.table_file(Family::Roix)?, open: None })
    }

    /// Returns the type set that the entity had.
    pub fn replace(&mut self, id: Id, set: TypeSet) -> Result<TypeSet> {
        let number = block_number(id);
        if self.open.as_ref().is_some_and(|(open, _)| *open != number) {
            self.write_block()?;
        }
        let (_, block) = match &mut self.open {
            Some(open) => open,
            none => none.insert((number, read_block(self.store, number)?.to_vec())),
        };
        let old = type_set_in(block, id);
        block.resize(4 * BLOCK, 0);
        block.chunks_mut(BLOCK).zip(set.0.to_le_bytes()).for_each(|(plane, byte)| plane[id.index() % BLOCK] = byte);
        Ok(old)
    }

    fn write_block(&mut self) -> Result<()> {
        let Some((number, block)) = self.open.take() else { return Ok(()) };
        let used = block.iter().rposition(|&byte| byte != 0).map_or(0, |last| (last + 1).next_multiple_of(BLOCK));
        self.file.set(&tagged_key(tag::TYPING, &[number]), &block[..used])
    }

    pub fn finish(mut self) -> Result<()> {
        self.write_block()?;
        self.file.finish()
    }
}
