//! What a paged set needs of its records, and the decoding of a page.

use crate::base::error::Result;
use crate::store::codec::malformed;

pub trait Record: Ord + Clone + Default + Send + Sync + 'static {
    /// The size at which a new page ends. An existing page splits at twice this, so that it has room to grow.
    /// A lookup decodes half a page on average.
    const PAGE_BYTES: usize = 512;

    /// Appends bytes that sort as the record does. They may leave out its last fields.
    fn key(&self, out: &mut Vec<u8>);

    /// Whether two records have the same key. Such records always share a page.
    fn same_key(&self, other: &Self) -> bool {
        self == other
    }

    /// Appends the record, given the one before it, or the default at the start of a page.
    fn encode(&self, previous: &Self, out: &mut Vec<u8>);

    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self>;

    fn heap_bytes(&self) -> usize {
        0
    }
}

/// Orders a record by its method `packed`, which makes one number of its columns. Unlike a derived order, that
/// sorts without branches.
macro_rules! order_by_packed {
    ($record:ty) => {
        impl Ord for $record {
            #[inline]
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.packed().cmp(&other.packed())
            }
        }

        impl PartialOrd for $record {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }

            #[inline]
            fn lt(&self, other: &Self) -> bool {
                self.packed() < other.packed()
            }
        }
    };
}
pub(crate) use order_by_packed;

/// Appends up to `most` records from the start of `input`, and moves `input` past them.
///
/// Each record is coded against the one before it. At the start of a page that is the default record, and otherwise it
/// is the last of `records`.
#[inline]
pub(super) fn decode_some<R: Record>(
    input: &mut &[u8],
    starts_page: bool,
    most: usize,
    records: &mut Vec<R>,
) -> Result<()> {
    if input.is_empty() {
        return Ok(());
    }
    let first = match records.last() {
        Some(previous) if !starts_page => R::decode(previous, input),
        _ => R::decode(&R::default(), input),
    };
    let mut record = first.ok_or_else(|| malformed("page"))?;
    for _ in 1..most {
        if input.is_empty() {
            break;
        }
        let next = R::decode(&record, input).ok_or_else(|| malformed("page"))?;
        records.push(std::mem::replace(&mut record, next));
    }
    records.push(record);
    Ok(())
}

/// Appends the records of a page to `records`.
pub fn decode_page<R: Record>(mut page: &[u8], records: &mut Vec<R>) -> Result<()> {
    decode_some(&mut page, true, usize::MAX, records)
}
