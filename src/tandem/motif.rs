//! Words read as circles: the rotations of a unit are one motif.

use std::cmp::Ordering;

/// Turns `motif` into the alphabetically first of its rotations on either strand: AG for TC.
pub fn make_canonical(motif: &mut [u8]) {
    let mut opposite: Vec<u8> = motif.iter().rev().map(|&letter| complement(letter)).collect();
    for strand in [&mut *motif, &mut opposite] {
        strand.rotate_left(least_rotation(strand));
    }
    if *opposite < *motif {
        motif.copy_from_slice(&opposite);
    }
}

/// Of an upper-case letter.
pub fn complement(letter: u8) -> u8 {
    match letter {
        b'A' => b'T',
        b'C' => b'G',
        b'G' => b'C',
        b'T' => b'A',
        unknown => unknown,
    }
}

/// Where the alphabetically first rotation of `word` starts, in linear time.
pub fn least_rotation(word: &[u8]) -> usize {
    let letter = |index: usize| word[if index < word.len() { index } else { index - word.len() }];
    let (mut best, mut rival, mut agreed) = (0, 1, 0);
    while rival < word.len() && agreed < word.len() {
        // The loser's next `agreed` rotations lose to the winner's next as well.
        (best, rival, agreed) = match letter(best + agreed).cmp(&letter(rival + agreed)) {
            Ordering::Equal => (best, rival, agreed + 1),
            Ordering::Less => (best, rival + agreed + 1, 0),
            Ordering::Greater => {
                let next = rival.max(best + agreed + 1);
                (next, next + 1, 0)
            }
        };
    }
    best
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, reverse_complement};

    fn rotations(word: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        (0..word.len()).map(|first| [&word[first..], &word[..first]].concat())
    }

    proptest! {
        #![proptest_config(cases(512))]
        #[test]
        fn no_rotation_comes_before_the_least(word in "[AC]{1,12}|[ACGT]{1,30}") {
            let word = word.as_bytes();
            prop_assert_eq!(rotations(word).nth(least_rotation(word)), rotations(word).min());
        }

        #[test]
        fn the_canonical_motif_is_the_first_on_either_strand(word in "[ACGTN]{1,9}") {
            let (word, mut motif) = (word.as_bytes(), word.clone().into_bytes());
            make_canonical(&mut motif);
            prop_assert_eq!(Some(motif), rotations(word).chain(rotations(&reverse_complement(word))).min());
        }
    }
}
