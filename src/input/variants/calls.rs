//! From the genotypes of one record to the slots that hold each allele, and their phase.

use anyhow::{Error, Result, anyhow, bail, ensure};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ploidy::{Irregular, USUAL_PLOIDY};
use crate::input::fields::{excerpt, number};
use crate::input::samples::SampleChoice;
use crate::population::{Group, Link, MAX_SAMPLES, haplotype_number};
use crate::sequence::low_bits;

/// A genotype's slots are the bits of a word.
const MAX_PLOIDY: usize = 64;

/// PS is a number below this. Names, which some files have, are numbered from here.
const FIRST_NAMED_SET: u32 = 1 << 31;

/// One sample's GT.
#[derive(Default)]
pub struct Genotype {
    /// `None` is a missing allele.
    pub alleles: Vec<Option<usize>>,
    /// A bit for each allele that has `|` before it.
    pub phased: u64,
}

impl Genotype {
    pub fn clear(&mut self) {
        self.alleles.clear();
        self.phased = 0;
    }

    pub fn push(&mut self, allele: Option<usize>, is_phased: bool) {
        self.phased |= u64::from(is_phased).unbounded_shl(self.alleles.len() as u32);
        self.alleles.push(allele);
    }

    /// Whether its phase set matters.
    pub fn is_phased_heterozygote(&self) -> bool {
        self.phased != 0 && self.varies_within(u64::MAX)
    }

    /// A missing allele counts as the reference.
    fn numbers(&self) -> impl Iterator<Item = usize> {
        self.alleles.iter().map(|allele| allele.unwrap_or(0))
    }

    fn varies_within(&self, slots: u64) -> bool {
        let mut alleles = self.numbers().zip(0..u64::BITS).filter(|(_, slot)| slots >> slot & 1 == 1);
        alleles.next().is_some_and(|(first, _)| alleles.any(|(allele, _)| allele != first))
    }
}

/// What a genotype is phased with.
#[derive(Clone, Copy)]
pub enum PhaseSet<'a> {
    /// Every other that has no PS.
    Unnamed,
    Number(u32),
    Name(&'a [u8]),
    /// PSL gives each allele a set of its own. That is not followed, so it counts as unphased.
    ByAllele,
}

#[derive(Default)]
pub struct Calls {
    pub samples: Vec<Vec<u8>>,
    /// For each of the file's columns, its index among `samples`.
    chosen: Vec<Option<usize>>,
    set_names: FxHashMap<Vec<u8>, u32>,
    pub missing_alleles: usize,
    /// Genotypes that had [`PhaseSet::ByAllele`].
    pub phased_by_allele: usize,

    /// For each allele, the slots that hold it. Those of REF are not listed.
    slots: Vec<Vec<u32>>,
    allele_count: usize,
    pub unphased: Vec<u32>,
    pub links: Vec<Link>,
    pub irregular: Irregular,
}

impl Calls {
    /// Goes on to a file with these `columns`. The `earlier` file, if any, has set the samples.
    pub fn open(
        &mut self,
        columns: &[Vec<u8>],
        selection: &SampleChoice,
        earlier: Option<&str>,
    ) -> Result<()> {
        ensure!(columns.len() < MAX_SAMPLES, "there are too many samples; split the file");
        let is_chosen = selection.choose(columns)?;
        let own =
            || columns.iter().zip(&is_chosen).filter(|(_, is_chosen)| **is_chosen).map(|(name, _)| name);
        if earlier.is_none() {
            self.samples = own().cloned().collect();
        }
        let indices: FxHashMap<_, _> = self.samples.iter().zip(0..).collect();
        let names: FxHashSet<_> = own().collect();
        let extra = own().find(|name| !indices.contains_key(name)).map(|name| ("this", name));
        let lacking = self.samples.iter().find(|name| !names.contains(name)).map(|name| ("that", name));
        if let Some((holder, name)) = extra.or(lacking) {
            bail!(
                "it has different samples from {}: only {holder} file has '{}'; choose those in common with --samples, \
                 or join the files with bcftools merge",
                earlier.unwrap_or_default(),
                excerpt(name)
            );
        }
        self.chosen = columns.iter().map(|name| indices.get(name).copied()).collect();
        Ok(())
    }

    /// Starts a record at which every sample is `0|0` until [`Self::add`] says otherwise.
    pub fn begin(&mut self, allele_count: usize) {
        self.allele_count = allele_count;
        self.slots.resize_with(allele_count.max(self.slots.len()), Vec::new);
        self.slots[..allele_count].iter_mut().for_each(Vec::clear);
        self.unphased.clear();
        self.links.clear();
        self.irregular.clear();
    }

    /// [`Self::add`] for two alleles, of which neither is missing, and no phase set: nearly every genotype.
    #[inline(always)]
    pub fn add_pair(&mut self, column: usize, [first, second]: [usize; 2], is_phased: bool) -> Result<()> {
        let Some(sample) = self.chosen[column] else { return Ok(()) };
        if first.max(second) >= self.allele_count {
            return Err(self.no_such_allele(sample, first.max(second)));
        }
        for (copy, allele) in [(0, first), (1, second)] {
            let slot = haplotype_number(sample, copy, self.samples.len()) as u32;
            if allele > 0 {
                self.slots[allele].push(slot);
            }
            if !is_phased && first != second {
                self.unphased.push(slot);
            }
        }
        Ok(())
    }

    pub fn add(&mut self, column: usize, genotype: &Genotype, phase_set: PhaseSet) -> Result<()> {
        let Some(sample) = self.chosen[column] else { return Ok(()) };
        let ploidy = genotype.alleles.len();
        ensure!(
            ploidy <= MAX_PLOIDY,
            "sample {} has over {MAX_PLOIDY} alleles in its genotype",
            excerpt(&self.samples[sample])
        );
        let missing = genotype.alleles.iter().filter(|allele| allele.is_none()).count();
        self.missing_alleles += missing;
        if missing > 0 || ploidy != usize::from(USUAL_PLOIDY) {
            self.irregular.add(sample, ploidy, missing);
        }

        let mut unphased = !genotype.phased;
        if let PhaseSet::ByAllele = phase_set {
            self.phased_by_allele += 1;
            unphased = low_bits(ploidy);
        } else if let Some(id) = self.id_of(phase_set) {
            self.links.push(Link { sample, group: Group::PhaseSet { id, ploidy: ploidy as u8 } });
        }
        let is_open = genotype.varies_within(unphased);
        for (copy, allele) in genotype.numbers().enumerate() {
            let slot = haplotype_number(sample, copy, self.samples.len()) as u32;
            if allele >= self.allele_count {
                return Err(self.no_such_allele(sample, allele));
            } else if allele > 0 {
                self.slots[allele].push(slot);
            }
            if is_open && unphased >> copy & 1 == 1 {
                self.unphased.push(slot);
            }
        }
        Ok(())
    }

    fn id_of(&mut self, phase_set: PhaseSet) -> Option<u32> {
        match phase_set {
            PhaseSet::Unnamed | PhaseSet::ByAllele | PhaseSet::Name(b"." | b"") => None,
            PhaseSet::Number(number) if number < FIRST_NAMED_SET => Some(number),
            PhaseSet::Number(number) => self.id_of(PhaseSet::Name(number.to_string().as_bytes())),
            PhaseSet::Name(name) => {
                Some(number(name).filter(|&id| id < FIRST_NAMED_SET).unwrap_or_else(|| {
                    let next = FIRST_NAMED_SET + self.set_names.len() as u32;
                    *self.set_names.entry(name.to_vec()).or_insert(next)
                }))
            }
        }
    }

    #[cold]
    fn no_such_allele(&self, sample: usize, allele: usize) -> Error {
        anyhow!(
            "sample {} has allele {allele}, but the record has {} ALT; repair its genotype",
            excerpt(&self.samples[sample]),
            self.allele_count.saturating_sub(1)
        )
    }

    /// For a record without genotypes.
    pub fn add_all_missing(&mut self) -> Result<()> {
        let missing = Genotype { alleles: vec![None], phased: 0 };
        (0..self.chosen.len()).try_for_each(|column| self.add(column, &missing, PhaseSet::Unnamed))
    }

    /// For an ALT that says no more than that the allele is not known.
    pub fn count_as_missing(&mut self, allele: usize) {
        self.missing_alleles += self.slots[allele].len();
        for &slot in &self.slots[allele] {
            self.irregular.add_missing((slot as usize - 1) % self.samples.len());
        }
    }

    pub fn slots(&self, allele: usize) -> &[u32] {
        &self.slots[allele]
    }
}
