//! What a search yields.

use std::ops::Range;

use super::pattern::{BASES, Probe, set_of_base};
use super::population::{AlleleId, Haplotypes};
use crate::sequence::Strand;

/// Where a base of a haplotype lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// The base of the reference that it keeps, replaces, or is inserted next to.
    pub offset: usize,
    /// For an inserted base: its allele, and its index among the allele's bases.
    pub inserted: Option<(AlleleId, usize)>,
}

#[derive(Clone, Debug)]
pub struct Occurrence {
    /// From the place of its first base to that of its last.
    pub offsets: Range<usize>,
    /// The pattern's index.
    pub pattern: usize,
    pub strand: Strand,
    pub mismatches: usize,
    /// In upper case, on the strand that matches the pattern.
    pub sequence: Vec<u8>,
    /// Empty if the reference holds it.
    pub alleles: Vec<AlleleId>,
    /// The bases of its first allele that come before it, if it starts in an insertion.
    pub inserted_before: Option<usize>,
    pub carriers: Carriers,
}

#[derive(Clone, Debug)]
pub enum Carriers {
    /// Every haplotype that the record has.
    All,
    Some(Box<Certainty>),
}

#[derive(Clone, Debug)]
pub struct Certainty {
    /// Carriers under every phasing.
    pub sure: Haplotypes,
    /// Carriers under some phasings only.
    pub unsure: Haplotypes,
}

impl Carriers {
    /// Of the `present` haplotypes, some phasing lets the `possible` ones spell an occurrence, and
    /// some phasing lets the `doubtful` ones fail to.
    pub fn new(mut possible: Haplotypes, doubtful: &Haplotypes, present: &Haplotypes) -> Self {
        possible.intersect_with(present);
        let mut sure = possible.clone();
        sure.difference_with(doubtful);
        // Bit 0 is the reference itself, which is nobody's haplotype.
        if sure.count_ones(1..) == present.count_ones(1..) {
            return Self::All;
        }
        possible.difference_with(&sure);
        Self::Some(Box::new(Certainty { sure, unsure: possible }))
    }
}

impl Occurrence {
    /// One that needs no allele and that all carry. `sequence` reads along the forward strand.
    pub fn new(probe: &Probe, offsets: Range<usize>, mismatches: usize, mut sequence: Vec<u8>) -> Self {
        if probe.strand == Strand::Reverse {
            sequence.reverse();
            for letter in sequence.iter_mut().filter(|letter| **letter != b'N') {
                *letter = BASES[set_of_base(*letter).trailing_zeros() as usize ^ 2];
            }
        }
        Self {
            offsets,
            pattern: probe.pattern,
            strand: probe.strand,
            mismatches,
            sequence,
            alleles: Vec::new(),
            inserted_before: None,
            carriers: Carriers::All,
        }
    }

    /// Roughly the memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        let carriers = match &self.carriers {
            Carriers::All => 0,
            Carriers::Some(carriers) => size_of::<Certainty>() + 2 * carriers.sure.len() / 8,
        };
        size_of::<Self>() + self.sequence.len() + size_of_val(&self.alleles[..]) + carriers
    }
}
