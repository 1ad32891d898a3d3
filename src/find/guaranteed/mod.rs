//! `find --guaranteed`: gapless pairs, with none missed.
//!
//! For every gapless pair within the bounds, a line that is within them too lies on its diagonal and
//! overlaps it. Such a pair holds one of under twice the least length, which holds a long exact run;
//! `exact` finds that run; the *island* around it holds the short pair; and the island is searched
//! until no pair is left that overlaps no line.

mod bounds;
mod circles;
mod columns;
mod islands;
mod select;
#[cfg(test)]
mod tests;

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

pub use bounds::{Bounds, practical_run};

use super::Options;
use super::backlog::Backlog;
use super::layout::backlog_bytes;
use crate::exact::{self, Match, Overrides, exact, has_unmasked_columns};
use crate::extend::{Alignment, Scores};
use crate::run::{Budget, Progress};
use crate::sequence::{Inputs, Intervals, Site};
use islands::Islands;

pub struct Plan {
    /// Finds the exact runs.
    pub exact: exact::Plan,
    pub bounds: Bounds,
    scores: Scores,
    skip_lowercase: bool,
    backlog_bytes: usize,
}

impl Plan {
    /// `bounds` have passed their check.
    pub fn new(inputs: Inputs, options: &Options, bounds: Bounds, budget: Budget) -> Result<Self> {
        let runs = exact::Options {
            min_length: bounds.exact_run(),
            overrides: Overrides { steps: options.steps, tag_length: None },
            strands: options.strands,
            unique: false,
            skip_lowercase: false,
        };
        let Options { scores, skip_lowercase, .. } = *options;
        Ok(Self {
            exact: exact::Plan::new(inputs, runs, budget)?,
            bounds,
            scores,
            skip_lowercase,
            backlog_bytes: backlog_bytes(budget),
        })
    }
}

/// Hands the lines that start at `starts` of the query to `report`, in order and in batches.
pub fn find(
    inputs: Inputs,
    plan: &Plan,
    starts: Range<usize>,
    progress: &Progress,
    mut report: impl FnMut(&[Alignment]) -> Result<()> + Send,
) -> Result<()> {
    let (query, islands, reach) =
        (inputs.query, Islands::new(inputs, plan, starts.start), plan.bounds.reach());
    let is_wanted = |line: &Alignment| {
        let columns =
            Match { query: line.start.query, length: line.counts.columns, target: line.start.target };
        starts.contains(&line.start.query.offset())
            && (!plan.skip_lowercase || has_unmasked_columns(inputs, columns, plan.bounds.exact_run()))
    };
    // On a circle, a run may give a line that starts anywhere in its record.
    let run_starts = match query.is_unrolled() {
        true => {
            query.middle_turns().filter(|turn| turn.start < starts.end && starts.start < turn.end).collect()
        }
        false => Intervals::of(starts.start..query.offsets().end.min(starts.end + reach)),
    };
    let earliest_line = |run: &Match| match query.is_unrolled() {
        true => Site::at(query.record_around(run.query.offset()).start),
        false => run.query.back(reach),
    };
    let mut backlog = Backlog::new(plan.scores, plan.backlog_bytes);
    exact(inputs, &plan.exact, &run_starts, progress, &mut |runs| {
        backlog
            .pairs()
            .par_extend(runs.par_iter().flat_map_iter(|&run| islands.lines(run)).filter(is_wanted));
        runs.last().map_or(Ok(()), |last| backlog.release(earliest_line(last), |lines| report(&lines)))
    })?;
    backlog.release(Site::MAX, |lines| report(&lines))
}
