//! Where the sequence resembles itself a period later: the first step of every model.
//!
//! A window of up to 32 bases at an *anchor* is compared with the windows that follow it, 32 periods
//! at a time. Copies of a long period are long, so its anchors can lie far apart. Each doubling of
//! the period then costs the same, as each level of Main and Lorentz's recursion does.

use std::ops::Range;

use crate::sequence::{Packed, WORD, low_bits};
use crate::simd::{Kernel, Level, Probe, Simd};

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
pub struct Hits(Vec<Group>);

#[derive(Clone, Copy)]
struct Group {
    anchor: usize,
    first_period: usize,
    periods: u64,
}

impl Hits {
    /// Replaces the hits with those of every `grid.step`th of `anchors`. The later window starts
    /// before `end`, but may run past it. Unknown bases read as A, so they can only add hits.
    pub fn scan(&mut self, level: Level, bases: &Packed, grid: &Grid, anchors: Range<usize>, end: usize) {
        self.0.clear();
        level.run(Scan { bases, grid, anchors, end, groups: &mut self.0 });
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
        let anchors = self.0.chunk_by(|a, b| a.anchor == b.anchor);
        anchors.map(move |groups| (groups[0].anchor, groups.iter().flat_map(periods)))
    }
}

struct Scan<'a> {
    bases: &'a Packed,
    grid: &'a Grid,
    anchors: Range<usize>,
    end: usize,
    groups: &'a mut Vec<Group>,
}

impl Kernel for Scan<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { bases, grid, anchors, end, groups } = self;
        let (mask, max_mismatches) = (low_bits(grid.width) as u32, grid.max_mismatches as u32);
        for anchor in (anchors.start..anchors.end.min(end)).step_by(grid.step) {
            let window = bases.word(anchor);
            let probe =
                Probe { planes: [window.pyrimidine as u32, window.strong as u32], mask, max_mismatches };
            let places = anchor + grid.periods.start..end.min(anchor + grid.periods.end);
            let mut keep = |first: usize, found: u64| {
                let skipped = places.start.saturating_sub(first);
                let periods = (found & low_bits(places.end.saturating_sub(first))) >> skipped;
                if periods != 0 {
                    groups.push(Group { anchor, first_period: first + skipped - anchor, periods });
                }
            };
            if grid.periods.len() <= WORD / 2 {
                let text = bases.word(places.start.min(end));
                match simd.find_probe(probe, [text.pyrimidine, text.strong]) {
                    0 => {}
                    found => keep(places.start, found.into()),
                }
                continue;
            }
            // Whole words of the store need no shifting.
            for index in places.start / WORD..places.end.div_ceil(WORD) {
                let (low, high) = (bases.word(index * WORD), bases.word(index * WORD + WORD / 2));
                let low = simd.find_probe(probe, [low.pyrimidine, low.strong]);
                let high = simd.find_probe(probe, [high.pyrimidine, high.strong]);
                if low | high != 0 {
                    keep(index * WORD, u64::from(low) | u64::from(high) << (WORD / 2));
                }
            }
        }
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
            for level in Level::available() {
                let mut hits = Hits::default();
                hits.scan(level, genome.bases(), &grid, start..start + 300, start + 300);
                let found = hits.by_anchor().flat_map(|(anchor, periods)| periods.map(move |period| (anchor - start, period)));
                prop_assert_eq!(&found.collect::<Vec<_>>(), &expected, "{}", level.name());
            }
        }
    }
}
