//! MAF: the target's row first and on its forward strand, as lastz and LAST write it.

use super::Placed;
use super::fields::append;
use super::rows::rows;
use crate::sequence::{Span, Strand};

pub const HEADER: &[u8] = b"##maf version=1\n\n";

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let strand = placed.pair.start.strand();
    let [mut query, mut target] = rows(placed);
    if strand == Strand::Reverse {
        for row in [&mut query, &mut target] {
            row.reverse();
            row.iter_mut().for_each(|letter| *letter = needletail::sequence::complement(*letter));
        }
    }
    append!(out, "a score=", placed.pair.counts.score, b'\n');
    append_row(&placed.target, Strand::Forward, &target, out);
    append_row(&placed.query, strand, &query, out);
    out.push(b'\n');
}

fn append_row(span: &Span, strand: Strand, row: &[u8], out: &mut Vec<u8>) {
    let (start, end) = (span.start.zero_based(), span.end.zero_based());
    // MAF counts along the row's own strand. On a circle, the end may lie in the next turn.
    let length = span.record_length;
    let from = if strand == Strand::Forward { start } else { (2 * length - end) % length };
    append!(
        out,
        "s ",
        span.name,
        b' ',
        from,
        b' ',
        end - start,
        b' ',
        strand.symbol(),
        b' ',
        span.record_length,
        b' ',
        row,
        b'\n'
    );
}
