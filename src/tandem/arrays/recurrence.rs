//! Satellites that the scan cannot see: a long unit, of monomers that differ too much to give a hit.
//!
//! A sample of the words is remembered. In such a satellite word after word was last seen a unit ago.

use std::ops::Range;

use crate::sequence::{WORD, low_bits};
use crate::tandem::contig::Contig;

/// Its two planes fill 32 bits, and chance repeats it once in four billion places.
const WORD_LENGTH: usize = 16;

/// Room for the sample of several of the longest units.
const TABLE_BITS: u32 = 12;

/// Words that recur closer together are one match.
const MIN_SPACING: usize = 2 * WORD_LENGTH;

/// Matches at one distance that make a chain, if they span it one and a half times. Empirical.
const MIN_MATCHES: usize = 6;

/// A dispersed family gives matches at all distances. Only the latest chains are followed.
const MAX_CHAINS: usize = 16;

struct Chain {
    distance: usize,
    /// Of the later words.
    offsets: Range<usize>,
    matches: usize,
}

/// Stretches that may have two and a half copies or more, of one of `periods`. They come in no order.
pub fn find(contig: Contig, periods: Range<usize>) -> Vec<Range<usize>> {
    if periods.is_empty() || contig.offsets().len() < 2 * periods.start {
        return Vec::new();
    }
    let (mut last_seen, mut chains, mut found) =
        (vec![(0, 0); 1 << TABLE_BITS], Vec::<Chain>::new(), Vec::new());
    let mut close = |Chain { distance, offsets, matches }: Chain| {
        if matches >= MIN_MATCHES && 2 * offsets.len() >= 3 * distance {
            found.push(offsets.start - distance..offsets.end);
        }
    };
    for_each_sampled_word(contig, |offset, word| {
        let slot = (word.wrapping_mul(0x9e37_79b1) >> (u32::BITS - TABLE_BITS)) as usize;
        let (earlier_word, earlier) = std::mem::replace(&mut last_seen[slot], (word, offset));
        let distance = offset - earlier;
        if earlier_word != word || earlier < contig.start || !periods.contains(&distance) {
            return;
        }
        chains.extract_if(.., |chain| chain.offsets.end + 2 * chain.distance < offset).for_each(&mut close);
        let same = chains.iter().position(|chain| chain.distance.abs_diff(distance) <= distance.isqrt());
        let mut chain =
            same.map_or(Chain { distance, offsets: offset..offset, matches: 1 }, |same| chains.remove(same));
        if offset >= chain.offsets.end + MIN_SPACING {
            (chain.offsets.end, chain.matches) = (offset, chain.matches + 1);
        }
        chains.push(chain);
        chains.drain(..chains.len().saturating_sub(MAX_CHAINS)).for_each(&mut close);
    });
    chains.into_iter().for_each(close);
    found
}

/// One word in 32, chosen by five parities of its bits, so that a copy has the same ones.
#[inline(always)]
fn for_each_sampled_word(contig: Contig, mut visit: impl FnMut(usize, u32)) {
    let (step, end) = (WORD - WORD_LENGTH, contig.end.saturating_sub(WORD_LENGTH));
    for first in (contig.start..end).step_by(step) {
        let text = contig.genome.bases().word(first);
        let parity = text.pyrimidine ^ text.strong >> 3 ^ text.pyrimidine >> 7;
        let mut sampled = parity
            & !parity >> 1
            & parity >> 2
            & parity >> 4
            & !parity >> 8
            & low_bits(step.min(end - first));
        while sampled != 0 {
            let index = sampled.trailing_zeros();
            visit(
                first + index as usize,
                u32::from((text.pyrimidine >> index) as u16) << 16 | u32::from((text.strong >> index) as u16),
            );
            sampled &= sampled - 1;
        }
    }
}
