//! Morris–Pratt with borders at Hamming distance 1, after Ben Nsira, Lecroq and Elloumi.
//!
//! A window slides along the reference and holds at most one substitution. What it has matched is a
//! prefix of the pattern, in some sequence. After a shift the overlap still matches in that sequence
//! if it is a border of the prefix. It matches in another if it is a border but for one base, that
//! base lies on the substitution, and some sequence has there what the pattern now wants. So the
//! reference is read once, whatever the number of sequences.

use std::sync::OnceLock;

use super::pattern::{BaseSet, Probe};
use crate::extend::common_length;
use crate::sequence::{Genome, GenomeBuilder, Packed, Site};

/// The one place of a window at which sequences differ.
#[derive(Clone, Copy, Debug)]
pub struct Substitution {
    pub offset: usize,
    /// What any sequence has there, the reference among them.
    pub bases: BaseSet,
}

/// The last window: from `start` on, some sequence spells the first `matched` bases of the pattern.
#[derive(Clone, Copy, Debug, Default)]
pub struct Window {
    start: usize,
    matched: usize,
}

pub struct MorrisPratt {
    pattern: Genome,
    sets: Vec<BaseSet>,
    /// For each shift, the first two indices at which the shifted pattern differs from itself, or
    /// the overlap's length. This holds every border at distance 0 or 1 of every prefix in linear
    /// space; the paper's lists of them can be quadratic. Only windows that overlap need it.
    mismatches: OnceLock<Vec<[usize; 2]>>,
}

impl MorrisPratt {
    /// `probe` is literal.
    pub fn new(probe: &Probe) -> Self {
        let mut builder = GenomeBuilder::default();
        builder.start_record(b"");
        builder.push(&probe.letters());
        Self { pattern: builder.finish(), sets: probe.sets.clone(), mismatches: OnceLock::new() }
    }

    /// Slides `window` to `start`, and tells whether some sequence spells the pattern there. The new
    /// window lies within a record, and has no unknown base and no variant but `substitution`.
    pub fn slide(
        &self,
        window: &mut Window,
        reference: &Packed,
        start: usize,
        substitution: Option<Substitution>,
    ) -> bool {
        let length = self.sets.len();
        let variable = substitution.map_or(length, |substitution| substitution.offset - start);
        let is_offered =
            substitution.is_some_and(|substitution| substitution.bases & self.sets[variable] != 0);

        let mut matched = 0;
        if (window.start..window.start + window.matched).contains(&start) {
            let shift = start - window.start;
            matched = window.matched - shift;
            let [first, second] = self.mismatches.get_or_init(|| self.self_mismatches())[shift];
            let is_border = first >= matched;
            let is_border_in_other_sequence = first == variable && is_offered && second >= matched;
            if !is_border && !is_border_in_other_sequence {
                return false;
            }
        }

        let extend = |from: usize, to: usize| from + self.agreement(from..to, reference, start + from);
        if matched <= variable {
            matched = extend(matched, variable);
            matched += usize::from(matched == variable && is_offered);
        }
        if matched > variable {
            matched = extend(matched, length);
        }
        *window = Window { start, matched };
        matched == length
    }

    /// How many of the pattern's bases at `indices` agree with `text` from `offset` on.
    fn agreement(&self, indices: std::ops::Range<usize>, text: &Packed, offset: usize) -> usize {
        let site = (self.pattern.offsets().start + indices.start) as Site;
        common_length(self.pattern.bases(), site, text, offset as Site, indices.len())
    }

    fn self_mismatches(&self) -> Vec<[usize; 2]> {
        let (bases, offsets) = (self.pattern.bases(), self.pattern.offsets());
        let at_shift = |shift: usize| {
            let overlap = offsets.len() - shift;
            let next =
                |from: usize| from + self.agreement(from..overlap, bases, offsets.start + shift + from);
            let first = next(0);
            [first, next(overlap.min(first + 1))]
        };
        (0..offsets.len()).map(at_shift).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::search::Pattern;
    use crate::search::pattern::set_of_base;
    use crate::sequence::Strand;
    use crate::testing::{cases, genome};

    proptest! {
        #![proptest_config(cases(1024))]
        /// With no filter before it, every shift is tried.
        #[test]
        fn it_finds_what_reading_each_sequence_finds(
            text in "(A{1,9}|(AC){1,4}|C|G){10,30}",
            pattern in "(A{1,5}|(AC){1,2}|C){1,3}",
            spacing in 0..4_usize,
            alternatives in prop::collection::vec(0..16_u8, 300),
        ) {
            let (genome, length) = (genome(&[&text]), pattern.len());
            let probe = Probe::new(0, &Pattern::new(b"", pattern.as_bytes()).unwrap(), Strand::Forward);
            let (matcher, mut window) = (MorrisPratt::new(&probe), Window::default());
            let is_variable = |index: &usize| index.is_multiple_of(length + spacing);
            let bases = |index: usize| {
                set_of_base(text.as_bytes()[index]) | if is_variable(&index) { alternatives[index] } else { 0 }
            };
            let first = genome.offsets().start;
            for start in 0..(text.len() + 1).saturating_sub(length) {
                let variable = (start..start + length).find(is_variable);
                let substitution = variable.map(|index| Substitution { offset: first + index, bases: bases(index) });
                let expected = (0..length).all(|index| bases(start + index) & probe.sets[index] != 0);
                prop_assert_eq!(matcher.slide(&mut window, genome.bases(), first + start, substitution), expected);
            }
        }
    }
}
