//! One line for each array: dropping multiples of its period, and parts of it.

use std::cmp::Reverse;

use super::array::{Array, is_same_period};
use crate::tandem::perfect_score;

/// An array that has no more of its bases to itself is told by others.
const NEGLIGIBLE_PERCENT: usize = 10;

/// How many times the evidence of a shorter period a longer one needs on the same bases.
const HIGHER_ORDER_GAIN: f64 = 1.15;

/// What an array needs to be reported within a better one of a longer period, as 23 bases of one
/// letter have. It also needs a third of the score that its length allows.
const NESTED_EVIDENCE: i64 = 44;

/// Shorter parts of a unit are often alike by chance, as those of `AATAAA` are.
const SHORTEST_MONOMER: usize = 16;

/// `arrays` is ordered by start, and so is the result.
pub fn distinct(arrays: Vec<Array>) -> impl Iterator<Item = Array> {
    let neighbours = overlapping(&arrays);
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

/// For each array, those that overlap it, in order.
fn overlapping(arrays: &[Array]) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); arrays.len()];
    for (index, array) in arrays.iter().enumerate() {
        for later in (index + 1..arrays.len()).take_while(|&later| arrays[later].start < array.offsets().end)
        {
            neighbours[index].push(later);
            neighbours[later].push(index);
        }
    }
    neighbours
}

fn shared_bases(a: &Array, b: &Array) -> usize {
    a.offsets().end.min(b.offsets().end).saturating_sub(a.start.max(b.start))
}

fn is_negligible(bases: usize, array: &Array) -> bool {
    bases * 100 <= array.offsets().len() * NEGLIGIBLE_PERCENT
}

/// A longer unit has more freedom to fit its copies, so it must do clearly better.
fn is_needless_multiple(array: &Array, shorter: &Array) -> bool {
    let shared = shared_bases(array, shorter);
    let rival = shorter.evidence() as f64 * shared as f64 / shorter.offsets().len() as f64;
    shorter.period() < array.period()
        && !is_same_period(shorter.period(), array.period())
        && is_negligible(array.offsets().len() - shared, array)
        && array.evidence() as f64 <= rival * HIGHER_ORDER_GAIN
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
    let is_monomer = 2 * shared_bases(array, outer) > outer.offsets().len();
    2 * array.period() <= outer.period() + outer.period() / 16
        && array.evidence() >= NESTED_EVIDENCE.max(perfect_score(array.offsets().len()) / 3)
        && (!is_monomer || array.period() >= SHORTEST_MONOMER)
}
