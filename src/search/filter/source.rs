//! Reading the reference and its variants as sets of bases.

use super::ones;
use crate::search::pattern::{SetWord, set_of_base};
use crate::search::population::{Allele, AlleleId, Population};
use crate::sequence::{Genome, WORD, low_bits};

/// The ways through further indels that are spelt out after one.
const MAX_CONTINUATIONS: usize = 32;

/// Where an indel stops keeping step with the reference.
pub fn fork_of(allele: &Allele) -> usize {
    allele.replaced.start + allele.substituted()
}

pub struct Source<'a> {
    pub genome: &'a Genome,
    pub population: &'a Population,
    /// The length of the longest head.
    pub reach: usize,
}

impl<'a> Source<'a> {
    /// The reference from `start` on, with every substitution.
    pub fn read(&self, start: usize, words: &mut [SetWord]) {
        let end = start + words.len() * WORD;
        for (word, offset) in words.iter_mut().zip((start..end).step_by(WORD)) {
            *word = SetWord::of_bases(self.genome.bases().word(offset));
        }
        for run in self.genome.unknown().within(start..end) {
            for index in (run.start - start) / WORD..(run.end - start).div_ceil(WORD) {
                let below = |offset: usize| low_bits(offset.saturating_sub(start + index * WORD));
                words[index] = words[index].masked(below(run.start) | !below(run.end));
            }
        }
        for variant in self.population.around(start..end) {
            for (_, allele) in self.population.alleles_of(variant) {
                for offset in allele.replaced.start.max(start)..fork_of(&allele).min(end) {
                    let (base, position) = (allele.bases[offset - allele.replaced.start], offset - start);
                    for code in ones(set_of_base(base).into()) {
                        words[position / WORD].0[code] |= 1 << (position % WORD);
                    }
                }
            }
        }
    }

    pub fn word(&self, start: usize) -> SetWord {
        let mut words = [SetWord::default()];
        self.read(start, &mut words);
        words[0]
    }

    /// What can follow an indel, as far as a head that starts before its end can reach. Where that
    /// is too much to list, anything may follow from the next indel on.
    pub fn continuations(&self, id: AlleleId, allele: &Allele) -> Vec<SetWord> {
        let mut found = Vec::new();
        if self.continue_after(id, allele, SetWord::default(), 0, &mut found).is_none() {
            let certain = self.next_indels(id, allele, self.reach).map(|(kept, ..)| kept).min().unwrap_or(0);
            found = vec![self.word(allele.replaced.end).followed_by(certain, SetWord([u64::MAX; 4]))];
        }
        found.iter_mut().for_each(|sets| *sets = sets.masked(low_bits(self.reach - 1)));
        found
    }

    /// Adds each way to go on from the first `length` of `sets`, which end with `allele`. `None`
    /// means that there are too many.
    fn continue_after(
        &self,
        id: AlleleId,
        allele: &Allele,
        sets: SetWord,
        length: usize,
        found: &mut Vec<SetWord>,
    ) -> Option<()> {
        (found.len() < MAX_CONTINUATIONS).then_some(())?;
        let sets = sets.followed_by(length, self.word(allele.replaced.end));
        found.push(sets);
        self.next_indels(id, allele, self.reach.saturating_sub(length + 1)).try_for_each(
            |(kept, id, next)| {
                let inserted = &next.bases[next.substituted()..];
                let sets = sets.followed_by(length + kept, SetWord::of_letters(inserted));
                self.continue_after(id, &next, sets, length + kept + inserted.len(), found)
            },
        )
    }

    /// The indels that can follow `allele` after fewer than `within` bases, each with that number.
    fn next_indels(
        &self,
        id: AlleleId,
        allele: &Allele,
        within: usize,
    ) -> impl Iterator<Item = (usize, AlleleId, Allele<'a>)> {
        let (population, end, claimed) = (self.population, allele.replaced.end, allele.claim.end);
        let variants =
            (id.variant + 1).max(population.first_from(end - 1))..population.first_from(end + within);
        let alleles = variants.flat_map(move |variant| population.alleles_of(variant));
        alleles
            .filter(move |(_, next)| next.is_indel() && next.claim.start >= claimed)
            .map(move |(id, next)| (fork_of(&next) - end, id, next))
            .filter(move |&(kept, ..)| kept < within)
    }
}
