//! The thresholds, and the parts of an alignment that meet them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::{Alignment, Cell, Counts, Identity, Op, Run, Scores};

/// Identity is compared in whole numbers, with this many to a percent, so that 70% is exactly 70%.
const UNITS_PER_PERCENT: i64 = 10_000;
/// 100%.
pub const WHOLE_IDENTITY: i64 = 100 * UNITS_PER_PERCENT;

pub fn identity_units(percent: f64) -> i64 {
    (percent * UNITS_PER_PERCENT as f64 + 0.5) as i64
}

#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// Of both copies.
    pub min_length: usize,
    pub min_matches: usize,
    /// Percent.
    pub min_identity: f64,
    pub identity: Identity,
    pub max_edits: Option<usize>,
    pub min_score: i64,
}

/// Which stretch to keep of one that passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Longest,
    /// If that passes too.
    BestScoring,
}

pub struct Part {
    pub runs: Range<usize>,
    /// Of the runs before it.
    pub before: Counts,
}

impl Thresholds {
    pub fn admit(&self, counts: Counts) -> bool {
        self.is_large_enough(counts) && counts.score >= self.min_score && self.is_close_enough(counts)
    }

    /// The thresholds that a longer alignment can fail.
    pub fn is_close_enough(&self, counts: Counts) -> bool {
        self.surplus(counts) >= 0 && self.has_few_edits(counts)
    }

    fn is_large_enough(&self, counts: Counts) -> bool {
        counts.query_bases.min(counts.target_bases) as usize >= self.min_length
            && counts.matches as usize >= self.min_matches
    }

    fn has_few_edits(&self, counts: Counts) -> bool {
        self.max_edits.is_none_or(|limit| counts.edits() as usize <= limit)
    }

    /// Matches beyond those that the identity needs. It adds up along an alignment.
    fn surplus(&self, counts: Counts) -> i64 {
        counts.matches * WHOLE_IDENTITY
            - counts.counted_columns(self.identity) * identity_units(self.min_identity)
    }

    /// Appends `alignment` to `pairs` if it passes, and otherwise those of its parts that do.
    pub fn keep_passing(&self, alignment: Alignment, scores: &Scores, pairs: &mut Vec<Alignment>) {
        if self.admit(alignment.counts) {
            return pairs.push(alignment);
        }
        // An extension ends at its best score, so no part is much better than the whole.
        if self.is_large_enough(alignment.counts) && alignment.counts.score >= self.min_score {
            self.split(&alignment, scores, pairs);
        }
    }

    /// Appends parts of `alignment` that pass, until every stretch that passes overlaps one.
    pub fn split(&self, alignment: &Alignment, scores: &Scores, pairs: &mut Vec<Alignment>) {
        for Part { runs, before } in self.passing_parts(&alignment.cigar, scores, Keep::BestScoring) {
            let Cell { query, target } = alignment.start;
            let start = Cell { query: query + before.query_bases, target: target + before.target_bases };
            pairs.push(Alignment::new(start, alignment.cigar[runs].into(), scores));
        }
    }

    /// Parts of `runs` that pass and do not overlap, until every stretch that passes overlaps one.
    pub fn passing_parts(&self, runs: &[Run], scores: &Scores, keep: Keep) -> Vec<Part> {
        let mut totals = Vec::with_capacity(runs.len() + 1);
        totals.push(Counts::default());
        for &run in runs {
            totals.push(totals[totals.len() - 1] + Counts::of_run(run, scores));
        }
        let surpluses = totals.iter().map(|&total| self.surplus(total)).collect();
        let splitter = Splitter { surpluses, thresholds: self, keep, runs, totals };
        let (mut passing, mut leftovers) = (Vec::new(), vec![Range { start: 0, end: runs.len() }]);
        while let Some(stretch) = leftovers.pop() {
            if !self.is_large_enough(splitter.counts(stretch.clone())) {
                continue;
            }
            let parts = splitter.best_parts(stretch.clone());
            let mut free = stretch.start;
            for (&start, &end) in &parts {
                passing.push(Part { runs: start..end, before: splitter.totals[start] });
                leftovers.push(std::mem::replace(&mut free, end)..start);
            }
            if !parts.is_empty() {
                leftovers.push(free..stretch.end);
            }
        }
        passing
    }
}

struct Splitter<'a> {
    thresholds: &'a Thresholds,
    keep: Keep,
    runs: &'a [Run],
    /// Of the runs before each index.
    totals: Vec<Counts>,
    surpluses: Vec<i64>,
}

impl Splitter<'_> {
    fn counts(&self, part: Range<usize>) -> Counts {
        self.totals[part.end] - self.totals[part.start]
    }

    /// Passing parts of `stretch` that do not overlap, as starts and ends. The best score wins.
    fn best_parts(&self, stretch: Range<usize>) -> BTreeMap<usize, usize> {
        let mut candidates = self.longest_parts(stretch);
        candidates.sort_by_key(|part| Reverse(self.counts(part.clone()).score));
        let mut chosen = BTreeMap::new();
        for part in candidates {
            if chosen.range(..part.end).next_back().is_none_or(|(_, &end)| end <= part.start) {
                let part = if self.keep == Keep::BestScoring { self.trimmed(part) } else { part };
                chosen.insert(part.start, part.end);
            }
        }
        chosen
    }

    /// The stretch of `part` with the best score if that passes, and otherwise all of it.
    fn trimmed(&self, part: Range<usize>) -> Range<usize> {
        let (mut best, mut start) = (part.clone(), part.start);
        for index in part.clone().filter(|&index| self.runs[index].op == Op::Match) {
            if self.totals[index].score < self.totals[start].score {
                start = index;
            }
            if self.counts(start..index + 1).score > self.counts(best.clone()).score {
                best = start..index + 1;
            }
        }
        if self.thresholds.admit(self.counts(best.clone())) { best } else { part }
    }

    /// For each run of matches, the longest part that ends with it and keeps the identity and the
    /// edits, if that passes.
    fn longest_parts(&self, stretch: Range<usize>) -> Vec<Range<usize>> {
        let thresholds = self.thresholds;
        let surplus = |index: usize| self.surpluses[index];
        let matches: Vec<usize> = stretch.filter(|&index| self.runs[index].op == Op::Match).collect();
        // The earliest start with no more surplus than some value is one that set a new low.
        let mut lows: Vec<usize> = Vec::new();
        let (mut parts, mut first, mut low) = (Vec::new(), 0, 0);
        for (number, &last) in matches.iter().enumerate() {
            if lows.last().is_none_or(|&low| surplus(last) < surplus(low)) {
                lows.push(last);
            }
            while !thresholds.has_few_edits(self.counts(matches[first]..last + 1)) {
                first += 1;
            }
            let keeps_identity = |start: &usize| surplus(*start) <= surplus(last + 1);
            let start = match first {
                0 => {
                    // The surplus moves little from one run to the next, and so does its place among the lows.
                    low -= lows[..low].iter().rev().take_while(|low| keeps_identity(low)).count();
                    low += lows[low..].iter().take_while(|low| !keeps_identity(low)).count();
                    lows.get(low).copied()
                }
                _ => matches[first..=number].iter().copied().find(keeps_identity),
            };
            parts.extend(
                start.map(|start| start..last + 1).filter(|part| thresholds.admit(self.counts(part.clone()))),
            );
        }
        parts
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::extend::Cigar;
    use crate::testing::{SCORES, cases};

    proptest! {
        #![proptest_config(cases(256))]
        #[test]
        fn parts_pass_and_leave_no_passing_stretch(
            lengths in prop::collection::vec((0..4_usize, 1..6_usize, 1..25_usize), 1..40),
            min_identity in 60..100_u32,
            max_edits in prop::option::of(0..12_usize),
            min_length in 1..80_usize,
        ) {
            let mut cigar = Cigar::default();
            cigar.push(Op::Match, 5);
            for (edit, edits, matches) in lengths {
                cigar.push([Op::Transition, Op::Transversion, Op::Insertion, Op::Deletion][edit], edits);
                cigar.push(Op::Match, matches);
            }
            let thresholds = Thresholds { min_length, min_matches: 0, min_identity: min_identity.into(), identity: Identity::PerColumn, max_edits, min_score: i64::MIN };
            let passes = |runs: &[Run]| {
                let counts = Counts::of(runs, &SCORES);
                runs[0].op == Op::Match && runs[runs.len() - 1].op == Op::Match
                    && counts.query_bases.min(counts.target_bases) >= min_length as i64
                    && 100 * counts.matches >= i64::from(min_identity) * counts.columns
                    && counts.edits() as usize <= max_edits.unwrap_or(usize::MAX)
            };
            let whole = Alignment::new(Cell::at(0, 0), cigar, &SCORES);
            let mut parts = Vec::new();
            thresholds.keep_passing(whole.clone(), &SCORES, &mut parts);

            let mut is_used = vec![false; whole.cigar.len()];
            for part in &parts {
                let first = whole.steps().position(|(cell, _)| cell == part.start).unwrap();
                let runs = first..first + part.cigar.len();
                prop_assert!(passes(&part.cigar) && part.cigar[..] == whole.cigar[runs.clone()]);
                prop_assert!(!is_used[runs.clone()].contains(&true));
                is_used[runs].fill(true);
            }
            for end in 1..=is_used.len() {
                for start in (0..end).rev().take_while(|&start| !is_used[start]) {
                    prop_assert!(!passes(&whole.cigar[start..end]));
                }
            }
        }
    }
}
