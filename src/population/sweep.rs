//! Which allele each haplotype is in the middle of.
//!
//! Where records overlap the earlier wins, so what a haplotype has at an offset can depend on a
//! chain of variants before it. A sweep follows that chain, and skips all variants outside it.

use std::iter;
use std::ops::Range;

use anyhow::Result;

use super::{AlleleId, Choices, GenotypeWindow, Haplotypes, Population};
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
    /// after it. Neither may go backwards. It takes no account of links.
    pub fn advance(&mut self, offset: usize, until: usize, genotypes: &mut GenotypeWindow) -> Result<()> {
        for variant in self.catch_up(offset, until) {
            self.apply(variant, &genotypes.get(variant)?.choices);
        }
        self.release(offset);
        Ok(())
    }

    /// The variants that [`Self::advance`] is to apply.
    fn catch_up(&mut self, offset: usize, until: usize) -> Range<usize> {
        let variants = self.population.variants();
        let (mut first, mut needed) = (until, offset);
        while first > self.next && variants[first - 1].reach > needed {
            first -= 1;
            needed = variants[first].start;
        }
        if first > self.next {
            self.restart(first);
        }
        self.next = until;
        first..until
    }

    pub fn apply(&mut self, variant: usize, choices: &Choices) {
        let population = self.population;
        self.release(population.variants()[variant].start);
        let mut entering = choices.branch(population, variant, 0, &mut self.outside);
        for (id, haplotypes) in &mut self.inside {
            for (id, more) in
                choices.branch(population, variant, population.allele(*id).claim.end, haplotypes)
            {
                match entering.iter_mut().find(|(known, _)| *known == id) {
                    Some((_, haplotypes)) => haplotypes.union_with(&more),
                    None => entering.push((id, more)),
                }
            }
        }
        self.inside.append(&mut entering);
    }

    pub fn sets(&mut self) -> impl Iterator<Item = &mut Haplotypes> {
        iter::once(&mut self.outside).chain(self.inside.iter_mut().map(|(_, haplotypes)| haplotypes))
    }

    fn restart(&mut self, next: usize) {
        self.next = next;
        self.outside.insert_range(..);
        self.inside.clear();
    }

    /// Lets go of the alleles that end by `offset`.
    pub fn release(&mut self, offset: usize) {
        let variants = self.population.variants();
        let is_over = |(id, haplotypes): &mut (AlleleId, Haplotypes)| {
            variants[id.variant].offsets().end <= offset || haplotypes.is_clear()
        };
        self.inside.extract_if(.., is_over).for_each(|(_, haplotypes)| self.outside.union_with(&haplotypes));
    }
}

/// Of the variants before the `until`th, those that decide what a haplotype has at `offset`: they
/// overlap it, or the start of a later one that does. They come in order.
pub fn chain(population: &Population, offset: usize, until: usize) -> Vec<usize> {
    let (mut chain, mut needed) = (Vec::new(), offset);
    for (index, variant) in population.variants()[..until].iter().enumerate().rev() {
        if variant.reach <= needed {
            break;
        }
        if variant.offsets().end > needed {
            chain.push(index);
            needed = variant.start;
        }
    }
    chain.reverse();
    chain
}

/// How many variants give way to an earlier one on some haplotype, with genotypes phased as written.
pub fn count_overlaps(genome: &Genome, population: &Population) -> Result<usize> {
    if population.roster.samples.is_empty() {
        return Ok(0);
    }
    let (mut sweep, mut genotypes) = (Sweep::new(population), GenotypeWindow::new(population));
    let mut count = 0;
    for (index, pair) in (1..).zip(population.variants().windows(2)) {
        if pair[0].reach > pair[1].start && genome.middle_turn_around(pair[1].start).contains(&pair[1].start)
        {
            for variant in sweep.catch_up(pair[1].start, index) {
                sweep.apply(variant, &genotypes.get(variant)?.written.as_written());
            }
            sweep.release(pair[1].start);
            let mut alleles = population.alleles_of(index).zip(&genotypes.get(index)?.written.alleles);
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
