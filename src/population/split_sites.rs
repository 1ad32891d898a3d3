//! Joining the genotypes of a multiallelic site that was split into records.
//!
//! `bcftools norm -m-` writes `1/2` as `1/0` and `0/1`. Phased apart, the two could put both ALTs on
//! one haplotype and the reference on the other, which the sample does not have. So a sample's
//! unphased genotypes at records that overlap are one genotype if they have their ALTs in different
//! slots, or if the ALTs are rival changes at one place, as other programs write `0/1` twice.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;

use super::genotypes::Genotypes;
use super::{Allele, AlleleId, Group, Link, Population};

/// What one sample has in its unphased slots, at one record or several.
struct VariantSite {
    offsets: Range<usize>,
    slots: Vec<usize>,
    phase_set: Option<Group>,
    /// Each ALT with its slot, by variant.
    alleles: Vec<(AlleleId, usize)>,
}

impl VariantSite {
    /// Takes in a `later` one, or gives it back.
    fn join(&mut self, later: Self, population: &Population) -> Option<Self> {
        let all_pairs = |test: fn(&Allele, &Allele) -> bool| {
            let mut pairs = self.alleles.iter().flat_map(|a| later.alleles.iter().map(|b| (a.0, b.0)));
            pairs.all(|(a, b)| test(&population.allele(a), &population.allele(b)))
        };
        let is_free = |slot: &usize| self.alleles.iter().all(|(_, taken)| taken != slot);
        let free: Vec<usize> = self.slots.iter().copied().filter(is_free).collect();
        if later.offsets.start >= self.offsets.end
            || (&later.slots, later.phase_set) != (&self.slots, self.phase_set)
            || later.alleles.len() > free.len()
        {
            return Some(later);
        }
        if later.alleles.iter().all(|(_, slot)| free.contains(slot)) && all_pairs(differ) {
            self.alleles.extend(later.alleles);
        } else if all_pairs(are_rivals) {
            self.alleles.extend(later.alleles.iter().map(|&(id, _)| id).zip(free));
        } else {
            return Some(later);
        }
        self.offsets.end = self.offsets.end.max(later.offsets.end);
        None
    }
}

fn differ(a: &Allele, b: &Allele) -> bool {
    (&a.replaced, a.bases) != (&b.replaced, b.bases)
}

/// Two substitutions of one base, or two indels at one place.
fn are_rivals(a: &Allele, b: &Allele) -> bool {
    a.replaced.start == b.replaced.start
        && a.is_indel() == b.is_indel()
        && if a.is_indel() { differ(a, b) } else { a.bases[0] != b.bases[0] }
}

/// Links the genotypes of every split site.
pub fn join_split_sites(population: &mut Population) -> Result<()> {
    let mut first = 0;
    while first < population.variants.len() {
        let pairs = population.variants[first..].windows(2);
        let cluster = first..first + 1 + pairs.take_while(|pair| pair[0].reach > pair[1].start).count();
        first = cluster.end;
        if cluster.len() > 1 {
            link(&split_sites(population, cluster)?, population)?;
        }
    }
    Ok(())
}

/// The sites of several records among variants that overlap, each with its sample.
fn split_sites(population: &Population, mut cluster: Range<usize>) -> Result<Vec<(usize, VariantSite)>> {
    let (mut open, mut split) = (BTreeMap::<usize, VariantSite>::new(), Vec::new());
    let mut close = |sample: usize, site: VariantSite| {
        if site.alleles.iter().any(|(id, _)| id.variant != site.alleles[0].0.variant) {
            split.push((sample, site));
        }
    };
    while !cluster.is_empty() {
        // Records with one REF are the likeliest parts of a site, so they are joined first.
        let offsets = population.variants[cluster.start].offsets();
        let end = cluster.clone().find(|&variant| population.variants[variant].offsets() != offsets);
        let mut alike = BTreeMap::<usize, Vec<VariantSite>>::new();
        for variant in cluster.start..end.unwrap_or(cluster.end) {
            for (sample, site) in sites_at(population, variant)? {
                let sites = alike.entry(sample).or_default();
                let apart = match sites.last_mut() {
                    Some(last) => last.join(site, population),
                    None => Some(site),
                };
                sites.extend(apart);
            }
            cluster.start += 1;
        }
        for (sample, sites) in alike {
            for site in sites {
                let apart = match open.get_mut(&sample) {
                    Some(last) => last.join(site, population),
                    None => Some(site),
                };
                if let Some(last) = apart.and_then(|site| open.insert(sample, site)) {
                    close(sample, last);
                }
            }
        }
    }
    open.into_iter().for_each(|(sample, site)| close(sample, site));
    Ok(split)
}

/// For each sample that has an ALT in an unphased slot.
fn sites_at(population: &Population, variant: usize) -> Result<BTreeMap<usize, VariantSite>> {
    let (Genotypes { alleles, unphased, links }, roster) =
        (Genotypes::of(population, variant)?, &population.roster);
    let mut sites = BTreeMap::new();
    for slot in unphased.ones() {
        let Some(rank) = alleles.iter().position(|slots| slots[slot]) else { continue };
        let (sample, _) = roster.sample_and_copy(slot);
        let site = sites.entry(sample).or_insert_with(|| VariantSite {
            offsets: population.variants[variant].offsets(),
            slots: roster.haplotypes_of(sample).filter(|&slot| unphased[slot]).collect(),
            phase_set: None,
            alleles: Vec::new(),
        });
        site.alleles.push((AlleleId { variant, rank }, slot));
    }
    for link in links {
        sites.entry(link.sample).and_modify(|site| site.phase_set = Some(link.group));
    }
    Ok(sites)
}

/// Stores the genotypes of the sites' variants anew.
fn link(sites: &[(usize, VariantSite)], population: &mut Population) -> Result<()> {
    let mut by_variant = BTreeMap::<usize, Vec<(usize, &VariantSite)>>::new();
    for (sample, site) in sites {
        for alleles in site.alleles.chunk_by(|a, b| a.0.variant == b.0.variant) {
            by_variant.entry(alleles[0].0.variant).or_default().push((*sample, site));
        }
    }
    for (variant, sites) in by_variant {
        let Genotypes { mut alleles, unphased, mut links } = Genotypes::of(population, variant)?;
        for (sample, site) in sites {
            for holders in &mut alleles {
                site.slots.iter().for_each(|&slot| holders.remove(slot));
            }
            for (id, slot) in site.alleles.iter().filter(|(id, _)| id.variant == variant) {
                alleles[id.rank].insert(*slot);
            }
            // The number need only differ from those of the sites nearby.
            links.push(Link { sample, group: Group::SplitSite { id: site.alleles[0].0.variant as u32 } });
        }
        let numbers = |slots: &super::Haplotypes| slots.ones().map(|slot| slot as u32).collect::<Vec<_>>();
        let alleles: Vec<_> = alleles.iter().map(numbers).collect();
        population.variants[variant].genotypes = Genotypes::store(
            &mut population.genotypes,
            alleles.iter().map(Vec::as_slice),
            &numbers(&unphased),
            &links,
        )?;
        population.has_links = true;
    }
    Ok(())
}
