//! Trimming the loose ends of a pair.
//!
//! An alignment runs on past its repeat for as long as chance pays. A copy with ten partners would be
//! masked as far as the luckiest of them ran, so a pair counts only between its solid runs of matches.

use std::ops::Range;

use crate::extend::{Counts, Op, Run, Scores};
use crate::sequence::Strand;

/// Matches in a row that chance seldom gives.
const SOLID: u32 = 10;

/// The query's stretch and the target's, less their loose ends. `runs` span both, in the order of
/// the query.
pub fn without_loose_ends(
    [query, target]: [Range<usize>; 2],
    strand: Strand,
    runs: &[Run],
) -> [Range<usize>; 2] {
    let is_solid = |run: &Run| run.op == Op::Match && run.len >= SOLID;
    let Some((first, last)) = runs.iter().position(is_solid).zip(runs.iter().rposition(is_solid)) else {
        return [query, target];
    };
    let [before, after] = [&runs[..first], &runs[last + 1..]].map(|runs| Counts::of(runs, &Scores::DEFAULT));
    let (low, high) = if strand == Strand::Forward { (before, after) } else { (after, before) };
    let cut =
        |range: Range<usize>, start: i64, end: i64| range.start + start as usize..range.end - end as usize;
    [cut(query, before.query_bases, after.query_bases), cut(target, low.target_bases, high.target_bases)]
}
