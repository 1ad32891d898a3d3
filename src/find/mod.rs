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
mod coverage;
mod hits;
mod options;
mod parts;
mod pieces;
mod plan;
mod rescue;
mod stitch;
#[cfg(test)]
mod tests;

use anyhow::Result;

pub use options::{Options, Preset};
pub use plan::Plan;

use crate::extend::Alignment;
use crate::run::{Progress, chunks, map_in_order};
use crate::sequence::Inputs;
use hits::{Scanner, SeedIndex};
use pieces::Extender;
use stitch::{ChunkPairs, Stitcher};

#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub pairs: usize,
    /// Bases of the query that had more partners than `max_copies` allows.
    pub thinned_bases: usize,
}

/// Hands the pairs to `report` in batches, ordered by their start in the query.
pub fn find(
    inputs: Inputs,
    plan: &Plan,
    progress: &Progress,
    mut report: impl FnMut(&[Alignment]) -> Result<()> + Send,
) -> Result<Summary> {
    let rescued = rescue::anchors_from_target(inputs, plan, progress)?;

    progress.begin("indexing", 0);
    let index = SeedIndex::build(inputs, plan)?;

    progress.begin("searching", inputs.query.offsets().len());
    let mut stitcher = Stitcher::new(inputs, plan);
    let mut summary = Summary::default();
    let query = inputs.query.offsets();
    map_in_order(
        &chunks(query.clone(), plan.chunk),
        || (Scanner::new(&index), Extender::new(inputs, plan)),
        |(scanner, extender), chunk| {
            let mut scan = scanner.scan(chunk.clone());
            scan.anchors.extend(rescued.within(chunk));
            let pieces = extender.extend(chunk, scan.anchors);
            (ChunkPairs::new(pieces, chunk, plan), scan.thinned_bases)
        },
        |chunk, (found, thinned_bases)| {
            let pairs = stitcher.add(found, chunk, chunk.end == query.end);
            summary.pairs += pairs.len();
            summary.thinned_bases += thinned_bases;
            progress.advance(chunk.len());
            report(&pairs)
        },
    )?;
    Ok(summary)
}
