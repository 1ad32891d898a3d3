//! `search`: where patterns occur in a population, and who carries them.
//!
//! A *haplotype* is the reference with some alleles applied, and each of its bases has a *place*:
//! the base of the reference that it keeps or replaces, or its rank within an insertion. An
//! *occurrence* is a place, a pattern, a strand, and a sequence within the allowed mismatches of the
//! pattern that the reference or some haplotype spells from that place on. Its *carriers* are the
//! haplotypes that spell it, and its *alleles* the fewest with which one of them does.
//!
//! Take the reference `GATTACA` and a sample that is `0|1` for `4:T>C`. `ATTA` occurs at 1..5, in the
//! reference and on haplotype 1. `ATCA` occurs at 1..5 too, on haplotype 2, and needs `4:T>C`.
//!
//! A haplotype is a *sure* carrier if the file makes it one under every phasing that it allows, and an
//! *unsure* one if only under some, or if the sample's ploidy there is open. Phase sets are phased
//! within and not between; a sample's copies are numbered as in the set that makes the most of them
//! sure. Where there are no samples, every combination of alleles is a haplotype, and sequences that
//! have the same mismatches with the pattern are one occurrence.
//!
//! A pattern may have a *PAM* at either end, which is part of the occurrence and has no mismatch.
//!
//! On a circle an occurrence may cross the origin, and covers at most one turn of the reference.
//!
//! Every occurrence is reported, once. Nothing is heuristic.

mod caveats;
mod filter;
#[cfg(test)]
mod fixtures;
mod morris_pratt;
mod occurrence;
#[cfg(test)]
mod oracle;
mod pattern;
mod phasings;
mod searcher;
#[cfg(test)]
mod tests;
mod unfiltered;
mod walk;

use std::ops::Range;

use anyhow::Result;

pub use caveats::{Caveat, Caveats};
pub use occurrence::{Carriers, Occurrence};
pub use pattern::{Pattern, plain_base, set_of_code};
pub use searcher::Plan;

use crate::run::{Crowded, Progress, search_in_chunks};
use occurrence::FailedFilter;
use searcher::Searcher;

/// A chunk that holds too many occurrences is cut into this many.
const PARTS_OF_CROWDED_CHUNK: usize = 16;

/// Hands `report` the occurrences that start in `offsets`, in batches, ordered by their start.
///
/// What starts at an offset depends on the input alone, so the results of adjoining ranges
/// concatenate to the result of their union, wherever they are cut.
pub fn search(
    plan: &Plan,
    offsets: Range<usize>,
    progress: &Progress,
    mut report: impl FnMut(&[Occurrence]) -> Result<()> + Send,
) -> Result<Caveats> {
    progress.begin("searching", offsets.len());
    let search = |searcher: &mut Searcher, chunk: &Range<usize>| {
        Ok(searcher.search(chunk)?.ok_or(Crowded(chunk.len().div_ceil(PARTS_OF_CROWDED_CHUNK))))
    };
    let mut caveats = Caveats::default();
    let mut consume = |found: &[Occurrence]| {
        found.iter().for_each(|occurrence| caveats.add(occurrence, plan));
        found.split(|occurrence| occurrence.failed_filter == FailedFilter::Removes).try_for_each(&mut report)
    };
    search_in_chunks(offsets, plan.chunk, progress, &|| Searcher::new(plan), &search, &mut consume)?;
    Ok(caveats)
}
