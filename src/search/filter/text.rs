//! All haplotypes of a chunk, folded into one text of sets of bases.
//!
//! Substitutions only add to the sets. An indel shifts what follows it, so it gets a *detour* at the
//! end of the text: the word before it, its inserted bases, and a word of what can come next.

use std::ops::Range;

use anyhow::Result;

use super::ones;
use super::scan::BLOCK_WORDS;
use super::source::{Source, fork_of};
use crate::population::{Allele, AlleleId, GenotypeWindow};
use crate::search::Plan;
use crate::search::occurrence::Place;
use crate::search::pattern::{ANY_BASE, BaseSet, SetWord};
use crate::sequence::{WORD, low_bits};

#[derive(Default)]
pub struct Text {
    /// For a [`BaseSet`], a bit for each position that holds one of its bases. Those of single bases
    /// are always filled, and the others by [`Self::combine`].
    planes: [Vec<u64>; 16],
    /// The offsets of the first positions, which follow one word of margin.
    starts: Range<usize>,
    detours: Vec<Detour>,
    /// Words in use. Padding follows them.
    words: usize,
}

struct Detour {
    first_word: usize,
    /// The offset at which it leaves the reference, after its first word.
    fork: usize,
    allele: AlleleId,
    /// Indices among the allele's bases.
    inserted: Range<usize>,
    insertion_offset: usize,
}

impl Text {
    /// Takes in the head of whatever starts in `starts`. Returns false, and is of no use, if the
    /// detours would take more than `bytes`.
    pub fn fill(
        &mut self,
        plan: &Plan,
        starts: Range<usize>,
        bytes: usize,
        genotypes: &mut GenotypeWindow,
    ) -> Result<bool> {
        let (genome, population, reach) = (plan.genome, plan.population, plan.filter.reach);
        self.planes.iter_mut().for_each(Vec::clear);
        self.detours.clear();
        (self.starts, self.words) = (starts.clone(), 0);
        let source = Source::new(genome, population, &starts, reach);
        self.extend(&source.words);

        for variant in population.around(starts.start - 1..starts.end + reach) {
            for (id, allele) in population.alleles_of(variant).filter(|(_, allele)| allele.is_indel()) {
                if (starts.start..starts.end + reach).contains(&fork_of(&allele)) {
                    self.add_detours(&source, id, &allele, source.continuations(id, genotypes)?);
                }
                if (self.words - source.words.len()) * size_of::<SetWord>() > bytes {
                    return Ok(false);
                }
            }
        }
        let padded = self.words.next_multiple_of(BLOCK_WORDS) + 1;
        (0..4).for_each(|code| self.planes[1 << code].resize(padded, 0));
        Ok(true)
    }

    fn add_detours(&mut self, source: &Source, id: AlleleId, allele: &Allele, continuations: Vec<SetWord>) {
        let (fork, mut inserted) = (fork_of(allele), allele.substituted()..allele.bases.len());
        let mut before = source.word(fork - WORD).masked(!low_bits(WORD + 1 - source.reach));
        for continuation in continuations {
            let insertion_offset = allele.insertion_offset;
            self.detours.push(Detour {
                first_word: self.words,
                fork,
                allele: id,
                inserted: inserted.clone(),
                insertion_offset,
            });
            self.extend(&[before]);
            let (whole, rest) = allele.bases[inserted.clone()].as_chunks::<WORD>();
            whole.iter().for_each(|letters| self.extend(&[SetWord::of_letters(letters)]));
            self.extend(&[SetWord::of_letters(rest).followed_by(rest.len(), continuation)]);
            if rest.len() + source.reach > WORD + 1 {
                self.extend(&[continuation.skipping(WORD - rest.len())]);
            }
            // Only the end of a long insertion can tell one continuation from another.
            if inserted.len() > WORD {
                (inserted.start, before) = (inserted.end - WORD, SetWord::default());
            }
        }
    }

    fn extend(&mut self, words: &[SetWord]) {
        (0..4).for_each(|code| self.planes[1 << code].extend(words.iter().map(|word| word.0[code])));
        self.words += words.len();
    }

    /// Fills the planes of the sets that have a bit in `sets`.
    pub(super) fn combine(&mut self, sets: u16) {
        for set in ones(sets.into()).filter(|set| !set.is_power_of_two()) {
            let mut plane = std::mem::take(&mut self.planes[set]);
            plane.resize(self.planes[1].len(), 0);
            for code in ones(set as u64) {
                plane.iter_mut().zip(&self.planes[1 << code]).for_each(|(word, own)| *word |= own);
            }
            self.planes[set] = plane;
        }
    }

    pub(super) fn words(&self) -> usize {
        self.words
    }

    #[inline(always)]
    pub(super) fn plane(&self, set: BaseSet) -> &[u64] {
        &self.planes[usize::from(set & ANY_BASE)]
    }

    /// The 64 sets from `position` on.
    #[inline(always)]
    pub(super) fn word_at(&self, position: usize) -> SetWord {
        let (index, shift) = (position / WORD, position % WORD);
        let mut word = SetWord([0; 4]);
        for (code, bits) in word.0.iter_mut().enumerate() {
            let pair = &self.planes[1 << code][index..index + 2];
            *bits = ((u128::from(pair[1]) << WORD | u128::from(pair[0])) >> shift) as u64;
        }
        word
    }

    /// The start that `position` stands for, if that is one of those asked for.
    pub(super) fn place(&self, position: usize) -> Option<Place> {
        let on_reference = |offset: usize| Place { offset, inserted: None };
        let earlier = self.detours.partition_point(|detour| detour.first_word * WORD <= position);
        let place = match self.detours[..earlier].last() {
            None => on_reference(self.starts.start + position - WORD),
            Some(detour) => match position - detour.first_word * WORD {
                index @ ..WORD => on_reference(detour.fork + index - WORD),
                index => Place {
                    offset: detour.insertion_offset,
                    inserted: Some((detour.allele, detour.inserted.clone().nth(index - WORD)?)),
                },
            },
        };
        self.starts.contains(&place.offset).then_some(place)
    }
}
