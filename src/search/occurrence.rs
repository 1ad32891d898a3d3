//! What a search yields.

use std::ops::Range;

use super::pattern::{BASES, OrientedPattern, set_of_base};
use crate::population::{AlleleId, Certainty, Haplotypes, Presence};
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
    pub(super) failed_filter: FailedFilter,
}

/// What the records that failed their FILTER do to an occurrence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailedFilter {
    Irrelevant,
    /// Without them it would have other carriers, or not be there.
    Changes,
    /// It would only be there without them, so it is counted and not reported.
    Removes,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Carriers {
    /// Every haplotype that its stretch has, with their number.
    All(usize),
    Some(Box<Certainty>),
}

impl Carriers {
    /// Of the haplotypes that may be present, the `sure` ones spell an occurrence under every phasing
    /// and the `possible` ones under some.
    pub fn new(mut sure: Haplotypes, mut possible: Haplotypes, presence: &Presence) -> Self {
        sure.intersect_with(&presence.sure);
        // Bit 0 is the reference itself, which is nobody's haplotype.
        let count = presence.possible.count_ones(1..);
        if sure.count_ones(1..) == count {
            return Self::All(count);
        }
        possible.difference_with(&sure);
        Self::Some(Box::new(Certainty { sure, unsure: possible }))
    }

    /// Where no variant lies.
    pub fn everyone(presence: &Presence) -> Self {
        if presence.sure == presence.possible {
            return Self::All(presence.sure.count_ones(1..));
        }
        Self::new(presence.sure.clone(), presence.possible.clone(), presence)
    }

    pub fn is_nobody(&self) -> bool {
        match self {
            Self::All(count) => *count == 0,
            Self::Some(carriers) => carriers.sure.count_ones(1..) + carriers.unsure.count_ones(1..) == 0,
        }
    }
}

impl Occurrence {
    /// One that needs no allele. `sequence` reads along the forward strand.
    pub fn new(
        oriented: &OrientedPattern,
        offsets: Range<usize>,
        mismatches: usize,
        mut sequence: Vec<u8>,
        carriers: Carriers,
    ) -> Self {
        if oriented.strand == Strand::Reverse {
            sequence.reverse();
            for letter in sequence.iter_mut().filter(|letter| **letter != b'N') {
                *letter = BASES[set_of_base(*letter).trailing_zeros() as usize ^ 2];
            }
        }
        Self {
            offsets,
            pattern: oriented.pattern,
            strand: oriented.strand,
            mismatches,
            sequence,
            alleles: Vec::new(),
            inserted_before: None,
            carriers,
            failed_filter: FailedFilter::Irrelevant,
        }
    }

    /// Roughly the memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        let carriers = match &self.carriers {
            Carriers::All(_) => 0,
            Carriers::Some(carriers) => size_of::<Certainty>() + 2 * carriers.sure.len() / 8,
        };
        size_of::<Self>() + self.sequence.len() + size_of_val(&self.alleles[..]) + carriers
    }
}
