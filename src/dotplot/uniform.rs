//! Cutting an alignment into parts that each have one identity throughout.

use std::ops::Range;

use crate::extend::{Alignment, Counts, LONGEST_SHORT_GAP, Op, Run, Scores, best_stretch};

/// How far the identity may stray within a segment, as a share of its columns. Windows of 1 kbp stray nearly as far by chance.
pub const TOLERANCE: f64 = 0.04;

/// A stretch is cut out if it has this many edits more, or fewer, than the tolerance allows. Chance
/// gives that about once in 10⁸ tries even at 50% identity: exp(−2 · 0.04 · 60 / 0.25).
const MIN_EXCESS: f64 = 60.0;

/// In a long alignment the excess must also be this share of its columns, or it would not be seen.
const MIN_EXCESS_SHARE: f64 = 0.003;

/// A gap is cut out if it is longer than this, which a transposon is, and than this share of the columns.
const LONGEST_GAP: i64 = 256;
const LONGEST_GAP_SHARE: f64 = 0.01;

/// Fractions of an edit are counted in whole numbers, with this many to one.
pub const UNIT: i64 = 1 << 12;

/// Whether a run is an insertion of its own, which the identity does not count.
pub fn is_long_gap(run: Run) -> bool {
    run.is_gap() && run.len as usize > LONGEST_SHORT_GAP
}

/// Without the long gaps.
pub fn aligned_counts(runs: &[Run], scores: &Scores) -> Counts {
    let aligned = runs.iter().filter(|&&run| !is_long_gap(run));
    aligned.fold(Counts::default(), |total, &run| total + Counts::of_run(run, scores))
}

/// In order. Each begins and ends with a match.
pub fn uniform_parts(alignment: &Alignment, scores: &Scores, tolerance: f64) -> Vec<Alignment> {
    parts_around(alignment, scores, |runs| {
        odd_gap(runs, scores).or_else(|| odd_stretch(runs, scores, tolerance))
    })
}

/// The same, but no gap ends a part.
pub fn parts_of_one_identity(alignment: &Alignment, scores: &Scores) -> Vec<Alignment> {
    parts_around(alignment, scores, |runs| odd_stretch(runs, scores, TOLERANCE))
}

/// Cuts before and after the runs that `odd` picks, until it picks none.
fn parts_around(
    alignment: &Alignment,
    scores: &Scores,
    odd: impl Fn(&[Run]) -> Option<Range<usize>>,
) -> Vec<Alignment> {
    let (runs, mut parts) = (&alignment.cigar[..], Vec::new());
    let (mut waiting, mut passed, mut cell) = (vec![Range { start: 0, end: runs.len() }], 0, alignment.start);
    while let Some(mut part) = waiting.pop() {
        let is_match = |index: &usize| runs[*index].op == Op::Match;
        let Some((first, last)) = part.clone().find(is_match).zip(part.rfind(is_match)) else { continue };
        let part = first..last + 1;
        if let Some(odd) = odd(&runs[part.clone()]) {
            let (start, end) = (first + odd.start, first + odd.end);
            waiting.extend([end..part.end, start..end, first..start]);
            continue;
        }
        cell = runs[passed..first].iter().fold(cell, |cell, &run| cell.after(run));
        passed = first;
        parts.push(Alignment::new(cell, runs[part].into(), scores));
    }
    parts
}

/// The longest gap, if it must go.
fn odd_gap(runs: &[Run], scores: &Scores) -> Option<Range<usize>> {
    let longest = LONGEST_GAP.max((LONGEST_GAP_SHARE * aligned_counts(runs, scores).columns as f64) as i64);
    let gaps = (0..runs.len()).filter(|&index| runs[index].is_gap() && i64::from(runs[index].len) > longest);
    gaps.max_by_key(|&index| runs[index].len).map(|index| index..index + 1)
}

/// The runs that least fit the others, if any must go.
fn odd_stretch(runs: &[Run], scores: &Scores, tolerance: f64) -> Option<Range<usize>> {
    let counts = aligned_counts(runs, scores);
    let (rate, tolerance) = (UNIT * counts.edits() / counts.columns, (tolerance * UNIT as f64) as i64);
    let [worse, better] = [1, -1].map(|sign| {
        best_stretch(runs.iter().map(|&run| {
            let columns = if is_long_gap(run) { 0 } else { i64::from(run.len) };
            columns * (sign * (UNIT * i64::from(run.op != Op::Match) - rate) - tolerance)
        }))
    });
    let (stretch, excess) = if worse.1 > better.1 { worse } else { better };
    ((excess / UNIT) as f64 > MIN_EXCESS.max(MIN_EXCESS_SHARE * counts.columns as f64)).then_some(stretch)
}
