//! Words read as circles: the rotations of a unit are one motif.

use std::cmp::Ordering;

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
    use crate::testing::cases;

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
    }
}
