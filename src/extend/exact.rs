//! Exact extension, 64 bases a step.

use crate::sequence::{Packed, Site, WORD};

/// How many bases agree from two sites on, up to `limit`: their longest common extension. Negate
/// both sites to extend leftwards. `limit` must stop short of unknown bases and of records' ends.
#[inline(always)]
pub fn common_length(a: &Packed, a_site: Site, b: &Packed, b_site: Site, limit: usize) -> usize {
    let mut length = 0;
    while length < limit {
        let (a_word, b_word) = (a.word_at(a_site.ahead(length)), b.word_at(b_site.ahead(length)));
        let mismatches = a_word.compare(b_word).mismatches;
        if mismatches != 0 {
            return limit.min(length + mismatches.trailing_zeros() as usize);
        }
        length += WORD;
    }
    limit
}
