//! The statements whose object is an IRI or a blank node, in order of subject.

use std::sync::Arc;

use crate::base::error::Result;
use crate::base::ids::Id;
use crate::index::Index;
use crate::store::Family;
use crate::store::codec::{put_columns, put_key, take_columns};
use crate::store::pages::{Cursor, Record, order_by_packed};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statement {
    pub subject: Id,
    pub predicate: Id,
    pub object: Id,
    pub source: Id,
}

impl Statement {
    /// The same statement with other numbers for its terms, if all have one.
    #[inline]
    pub fn renumbered(&self, new: impl Fn(Id) -> Option<Id>) -> Option<Self> {
        let Self { subject, predicate, object, source } = *self;
        Some(Self { subject: new(subject)?, predicate: new(predicate)?, object: new(object)?, source: new(source)? })
    }

    #[inline]
    fn columns(&self) -> [u32; 4] {
        [self.subject.0, self.predicate.0, self.object.0, self.source.0]
    }

    #[inline]
    fn packed(&self) -> u128 {
        self.columns().iter().fold(0, |packed, &column| packed << 32 | u128::from(column))
    }
}

order_by_packed!(Statement);

impl Record for Statement {
    /// The key is the triple, so an edit can tell whether another source states it too.
    fn key(&self, out: &mut Vec<u8>) {
        put_key(out, &self.columns()[..3]);
    }

    #[inline]
    fn same_key(&self, other: &Self) -> bool {
        self.packed() >> 32 == other.packed() >> 32
    }

    #[inline]
    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_columns(out, previous.columns(), self.columns());
    }

    #[inline(always)]
    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        let [subject, predicate, object, source] = take_columns(input, previous.columns())?.map(Id);
        Some(Self { subject, predicate, object, source })
    }
}

pub fn seek_subject(cursor: &mut Cursor<'_, Statement>, subject: Id) -> Result<()> {
    cursor.seek(&Statement { subject, ..Statement::default() })
}

impl Index {
    /// The statements about `subject`, in order.
    pub fn statements_about(&self, subject: Id) -> Result<Arc<[Statement]>> {
        self.statements.get_or_read(subject, || {
            let first = Statement { subject, ..Statement::default() };
            Cursor::new(self.store(), Family::Statements)?.range(&first, |statement| statement.subject == subject)
        })
    }
}
