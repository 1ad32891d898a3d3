//! A bin's bases, and the seeds that say how two bins lie against each other.

use std::ops::Range;

use super::edits::{BLOCK, Bases};
use crate::sequence::{Genome, Site, low_bits};

/// Of a longer bin only the middle is aligned, unless its period needs more.
pub const LONGEST_EXCERPT: usize = 12_288;

/// Seeds of a bin. Copies of 75% identity still share a few, and so does a tenth of a bin at 90%.
const SEEDS: usize = 192;
const MIN_SEED_STEP: usize = 4;

/// A long bin holds many monomers, and needs long seeds to tell their variants apart. A short one has few
/// seeds, and needs each to hit. Chance gives less than one hit in twenty tiles either way.
const LONG_BIN: usize = 2048;
const SEED_LENGTHS: [usize; 2] = [12, 16];

/// A seed with more copies than the first says little, and hits only the second number of them: those
/// nearest the middle diagonal, where the bins overlap most.
const MAX_COPIES: usize = 12;
const NEAREST_COPIES: usize = 2;

/// What a seed's hits weigh in all, so that the rare variants decide.
const SEED_WEIGHT: u32 = 240;

pub fn seed_length(bin_length: usize) -> usize {
    SEED_LENGTHS[usize::from(bin_length >= LONG_BIN)]
}

/// What is aligned of a bin: whole blocks from its middle.
pub struct Excerpt {
    pub start: usize,
    /// The forward strand, and the reverse.
    pub strands: [Bases; 2],
    /// Positions on the forward strand, in order, each with its key.
    seeds: Vec<(u32, u32)>,
}

impl Excerpt {
    pub fn new(genome: &Genome, bin: &Range<usize>, period: usize, seed_length: usize) -> Self {
        let length = bin.len().min(LONGEST_EXCERPT.max(2 * period)) / BLOCK * BLOCK;
        let start = bin.start + (bin.len() - length) / 2;
        let (from, to) = (Site::at(start), Site::at(start + length));
        let strands = [from..to, -to..-from].map(|sites| Bases::new(genome, sites));
        // An odd step, so that the seeds do not fall in step with a period of 2 or 4.
        let positions =
            (0..length.saturating_sub(seed_length)).step_by((length / SEEDS).max(MIN_SEED_STEP) | 1);
        let seeds = positions.map(|at| (at as u32, key(&strands[0], at, seed_length))).collect();
        Self { start, strands, seeds }
    }

    pub fn len(&self) -> usize {
        self.strands[0].len
    }

    pub fn blocks(&self) -> usize {
        self.len() / BLOCK
    }

    pub fn seeds_in(&self, blocks: &Range<usize>) -> &[(u32, u32)] {
        let before = |block: usize| self.seeds.partition_point(|&(at, _)| (at as usize) < block * BLOCK);
        &self.seeds[before(blocks.start)..before(blocks.end)]
    }
}

/// The bases at `position`, scattered so that the high bits can pick a bucket.
#[inline(always)]
fn key(bases: &Bases, position: usize, length: usize) -> u32 {
    let word = bases.word(position as i64);
    let packed = (word.pyrimidine & low_bits(length)) << 16 | word.strong & low_bits(length);
    (packed as u32).wrapping_mul(0x9e37_79b1)
}

/// A seed of the query with one of its copies in the target.
#[derive(Clone, Copy)]
pub struct Hit {
    pub query: i32,
    pub diagonal: i32,
    pub weight: u32,
}

/// Every position of one strand of an excerpt, by its key.
pub struct SeedIndex {
    /// Keys with their positions, in order.
    entries: Vec<(u32, u32)>,
    /// For each bucket, its first entry.
    starts: Vec<u32>,
    shift: u32,
}

impl SeedIndex {
    pub fn new(bases: &Bases, seed_length: usize) -> Self {
        let positions = 0..(bases.len + 1).saturating_sub(seed_length);
        let keys: Vec<u32> = positions.map(|at| key(bases, at, seed_length)).collect();
        let bits = (2 * keys.len() + 2).ilog2();
        let bucket = |key: u32| (key >> (32 - bits)) as usize;
        let mut starts = vec![0_u32; (1 << bits) + 1];
        keys.iter().for_each(|&key| starts[bucket(key)] += 1);
        (1..starts.len()).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
        let mut entries = vec![(0, 0); keys.len()];
        for (at, &key) in keys.iter().enumerate().rev() {
            starts[bucket(key)] -= 1;
            entries[starts[bucket(key)] as usize] = (key, at as u32);
        }
        // Few buckets hold two keys.
        entries.chunk_by_mut(|x, y| bucket(x.0) == bucket(y.0)).for_each(<[_]>::sort_unstable);
        Self { entries, starts, shift: 32 - bits }
    }

    /// Adds the hits of `seeds` that `is_wanted` by their diagonal. `middle` is the middle diagonal.
    #[inline(always)]
    pub fn add_hits(
        &self,
        seeds: &[(u32, u32)],
        middle: i32,
        is_wanted: impl Fn(i32) -> bool,
        hits: &mut Vec<Hit>,
    ) {
        for &(position, key) in seeds {
            let bucket = (key >> self.shift) as usize;
            let mut copies = &self.entries[self.starts[bucket] as usize..self.starts[bucket + 1] as usize];
            let (Some(first), Some(last)) = (copies.first(), copies.last()) else { continue };
            if (first.0, last.0) != (key, key) {
                copies = &copies[copies.partition_point(|entry| entry.0 < key)..];
                copies = &copies[..copies.partition_point(|entry| entry.0 == key)];
            }
            let (query, weight) = (position as i32, (SEED_WEIGHT / copies.len().max(1) as u32).max(1));
            let mut limit = MAX_COPIES;
            if copies.len() > MAX_COPIES {
                let nearest = copies.partition_point(|entry| (entry.1 as i32) < query + middle);
                (copies, limit) = (&copies[nearest.saturating_sub(NEAREST_COPIES / 2)..], NEAREST_COPIES);
            }
            let diagonals =
                copies.iter().map(|entry| entry.1 as i32 - query).filter(|&diagonal| is_wanted(diagonal));
            hits.extend(diagonals.take(limit).map(|diagonal| Hit { query, diagonal, weight }));
        }
    }
}
