//! Fitting the search into its memory.

use std::ops::Range;

use anyhow::Result;

use super::picks::Picks;
use crate::index::{Chains, Index, MAX_SAMPLES};
use crate::run::{Allowance, Budget, Demand, chunks};
use crate::seed::{Steps, Suffixes};
use crate::sequence::Inputs;

/// Chunks under way with their anchors and pairs, and the writer's blocks.
const BYTES_PER_THREAD: usize = 32_000_000;

/// Pairs that may wait in memory, with a limit and without.
const BACKLOG_BYTES: (usize, usize) = (4_000_000, 1_000_000_000);

/// For the target's picks the query is sampled down to half the target's size, or to this if that is more.
const MIN_SWAPPED_SAMPLES: usize = 1 << 25;

/// A sparse index of this size is not cut into blocks to save memory.
const SMALL_INDEX_BYTES: usize = 32_000_000;

/// Without a limit on memory, the search for relatives takes no more rounds.
const RELATIVES_ROUNDS: usize = 4;

/// What a search indexes.
#[derive(Clone, Copy, Debug)]
pub struct Needs {
    pub steps: Steps,
    pub seeds: usize,
    /// Within one input, only later copies.
    pub later_copies: bool,
    pub relatives: bool,
    /// A second index, of the query.
    pub swapped_index: bool,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub allowance: Allowance,
    /// The target's samples that are indexed together.
    pub blocks: Vec<Range<usize>>,
    /// Whether each position of the query is itself a sample of the target. The first block then needs
    /// no table, as nothing before it probes it.
    pub(super) query_is_chained: bool,
    pub(super) seeks_relatives: bool,
    /// The query's step when it is the one indexed.
    pub(super) swapped_step: usize,
    pub(super) backlog_bytes: usize,
}

pub fn backlog_bytes(budget: Budget) -> usize {
    if budget.limit.is_some() { BACKLOG_BYTES.0 } else { BACKLOG_BYTES.1 }
}

fn bytes(count: usize, each: f64) -> usize {
    (count as f64 * each).ceil() as usize + 1
}

impl Layout {
    pub fn new(inputs: Inputs, needs: Needs, mut budget: Budget) -> Result<Self> {
        let (target_end, query_end) = (inputs.target.offsets().end, inputs.query.offsets().end);
        let (step, query_is_chained) =
            (needs.steps.target, needs.later_copies && needs.steps == Steps::EVERY_BASE);
        let samples = target_end.div_ceil(step);
        let [chains_alone, with_table] =
            [Chains::BYTES_PER_SAMPLE, Index::BYTES_PER_SAMPLE].map(|each| needs.seeds as f64 * each);
        let in_first = if query_is_chained { chains_alone } else { with_table };
        // A step is asked for to save memory, but within one input it also brings a table. Blocks make up for that.
        let thrifty =
            if needs.later_copies { bytes(samples, chains_alone).max(SMALL_INDEX_BYTES) } else { usize::MAX };

        let swapped_samples = query_end.min((target_end / 2).max(MIN_SWAPPED_SAMPLES)).div_ceil(step);
        let mut besides =
            if needs.swapped_index { bytes(swapped_samples, Index::BYTES_PER_SAMPLE) } else { 0 };
        if needs.relatives {
            let bases = target_end + if inputs.is_self_comparison() { 0 } else { query_end };
            budget.held += bytes(bases, Picks::BYTES_PER_BASE);
            besides = besides.max(bytes(bases, Suffixes::BYTES_PER_BASE) / RELATIVES_ROUNDS);
        }
        let allowance = budget.allow(Demand {
            index: bytes(samples, in_first).min(thrifty).max(besides),
            index_in_blocks: bytes(samples, with_table).max(besides),
            per_thread: BYTES_PER_THREAD,
        })?;

        let fitting = |each: f64| ((allowance.index as f64 / each) as usize).clamp(1, MAX_SAMPLES);
        let first = 0..fitting(in_first).min(samples);
        Ok(Self {
            allowance,
            blocks: [first.clone()]
                .into_iter()
                .chain(chunks(first.end..samples, fitting(with_table)))
                .collect(),
            query_is_chained,
            seeks_relatives: needs.relatives,
            swapped_step: query_end.div_ceil(swapped_samples.min(fitting(Index::BYTES_PER_SAMPLE))),
            backlog_bytes: backlog_bytes(budget),
        })
    }
}
