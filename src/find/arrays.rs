//! Tandem arrays, which align at every multiple of their period.
//!
//! Copies that lie side by side are a family like any other, and get all their pairs, if they are few
//! and each is long enough to be a pair. Otherwise the array is *dense*, and one alignment stands for
//! all that lie in its rectangle of the matrix.

use std::ops::Range;

use super::Plan;
use crate::extend::{Alignment, Cell};
use crate::sequence::{Genome, Site, Strand, WORD};
use crate::simd::Level;

/// Mismatches in a word that unrelated DNA, even if rich in AT, hardly ever stays within. Empirical.
const RELATED_MISMATCHES: u32 = 22;

/// The same, where every period in turn is tried.
const PERIODIC_MISMATCHES: u32 = 16;

/// The share of each copy that must lie within a rectangle for a pair to add nothing. Empirical.
const CONTAINED: f64 = 0.8;

/// Whether the word at `offset` recurs `period` bases on, in the same record.
pub fn recurs(genome: &Genome, offset: usize, period: usize) -> bool {
    offset + period < genome.record_around(offset).end
        && mismatches(genome, offset, period) <= RELATED_MISMATCHES
}

#[inline(always)]
fn mismatches(genome: &Genome, offset: usize, period: usize) -> u32 {
    genome.bases().word(offset).compare(genome.bases().word(offset + period)).mismatches.count_ones()
}

/// Whether the likeness at `cell` still holds half a period back, as it does in a tandem array.
pub fn is_next_copy(genome: &Genome, cell: Cell) -> bool {
    let (offset, period) = (cell.query.offset(), cell.diagonal() as usize);
    let record = genome.record_around(offset);
    offset + period < record.end
        && (period <= 2 * WORD
            || recurs(genome, offset.saturating_sub((period + WORD) / 2).max(record.start), period))
}

pub fn has_short_period(genome: &Genome, offset: usize, plan: &Plan) -> bool {
    has_period_below(genome, offset, plan.short_period)
}

fn has_period_below(genome: &Genome, offset: usize, limit: usize) -> bool {
    Level::best().vectorize(
        #[inline(always)]
        || (1..limit).any(|period| mismatches(genome, offset, period) <= PERIODIC_MISMATCHES),
    )
}

/// Whether most of a stretch is a dense array. An indel can spoil a look, so two of three are enough.
pub fn is_dense_array(genome: &Genome, stretch: Range<usize>, plan: &Plan) -> bool {
    let limit = plan.short_period.max(stretch.len() / plan.array_copies).min(stretch.len() / 2 + 1);
    let room = stretch.len().saturating_sub(limit + WORD);
    let look = |sixths: usize| has_period_below(genome, stretch.start + room * sixths / 6, limit);
    look(3) && (look(1) || look(5))
}

/// The part of the matrix that an alignment stands for.
#[derive(Clone, Debug)]
pub struct Rectangle {
    /// Offsets, so that both strands are meant.
    pub query: Range<usize>,
    pub target: Range<usize>,
    /// Of an array against itself, and otherwise zero.
    pub period: usize,
    /// Of the alignment.
    pub quality: f64,
}

impl Rectangle {
    pub fn spanned_by(pair: &Alignment) -> Self {
        Self {
            query: pair.query_offsets(),
            target: pair.target_offsets(),
            period: 0,
            quality: pair.quality(),
        }
    }

    /// The dense array that a pair within one input shows by overlapping itself.
    pub fn array_of(pair: &Alignment, plan: &Plan) -> Option<Self> {
        let whole = pair.start.query.offset()..pair.end.target.max(Site::at(0)).offset();
        let period = pair.start.diagonal().max(pair.end.diagonal()).max(0) as usize;
        let is_dense = period < plan.short_period || whole.len() > period.saturating_mul(plan.array_copies);
        (overlaps_itself(pair) && is_dense && period <= plan.longest_period()).then(|| Self {
            query: whole.clone(),
            target: whole,
            period,
            quality: pair.quality(),
        })
    }

    /// Copies nearer each other than a long period lie within one unit, and are a repeat of their own.
    pub fn holds(&self, cell: Cell) -> bool {
        let (query, target) = (cell.query.offset(), cell.target_offset());
        self.query.contains(&query)
            && self.target.contains(&target)
            && (self.period <= 2 * WORD || target.abs_diff(query) >= self.period)
    }

    /// Whether `pair` lies within it, and is not much closer than the alignment that it stands for.
    pub fn covers(&self, pair: &Alignment, plan: &Plan) -> bool {
        lies_within(pair.query_offsets(), &self.query)
            && lies_within(pair.target_offsets(), &self.target)
            && !plan.is_much_closer(pair.quality(), self.quality)
    }
}

/// For a pair within one input.
pub fn overlaps_itself(pair: &Alignment) -> bool {
    pair.start.strand() == Strand::Forward
        && (pair.start.query + 1..pair.end.query).contains(&pair.start.target)
}

fn lies_within(inner: Range<usize>, outer: &Range<usize>) -> bool {
    let shared = inner.end.min(outer.end).saturating_sub(inner.start.max(outer.start));
    shared as f64 >= CONTAINED * inner.len() as f64
}
