//! X-drop extension for protein and text, whose letters do not fit the two bit planes of `extend`.

use crate::extend::{Cigar, Op, Scores};

/// Below any score, and far from overflowing.
const UNREACHED: i64 = i64::MIN / 2;

/// The best alignment of a prefix of `a` with one of `b` that never falls `xdrop` below the best so far,
/// and never has `a` ahead by `lead` letters. Opening a gap costs nothing extra.
pub fn best_prefixes(a: &[u16], b: &[u16], scores: &Scores, xdrop: i64, lead: i64) -> Cigar {
    let [matched, mismatch, gap] = [scores.matched, scores.mismatch, scores.gap_extend].map(i64::from);
    let (mut row, mut alive, mut best) = (vec![UNREACHED; b.len() + 1], 0..0, (0, 0, 0));
    // The last column of the best path to each cell, and for each row where its cells start in that list and in `b`.
    let (mut last_columns, mut row_starts) = (Vec::new(), Vec::new());
    for i in 0..=a.len() {
        row_starts.push((last_columns.len(), alive.start));
        let (mut diagonal, mut left, mut next) = (UNREACHED, UNREACHED, None);
        for j in alive.start..=b.len() {
            let mut path =
                if left > row[j] { (left - gap, Op::Deletion) } else { (row[j] - gap, Op::Insertion) };
            if i > 0 && j > 0 {
                let is_match = a[i - 1] == b[j - 1];
                let paired = if is_match {
                    (diagonal + matched, Op::Match)
                } else {
                    (diagonal - mismatch, Op::Transversion)
                };
                path = if paired.0 >= path.0 { paired } else { path };
            } else if i + j == 0 {
                path.0 = 0;
            }
            last_columns.push(path.1);
            let is_alive = path.0 >= best.0 - xdrop && (i as i64 - j as i64) < lead;
            left = if is_alive { path.0 } else { UNREACHED };
            diagonal = std::mem::replace(&mut row[j], left);
            if is_alive {
                next.get_or_insert(j..j).end = j + 1;
            } else if j >= alive.end {
                break;
            }
            if left > best.0 {
                best = (left, i, j);
            }
        }
        let Some(next) = next else { break };
        alive = next;
    }

    let ((_, mut i, mut j), mut cigar) = (best, Cigar::default());
    while i + j > 0 {
        let op = last_columns[row_starts[i].0 + j - row_starts[i].1];
        cigar.push(op, 1);
        (i, j) = (i - usize::from(op != Op::Deletion), j - usize::from(op != Op::Insertion));
    }
    cigar.reverse();
    cigar
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::extend::Counts;
    use crate::testing::{Dna, best_extension_score, cases};

    proptest! {
        #![proptest_config(cases(64))]
        #[test]
        fn the_path_is_true_and_has_the_score_of_the_whole_matrix(seed: u64, length in 0..200_usize, percent in 0..25_u32) {
            let mut dna = Dna::new(seed);
            let a = dna.random(length);
            let b = dna.mutated(&a, percent);
            let scores = Scores { matched: 9, mismatch: 8, transition: 8, gap_open: 0, gap_extend: 28 };
            let [a_codes, b_codes] = [&a, &b].map(|bases| bases.iter().map(|&base| base.into()).collect::<Vec<u16>>());
            let cigar = best_prefixes(&a_codes, &b_codes, &scores, 200, i64::MAX);
            prop_assert_eq!(Counts::of(&cigar, &scores).score, best_extension_score(&a, &b, &scores));
            let (mut a, mut b) = (&a[..], &b[..]);
            for run in cigar.iter() {
                let ours = a.split_off(..run.query_bases() as usize).unwrap();
                let theirs = b.split_off(..run.target_bases() as usize).unwrap();
                prop_assert!(ours.iter().zip(theirs).all(|(x, y)| (x == y) == (run.op == Op::Match)));
            }
        }
    }
}
