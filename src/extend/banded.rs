//! Gapped X-drop extension in a band that follows the best score.
//!
//! After each block of antidiagonals the band's best cell decides whether to stop, and which way to
//! steer. Between close copies a fill also stops where a long exact match begins, and the next starts near
//! its end.

use super::band::Band;
use super::traceback::{BLOCK, Matrix};
use super::{Cigar, Op, Scores, gapless};
use crate::sequence::{Ray, WORD};
use crate::simd::{Kernel, LANES, Level, Simd};

/// Vectors in the wide band. The narrow one has one.
const WIDE: usize = 4;

/// The band is left alone while its best lane is this near the middle. Empirical.
const STEERING_SLACK: i32 = 4;

/// Antidiagonals kept for traceback. A longer extension goes on from its best cell, which bounds
/// memory and keeps scores within 16 bits.
const MAX_ANTIDIAGONALS: usize = 8192;

/// Scores on a path stay within this of zero, far from anything that grew out of an unreachable cell.
const SCORE_RANGE: usize = 16_000;

/// After so many blocks without a difference, a fill looks whether a match of this length lies ahead.
/// Empirical.
const CLEAN_BLOCKS: u32 = 4;
const SKIPPED_MATCH: usize = 2 * WORD;

/// The end of such a match is left to the next fill, which may want to place a gap in it. Empirical.
const RUN_UP: usize = 24;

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
    /// A lead that no extension reaches.
    pub const ANY_LEAD: i64 = i64::MAX / 2;

    pub fn new(level: Level, scores: Scores, xdrop: i32) -> Self {
        let affordable_gap = (xdrop - scores.gap_open) / scores.gap_extend;
        let vectors = if affordable_gap > 2 * LANES as i32 { WIDE } else { 1 };
        let antidiagonals = MAX_ANTIDIAGONALS.min(2 * SCORE_RANGE / scores.matched as usize) / BLOCK * BLOCK;
        Self {
            level,
            scores,
            xdrop,
            matrix: level.run(NewMatrix { vectors, antidiagonals }),
            path: Cigar::default(),
        }
    }

    /// Appends the best extension along two rays to `cigar`, and returns its score.
    ///
    /// No column has the query `lead` or more bases ahead of the target; that keeps a record from
    /// aligning with itself. `credit` is what the alignment scores elsewhere. The X-drop is never
    /// more than half the score so far, so that a weak hit is given up soon.
    pub fn extend(&mut self, query: Ray, target: Ray, lead: i64, credit: i64, cigar: &mut Cigar) -> i64 {
        self.explore(query, target, lead, credit).trace(cigar)
    }

    /// The first half of [`Self::extend`], after which most hits can be given up.
    pub fn explore<'a>(
        &'a mut self,
        query: Ray<'a>,
        target: Ray<'a>,
        lead: i64,
        credit: i64,
    ) -> Explored<'a> {
        let start = Start { query, target, lead, credit };
        Explored { reach: self.fill(start), start, aligner: self }
    }

    fn fill(&mut self, start: Start) -> Reach {
        let level = self.level;
        match self.matrix.vectors {
            WIDE => level.run(Fill::<WIDE> { aligner: self, start }),
            _ => level.run(Fill::<1> { aligner: self, start }),
        }
    }

    fn trace_back(&mut self, reach: Reach) {
        self.level.run(TraceBack { aligner: self, reach });
        debug_assert!(self.path.first().is_none_or(|run| run.op == Op::Match));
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

#[derive(Clone, Copy)]
struct Start<'a> {
    query: Ray<'a>,
    target: Ray<'a>,
    lead: i64,
    credit: i64,
}

impl Start<'_> {
    fn after(self, reach: Reach) -> Self {
        Self {
            query: self.query.skip(reach.query_bases as usize),
            target: self.target.skip(reach.target_bases as usize),
            lead: self.lead - (reach.query_bases - reach.target_bases),
            credit: self.credit + reach.score,
        }
    }

    /// The exact match ahead, less its run-up.
    fn shortcut(self, scores: &Scores) -> Reach {
        let bases = gapless::matching(self.query, self.target, usize::MAX).saturating_sub(RUN_UP) as i64;
        let score = bases * i64::from(scores.matched);
        Reach { score, query_bases: bases, target_bases: bases, is_unfinished: true }
    }
}

/// The best cell of a fill.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    pub score: i64,
    pub query_bases: i64,
    pub target_bases: i64,
    /// The fill stopped for lack of room, or before an exact match. Otherwise the extension goes no further than this.
    pub is_unfinished: bool,
}

impl Reach {
    fn then(self, more: Self) -> Self {
        Self {
            score: self.score + more.score,
            query_bases: self.query_bases + more.query_bases,
            target_bases: self.target_bases + more.target_bases,
            is_unfinished: more.is_unfinished,
        }
    }
}

/// An extension whose path is not yet known.
pub struct Explored<'a> {
    pub reach: Reach,
    start: Start<'a>,
    aligner: &'a mut Aligner,
}

impl Explored<'_> {
    /// The end of the whole extension, for those who need no path.
    pub fn finish(self) -> Reach {
        let Self { reach: mut whole, start, aligner } = self;
        while whole.is_unfinished {
            whole = whole.then(start.after(whole).shortcut(&aligner.scores));
            let more = aligner.fill(start.after(whole));
            whole = whole.then(Reach { is_unfinished: more.is_unfinished && more.score > 0, ..more });
        }
        whole
    }

    /// Appends the whole extension to `cigar`, and returns its score.
    pub fn trace(self, cigar: &mut Cigar) -> i64 {
        let Self { mut reach, mut start, aligner } = self;
        let mut score = 0;
        loop {
            aligner.trace_back(reach);
            let (kept, gained, is_whole) = aligner.runs_before_drop();
            score += gained;
            cigar.append(aligner.path[aligner.path.len() - kept..].iter().rev().copied());
            if !reach.is_unfinished || !is_whole || kept == 0 {
                return score;
            }
            let shortcut = start.after(reach).shortcut(&aligner.scores);
            cigar.push(Op::Match, shortcut.query_bases as usize);
            (start, score) = (start.after(reach.then(shortcut)), score + shortcut.score);
            reach = aligner.fill(start);
        }
    }
}

/// The order of a matrix's cells depends on the instruction set, so whatever touches them is a kernel.
struct NewMatrix {
    vectors: usize,
    antidiagonals: usize,
}

impl Kernel for NewMatrix {
    type Output = Matrix;

    fn run<S: Simd>(self, _: S) -> Matrix {
        Matrix::new::<S>(self.vectors, self.antidiagonals)
    }
}

struct TraceBack<'a> {
    aligner: &'a mut Aligner,
    reach: Reach,
}

impl Kernel for TraceBack<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Aligner { scores, matrix, path, .. } = self.aligner;
        path.clear();
        matrix.trace_back::<S>((self.reach.query_bases as i32, self.reach.target_bases as i32), scores, path);
    }
}

struct Fill<'a, const VECTORS: usize> {
    aligner: &'a mut Aligner,
    start: Start<'a>,
}

impl<const VECTORS: usize> Kernel for Fill<'_, VECTORS> {
    type Output = Reach;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Reach {
        let Aligner { scores, xdrop, matrix, .. } = self.aligner;
        let Start { query, target, lead, credit } = self.start;
        let lead = lead.min(4 * MAX_ANTIDIAGONALS as i64) as i32;
        let credit = credit.min(2 * i64::from(*xdrop)) as i32;
        matrix.restart();
        let mut band = Band::<S, VECTORS>::at_origin(simd, scores, matrix);
        let (mut best, mut best_block_end, mut drift, mut clean_blocks) = (0, 0, 0_i32, 0);
        let clean_gain = (BLOCK / 2) as i32 * scores.matched;
        let is_unfinished = loop {
            if band.antidiagonal == matrix.antidiagonals() {
                break true;
            }
            let rows = band.top + (VECTORS * LANES + BLOCK) as i32;
            matrix.decode(simd, query, rows, target, (band.antidiagonal + BLOCK) as i32 - band.top);

            let block_best = band.advance(matrix, drift, lead);
            best_block_end =
                std::hint::select_unpredictable(block_best > best, band.antidiagonal, best_block_end);
            clean_blocks =
                (clean_blocks + 1) * u32::from(i32::from(block_best) - i32::from(best) >= clean_gain);
            best = best.max(block_best);
            if clean_blocks == CLEAN_BLOCKS {
                let (row, column) = matrix.find(simd, best_block_end + 1 - BLOCK, best);
                let ahead = (query.skip(row as usize), target.skip(column as usize));
                if gapless::matching(ahead.0, ahead.1, SKIPPED_MATCH) == SKIPPED_MATCH {
                    break true;
                }
                clean_blocks = 0;
            }
            let (score, off_middle) = band.leader();
            if i32::from(best) - i32::from(score) > (*xdrop).min((credit + i32::from(best)) / 2) {
                break false;
            }
            drift = if off_middle.abs() > STEERING_SLACK { off_middle } else { 0 };
        };

        let (row, column) =
            if best > 0 { matrix.find(simd, best_block_end + 1 - BLOCK, best) } else { (0, 0) };
        Reach { score: best.into(), query_bases: row.into(), target_bases: column.into(), is_unfinished }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::extend::Counts;
    use crate::testing::{Dna, SCORES, best_extension_score, cases, genome, rays, replay};

    fn extend(level: Level, scores: Scores, xdrop: i32, a: &[u8], b: &[u8]) -> Cigar {
        let genome = genome(&[a, b]);
        let [query, target] = rays(&genome);
        let mut cigar = Cigar::default();
        Aligner::new(level, scores, xdrop).extend(query, target, Aligner::ANY_LEAD, 10_000, &mut cigar);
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
        fn skipping_exact_matches_loses_nothing(seed: u64, lengths in prop::collection::vec(0..350_usize, 1..5)) {
            let (mut dna, mut a, mut b) = (Dna::new(seed), Vec::new(), Vec::new());
            for length in lengths {
                let (shared, changed) = (dna.random(length), dna.random(12));
                a.extend([shared.clone(), dna.mutated(&changed, 40)].concat());
                b.extend([shared, changed].concat());
            }
            let cigar = extend(Level::best(), SCORES, 120, &a, &b);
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
            for level in crate::testing::levels() {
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
