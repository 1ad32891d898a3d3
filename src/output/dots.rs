//! The tables of a dot plot: its segments, its dots and its correlation integral.

use std::io::Write;
use std::ops::Range;

use super::bedpe;
use crate::dotplot::{Dot, Point, Segment, Sides};
use crate::sequence::{Genome, Span};

pub const MATRIX_HEADER: &[u8] = b"#name_a\tstart_a\tend_a\tname_b\tstart_b\tend_b\tstrand\tdistance\n";
pub const INTEGRAL_HEADER: &[u8] = b"#epsilon\tintegral\tdensity\tchosen\n";

/// BEDPE, with A's copy first and percent identity as the score.
pub fn render_segment(sides: Sides, segment: &Segment, out: &mut Vec<u8>) {
    let (a, b) = (sides.a.genome.span(segment.a()), sides.b.genome.span(segment.b()));
    bedpe::append_line([&a, &b], segment.kind().name(), segment.counts, segment.strand(), out);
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
