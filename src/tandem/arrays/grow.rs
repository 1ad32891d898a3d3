//! From a seed to an array: align, let the copies vote on the unit, and align again.

use std::ops::Range;

use super::align::{UnitAligner, Wrapped};
use super::array::{Array, best_runs};
use super::consensus::{primitive_root, vote};
use crate::extend::{Cigar, Counts, Op, Scores};
use crate::tandem::Options;
use crate::tandem::repeat::{Fit, SCORES};
use crate::tandem::stretch::Stretch;

/// From this period on two copies are compared first, which is cheaper and turns most seeds down.
const PAIRED_PERIOD: usize = 8;

/// What they must score, and how much of a period they must span.
const PAIR_SCORE: i64 = 12;
const PAIR_PERCENT: usize = 70;

const MAX_ROUNDS: usize = 5;

/// Runs at the start of an array among which its next alignment starts.
const ORIGIN_RUNS: usize = 8;

/// TRF's usual weights. A short array must reach the least score under them as well, since chance
/// gives too many that reach it under the milder [`SCORES`], unless it passes it by a margin.
const STRICT: Scores = Scores { matched: 2, mismatch: 7, transition: 7, gap_open: 0, gap_extend: 7 };
const SCORE_MARGIN: i64 = 20;

/// The least evidence, in percent of the least score and of the period. The first keeps out two
/// short copies that are alike by chance, and the second most neighbours from a dispersed family.
const EVIDENCE_BY_SCORE: i64 = 44;
const EVIDENCE_BY_PERIOD: i64 = 70;

pub struct Grower<'a> {
    options: &'a Options,
    aligner: UnitAligner,
    letters: Vec<u8>,
}

pub struct Growth {
    /// Other seeds of the same period in here would come to the same.
    pub explored: Range<usize>,
    pub array: Option<Array>,
}

impl<'a> Grower<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, aligner: UnitAligner::new(), letters: Vec::new() }
    }

    /// The base at `seed` matches the one a period later.
    pub fn grow(&mut self, stretch: Stretch, seed: usize, period: usize) -> Growth {
        if period >= PAIRED_PERIOD {
            let (aligned, score) = self.aligner.pair(stretch, seed, period);
            if score < PAIR_SCORE || 100 * aligned.len() < PAIR_PERCENT * period {
                return Growth { explored: aligned.start..aligned.end + period, array: None };
            }
        }
        let copy = self.letters(stretch, seed..seed + period).iter();
        let unit = primitive_root(copy.map(|&letter| if letter == b'N' { b'A' } else { letter }).collect());
        let mut array = best_part(self.aligner.wrap(stretch, seed, &unit, 0), unit);
        let first_found = array.offsets();
        for _ in 1..MAX_ROUNDS {
            match self.refit(stretch, &array) {
                Some(better) if better.evidence() > array.evidence() => array = better,
                _ => break,
            }
        }
        let explored = first_found.start.min(array.start).min(seed)..first_found.end.max(array.offsets().end);
        Growth { explored, array: self.is_significant(&array).then_some(array) }
    }

    /// Aligns with the consensus of the copies, if that is a new unit.
    fn refit(&mut self, stretch: Stretch, array: &Array) -> Option<Array> {
        let Fit { consensus, cigar, counts } = &array.fit;
        // It takes two copies to outvote the unit.
        if counts.edits() < 2 || counts.target_bases as usize <= 2 * consensus.len() {
            return None;
        }
        // From near the start all copies are aligned in one direction, and so place a gap alike.
        let first_runs = cigar.iter().take(ORIGIN_RUNS).enumerate().filter(|(_, run)| run.op == Op::Match);
        let (index, run) = first_runs.max_by_key(|(_, run)| run.len)?;
        let (before, half) = (Counts::of(&cigar[..index], &SCORES), run.len as usize / 2);
        let (origin, column) =
            (array.start + before.query_bases as usize + half, before.target_bases as usize + half);

        let max_period = self.options.max_period;
        let unit =
            vote(&array.fit, self.letters(stretch, array.offsets()), column % consensus.len(), max_period)?;
        Some(best_part(self.aligner.wrap(stretch, origin, &unit, counts.score), unit))
    }

    fn is_significant(&self, array: &Array) -> bool {
        let (Fit { cigar, counts, .. }, min_score) = (&array.fit, self.options.score_to_search_for());
        let period = array.period() as i64;
        counts.target_bases as f64 / period as f64 >= Options::MIN_COPIES
            && 100 * array.evidence() >= (EVIDENCE_BY_SCORE * min_score).max(EVIDENCE_BY_PERIOD * period)
            && (counts.score >= min_score + SCORE_MARGIN
                || best_runs(cigar, |run| STRICT.of(run)).1 >= min_score)
    }

    fn letters(&mut self, stretch: Stretch, offsets: Range<usize>) -> &[u8] {
        self.letters.clear();
        stretch.genome.append_upper_case(offsets, &mut self.letters);
        &self.letters
    }
}

/// The alignment had to pass its origin, which may be no part of the array.
fn best_part(Wrapped { start, phase, mut cigar }: Wrapped, unit: Vec<u8>) -> Array {
    let (best, _) = best_runs(&cigar, |run| SCORES.of(run));
    let skipped = Counts::of(&cigar[..best.start], &SCORES);
    if best.len() < cigar.len() {
        cigar = Cigar::from(&cigar[best]);
    }
    Array::new(start + skipped.query_bases as usize, cigar, unit, phase + skipped.target_bases as usize)
}
