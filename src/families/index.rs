//! Where each word of a genome occurs.

use std::ops::Range;

use anyhow::Result;

use crate::index::{Keys, Lists, NO_KEY};
use crate::seed::{Pattern, SeedKeys, SeedSet, samples_in};
use crate::sequence::{Genome, Intervals};

/// A larger genome has only some of its words indexed, the same ones in every copy. 3 Gbp then take 4 GB.
const MAX_SAMPLES: usize = 800_000_000;

/// The seed is so heavy that a word has at most this many places by chance.
const CHANCE_PLACES: usize = 8;

/// A lighter seed would find copies that are too far diverged to align.
const MIN_WEIGHT: usize = 11;

/// Which words are indexed.
#[derive(Clone, Copy)]
struct Sampling {
    pattern: Pattern,
    /// Offsets to a sample: 1, unless they outgrow 32 bits.
    step: usize,
    /// One key in so many is kept. A power of two.
    thinning: usize,
    samples: usize,
    bits: u32,
}

impl Sampling {
    fn of(genome: &Genome) -> Self {
        let step = genome.offsets().end.div_ceil(u32::MAX as usize);
        let thinning = (genome.known_count() / step).div_ceil(MAX_SAMPLES).next_power_of_two();
        let samples = genome.known_count() / step / thinning;
        // The pivot is always read as a purine, which halves the keys.
        let keys = |weight: usize| 1_usize << (2 * weight - 1);
        let weight =
            (MIN_WEIGHT..).find(|&weight| CHANCE_PLACES * keys(weight) >= samples).unwrap_or(MIN_WEIGHT);
        let bits = (2 * keys(weight) / thinning).min(samples).max(2).next_power_of_two().ilog2();
        Self { pattern: SeedSet::tolerant(1, weight).patterns()[0], step, thinning, samples, bits }
    }
}

/// The keys that a [`Sampling`] keeps, outside some runs.
struct SampledKeys<'a> {
    keys: SeedKeys<'a>,
    step: usize,
    thinning: usize,
    excluded: &'a Intervals,
}

impl Keys for SampledKeys<'_> {
    fn count(&self) -> usize {
        self.keys.count()
    }

    fn fill(&self, samples: Range<usize>, hashes: &mut Vec<u64>) {
        /// The bits from here up are well mixed, and no list is picked by them.
        const THINNING_BIT: u32 = 22;
        self.keys.fill(samples.clone(), hashes);
        let mask = (self.thinning as u64 - 1) << THINNING_BIT;
        hashes.iter_mut().for_each(|hash| *hash = if *hash & mask == 0 { *hash } else { NO_KEY });
        for run in self.excluded.within(samples.start * self.step..samples.end * self.step) {
            let Range { start, end } = samples_in(run, self.step);
            hashes[start - samples.start..end - samples.start].fill(NO_KEY);
        }
    }
}

pub struct GenomeIndex<'a> {
    pub genome: &'a Genome,
    pub lists: Lists,
    sampling: Sampling,
}

impl<'a> GenomeIndex<'a> {
    pub fn bytes(genome: &Genome) -> usize {
        let Sampling { samples, bits, .. } = Sampling::of(genome);
        Lists::bytes(samples, bits)
    }

    /// No word in `excluded` is found.
    pub fn new(genome: &'a Genome, excluded: &Intervals) -> Result<Self> {
        let sampling @ Sampling { pattern, step, thinning, bits, .. } = Sampling::of(genome);
        let keys =
            SampledKeys { keys: SeedKeys::new(genome, pattern, step, false), step, thinning, excluded };
        Ok(Self { genome, lists: Lists::build(&keys, bits)?, sampling })
    }

    #[inline(always)]
    pub fn offset(&self, sample: u32) -> usize {
        sample as usize * self.sampling.step
    }

    /// The offsets of `query` whose words are indexed, each with the samples that may have the same word.
    pub fn look_up(&self, query: &Genome) -> Vec<(usize, &[u32])> {
        let (Sampling { pattern, thinning, .. }, mut hashes) = (self.sampling, Vec::new());
        let keys = SeedKeys::new(query, pattern, 1, false);
        let keys = SampledKeys { keys, step: 1, thinning, excluded: &Intervals::default() };
        keys.fill(0..keys.count(), &mut hashes);
        let keyed = || hashes.iter().copied().enumerate().filter(|&(_, hash)| hash != NO_KEY);
        keyed().for_each(|(_, hash)| self.lists.prefetch(hash));
        keyed().map(|(offset, hash)| (offset, self.lists.get(hash))).collect()
    }
}
