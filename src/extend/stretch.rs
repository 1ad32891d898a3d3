//! The best part of a row of scores.

use std::ops::Range;

/// The consecutive values with the largest sum, and that sum.
#[inline(always)]
pub fn best_stretch(values: impl Iterator<Item = i64>) -> (Range<usize>, i64) {
    let (mut best, mut start, mut sum) = ((0..0, 0), 0, 0);
    for (index, value) in values.enumerate() {
        start = std::hint::select_unpredictable(sum == 0, index, start);
        sum = (sum + value).max(0);
        if sum > best.1 {
            best = (start..index + 1, sum);
        }
    }
    best
}
