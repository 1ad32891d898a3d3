//! Many similar genomes, as their differences from one reference.

mod builder;
mod genotypes;
mod roster;
mod split_sites;
mod store;
mod sweep;

use std::ops::Range;

use rustc_hash::FxHashSet;

pub use builder::{Alternative, NewVariant, PopulationBuilder};
pub use genotypes::{Choices, GenotypeWindow, Group, Link, MAX_SAMPLES, Unpacked};
pub use roster::{
    Certainty, Haplotypes, Naming, PloidyRun, Presence, PresenceWindow, Roster, haplotype_number,
};
pub use store::SetStore;
pub use sweep::{Sweep, chain, count_overlaps};

use crate::sequence::Intervals;

/// The default has no variants and no samples.
#[derive(Default)]
pub struct Population {
    /// By their start, and then in the order of their file.
    variants: Vec<Variant>,
    site_count: usize,
    alleles: Vec<StoredAllele>,
    bases: Vec<u8>,
    genotypes: SetStore,
    /// Whether any genotype has a [`Link`].
    pub has_links: bool,
    /// Whether any variant failed its FILTER.
    pub has_failed: bool,
    pub roster: Roster,
    /// Only for a VCF, which may be silent on parts of the reference.
    pub coverage: Option<Coverage>,
}

#[derive(Default)]
pub struct Coverage {
    /// The first offset of each record of the reference that has a line.
    pub records: FxHashSet<usize>,
    /// Where a sample has a missing allele.
    pub missing: Intervals,
}

/// A stretch of the reference that has alternatives: one record of a VCF.
#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub start: usize,
    /// The furthest end of this variant and all before it.
    pub reach: usize,
    length: u32,
    allele_count: u16,
    /// Its FILTER is neither PASS nor missing.
    pub has_failed: bool,
    first_allele: usize,
    /// The address of its genotypes.
    genotypes: u64,
}

impl Variant {
    pub fn offsets(&self) -> Range<usize> {
        self.start..self.start + self.length as usize
    }
}

/// Ordered as alleles are applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct AlleleId {
    pub variant: usize,
    pub rank: usize,
}

/// [`Allele`] relative to its variant, in a third of the space.
#[derive(Clone, Copy, Debug)]
struct StoredAllele {
    first_base: usize,
    base_count: u32,
    /// Bases of the variant's stretch before the replaced ones.
    lead: u32,
    replaced: u32,
    /// An indel whose record begins with a base that it leaves alone.
    is_anchored: bool,
    /// An insertion with no base of its record before it.
    opens_record: bool,
}

/// An alternative, without the bases at either end that it shares with the reference.
#[derive(Clone, Debug)]
pub struct Allele<'a> {
    pub replaced: Range<usize>,
    /// In upper case, with N for unknown ones. They stand in for the replaced bases one by one; any
    /// beyond those are inserted.
    pub bases: &'a [u8],
    /// The place of the inserted bases.
    pub insertion_offset: usize,
    /// What it takes up on a haplotype, which skips an allele whose claim starts before the last
    /// one ended. Claims count half steps, `2 * offset` for a base and one more for the gap after
    /// it, so that an indel can follow a change of the very base that anchors it.
    pub claim: Range<usize>,
}

impl Allele<'_> {
    /// How many of its bases stand in for one of the reference.
    pub fn substituted(&self) -> usize {
        self.bases.len().min(self.replaced.len())
    }

    pub fn is_indel(&self) -> bool {
        self.bases.len() != self.replaced.len()
    }

    pub fn offset_of_base(&self, index: usize) -> usize {
        if index < self.replaced.len() { self.replaced.start + index } else { self.insertion_offset }
    }
}

impl Population {
    pub fn variants(&self) -> &[Variant] {
        &self.variants
    }

    /// The variants, with those on a circle counted once.
    pub fn site_count(&self) -> usize {
        self.site_count
    }

    /// The index of the first variant that starts at `offset` or later.
    pub fn first_from(&self, offset: usize) -> usize {
        self.variants.partition_point(|variant| variant.start < offset)
    }

    /// From the first variant that overlaps `offsets` to the last.
    pub fn around(&self, offsets: Range<usize>) -> Range<usize> {
        let end = self.first_from(offsets.end);
        let overlaps = |variant: &Variant| variant.reach > offsets.start;
        // Most windows hold no variant, which shows without a second search.
        let earlier = Some(&self.variants[..end]).filter(|earlier| earlier.last().is_some_and(overlaps));
        earlier.map_or(end, |earlier| earlier.partition_point(|variant| !overlaps(variant)))..end
    }

    pub fn alleles_of(&self, variant: usize) -> impl Iterator<Item = (AlleleId, Allele<'_>)> {
        let ids =
            (0..self.variants[variant].allele_count as usize).map(move |rank| AlleleId { variant, rank });
        ids.map(|id| (id, self.allele(id)))
    }

    pub fn allele(&self, id: AlleleId) -> Allele<'_> {
        let variant = &self.variants[id.variant];
        let stored = &self.alleles[variant.first_allele + id.rank];
        let start = variant.start + stored.lead as usize;
        let end = start + stored.replaced as usize;
        let lengthens = stored.base_count > stored.replaced;
        Allele {
            replaced: start..end,
            bases: &self.bases[stored.first_base..][..stored.base_count as usize],
            insertion_offset: end - usize::from(!stored.opens_record),
            claim: 2 * variant.start + usize::from(stored.is_anchored)
                ..2 * variant.offsets().end - usize::from(!lengthens),
        }
    }
}
