//! One line for each array: dropping multiples of its period, and parts of it.

use std::cmp::Reverse;
use std::ops::Range;

use super::array::{Array, SHORTEST_MONOMER, is_same_period};
use crate::tandem::perfect_score;

/// An array that has no more of its bases to itself is told by others. Empirical.
const NEGLIGIBLE_PERCENT: usize = 10;

/// How many times the evidence of a shorter period a longer one needs on the same bases. Empirical.
const HIGHER_ORDER_GAIN: f64 = 1.15;

/// Monomers that differ little leave less to gain. Their unit must win back a third of what they lose, which
/// must be more than a few errors cost. Empirical.
const RECOVERED_SHARE: f64 = 1.0 / 3.0;
const MIN_LOSS: f64 = 600.0;

/// What an array needs to be reported within a better one of a longer period, as 23 bases of one letter have.
/// Unless it is a long monomer, it also needs a third of the score that its length allows. Empirical.
const NESTED_EVIDENCE: i64 = 44;

/// In a unit this long even a short monomer is no chance.
const LONG_UNIT: usize = 100;

/// `arrays` is ordered by start, and so is the result.
pub fn distinct(arrays: Vec<Array>) -> impl Iterator<Item = Array> {
    let neighbours = overlapping(&arrays.iter().map(Array::offsets).collect::<Vec<_>>());
    let others = |index: usize| neighbours[index].iter().map(|&other| &arrays[other]);
    let mut order: Vec<usize> = (0..arrays.len())
        .filter(|&index| !others(index).any(|other| is_needless_multiple(&arrays[index], other)))
        .collect();
    order.sort_by_key(|&index| Reverse(arrays[index].evidence()));

    let mut is_kept = vec![false; arrays.len()];
    for index in order {
        let better = neighbours[index].iter().filter(|&&other| is_kept[other]).map(|&other| &arrays[other]);
        is_kept[index] = adds_to(&arrays[index], better);
    }
    arrays.into_iter().zip(is_kept).filter_map(|(array, is_kept)| is_kept.then_some(array))
}

/// For each of `ranges`, which are ordered by start, those that overlap it, in order.
pub fn overlapping(ranges: &[Range<usize>]) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); ranges.len()];
    for (index, range) in ranges.iter().enumerate() {
        for later in (index + 1..ranges.len()).take_while(|&later| ranges[later].start < range.end) {
            neighbours[index].push(later);
            neighbours[later].push(index);
        }
    }
    neighbours
}

pub fn is_negligible(bases: usize, array: &Array) -> bool {
    bases * 100 <= array.offsets().len() * NEGLIGIBLE_PERCENT
}

/// A longer unit has more freedom to fit its copies, so it must do clearly better.
fn is_needless_multiple(array: &Array, shorter: &Array) -> bool {
    let shared = array.bases_within(&shorter.offsets());
    let rival = shorter.evidence() as f64 * shared as f64 / shorter.offsets().len() as f64;
    let mut needed = rival * HIGHER_ORDER_GAIN;
    if shorter.period() >= SHORTEST_MONOMER && shared > array.period() {
        // On the copies after the first, from which alone the unit has evidence.
        let later = shared - array.period();
        let rival = rival * later as f64 / shared as f64;
        needed = needed.min(rival + (perfect_score(later) as f64 - rival).max(MIN_LOSS) * RECOVERED_SHARE);
    }
    shorter.period() < array.period()
        && !is_same_period(shorter.period(), array.period())
        && is_negligible(array.offsets().len() - shared, array)
        && array.evidence() as f64 <= needed
}

/// `better` overlap `array`, have more evidence, and are ordered by start.
fn adds_to<'a>(array: &Array, better: impl Iterator<Item = &'a Array>) -> bool {
    let (mut own_bases, mut covered_to) = (0, array.start);
    for other in better.filter(|other| !is_lower_order(array, other)) {
        own_bases += other.start.saturating_sub(covered_to);
        covered_to = covered_to.max(other.offsets().end);
    }
    !is_negligible(own_bases + array.offsets().end.saturating_sub(covered_to), array)
}

/// Whether `array` is a repeat within the unit of `outer`, or the monomer of which that unit is made.
fn is_lower_order(array: &Array, outer: &Array) -> bool {
    let is_monomer = 2 * array.bases_within(&outer.offsets()) > outer.len();
    let is_dense = array.evidence() >= perfect_score(array.len()) / 3;
    2 * array.period() <= outer.period() + outer.period() / 16
        && array.evidence() >= NESTED_EVIDENCE
        && match is_monomer {
            true => array.period() >= SHORTEST_MONOMER || (is_dense && outer.period() >= LONG_UNIT),
            false => is_dense,
        }
}
