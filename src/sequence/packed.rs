//! The 2-bit store.
//!
//! The two bits of a base lie in separate planes, so one XOR compares 64 bases. A transition flips
//! only the `strong` bit and a complement only the `pyrimidine` bit.

use std::ops::Range;

use super::Site;
use crate::simd::prefetch;

/// Bases in a [`Word`].
pub const WORD: usize = 64;

/// Filler at both ends of a store, so that a read near an end needs no special case.
pub(super) const PADDING: usize = 4 * WORD;

/// The lowest `count` bits, or all of them from 64 on.
#[inline(always)]
pub fn low_bits(count: usize) -> u64 {
    if count >= WORD { u64::MAX } else { (1 << count) - 1 }
}

/// 64 bases, the first in the lowest bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Zeroable)]
#[repr(align(16))]
pub struct Word {
    /// C or T.
    pub pyrimidine: u64,
    /// C or G.
    pub strong: u64,
}

/// Where two words disagree.
#[derive(Clone, Copy, Debug)]
pub struct Differences {
    pub mismatches: u64,
    /// The mismatches that are not transitions.
    pub transversions: u64,
}

impl Word {
    #[inline(always)]
    pub fn reverse_complement(self) -> Self {
        Self { pyrimidine: !self.pyrimidine.reverse_bits(), strong: self.strong.reverse_bits() }
    }

    /// The 64 bases from `shift` on, of this word and the next. `shift` is below 64.
    #[inline(always)]
    pub fn joined(self, next: Self, shift: usize) -> Self {
        let join = |low: u64, high: u64| low >> shift | high << 1 << (63 - shift);
        Self { pyrimidine: join(self.pyrimidine, next.pyrimidine), strong: join(self.strong, next.strong) }
    }

    #[inline(always)]
    pub fn compare(self, other: Self) -> Differences {
        let transversions = self.pyrimidine ^ other.pyrimidine;
        Differences { mismatches: transversions | (self.strong ^ other.strong), transversions }
    }

    fn or(self, other: Self) -> Self {
        Self { pyrimidine: self.pyrimidine | other.pyrimidine, strong: self.strong | other.strong }
    }

    /// 0 to 3 for A, G, T and C.
    #[inline(always)]
    pub fn code(self, index: usize) -> usize {
        ((self.pyrimidine >> index & 1) << 1 | self.strong >> index & 1) as usize
    }
}

impl Differences {
    /// Counts the marked bases as transversions, whatever they hold.
    #[inline(always)]
    pub fn with_unknown(self, unknown: u64) -> Self {
        Self { mismatches: self.mismatches | unknown, transversions: self.transversions | unknown }
    }
}

/// Bases with no notion of records. An unknown base reads as A here.
#[derive(Clone, Debug, Default)]
pub struct Packed {
    words: Vec<Word>,
}

impl Packed {
    pub(super) fn new(words: Vec<Word>) -> Self {
        Self { words }
    }

    /// The 64 bases from `offset` on.
    #[inline(always)]
    pub fn word(&self, offset: usize) -> Word {
        let pair = &self.words[offset / WORD..offset / WORD + 2];
        pair[0].joined(pair[1], offset % WORD)
    }

    /// The 64 bases from `site` on, along its strand.
    #[inline(always)]
    pub fn word_at(&self, site: Site) -> Word {
        if site.is_reverse() {
            self.word(site.offset() - WORD).reverse_complement()
        } else {
            self.word(site.offset())
        }
    }

    #[inline(always)]
    pub fn is_pyrimidine(&self, offset: usize) -> bool {
        self.words[offset / WORD].pyrimidine >> (offset % WORD) & 1 == 1
    }

    /// Asks for the memory that [`Self::word`] will read.
    #[inline(always)]
    pub fn prefetch(&self, offset: usize) {
        prefetch(&self.words, offset / WORD);
        prefetch(&self.words, offset / WORD + 1);
    }

    /// Replaces this store with the bases of `source` at `sites`, so that offset 0 is the first.
    pub fn copy_from(&mut self, source: &Self, sites: Range<Site>) {
        self.words.clear();
        let starts = (0..sites.start.bases_to(sites.end)).step_by(WORD);
        self.words.extend(starts.map(|bases| source.word_at(sites.start.ahead(bases))));
        self.words.push(Word::default());
    }

    /// Replaces this store with `copies` of a unit of upper-case bases, and returns their offsets.
    pub fn repeat(&mut self, unit: &[u8], copies: usize) -> Range<usize> {
        let offsets = PADDING..PADDING + unit.len() * copies;
        self.words.clear();
        self.words.resize(PADDING / WORD, Word::default());
        for letters in unit.chunks(WORD) {
            let plane = |[a, b]: [u8; 2]| {
                letters
                    .iter()
                    .rfold(0, |plane, &letter| plane << 1 | u64::from((letter == a) | (letter == b)))
            };
            self.words.push(Word { pyrimidine: plane(*b"CT"), strong: plane(*b"CG") });
        }
        // With 64 more bases after the first copy, every later word can be read from there.
        let (mut start, mut length) = (self.words[PADDING / WORD], unit.len());
        while length < WORD {
            start = start.or(Word::default().joined(start, WORD - length));
            length *= 2;
        }
        let (last, filled) = (self.words.len() - 1, (unit.len() - 1) % WORD + 1);
        if filled < WORD {
            self.words[last] = self.words[last].or(Word::default().joined(start, WORD - filled));
        }
        self.words.push(start.joined(Word::default(), WORD - filled));
        let (mut column, turn) = (((last + 1) * WORD - PADDING) % unit.len(), WORD % unit.len());
        for index in last + 1..(offsets.end + 2 * WORD) / WORD {
            let word = self.word(PADDING + column);
            self.words.truncate(index);
            self.words.push(word);
            column = if column + turn < unit.len() { column + turn } else { column + turn - unit.len() };
        }
        offsets
    }

    pub(super) fn count_strong(&self) -> usize {
        self.words.iter().map(|word| word.strong.count_ones() as usize).sum()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::sequence::Ray;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(128))]
        #[test]
        fn a_repeated_unit_reads_back(unit in "[ACGT]{1,150}", copies in 1..200_usize) {
            let mut store = Packed::default();
            let offsets = store.repeat(unit.as_bytes(), copies);
            let letters: Vec<u8> = Ray::all_known(&store, Site::at(offsets.start), &offsets).letters().collect();
            prop_assert_eq!(letters, unit.repeat(copies).into_bytes());
        }
    }
}
