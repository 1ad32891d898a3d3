//! BEDPE: the query's copy first, and percent identity as the score.

use super::Placed;
use super::fields::{Percent, append_columns};
use crate::extend::Counts;
use crate::sequence::{Span, Strand};

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let strand = placed.pair.start.strand();
    let name = if strand == Strand::Forward { "direct" } else { "inverted" };
    let counts =
        Counts { columns: placed.pair.counts.counted_columns(placed.identity), ..placed.pair.counts };
    append_line([&placed.query, &placed.target], name, counts, strand, out);
}

pub fn append_line(copies: [&Span; 2], name: &str, counts: Counts, strand: Strand, out: &mut Vec<u8>) {
    let identity = Percent { part: counts.matches, whole: counts.columns };
    append_copies(copies, out);
    append_columns!(out, "", name, identity, b'+', strand.symbol());
    out.push(b'\n');
}

/// The first six columns.
pub fn append_copies([a, b]: [&Span; 2], out: &mut Vec<u8>) {
    append_columns!(out, a.name, a.start, a.end, b.name, b.start, b.end);
}
