//! From the genotypes of one record to the carriers of each allele.

use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

use crate::input::fields::excerpt;
use crate::input::samples::Selection;
use crate::search::{Naming, Roster, haplotype_number};

/// What a sample has until a genotype says otherwise.
const USUAL_PLOIDY: u8 = 2;

pub const MAX_PLOIDY: usize = 64;

/// The ploidy of a genotype that is missing altogether: files write `.` and `./.` for any.
const UNKNOWN_PLOIDY: u8 = 0;

pub struct Calls {
    /// For each of the file's columns, its index among `samples`.
    chosen: Vec<Option<usize>>,
    samples: Vec<Vec<u8>>,
    /// Each sample's highest ploidy, by the first offset of a record of the reference.
    highest: FxHashMap<usize, Vec<u8>>,

    contig: usize,
    ploidies: Vec<u8>,
    /// For each allele, the haplotypes that have it under some phasing. REF lists only those that
    /// may also have another.
    carriers: Vec<Vec<u32>>,
    allele_count: usize,
    missing: usize,
}

impl Calls {
    pub fn new(columns: &[Vec<u8>], selection: &Selection) -> Result<Self> {
        ensure!(columns.len() < u32::MAX as usize / MAX_PLOIDY, "there are too many samples; split the file");
        let is_chosen = selection.choose(columns)?;
        let (mut chosen, mut samples) = (Vec::new(), Vec::new());
        for (name, is_chosen) in columns.iter().zip(is_chosen) {
            chosen.push(is_chosen.then_some(samples.len()));
            samples.extend(is_chosen.then(|| name.clone()));
        }
        let (ploidies, highest) = (vec![USUAL_PLOIDY; samples.len()], FxHashMap::default());
        Ok(Self {
            chosen,
            samples,
            highest,
            contig: 0,
            ploidies,
            carriers: Vec::new(),
            allele_count: 0,
            missing: 0,
        })
    }

    pub fn has_samples(&self) -> bool {
        !self.samples.is_empty()
    }

    /// Starts a record at which every sample is `0|0` until [`Self::add`] says otherwise.
    pub fn begin(&mut self, contig: usize, allele_count: usize) {
        (self.contig, self.allele_count, self.missing) = (contig, allele_count, 0);
        self.ploidies.fill(USUAL_PLOIDY);
        self.carriers.resize_with(allele_count.max(self.carriers.len()), Vec::new);
        self.carriers[..allele_count].iter_mut().for_each(Vec::clear);
    }

    /// [`Self::add`] for two alleles, of which neither is missing: nearly every genotype.
    #[inline(always)]
    pub fn add_pair(&mut self, column: usize, [first, second]: [usize; 2], is_phased: bool) -> Result<()> {
        if first.max(second) >= self.allele_count || !is_phased && first != second {
            return self.add(column, &[Some(first), Some(second)], is_phased);
        }
        if let Some(sample) = self.chosen[column] {
            for (copy, allele) in [(0, first), (1, second)] {
                if allele > 0 {
                    self.carriers[allele].push(haplotype_number(sample, copy, self.samples.len()) as u32);
                }
            }
        }
        Ok(())
    }

    /// `None` is a missing allele.
    pub fn add(&mut self, column: usize, alleles: &[Option<usize>], is_phased: bool) -> Result<()> {
        let Some(sample) = self.chosen[column] else { return Ok(()) };
        let name = || excerpt(&self.samples[sample]);
        ensure!(
            alleles.len() <= MAX_PLOIDY,
            "sample {} has over {MAX_PLOIDY} alleles in its genotype",
            name()
        );
        let missing = alleles.iter().filter(|allele| allele.is_none()).count();
        self.missing += missing;
        self.ploidies[sample] = if missing == alleles.len() { UNKNOWN_PLOIDY } else { alleles.len() as u8 };

        let allele_of = |copy: usize| alleles[copy].unwrap_or(0);
        let is_settled = is_phased || (1..alleles.len()).all(|copy| allele_of(copy) == allele_of(0));
        let number = |copy: usize| haplotype_number(sample, copy, self.samples.len()) as u32;
        for copy in 0..alleles.len() {
            let allele = allele_of(copy);
            ensure!(
                allele < self.allele_count,
                "sample {} has allele {allele}, but the record has {} ALT; repair its genotype",
                name(),
                self.allele_count.saturating_sub(1)
            );
            if !is_settled {
                self.carriers[allele].extend((0..alleles.len()).map(number));
            } else if allele > 0 {
                self.carriers[allele].push(number(copy));
            }
        }
        Ok(())
    }

    /// For a record without genotypes.
    pub fn add_all_missing(&mut self) -> Result<()> {
        (0..self.chosen.len()).try_for_each(|column| self.add(column, &[None], true))
    }

    /// Ends a record, and returns how many of its alleles were missing.
    pub fn end(&mut self) -> usize {
        let highest =
            self.highest.entry(self.contig).or_insert_with(|| vec![UNKNOWN_PLOIDY; self.samples.len()]);
        raise(highest, &self.ploidies);
        self.missing
    }

    pub fn carriers(&self, allele: usize) -> &[u32] {
        &self.carriers[allele]
    }

    /// Counts every ALT but those of the sorted `alleles` as the reference.
    pub fn keep_only(&mut self, alleles: &[usize]) {
        for allele in (1..self.allele_count).filter(|allele| alleles.binary_search(allele).is_err()) {
            let (reference, others) = self.carriers.split_at_mut(1);
            reference[0].append(&mut others[allele - 1]);
        }
    }

    /// Where a contig does not show a sample's ploidy the rest of the file does, or else the other samples.
    pub fn into_roster(self) -> Roster {
        let mut overall = vec![UNKNOWN_PLOIDY; self.samples.len()];
        self.highest.values().for_each(|ploidies| raise(&mut overall, ploidies));
        let known = |ploidy: u8| (ploidy != UNKNOWN_PLOIDY).then_some(ploidy);
        let fallback = overall.iter().copied().filter_map(known).max().unwrap_or(USUAL_PLOIDY);
        overall.iter_mut().for_each(|ploidy| *ploidy = known(*ploidy).unwrap_or(fallback));

        let mut roster = Roster::new(self.samples, Naming::Numbered, &overall);
        for (contig, mut ploidies) in self.highest {
            ploidies.iter_mut().zip(&overall).for_each(|(own, &usual)| *own = known(*own).unwrap_or(usual));
            roster.set_ploidies(contig, &ploidies);
        }
        roster
    }
}

fn raise(highest: &mut [u8], ploidies: &[u8]) {
    highest.iter_mut().zip(ploidies).for_each(|(highest, &ploidy)| *highest = ploidy.max(*highest));
}
