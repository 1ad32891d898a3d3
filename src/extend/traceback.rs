//! The stored band, and the walk back through it.
//!
//! Only each cell's best score is kept. The move that gave it is found again on the way back,
//! which costs less than recording every move on the way out.

use super::{Cigar, Op, Run, Scores};
use crate::sequence::{Ray, WORD};
use crate::simd::{LANES, Simd};

/// Antidiagonals that are filled in one go.
pub const BLOCK: usize = 16;

pub const UNREACHABLE: i16 = i16::MIN;

/// Room before the first base of a ray, where the band hangs over the edge of the matrix.
const OVERHANG: usize = 4 * WORD;

/// Codes are 0 to 3 for bases, and XOR to 0 for a match and 1 for a transition. These two give
/// more against anything.
const UNKNOWN_IN_QUERY: u8 = 4;
const UNKNOWN_IN_TARGET: u8 = 8;

/// A vector, as [`Simd::store`] gives it.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Cells(pub [i16; LANES]);

/// What one block reads and writes. The lengths are constants, so its steps need no bounds checks.
pub struct BlockView<'a, const VECTORS: usize> {
    rows: &'a [u8],
    columns: &'a [u8],
    tops: &'a mut [i32],
    cells: &'a mut [Cells],
    downs: usize,
    rights: usize,
}

impl<const VECTORS: usize> BlockView<'_, VECTORS> {
    /// The codes of the next antidiagonal's rows and columns, and room for its scores.
    #[inline(always)]
    pub fn next(&mut self, is_down: bool, top: i32) -> (&[[u8; LANES]], &[[u8; LANES]], &mut [Cells]) {
        let step = self.downs + self.rights;
        self.downs += usize::from(is_down);
        self.rights += usize::from(!is_down);
        self.tops[step] = top;
        (
            self.rows[self.downs..][..VECTORS * LANES].as_chunks().0,
            self.columns[BLOCK - self.rights..][..VECTORS * LANES].as_chunks().0,
            &mut self.cells[step * VECTORS..][..VECTORS],
        )
    }
}

pub struct Matrix {
    /// To an antidiagonal.
    pub vectors: usize,
    pub cells: Vec<Cells>,
    /// The row in the first lane of each antidiagonal.
    pub tops: Vec<i32>,
    query_codes: Vec<u8>,
    /// Backwards, since columns fall along an antidiagonal as rows rise.
    target_codes: Vec<u8>,
    query_decoded: usize,
    target_decoded: usize,
}

impl Matrix {
    pub fn new<S: Simd>(vectors: usize, antidiagonals: usize) -> Self {
        let middle = vectors * LANES / 2;
        let mut cells = vec![Cells([UNREACHABLE; LANES]); (antidiagonals + 1) * vectors];
        cells[middle / LANES].0[S::slot(middle % LANES)] = 0;
        let codes = antidiagonals + 2 * OVERHANG;
        Self {
            vectors,
            cells,
            tops: vec![-(middle as i32); antidiagonals + 1],
            query_codes: vec![UNKNOWN_IN_QUERY; codes],
            target_codes: vec![UNKNOWN_IN_TARGET; codes],
            query_decoded: 0,
            target_decoded: 0,
        }
    }

    /// The number of the last antidiagonal that fits.
    #[inline(always)]
    pub fn antidiagonals(&self) -> usize {
        self.tops.len() - 1
    }

    #[inline(always)]
    pub fn restart(&mut self) {
        (self.query_decoded, self.target_decoded) = (0, 0);
    }

    /// Unpacks the rays as far as `rows` and `columns`, and a word ahead: a vector load of bytes
    /// that were only just stored would stall.
    #[inline(always)]
    pub fn decode<S: Simd>(&mut self, simd: S, query: Ray, rows: i32, target: Ray, columns: i32) {
        while (self.query_decoded as i32) < rows + LANES as i32 {
            let (word, unknown) = query.word(self.query_decoded);
            let codes = codes(simd, [word.strong, word.pyrimidine, unknown], UNKNOWN_IN_QUERY);
            self.query_codes[OVERHANG + self.query_decoded..][..WORD].copy_from_slice(&codes);
            self.query_decoded += WORD;
        }
        while (self.target_decoded as i32) < columns + LANES as i32 {
            let (word, unknown) = target.word(self.target_decoded);
            let planes = [word.strong.reverse_bits(), word.pyrimidine.reverse_bits(), unknown.reverse_bits()];
            self.target_decoded += WORD;
            let start = self.column_index(self.target_decoded as i32);
            self.target_codes[start..][..WORD].copy_from_slice(&codes(simd, planes, UNKNOWN_IN_TARGET));
        }
    }

    /// Where the base that ends in `row` is kept.
    #[inline(always)]
    fn row_index(&self, row: i32) -> usize {
        (OVERHANG as i32 + row - 1) as usize
    }

    #[inline(always)]
    fn column_index(&self, column: i32) -> usize {
        ((self.target_codes.len() - OVERHANG) as i32 - column) as usize
    }

    /// The block that follows `antidiagonal`.
    #[inline(always)]
    pub fn block<const VECTORS: usize>(&mut self, antidiagonal: usize, top: i32) -> BlockView<'_, VECTORS> {
        let (row, column) = (self.row_index(top), self.column_index(antidiagonal as i32 - top));
        BlockView {
            rows: &self.query_codes[row..][..VECTORS * LANES + BLOCK],
            columns: &self.target_codes[column - BLOCK..][..VECTORS * LANES + BLOCK],
            tops: &mut self.tops[antidiagonal + 1..][..BLOCK],
            cells: &mut self.cells[(antidiagonal + 1) * VECTORS..][..BLOCK * VECTORS],
            downs: 0,
            rights: 0,
        }
    }

    /// The row and column of the first cell from `antidiagonal` on that holds `score`.
    #[inline(always)]
    pub fn find<S: Simd>(&self, simd: S, antidiagonal: usize, score: i16) -> (i32, i32) {
        let mut index = antidiagonal * self.vectors;
        loop {
            let lanes = simd.lanes_equal(simd.load(&self.cells[index].0), score);
            if lanes != 0 {
                let antidiagonal = index / self.vectors;
                let row = self.tops[antidiagonal]
                    + (index % self.vectors * LANES) as i32
                    + lanes.trailing_zeros() as i32;
                return (row, antidiagonal as i32 - row);
            }
            index += 1;
        }
    }

    #[inline(always)]
    fn score<S: Simd>(&self, row: i32, column: i32) -> i32 {
        if row < 0 || column < 0 {
            return UNREACHABLE.into();
        }
        let antidiagonal = (row + column) as usize;
        let lane = (row - self.tops[antidiagonal]) as usize;
        let is_in_band = lane < self.vectors * LANES;
        if is_in_band {
            self.cells[antidiagonal * self.vectors + lane / LANES].0[S::slot(lane % LANES)].into()
        } else {
            UNREACHABLE.into()
        }
    }

    /// The XOR of the codes in the eight columns that end at a cell, the last in the lowest byte.
    #[inline(always)]
    fn differences_before(&self, row: i32, column: i32) -> u64 {
        let eight =
            |codes: &[u8], start: usize| <[u8; 8]>::try_from(&codes[start..start + 8]).unwrap_or_default();
        u64::from_be_bytes(eight(&self.query_codes, self.row_index(row - 7)))
            ^ u64::from_le_bytes(eight(&self.target_codes, self.column_index(column)))
    }

    /// Appends the path from a cell back to the origin.
    #[inline(always)]
    pub fn trace_back<S: Simd>(&self, (mut row, mut column): (i32, i32), scores: &Scores, path: &mut Cigar) {
        let mut score = self.score::<S>(row, column);
        while row > 0 || column > 0 {
            // One look at its far end vouches for a whole run of matches.
            let mut matches = 0;
            loop {
                let more =
                    (self.differences_before(row - matches, column - matches).trailing_zeros() / 8) as i32;
                matches += more;
                if more < 8 {
                    break;
                }
            }
            // Only the band's edge can make a run of matches a worse way than a gap.
            while matches > 0
                && self.score::<S>(row - matches, column - matches) != score - matches * scores.matched
            {
                matches -= 1;
            }
            path.push(Op::Match, matches as usize);
            (row, column, score) = (row - matches, column - matches, score - matches * scores.matched);
            if row == 0 && column == 0 {
                return;
            }

            let difference = self.differences_before(row, column) as u8;
            let (op, cost) = std::hint::select_unpredictable(
                difference == 1,
                (Op::Transition, scores.transition),
                (Op::Transversion, scores.mismatch),
            );
            if difference != 0 && self.score::<S>(row - 1, column - 1) == score + cost {
                path.push(op, 1);
                (row, column, score) = (row - 1, column - 1, score + cost);
            } else {
                let gap = self.gap_before::<S>(row, column, score, scores);
                path.push(gap.op, gap.len as usize);
                (row, column) = (row - gap.query_bases() as i32, column - gap.target_bases() as i32);
                score += scores.gap_open + gap.len as i32 * scores.gap_extend;
            }
        }
    }

    /// The shortest gap that leads to `score` in a cell.
    #[inline(always)]
    fn gap_before<S: Simd>(&self, row: i32, column: i32, score: i32, scores: &Scores) -> Run {
        for len in 1..=row.max(column) {
            let before = score + scores.gap_open + len * scores.gap_extend;
            if self.is_paired_with_score::<S>(row - len, column, before, scores) {
                return Run { op: Op::Insertion, len: len as u32 };
            }
            if self.is_paired_with_score::<S>(row, column - len, before, scores) {
                return Run { op: Op::Deletion, len: len as u32 };
            }
        }
        unreachable!("a score that came along no diagonal came through a gap")
    }

    /// Whether a gap can open from a cell with `score`.
    #[inline(always)]
    fn is_paired_with_score<S: Simd>(&self, row: i32, column: i32, score: i32, scores: &Scores) -> bool {
        if self.score::<S>(row, column) < score {
            return false;
        }
        let substitution =
            scores.substitutions()[usize::from(self.differences_before(row, column) as u8).min(2)];
        self.score::<S>(row - 1, column - 1) + substitution == score || (row, column, score) == (0, 0, 0)
    }
}

#[inline(always)]
fn codes<S: Simd>(simd: S, [strong, pyrimidine, unknown]: [u64; 3], unknown_code: u8) -> [u8; WORD] {
    let mut codes = simd.spread(strong, 1);
    let (pyrimidine, unknown) = (simd.spread(pyrimidine, 2), simd.spread(unknown, unknown_code));
    for index in 0..WORD {
        codes[index] |= pyrimidine[index] | unknown[index];
    }
    codes
}
