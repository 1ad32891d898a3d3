//! The key of a contiguous tag at each sampled position.
//!
//! A tag is centred on its position, and read along the strand on which that base is a purine. As
//! with spaced seeds, one key then serves both strands.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::keys::MIXERS;
use super::samples_in;
use crate::index::{Keys, NO_KEY};
use crate::sequence::{Genome, Intervals, Packed, WORD, low_bits};
use crate::simd::Level;

/// Samples that are hashed together.
const GROUP: usize = 64;

pub struct TagKeys<'a> {
    bases: &'a Packed,
    /// Bases on each side of the middle one.
    reach: usize,
    step: usize,
    end: usize,
    pivots: Intervals,
}

impl<'a> TagKeys<'a> {
    pub fn new(genome: &'a Genome, reach: usize, step: usize) -> Self {
        Self {
            bases: genome.bases(),
            reach,
            step,
            end: genome.offsets().end,
            pivots: genome.known_runs().shrunk(reach),
        }
    }

    /// Reading the words is a loop apart from mixing them, so that the compiler can vectorise the mixing.
    #[inline(always)]
    fn hash_group(&self, first_sample: usize, out: &mut [u64]) {
        let length = 2 * self.reach + 1;
        let (mut hashes, mut is_reverse) = ([0; GROUP], [0; GROUP]);
        let (mut pyrimidine, mut strong) = ([0; GROUP], [0; GROUP]);
        for done in (0..length).step_by(WORD) {
            for lane in 0..out.len().min(GROUP) {
                let pivot = (first_sample + lane) * self.step;
                is_reverse[lane] = u64::from(self.bases.is_pyrimidine(pivot));
                let (forward, reverse) = (pivot - self.reach + done, pivot + self.reach + 1 - done - WORD);
                let word = self.bases.word(select_unpredictable(is_reverse[lane] == 1, reverse, forward));
                (pyrimidine[lane], strong[lane]) = (word.pyrimidine, word.strong);
            }
            let mask = low_bits(length - done);
            for lane in 0..GROUP {
                let read = |forward: u64, reverse: u64| {
                    select_unpredictable(is_reverse[lane] == 1, reverse.reverse_bits(), forward) & mask
                };
                let hash = mix(hashes[lane] ^ read(pyrimidine[lane], !pyrimidine[lane]), MIXERS[0]);
                hashes[lane] = mix(mix(hash, MIXERS[1]) ^ read(strong[lane], strong[lane]), MIXERS[2]);
            }
        }
        out.iter_mut().zip(hashes).for_each(|(out, hash)| *out = hash.wrapping_mul(MIXERS[3]) | 1);
    }
}

#[inline(always)]
fn mix(value: u64, mixer: u64) -> u64 {
    let product = value.wrapping_mul(mixer);
    product ^ product >> 32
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
                    let Range { start, end } = samples_in(run, self.step);
                    let hashes = &mut hashes[start - samples.start..end - samples.start];
                    for (first_sample, group) in (start..).step_by(GROUP).zip(hashes.chunks_mut(GROUP)) {
                        self.hash_group(first_sample, group);
                    }
                }
            },
        );
    }
}
