//! Collecting variants, in any order, into a [`Population`].

use std::ops::Range;

use anyhow::{Context, Result};

use super::genotypes::Genotypes;
use super::split_sites::join_split_sites;
use super::{Link, Population, Roster, StoredAllele, Variant};
use crate::sequence::Genome;

/// One ALT of a record.
pub struct Alternative<'a> {
    /// In upper case, with N for unknown bases. They differ from the reference's.
    pub letters: &'a [u8],
    /// The slots that hold it, numbered as haplotypes are.
    pub carriers: &'a [u32],
}

#[derive(Default)]
pub struct NewVariant<'a> {
    /// An offset; on a circle, in the middle turn.
    pub start: usize,
    /// The letters from there on that the alternatives replace.
    pub reference: &'a [u8],
    pub alternatives: &'a [Alternative<'a>],
    /// The slots whose alleles may lie in any order within their genotype.
    pub unphased: &'a [u32],
    pub links: &'a [Link],
    pub has_failed: bool,
}

#[derive(Default)]
pub struct PopulationBuilder {
    population: Population,
    has_unphased: bool,
}

impl PopulationBuilder {
    /// Adds a variant of the record at the offsets `record`.
    pub fn push(&mut self, record: &Range<usize>, variant: NewVariant) -> Result<()> {
        let NewVariant { start, reference, alternatives, unphased, links, has_failed } = variant;
        let narrow =
            |count: usize| u32::try_from(count).ok().context("an allele is over 4 Gbp long; split it");
        self.has_unphased |= !unphased.is_empty();
        self.population.has_links |= !links.is_empty();
        self.population.has_failed |= has_failed;
        let Population { variants, alleles, bases, genotypes, .. } = &mut self.population;
        let carriers = alternatives.iter().map(|allele| allele.carriers);
        variants.push(Variant {
            start,
            reach: 0,
            length: narrow(reference.len())?,
            allele_count: alternatives
                .len()
                .try_into()
                .ok()
                .context("a site has over 65,535 ALTs; split it")?,
            has_failed,
            first_allele: alleles.len(),
            genotypes: Genotypes::store(genotypes, carriers, unphased, links)?,
        });
        for &Alternative { letters, .. } in alternatives {
            let (lead, tail) = shared_ends(reference, letters);
            let (replaced, own) = (reference.len() - lead - tail, &letters[lead..letters.len() - tail]);
            alleles.push(StoredAllele {
                first_base: bases.len(),
                base_count: narrow(own.len())?,
                lead: narrow(lead)?,
                replaced: narrow(replaced)?,
                is_anchored: lead > 0 && (replaced == 0 || own.is_empty()),
                opens_record: start + lead + replaced == record.start,
            });
            bases.extend_from_slice(own);
        }
        Ok(())
    }

    pub fn finish(mut self, genome: &Genome, roster: Roster) -> Result<Population> {
        let variants = &mut self.population.variants;
        let site_count = variants.len();
        if genome.is_unrolled() {
            *variants = variants.iter().flat_map(|variant| in_each_turn(variant, genome)).collect();
        }
        // Alleles are numbered as they came, so this keeps the file's order without a stable sort's copy.
        variants.sort_unstable_by_key(|variant| (variant.start, variant.first_allele));
        let mut reach = 0;
        for variant in variants {
            reach = variant.offsets().end.max(reach);
            variant.reach = reach;
        }
        let mut population = Population { roster, site_count, ..self.population };
        if self.has_unphased {
            join_split_sites(&mut population)?;
        }
        Ok(population)
    }
}

/// The copies share their alleles and genotypes. One that crosses the origin has no room in the last turn.
fn in_each_turn(variant: &Variant, genome: &Genome) -> impl Iterator<Item = Variant> {
    let (record, turn) =
        (genome.record_around(variant.start), genome.middle_turn_around(variant.start).len());
    let copies = [variant.start - turn, variant.start, variant.start + turn]
        .map(|start| Variant { start, ..*variant });
    copies.into_iter().filter(move |copy| copy.offsets().end <= record.end)
}

/// How many letters two alleles share at their start and at their end. An indel in a repeat ends up
/// as far left as it can be without taking in the first letter, which anchors it.
fn shared_ends(a: &[u8], b: &[u8]) -> (usize, usize) {
    let anchor = usize::from(!a.is_empty() && a.first() == b.first());
    let tail = a[anchor..].iter().rev().zip(b[anchor..].iter().rev()).take_while(|(a, b)| a == b).count();
    let lead = a[..a.len() - tail].iter().zip(&b[..b.len() - tail]).take_while(|(a, b)| a == b).count();
    (lead, tail)
}
