//! What the user asks of `exact`, and the parameters that follow from that and the input.

use std::ops::Range;

use anyhow::Result;

use super::gauge::{Gauge, Overrides, Workload};
use super::repetition::Repetition;
use super::{Match, twins};
use crate::extend::Background;
use crate::index::{Index, MAX_SAMPLES};
use crate::run::{Allowance, Budget, Demand, ITEMS_PER_THREAD, chunks};
use crate::sequence::{Inputs, Strands};

/// Shorter matches are nearly all chance.
pub const MIN_LENGTH: usize = 12;

const BYTES_PER_SAMPLE: f64 = Index::BYTES_PER_SAMPLE + twins::BYTES_PER_SAMPLE;

/// Samples of the query in one piece of work.
const CHUNK_SAMPLES: usize = 1 << 16;

/// A chunk with more is searched in smaller ones, which bounds the memory of a thread.
const MAX_CHUNK_MATCHES: usize = 1 << 16;

/// Chunks under way, as many again while one is searched in smaller ones, and the writer's blocks.
const BYTES_PER_THREAD: usize = 2 * ITEMS_PER_THREAD * MAX_CHUNK_MATCHES * size_of::<Match>() + (4 << 20);

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub min_length: usize,
    pub overrides: Overrides,
    pub strands: Strands,
    /// Only matches whose text occurs once in the target and once in its record of the query.
    pub unique: bool,
    /// Only matches that have the least length in upper case.
    pub skip_lowercase: bool,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub options: Options,
    pub gauge: Gauge,
    pub allowance: Allowance,
    /// The target's samples that are indexed together.
    pub blocks: Vec<Range<usize>>,
    /// Bases of the query in one piece of work.
    pub(super) chunk: usize,
    pub(super) max_chunk_matches: usize,
}

impl Plan {
    pub fn new(inputs: Inputs, options: Options, budget: Budget) -> Result<Self> {
        options.overrides.check(options.min_length)?;
        let block_samples =
            ((budget.index_bytes(BYTES_PER_THREAD) as f64 / BYTES_PER_SAMPLE) as usize).clamp(1, MAX_SAMPLES);
        let workload = Workload {
            target_bases: inputs.target.offsets().end as f64,
            query_bases: (inputs.query.offsets().end / inputs.query.turns()) as f64,
            match_chance: Background::of(inputs).matched,
            repetition: Repetition::of(inputs),
            block_samples: block_samples as f64,
        };
        let gauge = Gauge::cheapest(options.min_length, options.overrides, workload);
        let samples = inputs.target.offsets().end.div_ceil(gauge.steps.target);
        let index = (samples as f64 * BYTES_PER_SAMPLE) as usize;
        let allowance =
            budget.allow(Demand { index, index_in_blocks: index, per_thread: BYTES_PER_THREAD })?;
        Ok(Self {
            options,
            gauge,
            allowance,
            blocks: chunks(0..samples, samples.div_ceil(samples.div_ceil(block_samples))),
            chunk: CHUNK_SAMPLES * gauge.steps.query,
            max_chunk_matches: MAX_CHUNK_MATCHES,
        })
    }
}
