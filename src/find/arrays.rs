//! Tandem arrays as blocks of the matrix. Every pair in such a block tells the same story, once
//! for each multiple of the period, so the first one found stands for them all.

use std::ops::Range;

use super::Plan;
use crate::extend::{Alignment, Cell};
use crate::sequence::{Packed, Site, Strand, WORD};

/// Copies this near each other are taken for a tandem array without a look.
pub const SHORT_PERIOD: usize = 2 * WORD;

/// Mismatches in a word that unrelated DNA, even if rich in AT, hardly ever stays within.
const RELATED_MISMATCHES: u32 = 22;

/// The share of each copy that must lie within something else for a pair to add nothing.
const CONTAINED: f64 = 0.8;

/// Whether the similarity at two offsets still holds halfway from one to the other, as it does in
/// a tandem array.
pub fn look_tandem(bases: &Packed, first: usize, second: usize) -> bool {
    let (period, middle) = (first.abs_diff(second), first.midpoint(second) - WORD / 2);
    let mismatches = || bases.word(middle).compare(bases.word(middle.saturating_sub(period))).mismatches;
    period <= SHORT_PERIOD || mismatches().count_ones() <= RELATED_MISMATCHES
}

pub fn lies_within(inner: Range<usize>, outer: &Range<usize>) -> bool {
    let shared = inner.end.min(outer.end).saturating_sub(inner.start.max(outer.start));
    shared as f64 >= CONTAINED * inner.len() as f64
}

#[derive(Clone, Debug)]
pub struct Array {
    /// Offsets, so that both strands are meant.
    pub query: Range<usize>,
    target: Range<usize>,
    /// Copies nearer each other than a long period lie within one unit, and are news. Zero if unknown.
    pub period: usize,
    /// Of the alignment that showed the array.
    pub quality: f64,
}

impl Array {
    /// The array that a pair within one input shows, if its copies overlap.
    pub fn from_overlap(pair: &Alignment) -> Option<Self> {
        if pair.start.strand() == Strand::Reverse || pair.start.target > pair.end.query {
            return None;
        }
        let whole = pair.start.query as usize..pair.end.target as usize;
        let period = pair.start.diagonal().max(pair.end.diagonal()) as usize;
        Some(Self { query: whole.clone(), target: whole, period, quality: pair.quality() })
    }

    /// The array that two pairs show by running side by side, `period` diagonals apart.
    pub fn from_echo(pairs: [&Alignment; 2], period: Site) -> Self {
        let shorter = std::cmp::min_by_key(pairs[0], pairs[1], |pair| pair.counts.columns);
        let widen =
            |range: Range<usize>| range.start.saturating_sub(period as usize)..range.end + period as usize;
        Self {
            query: widen(shorter.query_offsets()),
            target: widen(shorter.target_offsets()),
            period: 0,
            quality: pairs[0].quality().max(pairs[1].quality()),
        }
    }

    pub fn holds(&self, cell: Cell) -> bool {
        let (query, target) = (cell.query as usize, cell.target_offset());
        self.query.contains(&query)
            && self.target.contains(&target)
            && (self.period <= SHORT_PERIOD || target.abs_diff(query) >= self.period)
    }

    /// Whether `pair` only repeats, at a multiple of the period, what this array says.
    pub fn explains(&self, pair: &Alignment, plan: &Plan) -> bool {
        let (query, target) = (pair.query_offsets(), pair.target_offsets());
        2 * target.start.abs_diff(query.start) > 3 * self.period
            && lies_within(query, &self.query)
            && lies_within(target, &self.target)
            && !plan.outshines(pair.quality(), self.quality)
    }
}
