//! `find`: pairs of similar stretches.
//!
//! A *pair* is a local alignment of a stretch of the query with one of the target, on either
//! strand, that begins and ends with a match and meets the thresholds. `GATTACAGATTACA` against
//! `GATTACTGATACA` is the pair `6=1X3=1I3=`: 12 matches in 14 columns, 86% identity and 2 edits.
//! Within one input the query is the earlier copy, and no base is aligned with itself.
//!
//! Every line reported is such a pair. Which pairs are found is heuristic: one needs a seed hit,
//! and a [`Selection`] thins the families of very many copies.

mod anchor;
mod arrays;
mod backlog;
mod batch;
mod best;
mod chains;
mod circles;
mod coverage;
mod filter;
pub mod guaranteed;
mod hits;
mod layout;
mod lines;
mod options;
mod picks;
mod pieces;
mod plan;
mod redundant;
mod relatives;
mod seeding;
mod select;
mod stitch;
#[cfg(test)]
mod tests;
mod windows;

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;

pub use options::{Options, Preset};
pub use plan::Plan;
pub use select::Selection;

use crate::extend::Alignment;
use crate::run::{Progress, chunks, map_in_order_until, with_context};
use crate::sequence::Inputs;
use lines::Lines;
use picks::Picks;
use pieces::Pieces;
use seeding::Seeding;

/// Hands the pairs that start at `starts` of the query to `report`, in order and in batches.
/// Returns how many bases there have too many copies to get all their pairs.
pub fn find(
    inputs: Inputs,
    plan: &Plan,
    starts: Range<usize>,
    progress: &Progress,
    mut report: impl FnMut(&[Alignment]) -> Result<()> + Send,
) -> Result<usize> {
    let picks = Picks::new(inputs, plan, progress)?;
    let (mut seeding, mut thinned) = (Seeding::new(inputs, plan, &picks.sought), BTreeMap::new());
    with_context(
        &chunks(inputs.query.offsets(), plan.chunk),
        starts.clone(),
        plan.context(),
        |chunks, pending| {
            let (seeds, mut lines) =
                (seeding.prepare(chunks, progress)?, Lines::new(inputs, plan, chunks[0].start));
            progress.begin("searching", starts.end - chunks[0].start);
            map_in_order_until(
                chunks,
                || (seeds.scanner(), Pieces::new(inputs, plan)),
                |(scanner, pieces), chunk| -> Result<_> {
                    let hits = seeds.hits(scanner, chunk)?;
                    let selected = plan.selection.select(inputs, plan, hits, picks.within(chunk));
                    Ok((pieces.extend(chunk, selected.anchors), selected.high_copy))
                },
                |chunk, found| {
                    let (pieces, high_copy) = found?;
                    lines.chain_and_filter(chunk, pieces, &high_copy, |mut pairs| {
                        let due = pending.take(&pairs.settled);
                        pairs.alignments.retain(|pair| due.contains(&pair.start.query));
                        report(&pairs.alignments)
                    })?;
                    let counted = chunk.start.max(starts.start)..chunk.end.min(starts.end);
                    thinned
                        .insert(chunk.start, high_copy.within(counted).map(|run| run.len()).sum::<usize>());
                    progress.advance(chunk.len());
                    Ok(pending.flow())
                },
            )
        },
    )?;
    Ok(thinned.values().sum::<usize>())
}
