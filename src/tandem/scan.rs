//! Where the sequence resembles itself a period later: the first step of every model.
//!
//! A window of up to 32 bases at an *anchor* is compared with the windows that follow it, 32 periods
//! at a time. Copies of a long period are long, so its anchors can lie far apart. Each doubling of
//! the period then costs the same, as each level of Main and Lorentz's recursion does.

use std::ops::Range;

use crate::sequence::{Packed, low_bits};
use crate::simd::{Kernel, Level, Needle, Simd};

/// Places that are compared at once.
const PLACES: usize = 32;

/// The window at a place is worth storing if this many anchors will be compared with it, and if the windows
/// of one anchor stay in the cache. Empirical.
const SHARED_BY: usize = 3;
const MAX_SHARED_PERIODS: usize = 1 << 13;

/// Anchors whose windows are stored together.
const SHARING_ANCHORS: usize = 128;

/// Which windows to compare, and how alike they must be.
#[derive(Clone, Debug)]
pub struct Grid {
    pub periods: Range<usize>,
    /// Bases from one anchor to the next.
    pub step: usize,
    pub width: usize,
    pub max_mismatches: usize,
}

impl Grid {
    pub const MAX_WIDTH: usize = 32;
}

/// Cuts `periods` into levels, in each of which the period less than doubles.
pub fn levels(periods: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let level = move |first: usize| (first < periods.end).then(|| first..periods.end.min(2 * first));
    std::iter::successors(level(periods.start), move |last| level(last.end))
}

/// The anchors and periods at which the windows were alike.
#[derive(Default)]
pub struct Hits {
    groups: Vec<Group>,
    /// For each plane, the windows that some anchors share.
    windows: [Vec<u32>; 2],
}

#[derive(Clone, Copy)]
struct Group {
    anchor: usize,
    first_period: usize,
    periods: u32,
}

impl Hits {
    /// Replaces the hits with those of every `grid.step`th of `anchors`. The later window starts
    /// before `end`, but may run past it. Unknown bases read as A, so they can only add hits.
    pub fn scan(&mut self, level: Level, bases: &Packed, grid: &Grid, anchors: Range<usize>, end: usize) {
        self.groups.clear();
        level.run(Scan { bases, grid, anchors: anchors.start..anchors.end.min(end), end, hits: self });
    }

    /// Each anchor that has hits, with their periods. Both ascend.
    #[inline(always)]
    pub fn by_anchor(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = usize>)> {
        let periods = |&Group { first_period, mut periods, .. }: &Group| {
            std::iter::from_fn(move || {
                let lowest = (periods != 0).then(|| first_period + periods.trailing_zeros() as usize);
                periods &= periods.wrapping_sub(1);
                lowest
            })
        };
        let anchors = self.groups.chunk_by(|a, b| a.anchor == b.anchor);
        anchors.map(move |groups| (groups[0].anchor, groups.iter().flat_map(periods)))
    }
}

struct Scan<'a> {
    bases: &'a Packed,
    grid: &'a Grid,
    anchors: Range<usize>,
    end: usize,
    hits: &'a mut Hits,
}

impl Kernel for Scan<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let is_shared = (SHARED_BY * self.grid.step..=MAX_SHARED_PERIODS).contains(&self.grid.periods.len());
        if is_shared { self.with_stored_windows(simd) } else { self.with_fresh_windows(simd) }
    }
}

impl Scan<'_> {
    #[inline(always)]
    fn with_fresh_windows<S: Simd>(self, simd: S) {
        let Self { bases, grid, anchors, end, hits } = self;
        let (mask, max_mismatches) = (low_bits(grid.width) as u32, grid.max_mismatches as u32);
        for anchor in anchors.step_by(grid.step) {
            let window = bases.word(anchor);
            let planes = [window.pyrimidine as u32 & mask, window.strong as u32 & mask];
            let (mut place, last) = (anchor + grid.periods.start, end.min(anchor + grid.periods.end));
            while place < last {
                let text = bases.word(place);
                let windows = [&simd.windows(text.pyrimidine, mask), &simd.windows(text.strong, mask)];
                match simd.find_needle(Needle { planes, max_mismatches }, windows) {
                    0 => {}
                    found => keep(&mut hits.groups, anchor, place..last, found),
                }
                place += PLACES;
            }
        }
    }

    #[inline(always)]
    fn with_stored_windows<S: Simd>(self, simd: S) {
        let Self { bases, grid, anchors, end, hits: Hits { groups, windows: [pyrimidine, strong] } } = self;
        let (mask, max_mismatches) = (low_bits(grid.width) as u32, grid.max_mismatches as u32);
        let (span, shortest) = (SHARING_ANCHORS * grid.step, grid.periods.start);
        let compared = grid.periods.len().next_multiple_of(PLACES);
        let stored = (span + shortest + compared).next_multiple_of(PLACES);
        pyrimidine.resize(stored, 0);
        strong.resize(stored, 0);
        let (pyrimidine, strong) = (&mut pyrimidine[..stored], &mut strong[..stored]);
        for first in anchors.clone().step_by(span) {
            let slots = pyrimidine.as_chunks_mut().0.iter_mut().zip(strong.as_chunks_mut().0);
            for (number, slots) in slots.enumerate() {
                let text = bases.word(end.min(first + number * PLACES));
                *slots.0 = simd.windows(text.pyrimidine, mask);
                *slots.1 = simd.windows(text.strong, mask);
            }
            for index in (0..span.min(anchors.end - first)).step_by(grid.step) {
                let needle = Needle { planes: [pyrimidine[index], strong[index]], max_mismatches };
                let later = index + shortest..index + shortest + compared;
                let windows = pyrimidine[later.clone()].as_chunks().0.iter().zip(strong[later].as_chunks().0);
                for (number, windows) in windows.enumerate() {
                    let found = simd.find_needle(needle, windows.into());
                    if found != 0 {
                        let anchor = first + index;
                        let places = anchor + shortest + number * PLACES..end.min(anchor + grid.periods.end);
                        keep(groups, anchor, places, found);
                    }
                }
            }
        }
    }
}

/// `found` has a bit for each of the first `places`, and may have more.
#[cold]
#[inline(never)]
fn keep(groups: &mut Vec<Group>, anchor: usize, places: Range<usize>, found: u32) {
    let periods = found & low_bits(places.len()) as u32;
    if periods != 0 {
        groups.push(Group { anchor, first_period: places.start - anchor, periods });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Dna, cases, genome};

    proptest! {
        #![proptest_config(cases(128))]
        #[test]
        fn every_level_equals_a_comparison_of_letters(seed: u64, first in 1..70_usize, count in 0..100_usize, step in 1..9_usize, width in 1..=32_usize) {
            let grid = Grid { periods: first..first + count, step, width, max_mismatches: width * 2 / 3 };
            let letters = Dna::new(seed).random(332);
            let is_hit = |&(anchor, period): &(usize, usize)| {
                let mismatches = (anchor..anchor + width).filter(|&at| letters[at] != letters[at + period]);
                anchor + period < 300 && mismatches.count() <= grid.max_mismatches
            };
            let pairs = (0..300).step_by(step).flat_map(|anchor| grid.periods.clone().map(move |period| (anchor, period)));
            let expected: Vec<_> = pairs.filter(is_hit).collect();

            let genome = genome(&[&letters]);
            let start = genome.offsets().start;
            for level in crate::testing::levels() {
                let mut hits = Hits::default();
                hits.scan(level, genome.bases(), &grid, start..start + 300, start + 300);
                let found = hits.by_anchor().flat_map(|(anchor, periods)| periods.map(move |period| (anchor - start, period)));
                prop_assert_eq!(&found.collect::<Vec<_>>(), &expected, "{}", level.name());
            }
        }
    }
}
