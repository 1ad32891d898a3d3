//! Which allele each haplotype is in the middle of.
//!
//! Where records overlap the earlier wins, so what a haplotype has at an offset can depend on a
//! chain of variants before it. A sweep follows that chain, and skips all variants outside it.

use anyhow::Result;

use super::population::{AlleleId, GenotypeWindow, Haplotypes, Population};
use crate::sequence::Genome;

pub struct Sweep<'a> {
    population: &'a Population,
    /// The first variant not yet applied.
    next: usize,
    /// Haplotypes that are in no allele, under some phasing.
    pub outside: Haplotypes,
    pub inside: Vec<(AlleleId, Haplotypes)>,
}

impl<'a> Sweep<'a> {
    pub fn new(population: &'a Population) -> Self {
        let outside = Haplotypes::with_capacity(population.roster.width());
        let mut sweep = Self { population, next: 0, outside, inside: Vec::new() };
        sweep.restart(0);
        sweep
    }

    /// Moves on to `offset`, having applied the variants before the `until`th, none of which starts
    /// after it. Neither may go backwards.
    pub fn advance(&mut self, offset: usize, until: usize, genotypes: &mut GenotypeWindow) -> Result<()> {
        let variants = self.population.variants();
        let (mut first, mut needed) = (until, offset);
        while first > self.next && variants[first - 1].reach > needed {
            first -= 1;
            needed = variants[first].start;
        }
        if first > self.next {
            self.restart(first);
        }
        for (index, variant) in (first..until).zip(&variants[first..]) {
            self.release(variant.start);
            let mut entering = genotypes.branch(index, 0, &mut self.outside)?;
            for (id, haplotypes) in &mut self.inside {
                for (id, more) in
                    genotypes.branch(index, self.population.allele(*id).claim.end, haplotypes)?
                {
                    match entering.iter_mut().find(|(known, _)| *known == id) {
                        Some((_, haplotypes)) => haplotypes.union_with(&more),
                        None => entering.push((id, more)),
                    }
                }
            }
            self.inside.append(&mut entering);
        }
        self.next = until;
        self.release(offset);
        Ok(())
    }

    fn restart(&mut self, next: usize) {
        self.next = next;
        self.outside.insert_range(..);
        self.inside.clear();
    }

    /// Lets go of the alleles that end by `offset`.
    fn release(&mut self, offset: usize) {
        let variants = self.population.variants();
        let is_over = |(id, haplotypes): &mut (AlleleId, Haplotypes)| {
            variants[id.variant].offsets().end <= offset || haplotypes.is_clear()
        };
        self.inside.extract_if(.., is_over).for_each(|(_, haplotypes)| self.outside.union_with(&haplotypes));
    }
}

/// How many variants give way to an earlier one on some haplotype.
pub fn count_overlaps(genome: &Genome, population: &Population) -> Result<usize> {
    if population.roster.samples.is_empty() {
        return Ok(0);
    }
    let (mut sweep, mut genotypes) = (Sweep::new(population), GenotypeWindow::new(population));
    let mut count = 0;
    for (index, pair) in (1..).zip(population.variants().windows(2)) {
        if pair[0].reach > pair[1].start && genome.middle_turn_around(pair[1].start).contains(&pair[1].start)
        {
            sweep.advance(pair[1].start, index, &mut genotypes)?;
            let mut alleles = population.alleles_of(index).zip(&genotypes.choices(index)?.alleles);
            count += usize::from(alleles.any(|((_, allele), carriers)| {
                sweep.inside.iter().any(|(earlier, haplotypes)| {
                    allele.claim.start < population.allele(*earlier).claim.end
                        && !haplotypes.is_disjoint(carriers)
                })
            }));
        }
    }
    Ok(count)
}
