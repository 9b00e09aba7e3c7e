//! The path sequence (Tarjan, 1981), with bounded elimination.
//!
//! Dangling trees are eliminated: each of their entities has ascending elements to its parent, and the parent has
//! descending ones back. What remains is the core, where an entity has elements to all its core neighbours. Any
//! simple path ascends, crosses the core and descends, so a path query never reads a hub's leaves.
//!
//! An entity's elements in one part are its *subsequence*. They are adjacent records, and span as many pages as
//! they need.

mod eliminate;
mod held;
mod subsequence;
mod sweep;
mod update;

pub use self::eliminate::Elimination;
pub use self::held::Held;
pub use self::subsequence::{Subsequence, Subsequences};
pub use self::update::{promote, weave};
use super::entities::Profile;
use crate::base::error::Result;
use crate::base::ids::{Id, Step};
use crate::store::codec::{put_columns, put_key, take_columns};
use crate::store::pages::{Cursor, Record, order_by_packed};
use crate::store::{Family, Store};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Ascending,
    /// Also holds the self-loops of all entities, which no association uses.
    Core,
    Descending,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Ascending, Self::Core, Self::Descending];

    pub fn family(self) -> Family {
        match self {
            Self::Ascending => Family::Ascending,
            Self::Core => Family::Core,
            Self::Descending => Family::Descending,
        }
    }

    /// How many steps an entity has in this part, without self-loops.
    pub fn len(self, profile: &Profile) -> u32 {
        match (self, profile.parent()) {
            (Self::Ascending, Some(_)) | (Self::Core, None) => profile.outward,
            (Self::Descending, _) => profile.degree.saturating_sub(profile.outward),
            _ => 0,
        }
    }

    pub fn cursor(self, store: &Store) -> Result<Cursor<'_, Element>> {
        Cursor::new(store, self.family())
    }
}

/// One step from `entity` to `neighbour`. The steps of a pair are adjacent, and their union is the pair's expression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Element {
    pub entity: Id,
    pub neighbour: Id,
    pub step: Step,
}

impl Element {
    /// Sorts before all elements from `entity` to `neighbour`.
    pub fn first(entity: Id, neighbour: Id) -> Self {
        Self { entity, neighbour, step: Step(0) }
    }

    pub fn reversed(self) -> Self {
        Self { entity: self.neighbour, neighbour: self.entity, step: self.step.reversed() }
    }

    pub fn is_loop(self) -> bool {
        self.entity == self.neighbour
    }

    #[inline]
    fn columns(&self) -> [u32; 3] {
        [self.entity.0, self.neighbour.0, self.step.0]
    }

    #[inline]
    fn packed(&self) -> u128 {
        u128::from(u64::from(self.entity.0) << 32 | u64::from(self.neighbour.0)) << 64 | u128::from(self.step.0)
    }
}

order_by_packed!(Element);

impl Record for Element {
    fn key(&self, out: &mut Vec<u8>) {
        put_key(out, &self.columns());
    }

    #[inline]
    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_columns(out, previous.columns(), self.columns());
    }

    #[inline(always)]
    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        let [entity, neighbour, step] = take_columns(input, previous.columns())?;
        Some(Self { entity: Id(entity), neighbour: Id(neighbour), step: Step(step) })
    }
}

/// All of an entity's elements in the part that `cursor` reads.
pub fn elements_of(cursor: &mut Cursor<'_, Element>, entity: Id) -> Result<Vec<Element>> {
    cursor.range(&Element::first(entity, Id(0)), |element| element.entity == entity)
}

/// Whether the part that `cursor` reads has an element from `entity` to `neighbour`.
fn has_pair(cursor: &mut Cursor<'_, Element>, entity: Id, neighbour: Id) -> Result<bool> {
    cursor.seek(&Element::first(entity, neighbour))?;
    Ok(cursor.next_if(|element| (element.entity, element.neighbour) == (entity, neighbour))?.is_some())
}
