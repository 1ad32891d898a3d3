//! `dotplot`: long repeats, by the spectral method of Pankratov and Pankratova.
//!
//! Each letter has a binary code. A *curve* counts, in a window that slides along the sequence, the
//! letters that have one bit set: with a window of 3, `GGATCA` has the GC curve 2 1 1 1 and the GA
//! curve 3 2 1 1. A *fragment* is a stretch of the curves, and its *spectrum* the first Fourier
//! coefficients of each. A *dot* is a pair of fragments, the second perhaps inverted, whose spectra
//! are nearer than ε on every curve. All dots are reported, and nothing else is.
//!
//! A *segment* is a chain of local alignments, found from a dot, that chance would not give. One
//! of three or more copies in a row stands for its whole array, and is a *square*. Every segment is
//! verified letter by letter; which are found is heuristic.

mod align;
mod anchor;
mod arrays;
mod code;
mod compare;
mod curves;
mod density;
mod follow;
mod fragments;
mod integral;
mod letters;
mod plan;
mod segment;
mod spectrum;
#[cfg(test)]
mod tests;
mod verify;

use anyhow::Result;

pub use code::{Code, count_bytes};
pub use compare::{Comparer, Dot};
pub use fragments::Fragments;
pub use integral::{Integral, Point, Reason};
pub use letters::{Letters, Sides};
pub use plan::{DEFAULT_SIZE, MAX_COEFFICIENTS, Options, Plan};
pub use segment::{Kind, Segment};
pub use verify::Verified;

use crate::run::{Progress, map_in_order};
use crate::simd::Level;
use verify::{Verifier, verify};

/// Columns that one thread compares in one go.
const CHUNK: usize = 4 * compare::BLOCK;

/// Hands the dots to `report` in batches, ordered by their start in A, and then verifies them.
///
/// An array of a short period is verified first, and may hold millions of dots. Unless the caller
/// `needs_every_dot`, most of those are never computed; the segments are the same either way.
pub fn dotplot(
    sides: Sides,
    plan: &Plan,
    needs_every_dot: bool,
    progress: &Progress,
    mut report: impl FnMut(&[Dot]) -> Result<()> + Send,
) -> Result<(Integral, Verified)> {
    progress.begin("transforming", 0);
    let fragments = Fragments::new(sides, plan);
    let mut integral = Integral::estimate(&fragments);

    progress.begin("seeking arrays", 0);
    let mut verifier = Verifier::new(sides, plan);

    progress.begin("comparing", fragments.columns.len());
    let skipped = if needs_every_dot { Vec::new() } else { verifier.squares() };
    let comparer = Comparer::new(&fragments, integral.epsilon).skipping(skipped);
    map_in_order(
        &fragments.columns.chunks(CHUNK).collect::<Vec<_>>(),
        || (),
        |(), columns| comparer.dots(Level::best(), columns),
        |columns, dots| {
            integral.count(&dots);
            verifier.add(&dots);
            progress.advance(columns.len());
            report(&dots)
        },
    )?;

    Ok((integral, verify(verifier, progress)))
}
