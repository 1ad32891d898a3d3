//! Arrays: what a biologist means by a tandem repeat.
//!
//! An *array* is a local alignment of a stretch with a primitive consensus repeated without end.
//! `CAGCAGCTGCAGAGCAGCAGCAGCAG` against `CAG` is `7=1X4=1D14=`: 9 copies of period 3, with 2 errors.
//! Its *evidence* is its score less that of one copy, which matches whatever the sequence is.
//!
//! Every line reported is such an alignment. Which are found is heuristic: [`finder`] grows them from
//! hits, and [`select`] drops those that tell nothing new.
//!
//! That search is greedy, so it cannot stop and resume anywhere. The input is therefore cut only at
//! places that no array crosses, and each *territory* between two cuts is searched as a whole.

mod align;
mod claims;
mod consensus;
mod finder;
mod grow;
mod select;
mod tape;
#[cfg(test)]
mod tests;

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::repeat::{Fit, Shape};
use super::stretch::{Stretch, Stretches};
use super::{Options, Repeat, perfect_score};
use crate::run::{chunks, map_in_order};
use finder::Finder;

/// Arrays that end this near a place rule out a cut there, as they might have gone on.
const CUT_CLEARANCE: usize = 100;

pub fn search(
    stretches: &Stretches,
    options: &Options,
    starts: Range<usize>,
    mut consume: impl FnMut(&Range<usize>, Vec<Repeat>) -> Result<()> + Send,
) -> Result<()> {
    let wanted = |territory: &Range<usize>| territory.start.max(starts.start)..territory.end.min(starts.end);
    map_in_order(
        &territories(stretches, options, &starts),
        || Finder::new(options),
        |finder, territory| {
            let (mut arrays, wanted) = (Vec::new(), wanted(territory));
            for (_, bounds) in stretches.within(territory) {
                let found = finder.find(Stretch::new(stretches.genome, bounds));
                arrays.extend(select::distinct(found).map(Repeat::from));
            }
            arrays.retain(|array| wanted.contains(&array.offsets.start) && options.admits(array));
            arrays
        },
        |territory, arrays| consume(&wanted(territory), arrays),
    )
}

/// The territories that overlap `starts`. Each chunk of the input has a cut near its start, or none.
fn territories(stretches: &Stretches, options: &Options, starts: &Range<usize>) -> Vec<Range<usize>> {
    let all = stretches.genome.offsets();
    // An array through a place shows two copies within this distance of it.
    let reach = 2 * options.max_period + CUT_CLEARANCE;
    let chunks = chunks(all.clone(), options.chunk * reach.div_ceil(1 << 13));
    let cut = |finder: &mut Finder, chunk: &Range<usize>| cut_in(stretches, finder, chunk, reach);

    let first = chunks.partition_point(|chunk| chunk.end <= starts.start);
    let last = chunks.partition_point(|chunk| chunk.start < starts.end);
    let mut cuts: Vec<usize> =
        chunks[first..last].par_iter().map_init(|| Finder::new(options), cut).flatten().collect();
    let finder = &mut Finder::new(options);
    if cuts.first().is_none_or(|&cut| cut > starts.start) {
        cuts.insert(
            0,
            chunks[..first].iter().rev().find_map(|chunk| cut(finder, chunk)).unwrap_or(all.start),
        );
    }
    if cuts.last().is_some_and(|&cut| cut < starts.end) {
        cuts.push(chunks[last..].iter().find_map(|chunk| cut(finder, chunk)).unwrap_or(all.end));
    }
    cuts.windows(2).map(|cuts| cuts[0]..cuts[1]).collect()
}

/// The first place that no array crosses in the first `reach` bases of `chunk`.
fn cut_in(stretches: &Stretches, finder: &mut Finder, chunk: &Range<usize>, reach: usize) -> Option<usize> {
    let places = chunk.start..chunk.end.min(chunk.start + reach);
    let stretch = match stretches.within(&places).next() {
        Some((stretch, _)) if stretch.start < places.start => stretch,
        _ => return Some(places.start),
    };
    if stretch.end < chunk.end {
        return Some(stretch.end);
    }
    let surroundings =
        stretch.start.max(places.start.saturating_sub(reach))..stretch.end.min(places.end + reach);
    let mut place = places.start;
    for offsets in finder.find(Stretch::new(stretches.genome, surroundings)).iter().map(Array::offsets) {
        if offsets.start < place + CUT_CLEARANCE {
            place = place.max(offsets.end + CUT_CLEARANCE);
        }
    }
    places.contains(&place).then_some(place)
}

struct Array {
    start: usize,
    fit: Fit,
}

impl Array {
    fn offsets(&self) -> Range<usize> {
        self.start..self.start + self.fit.counts.query_bases as usize
    }

    fn period(&self) -> usize {
        self.fit.consensus.len()
    }

    fn evidence(&self) -> i64 {
        self.fit.counts.score - perfect_score(self.period())
    }
}

impl From<Array> for Repeat {
    fn from(array: Array) -> Self {
        let (offsets, period, errors) = (array.offsets(), array.period(), array.fit.counts.edits() as usize);
        Self { offsets, period, errors, shape: Shape::Array(Box::new(array.fit)) }
    }
}

/// Indels make one array show at periods that differ a little.
fn is_same_period(a: usize, b: usize) -> bool {
    a.abs_diff(b) <= a.min(b) / 16
}
