//! Byte codecs: varints and deltas for records, bincode for summaries, roaring for sets.

use roaring::RoaringBitmap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::error::{Error, Result};

// The length of a varint is hard to predict, so the usual ones, of up to five bytes, are coded without a branch on it.

#[inline(always)]
pub fn put_varint(out: &mut Vec<u8>, value: u64) {
    if value < 1 << 35 {
        let (length, end) = ((value | 1).ilog2() / 7 + 1, out.len());
        let spread = (0..5).fold(0, |spread, byte| spread | (value << byte) & 0x7F << (8 * byte));
        let continues = 0x80_8080_8080 & ((1 << (8 * (length - 1))) - 1);
        out.extend_from_slice(&u64::to_le_bytes(spread | continues));
        return out.truncate(end + length as usize);
    }
    put_long_varint(out, value);
}

#[cold]
fn put_long_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline(always)]
pub fn take_varint(input: &mut &[u8]) -> Option<u64> {
    if let Some(word) = input.first_chunk().map(|bytes| u64::from_le_bytes(*bytes))
        && let stops @ 1.. = !word & 0x80_8080_8080
    {
        *input = &input[stops.trailing_zeros() as usize / 8 + 1..];
        let own = word & (stops ^ (stops - 1));
        return Some((0..5).fold(0, |value, byte| value | (own >> byte) & 0x7F << (7 * byte)));
    }
    let (value, length) = read_varint_bytewise(input)?;
    *input = &input[length..];
    Some(value)
}

/// The value and its length. This is for long varints, and for those at the very end of the input.
#[inline(never)]
fn read_varint_bytewise(input: &[u8]) -> Option<(u64, usize)> {
    let mut value = 0;
    for (at, &byte) in input.iter().enumerate().take(10) {
        value |= u64::from(byte & 0x7F) << (7 * at);
        if byte < 0x80 {
            return Some((value, at + 1));
        }
    }
    None
}

#[inline(always)]
pub fn take_u32(input: &mut &[u8]) -> Option<u32> {
    u32::try_from(take_varint(input)?).ok()
}

/// Writes a number of either sign so that a small one takes few bytes: 0, -1, 1 and -2 become 0, 1, 2 and 3.
#[inline]
pub fn put_signed(out: &mut Vec<u8>, value: i64) {
    put_varint(out, (value << 1 ^ value >> 63) as u64);
}

#[inline]
pub fn take_signed(input: &mut &[u8]) -> Option<i64> {
    take_varint(input).map(|coded| (coded >> 1) as i64 ^ -((coded & 1) as i64))
}

pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put_varint(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

pub fn take_bytes<'a>(input: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::try_from(take_varint(input)?).ok()?;
    input.split_off(..length)
}

/// Writes up to four columns that do not sort before `previous`: which column differs first and by how much, then
/// the later columns in full.
#[inline]
pub fn put_columns<const N: usize>(out: &mut Vec<u8>, previous: [u32; N], columns: [u32; N]) {
    let first = (0..N - 1).find(|&at| columns[at] != previous[at]).unwrap_or(N - 1);
    put_varint(out, u64::from(columns[first].wrapping_sub(previous[first])) << 2 | first as u64);
    for &column in &columns[first + 1..] {
        put_varint(out, column.into());
    }
}

#[inline(always)]
pub fn take_columns<const N: usize>(input: &mut &[u8], mut columns: [u32; N]) -> Option<[u32; N]> {
    let head = take_varint(input)?;
    let first = (head & 3) as usize;
    for (at, column) in columns.iter_mut().enumerate() {
        if at == first {
            *column = column.wrapping_add((head >> 2) as u32);
        } else if at > first {
            *column = take_u32(input)?;
        }
    }
    Some(columns)
}

/// Writes the length of the start that `bytes` shares with `previous`, then the rest.
pub fn put_front_coded(out: &mut Vec<u8>, previous: &[u8], bytes: &[u8]) {
    // IRIs share long starts, so those are compared eight bytes at a time.
    let words = previous.as_chunks::<8>().0.iter().zip(bytes.as_chunks::<8>().0);
    let mut shared = 8 * words.take_while(|(a, b)| a == b).count();
    shared += previous[shared..].iter().zip(&bytes[shared..]).take_while(|(a, b)| a == b).count();
    put_varint(out, shared as u64);
    put_bytes(out, &bytes[shared..]);
}

/// The two parts whose concatenation [`put_front_coded`] was given.
pub fn take_front_coded<'a, 'b>(input: &mut &'a [u8], previous: &'b [u8]) -> Option<(&'b [u8], &'a [u8])> {
    let shared = previous.get(..take_u32(input)? as usize)?;
    Some((shared, take_bytes(input)?))
}

/// Appends numbers to a key, so that keys sort as the numbers do.
pub fn put_key(out: &mut Vec<u8>, numbers: &[u32]) {
    numbers.iter().for_each(|number| out.extend_from_slice(&number.to_be_bytes()));
}

/// A key of one letter, which says what the value is, and some numbers.
pub fn tagged_key(tag: u8, numbers: &[u32]) -> Vec<u8> {
    let mut key = vec![tag];
    put_key(&mut key, numbers);
    key
}

/// The number with which a key ends.
pub fn key_number(key: &[u8]) -> Result<u32> {
    key.last_chunk().map(|bytes| u32::from_be_bytes(*bytes)).ok_or_else(|| malformed("key"))
}

pub fn encode<T: Serialize>(value: &T) -> Result<Vec<u8>> {
    bincode::serde::encode_to_vec(value, bincode::config::standard())
        .map_err(|error| Error::io("encode a summary", std::io::Error::other(error)))
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let config = bincode::config::standard().with_limit::<{ 1 << 31 }>();
    bincode::serde::decode_from_slice(bytes, config).map(|(value, _)| value).map_err(|_| malformed("summary"))
}

pub fn encode_set(set: &RoaringBitmap) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(set.serialized_size());
    // Writing to a vector cannot fail.
    let _ = set.serialize_into(&mut bytes);
    bytes
}

pub fn decode_set(bytes: &[u8]) -> Result<RoaringBitmap> {
    RoaringBitmap::deserialize_from(bytes).map_err(|_| malformed("bitmap"))
}

#[cold]
pub fn malformed(what: &str) -> Error {
    Error::Damaged(format!("a stored {what} cannot be decoded"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn varints_are_leb128_at_every_length() {
        let mut bytes = Vec::new();
        put_varint(&mut bytes, 300);
        assert_eq!(bytes, [0xAC, 0x02]);
        for value in (0..64).flat_map(|bit| [(1u64 << bit) - 1, 1 << bit]).chain([u64::MAX]) {
            bytes.clear();
            put_varint(&mut bytes, value);
            assert_eq!(bytes.len() as u32, (value | 1).ilog2() / 7 + 1);
            assert_eq!(take_varint(&mut &bytes[..bytes.len() - 1]), None);
            // With eight bytes at hand, decoding takes the way without branches.
            for after in [&[][..], &[0xFF; 8]] {
                let all = [&bytes, after].concat();
                let mut input = all.as_slice();
                assert_eq!((take_varint(&mut input), input), (Some(value), after));
            }
        }
    }

    #[test]
    fn columns_store_the_first_difference_and_what_follows_it() {
        for (previous, columns, expected) in [
            ([5, 9, 2], [6, 1, 0], &[1 << 2, 1, 0][..]),
            ([5, 9, 2], [5, 12, 7], &[3 << 2 | 1, 7]),
            ([5, 9, 2], [5, 9, 2], &[2]),
        ] {
            let mut bytes = Vec::new();
            put_columns(&mut bytes, previous, columns);
            assert_eq!(bytes, expected);
            assert_eq!(take_columns(&mut bytes.as_slice(), previous), Some(columns));
        }
    }

    #[test]
    fn front_coding_refuses_to_share_more_than_there_is() {
        let mut bytes = Vec::new();
        put_front_coded(&mut bytes, b"harbour", b"hare");
        assert_eq!(bytes, [3, 1, b'e']);
        assert_eq!(take_front_coded(&mut bytes.as_slice(), b"harbour"), Some((&b"har"[..], &b"e"[..])));
        assert_eq!(take_front_coded(&mut bytes.as_slice(), b"ha"), None);
        assert_eq!(take_bytes(&mut &[5, 1, 2][..]), None);
    }
}
