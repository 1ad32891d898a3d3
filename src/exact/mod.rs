//! `exact`: maximal exact matches, by the Vernier gauge of Tsarev and Sadovsky.
//!
//! A *match* is a stretch of the query that equals one of the target, or its reverse complement,
//! and that cannot grow at either end: the next bases differ, or one is unknown, or a record ends.
//! `TTACGAC` and `GACGAT` have the match `ACGA`. Within one input the query is the copy that starts
//! no later, and a stretch matches itself only if it is a palindrome.
//!
//! Every match of the least length is reported. The target is sampled with one step and the query
//! with another, coprime to it, so the samples coincide on every diagonal once in the product of
//! the steps. A match long enough to hold a tag at any such place is found through that tag.

#[cfg(test)]
pub mod circle_fixtures;
mod circles;
mod diagonal;
mod gauge;
mod lengths;
mod plan;
mod repetition;
mod scan;
#[cfg(test)]
mod tests;
mod twins;
mod unique;
mod unmasked;

use std::ops::Range;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

pub use diagonal::Diagonal;
pub use gauge::Overrides;
pub use plan::{MIN_LENGTH, Options, Plan};
pub use unmasked::has_unmasked_columns;

use crate::extend::{Cell, Cigar, Counts, Op, Pair, Run, Scores};
use crate::run::{Progress, Spill, merge_sorted, search_in_chunks};
use crate::sequence::{Inputs, Intervals, Site, offsets_of};
use circles::Circles;
use scan::{Scanner, TagIndex};
use unique::UniqueFilter;

/// Ordered as it is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Match {
    pub query: Site,
    pub length: i64,
    pub target: Site,
}

impl Match {
    pub fn start(self) -> Cell {
        Cell { query: self.query, target: self.target }
    }

    pub fn query_offsets(self) -> Range<usize> {
        offsets_of(self.query..self.query + self.length)
    }

    pub fn target_offsets(self) -> Range<usize> {
        offsets_of(self.target..self.target + self.length)
    }

    /// Within one input, whether the query is the later copy.
    fn is_mirror_image(self) -> bool {
        self.target_offsets().start < self.query.offset()
    }

    /// Lends the match as an alignment.
    pub fn with_pair(self, use_pair: impl FnOnce(Pair)) {
        let lend = |runs: &[Run]| {
            use_pair(Pair { start: self.start(), runs, counts: Counts::of(runs, &Scores::DEFAULT) })
        };
        match u32::try_from(self.length) {
            Ok(len) => lend(&[Run { op: Op::Match, len }]),
            Err(_) => {
                let mut cigar = Cigar::default();
                cigar.push(Op::Match, self.length as usize);
                lend(&cigar);
            }
        }
    }
}

type Report<'a> = &'a mut (dyn FnMut(&[Match]) -> Result<()> + Send);

/// Hands the matches that start at `starts` of the query to `report`, in order and in batches.
pub fn exact(
    inputs: Inputs,
    plan: &Plan,
    starts: &Intervals,
    progress: &Progress,
    report: Report,
) -> Result<()> {
    let Options { min_length, unique, skip_lowercase, .. } = plan.options;
    let report: Report = &mut |matches| {
        if !skip_lowercase {
            return report(matches);
        }
        report(
            &matches
                .par_iter()
                .copied()
                .filter(|&found| has_unmasked_columns(inputs, found, min_length))
                .collect::<Vec<_>>(),
        )
    };
    if inputs.query.is_unrolled() {
        let mut circles = Circles::new(inputs, plan.options, starts);
        every_match(inputs, plan, &circles.scope(), progress, &mut |matches| circles.add(matches, report))?;
        return circles.release(Site::MAX, report);
    }
    if !unique {
        return every_match(inputs, plan, starts, progress, report);
    }
    let mut filter = UniqueFilter::new(inputs, starts);
    every_match(inputs, plan, &filter.scope(), progress, &mut |matches| filter.add(matches, report))?;
    filter.flush(report)
}

fn every_match(
    inputs: Inputs,
    plan: &Plan,
    starts: &Intervals,
    progress: &Progress,
    report: Report,
) -> Result<()> {
    let Some(searched) = starts.iter().reduce(|first, later| first.start..later.end) else { return Ok(()) };
    let search = |block: &Range<usize>, report: Report| {
        let index = TagIndex::build(inputs, plan, block.clone())?;
        let scan = |scanner: &mut Scanner, chunk: &Range<usize>| Ok(scanner.scan(chunk.clone(), starts));
        search_in_chunks(searched.clone(), plan.chunk, progress, &|| Scanner::new(&index), &scan, report)
    };
    progress.begin("searching", plan.blocks.len() * searched.len());
    if let [only] = &plan.blocks[..] {
        return search(only, report);
    }
    let (mut spill, mut sequences) = (Spill::default(), Vec::new());
    for block in &plan.blocks {
        let first = spill.len();
        search(block, &mut |matches| spill.append(matches).map(drop))?;
        sequences.push(first..spill.len());
    }
    progress.begin("merging", 0);
    merge_sorted(&spill, sequences, report)
}
