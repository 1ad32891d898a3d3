//! `tandem`: stretches made of copies that follow each other.
//!
//! A *repeat* is a stretch of one record with a period. `ACGACGATGAC` has period 3, 3.66 copies and
//! one error. Each [`Model`] says which such stretches count:
//!
//! - `arrays` aligns the stretch with a consensus, gaps allowed, and is heuristic: see [`arrays`];
//! - `perfect`, `columns`, `hamming` and `edit` are the definitions of Landau, Schmidt and Sokol,
//!   and are complete: see [`exact`].
//!
//! In an unrolled genome a repeat starts in the middle turn, and is no longer than a turn.
//!
//! An unknown base matches nothing. What starts at an offset depends on the input and the options
//! alone, so the results of adjacent ranges of offsets concatenate.

mod arrays;
mod census;
mod contig;
mod exact;
mod motif;
mod options;
mod repeat;
mod scan;
mod stack;
mod tally;
#[cfg(test)]
mod tests;

use std::ops::Range;

use anyhow::Result;

pub use census::Census;
pub use motif::make_canonical;
pub use options::{Model, Options};
pub use repeat::{Repeat, SCORES, Shape, perfect_score};
pub use scan::{Grid, Hits};
pub use stack::{GAP, Stacked};
pub use tally::Tally;

use crate::run::Progress;
use crate::sequence::Genome;
use contig::Contigs;

/// Hands the repeats that start in `starts` to `report`, ordered by start, end and period. Each
/// batch comes with the offsets that its repeats start in, and these ranges tile `starts`.
pub fn tandem(
    genome: &Genome,
    options: &Options,
    starts: Range<usize>,
    progress: &Progress,
    mut report: impl FnMut(&Range<usize>, &[Repeat]) -> Result<()> + Send,
) -> Result<Tally> {
    if starts.is_empty() {
        return Ok(Tally::default());
    }
    progress.begin("searching", starts.len());
    let contigs = Contigs::new(genome, options.longest_unknown_run());
    let mut tally = Tally::default();
    let consume = |chunk: &Range<usize>, repeats: Vec<Repeat>| {
        repeats.iter().for_each(|repeat| tally.add(genome, &repeat.offsets));
        progress.advance(chunk.len());
        report(chunk, &repeats)
    };
    match options.model {
        Model::Arrays => arrays::search(&contigs, options, starts, consume)?,
        _ => exact::search(&contigs, options, starts, consume)?,
    }
    Ok(tally)
}
