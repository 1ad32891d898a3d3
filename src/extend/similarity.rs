//! A quick estimate of how alike two stretches are, to rank partners before any is aligned.
//!
//! It counts bases and mismatches half a word at a time. Where a half word fails, it looks for an indel by
//! trying the next at a few shifts.

use super::Cell;
use crate::sequence::{Genome, Inputs, Ray, Site, WORD, Word, low_bits};

/// Bases that are compared at one shift.
const STEP: usize = WORD / 2;

/// How far the rays are compared. Empirical.
const COLUMNS: usize = 8 * WORD;

/// Bases that a mismatch costs. Length then pays down to 83% identity.
const MISMATCH_COST: i32 = 6;

/// Mismatches in a step that related DNA seldom exceeds, and that unrelated DNA stays within at no shift.
/// Chance does with a probability of 4e-9 at each.
const MAX_MISMATCHES: u32 = 8;

/// The furthest shift that is tried at a step. Empirical.
const LONGEST_INDEL: usize = 6;

/// For a step with an indel, whose mismatches are not known: that of one with about four.
const INDEL_STEP_SCORE: i32 = 6;

/// Where the steps beyond a seed begin, and the mismatches that one of them must stay within. Chance does
/// with a probability of 0.002 at each shift.
const FURTHER_OUT: [i64; 2] = [16, 48];
const DIVERGED_MISMATCHES: u32 = 16;

/// From 0 to [`COLUMNS`], which identical rays get.
#[inline(always)]
pub fn estimate_similarity(query: Ray, target: Ray) -> i32 {
    let (mut ours, mut theirs, mut score, mut best) = (0, 0, 0, 0);
    while ours < COLUMNS && ours < query.len && theirs < target.len {
        let ((a, a_unknown), (b, b_unknown)) = (query.word(ours), target.word(theirs));
        let mismatches = a.compare(b).mismatches | a_unknown | b_unknown;
        if mismatches == 0 {
            (ours, theirs, score) = (ours + WORD, theirs + WORD, score + WORD as i32);
            best = best.max(score);
            continue;
        }
        let columns = STEP.min(query.len - ours).min(target.len - theirs);
        let mismatches = mismatches & low_bits(columns);
        (ours, theirs) = (ours + STEP, theirs + STEP);
        if mismatches.count_ones() <= MAX_MISMATCHES {
            score += columns as i32 - MISMATCH_COST * mismatches.count_ones() as i32;
            best = best.max(score);
            continue;
        }
        best = best.max(score + mismatches.trailing_zeros() as i32);
        let (..=MAX_MISMATCHES, skipped) = best_shift(query.word(ours), target.word(theirs)) else { break };
        (ours, theirs, score) = (ours + skipped[0], theirs + skipped[1], score + INDEL_STEP_SCORE);
    }
    best.min(COLUMNS as i32)
}

/// Whether the likeness at `cell` goes on beyond the reach of a seed, allowing for indels. A pair of 100
/// bases and 70% identity nearly always passes, and most chance hits fail.
#[inline(always)]
pub fn is_alike_further_out(inputs: Inputs, cell: Cell) -> bool {
    let mut fewest = u32::MAX;
    for sites in [[cell.query, cell.target], [-cell.query, -cell.target]] {
        for distance in FURTHER_OUT {
            let word = |genome: &Genome, site: Site| (genome.bases().word_at(site + distance), 0);
            fewest = fewest.min(best_shift(word(inputs.query, sites[0]), word(inputs.target, sites[1])).0);
        }
    }
    fewest <= DIVERGED_MISMATCHES
}

/// The fewest mismatches in a step, and the bases to skip in each word to get them.
#[inline(always)]
fn best_shift((a, a_unknown): (Word, u64), (b, b_unknown): (Word, u64)) -> (u32, [usize; 2]) {
    let shifted =
        |word: Word, by: usize| Word { pyrimidine: word.pyrimidine >> by, strong: word.strong >> by };
    let mut best = (u32::MAX, [0, 0]);
    for shift in 0..=LONGEST_INDEL {
        for skipped in [[shift, 0], [0, shift]] {
            let differences = shifted(a, skipped[0]).compare(shifted(b, skipped[1]));
            let count = ((differences.mismatches | a_unknown | b_unknown) as u32).count_ones();
            best = std::hint::select_unpredictable(count < best.0, (count, skipped), best);
        }
    }
    best
}
