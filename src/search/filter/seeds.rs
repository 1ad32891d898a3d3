//! Looking up many heads in one pass.
//!
//! A head with at most k mismatches has an exact match in one of k + 1 disjoint seeds. A table lists
//! the seeds of all heads, and each hit is checked against the bases of its head around it.

use super::{Found, Head, ones};
use crate::search::pattern::{BaseSet, SetWord};
use crate::sequence::{WORD, low_bits};
use crate::simd::Level;

/// The table's bit for each key then fits the second-level cache.
const MAX_LENGTH: usize = 10;

/// A head whose IUPAC codes give it more keys is scanned for instead.
pub const MAX_KEYS: usize = 1024;

/// Bases before a seed that are checked, and as many from its start on.
const FLANK: usize = WORD / 2;

/// About the cycles that it takes to check a hit.
pub const HIT_COST: f64 = 8.0;

/// The seeds of one head.
pub struct Seeds<'a> {
    pub head: Head<'a>,
    pub length: usize,
    starts: Vec<usize>,
    key_count: usize,
}

impl<'a> Seeds<'a> {
    /// Takes from each part of the head the seed with the fewest spellings.
    pub fn of(head: Head<'a>, max_mismatches: usize) -> Option<Self> {
        let (sets, parts) = (head.sets, max_mismatches.saturating_add(1));
        let length = Some(MAX_LENGTH.min(sets.len() / parts)).filter(|&length| length > 0)?;
        let keys_from = |start: &usize| spellings(&sets[*start..start + length]);
        let edge = |part: usize| part * sets.len() / parts;
        let best_in = |part: usize| (edge(part)..=edge(part + 1) - length).min_by_key(keys_from);
        let starts: Vec<usize> = (0..parts).map(best_in).collect::<Option<_>>()?;
        let key_count = starts.iter().map(keys_from).sum();
        (key_count <= MAX_KEYS).then_some(Self { head, length, starts, key_count })
    }

    /// About the cycles that its chance hits take at one position of the text.
    pub fn cost(&self) -> f64 {
        HIT_COST * self.key_count as f64 / (1 << (2 * self.length)) as f64
    }
}

pub fn spellings(sets: &[BaseSet]) -> usize {
    sets.iter().map(|set| set.count_ones() as usize).product()
}

/// Replaces `keys` with the key of each sequence that the first `length` of `sets` spell: the
/// pyrimidine bits of its bases above their strong bits. `None` if they are more than `limit`.
#[inline(always)]
pub fn spell(sets: SetWord, length: usize, limit: usize, keys: &mut Vec<usize>) -> Option<()> {
    let SetWord([a, g, t, c]) = sets.masked(low_bits(length));
    let varied = varied(sets) & low_bits(length);
    keys.clear();
    keys.push((((t | c) & !varied) << length | (g | c) & !varied) as usize);
    for index in ones(varied) {
        let shorter = keys.len();
        // A adds no bit to a key, so the shorter keys stand for it.
        for (plane, bits) in [(g, 1), (t, 1 << length), (c, 1 << length | 1)] {
            if plane >> index & 1 == 1 {
                (0..shorter).for_each(|key| keys.push(keys[key] | bits << index));
            }
        }
        if a >> index & 1 == 0 {
            let kept = keys.len() - shorter;
            (0..shorter).for_each(|key| keys[key] = keys[kept + key]);
            keys.truncate(kept);
        }
        (keys.len() <= limit).then_some(())?;
    }
    Some(())
}

/// A bit for each set of several bases.
#[inline(always)]
fn varied(SetWord([a, g, t, c]): SetWord) -> u64 {
    (a | g) & (t | c) | a & g | t & c
}

/// A seed, with all that it takes to check a hit.
#[derive(Clone, Copy)]
struct Entry {
    /// The part of its head from [`FLANK`] bases before it.
    surroundings: SetWord,
    oriented: u32,
    start: u8,
    least_agreements: u8,
}

pub struct SeedTable {
    length: usize,
    /// A bit for each key that some seed has.
    present: Vec<u64>,
    /// For each word of `present`, the bits set before it.
    ranks: Vec<u32>,
    /// For each key that is present, and one more, where its entries begin.
    firsts: Vec<usize>,
    entries: Vec<Entry>,
}

impl SeedTable {
    /// About the cycles for one position of the text.
    pub const COST: f64 = 3.0;

    pub fn new(length: usize, group: &[Seeds], max_mismatches: usize) -> Self {
        let (mut keyed, mut keys) = (Vec::new(), Vec::new());
        for Seeds { head: Head { oriented, sets, .. }, starts, .. } in group {
            for &start in starts {
                let kept = start.saturating_sub(FLANK)..sets.len().min(start + FLANK);
                let entry = Entry {
                    surroundings: SetWord::default()
                        .followed_by(FLANK.saturating_sub(start), SetWord::of_sets(&sets[kept.clone()])),
                    oriented: *oriented as u32,
                    start: start as u8,
                    least_agreements: kept.len().saturating_sub(max_mismatches) as u8,
                };
                spell(SetWord::of_sets(&sets[start..start + length]), length, usize::MAX, &mut keys);
                keyed.extend(keys.iter().map(|&key| (key, entry)));
            }
        }
        keyed.sort_by_key(|&(key, _)| key);

        let (mut present, mut firsts) = (vec![0_u64; (1_usize << (2 * length)).div_ceil(WORD)], vec![0]);
        for alike in keyed.chunk_by(|a, b| a.0 == b.0) {
            present[alike[0].0 / WORD] |= 1 << (alike[0].0 % WORD);
            firsts.push(firsts[firsts.len() - 1] + alike.len());
        }
        let rank =
            |before: &mut u32, word: &u64| Some(std::mem::replace(before, *before + word.count_ones()));
        let ranks = present.iter().scan(0, rank).collect();
        Self { length, present, ranks, firsts, entries: keyed.into_iter().map(|(_, entry)| entry).collect() }
    }

    pub fn run(&self, level: Level, found: &mut Found) -> Option<()> {
        let mut keys = Vec::new();
        level.vectorize(
            #[inline(always)]
            || {
                // Half a word of starts at a time, so that one word holds all their seeds.
                for first in (WORD..found.text.words() * WORD).step_by(WORD / 2) {
                    self.look_up_half_word(first, &mut keys, found)?;
                }
                Some(())
            },
        )
    }

    #[inline(always)]
    fn look_up_half_word(&self, first: usize, keys: &mut Vec<usize>, found: &mut Found) -> Option<()> {
        let word @ SetWord([a, g, t, c]) = found.text.word_at(first);
        let seeds_with = |bases: u64| (0..self.length).fold(0, |seeds, index| seeds | bases >> index);
        let known = !seeds_with(!(a | g | t | c)) & low_bits(WORD / 2);
        if known == 0 {
            return Some(());
        }
        let varied = seeds_with(varied(word));

        let (pyrimidine, strong, mask) = (t | c, g | c, low_bits(self.length));
        let key_at =
            |index: usize| ((pyrimidine >> index & mask) << self.length | strong >> index & mask) as usize;
        let mut hits = 0;
        for index in 0..WORD / 2 {
            hits |= u64::from(self.has(key_at(index))) << index;
        }
        for index in ones(hits & known & !varied) {
            check(self.entries_of(key_at(index)), first + index, found)?;
        }

        for index in ones(known & varied) {
            if spell(word.skipping(index), self.length, self.entries.len(), keys).is_none() {
                check(&self.entries, first + index, found)?;
                continue;
            }
            for &key in keys.iter().filter(|&&key| self.has(key)) {
                check(self.entries_of(key), first + index, found)?;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn has(&self, key: usize) -> bool {
        self.present[key / WORD] >> (key % WORD) & 1 == 1
    }

    /// `key` is present.
    #[inline(always)]
    fn entries_of(&self, key: usize) -> &[Entry] {
        let below = self.present[key / WORD] & low_bits(key % WORD);
        let rank = (self.ranks[key / WORD] + below.count_ones()) as usize;
        &self.entries[self.firsts[rank]..self.firsts[rank + 1]]
    }
}

/// Compares the heads whose seeds lie at `position`.
#[inline(always)]
fn check(entries: &[Entry], position: usize, found: &mut Found) -> Option<()> {
    let text = found.text.word_at(position - FLANK);
    for entry in entries {
        if text.agreements(entry.surroundings) >= entry.least_agreements.into() {
            found.push(position - usize::from(entry.start), entry.oriented as usize)?;
        }
    }
    Some(())
}
