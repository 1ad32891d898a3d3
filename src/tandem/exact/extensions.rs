//! Longest common extensions from one anchor, for ascending shifts.
//!
//! In an array with few errors nearly every multiple of the period extends far, and comparing each
//! afresh takes quadratic time. As in the Z algorithm, the last long extension tells how far the next
//! goes at least: what it matched is a copy of the text at the anchor.

use rustc_hash::FxHashMap;

use crate::tandem::contig::Contig;

/// A shorter extension costs less to repeat than to remember.
const LONG: usize = 256;

pub struct Extensions<'a> {
    contig: Contig<'a>,
    anchor: usize,
    /// Of every extension.
    limit: usize,
    /// The shift and the length of the last long extension, each way.
    last_before: (usize, usize),
    last_after: (usize, usize),
    /// How far the text matches itself before and after the anchor, by the difference of two shifts.
    own_before: FxHashMap<usize, usize>,
    own_after: FxHashMap<usize, usize>,
}

impl<'a> Extensions<'a> {
    #[inline(always)]
    pub fn new(contig: Contig<'a>, anchor: usize, limit: usize) -> Self {
        let (own_before, own_after) = Default::default();
        Self { contig, anchor, limit, last_before: (0, 0), last_after: (0, 0), own_before, own_after }
    }

    /// As [`Contig::matches_after`].
    #[inline(always)]
    pub fn after(&mut self, shift: usize) -> usize {
        let Self { contig, anchor, limit, last_after: (last_shift, last_length), .. } = *self;
        let (step, mut length) = (shift - last_shift, 0);
        if last_length >= step + LONG {
            let own = self.own_after.entry(step).or_insert_with(|| contig.matches_after(anchor, step, limit));
            length = (*own).min(last_length - step);
        }
        length += contig.matches_after(anchor + length, shift, limit - length);
        if length >= LONG {
            self.last_after = (shift, length);
        }
        length
    }

    /// As [`Contig::matches_before`].
    #[inline(always)]
    pub fn before(&mut self, shift: usize) -> usize {
        let Self { contig, anchor, limit, last_before: (last_shift, last_length), .. } = *self;
        let (step, mut length) = (shift - last_shift, 0);
        if last_length >= LONG && step < limit && contig.matches_before(anchor, shift, step) == step {
            let own = self
                .own_before
                .entry(step)
                .or_insert_with(|| contig.matches_before(anchor - step, step, limit));
            length = (step + (*own).min(last_length)).min(limit);
        }
        length += contig.matches_before(anchor - length, shift, limit - length);
        if length >= LONG {
            self.last_before = (shift, length);
        }
        length
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Dna, cases, genome};

    proptest! {
        #![proptest_config(cases(64))]
        #[test]
        fn equal_those_compared_afresh(
            seed: u64,
            period in 1..40_usize,
            errors in prop::collection::vec((0..4000_usize, prop::sample::select(&b"ACGTN"[..])), 0..6),
            anchor in 0..2000_usize,
            limit in 200..3000_usize,
        ) {
            let mut text = Dna::new(seed).random(period).repeat(4000 / period + 1);
            errors.into_iter().for_each(|(index, letter)| text[index] = letter);
            let genome = genome(&[text]);
            let (contig, anchor) = (Contig::new(&genome, genome.offsets()), genome.offsets().start + anchor);
            let mut extensions = Extensions::new(contig, anchor, limit);
            for shift in 1..2000 {
                prop_assert_eq!(extensions.before(shift), contig.matches_before(anchor, shift, limit));
                prop_assert_eq!(extensions.after(shift), contig.matches_after(anchor, shift, limit));
            }
        }
    }
}
