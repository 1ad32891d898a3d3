//! Pinning a dot down to one cell, from which an alignment can start.
//!
//! A dot gives its diagonal only to within a step. In so narrow a band, words of a few letters are
//! enough to point at cells, and the letters that follow a word say whether its cell is worth a
//! vote. The diagonal with the most votes wins, so a long weak copy beats a short strong one.

use std::ops::{Range, RangeInclusive};

use super::letters::Sides;
use crate::extend::Cell;
use crate::sequence::{Site, low_bits};
use crate::simd::Level;

/// Letters compared at each shared word. A diagonal gets one vote in as many letters. Of so many,
/// a copy at 55% identity matches five standard deviations more than chance does.
pub const VOTE_LETTERS: usize = 64;

/// Neighbouring diagonals that pool their votes, as small indels lead from one to the next.
const POOL: usize = 32;

/// Words are as short as lets chance share no more than one for this many letters, so that
/// trying them costs about as much as listing them.
const LETTERS_PER_CHANCE_WORD: f64 = 16.0;

/// Earlier places of a word that are tried. A satellite has thousands.
const MAX_LINKS: usize = 4;

/// The table then fits the second cache.
const MAX_TABLE_BITS: u32 = 18;

/// A longer area is sampled down to about this many words, which still give a weak copy its votes.
const MAX_WORDS: usize = 1 << MAX_TABLE_BITS;

/// Standard deviations above chance at which the letters after a word get a vote: one in 30,000 by chance.
const VOTE_DEVIATIONS: f64 = 4.0;

/// Stand for hidden letters, and equal nothing on the other side.
pub const BLANKS: [u16; 2] = [0x100, 0x200];

/// Where to look. A is the query, and B the target.
#[derive(Clone, Debug)]
pub struct SearchArea {
    pub a: Range<Site>,
    pub b: Range<Site>,
    pub diagonals: RangeInclusive<i64>,
}

#[derive(Clone, Copy, Default)]
struct Pool {
    votes: usize,
    /// Where in B the next vote may come from.
    next: usize,
    /// The matches of its best vote, and where that starts in A and in B.
    best: (usize, usize, usize),
}

#[derive(Clone, Copy)]
struct Kmer {
    index: u32,
    slot: u32,
}

/// Which words of an area are looked up, and where in the table.
#[derive(Clone, Copy)]
struct Hasher {
    letters: usize,
    code_bits: usize,
    table_bits: u32,
    /// Each halves the words that are kept. Their hash decides, so A and B keep the same ones.
    sampling_bits: u32,
}

/// Finds anchors, reusing its buffers.
#[derive(Default)]
pub struct Anchorer {
    a: Vec<u16>,
    b: Vec<u16>,
    a_words: Vec<Kmer>,
    b_words: Vec<Kmer>,
    /// For a slot the last word of A that has it, and for a word the one before; from 1.
    last: Vec<u32>,
    earlier: Vec<u32>,
    pools: Vec<Pool>,
}

impl Anchorer {
    /// `chance` is that of two unrelated letters being equal.
    pub fn find(&mut self, sides: Sides, chance: f64, area: &SearchArea) -> Option<Cell> {
        Level::best().vectorize(
            #[inline(always)]
            || self.search(sides, chance, area),
        )
    }

    #[inline(always)]
    fn search(&mut self, sides: Sides, chance: f64, area: &SearchArea) -> Option<Cell> {
        if area.a.is_empty() || area.b.is_empty() {
            return None;
        }
        sides.a.read(area.a.clone(), &sides.a.visible, BLANKS[0], &mut self.a);
        sides.b.read(area.b.clone(), &sides.b.visible, BLANKS[1], &mut self.b);
        let (a_len, b_len) = (self.a.len(), self.b.len());
        // From here on a diagonal is an index into `b` less one into `a`.
        let origin = area.b.start - area.a.start;
        let lowest = area.diagonals.start().saturating_sub(origin).max(-(a_len as i64));
        let highest = area.diagonals.end().saturating_sub(origin).min(b_len as i64);
        let width = usize::try_from(highest - lowest).ok()? + 1;

        let partners = width.min(a_len) as f64;
        let word = (-libm::log(LETTERS_PER_CHANCE_WORD * partners) / libm::log(chance)).ceil() as usize;
        let word = word.clamp(2, 64 / sides.a.curves);
        let table_bits = (16 * width.min(a_len)).next_power_of_two().ilog2().min(MAX_TABLE_BITS);
        let sampling_bits = a_len.min(b_len).div_ceil(MAX_WORDS).next_power_of_two().ilog2();
        let hasher = Hasher { letters: word, code_bits: sides.a.curves, table_bits, sampling_bits };
        hasher.list_words(&self.a, &mut self.a_words);
        hasher.list_words(&self.b, &mut self.b_words);
        refill(&mut self.last, 1 << table_bits);
        self.earlier.resize(self.a_words.len() + 1, 0);
        refill(&mut self.pools, width / POOL + 1);
        self.a.extend([BLANKS[0]; VOTE_LETTERS]);
        self.b.extend([BLANKS[1]; VOTE_LETTERS]);

        let compared = VOTE_LETTERS.min(a_len).min(b_len) as f64;
        let expected = compared * chance + VOTE_DEVIATIONS * (compared * chance * (1.0 - chance)).sqrt();
        self.vote(lowest, highest, (expected + word as f64 / 2.0).min(compared * 0.9) as usize);

        // Among equals the lowest diagonal wins, which in an array is the shortest period.
        let pool = self.pools.iter().rev().max_by_key(|pool| pool.votes).filter(|pool| pool.votes > 0)?;
        let (_, a, b) = pool.best;
        Some(Cell { query: area.a.start.ahead(a), target: area.b.start.ahead(b) })
    }

    #[inline(always)]
    fn vote(&mut self, lowest: i64, highest: i64, least_matches: usize) {
        let (a_words, last, earlier) = (&self.a_words[..], &mut self.last[..], &mut self.earlier[..]);
        // The words of A that lie within the band at `b`.
        let (mut first, mut indexed) = (0, 0);
        for &Kmer { index, slot } in &self.b_words {
            let b = index as usize;
            while let Some(word) = a_words.get(indexed)
                && i64::from(word.index) <= b as i64 - lowest
            {
                indexed += 1;
                earlier[indexed] = std::mem::replace(&mut last[word.slot as usize], indexed as u32);
            }
            while first < indexed && i64::from(a_words[first].index) < b as i64 - highest {
                first += 1;
            }
            let mut link = last[slot as usize] as usize;
            for _ in 0..MAX_LINKS {
                if link <= first {
                    break;
                }
                let a = a_words[link - 1].index as usize;
                let pool = &mut self.pools[(b as i64 - a as i64 - lowest) as usize / POOL];
                if b >= pool.next {
                    let matches = count_matches(&self.a[a..][..VOTE_LETTERS], &self.b[b..][..VOTE_LETTERS]);
                    if matches >= least_matches && self.a[a] == self.b[b] {
                        let best = if matches > pool.best.0 { (matches, a, b) } else { pool.best };
                        *pool = Pool { votes: pool.votes + 1, next: b + VOTE_LETTERS, best };
                    }
                }
                link = earlier[link] as usize;
            }
        }
    }
}

#[inline(always)]
fn count_matches(a: &[u16], b: &[u16]) -> usize {
    let mut matches = 0_u16;
    for index in 0..VOTE_LETTERS {
        matches += u16::from(a[index] == b[index]);
    }
    matches.into()
}

impl Hasher {
    /// Replaces `words` with those of `codes` that are kept and start with no hidden letter, in order.
    #[inline(always)]
    fn list_words(self, codes: &[u16], words: &mut Vec<Kmer>) {
        let mut packed = 0_u64;
        words.clear();
        for (index, &code) in codes.iter().enumerate().rev() {
            packed = packed << self.code_bits | u64::from(code as u8);
            let hash = (packed & low_bits(self.letters * self.code_bits)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let slot = hash >> (64 - self.table_bits - self.sampling_bits);
            if slot < 1 << self.table_bits && code < BLANKS[0] {
                words.push(Kmer { index: index as u32, slot: slot as u32 });
            }
        }
        words.reverse();
    }
}

#[inline(always)]
fn refill<T: Clone + Default>(values: &mut Vec<T>, count: usize) {
    values.resize(count, T::default());
    values.fill(T::default());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dotplot::Letters;
    use crate::testing::{Dna, genome};

    #[test]
    fn in_a_sampled_area_a_long_weak_copy_beats_a_short_exact_one() {
        let (mut dna, length, shift) = (Dna::new(1), 4 * MAX_WORDS, 5000);
        let a = dna.random(length);
        let mut b = dna.random(length);
        b[shift..][..length / 2].copy_from_slice(&dna.substituted(&a[..length / 2], 40));
        b[length - 3000..].copy_from_slice(&a[length - 3000..]);
        let [a, b] = [a, b].map(|bases| Letters::dna(genome(&[bases]), false));
        let sites = crate::sequence::sites_of(a.offsets());
        let area = SearchArea { a: sites.clone(), b: sites, diagonals: -20_000..=20_000 };
        let anchor = Anchorer::default().find(Sides::new(&a, Some(&b)), 0.25, &area).unwrap();
        assert_eq!(anchor.diagonal(), shift as i64);
    }
}
