//! `dotplot`: long repeats, by the spectral method of Pankratov and Pankratova, and the inside of arrays.
//!
//! Each letter has a binary code. A *curve* counts, in a window that slides along the sequence, the
//! letters that have one bit set: with a window of 3, `GGATCA` has the GC curve 2 1 1 1 and the GA
//! curve 3 2 1 1. A *fragment* is a stretch of the curves, and its *spectrum* the first Fourier
//! coefficients of each. A *dot* is a pair of fragments, the second perhaps inverted, whose spectra
//! are nearer than ε on every curve. All dots are reported, and nothing else is.
//!
//! A *segment* is a pair of stretches that have one identity throughout. It is a *line* if it is part of
//! a chain of local alignments that chance would not give, and a *rectangle* if it is made of the
//! [`tiles`] of tandem arrays. Every segment is verified letter by letter; which are found is heuristic.

mod align;
mod anchor;
mod arrays;
mod chains;
mod code;
mod coded;
mod compare;
mod curves;
mod density;
mod follow;
mod fragments;
mod integral;
mod letters;
#[cfg(test)]
mod oracle;
mod plan;
mod seeds;
mod segment;
mod spectrum;
#[cfg(test)]
mod tests;
mod tiles;
mod uniform;
mod verify;

use anyhow::Result;

pub use code::{Code, count_bytes};
pub use compare::{Comparer, Dot};
pub use fragments::Fragments;
pub use integral::{Integral, Point, Reason};
pub use letters::{Letters, Sides};
pub use plan::{DEFAULT_SIZE, MAX_COEFFICIENTS, Options, Plan};
pub use segment::{Form, Kind, Segment};
pub use tiles::{MIN_BIN, Tile, Tiles};
pub use verify::StrayDots;

use crate::run::{Progress, map_in_order};
use crate::sequence::Intervals;
use crate::simd::Level;
use arrays::find_arrays;
use seeds::seeded_anchors;
use tiles::compare_arrays;
use verify::Verifier;

/// Columns that one thread compares in one go.
const CHUNK: usize = 4 * compare::PANEL_COLUMNS;

/// What takes time, and is not in the picture.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    /// Arrays may hold millions of dots, which change no segment.
    pub dots_in_arrays: bool,
    pub rectangles: bool,
}

pub struct Findings {
    /// In the order of A.
    pub segments: Vec<Segment>,
    /// Parts of long enough repeats that were too short to be segments.
    pub short_parts: usize,
    pub tiles: Tiles,
    pub stray_dots: StrayDots,
    pub integral: Integral,
}

/// Hands the dots to `report` in batches, ordered by their start in A, and returns what they led to.
pub fn dotplot(
    sides: Sides,
    plan: &Plan,
    extras: Extras,
    progress: &Progress,
    mut report: impl FnMut(&[Dot]) -> Result<()> + Send,
) -> Result<Findings> {
    progress.begin("seeking arrays and seeds", 0);
    let ((a_arrays, b_arrays), (anchors, fragments)) = rayon::join(
        || {
            rayon::join(
                || find_arrays(sides.a, plan),
                || (!sides.is_self_comparison()).then(|| find_arrays(sides.b, plan)),
            )
        },
        || (seeded_anchors(sides, plan), Fragments::new(sides, plan)),
    );
    let arrays = [&a_arrays[..], b_arrays.as_ref().unwrap_or(&a_arrays)];
    let (tiles, rectangles) = compare_arrays(sides, arrays, plan, extras.rectangles, progress)?;

    let in_arrays = arrays.map(|arrays| Intervals::union(arrays.iter().map(|array| array.offsets.clone())));
    let mut verifier = Verifier::new(sides, plan, &in_arrays);
    verifier.align_anchors(anchors, progress);

    progress.begin("comparing", fragments.columns.len());
    let mut integral = Integral::estimate(&fragments);
    let comparer =
        Comparer::new(&fragments, integral.epsilon).skipping((!extras.dots_in_arrays).then_some(&in_arrays));
    map_in_order(
        &fragments.columns.chunks(CHUNK).collect::<Vec<_>>(),
        || (),
        |(), columns| comparer.dots(Level::best(), columns),
        |columns, dots| {
            integral.count(&dots);
            verifier.add_dots(&dots);
            progress.advance(columns.len());
            report(&dots)
        },
    )?;

    let (mut segments, stray_dots) = verifier.finish(progress);
    let is_long = |segment: &Segment| segment.a.len().min(segment.b.len()) >= plan.shortest_segment;
    let short_parts = segments.extract_if(.., |line| !is_long(line)).count();
    segments.extend(rectangles.into_iter().filter(is_long));
    segments.sort_by_key(|segment| (segment.a.start, segment.b.start, segment.a.end, segment.strand));
    Ok(Findings { segments, short_parts, tiles, stray_dots, integral })
}
