//! A bit for each base and kind of repeat, so that memory does not depend on how many there are.

use std::ops::Range;

use anyhow::Result;
use fixedbitset::FixedBitSet;

use super::copies::CopyCounter;
use super::haplotypes::{HaplotypeWatch, Haplotypes};
use crate::extend::Block;
use crate::sequence::{Genome, Intervals, Strand};

/// The last copy of an array counts even if it lacks this much.
const MISSING_SHARE: f64 = 0.2 + 1e-9;

const BLOCK: usize = usize::BITS as usize;

/// In the order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Tandem,
    Dispersed,
    /// Only in the mask that the input had.
    Kept,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Tandem, Self::Dispersed, Self::Kept];

    pub fn of_repeat(is_tandem: bool) -> Self {
        if is_tandem { Self::Tandem } else { Self::Dispersed }
    }

    pub fn name(self) -> &'static str {
        ["tandem", "dispersed", "kept"][self as usize]
    }
}

/// Takes repeats in any order.
pub struct Marker<'a> {
    min_copies: usize,
    mask: Mask,
    /// Only if two copies are too few.
    counter: Option<CopyCounter>,
    haplotypes: HaplotypeWatch<'a>,
}

impl<'a> Marker<'a> {
    /// The most memory that one takes.
    pub fn bytes(genome: &Genome, min_copies: usize) -> usize {
        let end = genome.offsets().end;
        Kind::ALL.len() * end / 8 + if min_copies > 2 { CopyCounter::bytes(end) } else { 0 }
    }

    pub fn new(genome: &'a Genome, min_copies: usize) -> Self {
        let end = genome.offsets().end;
        let mask = Mask(Kind::ALL.map(|_| FixedBitSet::with_capacity(end)));
        let counter = (min_copies > 2).then(|| CopyCounter::new(end));
        Self { min_copies, mask, counter, haplotypes: HaplotypeWatch::new(genome) }
    }

    /// Marks a stretch whatever its number of copies.
    pub fn add(&mut self, kind: Kind, offsets: Range<usize>) {
        self.mask.0[kind as usize].insert_range(offsets);
    }

    pub fn add_array(&mut self, offsets: Range<usize>, copies: f64) {
        if copies + MISSING_SHARE >= self.min_copies as f64 {
            self.add(Kind::Tandem, offsets);
        }
    }

    /// Takes the blocks of one pair. `turn` is the length of the circle, if both copies lie on one and
    /// either crosses its origin.
    pub fn add_pair(&mut self, blocks: &[Block], turn: Option<usize>) -> Result<()> {
        self.haplotypes.add(blocks);
        let blocks = || blocks.iter().filter(|block| block.strand == Strand::Reverse || distance(block) > 0);
        let Some(array) = array_length(blocks()) else {
            return blocks().try_for_each(|block| self.add_dispersed(block.clone()));
        };
        for block in blocks() {
            let period = turn.map_or(distance(block), |turn| distance(block).min(turn - distance(block)));
            let copies = (array as f64 / period as f64).max(2.0);
            block.copies().into_iter().for_each(|copy| self.add_array(copy.clone(), copies));
        }
        Ok(())
    }

    fn add_dispersed(&mut self, block: Block) -> Result<()> {
        match &mut self.counter {
            Some(counter) => counter.add(block)?,
            None => [block.query, block.target].into_iter().for_each(|copy| self.add(Kind::Dispersed, copy)),
        }
        Ok(())
    }

    /// Drops what lies outside `regions`, and adds the `kept` mask.
    pub fn finish(mut self, regions: &Intervals, kept: &Intervals) -> Result<(Mask, Option<Haplotypes>)> {
        if let Some(counter) = self.counter.take() {
            counter.with_enough(self.min_copies, |offsets| self.add(Kind::Dispersed, offsets))?;
        }
        for outside in Intervals::of(0..self.mask.0[0].len()).without(regions).iter() {
            self.mask.0.iter_mut().for_each(|bits| bits.remove_range(outside.clone()));
        }
        kept.iter().for_each(|run| self.add(Kind::Kept, run));
        let haplotypes = self.haplotypes.finish(&self.mask, self.min_copies);
        Ok((self.mask, haplotypes))
    }
}

fn distance(block: &Block) -> usize {
    block.query.start.abs_diff(block.target.start)
}

/// The bases in the blocks of a direct pair, if some lie in both its copies. One copy that lies in a
/// gap of the other does not overlap it.
fn array_length<'a>(blocks: impl Iterator<Item = &'a Block>) -> Option<usize> {
    let direct = blocks.filter(|block| block.strand == Strand::Forward);
    let mut copies: Vec<_> = direct.flat_map(Block::copies).collect();
    copies.sort_unstable_by_key(|copy| copy.start);
    let mut union = Intervals::default();
    copies.iter().for_each(|&copy| union.push(copy.clone()));
    Some(union.total()).filter(|&total| total < copies.iter().map(|copy| copy.len()).sum())
}

pub struct Mask([FixedBitSet; 3]);

impl Mask {
    /// The longest stretches of one kind among `offsets`, in order.
    pub fn stretches(&self, offsets: Range<usize>) -> impl Iterator<Item = (Kind, Range<usize>)> + '_ {
        let Range { start: mut offset, end } = offsets;
        std::iter::from_fn(move || {
            let start = self.first(offset..end, |[tandem, dispersed, kept]| tandem | dispersed | kept);
            let kind = Kind::ALL.into_iter().find(|&kind| start < end && self.0[kind as usize][start])?;
            offset = self.first(start..end, |blocks| {
                blocks[..kind as usize].iter().fold(!blocks[kind as usize], |other, block| other | block)
            });
            Some((kind, start..offset))
        })
    }

    /// The bases of each kind among `offsets`.
    pub fn counts(&self, offsets: Range<usize>) -> [usize; 3] {
        let mut counts = [0; 3];
        self.stretches(offsets).for_each(|(kind, stretch)| counts[kind as usize] += stretch.len());
        counts
    }

    /// The first of `offsets` whose bit `pick` sets, or their end.
    fn first(&self, offsets: Range<usize>, pick: impl Fn([usize; 3]) -> usize) -> usize {
        let found = (offsets.start / BLOCK..offsets.end.div_ceil(BLOCK)).find_map(|block| {
            let from_start = usize::MAX << offsets.start.saturating_sub(block * BLOCK);
            let bits = pick(self.0.each_ref().map(|bits| bits.as_slice()[block])) & from_start;
            (bits != 0).then(|| block * BLOCK + bits.trailing_zeros() as usize)
        });
        found.map_or(offsets.end, |offset| offset.min(offsets.end))
    }
}
