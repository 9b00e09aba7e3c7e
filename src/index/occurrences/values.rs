//! The values of one occurrence, packed into bytes. Equal values give equal bytes, which is how occurrences are compared.

use smallvec::SmallVec;

use crate::base::value::ValueRef;
use crate::store::codec::{put_bytes, put_signed, put_varint, take_bytes, take_signed, take_varint};

/// The position of a value's name in the catalogue.
pub type ValueName = u32;

/// A value's kind is its number of decimals if it is one of these, and otherwise `FLOAT` or `TEXT`.
const DECIMALS: [f64; 6] = [1.0, 10.0, 100.0, 1e3, 1e4, 1e5];
const FLOAT: u64 = 6;
const TEXT: u64 = 7;
/// Digits beyond this take no fewer bytes than a float does.
const MOST_DIGITS: f64 = (1u64 << 48) as f64;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Values(SmallVec<[u8; 16]>);

/// The fewest decimals with which `number` comes back exactly, and its digits with those.
#[inline]
fn as_decimal(number: f64) -> Option<(u64, i64)> {
    DECIMALS.into_iter().zip(0..).find_map(|(scale, decimals)| {
        let digits = (number * scale + 0.5f64.copysign(number)) as i64;
        ((digits as f64).abs() < MOST_DIGITS && digits as f64 / scale == number).then_some((decimals, digits))
    })
}

#[inline]
fn take_value<'a>(input: &mut &'a [u8]) -> Option<(ValueName, ValueRef<'a>)> {
    let head = take_varint(input)?;
    let value = match head & 7 {
        TEXT => ValueRef::Text(str::from_utf8(take_bytes(input)?).ok()?),
        FLOAT => ValueRef::Number(
            Some(f64::from_le_bytes(input.split_off(..8)?.try_into().ok()?)).filter(|n| n.is_finite())?,
        ),
        decimals => ValueRef::Number(take_signed(input)? as f64 / DECIMALS[decimals as usize]),
    };
    Some((u32::try_from(head >> 3).ok()?, value))
}

impl Values {
    /// Packs values whose names ascend. `room` is only reused.
    #[inline]
    pub fn pack(values: &[(ValueName, ValueRef<'_>)], room: &mut Vec<u8>) -> Self {
        debug_assert!(values.is_sorted_by(|a, b| a.0 < b.0), "each name comes once, and in order");
        room.clear();
        for &(name, value) in values {
            let mut put_head = |kind: u64| put_varint(room, u64::from(name) << 3 | kind);
            match value {
                ValueRef::Text(text) => {
                    put_head(TEXT);
                    put_bytes(room, text.as_bytes());
                }
                ValueRef::Number(number) => match as_decimal(number) {
                    Some((decimals, digits)) => {
                        put_head(decimals);
                        put_signed(room, digits);
                    }
                    None => {
                        put_head(FLOAT);
                        room.extend_from_slice(&number.to_le_bytes());
                    }
                },
            }
        }
        Self::from_bytes(room)
    }

    #[inline]
    pub(super) fn from_bytes(bytes: &[u8]) -> Self {
        Self(SmallVec::from_slice(bytes))
    }

    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub(super) fn heap_bytes(&self) -> usize {
        if self.0.spilled() { self.0.len().next_multiple_of(16) } else { 0 }
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (ValueName, ValueRef<'_>)> {
        let mut rest = self.bytes();
        std::iter::from_fn(move || if rest.is_empty() { None } else { take_value(&mut rest) })
    }

    #[inline]
    pub fn get(&self, name: ValueName) -> Option<ValueRef<'_>> {
        self.iter().find(|&(own, _)| own == name).map(|(_, value)| value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_comes_back_exactly() {
        let mut random = fastrand::Rng::with_seed(1);
        let odd = [0.0, 0.1 + 0.2, -19.99, 1e-300, f64::MAX, f64::MIN, 281_474_976_710_656.0, 9.007_199_254_740_993e15];
        let decimals = (0..2000).map(|_| random.i64(-1 << 50..1 << 50) as f64 / 10f64.powi(random.i32(0..18)));
        for number in odd.into_iter().chain(decimals) {
            let values = [(0, ValueRef::Number(number)), (300, ValueRef::Text("é"))];
            assert!(Values::pack(&values, &mut Vec::new()).iter().eq(values), "{number}");
        }
    }
}
