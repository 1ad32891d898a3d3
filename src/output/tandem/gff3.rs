//! GFF3, with one `tandem_repeat` feature for each repeat.

use super::Placed;
use crate::output::fields::{Escaped, append, append_columns};
use crate::sequence::Span;

pub const HEADER: &[u8] = b"##gff-version 3\n";

pub fn render_record(record: Span, out: &mut Vec<u8>) {
    append!(out, "##sequence-region ", Escaped::id(record.name), " 1 ", record.record_length, b'\n');
}

/// A feature may end beyond its record only if another says that the record is a circle.
pub fn render_circle(record: Span, out: &mut Vec<u8>) {
    let name = Escaped::id(record.name);
    append_columns!(out, name, "refrain", "region", b'1', record.record_length, b'.', b'.', b'.', "");
    append!(out, "ID=", name, ";Is_circular=true\n");
}

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { repeat, span, .. } = placed;
    let (name, start) = (Escaped::id(span.name), span.start.one_based());
    append_columns!(out, name, "refrain", "tandem_repeat", start, span.end, repeat.score(), b'.', b'.', "");
    append!(out, "ID=", name, b':', start, b'-', span.end, b':', placed.period());
    append!(out, ";period=", placed.period(), ";copies=", placed.copies(), ";identity=", placed.identity());
    append!(out, ";errors=", placed.errors(), ";consensus=");
    placed.append_motif(out);
    out.push(b'\n');
}
