//! Arrays: what a biologist means by a tandem repeat.
//!
//! An *array* is a local alignment of a stretch with a primitive consensus repeated without end.
//! `CAGCAGCTGCAGAGCAGCAGCAGCAG` against `CAG` is `7=1X4=1D14=`: 9 copies of period 3, with 2 errors.
//! Its *evidence* is its score less that of one copy, which matches whatever the sequence is.
//!
//! Every line reported is such an alignment. Which are found is heuristic: [`finder`] grows them from
//! hits, and [`select`] drops those that tell nothing new. Threads share the work by [`territories`].

mod align;
mod claims;
mod consensus;
mod finder;
mod grow;
mod select;
mod tape;
mod territories;
#[cfg(test)]
mod tests;

use std::ops::Range;

use anyhow::Result;

use super::repeat::{Fit, Shape};
use super::stretch::{Stretch, Stretches};
use super::{Options, Repeat, perfect_score};
use crate::run::map_in_order;
use finder::Finder;

pub fn search(
    stretches: &Stretches,
    options: &Options,
    starts: Range<usize>,
    mut consume: impl FnMut(&Range<usize>, Vec<Repeat>) -> Result<()> + Send,
) -> Result<()> {
    let wanted = |territory: &Range<usize>| territory.start.max(starts.start)..territory.end.min(starts.end);
    map_in_order(
        &territories::overlapping(stretches, options, &starts),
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

/// Becomes a [`Repeat`] if it is selected.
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
