//! The inner loop of gapped extension: a band of cells that moves through the matrix.
//!
//! The matrix is filled one antidiagonal at a time, as its cells do not depend on each other. Rows
//! are the query and columns the target; lane `k` holds row `top + k`. Within a block the band
//! steps down and right in turn and compares nothing, which keeps the loop free of branches.
//!
//! A gap opens only after a column with two bases, never straight after a gap of the other kind.
//! That is hardly ever the better way, and without it a step need not wait for the last one's shift.

use super::Scores;
use super::traceback::{BLOCK, BlockView, Matrix, UNREACHABLE};
use crate::simd::{LANES, Simd};

pub struct Band<S: Simd, const VECTORS: usize> {
    simd: S,
    pub antidiagonal: usize,
    pub top: i32,
    substitutions: [i8; 16],
    gap_start: S::Scores,
    gap_extend: S::Scores,
    /// The best score of each cell in this antidiagonal, and in the one before.
    best: [S::Scores; VECTORS],
    before: [S::Scores; VECTORS],
    /// The best that ends in two bases, in a gap along a row, and in one along a column.
    paired: [S::Scores; VECTORS],
    deletion: [S::Scores; VECTORS],
    insertion: [S::Scores; VECTORS],
    block_best: S::Scores,
}

impl<S: Simd, const VECTORS: usize> Band<S, VECTORS> {
    const WIDTH: usize = VECTORS * LANES;

    #[inline(always)]
    pub fn at_origin(simd: S, scores: &Scores, matrix: &Matrix) -> Self {
        let unreachable = [simd.splat(UNREACHABLE); VECTORS];
        let mut best = unreachable;
        for (vector, cells) in best.iter_mut().zip(&matrix.cells) {
            *vector = simd.load(&cells.0);
        }
        let by_code = scores.substitutions();
        Self {
            simd,
            antidiagonal: 0,
            top: matrix.tops[0],
            substitutions: std::array::from_fn(|code| by_code[code.min(2)] as i8),
            gap_start: simd.splat(-(scores.gap_open + scores.gap_extend) as i16),
            gap_extend: simd.splat(-scores.gap_extend as i16),
            best,
            before: unreachable,
            paired: best,
            deletion: unreachable,
            insertion: unreachable,
            block_best: unreachable[0],
        }
    }

    /// Fills a block of antidiagonals and returns its best score. The band first moves `drift` lanes
    /// down, or right if that is negative, as far as one block allows. Cells with the query `lead`
    /// or more bases ahead get the least score.
    #[inline(always)]
    pub fn advance(&mut self, matrix: &mut Matrix, drift: i32, lead: i32) -> i16 {
        let is_near_lead = 2 * (self.top + (Self::WIDTH + BLOCK) as i32) - self.antidiagonal as i32 >= lead;
        let mut block = matrix.block::<VECTORS>(self.antidiagonal, self.top);
        self.block_best = self.simd.splat(UNREACHABLE);
        if drift != 0 {
            // Every block ends with a step to the right, so that the next knows what came before.
            let steering = 2 * (drift.unsigned_abs() as usize).min(BLOCK / 2 - 1);
            let mut was_down = false;
            for step in 0..BLOCK {
                let is_down = if step < steering { drift > 0 } else { step % 2 == 0 };
                let allowed_lanes = is_near_lead.then_some(self.lanes_behind(lead, 1, is_down.into()));
                self.step(&mut block, is_down, was_down, allowed_lanes);
                was_down = is_down;
            }
        } else if is_near_lead {
            self.zigzag(
                &mut block,
                [Some(self.lanes_behind(lead, 1, 1)), Some(self.lanes_behind(lead, 2, 1))],
            );
        } else {
            self.zigzag(&mut block, [None; 2]);
        }
        self.simd.largest(self.block_best)
    }

    #[inline(always)]
    fn zigzag(&mut self, block: &mut BlockView<VECTORS>, allowed_lanes: [Option<i32>; 2]) {
        for _ in 0..BLOCK / 2 {
            self.step(block, true, false, allowed_lanes[0]);
            self.step(block, false, true, allowed_lanes[1]);
        }
    }

    /// In how many lanes the query is less than `lead` ahead, after `steps` of which `downs` go down.
    #[inline(always)]
    fn lanes_behind(&self, lead: i32, steps: i32, downs: i32) -> i32 {
        ((lead + self.antidiagonal as i32 + steps + 1) >> 1) - self.top - downs
    }

    #[inline(always)]
    fn step(
        &mut self,
        block: &mut BlockView<VECTORS>,
        is_down: bool,
        was_down: bool,
        allowed_lanes: Option<i32>,
    ) {
        let simd = self.simd;
        let (mut deletion, mut insertion) = (self.deletion, self.insertion);
        for index in 0..VECTORS {
            let opened = simd.add(self.paired[index], self.gap_start);
            deletion[index] = simd.max(opened, simd.add(deletion[index], self.gap_extend));
            insertion[index] = simd.max(opened, simd.add(insertion[index], self.gap_extend));
        }
        let (still, moved) = if is_down {
            (insertion, self.shifted(deletion, true))
        } else {
            (deletion, self.shifted(insertion, false))
        };
        (self.deletion, self.insertion) = if is_down { (moved, still) } else { (still, moved) };
        // A step down and a step right bring each lane back to its own diagonal.
        let diagonal = if is_down == was_down { self.shifted(self.before, is_down) } else { self.before };
        self.before = self.best;
        self.antidiagonal += 1;
        self.top += i32::from(is_down);

        let (rows, columns, cells) = block.next(is_down, self.top);
        for index in 0..VECTORS {
            let mut substitution = simd.substitute(&self.substitutions, &rows[index], &columns[index]);
            if let Some(lanes) = allowed_lanes {
                substitution = simd.add(substitution, barrier_from(simd, lanes - (index * LANES) as i32));
            }
            self.paired[index] = simd.add(diagonal[index], substitution);
            self.best[index] = simd.max(simd.max(self.paired[index], still[index]), moved[index]);
            self.block_best = simd.max(self.block_best, self.best[index]);
            cells[index].0 = simd.store(self.best[index]);
        }
    }

    #[inline(always)]
    fn shifted(&self, vectors: [S::Scores; VECTORS], is_down: bool) -> [S::Scores; VECTORS] {
        let edge = self.simd.splat(UNREACHABLE);
        let mut shifted = vectors;
        for index in 0..VECTORS {
            shifted[index] = match is_down {
                true => self.simd.shift_down(vectors[index], *vectors.get(index + 1).unwrap_or(&edge)),
                false => {
                    self.simd.shift_up(vectors[index], *vectors.get(index.wrapping_sub(1)).unwrap_or(&edge))
                }
            };
        }
        shifted
    }

    /// The best score of the last two antidiagonals, one of which every path touches, and how many
    /// lanes past the middle it lies.
    #[inline(always)]
    pub fn leader(&self) -> (i16, i32) {
        let simd = self.simd;
        let (mut scores, mut overall) = (self.best, self.best[0]);
        for (scores, before) in scores.iter_mut().zip(self.before) {
            *scores = simd.max(*scores, before);
            overall = simd.max(overall, *scores);
        }
        let best = simd.largest(overall);
        let mut lanes = 0_u128;
        for (index, scores) in scores.into_iter().enumerate() {
            lanes |= u128::from(simd.lanes_equal(scores, best)) << (index * LANES);
        }
        (best, lanes.trailing_zeros() as i32 - Self::WIDTH as i32 / 2)
    }
}

/// Zero in the lanes before `lane`, and the least score from it on.
#[inline(always)]
fn barrier_from<S: Simd>(simd: S, first_barred: i32) -> S::Scores {
    let mut barrier = [0; LANES];
    for lane in 0..LANES {
        barrier[S::slot(lane)] = lane as i16;
    }
    let first_barred = first_barred.clamp(0, LANES as i32) as i16;
    for lane in &mut barrier {
        *lane = if *lane < first_barred { 0 } else { UNREACHABLE };
    }
    simd.load(&barrier)
}
