//! Who has which allele.
//!
//! A genotype has a *slot* for each of its alleles, in the order of the file. Unless the genotype is
//! unphased or [`Link`]ed, a slot is the haplotype of its number.
//!
//! A search asks only where a pattern nearly matches. So the genotypes lie packed, and each thread
//! unpacks a small window of them as bit sets.

use std::collections::hash_map::Entry;
use std::iter;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::{AlleleId, Haplotypes, Population, Roster, SetStore};

const WINDOW_BYTES: usize = 4 << 20;

/// A stored link has its sample above a byte for the ploidy.
pub const MAX_SAMPLES: usize = 1 << 24;

/// Genotypes of one sample that are phased with each other, and not with the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    /// Any haplotype may have any one slot of the set.
    PhaseSet { id: u32, ploidy: u8 },
    /// The records that a site was split into: a haplotype has the same unphased slot in each.
    SplitSite { id: u32 },
}

/// A sample's genotype at a variant belongs to a group.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub sample: usize,
    pub group: Group,
}

impl Link {
    fn pack(&self) -> [u32; 2] {
        let sample = (self.sample as u32) << 8;
        match self.group {
            Group::PhaseSet { id, ploidy } => [sample | u32::from(ploidy), id],
            Group::SplitSite { id } => [sample, id],
        }
    }

    fn unpack(&[head, id]: &[u32; 2]) -> Self {
        let group = match head as u8 {
            0 => Group::SplitSite { id },
            ploidy => Group::PhaseSet { id, ploidy },
        };
        Self { sample: (head >> 8) as usize, group }
    }
}

/// The genotypes of one variant, as the file has them.
#[derive(Default)]
pub struct Genotypes {
    /// The slots that hold each ALT.
    pub alleles: Vec<Haplotypes>,
    /// The slots whose alleles may lie in any order within their genotype.
    pub unphased: Haplotypes,
    /// A sample's phase set comes before its split site.
    pub links: Vec<Link>,
}

impl Genotypes {
    /// Returns their address.
    pub(super) fn store<'a>(
        store: &mut SetStore,
        alleles: impl Iterator<Item = &'a [u32]>,
        unphased: &'a [u32],
        links: &[Link],
    ) -> Result<u64> {
        store.push(links.iter().flat_map(Link::pack), iter::once(unphased).chain(alleles))
    }

    pub fn of(population: &Population, variant: usize) -> Result<Self> {
        let (links, mut alleles) =
            population.genotypes.read(population.variants[variant].genotypes, population.roster.width())?;
        let unphased = alleles.remove(0);
        Ok(Self { alleles, unphased, links: links.as_chunks().0.iter().map(Link::unpack).collect() })
    }

    /// The choices if every slot were the haplotype of its number.
    pub fn as_written(&self) -> Choices {
        let mut reference = Haplotypes::with_capacity(self.unphased.len());
        reference.insert_range(..);
        self.alleles.iter().for_each(|slots| reference.difference_with(slots));
        Choices { reference, alleles: self.alleles.clone() }
    }

    /// The choices if every phased slot were the haplotype of its number.
    fn choices(&self, roster: &Roster) -> Choices {
        let mut choices = self.as_written();
        for holders in iter::once(&mut choices.reference).chain(&mut choices.alleles) {
            for slot in (&*holders & &self.unphased).ones() {
                let slots = roster.haplotypes_of(roster.sample_and_copy(slot).0);
                holders.extend(slots.filter(|&slot| self.unphased[slot]));
            }
        }
        choices
    }
}

/// Who has what at one variant, under some phasing. The sets overlap where phase is unknown.
#[derive(Clone)]
pub struct Choices {
    pub reference: Haplotypes,
    pub alleles: Vec<Haplotypes>,
}

impl Choices {
    /// Takes `haplotypes`, whose last claim ended at `claimed`, past `variant`, which has these
    /// choices. Returns those that apply each allele, and leaves those that apply none.
    pub fn branch(
        &self,
        population: &Population,
        variant: usize,
        claimed: usize,
        haplotypes: &mut Haplotypes,
    ) -> Vec<(AlleleId, Haplotypes)> {
        let (mut staying, mut branches) = (self.reference.clone(), Vec::new());
        for ((id, allele), carriers) in population.alleles_of(variant).zip(&self.alleles) {
            if allele.claim.start < claimed {
                staying.union_with(carriers);
            } else if !haplotypes.is_disjoint(carriers) {
                let mut applying = haplotypes.clone();
                applying.intersect_with(carriers);
                branches.push((id, applying));
            }
        }
        haplotypes.intersect_with(&staying);
        branches
    }
}

pub struct Unpacked {
    pub written: Genotypes,
    /// With no regard to the links.
    pub choices: Choices,
}

/// The genotypes of the variants that were last asked for.
pub struct GenotypeWindow<'a> {
    population: &'a Population,
    unpacked: FxHashMap<usize, Unpacked>,
    bytes: usize,
}

impl<'a> GenotypeWindow<'a> {
    pub fn new(population: &'a Population) -> Self {
        Self { population, unpacked: FxHashMap::default(), bytes: 0 }
    }

    pub fn get(&mut self, variant: usize) -> Result<&Unpacked> {
        if self.bytes > WINDOW_BYTES {
            self.unpacked.clear();
            self.bytes = 0;
        }
        let vacant = match self.unpacked.entry(variant) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let Population { variants, roster, .. } = self.population;
        let allele_count = variants[variant].allele_count as usize;
        let unpacked = if roster.samples.is_empty() {
            let [anyone, reference] =
                [0b10, 0b11].map(|bits| Haplotypes::with_capacity_and_blocks(2, [bits]));
            Unpacked {
                written: Genotypes::default(),
                choices: Choices { reference, alleles: vec![anyone; allele_count] },
            }
        } else {
            let written = Genotypes::of(self.population, variant)?;
            Unpacked { choices: written.choices(roster), written }
        };
        self.bytes += 2 * (allele_count + 1) * (size_of::<Choices>() + roster.width() / 8)
            + size_of_val(&unpacked.written.links[..]);
        Ok(vacant.insert(unpacked))
    }

    /// The haplotypes that have an allele under some phasing.
    pub fn carriers(&mut self, id: AlleleId) -> Result<Haplotypes> {
        let roster = &self.population.roster;
        let Unpacked { written, choices } = self.get(id.variant)?;
        let mut carriers = choices.alleles[id.rank].clone();
        for link in &written.links {
            if roster.haplotypes_of(link.sample).any(|slot| carriers[slot]) {
                carriers.extend(roster.haplotypes_of(link.sample));
            }
        }
        Ok(carriers)
    }
}
