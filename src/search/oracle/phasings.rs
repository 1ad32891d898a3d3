//! Every way in which a file lets a sample's alleles lie on its haplotypes, and how many those are.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Contig, Genotype, trimmed};

/// The number of a PS, and the ploidy of its genotypes.
pub type PhaseSet = (u32, usize);

#[derive(Clone)]
pub struct Phasing {
    /// For each record, each haplotype's allele.
    pub alleles: Vec<Vec<usize>>,
    /// For each phase set, the slot that each haplotype has in it.
    pub slots: BTreeMap<PhaseSet, Vec<usize>>,
}

/// The unphased ALTs of one site.
struct VariantSite {
    positions: Range<usize>,
    /// Each with its record, its number and its slot.
    alleles: Vec<[usize; 3]>,
}

impl Genotype {
    fn allele(&self, slot: usize) -> usize {
        self.alleles[slot].unwrap_or(0)
    }

    fn varies_within(&self, slots: &[usize]) -> bool {
        slots.iter().any(|&slot| self.allele(slot) != self.allele(slots[0]))
    }

    /// None, if their order makes no difference.
    fn unphased_slots(&self) -> Vec<usize> {
        let slots: Vec<usize> = (0..self.alleles.len()).filter(|&slot| !self.is_phased[slot]).collect();
        if self.varies_within(&slots) { slots } else { Vec::new() }
    }

    fn set(&self) -> Option<PhaseSet> {
        let ploidy = self.alleles.len();
        let matters = self.is_phased.contains(&true) && self.varies_within(&Vec::from_iter(0..ploidy));
        self.phase_set.filter(|_| matters).map(|number| (number, ploidy))
    }
}

fn permutations(items: &[usize]) -> Vec<Vec<usize>> {
    if items.is_empty() {
        return vec![Vec::new()];
    }
    let starting_with = |first: usize| {
        let rest = permutations(&[&items[..first], &items[first + 1..]].concat());
        rest.into_iter().map(move |rest| [&[items[first]], &rest[..]].concat())
    };
    (0..items.len()).flat_map(starting_with).collect()
}

impl Contig {
    /// The position at which an allele first changes something, and what it changes into what.
    fn change(&self, [record, number, _]: [usize; 3]) -> (usize, &[u8], &[u8]) {
        let record = &self.records[record];
        let (lead, old, new) = trimmed(record.alleles[0].as_bytes(), record.alleles[number].as_bytes());
        (record.position + lead, old, new)
    }

    /// Adds `site` to the last of `sites` if the two are one, and else after it.
    fn add_site(&self, sample: usize, sites: &mut Vec<VariantSite>, mut site: VariantSite) {
        let phase_of = |site: &VariantSite| {
            let genotype = &self.records[site.alleles[0][0]].genotypes[sample];
            (genotype.unphased_slots(), genotype.set())
        };
        let meets = |last: &&mut VariantSite| {
            site.positions.start < last.positions.end && phase_of(last) == phase_of(&site)
        };
        let Some(last) = sites.last_mut().filter(meets) else { return sites.push(site) };
        let pairs: Vec<_> =
            last.alleles.iter().flat_map(|&a| site.alleles.iter().map(move |&b| (a, b))).collect();
        let are_apart = pairs.iter().all(|&(a, b)| a[2] != b[2] && self.change(a) != self.change(b));
        let are_rivals = pairs.iter().all(|&(a, b)| {
            let (a, b) = (self.change(a), self.change(b));
            let are_indels = [a, b].map(|(_, old, new)| old.len() != new.len());
            a.0 == b.0 && (are_indels == [true; 2] && a != b || are_indels == [false; 2] && a.2[0] != b.2[0])
        });
        let mut free = phase_of(last).0;
        free.retain(|slot| last.alleles.iter().all(|allele| allele[2] != *slot));
        if !are_apart {
            if !are_rivals || free.len() < site.alleles.len() {
                return sites.push(site);
            }
            site.alleles.iter_mut().zip(free).for_each(|(allele, slot)| allele[2] = slot);
        }
        last.alleles.extend(site.alleles);
        last.positions.end = last.positions.end.max(site.positions.end);
    }

    fn sites(&self, sample: usize) -> Vec<VariantSite> {
        let changes = |record: usize, number: usize| {
            let alleles = &self.records[record].alleles;
            alleles[number] != alleles[0] && alleles[number] != "*"
        };
        let positions = |record: usize| {
            self.records[record].position
                ..self.records[record].position + self.records[record].alleles[0].len()
        };
        let is_carried = |&record: &usize| {
            let mut alleles = self.records[record].genotypes.iter().flat_map(|genotype| &genotype.alleles);
            alleles.any(|allele| changes(record, allele.unwrap_or(0)))
        };
        let (carried, mut sites): (Vec<usize>, _) =
            ((0..self.records.len()).filter(is_carried).collect(), Vec::new());
        for alike in carried.chunk_by(|&a, &b| positions(a) == positions(b)) {
            let mut own = Vec::new();
            for &record in alike {
                let genotype = &self.records[record].genotypes[sample];
                let alleles =
                    genotype.unphased_slots().into_iter().map(|slot| [record, genotype.allele(slot), slot]);
                let alleles: Vec<_> = alleles.filter(|allele| changes(record, allele[1])).collect();
                if !alleles.is_empty() {
                    self.add_site(sample, &mut own, VariantSite { positions: positions(record), alleles });
                }
            }
            own.into_iter().for_each(|site| self.add_site(sample, &mut sites, site));
        }
        sites
    }

    pub fn phasings(&self, sample: usize) -> Vec<Phasing> {
        let genotype = |record: usize| &self.records[record].genotypes[sample];
        let written = |record: usize| {
            let (genotype, unphased) = (genotype(record), genotype(record).unphased_slots());
            (0..genotype.alleles.len())
                .map(|slot| if unphased.contains(&slot) { 0 } else { genotype.allele(slot) })
                .collect()
        };
        let alleles = (0..self.records.len()).map(written).collect();
        let mut phasings = vec![Phasing { alleles, slots: BTreeMap::new() }];
        let mut multiply = |slots: &[usize], arrange: &dyn Fn(&mut Phasing, &[usize])| {
            let arranged = |order: &Vec<usize>| {
                let mut arranged = phasings.clone();
                arranged.iter_mut().for_each(|phasing| arrange(phasing, order));
                arranged
            };
            phasings = permutations(slots).iter().flat_map(arranged).collect();
        };

        for site in self.sites(sample) {
            let slots = genotype(site.alleles[0][0]).unphased_slots();
            multiply(&slots, &|phasing, order| {
                for &[record, number, slot] in &site.alleles {
                    phasing.alleles[record][order[slots.binary_search(&slot).unwrap()]] = number;
                }
            });
        }
        let mut sets = BTreeMap::<PhaseSet, Vec<usize>>::new();
        for record in 0..self.records.len() {
            genotype(record).set().inspect(|&set| sets.entry(set).or_default().push(record));
        }
        for (set, records) in sets {
            multiply(&Vec::from_iter(0..set.1), &|phasing, order| {
                for &record in &records {
                    phasing.alleles[record] =
                        order.iter().map(|&slot| phasing.alleles[record][slot]).collect();
                }
                phasing.slots.insert(set, order.to_vec());
            });
        }
        phasings
    }

    /// The positions of the first and last base of each called genotype, in order, with its ploidy.
    pub fn ploidies(&self, sample: usize) -> Vec<(usize, usize)> {
        let mut ploidies = Vec::new();
        for record in &self.records {
            let (alleles, last) =
                (&record.genotypes[sample].alleles, record.position + record.alleles[0].len() - 1);
            if alleles.iter().any(Option::is_some) {
                ploidies.extend([record.position, last].map(|position| (position, alleles.len())));
            }
        }
        ploidies.sort_by_key(|&(position, _)| position);
        ploidies
    }
}

/// The least and the most haplotypes that a sample with these `ploidies` can have over `positions`.
pub fn ploidy_over(ploidies: &[(usize, usize)], positions: Range<usize>) -> [usize; 2] {
    let within = ploidies.iter().filter(|(position, _)| positions.contains(position));
    if let Some(least) = within.map(|&(_, ploidy)| ploidy).min() {
        return [least; 2];
    }
    let before = ploidies.iter().rfind(|(position, _)| *position < positions.start);
    let after = ploidies.iter().find(|(position, _)| *position >= positions.end);
    let beside = || before.into_iter().chain(after).map(|&(_, ploidy)| ploidy);
    [beside().min().unwrap_or(0), beside().max().unwrap_or(0)]
}
