//! All haplotypes of a chunk, folded into one text of sets of bases.
//!
//! Substitutions only add to the sets. An indel shifts what follows it, so it gets a *detour* at the
//! end of the text: the word before it, its inserted bases, and a word of what can come next.

use std::ops::Range;

use super::ones;
use super::scan::BLOCK_WORDS;
use crate::search::occurrence::Place;
use crate::search::pattern::{ANY_BASE, BaseSet, SetWord, set_of_base};
use crate::search::population::{Allele, AlleleId, Population};
use crate::sequence::{Genome, WORD, low_bits};

/// The ways through further indels that are spelt out after one. Past that, anything may follow.
const MAX_CONTINUATIONS: usize = 64;

#[derive(Default)]
pub struct Text {
    /// For a [`BaseSet`], a bit for each position that holds one of its bases. Those of single bases
    /// are always filled, and the others by [`Self::combine`].
    planes: [Vec<u64>; 16],
    /// The offsets of the first positions.
    starts: Range<usize>,
    detours: Vec<Detour>,
    /// Words in use. Padding follows them.
    words: usize,
}

struct Detour {
    first_word: usize,
    /// The offset at which it leaves the reference.
    fork: usize,
    allele: AlleleId,
    /// Indices among the allele's bases.
    inserted: Range<usize>,
    insertion_offset: usize,
}

impl Text {
    /// Takes in the first `reach` bases, at most a word, of whatever starts in `starts`.
    pub fn fill(&mut self, genome: &Genome, population: &Population, starts: Range<usize>, reach: usize) {
        self.planes.iter_mut().for_each(Vec::clear);
        self.detours.clear();
        (self.starts, self.words) = (starts.clone(), 0);
        let source = Source { genome, population, reach };

        let mut words = vec![SetWord::default(); starts.len().div_ceil(WORD) + 1];
        source.read(starts.start, &mut words);
        self.extend(&words);

        for variant in population.around(starts.start - 1..starts.end + reach) {
            for (id, allele) in population.alleles_of(variant).filter(|(_, allele)| allele.is_indel()) {
                if (starts.start..starts.end + reach).contains(&fork_of(&allele)) {
                    self.add_detours(&source, id, &allele);
                }
            }
        }
        let padded = self.words.next_multiple_of(BLOCK_WORDS) + 1;
        (0..4).for_each(|code| self.planes[1 << code].resize(padded, 0));
    }

    fn add_detours(&mut self, source: &Source, id: AlleleId, allele: &Allele) {
        let (fork, inserted) = (fork_of(allele), allele.substituted()..allele.bases.len());
        let mut continuations = Vec::new();
        source.continue_from(allele.replaced.end, id.variant + 1, Stretch::default(), &mut continuations);
        for (number, continuation) in continuations.into_iter().enumerate() {
            let insertion_offset = allele.insertion_offset;
            let mut detour = Detour {
                first_word: self.words,
                fork,
                allele: id,
                inserted: inserted.clone(),
                insertion_offset,
            };
            let mut before = source.word(fork - WORD);
            // Only the end of a long insertion can tell one continuation from another.
            if number > 0 && inserted.len() > WORD {
                (detour.inserted.start, before) = (inserted.end - WORD, SetWord::default());
                detour.fork = 0;
            }
            let mut sets: Vec<BaseSet> =
                allele.bases[detour.inserted.clone()].iter().map(|&base| set_of_base(base)).collect();
            sets.extend((0..source.reach).map(|index| set_at(continuation, index)));
            self.extend(&[before]);
            self.extend(&sets.chunks(WORD).map(SetWord::of_sets).collect::<Vec<_>>());
            self.detours.push(detour);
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
        let mut word = SetWord::default();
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
            None => on_reference(self.starts.start + position),
            Some(detour) => match position - detour.first_word * WORD {
                index @ ..WORD => on_reference((detour.fork + index).checked_sub(WORD)?),
                index => Place {
                    offset: detour.insertion_offset,
                    inserted: Some((detour.allele, detour.inserted.clone().nth(index - WORD)?)),
                },
            },
        };
        self.starts.contains(&place.offset).then_some(place)
    }
}

/// Where an indel stops keeping step with the reference.
fn fork_of(allele: &Allele) -> usize {
    allele.replaced.start + allele.substituted()
}

pub(super) fn set_at(word: SetWord, index: usize) -> BaseSet {
    (0..4).fold(0, |set, code| set | ((word.0[code] >> index & 1) as BaseSet) << code)
}

/// Up to a word of sets.
#[derive(Clone, Copy, Default)]
struct Stretch {
    sets: SetWord,
    length: usize,
}

impl Stretch {
    /// With the first `count` sets of `more` appended, as far as they fit.
    fn followed_by(self, more: SetWord, count: usize) -> Self {
        let join = |code: usize| {
            self.sets.0[code] | (more.0[code] & low_bits(count)).unbounded_shl(self.length as u32)
        };
        Self { sets: SetWord(std::array::from_fn(join)), length: WORD.min(self.length + count) }
    }
}

struct Source<'a> {
    genome: &'a Genome,
    population: &'a Population,
    reach: usize,
}

impl Source<'_> {
    /// The reference from `start` on, with every substitution.
    fn read(&self, start: usize, words: &mut [SetWord]) {
        let end = start + words.len() * WORD;
        for (word, offset) in words.iter_mut().zip((start..end).step_by(WORD)) {
            *word = SetWord::of_reference(self.genome, offset);
        }
        for (_, allele) in
            self.population.around(start..end).flat_map(|variant| self.population.alleles_of(variant))
        {
            for offset in allele.replaced.start.max(start)..fork_of(&allele).min(end) {
                let (base, position) = (allele.bases[offset - allele.replaced.start], offset - start);
                for code in ones(set_of_base(base).into()) {
                    words[position / WORD].0[code] |= 1 << (position % WORD);
                }
            }
        }
    }

    fn word(&self, start: usize) -> SetWord {
        let mut words = [SetWord::default()];
        self.read(start, &mut words);
        words[0]
    }

    /// Adds to `found` each way to go on from `stretch`, along the reference from `offset` and through
    /// the indels of the variants from the `first`th on.
    fn continue_from(&self, offset: usize, first: usize, stretch: Stretch, found: &mut Vec<SetWord>) {
        let (reference, wanted) = (self.word(offset), self.reach.saturating_sub(stretch.length));
        let number = found.len();
        found.push(stretch.followed_by(reference, WORD).sets);
        let variants =
            first.max(self.population.first_from(offset - 1))..self.population.first_from(offset + wanted);
        for (id, allele) in variants.flat_map(|variant| self.population.alleles_of(variant)) {
            let Some(kept) =
                fork_of(&allele).checked_sub(offset).filter(|&kept| kept < wanted && allele.is_indel())
            else {
                continue;
            };
            let shared = stretch.followed_by(reference, kept);
            if found.len() >= MAX_CONTINUATIONS {
                let anything = shared.followed_by(SetWord([u64::MAX; 4]), WORD).sets;
                (0..4).for_each(|code| found[number].0[code] |= anything.0[code]);
                continue;
            }
            let inserted = allele.bases[allele.substituted()..].iter().take(WORD);
            let sets: Vec<BaseSet> = inserted.map(|&base| set_of_base(base)).collect();
            let stretch = shared.followed_by(SetWord::of_sets(&sets), sets.len());
            self.continue_from(allele.replaced.end, id.variant + 1, stretch, found);
        }
    }
}
