//! The key of a contiguous tag at each sampled position.
//!
//! A tag is centred on its position, and read along the strand on which that base is a purine. As
//! with spaced seeds, one key then serves both strands.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::keys::{MIXERS, pivots};
use super::samples_in;
use crate::index::{Keys, NO_KEY};
use crate::sequence::{Genome, Packed, Runs, WORD, low_bits};
use crate::simd::Level;

pub struct TagKeys<'a> {
    bases: &'a Packed,
    /// Bases on each side of the middle one.
    reach: usize,
    step: usize,
    end: usize,
    pivots: Runs,
}

impl<'a> TagKeys<'a> {
    pub fn new(genome: &'a Genome, reach: usize, step: usize) -> Self {
        Self {
            bases: genome.bases(),
            reach,
            step,
            end: genome.offsets().end,
            pivots: pivots(&genome.known_runs(), reach),
        }
    }

    #[inline(always)]
    fn hash(&self, pivot: usize) -> u64 {
        let (is_reverse, length) = (self.bases.is_pyrimidine(pivot), 2 * self.reach + 1);
        let mut hash = 0_u64;
        for done in (0..length).step_by(WORD) {
            let offset = select_unpredictable(
                is_reverse,
                pivot + self.reach + 1 - done - WORD,
                pivot - self.reach + done,
            );
            let word = self.bases.word(offset);
            let (word, mask) =
                (select_unpredictable(is_reverse, word.reverse_complement(), word), low_bits(length - done));
            hash = mix(mix(hash ^ word.pyrimidine & mask, MIXERS[0]) ^ word.strong & mask, MIXERS[1]);
        }
        hash.wrapping_mul(MIXERS[2]) | 1
    }
}

/// Every bit of `value` reaches every bit of the result.
#[inline(always)]
fn mix(value: u64, mixer: u64) -> u64 {
    let product = u128::from(value) * u128::from(mixer);
    product as u64 ^ (product >> 64) as u64
}

impl Keys for TagKeys<'_> {
    fn count(&self) -> usize {
        self.end.div_ceil(self.step)
    }

    fn fill(&self, samples: Range<usize>, hashes: &mut Vec<u64>) {
        hashes.clear();
        hashes.resize(samples.len(), NO_KEY);
        Level::best().vectorize(
            #[inline(always)]
            || {
                for run in self.pivots.within(samples.start * self.step..samples.end * self.step) {
                    for sample in samples_in(run, self.step) {
                        hashes[sample - samples.start] = self.hash(sample * self.step);
                    }
                }
            },
        );
    }
}
