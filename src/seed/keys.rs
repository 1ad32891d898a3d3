//! The key of a spaced seed at each sampled position.
//!
//! The pattern is laid with its pivot on the position, along the strand on which that base is a
//! purine. Two copies that agree at the pivot, up to a transition, are thus read the same way round
//! however they lie. One key a position serves both strands, with half the index and half the
//! probes of reading each strand in turn, and reversing an input changes no hit.

use std::ops::Range;

use super::{Pattern, samples_in};
use crate::index::{Keys, NO_KEY};
use crate::sequence::{Genome, Intervals, Packed, Site, WORD, Word};
use crate::simd::Level;

/// Odd numbers with no pattern in their bits, one for each half word of a seed and one to finish.
pub(super) const MIXERS: [u64; 5] = [
    0x9e37_79b9_7f4a_7c15,
    0xd6e8_feb8_6659_fd93,
    0xa076_1d64_78bd_642f,
    0xe703_7ed1_a0b4_28db,
    0xbf58_476d_1ce4_e5b9,
];

/// Positions of a pattern that one multiplication takes in.
const PIECE: usize = 32;

pub struct SeedKeys<'a> {
    bases: &'a Packed,
    pattern: Pattern,
    step: usize,
    end: usize,
    /// Where the pattern fits, either way round.
    pivots: Intervals,
}

impl<'a> SeedKeys<'a> {
    pub fn new(genome: &'a Genome, pattern: Pattern, step: usize, skip_lowercase: bool) -> Self {
        let pivots = genome.pivots(skip_lowercase, pattern.reach());
        Self { bases: genome.bases(), pattern, step, end: genome.offsets().end, pivots }
    }

    /// The hashes at the 64 offsets from `start` on. Each loop is over lanes with no branch in it,
    /// for the compiler to vectorise.
    #[inline(always)]
    fn hash_word(&self, start: usize) -> [u64; WORD] {
        let reads_reverse = self.bases.word(start).pyrimidine;
        let mut hashes = [0_u64; WORD];
        for (first, mixer) in (0..self.pattern.span()).step_by(PIECE).zip(MIXERS) {
            let mask = |plane: u128| u64::from((plane >> first) as u32);
            let (pyrimidine_mask, strong_mask) = (mask(self.pattern.pyrimidine), mask(self.pattern.strong));
            let shift = first as i64 - self.pattern.pivot() as i64;
            // A piece and 32 lanes of shift fit in one word, so each half of the lanes needs one.
            for (half, hashes) in hashes.as_chunks_mut::<PIECE>().0.iter_mut().enumerate() {
                let site = Site::at(start + half * PIECE);
                let forward = self.bases.word_at(site + shift);
                let reverse = self.bases.word_at(-site.ahead(PIECE) + shift);
                let key = |word: Word, by: usize| {
                    (word.pyrimidine >> by & pyrimidine_mask) << PIECE | word.strong >> by & strong_mask
                };
                for (lane, hash) in hashes.iter_mut().enumerate() {
                    let is_reverse = reads_reverse >> (half * PIECE + lane) & 1 == 1;
                    let key = std::hint::select_unpredictable(
                        is_reverse,
                        key(reverse, PIECE - 1 - lane),
                        key(forward, lane),
                    );
                    let mixed = (*hash ^ key).wrapping_mul(mixer);
                    *hash = mixed ^ mixed >> 32;
                }
            }
        }
        for hash in &mut hashes {
            *hash = hash.wrapping_mul(MIXERS[4]) | 1;
        }
        hashes
    }
}

impl Keys for SeedKeys<'_> {
    fn count(&self) -> usize {
        self.end.div_ceil(self.step)
    }

    fn fill(&self, samples: Range<usize>, hashes: &mut Vec<u64>) {
        hashes.clear();
        Level::best().vectorize(
            #[inline(always)]
            || {
                for run in self.pivots.within(samples.start * self.step..samples.end * self.step) {
                    let Range { start: mut sample, end } = samples_in(run, self.step);
                    hashes.resize(sample - samples.start, NO_KEY);
                    while sample < end {
                        let word = self.hash_word(sample * self.step);
                        let count = WORD.div_ceil(self.step).min(end - sample);
                        match self.step {
                            1 => hashes.extend_from_slice(&word[..count]),
                            step => hashes.extend(word.iter().step_by(step).take(count)),
                        }
                        sample += count;
                    }
                }
            },
        );
        hashes.resize(samples.len(), NO_KEY);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Dna, cases, genome, reverse_complement};

    /// The key at `position`, from the definition.
    fn plain_key(record: &[u8], position: usize, pattern: Pattern) -> Option<Vec<u8>> {
        let window = record.get(position.checked_sub(pattern.reach())?..=position + pattern.reach())?;
        if window.contains(&b'N') {
            return None;
        }
        let window =
            if b"AG".contains(&record[position]) { window.to_vec() } else { reverse_complement(window) };
        let read = |(&base, symbol): (&u8, char)| match symbol {
            '1' => base,
            'T' => u8::from(b"AG".contains(&base)),
            _ => 0,
        };
        Some(
            window[pattern.reach() - pattern.pivot()..]
                .iter()
                .zip(pattern.to_string().chars())
                .map(read)
                .collect(),
        )
    }

    proptest! {
        #![proptest_config(cases(128))]
        #[test]
        fn hashes_agree_exactly_where_keys_do(seed: u64, pattern in "1(\\*{0,3}[1T]){6,30}", step in 1..4_usize) {
            let pattern: Pattern = pattern.parse().unwrap();
            let mut dna = Dna::new(seed);
            let original = dna.random(400);
            let mut records = [dna.substituted(&original, 3), reverse_complement(&dna.substituted(&original, 3)), original];
            records[0][150] = b'N';
            let genome = genome(&records);
            let keys = SeedKeys::new(&genome, pattern, step, false);
            let (mut hashes, mut by_key, mut by_hash) = (Vec::new(), HashMap::new(), HashMap::new());
            for (record, (_, offsets)) in records.iter().zip(genome.records()) {
                let samples = samples_in(offsets.clone(), step);
                keys.fill(samples.clone(), &mut hashes);
                prop_assert_eq!(hashes.len(), samples.len());
                for (sample, &hash) in samples.zip(&hashes) {
                    let key = plain_key(record, sample * step - offsets.start, pattern);
                    prop_assert_eq!(key.is_none(), hash == NO_KEY);
                    prop_assert_eq!(*by_key.entry(key.clone()).or_insert(hash), hash);
                    prop_assert_eq!(&*by_hash.entry(hash).or_insert(key.clone()), &key);
                }
            }
        }
    }
}
