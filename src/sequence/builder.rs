//! Packing letters into a [`Genome`].

use std::ops::Range;

use super::genome::Segment;
use super::packed::PADDING;
use super::{Genome, Packed, WORD, Word, low_bits, sites_of};
use crate::simd::{Kernel, Level, Simd, onto_huge_pages};

/// Bases unpacked at a time while a stretch is copied.
const COPY_STEP: usize = 1 << 20;

pub struct GenomeBuilder {
    /// Complete but for its bases.
    genome: Genome,
    /// The last word is the one being filled.
    words: Vec<Word>,
    end: usize,
}

impl Default for GenomeBuilder {
    fn default() -> Self {
        Self { genome: Genome::default(), words: vec![Word::default(); PADDING / WORD + 1], end: PADDING }
    }
}

impl GenomeBuilder {
    pub fn start_record(&mut self, name: &[u8]) {
        self.start_part(name, 0, 0);
    }

    /// Starts the part of a record that follows its first `skipped` bases.
    pub(super) fn start_part(&mut self, name: &[u8], skipped: usize, record_length: usize) {
        let names = &mut self.genome.names;
        names.extend_from_slice(name);
        let name = names.len() - name.len()..names.len();
        self.genome.segments.push(Segment { name, offsets: self.end..self.end, skipped, record_length });
    }

    /// Adds ASCII letters to the last record; any but A, C, G, T and U is an unknown base.
    pub fn push(&mut self, letters: &[u8]) {
        Level::best().run(Pack { builder: self, letters });
        let segment = self.genome.segments.last_mut().expect("a record was started");
        segment.offsets.end = self.end;
        segment.record_length = segment.record_length.max(segment.offsets.len());
    }

    /// Adds the bases of `genome` at `offsets` to the last record.
    pub(super) fn push_from(&mut self, genome: &Genome, offsets: Range<usize>) {
        for start in offsets.clone().step_by(COPY_STEP) {
            self.push(&genome.letters(sites_of(start..offsets.end.min(start + COPY_STEP))));
        }
    }

    /// The offset of the next base.
    pub fn end(&self) -> usize {
        self.end
    }

    /// As [`Genome::bytes`].
    pub fn bytes(&self) -> usize {
        self.genome.bytes()
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.genome.records().map(|(name, _)| name)
    }

    pub fn finish(mut self) -> Genome {
        self.words.resize(self.words.len() + PADDING / WORD + 1, Word::default());
        Genome { bases: Packed::new(onto_huge_pages(self.words)), ..self.genome }
    }

    #[inline(always)]
    fn push_word<S: Simd>(&mut self, simd: S, letters: &[u8; WORD], count: usize) {
        let bits = simd.classify(letters);
        self.genome.unknown.push_bits(self.end, !bits.known & low_bits(count));
        self.genome.lowercase.push_bits(self.end, bits.lowercase);
        let word =
            Word { pyrimidine: (bits.strong ^ bits.keto) & bits.known, strong: bits.strong & bits.known };

        let (last, filled) = (&mut self.words[self.end / WORD], self.end % WORD);
        last.pyrimidine |= word.pyrimidine << filled;
        last.strong |= word.strong << filled;
        if filled + count >= WORD {
            let overflow = |plane: u64| plane >> 1 >> (63 - filled);
            self.words.push(Word { pyrimidine: overflow(word.pyrimidine), strong: overflow(word.strong) });
        }
        self.end += count;
    }
}

struct Pack<'a> {
    builder: &'a mut GenomeBuilder,
    letters: &'a [u8],
}

impl Kernel for Pack<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (words, rest) = self.letters.as_chunks::<WORD>();
        for letters in words {
            self.builder.push_word(simd, letters, WORD);
        }
        let mut last = [b'N'; WORD];
        last[..rest.len()].copy_from_slice(rest);
        self.builder.push_word(simd, &last, rest.len());
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::sequence::{Ray, Site};
    use crate::testing::{cases, genome, reverse_complement};

    proptest! {
        #![proptest_config(cases(128))]
        #[test]
        fn both_strands_read_back(records in prop::collection::vec("[ACGTacgtNnRU-]{0,200}", 1..5)) {
            let genome = genome(&records);
            for (record, (_, offsets)) in records.iter().zip(genome.records()) {
                let expected = record.replace(['R', '-'], "N").replace('U', "T").into_bytes();
                let (start, end) = (Site::at(offsets.start), Site::at(offsets.end));
                prop_assert_eq!(genome.letters(-end..-start), reverse_complement(&expected));
                prop_assert!(Ray::within(&genome, start, &offsets).letters().eq(expected.to_ascii_uppercase()));
                prop_assert_eq!(genome.letters(start..end), expected);
            }
            let count = |letters: &str| records.concat().chars().filter(|&letter| letters.contains(letter)).count();
            prop_assert_eq!(genome.strong_count(), count("CGcg"));
            prop_assert_eq!(genome.known_runs().total(), count("ACGTacgtU"));
        }
    }
}
