//! Gapless X-drop extension: walk along a diagonal until the score has fallen more than X below
//! the best seen, and keep the best.

use super::{Cigar, Op, Scores};
use crate::sequence::{Differences, Ray, WORD, low_bits};

/// An extension under way, fed 64 columns at a time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extension {
    score: i64,
    columns: usize,
    pub best_score: i64,
    pub best_columns: usize,
}

impl Extension {
    /// Returns whether the extension goes on. The cost follows the mismatches, not the bases.
    #[inline(always)]
    pub fn advance(&mut self, differences: Differences, scores: &Scores, xdrop: i32) -> bool {
        let mut mismatches = differences.mismatches;
        let mut next = 0;
        loop {
            let stop = mismatches.trailing_zeros() as usize;
            self.score += (stop - next) as i64 * i64::from(scores.matched);
            let is_best = self.score > self.best_score;
            self.best_columns =
                std::hint::select_unpredictable(is_best, self.columns + stop, self.best_columns);
            self.best_score = self.best_score.max(self.score);
            if mismatches == 0 {
                self.columns += WORD;
                return true;
            }
            let is_transversion = (differences.transversions >> stop & 1) as i32;
            self.score -=
                i64::from(scores.transition + is_transversion * (scores.mismatch - scores.transition));
            if self.score < self.best_score - i64::from(xdrop) {
                return false;
            }
            mismatches &= mismatches - 1;
            next = stop + 1;
        }
    }
}

/// The 64 columns from the `index`th on. Those past the end of a ray are mismatches.
#[inline(always)]
pub fn differences(query: Ray, target: Ray, index: usize) -> Differences {
    let ((a, a_unknown), (b, b_unknown)) = (query.word(index), target.word(index));
    a.compare(b).with_unknown(a_unknown | b_unknown)
}

/// How many columns match before the first that does not, up to `limit`.
#[inline(always)]
pub fn matching(query: Ray, target: Ray, limit: usize) -> usize {
    let mut columns = 0;
    while columns < limit {
        let matches = differences(query, target, columns).mismatches.trailing_zeros() as usize;
        columns += matches;
        if matches < WORD {
            break;
        }
    }
    columns.min(limit)
}

/// Appends the best gapless extension along two rays to `cigar`, and returns its score.
pub fn extend(query: Ray, target: Ray, scores: &Scores, xdrop: i32, cigar: &mut Cigar) -> i64 {
    let mut extension = Extension::default();
    for index in (0..query.len.min(target.len)).step_by(WORD) {
        if !extension.advance(differences(query, target, index), scores, xdrop) {
            break;
        }
    }
    push_columns(query, target, extension.best_columns, cigar);
    extension.best_score
}

/// Appends the first `columns` columns along two rays to `cigar`.
pub fn push_columns(query: Ray, target: Ray, columns: usize, cigar: &mut Cigar) {
    for index in (0..columns).step_by(WORD) {
        let Differences { mismatches, transversions } = differences(query, target, index);
        let count = WORD.min(columns - index);
        let (mut mismatches, mut next) = (mismatches & low_bits(count), 0);
        while mismatches != 0 {
            let stop = mismatches.trailing_zeros() as usize;
            cigar.push(Op::Match, stop - next);
            cigar.push(if transversions >> stop & 1 == 1 { Op::Transversion } else { Op::Transition }, 1);
            mismatches &= mismatches - 1;
            next = stop + 1;
        }
        cigar.push(Op::Match, count - next);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::extend::Counts;
    use crate::testing::{Dna, SCORES, cases, column_score, genome, rays};

    proptest! {
        #![proptest_config(cases(256))]
        #[test]
        fn equals_a_walk_base_by_base(seed: u64, percent in 0..50_u32, xdrop in 0..60) {
            let mut dna = Dna::new(seed);
            let mut a = dna.random(400);
            a[seed as usize % 400] = b'N';
            let b = dna.substituted(&a, percent);
            let (mut score, mut best) = (0, (0, 0));
            for (column, (&x, &y)) in a.iter().zip(&b).enumerate() {
                score += column_score(x, y, &SCORES);
                if score > best.0 {
                    best = (score, column as i64 + 1);
                } else if score < best.0 - i64::from(xdrop) {
                    break;
                }
            }
            let genome = genome(&[a, b]);
            let [query, target] = rays(&genome);
            let mut cigar = Cigar::default();
            extend(query, target, &SCORES, xdrop, &mut cigar);
            let counts = Counts::of(&cigar, &SCORES);
            prop_assert_eq!((counts.score, counts.columns), best);
        }
    }
}
