//! `tandem`: stretches made of copies that follow each other.
//!
//! A *repeat* is a stretch of one record with a period. `ACGACGATGAC` has period 3, 3.66 copies and
//! one error. Each [`Model`] says which such stretches count:
//!
//! - `arrays` aligns the stretch with a consensus, gaps allowed, and is heuristic: see [`arrays`];
//! - `perfect`, `columns`, `hamming` and `edit` are the definitions of Landau, Schmidt and Sokol,
//!   and are complete: see [`exact`].
//!
//! An unknown base matches nothing. What starts at an offset depends on the input and the options
//! alone, so the results of adjacent ranges of offsets concatenate.

mod arrays;
mod exact;
mod options;
mod repeat;
mod scan;
mod stack;
mod stretch;
#[cfg(test)]
mod tests;

use std::ops::Range;

use anyhow::Result;

pub use options::{Model, Options};
pub use repeat::{Repeat, Shape, perfect_score};
pub use scan::{Grid, Hits};
pub use stack::{Cell, GAP};

use crate::run::Progress;
use crate::sequence::Genome;
use stretch::Stretches;

#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub repeats: usize,
    /// Bases that lie in at least one of them.
    pub bases: usize,
}

/// Hands the repeats that start in `starts` to `report`, ordered by start, end and period. Each
/// batch comes with the offsets that its repeats start in, and these ranges tile `starts`.
pub fn tandem(
    genome: &Genome,
    options: &Options,
    starts: Range<usize>,
    progress: &Progress,
    mut report: impl FnMut(&Range<usize>, &[Repeat]) -> Result<()> + Send,
) -> Result<Summary> {
    if starts.is_empty() {
        return Ok(Summary::default());
    }
    progress.begin("searching", starts.len());
    let stretches = Stretches::new(genome, options.longest_unknown_run());
    let (mut summary, mut covered_to) = (Summary::default(), 0);
    let consume = |chunk: &Range<usize>, repeats: Vec<Repeat>| {
        for Repeat { offsets, .. } in &repeats {
            summary.bases += offsets.end.saturating_sub(offsets.start.max(covered_to));
            covered_to = covered_to.max(offsets.end);
        }
        summary.repeats += repeats.len();
        progress.advance(chunk.len());
        report(chunk, &repeats)
    };
    match options.model {
        Model::Arrays => arrays::search(&stretches, options, starts, consume)?,
        _ => exact::search(&stretches, options, starts, consume)?,
    }
    Ok(summary)
}
