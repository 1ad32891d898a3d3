//! The parts of an array that have the minimum identity, where the whole has not.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::array::Array;
use crate::extend::{Counts, Op};
use crate::tandem::Options;
use crate::tandem::repeat::SCORES;

/// Parts that do not overlap, the best first, until none is left that passes.
pub fn passing(array: &Array, options: &Options) -> Vec<Array> {
    let runs = &array.fit.cigar;
    let mut totals = vec![Counts::default()];
    runs.iter().for_each(|&run| totals.push(totals[totals.len() - 1] + Counts::of_run(run, &SCORES)));
    let score = |part: &Range<usize>| totals[part.end].score - totals[part.start].score;

    let (mut chosen, mut leftovers) = (BTreeMap::new(), vec![Range { start: 0, end: runs.len() }]);
    while let Some(leftover) = leftovers.pop() {
        let matches: Vec<usize> = leftover.clone().filter(|&index| runs[index].op == Op::Match).collect();
        let mut parts = longest_from_each(&matches, |index| {
            options.surplus(totals[index].matches, totals[index].columns)
        });
        parts.retain(|part| score(part) >= options.score_to_search_for());
        parts.sort_by_key(|part| Reverse(score(part)));
        for part in &parts {
            if chosen.range(..part.end).next_back().is_none_or(|(_, &end)| end <= part.start) {
                chosen.insert(part.start, part.end);
            }
        }
        if !parts.is_empty() {
            let mut free = leftover.start;
            leftovers.extend(
                chosen.range(leftover.clone()).map(|(&start, &end)| std::mem::replace(&mut free, end)..start),
            );
            leftovers.push(free..leftover.end);
        }
    }
    let part = |(start, end): (usize, usize)| {
        let part = array.part_after(totals[start], &runs[start..end]);
        Some(part.clone().best_part()).filter(|best| best.has_identity(options)).unwrap_or(part)
    };
    chosen.into_iter().map(part).collect()
}

/// From each run of `matches`, the most runs that end with another and lose no surplus. `surplus` is
/// that of all runs before an index.
fn longest_from_each(matches: &[usize], surplus: impl Fn(usize) -> i64) -> Vec<Range<usize>> {
    // The last end with at least some surplus is one that set a new high, going backwards.
    let mut highs: Vec<usize> = Vec::new();
    let longest = |&start: &usize| {
        if highs.last().is_none_or(|&high| surplus(start + 1) > surplus(high)) {
            highs.push(start + 1);
        }
        start..highs[highs.partition_point(|&end| surplus(end) < surplus(start))]
    };
    matches.iter().rev().map(longest).collect()
}
