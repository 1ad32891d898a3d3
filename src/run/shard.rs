//! One of several jobs that share a run.

use std::fmt;
use std::ops::Range;

use crate::sequence::Genome;

/// A shard reports the results that start in its own stretch of the input. As results come in the
/// order of their starts, the outputs of all shards, joined in order, are the whole output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 1.
    number: usize,
    count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    pub fn new(number: usize, count: usize) -> Option<Self> {
        (1..=count).contains(&number).then_some(Self { number, count })
    }

    /// The first shard writes the header.
    pub fn is_first(self) -> bool {
        self.number == 1
    }

    pub fn is_last(self) -> bool {
        self.number == self.count
    }

    /// Its share of `0..total`.
    pub fn share(self, total: usize) -> Range<usize> {
        let edge = |number: usize| (total as u128 * number as u128 / self.count as u128) as usize;
        edge(self.number - 1)..edge(self.number)
    }

    /// Its stretch of `genome`. Unknown bases take no work, so only the others are shared out.
    pub fn offsets(self, genome: &Genome) -> Range<usize> {
        let (all, share) = (genome.offsets(), self.share(genome.known_count()));
        let after = |known: usize| {
            let skip =
                |offset: usize, run: Range<usize>| offset + if run.start < offset { run.len() } else { 0 };
            genome.unknown().iter().fold(all.start + known, skip)
        };
        after(share.start)..if self.is_last() { all.end } else { after(share.end) }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.number, self.count)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::testing::{cases, genome, shards};

    proptest! {
        #![proptest_config(cases(128))]
        #[test]
        fn shards_tile_the_input_evenly(records in prop::collection::vec("(A{0,30}N{0,30}){0,4}", 1..4), count in 1..40_usize) {
            let genome = genome(&records);
            let mut end = genome.offsets().start;
            for offsets in shards(count).map(|shard| shard.offsets(&genome)) {
                let known: usize = genome.known_runs().within(offsets.clone()).map(|run| run.len()).sum();
                prop_assert!(offsets.start == end && known.abs_diff(genome.known_count() / count) <= 1);
                end = offsets.end;
            }
            prop_assert_eq!(end, genome.offsets().end);
        }
    }
}
