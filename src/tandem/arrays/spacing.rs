//! The distances at which the words of a text recur. Indels blur a distance, but do not hide it.

use crate::sequence::letter_index;

/// A word is paired with so many of its next occurrences. Without a higher order, as many multiples
/// of the period are then equally common, and none stands out.
const SUCCESSORS: usize = 8;

/// A peak is this much higher than all at shorter distances, and has this many pairs. Empirical.
const PROMINENCE: f64 = 1.25;
const MIN_PAIRS: u32 = 8;

pub struct Peak {
    pub distance: usize,
    /// Where the first word starts in a pair at just that distance, halfway through the text.
    pub index: usize,
    /// Pairs at about that distance, for each word that has room for one.
    pub share: f64,
}

/// The distances up to `longest` that are commoner than any shorter one. They ascend, and so do their
/// shares. A word has at most 16 letters.
pub fn peaks(letters: &[u8], word_length: usize, longest: usize) -> Vec<Peak> {
    let words = sorted_words(letters, word_length);
    let pairs = || {
        words.iter().enumerate().flat_map(|(rank, &word)| {
            let later = words[rank + 1..].iter().take(SUCCESSORS).map(move |later| (later - word) as usize);
            later
                .take_while(|&distance| distance <= longest + blur(longest))
                .map(move |distance| (word as u32 as usize, distance))
        })
    };
    let mut counts = vec![0_u32; longest + blur(longest) + 1];
    pairs().for_each(|(_, distance)| counts[distance] += 1);
    let mut up_to = vec![0];
    counts.iter().for_each(|count| up_to.push(up_to[up_to.len() - 1] + count));
    let near = |distance: usize| distance - blur(distance)..distance + blur(distance) + 1;
    let count_near = |distance: usize| up_to[near(distance).end] - up_to[near(distance).start];
    let shares: Vec<f64> = (0..=longest)
        .map(|distance| f64::from(count_near(distance)) / (letters.len() - distance) as f64)
        .collect();

    let (mut peaks, mut highest, mut first) = (Vec::new(), 0.0, 1);
    while first <= longest {
        if shares[first] < PROMINENCE * highest || count_near(first) < MIN_PAIRS {
            highest = shares[first.saturating_sub(2 * blur(first))].max(highest);
            first += 1;
            continue;
        }
        let slope = first..(longest + 1).min(first + 2 * blur(first) + 1);
        let top = slope.clone().max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(first);
        let distance = near(top).max_by_key(|&distance| counts[distance]).unwrap_or(top);
        let mut indexes: Vec<usize> = pairs().filter(|pair| pair.1 == distance).map(|pair| pair.0).collect();
        indexes.sort_unstable();
        peaks.push(Peak { distance, index: indexes[indexes.len() / 2], share: shares[top] });
        (highest, first) = (shares[top], slope.end);
    }
    peaks
}

/// How far indels take a distance from its mean, even in a noisy read.
fn blur(distance: usize) -> usize {
    distance.isqrt() / 2
}

/// Each word without N in the high half of a number, and its index in the low half.
fn sorted_words(letters: &[u8], word_length: usize) -> Vec<u64> {
    let (mut words, mut word, mut known) = (Vec::with_capacity(letters.len()), 0_u32, 0);
    for (index, &letter) in letters.iter().enumerate() {
        word = (word << 2 | letter_index(letter) as u32 >> 1) & u32::MAX >> (32 - 2 * word_length);
        known = if letter == b'N' { 0 } else { known + 1 };
        if known >= word_length {
            words.push(u64::from(word) << 32 | (index + 1 - word_length) as u64);
        }
    }
    words.sort_unstable();
    words
}
