//! Cutting a draft where it joins two things: a join must be seen in several places.

use std::ops::Range;

use super::draft::{Draft, Source};
use super::flanks::{Flanks, SLACK, crowded_ends, new_aligner};
use super::row::Row;
use super::search::Search;

/// Copies for each column that are looked at.
const DEPTH: usize = 60;

/// A join and three other neighbours show that what follows is an element of its own.
const OWN_FLANKS: usize = 4;

/// The columns around the draft's anchor that are one element.
pub fn one_element(draft: &Draft, source: Source) -> Range<usize> {
    let (letters, mut aligner) = (&draft.consensus.letters, new_aligner());
    let (length, copies) =
        (letters.len(), Search::new(source.index, letters).sample_copies(source.claims, DEPTH));
    let extents = Vec::from_iter(
        copies.iter().map(|pieces| pieces[0].columns.start..pieces[pieces.len() - 1].columns.end),
    );
    let supported = supported(&extents, draft.anchor, source.min_copies);

    let mut rows = copies.concat();
    rows.sort_by_key(|row| -row.score);
    // Left of the anchor, the right end of another element.
    let mut foreign_end = |rows: &[Row], columns: Range<usize>| {
        let ends = crowded_ends(rows, columns.start + 2 * SLACK..columns.end.saturating_sub(SLACK));
        let is_foreign = |&column: &usize| {
            let flanks = Flanks::at(column, rows, source.index.genome, &mut aligner);
            !flanks.go_on() && flanks.independent() >= OWN_FLANKS
        };
        ends.into_iter().rev().find(is_foreign).unwrap_or(columns.start)
    };
    let flipped = Vec::from_iter(rows.iter().map(|row| row.flipped(length)));
    let start = foreign_end(&rows, supported.start..draft.anchor);
    start..length - foreign_end(&flipped, length - supported.end..length - draft.anchor)
}

/// The columns around `anchor` each of whose neighbourhoods lies within so many of `extents`.
pub fn supported(extents: &[Range<usize>], anchor: usize, copies: usize) -> Range<usize> {
    let reach = |extents: Vec<Range<isize>>, anchor: isize| {
        let (mut end, mut margin) = (anchor, 0);
        loop {
            let crossing = extents.iter().filter(|extent| extent.start + margin <= end);
            let mut ends = Vec::from_iter(crossing.map(|extent| extent.end));
            ends.sort_unstable();
            match ends.iter().nth_back(copies - 1) {
                Some(&further) if further > end => (end, margin) = (further, 2 * SLACK as isize),
                _ => return end.unsigned_abs(),
            }
        }
    };
    let signed = || extents.iter().map(|extent| extent.start as isize..extent.end as isize);
    let mirrored = signed().map(|extent| -extent.end..-extent.start);
    reach(mirrored.collect(), -(anchor as isize))..reach(signed().collect(), anchor as isize)
}
