//! Where along an array its score is lost, and where a period would lose less.
//!
//! Errors that are noise make copies differ from each other twice as much as from the consensus. In a
//! block of another motif they differ less.

use std::ops::Range;

use super::array::Array;
use crate::extend::Op;
use crate::sequence::{WORD, low_bits};
use crate::tandem::contig::Contig;
use crate::tandem::perfect_score;
use crate::tandem::repeat::SCORES;

/// Bases whose errors are counted together.
const BIN: usize = 8;

/// A block is sought where the array's errors, less so many for each mismatch between copies, add up
/// to more than three. Noise then adds up to less than nothing.
const ERROR_WEIGHT: i32 = 4;
const MISMATCH_WEIGHT: i32 = 3;
const MIN_EXCESS: i32 = (MIN_ERRORS as i32 - 1) * ERROR_WEIGHT + 1;
pub const MIN_ERRORS: i64 = 4;

/// A candidate ends after so many bases that add nothing. Empirical.
const LONGEST_LULL: usize = 64;

/// By how much each base of an array scores less than a match.
pub struct Losses {
    start: usize,
    losses: Vec<u16>,
    /// A bit for each base that loses anything.
    errors: Vec<u8>,
}

impl Losses {
    pub fn of(array: &Array) -> Self {
        let mut losses = Self {
            start: array.start,
            losses: vec![0; array.len()],
            errors: vec![0; array.len().div_ceil(BIN)],
        };
        losses.add(array);
        losses
    }

    fn offsets(&self) -> Range<usize> {
        self.start..self.start + self.losses.len()
    }

    pub fn replace_with(&mut self, block: &Array) {
        for index in block.start.saturating_sub(self.start)
            ..block.end().saturating_sub(self.start).min(self.losses.len())
        {
            self.losses[index] = 0;
            self.errors[index / BIN] &= !(1 << (index % BIN));
        }
        self.add(block);
    }

    /// A deletion is charged to the base after it.
    fn add(&mut self, array: &Array) {
        let mut offset = array.start;
        for &run in array.fit.cigar.iter() {
            let bases = run.query_bases() as usize;
            if run.op != Op::Match {
                let each = (perfect_score(bases) - SCORES.of(run)) / bases.max(1) as i64;
                for index in
                    (offset..offset + bases.max(1)).filter_map(|offset| offset.checked_sub(self.start))
                {
                    let Some(loss) = self.losses.get_mut(index) else { break };
                    *loss = loss.saturating_add(each.try_into().unwrap_or(u16::MAX));
                    self.errors[index / BIN] |= 1 << (index % BIN);
                }
            }
            offset += bases;
        }
    }

    /// A base outside the array scores nothing.
    fn at(&self, offset: usize) -> i64 {
        self.losses.get(offset.wrapping_sub(self.start)).map_or(perfect_score(1), |&loss| loss.into())
    }

    pub fn within(&self, offsets: Range<usize>) -> i64 {
        offsets.map(|offset| self.at(offset)).sum()
    }

    /// The stretch in which `other` gains most.
    pub fn beaten_by(&self, other: &Self) -> Range<usize> {
        let (mut best, mut start, mut gain) = ((0, other.start..other.start), other.start, 0);
        for offset in other.offsets() {
            gain += self.at(offset) - other.at(offset);
            if gain <= 0 {
                (start, gain) = (offset + 1, 0);
            } else if gain > best.0 {
                best = (gain, start..offset + 1);
            }
        }
        best.1
    }

    /// The stretches that are more like themselves a period later than like the consensus.
    pub fn candidates(&self, contig: Contig, period: usize, offsets: Range<usize>) -> Vec<Range<usize>> {
        let skipped = (offsets.start - self.start).div_ceil(BIN).min(self.errors.len());
        let (bases, start, end) =
            (contig.genome.bases(), self.start + skipped * BIN, offsets.end.saturating_sub(period));
        let (mut candidates, mut found, mut excess, mut most) = (Vec::new(), start..start, 0, 0);
        for (first, errors) in (start..end).step_by(WORD).zip(self.errors[skipped..].chunks(WORD / BIN)) {
            let mismatches =
                bases.word(first).compare(bases.word(first + period)).mismatches & low_bits(end - first);
            for ((bin, errors), mismatches) in
                (first..end).step_by(BIN).zip(errors).zip(mismatches.to_le_bytes())
            {
                excess += ERROR_WEIGHT * errors.count_ones() as i32
                    - MISMATCH_WEIGHT * mismatches.count_ones() as i32;
                if excess > most {
                    (most, found.end) = (excess, end.min(bin + BIN) + period);
                } else if excess <= 0 || excess < most - MIN_EXCESS || bin > found.end + LONGEST_LULL + period
                {
                    candidates.extend((most >= MIN_EXCESS).then(|| found.clone()));
                    (found.start, excess, most) = (bin + BIN, 0, 0);
                }
            }
        }
        candidates.extend((most >= MIN_EXCESS).then_some(found));
        candidates
    }
}
