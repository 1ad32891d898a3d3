//! Counting the copies of dispersed repeats, from their pairs.
//!
//! A stretch has one copy more than it has partners. In a thinned family most stretches have only
//! a few, but those lead on to the family's last copies, which have all their pairs. So a stretch
//! also has enough copies if a partner does.

use std::ops::Range;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use fixedbitset::FixedBitSet;

use crate::extend::Block;
use crate::run::{Spill, chunks};
use crate::sequence::Strand;

/// Bases that share one count. A pair counts for the bins whose middle it covers.
const BIN: usize = 16;

/// Pairs in memory. The rest wait on disk.
const HELD: usize = 1 << 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Pair {
    /// Starts and ends.
    copies: [[usize; 2]; 2],
    is_inverted: usize,
}

pub struct CopyCounter {
    /// How the number of partners changes at each bin.
    steps: Vec<i32>,
    earlier: Spill<Pair>,
    pairs: Vec<Pair>,
}

fn bins([start, end]: [usize; 2]) -> Range<usize> {
    (start + BIN / 2) / BIN..(end + BIN / 2) / BIN
}

impl CopyCounter {
    pub fn bytes(end: usize) -> usize {
        end / BIN * size_of::<i32>() + 2 * HELD * size_of::<Pair>()
    }

    pub fn new(end: usize) -> Self {
        Self { steps: vec![0; end / BIN + 2], earlier: Spill::default(), pairs: Vec::new() }
    }

    pub fn add(&mut self, Block { query, target, strand }: Block) -> Result<()> {
        let copies = [query, target].map(|copy| [copy.start, copy.end]);
        for Range { start, end } in copies.map(bins) {
            self.steps[start] += 1;
            self.steps[end] -= 1;
        }
        self.pairs.push(Pair { copies, is_inverted: usize::from(strand == Strand::Reverse) });
        if self.pairs.len() == HELD {
            self.earlier.append(&self.pairs)?;
            self.pairs.clear();
        }
        Ok(())
    }

    /// Calls `mark` on the stretches of pairs that have `min_copies`.
    pub fn with_enough(self, min_copies: usize, mut mark: impl FnMut(Range<usize>)) -> Result<()> {
        let (mut enough, mut partners) = (FixedBitSet::with_capacity(self.steps.len()), 0);
        for (bin, step) in self.steps.iter().enumerate() {
            partners += step;
            enough.set(bin, partners as usize + 1 >= min_copies);
        }
        // Partners lie later than the stretches that sought them, so going backwards reaches them first.
        self.for_each_pair(true, |pair| spread(pair, &mut enough))?;
        self.for_each_pair(false, |pair| {
            spread(pair, &mut enough);
            for [start, end] in pair.copies {
                let counted = bins([start, end]);
                let edge = |bin: usize| match bin {
                    _ if bin == counted.start => start,
                    _ if bin == counted.end => end,
                    _ => bin * BIN,
                };
                counted.clone().filter(|&bin| enough[bin]).for_each(|bin| mark(edge(bin)..edge(bin + 1)));
            }
        })
    }

    fn for_each_pair(&self, is_backwards: bool, mut visit: impl FnMut(&Pair)) -> Result<()> {
        let mut batches: Vec<_> =
            chunks(0..self.earlier.len(), HELD).into_iter().map(Some).chain([None]).collect();
        if is_backwards {
            batches.reverse();
        }
        for places in batches {
            let mut pairs =
                places.map_or_else(|| Ok(self.pairs.clone()), |places| self.earlier.read(places))?;
            if is_backwards {
                pairs.reverse();
            }
            pairs.iter().for_each(&mut visit);
        }
        Ok(())
    }
}

/// Gives each bin of a copy what the bin opposite has.
fn spread(pair: &Pair, enough: &mut FixedBitSet) {
    let [query, target] = pair.copies.map(bins);
    for (from, to) in [(&target, &query), (&query, &target)].into_iter().filter(|(from, _)| !from.is_empty())
    {
        for (index, bin) in to.clone().enumerate() {
            let opposite = (2 * index + 1) * from.len() / (2 * to.len());
            if enough[if pair.is_inverted == 1 { from.end - 1 - opposite } else { from.start + opposite }] {
                enough.insert(bin);
            }
        }
    }
}
