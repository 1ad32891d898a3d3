//! Arrays: what a biologist means by a tandem repeat.
//!
//! An *array* is a local alignment of a stretch with a primitive consensus repeated without end.
//! `CAGCAGCTGCAGAGCAGCAGCAGCAG` against `CAG` is `7=1X4=1D14=`: 9 copies of period 3, with 2 errors.
//! Its *evidence* is its score less that of one copy, which matches whatever the sequence is.
//!
//! Every line reported is such an alignment. Which are found is heuristic, and [`lines`] has the steps:
//! [`finder`] grows arrays from hits, [`orders`] adds the units and monomers of satellites, [`ends`] trims
//! them, [`select`] drops the redundant ones, and [`blocks`], [`parts`] and [`tracts`] add what lies within
//! them. Threads share the work by [`territories`].

mod align;
mod array;
mod blocks;
mod circles;
mod claims;
mod ends;
mod finder;
mod grow;
mod lines;
mod losses;
mod orders;
mod parts;
mod recurrence;
mod select;
mod slips;
mod spacing;
mod territories;
#[cfg(test)]
mod tests;
mod tracts;
mod unit;
mod wraparound;

use std::ops::Range;

use anyhow::Result;

use super::contig::{Contig, Contigs};
use super::{Options, Repeat};
use crate::run::map_in_order;
use array::Array;
use finder::Finder;

pub fn search(
    contigs: &Contigs,
    options: &Options,
    starts: Range<usize>,
    mut consume: impl FnMut(&Range<usize>, Vec<Repeat>) -> Result<()> + Send,
) -> Result<()> {
    if contigs.genome.is_unrolled() {
        return circles::search(contigs.genome, options, starts, consume);
    }
    let wanted = |territory: &Range<usize>| territory.start.max(starts.start)..territory.end.min(starts.end);
    map_in_order(
        &territories::overlapping(contigs, options, &starts),
        || Finder::new(options),
        |finder, territory| {
            let arrays = lines_within(contigs, territory, finder).into_iter().map(Repeat::from);
            arrays
                .filter(|array| wanted(territory).contains(&array.offsets.start) && options.admits(array))
                .collect()
        },
        |territory, arrays| consume(&wanted(territory), arrays),
    )
}

/// In order.
fn lines_within(contigs: &Contigs, territory: &Range<usize>, finder: &mut Finder) -> Vec<Array> {
    let within = contigs.within(territory).map(|(_, bounds)| Contig::new(contigs.genome, bounds));
    within.flat_map(|contig| lines::find(contig, finder)).collect()
}
