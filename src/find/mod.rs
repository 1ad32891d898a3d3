//! `find`: pairs of similar stretches.
//!
//! A *pair* is a local alignment of a stretch of the query with one of the target, on either
//! strand, that begins and ends with a match and meets the thresholds. `GATTACAGATTACA` against
//! `GATTACTGATACA` is the pair `6=1X3=1I3=`: 12 matches in 14 columns, 86% identity and 2 edits.
//! Within one input the query is the earlier copy, and no base is aligned with itself.
//!
//! Every line reported is such a pair. Which pairs are found is heuristic: one needs a seed hit,
//! and a family of very many copies is thinned.

mod anchors;
mod arrays;
mod backlog;
mod coverage;
mod grow;
pub mod guaranteed;
mod hits;
mod layout;
mod options;
mod parts;
mod passes;
mod pieces;
mod plan;
mod rescue;
mod stitch;
#[cfg(test)]
mod tests;

use std::ops::{ControlFlow, Range};

use anyhow::Result;

pub use options::{Options, Preset};
pub use plan::Plan;

use crate::extend::Alignment;
use crate::run::{Progress, chunks};
use crate::sequence::{Inputs, Site};
use passes::Passes;
use stitch::Stitcher;

/// Hands the pairs that start at `starts` of the query to `report`, in order and in batches.
/// Returns how many bases of the query had more partners than `max_copies` allows.
///
/// A shard must also see the pairs that cross its ends. It looks a little beyond them, and tries
/// again from further out if that was not enough.
pub fn find(
    inputs: Inputs,
    plan: &Plan,
    starts: Range<usize>,
    progress: &Progress,
    mut report: impl FnMut(&[Alignment]) -> Result<()> + Send,
) -> Result<usize> {
    let all_chunks = chunks(inputs.query.offsets(), plan.chunk);
    let mut passes = Passes::new(inputs, plan, progress)?;
    let (mut thinned_bases, mut uncounted) = (0, starts.clone());
    let (mut pending, mut slack) = (starts.start as Site..starts.end as Site, plan.chunk);
    while !pending.is_empty() {
        let first = all_chunks.partition_point(|chunk| chunk.end + slack <= pending.start as usize);
        // With one pass, going on for as long as it takes costs nothing in advance.
        let last = all_chunks
            .partition_point(|chunk| plan.layout.blocks.len() == 1 || chunk.start < starts.end + slack);
        let mut stitcher = Stitcher::new(inputs, plan, all_chunks[first].start);
        passes.run(
            &all_chunks[first..last],
            starts.end - all_chunks[first].start,
            |chunk, found, thinned| {
                if uncounted.contains(&chunk.start) {
                    (thinned_bases, uncounted.start) = (thinned_bases + thinned, chunk.end);
                }
                stitcher.add(found, chunk);
                if stitcher.settled().start > pending.start {
                    return Ok(ControlFlow::Break(()));
                }
                stitcher.release(|mut pairs| {
                    pairs.retain(|pair| pending.contains(&pair.start.query));
                    report(&pairs)
                })?;
                pending.start = pending.start.max(stitcher.settled().end);
                Ok(if pending.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            },
        )?;
        slack *= 4;
    }
    Ok(thinned_bases)
}
