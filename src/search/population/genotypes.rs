//! Who has which allele.
//!
//! A search asks only where a pattern nearly matches. So the carriers lie packed, in a temporary
//! file once they are many, and each thread unpacks a small window of them as bit sets.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::iter;

use anyhow::{Context, Result};
use rustc_hash::FxHashMap;

use super::{AlleleId, Haplotypes, Population};
use crate::run::Spill;

/// 64 MB.
const WORDS_IN_MEMORY: usize = 16 << 20;

const WINDOW_BYTES: usize = 4 << 20;

const WORD_BITS: usize = u32::BITS as usize;

/// A variant's entry is its length and then its sets. A set is a word with twice its length, plus
/// one if a bitmap follows rather than a list of numbers.
pub(super) struct Genotypes {
    file: Spill<u32>,
    /// The entries that follow those in the file.
    words: Vec<u32>,
    memory_limit: usize,
}

impl Default for Genotypes {
    fn default() -> Self {
        Self { file: Spill::default(), words: Vec::new(), memory_limit: WORDS_IN_MEMORY }
    }
}

impl Genotypes {
    /// Returns the address of the new entry.
    pub fn push<'a>(
        &mut self,
        undecided: &'a [u32],
        carriers: impl Iterator<Item = &'a [u32]>,
    ) -> Result<u64> {
        if self.words.len() > self.memory_limit {
            self.file.append(&self.words)?;
            self.words.clear();
        }
        let entry = self.words.len();
        self.words.push(0);
        iter::once(undecided).chain(carriers).for_each(|set| self.push_set(set));
        self.words[entry] = u32::try_from(self.words.len() - entry - 1).context("too many genotypes")?;
        Ok((self.file.len() + entry) as u64)
    }

    fn push_set(&mut self, numbers: &[u32]) {
        let bitmap_words = numbers.iter().max().map_or(0, |&last| last as usize / WORD_BITS + 1);
        if numbers.len() <= bitmap_words {
            self.words.push(2 * numbers.len() as u32);
            return self.words.extend_from_slice(numbers);
        }
        self.words.push(2 * bitmap_words as u32 + 1);
        let first = self.words.len();
        self.words.resize(first + bitmap_words, 0);
        for &number in numbers {
            self.words[first + number as usize / WORD_BITS] |= 1 << (number % u32::BITS);
        }
    }

    fn read(&self, address: u64, count: usize) -> Result<Cow<'_, [u32]>> {
        let start = address as usize;
        Ok(match start.checked_sub(self.file.len()) {
            Some(in_memory) => self.words[in_memory..][..count].into(),
            None => self.file.read(start..start + count)?.into(),
        })
    }

    fn choices(&self, address: u64, width: usize) -> Result<Choices> {
        let entry = self.read(address + 1, self.read(address, 1)?[0] as usize)?;
        let (mut rest, mut sets) = (&entry[..], Vec::new());
        while let Some((&head, after)) = rest.split_first() {
            let words;
            (words, rest) = after.split_at(head as usize / 2);
            let mut set = Haplotypes::with_capacity(width);
            if head % 2 == 1 {
                let blocks = words.chunks(usize::BITS as usize / WORD_BITS);
                for (block, words) in set.as_mut_slice().iter_mut().zip(blocks) {
                    *block = words.iter().zip(0..).map(|(&word, i)| (word as usize) << (i * WORD_BITS)).sum();
                }
            } else {
                words.iter().for_each(|&number| set.insert(number as usize));
            }
            sets.push(set);
        }
        let undecided = sets.remove(0);
        Ok(Choices::new(sets, &undecided))
    }
}

/// Who has what at one variant, under some phasing. The sets overlap where phase is unknown.
pub struct Choices {
    pub reference: Haplotypes,
    pub alleles: Vec<Haplotypes>,
}

impl Choices {
    fn new(alleles: Vec<Haplotypes>, undecided: &Haplotypes) -> Self {
        let mut reference = Haplotypes::with_capacity(undecided.len());
        reference.insert_range(..);
        alleles.iter().for_each(|carriers| reference.difference_with(carriers));
        reference.union_with(undecided);
        Self { reference, alleles }
    }
}

/// The choices at the variants that were last asked for.
pub struct GenotypeWindow<'a> {
    population: &'a Population,
    unpacked: FxHashMap<usize, Choices>,
    bytes: usize,
}

impl<'a> GenotypeWindow<'a> {
    pub fn new(population: &'a Population) -> Self {
        Self { population, unpacked: FxHashMap::default(), bytes: 0 }
    }

    pub fn choices(&mut self, variant: usize) -> Result<&Choices> {
        if self.bytes > WINDOW_BYTES {
            self.unpacked.clear();
            self.bytes = 0;
        }
        let vacant = match self.unpacked.entry(variant) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let Population { variants, genotypes, roster, .. } = self.population;
        let allele_count = variants[variant].allele_count as usize;
        self.bytes += (allele_count + 1) * (size_of::<Choices>() + roster.width() / 8);
        Ok(vacant.insert(if roster.samples.is_empty() {
            let anyone = Haplotypes::with_capacity_and_blocks(roster.width(), [0b10]);
            Choices::new(vec![anyone.clone(); allele_count], &anyone)
        } else {
            let choices = genotypes.choices(variants[variant].genotypes, roster.width());
            choices.context("cannot read the genotypes back from their temporary file; check TMPDIR")?
        }))
    }

    pub fn carriers(&mut self, id: AlleleId) -> Result<&Haplotypes> {
        Ok(&self.choices(id.variant)?.alleles[id.rank])
    }

    /// Takes `haplotypes`, whose last claim ended at `claimed`, past `variant`. Returns those that
    /// apply each allele, and leaves those that apply none.
    pub fn branch(
        &mut self,
        variant: usize,
        claimed: usize,
        haplotypes: &mut Haplotypes,
    ) -> Result<Vec<(AlleleId, Haplotypes)>> {
        let population = self.population;
        if population.alleles_of(variant).all(|(_, allele)| allele.claim.start < claimed) {
            return Ok(Vec::new());
        }
        let choices = self.choices(variant)?;
        let (mut staying, mut branches) = (choices.reference.clone(), Vec::new());
        for ((id, allele), carriers) in population.alleles_of(variant).zip(&choices.alleles) {
            if allele.claim.start < claimed {
                staying.union_with(carriers);
            } else if !haplotypes.is_disjoint(carriers) {
                let mut applying = haplotypes.clone();
                applying.intersect_with(carriers);
                branches.push((id, applying));
            }
        }
        haplotypes.intersect_with(&staying);
        Ok(branches)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(64))]
        #[test]
        fn sets_read_back_from_memory_and_from_the_file(
            variants in prop::collection::vec(prop::collection::vec(prop::collection::vec(1..200_u32, 0..20), 2..5), 1..20),
            memory_limit in 0..200_usize,
        ) {
            let mut genotypes = Genotypes { memory_limit, ..Genotypes::default() };
            let push = |sets: &Vec<Vec<u32>>| genotypes.push(&sets[0], sets[1..].iter().map(Vec::as_slice)).unwrap();
            let addresses: Vec<u64> = variants.iter().map(push).collect();
            prop_assert!(addresses[addresses.len() - 1] - genotypes.file.len() as u64 <= memory_limit as u64);
            for (sets, address) in variants.iter().zip(addresses) {
                let choices = genotypes.choices(address, 200).unwrap();
                for number in 0..200 {
                    let listed: Vec<bool> = sets.iter().map(|set| set.contains(&(number as u32))).collect();
                    let read: Vec<bool> = choices.alleles.iter().map(|set| set[number]).collect();
                    prop_assert_eq!(read, &listed[1..]);
                    prop_assert_eq!(choices.reference[number], listed[0] || !listed[1..].contains(&true));
                }
            }
        }
    }
}
