//! Gapped X-drop extension in a band that follows the best score.
//!
//! The matrix is filled one antidiagonal at a time, as its cells do not depend on each other. Rows
//! are the query and columns the target; lane `k` holds row `top + k`. The band steps right and
//! down in turn, and only between blocks of steps does it look at its scores, to stop or to steer.
//! That keeps every comparison out of the inner loop.

use super::traceback::{Matrix, UNREACHABLE};
use super::{Cigar, Counts, Op, Scores};
use crate::sequence::Ray;
use crate::simd::{Kernel, LANES, Level, Simd};

/// Antidiagonals between two looks at the scores.
const BLOCK: usize = 16;

/// Vectors in the wide band. The narrow one has one.
const WIDE: usize = 4;

/// The band is left alone while its best lane is this near the middle.
const STEERING_SLACK: i32 = 2;

/// Antidiagonals kept for traceback. A longer extension goes on from its best cell, which bounds
/// memory and keeps scores within 16 bits.
const MAX_ANTIDIAGONALS: usize = 8192;

/// Scores on a path stay within this of zero, far from anything that grew out of [`UNREACHABLE`].
const SCORE_RANGE: usize = 16_000;

/// A window into this gives each lane its ceiling: none up to some lane, and then the least score.
static CEILINGS: [i8; 2 * WIDE * LANES] = {
    let mut ceilings = [i8::MAX; 2 * WIDE * LANES];
    let mut index = WIDE * LANES;
    while index < ceilings.len() {
        ceilings[index] = i8::MIN;
        index += 1;
    }
    ceilings
};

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

    /// Appends the best extension along two rays to `cigar`. No column of it has the query `lead`
    /// or more bases ahead of the target; that keeps a record from aligning with itself.
    pub fn extend(&mut self, mut query: Ray, mut target: Ray, mut lead: i64, cigar: &mut Cigar) {
        loop {
            let (level, is_wide) = (self.level, self.matrix.vectors == WIDE);
            let limited_lead = lead.min(4 * MAX_ANTIDIAGONALS as i64) as i32;
            let is_unfinished = match is_wide {
                true => level.run(Fill::<WIDE> { aligner: self, query, target, lead: limited_lead }),
                false => level.run(Fill::<1> { aligner: self, query, target, lead: limited_lead }),
            };
            let (kept, is_whole) = self.runs_before_drop();
            let runs = &self.path[self.path.len() - kept..];
            cigar.append(runs.iter().rev().copied());
            if !is_unfinished || !is_whole || runs.is_empty() {
                return;
            }
            let counts = Counts::of(runs, &self.scores);
            query = query.skip(counts.query_bases as usize);
            target = target.skip(counts.target_bases as usize);
            lead -= counts.query_bases - counts.target_bases;
        }
    }

    /// How many runs of the path to keep, and whether that is all. The fill looks only once a
    /// block, and so may pass a dip that is deeper than X.
    fn runs_before_drop(&self) -> (usize, bool) {
        let (mut score, mut best, mut kept) = (0, 0, 0);
        for (index, &run) in self.path.iter().rev().enumerate() {
            score += self.scores.of(run);
            if score < best - i64::from(self.xdrop) {
                return (kept, false);
            }
            kept = std::hint::select_unpredictable(score > best, index + 1, kept);
            best = best.max(score);
        }
        (kept, true)
    }
}

/// Fills the band and traces the path back. Returns whether it stopped for lack of room.
struct Fill<'a, const VECTORS: usize> {
    aligner: &'a mut Aligner,
    query: Ray<'a>,
    target: Ray<'a>,
    lead: i32,
}

impl<const VECTORS: usize> Kernel for Fill<'_, VECTORS> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> bool {
        let Aligner { scores, xdrop, matrix, path, .. } = self.aligner;
        matrix.restart();
        let mut band = Band::<S, VECTORS>::at_origin(simd, scores, self.lead, matrix);
        let (mut best, mut best_block_end, mut drift) = (0, 0, 0_i32);
        let is_unfinished = loop {
            if band.antidiagonal == matrix.antidiagonals() {
                break true;
            }
            let rows = band.top + (VECTORS * LANES + BLOCK) as i32;
            matrix.decode(self.query, rows, self.target, (band.antidiagonal + BLOCK) as i32 - band.top);

            band.block_best = simd.splat(UNREACHABLE);
            let steering = (drift.unsigned_abs() as usize).min(BLOCK / 2);
            for _ in 0..2 * steering {
                if drift > 0 { band.step::<true>(matrix) } else { band.step::<false>(matrix) }
            }
            for _ in steering..BLOCK / 2 {
                band.step::<true>(matrix);
                band.step::<false>(matrix);
            }

            let block_best = simd.largest(band.block_best);
            best_block_end =
                std::hint::select_unpredictable(block_best > best, band.antidiagonal, best_block_end);
            best = best.max(block_best);
            let (score, lane) = band.leader();
            let is_past_the_end = band.top as i64 > self.query.len as i64;
            if i32::from(score) < i32::from(best) - *xdrop || is_past_the_end {
                break false;
            }
            drift = lane - (VECTORS * LANES / 2) as i32;
            drift = if drift.abs() > STEERING_SLACK { drift } else { 0 };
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

/// The last antidiagonal, with what the next one needs of the one before.
struct Band<S: Simd, const VECTORS: usize> {
    simd: S,
    antidiagonal: usize,
    top: i32,
    lead: i32,
    substitutions: [i8; 16],
    gap_start: S::Scores,
    gap_extend: S::Scores,
    best: [S::Scores; VECTORS],
    /// The best that ends in a gap along a row, and along a column.
    deletion: [S::Scores; VECTORS],
    insertion: [S::Scores; VECTORS],
    /// The neighbours of each cell. One of them is the diagonal neighbour of the next.
    above: [S::Scores; VECTORS],
    left: [S::Scores; VECTORS],
    block_best: S::Scores,
}

impl<S: Simd, const VECTORS: usize> Band<S, VECTORS> {
    #[inline(always)]
    fn at_origin(simd: S, scores: &Scores, lead: i32, matrix: &Matrix) -> Self {
        let unreachable = [simd.splat(UNREACHABLE); VECTORS];
        let mut best = unreachable;
        for (vector, cells) in best.iter_mut().zip(&matrix.cells) {
            *vector = simd.load(&cells.0);
        }
        Self {
            simd,
            antidiagonal: 0,
            top: matrix.tops[0],
            lead,
            substitutions: std::array::from_fn(|code| {
                [scores.matched, -scores.transition, -scores.mismatch][code.min(2)] as i8
            }),
            gap_start: simd.splat(-(scores.gap_open + scores.gap_extend) as i16),
            gap_extend: simd.splat(-scores.gap_extend as i16),
            best,
            deletion: unreachable,
            insertion: unreachable,
            above: unreachable,
            left: unreachable,
            block_best: unreachable[0],
        }
    }

    /// Moves one row down, or one column right.
    #[inline(always)]
    fn step<const DOWN: bool>(&mut self, matrix: &mut Matrix) {
        let simd = self.simd;
        let diagonal = if DOWN { self.left } else { self.above };
        if DOWN {
            (self.above, self.left) = (self.best, self.shifted::<true>(self.best));
            self.deletion = self.shifted::<true>(self.deletion);
        } else {
            (self.above, self.left) = (self.shifted::<false>(self.best), self.best);
            self.insertion = self.shifted::<false>(self.insertion);
        }
        self.antidiagonal += 1;
        self.top += i32::from(DOWN);

        let allowed_lanes = ((self.lead + self.antidiagonal as i32 + 1) >> 1) - self.top;
        let ceilings = &CEILINGS[WIDE * LANES - allowed_lanes.clamp(0, (WIDE * LANES) as i32) as usize..]
            [..VECTORS * LANES];
        let (rows, columns, cells) = matrix.start_antidiagonal::<VECTORS>(self.antidiagonal, self.top);
        for index in 0..VECTORS {
            let substitution = simd.substitute(
                &self.substitutions,
                &rows[index],
                &columns[index],
                &ceilings.as_chunks().0[index],
            );
            self.deletion[index] = simd.max(
                simd.add(self.left[index], self.gap_start),
                simd.add(self.deletion[index], self.gap_extend),
            );
            self.insertion[index] = simd.max(
                simd.add(self.above[index], self.gap_start),
                simd.add(self.insertion[index], self.gap_extend),
            );
            // The shifted gap is ready last, so it joins last.
            let (early, late) = if DOWN {
                (self.insertion[index], self.deletion[index])
            } else {
                (self.deletion[index], self.insertion[index])
            };
            self.best[index] = simd.max(simd.max(simd.add(diagonal[index], substitution), early), late);
            self.block_best = simd.max(self.block_best, self.best[index]);
            cells[index].0 = simd.store(self.best[index]);
        }
    }

    #[inline(always)]
    fn shifted<const DOWN: bool>(&self, vectors: [S::Scores; VECTORS]) -> [S::Scores; VECTORS] {
        let edge = self.simd.splat(UNREACHABLE);
        let mut shifted = vectors;
        for index in 0..VECTORS {
            shifted[index] = match DOWN {
                true => self.simd.shift_down(vectors[index], *vectors.get(index + 1).unwrap_or(&edge)),
                false => {
                    self.simd.shift_up(vectors[index], *vectors.get(index.wrapping_sub(1)).unwrap_or(&edge))
                }
            };
        }
        shifted
    }

    /// The best score of the last two antidiagonals, one of which every path touches, and its lane.
    #[inline(always)]
    fn leader(&self) -> (i16, i32) {
        let simd = self.simd;
        let (mut scores, mut overall) = (self.best, self.best[0]);
        for (scores, left) in scores.iter_mut().zip(self.left) {
            *scores = simd.max(*scores, left);
            overall = simd.max(overall, *scores);
        }
        let best = simd.largest(overall);
        let mut lanes = 0_u128;
        for (index, scores) in scores.into_iter().enumerate() {
            lanes |= u128::from(simd.lanes_equal(scores, best)) << (index * LANES);
        }
        (best, lanes.trailing_zeros() as i32)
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
        Aligner::new(level, scores, xdrop).extend(query, target, i64::MAX / 2, &mut cigar);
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
