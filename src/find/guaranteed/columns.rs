//! The pairs in a stretch of a diagonal, from where its mismatches are.

use std::cmp::Reverse;
use std::ops::Range;

use super::Bounds;
use crate::exact::Diagonal;

pub struct Columns {
    bounds: Bounds,
    mismatches: Vec<i64>,
}

impl Columns {
    pub fn read(diagonal: &Diagonal, stretch: &Range<i64>, bounds: Bounds) -> Self {
        let mismatches = diagonal.mismatches(stretch.start).take_while(|&column| column < stretch.end);
        Self { bounds, mismatches: mismatches.collect() }
    }

    pub fn mismatches_in(&self, stretch: &Range<i64>) -> &[i64] {
        let rest = &self.mismatches[self.mismatches.partition_point(|&column| column < stretch.start)..];
        &rest[..rest.partition_point(|&column| column < stretch.end)]
    }

    pub fn matches_in(&self, stretch: &Range<i64>) -> i64 {
        stretch.end - stretch.start - self.mismatches_in(stretch).len() as i64
    }

    pub fn is_pair(&self, stretch: &Range<i64>) -> bool {
        self.longest_prefix(stretch.clone()).as_ref() == Some(stretch)
    }

    /// Where the runs of matches start, empty ones too. A pair that starts elsewhere is still one if
    /// it slides back to the last of these.
    pub fn run_starts(&self, stretch: &Range<i64>) -> impl Iterator<Item = i64> + use<'_> {
        [stretch.start].into_iter().chain(self.mismatches_in(stretch).iter().map(|column| column + 1))
    }

    /// For each run of `stretch`, the longest pair that starts with it and has at most `max_length`.
    pub fn longest_pairs(&self, stretch: Range<i64>, max_length: i64) -> impl Iterator<Item = Range<i64>> {
        self.run_starts(&stretch)
            .filter_map(move |start| self.longest_prefix(start..stretch.end.min(start + max_length)))
    }

    fn longest_prefix(&self, mut stretch: Range<i64>) -> Option<Range<i64>> {
        let mismatches = self.mismatches_in(&stretch);
        while stretch.end - stretch.start >= self.bounds.min_length as i64 {
            // Nothing shorter may have more mismatches than this may.
            let allowed = self.bounds.mismatches((stretch.end - stretch.start) as usize);
            match mismatches.get(allowed) {
                Some(&column) if column < stretch.end => stretch.end = column,
                _ => return Some(stretch),
            }
        }
        None
    }

    /// Without the mismatches at its ends, but for those that it needs to reach the least length.
    pub fn trimmed(&self, pair: Range<i64>) -> Range<i64> {
        self.trimmed_to(pair, self.bounds.min_length as i64)
    }

    /// From its first match to its last.
    pub fn core(&self, pair: Range<i64>) -> Range<i64> {
        self.trimmed_to(pair, 0)
    }

    fn trimmed_to(&self, Range { mut start, mut end }: Range<i64>, least_length: i64) -> Range<i64> {
        while end - start > least_length && self.is_mismatch(end - 1) {
            end -= 1;
        }
        while end - start > least_length && self.is_mismatch(start) {
            start += 1;
        }
        start..end
    }

    /// With all the mismatches that lie next to its ends.
    pub fn padded(&self, Range { mut start, mut end }: Range<i64>) -> Range<i64> {
        while self.is_mismatch(end) {
            end += 1;
        }
        while self.is_mismatch(start - 1) {
            start -= 1;
        }
        start..end
    }

    /// The pairs of `stretch` whose matches no other holds with more, in order and trimmed.
    pub fn maximal_pairs(&self, stretch: Range<i64>) -> Vec<Range<i64>> {
        let length = stretch.end - stretch.start;
        let mut pairs: Vec<_> =
            self.longest_pairs(stretch, length).map(|pair| (self.core(pair.clone()), pair)).collect();
        pairs.sort_by_key(|(core, _)| (core.start, Reverse(core.end)));
        pairs.dedup_by(|(core, _), (earlier, _)| core.end <= earlier.end);
        pairs.into_iter().map(|(_, pair)| self.trimmed(pair)).collect()
    }

    pub fn is_mismatch(&self, column: i64) -> bool {
        self.mismatches.binary_search(&column).is_ok()
    }
}
