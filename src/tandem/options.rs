//! What the user asks of `tandem`.

use super::Repeat;
use crate::extend::{WHOLE_IDENTITY, identity_units};
use crate::sequence::Genome;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Arrays,
    Perfect,
    Columns,
    Hamming,
    Edit,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub model: Model,
    /// The paper's k, for `columns`, `hamming` and `edit`.
    pub max_errors: usize,
    pub min_period: usize,
    pub max_period: usize,
    /// Within a satellite, `arrays` seeks units up to this period even if `max_period` is less.
    pub max_unit: usize,
    pub min_length: usize,
    /// For each period from 1. The last holds for all longer ones.
    pub min_copies: Vec<f64>,
    /// Percent. In the exact models it caps the errors of each period.
    pub min_identity: f64,
    pub min_score: i64,
    pub skip_lowercase: bool,
    /// Bases in a piece of work.
    pub chunk: usize,
}

/// 25 bases without an error. It is also the score in TRF's recommended settings.
const ARRAY_SCORE: i64 = 50;

/// The longest units of human centromeres have some 6,000 bases.
const MAX_UNIT: usize = 10_000;

impl Model {
    pub fn name(self) -> &'static str {
        ["arrays", "perfect", "columns", "hamming", "edit"][self as usize]
    }

    pub fn has_error_limit(self) -> bool {
        matches!(self, Self::Columns | Self::Hamming | Self::Edit)
    }

    pub fn options(self) -> Options {
        let exact = Options {
            model: self,
            max_errors: 2,
            min_period: 1,
            max_period: 2000,
            max_unit: 0,
            min_length: 0,
            min_copies: vec![0.0],
            min_identity: 0.0,
            min_score: i64::MIN,
            skip_lowercase: false,
            chunk: 1 << 16,
        };
        match self {
            Self::Arrays => Options {
                max_errors: 0,
                max_unit: MAX_UNIT,
                min_copies: vec![Options::MIN_COPIES],
                min_score: ARRAY_SCORE,
                chunk: 1 << 19,
                ..exact
            },
            Self::Perfect => Options { max_errors: 0, max_period: usize::MAX, ..exact },
            Self::Columns => Options { min_identity: 70.0, ..exact },
            Self::Hamming | Self::Edit => exact,
        }
    }
}

/// Keeps a limit that is met exactly from being lost to rounding.
const ROUNDING: f64 = 1e-9;

impl Options {
    /// Chunks under way, the alignment of an array of some megabases, and the writer's blocks.
    pub const BYTES_PER_THREAD: usize = 32_000_000;

    /// For every model but `perfect`.
    pub const MAX_PERIOD: usize = 100_000;
    /// Of an array. A little under 2, so that the second copy may be cut short. Empirical.
    pub const MIN_COPIES: f64 = 1.8;
    pub const MAX_ERRORS: usize = 100;
    pub const MICROSATELLITE_PERIOD: usize = 6;

    /// Of any line.
    pub fn longest_period(&self) -> usize {
        self.max_period.max(self.max_unit)
    }

    /// The errors that an exact model allows at `period`. It never falls as the period grows.
    pub fn error_budget(&self, period: usize) -> usize {
        let by_identity = period as f64 * (100.0 - self.min_identity) / 100.0 + ROUNDING;
        self.max_errors.min(by_identity as usize)
    }

    /// Any text is a single repeat at a period that may be all errors, so those are left out.
    pub fn shortest_period(&self) -> usize {
        let mut period = self.min_period;
        while matches!(self.model, Model::Hamming | Model::Edit) && self.error_budget(period) >= period {
            period += 1;
        }
        period
    }

    /// A higher least score only filters. In the search it would let a multiple of a period, which
    /// scores a little more, stand in for the period.
    pub(super) fn score_to_search_for(&self) -> i64 {
        self.min_score.min(ARRAY_SCORE)
    }

    /// No repeat holds more unknown bases in a row.
    pub(super) fn longest_unknown_run(&self) -> usize {
        if self.model == Model::Arrays { 10 } else { 2 * self.max_errors }
    }

    pub(super) fn may_seed_at(&self, genome: &Genome, offset: usize) -> bool {
        !self.skip_lowercase || genome.lowercase().free_after(offset) > 0
    }

    /// Matches beyond those that the minimum identity needs. It adds up along an alignment.
    pub(super) fn surplus(&self, matches: i64, columns: i64) -> i64 {
        matches * WHOLE_IDENTITY - columns * identity_units(self.min_identity)
    }

    pub(super) fn admits(&self, repeat: &Repeat) -> bool {
        let (matches, columns) = repeat.identity();
        let min_copies = self.min_copies[repeat.period.min(self.min_copies.len()) - 1];
        (self.min_period..=self.longest_period()).contains(&repeat.period)
            && repeat.offsets.len() >= self.min_length
            && repeat.score() >= self.min_score
            && repeat.unit_bases() as f64 + ROUNDING >= min_copies * repeat.period as f64
            && self.surplus(matches, columns) >= 0
    }
}
