//! From an exact run to the lines around it.
//!
//! An *island* is a stretch of a diagonal: exact runs with few mismatches between them, and as many
//! mismatches beyond each end. "Few" is what a short pair may have, so each short pair lies within
//! one island; with a limit on mismatches, each pair does. The island's first run reports it.

use std::ops::Range;

use super::Plan;
use crate::exact::{Diagonal, Match};
use crate::extend::Alignment;
use crate::sequence::{Inputs, Site};
use crate::simd::Level;

pub struct Islands<'a> {
    pub(super) inputs: Inputs<'a>,
    pub(super) plan: &'a Plan,
    exact_run: i64,
    max_mismatches: usize,
    /// Runs that start before this are not searched for, and so report no island.
    first_start: Site,
}

impl<'a> Islands<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan, first_start: usize) -> Self {
        let (exact_run, max_mismatches) = (plan.bounds.exact_run() as i64, plan.bounds.island_mismatches());
        Self { inputs, plan, exact_run, max_mismatches, first_start: Site::at(first_start) }
    }

    /// Those of the island that `run` reports, if any.
    pub fn lines(&self, run: Match) -> Vec<Alignment> {
        let diagonal = Diagonal::through(self.inputs, run.start());
        if diagonal.is_circular() {
            return self.lines_on_circles(&diagonal, run);
        }
        let island = Level::best().vectorize(
            #[inline(always)]
            || {
                let is_not_searched = |columns_back: i64| run.query - columns_back < self.first_start;
                let before = self.walk(&diagonal.backwards(), 0, is_not_searched)?;
                Some(-before..self.walk(&diagonal, run.length, |_| true)?)
            },
        );
        let lines = island.map(|island| self.plan.select(&diagonal, island)).unwrap_or_default();
        lines.into_iter().map(|line| self.alignment(&diagonal, line)).collect()
    }

    /// With the earlier copy as the query.
    pub(super) fn alignment(&self, diagonal: &Diagonal, columns: Range<i64>) -> Alignment {
        if self.inputs.is_self_comparison() && diagonal.is_mirror_image(columns.clone()) {
            let image = diagonal.mirror_image(columns);
            return Diagonal::through(self.inputs, image.start())
                .alignment(0..image.length, &self.plan.scores);
        }
        diagonal.alignment(columns, &self.plan.scores)
    }

    /// The column at which the island ends. Gives up at an exact run whose far end it may not pass.
    #[inline(always)]
    pub(super) fn walk(
        &self,
        diagonal: &Diagonal,
        from: i64,
        mut may_pass: impl FnMut(i64) -> bool,
    ) -> Option<i64> {
        let (mut columns, mut run_start, mut mismatches) = (diagonal.mismatches(from), from, 0);
        loop {
            let mismatch = columns.next();
            let column = mismatch.unwrap_or_else(|| diagonal.end());
            if column - run_start >= self.exact_run {
                if !may_pass(column) {
                    return None;
                }
                mismatches = 0;
            }
            if mismatches == self.max_mismatches || mismatch.is_none() {
                return Some(column);
            }
            (run_start, mismatches) = (column + 1, mismatches + 1);
        }
    }
}
