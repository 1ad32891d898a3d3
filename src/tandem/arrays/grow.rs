//! From a seed to an array: align, let the copies vote on the unit, and align again.

use std::ops::Range;

use super::align::{UnitAligner, Wrapped};
use super::array::{Array, best_runs};
use super::unit::{primitive_root, vote};
use crate::extend::{Counts, Op, Scores};
use crate::tandem::Options;
use crate::tandem::contig::Contig;
use crate::tandem::repeat::{Fit, SCORES};

/// From this period on two copies are compared first, which is cheaper and turns most seeds down. Empirical.
const PAIRED_PERIOD: usize = 8;

/// What they must score, and how much of a period they must span. Empirical.
const PAIR_SCORE: i64 = 12;
const PAIR_PERCENT: usize = 70;

/// Of aligning and voting. Nothing else says that they settle.
const MAX_ROUNDS: usize = 5;

/// Runs at the start of an array among which its next alignment starts.
const ORIGIN_RUNS: usize = 8;

/// TRF's usual weights. A short array must reach the least score under them as well, since chance
/// gives too many that reach it under the milder [`SCORES`], unless it passes it by a margin.
const STRICT: Scores = Scores { matched: 2, mismatch: 7, transition: 7, gap_open: 0, gap_extend: 7 };
const SCORE_MARGIN: i64 = 20;

/// The least evidence, in percent of the least score and of the period. The first keeps out two short copies
/// that are alike by chance, and the second most neighbours from a dispersed family. Empirical.
const EVIDENCE_BY_SCORE: i64 = 44;
const EVIDENCE_BY_PERIOD: i64 = 70;

/// Under these a copy aligns with another that differs in 35% of its bases.
const LENIENT: Scores = Scores { matched: 2, mismatch: 2, transition: 2, gap_open: 5, gap_extend: 2 };

/// Copies on each side that are enough for a first consensus.
const VOTING_COPIES: usize = 50;

pub struct Grower<'a> {
    options: &'a Options,
    aligner: UnitAligner,
    /// Seldom needed.
    lenient: Option<UnitAligner>,
    letters: Vec<u8>,
}

pub struct Growth {
    /// Other seeds of the same period in here would come to the same.
    pub explored: Range<usize>,
    pub array: Option<Array>,
}

impl<'a> Grower<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, aligner: UnitAligner::new(SCORES), lenient: None, letters: Vec::new() }
    }

    /// The base at `seed` matches the one a period later.
    pub fn grow(&mut self, contig: Contig, seed: usize, period: usize) -> Growth {
        if period >= PAIRED_PERIOD {
            let (aligned, score) = self.aligner.pair(contig, seed, period);
            if score < PAIR_SCORE || 100 * aligned.len() < PAIR_PERCENT * period {
                return Growth { explored: aligned.start..aligned.end + period, array: None };
            }
        }
        let first = self.align_copy(contig, seed, period);
        let (first_found, array) = (first.offsets(), self.polish(contig, first));
        let explored = first_found.start.min(array.start).min(seed)..first_found.end.max(array.end());
        Growth { explored, array: self.is_significant(&array).then_some(array) }
    }

    /// As [`Self::grow`], however weak the result.
    pub fn fit(&mut self, contig: Contig, seed: usize, period: usize) -> Array {
        let first = self.align_copy(contig, seed, period);
        self.polish(contig, first)
    }

    /// For copies that align with their consensus, but not with each other. `unit` is one of them, and
    /// lies at `origin`.
    pub fn grow_diverged(&mut self, contig: Contig, origin: usize, unit: &[u8]) -> Option<Array> {
        let reach = VOTING_COPIES * unit.len();
        let (near, mut unit) =
            (contig.part(origin.saturating_sub(reach)..origin + reach), primitive_root(unit.to_vec()));
        let lenient = self.lenient.get_or_insert_with(|| UnitAligner::new(LENIENT));
        let Wrapped { start, phase, cigar } = lenient.wrap(near, origin, &unit, i32::MAX.into());
        let voters = Array::new(start, cigar, unit.clone(), phase);
        let first = (unit.len() - phase) % unit.len();
        unit = vote(&voters.fit, self.letters(near, voters.offsets()), first, usize::MAX).unwrap_or(unit);
        let first = best_part(self.aligner.wrap(contig, origin, &unit, i32::MAX.into()), unit);
        Some(self.polish(contig, first)).filter(|array| self.is_significant(array))
    }

    /// Aligns with the same consensus in another contig, which holds the array.
    pub fn realign(&mut self, contig: Contig, array: &Array) -> Option<Array> {
        let ((origin, column), mut unit) = (origin_of(array)?, array.fit.consensus.clone());
        unit.rotate_left(column);
        Some(best_part(self.aligner.wrap(contig, origin, &unit, array.fit.counts.score), unit))
    }

    /// Takes the copy at `seed` for the unit.
    fn align_copy(&mut self, contig: Contig, seed: usize, period: usize) -> Array {
        let copy = self.letters(contig, seed..seed + period).iter();
        let unit = primitive_root(copy.map(|&letter| if letter == b'N' { b'A' } else { letter }).collect());
        best_part(self.aligner.wrap(contig, seed, &unit, 0), unit)
    }

    /// Lets the copies vote on the unit and aligns again, while that helps.
    pub fn polish(&mut self, contig: Contig, mut array: Array) -> Array {
        for _ in 1..MAX_ROUNDS {
            match self.refit(contig, &array) {
                // A weak array may gain diverged copies, and with them fall short of the strict score.
                Some(better)
                    if better.evidence() > array.evidence()
                        && (self.is_significant(&better) || !self.is_significant(&array)) =>
                {
                    array = better
                }
                _ => break,
            }
        }
        array
    }

    /// Aligns with the consensus of the copies, if that is a new unit.
    fn refit(&mut self, contig: Contig, array: &Array) -> Option<Array> {
        let counts = array.fit.counts;
        // It takes two copies to outvote the unit.
        if counts.edits() < 2 || counts.target_bases as usize <= 2 * array.period() {
            return None;
        }
        let ((origin, column), longest) = (origin_of(array)?, self.options.longest_period());
        let unit = vote(&array.fit, self.letters(contig, array.offsets()), column, longest)?;
        Some(best_part(self.aligner.wrap(contig, origin, &unit, counts.score), unit))
    }

    pub fn is_significant(&self, array: &Array) -> bool {
        let (Fit { cigar, counts, .. }, min_score) = (&array.fit, self.options.score_to_search_for());
        let period = array.period() as i64;
        counts.target_bases as f64 / period as f64 >= Options::MIN_COPIES
            && 100 * array.evidence() >= (EVIDENCE_BY_SCORE * min_score).max(EVIDENCE_BY_PERIOD * period)
            && (counts.score >= min_score + SCORE_MARGIN
                || best_runs(cigar, |run| STRICT.of(run)).1 >= min_score)
    }

    fn letters(&mut self, contig: Contig, offsets: Range<usize>) -> &[u8] {
        self.letters.clear();
        contig.genome.append_upper_case(offsets, &mut self.letters);
        &self.letters
    }
}

/// The alignment had to pass its origin, which may be no part of the array.
fn best_part(Wrapped { start, phase, cigar }: Wrapped, unit: Vec<u8>) -> Array {
    Array::new(start, cigar, unit, phase).best_part()
}

/// An offset that is surely aligned, and its column. From near the start all copies are aligned in one
/// direction, and so place a gap alike.
fn origin_of(array: &Array) -> Option<(usize, usize)> {
    let cigar = &array.fit.cigar;
    let first_runs = cigar.iter().take(ORIGIN_RUNS).enumerate().filter(|(_, run)| run.op == Op::Match);
    let (index, run) = first_runs.max_by_key(|(_, run)| run.len)?;
    let (before, half) = (Counts::of(&cigar[..index], &SCORES), run.len as usize / 2);
    Some((
        array.start + before.query_bases as usize + half,
        (before.target_bases as usize + half) % array.period(),
    ))
}
