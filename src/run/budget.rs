//! Dividing a limit on memory between an index and the threads.

use std::fmt;

/// The index's memory when no limit is given. A human genome then fits in 16 GB.
const DEFAULT_INDEX_BYTES: usize = 12_500_000_000;

/// Every block of an index costs a pass over the query. With more, a run would seem to hang.
const MAX_BLOCKS: usize = 64;

/// Threads get a quarter of the free memory, but no more than this many need.
const THREADS_PROVIDED_FOR: usize = 64;

/// The blocks that one thread renders for the output.
const WRITER_BYTES: usize = 4_000_000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    pub limit: Option<usize>,
    /// What the program and its inputs take.
    pub held: usize,
}

/// What a search would like, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    /// With the whole target in one block.
    pub index: usize,
    /// The part of that which blocks can share out, if blocks take more than the whole.
    pub index_in_blocks: usize,
    pub per_thread: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// Bytes. It does not depend on the number of threads, so neither do the blocks.
    pub index: usize,
    pub max_threads: usize,
    /// The least limit with which the run would work.
    pub least_limit: usize,
    held: usize,
    per_thread: usize,
}

impl Allowance {
    /// The most memory that a run on so many threads is expected to take.
    pub fn peak(self, threads: usize) -> usize {
        self.held + self.index + threads.min(self.max_threads) * self.per_thread
    }
}

/// A limit is too small, and this one would do.
#[derive(Clone, Copy, Debug)]
pub struct TooLittle(pub usize);

impl Budget {
    /// The most that an index may take, beside threads that need `per_thread`.
    pub fn index_bytes(self, per_thread: usize) -> usize {
        self.limit.map_or(DEFAULT_INDEX_BYTES, |limit| {
            let free = limit.saturating_sub(self.held);
            free.saturating_sub((free / 4).clamp(per_thread, THREADS_PROVIDED_FOR * per_thread))
        })
    }

    /// The least limit that works.
    fn least(self, demand: Demand) -> usize {
        let index = demand.index.min(demand.index_in_blocks.div_ceil(MAX_BLOCKS));
        self.held + index + index.div_ceil(3).max(demand.per_thread)
    }

    /// For work that needs only `per_thread`.
    pub fn allow_without_index(self, per_thread: usize) -> Result<Allowance, TooLittle> {
        self.allow(Demand { index: 0, index_in_blocks: 0, per_thread: per_thread.max(WRITER_BYTES) })
    }

    pub fn allow(self, demand: Demand) -> Result<Allowance, TooLittle> {
        let Demand { per_thread, .. } = demand;
        let index = self.index_bytes(per_thread).min(demand.index);
        let max_threads = match self.limit {
            None => usize::MAX,
            Some(limit) if limit < self.least(demand) => return Err(TooLittle(self.least(demand))),
            Some(limit) => (limit - self.held - index) / per_thread,
        };
        Ok(Allowance { index, max_threads, least_limit: self.least(demand), held: self.held, per_thread })
    }
}

/// Bytes, shown rounded up to a unit that `--memory` and Slurm's `--mem` both take.
pub struct Size(pub usize);

impl Size {
    pub fn at_most(bytes: usize) -> Self {
        Self(bytes - bytes % Self(bytes).unit().0)
    }

    fn unit(&self) -> (usize, char) {
        if self.0 < 20_000_000_000 { (1_000_000, 'M') } else { (1_000_000_000, 'G') }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, letter) = self.unit();
        write!(out, "{}{letter}", self.0.div_ceil(unit))
    }
}

impl fmt::Display for TooLittle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "--memory is too small for this input; give it at least {}", Size(self.0))
    }
}

impl std::error::Error for TooLittle {}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(256))]
        #[test]
        fn the_figure_given_works_and_the_limit_holds(held in 0..1000_usize, index in 0..100_000_usize, per_thread in 1..100_usize, limit in 0..20_000_usize) {
            let (budget, demand) = (Budget { limit: Some(limit), held }, Demand { index, index_in_blocks: 2 * index, per_thread });
            let limit = budget.allow(demand).map_or_else(|TooLittle(least)| least, |_| limit);
            let allowance = Budget { limit: Some(limit), held }.allow(demand).unwrap();
            prop_assert!(allowance.max_threads >= 1 && allowance.peak(1000) <= limit);
            prop_assert!(allowance.index * MAX_BLOCKS >= 2 * index);
        }
    }
}
