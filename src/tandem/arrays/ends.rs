//! Ends that hold against the local composition.
//!
//! The scores suit DNA with all four bases in equal parts. Beside (CGG)n in a CpG island two bases in
//! five match by chance, and the alignment runs on into a *tail* with far more errors than its *core*.
//! So at the ends of a clean array an error costs more, the more biased the bases there are.

use std::ops::Range;

use super::array::Array;
use crate::extend::{Counts, Op, Run};
use crate::sequence::letter_index;
use crate::tandem::contig::Contig;
use crate::tandem::repeat::SCORES;

/// Chance takes no alignment further. A longer tail is a diverged part of the array.
const LONGEST_TAIL: i64 = 128;

/// An array with more errors than this in its core may well have those of its tails too. Empirical.
const CORE_ERROR_PERCENT: i64 = 6;

/// The composition of a short tail is taken over so many bases, from the flank too. Empirical.
const COMPOSITION_BASES: usize = 48;

/// Between a core with 1% of errors and DNA of 82% GC, whose bias is 0.2, an error weighs four times as
/// much as a match in log odds. The cost rises to that with the bias, from below the usual ones.
const COSTS: Range<f64> = 2.0..9.0;
const COST_PER_BIAS: f64 = 30.0;

/// The offsets of `array` without its tails, if it has any.
pub fn core(contig: Contig, array: &Array) -> Option<Range<usize>> {
    let (runs, Range { start, end }) = (&array.fit.cigar, array.offsets());
    let tails = |costs: [f64; 2]| [tail(runs.iter(), costs[0]), tail(runs.iter().rev(), costs[1])];
    let without =
        |[before, after]: [Counts; 2]| start + before.query_bases as usize..end - after.query_bases as usize;

    let longest = tails([COSTS.end; 2]);
    let (core, counts) = (without(longest), array.fit.counts - longest[0] - longest[1]);
    // One error more, since a short core may lack them by luck.
    if core.len() == array.len() || 100 * (counts.edits() + 1) > CORE_ERROR_PERCENT * counts.columns {
        return None;
    }
    let sides = [
        start.min(core.start.saturating_sub(COMPOSITION_BASES))..core.start,
        core.end..end.max(core.end + COMPOSITION_BASES),
    ];
    let costs = sides.map(|side| (COSTS.start + COST_PER_BIAS * bias(contig.part(side))).min(COSTS.end));
    Some(without(tails(costs))).filter(|core| !core.is_empty() && core.len() < array.len())
}

/// The runs from one end that add least, if they add nothing when an error costs at least `cost`.
fn tail<'a>(runs: impl Iterator<Item = &'a Run>, cost: f64) -> Counts {
    let (mut counts, mut score, mut lowest, mut tail) = (Counts::default(), 0.0, 0.0, Counts::default());
    for &run in runs {
        if run.op == Op::Match && score <= lowest {
            (lowest, tail) = (score, counts);
        }
        counts = counts + Counts::of_run(run, &SCORES);
        if counts.query_bases > LONGEST_TAIL {
            break;
        }
        let usual = SCORES.of(run) as f64;
        score += if run.op == Op::Match { usual } else { usual.min(-cost * f64::from(run.len)) };
    }
    tail
}

/// The relative entropy of the bases to equal parts, in nats. One more of each keeps a few bases from
/// seeming biased.
fn bias(contig: Contig) -> f64 {
    let (mut letters, mut counts) = (Vec::new(), [1.0; 8]);
    contig.genome.append_upper_case(contig.offsets(), &mut letters);
    letters.iter().for_each(|&letter| counts[letter_index(letter)] += 1.0);
    let counts = b"ACGT".map(|base| counts[letter_index(base)]);
    let total: f64 = counts.iter().sum();
    counts.iter().map(|count| count / total * libm::log(4.0 * count / total)).sum()
}
