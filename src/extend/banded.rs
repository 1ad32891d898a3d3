//! Gapped X-drop extension in a band that follows the best score.
//!
//! After each block of antidiagonals the band's best cell decides whether to stop, and which way to
//! steer.

use super::band::Band;
use super::traceback::{BLOCK, Matrix};
use super::{Cigar, Counts, Op, Scores};
use crate::sequence::Ray;
use crate::simd::{Kernel, LANES, Level, Simd};

/// Vectors in the wide band. The narrow one has one.
const WIDE: usize = 4;

/// The band is left alone while its best lane is this near the middle.
const STEERING_SLACK: i32 = 4;

/// Antidiagonals kept for traceback. A longer extension goes on from its best cell, which bounds
/// memory and keeps scores within 16 bits.
const MAX_ANTIDIAGONALS: usize = 8192;

/// Scores on a path stay within this of zero, far from anything that grew out of an unreachable cell.
const SCORE_RANGE: usize = 16_000;

/// Extends with gaps, reusing its buffers.
pub struct Aligner {
    level: Level,
    scores: Scores,
    xdrop: i32,
    matrix: Matrix,
    /// One fill's path, from its end to its start.
    path: Cigar,
}

impl Aligner {
    pub fn new(level: Level, scores: Scores, xdrop: i32) -> Self {
        let affordable_gap = (xdrop - scores.gap_open) / scores.gap_extend;
        let vectors = if affordable_gap > 2 * LANES as i32 { WIDE } else { 1 };
        let antidiagonals = MAX_ANTIDIAGONALS.min(2 * SCORE_RANGE / scores.matched as usize) / BLOCK * BLOCK;
        Self { level, scores, xdrop, matrix: Matrix::new(vectors, antidiagonals), path: Cigar::default() }
    }

    /// Appends the best extension along two rays to `cigar`, and returns its score.
    ///
    /// No column has the query `lead` or more bases ahead of the target; that keeps a record from
    /// aligning with itself. `credit` is what the alignment scores elsewhere. The X-drop is never
    /// more than half the score so far, so that a weak hit is given up soon.
    pub fn extend(
        &mut self,
        mut query: Ray,
        mut target: Ray,
        mut lead: i64,
        credit: i64,
        cigar: &mut Cigar,
    ) -> i64 {
        let mut score = 0;
        loop {
            let (level, is_wide) = (self.level, self.matrix.vectors == WIDE);
            let limited_lead = lead.min(4 * MAX_ANTIDIAGONALS as i64) as i32;
            let credit = (credit + score).min(2 * i64::from(self.xdrop)) as i32;
            let is_unfinished = match is_wide {
                true => level.run(Fill::<WIDE> { aligner: self, query, target, lead: limited_lead, credit }),
                false => level.run(Fill::<1> { aligner: self, query, target, lead: limited_lead, credit }),
            };
            let (kept, gained, is_whole) = self.runs_before_drop();
            score += gained;
            let runs = &self.path[self.path.len() - kept..];
            cigar.append(runs.iter().rev().copied());
            if !is_unfinished || !is_whole || runs.is_empty() {
                return score;
            }
            let counts = Counts::of(runs, &self.scores);
            query = query.skip(counts.query_bases as usize);
            target = target.skip(counts.target_bases as usize);
            lead -= counts.query_bases - counts.target_bases;
        }
    }

    /// How many runs of the path to keep, their score, and whether that is all. The fill looks only once a
    /// block, and so may pass a dip that is deeper than X.
    fn runs_before_drop(&self) -> (usize, i64, bool) {
        let (mut score, mut best, mut kept) = (0, 0, 0);
        for (index, &run) in self.path.iter().rev().enumerate() {
            score += self.scores.of(run);
            if score < best - i64::from(self.xdrop) {
                return (kept, best, false);
            }
            kept = std::hint::select_unpredictable(score > best, index + 1, kept);
            best = best.max(score);
        }
        (kept, best, true)
    }
}

/// Fills the band and traces the path back. Returns whether it stopped for lack of room.
struct Fill<'a, const VECTORS: usize> {
    aligner: &'a mut Aligner,
    query: Ray<'a>,
    target: Ray<'a>,
    lead: i32,
    credit: i32,
}

impl<const VECTORS: usize> Kernel for Fill<'_, VECTORS> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> bool {
        let Aligner { scores, xdrop, matrix, path, .. } = self.aligner;
        matrix.restart();
        let mut band = Band::<S, VECTORS>::at_origin(simd, scores, matrix);
        let (mut best, mut best_block_end, mut drift) = (0, 0, 0_i32);
        let is_unfinished = loop {
            if band.antidiagonal == matrix.antidiagonals() {
                break true;
            }
            let rows = band.top + (VECTORS * LANES + BLOCK) as i32;
            matrix.decode(self.query, rows, self.target, (band.antidiagonal + BLOCK) as i32 - band.top);

            let block_best = band.advance(matrix, drift, self.lead);
            best_block_end =
                std::hint::select_unpredictable(block_best > best, band.antidiagonal, best_block_end);
            best = best.max(block_best);
            let (score, off_middle) = band.leader();
            if i32::from(best) - i32::from(score) > (*xdrop).min((self.credit + i32::from(best)) / 2) {
                break false;
            }
            drift = if off_middle.abs() > STEERING_SLACK { off_middle } else { 0 };
        };

        path.clear();
        if best > 0 {
            let end = matrix.find(simd, best_block_end + 1 - BLOCK, best);
            matrix.trace_back(end, scores, path);
            debug_assert_eq!(path.first().map(|run| run.op), Some(Op::Match));
        }
        is_unfinished
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Dna, SCORES, best_extension_score, cases, genome, rays, replay};

    fn extend(level: Level, scores: Scores, xdrop: i32, a: &[u8], b: &[u8]) -> Cigar {
        let genome = genome(&[a, b]);
        let [query, target] = rays(&genome);
        let mut cigar = Cigar::default();
        Aligner::new(level, scores, xdrop).extend(query, target, i64::MAX / 2, 10_000, &mut cigar);
        replay(&cigar, a, b);
        cigar
    }

    proptest! {
        #![proptest_config(cases(128))]
        #[test]
        fn equals_full_dynamic_programming(seed: u64, length in 0..400_usize, percent in 0..20_u32, xdrop in prop::sample::select(vec![120, 400])) {
            let mut dna = Dna::new(seed);
            let mut a = dna.random(length);
            let b = dna.mutated(&a, percent);
            a.insert(length / 2, b'N');
            let cigar = extend(Level::best(), SCORES, xdrop, &a, &b);
            prop_assert_eq!(Counts::of(&cigar, &SCORES).score, best_extension_score(&a, &b, &SCORES));
        }

        #[test]
        fn every_level_gives_the_same_path(seed: u64, percent in 0..60_u32, xdrop in 0..3000, sizes in [1..=127, 1..=127, 0..=127, 0..=127, 1..=127]) {
            let [matched, mismatch, transition, gap_open, gap_extend] = sizes;
            let scores = Scores { matched, mismatch, transition, gap_open, gap_extend };
            let mut dna = Dna::new(seed);
            let a = dna.random(1000);
            let b = dna.mutated(&a, percent);
            let portable = extend(Level::Portable, scores, xdrop, &a, &b);
            for level in Level::available() {
                prop_assert_eq!(&extend(level, scores, xdrop, &a, &b), &portable);
            }
        }
    }

    #[test]
    fn goes_on_past_its_memory_and_follows_a_drift() {
        let a = Dna::new(1).random(50_000);
        let b: Vec<u8> = a.chunks(500).flat_map(|chunk| &chunk[20..]).copied().collect();
        let counts = Counts::of(&extend(Level::best(), SCORES, 80, &a[20..], &b), &SCORES);
        assert_eq!((counts.matches, counts.query_bases), (48_000, 49_980));
    }
}
