//! Collecting variants, in any order, into a [`Population`].

use std::ops::Range;

use anyhow::{Context, Result};

use super::{Population, Roster, StoredAllele, Variant};
use crate::sequence::Genome;

/// One ALT of a record.
pub struct Alternative<'a> {
    /// In upper case, with N for unknown bases. They differ from the reference's.
    pub letters: &'a [u8],
    /// The numbers of the haplotypes that have it under some phasing.
    pub carriers: &'a [u32],
}

#[derive(Default)]
pub struct PopulationBuilder(Population);

impl PopulationBuilder {
    /// Adds alternatives to the letters `reference`, which begin at the offset `start` of `record`,
    /// and on a circle in its middle turn.
    /// `undecided` are those of their carriers that some phasing leaves with the reference.
    pub fn push(
        &mut self,
        record: &Range<usize>,
        start: usize,
        reference: &[u8],
        alternatives: &[Alternative],
        undecided: &[u32],
    ) -> Result<()> {
        let narrow =
            |count: usize| u32::try_from(count).ok().context("an allele is over 4 Gbp long; split it");
        let Population { variants, alleles, bases, genotypes, .. } = &mut self.0;
        variants.push(Variant {
            start,
            reach: 0,
            length: narrow(reference.len())?,
            allele_count: narrow(alternatives.len())?,
            first_allele: alleles.len(),
            genotypes: genotypes.push(undecided, alternatives.iter().map(|allele| allele.carriers))?,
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

    pub fn finish(mut self, genome: &Genome, roster: Roster) -> Population {
        let variants = &mut self.0.variants;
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
        Population { roster, site_count, ..self.0 }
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
