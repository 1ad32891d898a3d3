//! Fitting the search into its memory.

use std::ops::Range;

use anyhow::Result;

use super::anchors::{Anchor, WINDOW};
use crate::index::{Chains, Index, MAX_SAMPLES};
use crate::run::{Allowance, Budget, Demand, chunks};
use crate::seed::Steps;
use crate::sequence::Inputs;

/// Chunks under way with their anchors and pairs, and the writer's blocks.
const BYTES_PER_THREAD: usize = 32_000_000;

/// Pairs that may wait in memory, with a limit and without.
const BACKLOG_BYTES: (usize, usize) = (4_000_000, 1_000_000_000);

/// The rescue samples the query down to the target's size, or to this if that is more.
const MIN_RESCUE_SAMPLES: usize = 1 << 26;

#[derive(Clone, Debug)]
pub struct Layout {
    pub allowance: Allowance,
    /// The target's samples that are indexed together.
    pub blocks: Vec<Range<usize>>,
    /// The query's step when the target is scanned for its thinned families, if it is.
    pub(super) rescue_step: Option<usize>,
    pub(super) backlog_bytes: usize,
}

pub fn backlog_bytes(budget: Budget) -> usize {
    if budget.limit.is_some() { BACKLOG_BYTES.0 } else { BACKLOG_BYTES.1 }
}

/// Whether each position of the query is itself a sample of the target. The first block then needs
/// no table, as nothing before it probes it.
pub fn query_is_chained(inputs: Inputs, steps: Steps) -> bool {
    inputs.is_self_comparison() && steps == Steps::EVERY_BASE
}

impl Layout {
    pub fn new(
        inputs: Inputs,
        steps: Steps,
        seeds: usize,
        rescues: bool,
        mut budget: Budget,
    ) -> Result<Self> {
        let (samples, query_end) =
            (inputs.target.offsets().end.div_ceil(steps.target), inputs.query.offsets().end);
        let with_table = seeds as f64 * Index::BYTES_PER_SAMPLE;
        let in_first = if query_is_chained(inputs, steps) {
            seeds as f64 * Chains::BYTES_PER_SAMPLE
        } else {
            with_table
        };
        let bytes = |samples: usize, each: f64| (samples as f64 * each).ceil() as usize + 1;

        let rescue_samples =
            if rescues { query_end.div_ceil(steps.query).min(samples.max(MIN_RESCUE_SAMPLES)) } else { 0 };
        if rescues {
            // Of two windows side by side, at most one gives an anchor.
            budget.held += inputs.target.offsets().len() / (2 * WINDOW) * size_of::<Anchor>();
        }
        let rescue_bytes = bytes(rescue_samples, Index::BYTES_PER_SAMPLE);
        let allowance = budget.allow(Demand {
            index: bytes(samples, in_first).max(rescue_bytes),
            index_in_blocks: bytes(samples, with_table).max(rescue_bytes),
            per_thread: BYTES_PER_THREAD,
        })?;

        let fitting = |each: f64| ((allowance.index as f64 / each) as usize).clamp(1, MAX_SAMPLES);
        let first = 0..fitting(in_first).min(samples);
        let blocks =
            [first.clone()].into_iter().chain(chunks(first.end..samples, fitting(with_table))).collect();
        let rescue_step =
            rescues.then(|| query_end.div_ceil(rescue_samples.min(fitting(Index::BYTES_PER_SAMPLE))));
        Ok(Self { allowance, blocks, rescue_step, backlog_bytes: backlog_bytes(budget) })
    }
}
