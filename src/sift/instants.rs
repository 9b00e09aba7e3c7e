//! Sets of instants, and how they move along a path.
//!
//! A path is in time order if each step can be given an instant at which its link holds, and each instant lies within the
//! [`Leeway`] of the one before. So all that a prefix has to remember is the set of instants that it leaves open to the next
//! step. With `rising` and no gap that is everything from its earliest arrival on, which is one interval. With a gap it is
//! one interval for each time at which it can have arrived.
//!
//! The same holds backwards for a suffix, with the leeway reversed.

use smallvec::{SmallVec, smallvec};

use crate::base::time::{Interval, merge_intervals};

/// By how many milliseconds the instant of a step may be before, and after, that of the step before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Leeway {
    pub earlier: i64,
    pub later: i64,
}

impl Leeway {
    pub const ENDLESS: i64 = i64::MAX;
    /// No order at all.
    pub const ANY: Self = Self { earlier: Self::ENDLESS, later: Self::ENDLESS };
    /// All at one instant.
    pub const NONE: Self = Self { earlier: 0, later: 0 };

    pub fn reversed(self) -> Self {
        Self { earlier: self.later, later: self.earlier }
    }

    /// Without the sides that have an end. Where two half-paths meet, only one of them may spend the gap.
    pub fn endless_part(self) -> Self {
        let part = |side: i64| if side == Self::ENDLESS { side } else { 0 };
        Self { earlier: part(self.earlier), later: part(self.later) }
    }

    #[inline]
    pub(super) fn around(self, Interval { first, last }: Interval) -> Interval {
        Interval {
            first: if self.earlier == Self::ENDLESS { i64::MIN } else { first.saturating_sub(self.earlier) },
            last: if self.later == Self::ENDLESS { i64::MAX } else { last.saturating_add(self.later) },
        }
    }
}

/// Intervals that ascend and do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instants(SmallVec<[Interval; 1]>);

/// What two such lists have in common, in order.
#[inline]
fn meetings<'a>(a: &'a [Interval], b: &'a [Interval]) -> impl DoubleEndedIterator<Item = Interval> + 'a {
    let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    few.iter().flat_map(move |&one| {
        let rest = &many[many.partition_point(|other| other.last < one.first)..];
        rest[..rest.partition_point(|other| other.first <= one.last)].iter().filter_map(move |other| other.meet(one))
    })
}

impl Instants {
    pub fn of(interval: Interval) -> Self {
        Self(smallvec![interval])
    }

    pub fn intervals(&self) -> &[Interval] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What it takes beyond its own size.
    pub fn heap_bytes(&self) -> usize {
        if self.0.spilled() { size_of::<Interval>() * self.0.capacity() } else { 0 }
    }

    #[inline]
    pub fn meets(&self, other: &[Interval]) -> bool {
        meetings(&self.0, other).next().is_some()
    }

    #[inline]
    pub fn common(&self, other: &[Interval]) -> Self {
        match (&self.0[..], other) {
            ([ours], [theirs]) => ours.meet(*theirs).map_or_else(Self::default, Self::of),
            (ours, theirs) => Self(meetings(ours, theirs).collect()),
        }
    }

    pub fn includes(&self, other: &Self) -> bool {
        other.0.iter().all(|inner| {
            let around = self.0.get(self.0.partition_point(|own| own.last < inner.last));
            around.is_some_and(|own| own.first <= inner.first)
        })
    }

    /// What is open to the next step within `period`, after one at any of these instants on a link that holds at `times`.
    /// It is empty only if there is no such step.
    #[inline]
    pub fn after(&self, times: &[Interval], leeway: Leeway, period: Interval) -> Self {
        let mut open = meetings(&self.0, times).filter_map(|taken| leeway.around(taken).meet(period));
        // Where one side is endless, the step that is furthest to the other leaves open all that any does.
        if leeway.later == Leeway::ENDLESS {
            return open.next().map_or_else(Self::default, Self::of);
        }
        if leeway.earlier == Leeway::ENDLESS {
            return open.next_back().map_or_else(Self::default, Self::of);
        }
        let mut all = Self::default();
        open.for_each(|interval| all.append(interval));
        all
    }

    /// `interval` must not start before the last one does.
    #[inline]
    fn append(&mut self, interval: Interval) {
        match self.0.last_mut() {
            Some(last) if interval.first <= last.last.saturating_add(1) => last.last = last.last.max(interval.last),
            _ => self.0.push(interval),
        }
    }
}

/// Gathers the union of many sets. It sorts only now and then, so that adding a set costs about its size.
#[derive(Clone, Default)]
pub struct Union {
    /// The common case, in which all that has come overlaps.
    one: Option<Interval>,
    others: Vec<Interval>,
}

impl Union {
    #[inline]
    pub fn add(&mut self, set: &Instants) {
        for &interval in &set.0 {
            match &mut self.one {
                Some(one) if one.meet(interval).is_some() => {
                    *one = Interval { first: one.first.min(interval.first), last: one.last.max(interval.last) };
                }
                Some(_) => self.push(interval),
                None => self.one = Some(interval),
            }
        }
    }

    fn push(&mut self, interval: Interval) {
        if self.others.len() == self.others.capacity() && self.others.len() >= 64 {
            merge_intervals(&mut self.others);
            self.others.reserve(self.others.len());
        }
        self.others.push(interval);
    }

    pub fn heap_bytes(&self) -> usize {
        size_of::<Interval>() * self.others.capacity()
    }

    #[inline]
    pub fn take(&mut self) -> Instants {
        let Self { one, mut others } = std::mem::take(self);
        if others.is_empty() {
            return one.map_or_else(Instants::default, Instants::of);
        }
        others.extend(one);
        merge_intervals(&mut others);
        Instants(others.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: Interval = Interval { first: 0, last: 59 };

    fn points(set: &Instants) -> Vec<i64> {
        assert!(set.0.is_sorted_by(|a, b| a.last + 1 < b.first), "{set:?}");
        set.0.iter().flat_map(|interval| interval.first..=interval.last).collect()
    }

    fn random_set(random: &mut fastrand::Rng) -> Instants {
        let mut union = Union::default();
        for first in (0..random.usize(..6)).map(|_| random.i64(0..55)) {
            union.add(&Instants::of(Interval { first, last: first + first % 5 }));
        }
        union.take()
    }

    #[test]
    fn sets_move_as_their_points_do() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let (open, times) = (random_set(&mut random), random_set(&mut random));
            let [earlier, later] = [(); 2].map(|()| random.choice([0, 1, 7, Leeway::ENDLESS]).unwrap());
            let taken: Vec<i64> = points(&open).into_iter().filter(|at| points(&times).contains(at)).collect();
            let next = (0..60).filter(|next| taken.iter().any(|at| (-earlier..=later).contains(&(next - at))));
            assert_eq!(points(&open.after(&times.0, Leeway { earlier, later }, PERIOD)), next.collect::<Vec<_>>());
            assert_eq!(points(&open.common(&times.0)), taken);
            assert_eq!((open.meets(&times.0), open.includes(&times)), (!taken.is_empty(), taken == points(&times)));
        }
    }
}
