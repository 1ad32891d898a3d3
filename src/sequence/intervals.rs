//! Sets of offsets, as sorted ranges that do not overlap.

use std::ops::Range;

use super::{Site, WORD, low_bits};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Intervals(Vec<Range<usize>>);

impl Intervals {
    pub const EMPTY: Self = Self(Vec::new());

    pub fn of(range: Range<usize>) -> Self {
        std::iter::once(range).collect()
    }

    /// Of ranges in any order.
    pub fn union(ranges: impl Iterator<Item = Range<usize>>) -> Self {
        let (mut ranges, mut intervals) = (Vec::from_iter(ranges), Self::default());
        ranges.sort_unstable_by_key(|range| range.start);
        ranges.into_iter().for_each(|range| intervals.push(range));
        intervals
    }

    /// Adds a range that starts no earlier than the last, and merges the two if they touch.
    pub fn push(&mut self, range: Range<usize>) {
        match self.0.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => self.push_apart(range),
        }
    }

    /// Adds a range that starts no earlier than the last ends, and keeps the two apart.
    pub fn push_apart(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.0.push(range);
        }
    }

    /// Adds `start + i` for each set bit `i`.
    #[inline(always)]
    pub fn push_bits(&mut self, start: usize, mut bits: u64) {
        while bits != 0 {
            let first = bits.trailing_zeros() as usize;
            let end = first + (bits >> first).trailing_ones() as usize;
            self.push(start + first..start + end);
            bits &= !low_bits(end);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        self.0.iter().cloned()
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn total(&self) -> usize {
        self.iter().map(|interval| interval.len()).sum()
    }

    pub fn contains(&self, offset: usize) -> bool {
        self.free_after(offset) == 0
    }

    /// How many offsets from `offset` on lie in no interval.
    pub fn free_after(&self, offset: usize) -> usize {
        self.within(offset..usize::MAX).next().map_or(usize::MAX, |interval| interval.start - offset)
    }

    /// How many offsets just below `offset` lie in no interval.
    pub fn free_before(&self, offset: usize) -> usize {
        let earlier = &self.0[..self.0.partition_point(|interval| interval.start < offset)];
        offset.saturating_sub(earlier.last().map_or(0, |interval| interval.end))
    }

    /// The interval that holds the base after `site`, as sites of that strand. There must be one.
    #[inline(always)]
    pub fn sites_around(&self, site: Site) -> Range<Site> {
        let interval = &self.0[self.0.partition_point(|interval| interval.end <= site.next_base())];
        Site::around(interval.clone(), site.strand())
    }

    /// The intervals that overlap `range`, cut to it.
    #[inline(always)]
    pub fn within(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + '_ {
        let Range { start, end } = range;
        let from_first = &self.0[self.0.partition_point(|interval| interval.end <= start)..];
        from_first
            .iter()
            .take_while(move |interval| interval.start < end)
            .map(move |interval| interval.start.max(start)..interval.end.min(end))
    }

    /// A bit for each of the 64 offsets from `start` on that lies in a interval.
    #[inline(always)]
    pub fn bits(&self, start: usize) -> u64 {
        self.within(start..start + WORD)
            .fold(0, |bits, interval| bits | low_bits(interval.len()) << (interval.start - start))
    }

    /// The offsets that have `reach` more of their interval on each side.
    pub fn shrunk(&self, reach: usize) -> Self {
        self.iter().map(|interval| interval.start + reach..interval.end.saturating_sub(reach)).collect()
    }

    pub fn without(&self, holes: &Self) -> Self {
        let mut rest = Self::default();
        for interval in self.iter() {
            let mut start = interval.start;
            for hole in holes.within(interval.clone()) {
                rest.push_apart(start..hole.start);
                start = hole.end;
            }
            rest.push_apart(start..interval.end);
        }
        rest
    }
}

impl FromIterator<Range<usize>> for Intervals {
    /// Keeps touching ranges apart.
    fn from_iter<I: IntoIterator<Item = Range<usize>>>(ranges: I) -> Self {
        Self(ranges.into_iter().filter(|range| !range.is_empty()).collect())
    }
}
