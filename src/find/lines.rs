//! From the pieces of each chunk to the lines of the output.
//!
//! Each stage holds back what a later chunk may still change, and says how far its results are settled.

use std::ops::Range;

use anyhow::Result;

use super::backlog::Backlog;
use super::batch::Batch;
use super::best::Best;
use super::chains::Chains;
use super::circles::{Circles, starts_in_middle_turn};
use super::filter::Filter;
use super::redundant::Redundancy;
use super::stitch::Stitcher;
use super::{Plan, Selection};
use crate::extend::Alignment;
use crate::sequence::{Genome, Inputs, Intervals};

pub struct Lines<'a> {
    query: &'a Genome,
    stitcher: Stitcher<'a>,
    circles: Circles<'a>,
    redundancy: Redundancy<'a>,
    chains: Chains<'a>,
    filter: Filter<'a>,
    best: Option<Best<'a>>,
    /// Stitching and chaining both upset the order.
    backlogs: [Backlog; 2],
}

impl<'a> Lines<'a> {
    /// The first chunk to come begins at `start`.
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan, start: usize) -> Self {
        Self {
            query: inputs.query,
            stitcher: Stitcher::new(inputs, plan, start),
            circles: Circles::new(inputs, plan.scheme.scores),
            redundancy: Redundancy::new(inputs, plan),
            chains: Chains::new(inputs, plan),
            filter: Filter::new(plan),
            best: matches!(plan.selection, Selection::Best { .. }).then(|| Best::new(plan)),
            backlogs: std::array::from_fn(|_| Backlog::new(plan.scheme.scores, plan.layout.backlog_bytes)),
        }
    }

    /// Takes the chunks in order, and hands `report` the lines whose turn has come.
    pub fn chain_and_filter(
        &mut self,
        chunk: &Range<usize>,
        pieces: Vec<Alignment>,
        high_copy: &Intervals,
        mut report: impl FnMut(Batch) -> Result<()>,
    ) -> Result<()> {
        let Self { query, stitcher, circles, redundancy, chains, filter, best, backlogs: [whole, passing] } =
            self;
        filter.note_high_copy(high_copy.within(chunk.clone()));
        whole.in_order(stitcher.add(pieces, chunk), |alignments| {
            let distinct = redundancy.drop_from(circles.repeat_in_every_turn(alignments));
            let chained = circles.cut_to_one_turn(chains.chain(distinct));
            passing.in_order(filter.apply(chained), |mut pairs| {
                if let Some(best) = best {
                    pairs = best.keep_from(pairs);
                }
                pairs.alignments.retain(|pair| starts_in_middle_turn(query, pair.query_offsets()));
                report(pairs)
            })
        })
    }
}
