//! Morris–Pratt with borders at Hamming distance 1, after Ben Nsira, Lecroq and Elloumi.
//!
//! A window slides along the reference and holds at most one substitution. What it has matched is a
//! prefix of the pattern, in some sequence. After a shift the overlap still matches in that sequence
//! if it is a border of the prefix. It matches in another if it is a border but for one base, that
//! base lies on the substitution, and some sequence has there what the pattern now wants. So the
//! reference is read once, whatever the number of sequences.

use super::pattern::{BaseSet, OrientedPattern};
use crate::extend::common_length;
use crate::sequence::{Genome, Site};

/// One position of all sequences.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// What any sequence has there, the reference among them.
    pub bases: BaseSet,
    pub is_variable: bool,
}

pub struct MorrisPratt {
    sets: Vec<BaseSet>,
    /// The longest border of the prefix of each length: the paper's `mpNext`.
    borders: Vec<usize>,
    /// For each shift, the first two indices at which the shifted pattern differs from itself, or
    /// the overlap's length. This holds every border at distance 0 or 1 of every prefix in linear
    /// space; the paper's lists of them, `B`, can be quadratic.
    mismatches: Vec<[usize; 2]>,
}

impl MorrisPratt {
    /// `oriented` is literal.
    pub fn new(oriented: &OrientedPattern) -> Self {
        let (sets, mut borders) = (oriented.sets.clone(), vec![0, 0]);
        for (index, set) in sets.iter().enumerate().skip(1) {
            let mut border = borders[index];
            while border > 0 && sets[border] != *set {
                border = borders[border];
            }
            borders.push(border + usize::from(sets[border] == *set));
        }
        Self { sets, borders, mismatches: self_mismatches(&oriented.letters()) }
    }

    /// Calls `found` with each index of `text` from which some sequence spells the pattern. No window
    /// of the pattern's length has two variable columns.
    pub fn scan(&self, text: &[Column], mut found: impl FnMut(usize)) {
        let (length, mut matched, mut last_variable) = (self.sets.len(), 0, None::<usize>);
        for (position, column) in text.iter().enumerate() {
            while matched > 0 && self.sets.get(matched).is_none_or(|set| set & column.bases == 0) {
                let start = position - matched;
                matched = match last_variable.filter(|&variable| variable >= start) {
                    None => self.borders[matched],
                    Some(variable) => self.border_across(matched, variable - start, text[variable].bases),
                };
            }
            matched += usize::from(self.sets[matched] & column.bases != 0);
            if column.is_variable {
                last_variable = Some(position);
            }
            if matched == length {
                found(position + 1 - length);
            }
        }
    }

    /// The longest border that some sequence spells, of a prefix that has a choice of `bases` at the
    /// index `variable`. The window moves past each shift that is tried, so the scan stays linear.
    fn border_across(&self, matched: usize, variable: usize, bases: BaseSet) -> usize {
        let is_spelt = |&border: &usize| {
            let shift = matched - border;
            let [first, second] = self.mismatches[shift];
            first >= border || first + shift == variable && second >= border && bases & self.sets[first] != 0
        };
        (1..matched).rev().find(is_spelt).unwrap_or(0)
    }
}

fn self_mismatches(letters: &[u8]) -> Vec<[usize; 2]> {
    let pattern = Genome::nameless([letters]);
    let (bases, site) = (pattern.bases(), |index: usize| Site::at(pattern.offsets().start + index));
    let at_shift = |shift: usize| {
        let overlap = letters.len() - shift;
        let next =
            |from: usize| from + common_length(bases, site(from), bases, site(shift + from), overlap - from);
        let first = next(0);
        [first, next(overlap.min(first + 1))]
    };
    (0..letters.len()).map(at_shift).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::search::Pattern;
    use crate::search::pattern::set_of_base;
    use crate::sequence::Strand;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(1024))]
        #[test]
        fn it_finds_what_reading_each_sequence_finds(
            text in "(A{1,9}|(AC){1,4}|C|G|N){10,30}",
            pattern in "(A{1,5}|(AC){1,2}|C){1,3}",
            spacing in 0..4_usize,
            alternatives in prop::collection::vec(0..16_u8, 300),
        ) {
            let oriented = OrientedPattern::new(0, &Pattern::new(b"", pattern.as_bytes()).unwrap(), Strand::Forward);
            let column = |(index, letter): (usize, u8)| {
                let is_variable = index.is_multiple_of(pattern.len() + spacing);
                Column { bases: set_of_base(letter) | if is_variable { alternatives[index] } else { 0 }, is_variable }
            };
            let (columns, mut found): (Vec<_>, _) = (text.bytes().enumerate().map(column).collect(), Vec::new());
            MorrisPratt::new(&oriented).scan(&columns, |start| found.push(start));
            let spells = |window: &[Column]| window.iter().zip(&oriented.sets).all(|(column, set)| column.bases & set != 0);
            let windows = columns.windows(pattern.len()).enumerate();
            prop_assert_eq!(found, windows.filter(|(_, window)| spells(window)).map(|(start, _)| start).collect::<Vec<_>>());
        }
    }
}
