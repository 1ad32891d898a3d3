//! The samples, and which haplotypes each has.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::search::occurrence::Certainty;

/// A bit for the reference itself, and then one for each [`haplotype_number`].
pub type Haplotypes = FixedBitSet;

/// All samples' first copies come first, so no number changes when a higher ploidy turns up.
#[inline(always)]
pub fn haplotype_number(sample: usize, copy: usize, sample_count: usize) -> usize {
    1 + copy * sample_count + sample
}

/// What a carrier is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    /// By its sample's name and its copy's number.
    Numbered,
    /// By its name alone.
    Plain,
}

pub struct Roster {
    pub samples: Vec<Vec<u8>>,
    pub naming: Naming,
    usual: Haplotypes,
    /// By the first offset of their record, where they are not the usual ones: as on a man's X.
    unusual: FxHashMap<usize, Haplotypes>,
}

impl Default for Roster {
    /// No samples. One nameless haplotype stands for every combination of alleles.
    fn default() -> Self {
        let usual = Haplotypes::with_capacity_and_blocks(2, [0b11]);
        Self { samples: Vec::new(), naming: Naming::Plain, usual, unusual: FxHashMap::default() }
    }
}

impl Roster {
    /// `ploidies` gives each sample's highest ploidy.
    pub fn new(samples: Vec<Vec<u8>>, naming: Naming, ploidies: &[u8]) -> Self {
        let Some(&highest) = ploidies.iter().max() else { return Self::default() };
        let width = haplotype_number(0, highest.into(), samples.len());
        Self { samples, naming, usual: haplotypes_of(ploidies, width), unusual: FxHashMap::default() }
    }

    /// Gives the samples their `ploidies` on the record that starts at the offset `record`.
    pub fn set_ploidies(&mut self, record: usize, ploidies: &[u8]) {
        let present = haplotypes_of(ploidies, self.width());
        if !self.samples.is_empty() && present != self.usual {
            self.unusual.insert(record, present);
        }
    }

    /// The bits in a set of haplotypes.
    pub fn width(&self) -> usize {
        self.usual.len()
    }

    /// The reference, and the haplotypes of the record that starts at the offset `record`.
    pub fn present(&self, record: usize) -> &Haplotypes {
        self.unusual.get(&record).unwrap_or(&self.usual)
    }

    pub fn haplotype_count(&self) -> usize {
        if self.samples.is_empty() { 0 } else { self.usual.count_ones(1..) }
    }

    /// The sample and the copy of each sure carrier, and each sample with unsure ones once, without
    /// a copy. They come in the order of the samples.
    pub fn members(&self, carriers: &Certainty) -> Vec<(usize, Option<usize>)> {
        let count = self.samples.len();
        let split = |number: usize| Some((number.checked_sub(1)?.checked_rem(count)?, (number - 1) / count));
        let sure = carriers.sure.ones().filter_map(split).map(|(sample, copy)| (sample, Some(copy)));
        let unsure = carriers.unsure.ones().filter_map(split).map(|(sample, _)| (sample, None));
        let mut members: Vec<_> = sure.chain(unsure).collect();
        members.sort_by_key(|&(sample, _)| sample);
        members.dedup();
        members
    }
}

fn haplotypes_of(ploidies: &[u8], width: usize) -> Haplotypes {
    let mut present = Haplotypes::with_capacity(width);
    present.insert(0);
    for (sample, &ploidy) in ploidies.iter().enumerate() {
        (0..ploidy).for_each(|copy| present.insert(haplotype_number(sample, copy.into(), ploidies.len())));
    }
    present
}
