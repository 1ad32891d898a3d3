//! The tables of a dot plot: its segments, its tiles, its dots and its correlation integral.

use std::io::Write;
use std::ops::Range;

use super::bedpe;
use crate::dotplot::{Dot, Kind, Point, Segment, Sides, Tile, Tiles};
use crate::extend::Counts;
use crate::sequence::{Genome, Span, Strand};

pub const MATRIX_HEADER: &[u8] = b"#name_a\tstart_a\tend_a\tname_b\tstart_b\tend_b\tstrand\tdistance\n";
pub const INTEGRAL_HEADER: &[u8] = b"#epsilon\tintegral\tdensity\tchosen\n";

/// BEDPE, with A's copy first and percent identity as the score.
pub fn render_segment(sides: Sides, segment: &Segment, out: &mut Vec<u8>) {
    let copies = [segment.a.clone(), segment.b.clone()];
    append_bedpe(sides, copies, segment.kind(), segment.identity, segment.strand, out);
}

/// The same, named as a rectangle of that strand would be.
pub fn render_tile(sides: Sides, tiles: &Tiles, tile: &Tile, out: &mut Vec<u8>) {
    let strand = tile.likeness.strand;
    let kind = if strand == Strand::Forward { Kind::Tandem } else { Kind::Inverted };
    append_bedpe(sides, tiles.offsets(tile), kind, tile.likeness.identity.into(), strand, out);
}

fn append_bedpe(
    sides: Sides,
    [a, b]: [Range<usize>; 2],
    kind: Kind,
    percent: f64,
    strand: Strand,
    out: &mut Vec<u8>,
) {
    // Cut to two decimals, so that only identical copies have 100.00.
    let counts = Counts { matches: (100.0 * percent + 1e-6) as i64, columns: 10_000, ..Counts::default() };
    bedpe::append_line([&sides.a.genome.span(a), &sides.b.genome.span(b)], kind.name(), counts, strand, out);
}

/// `span` is the number of letters under a fragment.
pub fn render_dot(sides: Sides, span: usize, dot: &Dot, out: &mut Vec<u8>) {
    let (a, b) = (dot.a..dot.a + span, dot.b..dot.b + span);
    bedpe::append_copies([&in_middle_record(&sides.a.genome, a), &in_middle_record(&sides.b.genome, b)], out);
    // Writing to a vector cannot fail.
    let _ = writeln!(out, "\t{}\t{:.4}", char::from(dot.strand.symbol()), dot.distance);
}

pub fn render_point(point: &Point, out: &mut Vec<u8>) {
    let Point { epsilon, integral, density, is_chosen } = *point;
    let _ = writeln!(out, "{epsilon}\t{integral:.4e}\t{density:.4e}\t{}", u8::from(is_chosen));
}

/// A fragment may run from one record into the next.
fn in_middle_record(genome: &Genome, offsets: Range<usize>) -> Span<'_> {
    let record = genome.record_around(offsets.start.midpoint(offsets.end));
    genome.span(offsets.start.max(record.start)..offsets.end.min(record.end))
}
