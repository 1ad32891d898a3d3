//! A unit repeated, as the target of a wraparound alignment.

use std::ops::Range;

use crate::sequence::{Packed, Ray, Site, WORD};
use crate::simd::{Kernel, Level, Needle, Simd};

/// Bases that can be read from any column, at first and at most. Most arrays are short.
const LENGTHS: Range<usize> = 512..1 << 16;

/// In 32 bases. Chance places a needle so in one of 25 billion columns, far more than the longest unit has.
const NEEDLE_MISMATCHES: u32 = 6;

#[derive(Default)]
pub struct Wraparound {
    unit: Vec<u8>,
    length: usize,
    /// Whole copies, so that both its ends lie between two of them.
    copies: Packed,
    offsets: Range<usize>,
}

impl Wraparound {
    pub fn period(&self) -> usize {
        self.unit.len()
    }

    pub fn load(&mut self, unit: &[u8]) {
        unit.clone_into(&mut self.unit);
        self.fill(LENGTHS.start + unit.len());
    }

    pub fn lengthen(&mut self) {
        if self.length < LENGTHS.end {
            self.fill(4 * self.length);
        }
    }

    fn fill(&mut self, length: usize) {
        self.offsets = self.copies.repeat(&self.unit, length.div_ceil(self.period()) + 1);
        self.length = length;
    }

    /// In the direction of `query`, from `column` as counted in that direction.
    pub fn ray_along(&self, query: Ray, column: usize) -> Ray<'_> {
        let offsets = &self.offsets;
        let start = Site::around(offsets.clone(), query.start.strand()).start;
        Ray::all_known(&self.copies, start, offsets).skip(column % self.period())
    }

    /// The first column in which the bases from the `index`th of `query` on fit.
    pub fn column_of(&self, query: Ray, index: usize) -> Option<usize> {
        let (window, unknown) = query.word(index);
        let planes = [window.pyrimidine as u32, window.strong as u32];
        let needle = Needle { planes, max_mismatches: NEEDLE_MISMATCHES };
        let kernel = FindColumn { needle, copies: self.ray_along(query, 0), period: self.period() };
        if unknown as u32 == 0 { Level::best().run(kernel) } else { None }
    }
}

struct FindColumn<'a> {
    needle: Needle,
    copies: Ray<'a>,
    period: usize,
}

impl Kernel for FindColumn<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Option<usize> {
        for first in (0..self.period).step_by(WORD / 2) {
            let (text, _) = self.copies.word(first);
            let windows = [&simd.windows(text.pyrimidine, u32::MAX), &simd.windows(text.strong, u32::MAX)];
            let found = simd.find_needle(self.needle, windows);
            if found != 0 {
                return Some((first + found.trailing_zeros() as usize) % self.period);
            }
        }
        None
    }
}
