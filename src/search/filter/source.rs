//! Reading the reference and its variants as sets of bases.

use std::ops::Range;

use anyhow::Result;

use super::ones;
use crate::population::{Allele, AlleleId, GenotypeWindow, Haplotypes, Population};
use crate::search::pattern::{SetWord, set_of_base};
use crate::sequence::{Genome, WORD, low_bits};

/// The ways through further indels that are spelt out after one.
const MAX_CONTINUATIONS: usize = 256;

/// For the heads that start in a chunk, and what follows the indels that they reach.
const WORDS_AFTER: usize = 3;

/// Where an indel stops keeping step with the reference.
pub fn fork_of(allele: &Allele) -> usize {
    allele.replaced.start + allele.substituted()
}

pub struct Source<'a> {
    genome: &'a Genome,
    population: &'a Population,
    /// The length of the longest head.
    pub reach: usize,
    /// A chunk and its margins, in which nearly all reads fall.
    pub words: Vec<SetWord>,
    first_offset: usize,
}

impl<'a> Source<'a> {
    /// Reads from a word before `starts` on.
    pub fn new(genome: &'a Genome, population: &'a Population, starts: &Range<usize>, reach: usize) -> Self {
        let source = Self { genome, population, reach, words: Vec::new(), first_offset: starts.start - WORD };
        let mut words = vec![SetWord::default(); 1 + starts.len().div_ceil(WORD) + WORDS_AFTER];
        source.read(source.first_offset, &mut words);
        Self { words, ..source }
    }

    /// The reference from `start` on, with every substitution.
    fn read(&self, start: usize, words: &mut [SetWord]) {
        let end = start + words.len() * WORD;
        for (word, offset) in words.iter_mut().zip((start..end).step_by(WORD)) {
            *word = SetWord::of_bases(self.genome.bases().word(offset));
        }
        for run in self.genome.unknown().within(start..end) {
            let indices = (run.start - start) / WORD..(run.end - start).div_ceil(WORD);
            for (index, word) in indices.clone().zip(&mut words[indices]) {
                let below = |offset: usize| low_bits(offset.saturating_sub(start + index * WORD));
                *word = word.masked(below(run.start) | !below(run.end));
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

    /// `start` is not before the margin.
    pub fn word(&self, start: usize) -> SetWord {
        let (index, shift) = ((start - self.first_offset) / WORD, (start - self.first_offset) % WORD);
        if let Some(&[word, next]) = self.words.get(index..index + 2) {
            return word.skipping(shift).followed_by(WORD - shift, next);
        }
        let mut words = [SetWord::default()];
        self.read(start, &mut words);
        words[0]
    }

    /// What can follow an indel, as far as a head that starts before its end can reach. Where that
    /// is too much to list, anything may follow from the next indel on.
    pub fn continuations(&self, id: AlleleId, genotypes: &mut GenotypeWindow) -> Result<Vec<SetWord>> {
        let allele = self.population.allele(id);
        let (mut found, reachable) = (Vec::new(), low_bits(self.reach - 1));
        let mut pending = vec![Route { last: id, sets: SetWord::default(), length: 0, carriers: None }];
        while let Some(Route { last, sets, length, mut carriers }) = pending.pop() {
            let sets = sets.followed_by(length, self.word(self.population.allele(last).replaced.end));
            found.push(sets.masked(reachable));
            for (kept, id, next) in self.next_indels(last, self.reach.saturating_sub(length + 1)) {
                let earlier = match &carriers {
                    Some(carriers) => carriers,
                    None => carriers.insert(genotypes.carriers(last)?),
                };
                let own = genotypes.carriers(id)?;
                if !own.is_disjoint(earlier) {
                    let inserted = &next.bases[next.substituted()..];
                    let sets = sets.followed_by(length + kept, SetWord::of_letters(inserted));
                    let length = length + kept + inserted.len();
                    pending.push(Route { last: id, sets, length, carriers: Some(&own & earlier) });
                }
            }
            if found.len() + pending.len() > MAX_CONTINUATIONS {
                let certain = self.next_indels(id, self.reach).map(|(kept, ..)| kept).min().unwrap_or(0);
                let sets = self.word(allele.replaced.end).followed_by(certain, SetWord([u64::MAX; 4]));
                return Ok(vec![sets.masked(reachable)]);
            }
        }
        Ok(found)
    }

    /// The indels that can follow an allele after fewer than `within` bases, each with that number.
    fn next_indels(
        &self,
        id: AlleleId,
        within: usize,
    ) -> impl Iterator<Item = (usize, AlleleId, Allele<'a>)> {
        let (population, allele) = (self.population, self.population.allele(id));
        let (end, claimed) = (allele.replaced.end, allele.claim.end);
        let variants =
            (id.variant + 1).max(population.first_from(end - 1))..population.first_from(end + within);
        let alleles = variants.flat_map(move |variant| population.alleles_of(variant));
        alleles
            .filter(move |(_, next)| next.is_indel() && next.claim.start >= claimed)
            .map(move |(id, next)| (fork_of(&next) - end, id, next))
            .filter(move |&(kept, ..)| kept < within)
    }
}

/// A way from one indel through further ones.
struct Route {
    last: AlleleId,
    /// The first `length` of them lead up to the end of the last indel.
    sets: SetWord,
    length: usize,
    /// Those who have all its indels. Nobody asks until there is a second.
    carriers: Option<Haplotypes>,
}
