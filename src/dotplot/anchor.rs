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

/// Letters compared at each shared word. A diagonal gets one vote in as many letters.
pub const STRETCH: usize = 64;

/// Neighbouring diagonals that pool their votes, as small indels lead from one to the next.
const POOL: usize = 32;

/// Words are as short as lets chance share no more than one for this many letters.
const LETTERS_PER_CHANCE_WORD: f64 = 16.0;

/// Earlier places of a word that are tried. A satellite has thousands.
const MAX_LINKS: usize = 4;

const MAX_TABLE_BITS: u32 = 18;

/// Standard deviations above chance at which a stretch gets a vote.
const VOTE_DEVIATIONS: f64 = 4.0;

/// Stand for hidden letters, and equal nothing on the other side.
pub const BLANKS: [u16; 2] = [0x100, 0x200];

/// Where to look. A is the query, and B the target.
#[derive(Clone, Debug)]
pub struct Area {
    pub a: Range<Site>,
    pub b: Range<Site>,
    pub diagonals: RangeInclusive<i64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub cell: Cell,
    /// Letters of B in the stretches that voted for it.
    pub support: usize,
}

#[derive(Clone, Copy, Default)]
struct Pool {
    votes: usize,
    /// Where in B the next vote may come from.
    next: usize,
    /// The matches of its best stretch, and where that starts in A and in B.
    best: (usize, usize, usize),
}

/// Finds anchors, reusing its buffers.
#[derive(Default)]
pub struct Anchorer {
    a: Vec<u16>,
    b: Vec<u16>,
    a_keys: Vec<u32>,
    b_keys: Vec<u32>,
    /// For a key the last place in A that has it, and for a place the one before; from 1.
    last: Vec<u32>,
    earlier: Vec<u32>,
    pools: Vec<Pool>,
}

impl Anchorer {
    /// `chance` is that of two unrelated letters being equal.
    pub fn find(&mut self, sides: Sides, chance: f64, area: &Area) -> Option<Anchor> {
        Level::best().vectorize(
            #[inline(always)]
            || self.search(sides, chance, area),
        )
    }

    #[inline(always)]
    fn search(&mut self, sides: Sides, chance: f64, area: &Area) -> Option<Anchor> {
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
        hash_words(&self.a, word, sides.a.curves, table_bits, &mut self.a_keys);
        hash_words(&self.b, word, sides.a.curves, table_bits, &mut self.b_keys);
        refill(&mut self.last, 1 << table_bits);
        self.earlier.resize(a_len + 1, 0);
        refill(&mut self.pools, width / POOL + 1);
        self.a.extend([BLANKS[0]; STRETCH]);
        self.b.extend([BLANKS[1]; STRETCH]);

        let stretch = STRETCH.min(a_len).min(b_len) as f64;
        let expected = stretch * chance + VOTE_DEVIATIONS * (stretch * chance * (1.0 - chance)).sqrt();
        self.vote(lowest, highest, (expected + word as f64 / 2.0).min(stretch * 0.9) as usize);

        // Among equals the lowest diagonal wins, which in an array is the shortest period.
        let pool = self.pools.iter().rev().max_by_key(|pool| pool.votes).filter(|pool| pool.votes > 0)?;
        let (_, a, b) = pool.best;
        let cell = Cell { query: area.a.start + a as Site, target: area.b.start + b as Site };
        Some(Anchor { cell, support: pool.votes * STRETCH })
    }

    #[inline(always)]
    fn vote(&mut self, lowest: i64, highest: i64, least_matches: usize) {
        let (a_keys, last, earlier) = (&self.a_keys[..], &mut self.last[..], &mut self.earlier[..]);
        let mut indexed = 0;
        for (b, &key) in self.b_keys.iter().enumerate() {
            while indexed < a_keys.len() && indexed as i64 <= b as i64 - lowest {
                if let Some(last) = last.get_mut(a_keys[indexed] as usize) {
                    earlier[indexed + 1] = std::mem::replace(last, indexed as u32 + 1);
                }
                indexed += 1;
            }
            let mut link = last.get(key as usize).map_or(0, |&link| link as usize);
            let first = (b as i64 - highest).max(0) as usize;
            for _ in 0..MAX_LINKS {
                if link <= first {
                    break;
                }
                let a = link - 1;
                let pool = &mut self.pools[(b as i64 - a as i64 - lowest) as usize / POOL];
                if b >= pool.next {
                    let matches = count_matches(&self.a[a..][..STRETCH], &self.b[b..][..STRETCH]);
                    if matches >= least_matches && self.a[a] == self.b[b] {
                        let best = if matches > pool.best.0 { (matches, a, b) } else { pool.best };
                        *pool = Pool { votes: pool.votes + 1, next: b + STRETCH, best };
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
    for index in 0..STRETCH {
        matches += u16::from(a[index] == b[index]);
    }
    matches.into()
}

/// A key of `table_bits` for the word at each place, or `u32::MAX` if it starts with a hidden letter.
#[inline(always)]
fn hash_words(codes: &[u16], word: usize, code_bits: usize, table_bits: u32, keys: &mut Vec<u32>) {
    let mut packed = 0_u64;
    keys.resize(codes.len(), 0);
    for (index, key) in keys.iter_mut().enumerate().rev() {
        let code = codes[index];
        packed = packed << code_bits | u64::from(code as u8);
        let letters = packed & low_bits(word * code_bits);
        let hash = (letters.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - table_bits)) as u32;
        *key = if code < BLANKS[0] { hash } else { u32::MAX };
    }
}

#[inline(always)]
fn refill<T: Clone + Default>(values: &mut Vec<T>, count: usize) {
    values.resize(count, T::default());
    values.fill(T::default());
}
