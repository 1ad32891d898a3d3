//! Holding whole chains to what the user asked for.

use rayon::prelude::*;

use super::batch::Batch;
use super::{Plan, Selection};
use crate::extend::{Alignment, Op};
use crate::sequence::{Intervals, offsets_of};

/// The share of the least length that a duplication must match outside high-copy elements and arrays. Their
/// ends alone give less, though they are too ragged to count as high-copy. Empirical.
const LOW_COPY_SHARE: f64 = 0.5;

pub struct Filter<'a> {
    plan: &'a Plan,
    /// Of the query, if it matters.
    high_copy: Option<Intervals>,
}

impl<'a> Filter<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self { plan, high_copy: matches!(plan.selection, Selection::LowCopy { .. }).then(Intervals::default) }
    }

    /// Takes stretches in order.
    pub fn note_high_copy(&mut self, stretches: impl Iterator<Item = std::ops::Range<usize>>) {
        if let Some(high_copy) = &mut self.high_copy {
            stretches.for_each(|stretch| high_copy.push(stretch));
        }
    }

    /// The chains that pass, and the parts that do of those that fail.
    pub fn apply(&self, batch: Batch) -> Batch {
        let Plan { thresholds, scheme, .. } = self.plan;
        let keep = |mut pairs: Vec<Alignment>, chain: Alignment| {
            thresholds.keep_passing(chain, &scheme.scores, &mut pairs);
            pairs
        };
        let passing = batch.alignments.into_par_iter().fold(Vec::new, keep).flatten_iter();
        Batch { alignments: passing.filter(|pair| self.has_own_sequence(pair)).collect(), ..batch }
    }

    fn has_own_sequence(&self, pair: &Alignment) -> bool {
        let Some(high_copy) = &self.high_copy else { return true };
        let matches = pair.steps().filter(|(_, run)| run.op == Op::Match);
        let stretches = matches.map(|(cell, run)| offsets_of(cell.query..cell.after(run).query));
        let shared: usize =
            stretches.flat_map(|stretch| high_copy.within(stretch)).map(|run| run.len()).sum();
        (pair.counts.matches as usize - shared) as f64
            >= LOW_COPY_SHARE * self.plan.thresholds.min_length as f64
    }
}
