//! Noticing records that are masked only because the input holds several haplotypes or strains.
//!
//! A pair is *extensive* in a record if its other copy lies in another record, and it is either longer
//! than a transposon or half the record. A record looks like a haplotype if half of it lies in such pairs,
//! and they are enough to have it masked.

use std::collections::BTreeMap;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::{Kind, Mask};
use crate::extend::Block;
use crate::sequence::Genome;

/// Few transposons are longer.
const LONGEST_TRANSPOSON: usize = 25_000;

/// A shorter record may be one transposon, as many contigs of a draft are. Such records count only if
/// together they are this much of the input, as alleles and the genomes of viruses are.
const SHARE_OF_SHORT_RECORDS: f64 = 0.25;

/// Bases that share a bit. A pair of `find` is longer.
const BIN: usize = 64;

/// The records that look like haplotypes.
#[derive(Debug, PartialEq, Eq)]
pub struct Haplotypes {
    pub records: usize,
    pub bases: usize,
    /// An offset in the longest of them, and one in the record of its longest pair.
    pub example: [usize; 2],
}

/// The extensive pairs of one record.
#[derive(Default)]
struct Matches {
    /// Summed over the pairs, so a base counts once for each partner.
    bases: usize,
    /// The length of the longest, and an offset in its other copy.
    longest: (usize, usize),
}

pub struct HaplotypeWatch<'a> {
    genome: &'a Genome,
    covered: FixedBitSet,
    /// By the record's first offset.
    records: BTreeMap<usize, Matches>,
}

fn bins(offsets: &Range<usize>) -> Range<usize> {
    (offsets.start + BIN / 2) / BIN..(offsets.end + BIN / 2) / BIN
}

impl<'a> HaplotypeWatch<'a> {
    pub fn new(genome: &'a Genome) -> Self {
        let covered = FixedBitSet::with_capacity(bins(&genome.offsets()).end);
        Self { genome, covered, records: BTreeMap::new() }
    }

    /// Takes the blocks of one pair.
    pub fn add(&mut self, blocks: &[Block]) {
        let Some(first) = blocks.iter().find(|block| !block.lengths().contains(&0)) else { return };
        let starts = first.copies().map(|copy| copy.start);
        let records = starts.map(|start| self.genome.record_around(start));
        for side in (0..2).filter(|_| records[0] != records[1]) {
            let bases: usize = blocks.iter().map(|block| block.lengths()[side]).sum();
            if bases >= LONGEST_TRANSPOSON.min(records[side].len() / 2) {
                blocks.iter().for_each(|block| self.covered.insert_range(bins(block.copies()[side])));
                let matches = self.records.entry(records[side].start).or_default();
                matches.bases += bases;
                matches.longest = matches.longest.max((bases, starts[1 - side]));
            }
        }
    }

    pub fn finish(self, mask: &Mask, min_copies: usize) -> Option<Haplotypes> {
        // The known bases of a record that looks like a haplotype, and its example.
        let judge = |(&start, matches): (&usize, &Matches)| {
            let record = self.genome.record_around(start);
            let unknown: usize = self.genome.unknown().within(record.clone()).map(|run| run.len()).sum();
            let known = record.len() - unknown;
            let copies = 1 + (matches.bases + known / 2) / known.max(1);
            let covered = BIN * self.covered.count_ones(bins(&record));
            // Contigs of one satellite match each other too, but are masked as tandem.
            let dispersed = mask.counts(record)[Kind::Dispersed as usize];
            (copies >= min_copies && 2 * covered.min(dispersed) >= known)
                .then_some((known, [start, matches.longest.1]))
        };
        let mut found: Vec<_> = self.records.iter().filter_map(judge).collect();
        let total = |found: &[(usize, _)]| found.iter().map(|&(known, _)| known).sum::<usize>();
        if (total(&found) as f64) < SHARE_OF_SHORT_RECORDS * self.genome.known_count() as f64 {
            found.retain(|&(known, _)| known >= LONGEST_TRANSPOSON);
        }
        let &(_, example) = found.iter().rev().max_by_key(|(known, _)| known)?;
        Some(Haplotypes { records: found.len(), bases: total(&found), example })
    }
}
