//! Which DNA is accounted for.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::sequence::Genome;

/// Bases to a bit. A seed is longer, so finer marks would change little.
const GRAIN: usize = 16;

#[derive(Default)]
pub struct Claims {
    /// Copies of a family. No later family finds its copies there, though they may run on through it.
    owned: FixedBitSet,
    /// Those, and the copies of what was no family. None is tried as a seed again.
    tried: FixedBitSet,
}

impl Claims {
    pub fn new(genome: &Genome) -> Self {
        let none = FixedBitSet::with_capacity(genome.offsets().end / GRAIN + 1);
        Self { owned: none.clone(), tried: none }
    }

    pub fn own(&mut self, offsets: &Range<usize>) {
        self.owned.insert_range(grains(offsets));
        self.mark_tried(offsets);
    }

    pub fn mark_tried(&mut self, offsets: &Range<usize>) {
        self.tried.insert_range(grains(offsets));
    }

    #[inline(always)]
    pub fn is_owned(&self, offset: usize) -> bool {
        self.owned.contains(offset / GRAIN)
    }

    pub fn is_tried(&self, offset: usize) -> bool {
        self.tried.contains(offset / GRAIN)
    }

    /// Roughly how many of `offsets` are owned.
    pub fn owned_bases(&self, offsets: &Range<usize>) -> usize {
        (GRAIN * self.owned.count_ones(grains(offsets))).min(offsets.len())
    }
}

fn grains(offsets: &Range<usize>) -> Range<usize> {
    offsets.start / GRAIN..offsets.end.div_ceil(GRAIN)
}
