//! From an exact run to the lines around it.
//!
//! An *island* is a stretch of a diagonal: exact runs with few mismatches between them, and as many
//! mismatches beyond each end. "Few" is what a short pair may have, so each short pair lies within
//! one island. The island's first run reports it.

use std::ops::ControlFlow;

use super::Plan;
use crate::exact::Match;
use crate::extend::{Alignment, Cell, Cigar, Op, gapless};
use crate::find::parts::Thresholds;
use crate::sequence::{Inputs, Ray, Site, Strand, WORD};
use crate::simd::Level;

pub struct Islands<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    exact_run: usize,
    max_mismatches: usize,
    /// Runs that start before this offset are not searched for, and so report no island.
    first_start: usize,
    /// For a stretch from match to match. If it is too short, any columns can fill it up.
    thresholds: Thresholds,
}

impl<'a> Islands<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan, first_start: usize) -> Self {
        let bounds = plan.bounds;
        let thresholds = Thresholds {
            min_length: 0,
            min_matches: bounds.min_length - bounds.mismatches(bounds.min_length),
            min_identity: bounds.min_identity,
            max_edits: None,
            min_score: i64::MIN,
        };
        Self {
            inputs,
            plan,
            exact_run: bounds.exact_run(),
            max_mismatches: bounds.short_pair_mismatches(),
            first_start,
            thresholds,
        }
    }

    pub fn lines(&self, run: Match) -> Vec<Alignment> {
        let island = Level::best().vectorize(
            #[inline(always)]
            || self.island(run),
        );
        let (Some(island), mut lines) = (island, Vec::new()) else { return Vec::new() };
        self.thresholds.split(&island, &self.plan.scores, &mut lines);
        for line in &mut lines {
            let columns = line.counts.columns.max(self.plan.bounds.min_length as i64);
            let mut start = line.start.min(island.end.slid(-columns));
            // A hairpin is its own mirror image, and the query must be the earlier copy.
            if self.inputs.is_self_comparison()
                && start.strand() == Strand::Reverse
                && -start.target - columns < start.query
            {
                start = Cell { query: -start.target - columns, target: -start.query - columns };
            }
            if (start, columns) != (line.start, line.counts.columns) {
                let ((query, target), mut cigar) = (self.rays(run, start), Cigar::default());
                gapless::push_columns(query, target, columns as usize, &mut cigar);
                *line = Alignment::new(start, cigar, &self.plan.scores);
            }
        }
        lines
    }

    /// The island that `run` reports, if it is long enough.
    #[inline(always)]
    fn island(&self, run: Match) -> Option<Alignment> {
        let (start, end) = (run.start(), run.start().slid(run.length));
        let is_searched = |columns_back: usize| columns_back + self.first_start <= start.query as usize;
        let before = self
            .walk(self.rays(run, Cell { query: -start.query, target: -start.target }), is_searched)
            .continue_value()?;
        let right = self.rays(run, end);
        let after = self.walk(right, |_| false).continue_value()?;
        if before + run.length as usize + after < self.plan.bounds.min_length {
            return None;
        }
        let start = start.slid(-(before as Site));
        let (left, mut cigar) = (self.rays(run, start), Cigar::default());
        gapless::push_columns(left.0, left.1, before, &mut cigar);
        cigar.push(Op::Match, run.length as usize);
        gapless::push_columns(right.0, right.1, after, &mut cigar);
        Some(Alignment::new(start, cigar, &self.plan.scores))
    }

    /// From `cell` to the ends of the records that `run` lies in.
    #[inline(always)]
    fn rays(&self, run: Match, cell: Cell) -> (Ray<'a>, Ray<'a>) {
        let Inputs { query, target } = self.inputs;
        (
            Ray::within(query, cell.query, &query.record_around(run.query as usize)),
            Ray::within(target, cell.target, &target.record_around(run.start().target_offset())),
        )
    }

    /// The columns to the island's end. Gives up at an exact run whose far end `stops` it.
    #[inline(always)]
    fn walk(&self, (query, target): (Ray, Ray), stops: impl Fn(usize) -> bool) -> ControlFlow<(), usize> {
        let (mut run_start, mut mismatches, mut index) = (0, 0, 0);
        loop {
            // Columns past an end are mismatches, so every walk meets enough.
            let mut bits = gapless::differences(query, target, index).mismatches;
            while bits != 0 {
                let column = index + bits.trailing_zeros() as usize;
                if column - run_start >= self.exact_run {
                    if stops(column) {
                        return ControlFlow::Break(());
                    }
                    mismatches = 0;
                }
                if mismatches == self.max_mismatches {
                    return ControlFlow::Continue(column.min(query.len).min(target.len));
                }
                (run_start, mismatches, bits) = (column + 1, mismatches + 1, bits & (bits - 1));
            }
            index += WORD;
        }
    }
}
