//! GFF3, with one `tandem_repeat` feature for each repeat.

use super::Placed;
use crate::output::fields::{Field, append, append_columns};
use crate::sequence::Span;

pub const HEADER: &[u8] = b"##gff-version 3\n";

pub fn render_record(record: Span, out: &mut Vec<u8>) {
    append!(out, "##sequence-region ", Escaped(record.name), " 1 ", record.record_length, b'\n');
}

/// A feature may end beyond its record only if another says that the record is a circle.
pub fn render_circle(record: Span, out: &mut Vec<u8>) {
    let name = Escaped(record.name);
    append_columns!(out, name, "refrain", "region", b'1', record.record_length, b'.', b'.', b'.', "");
    append!(out, "ID=", name, ";Is_circular=true\n");
}

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { repeat, span, .. } = placed;
    let (name, start) = (Escaped(span.name), span.start.one_based());
    append_columns!(out, name, "refrain", "tandem_repeat", start, span.end, repeat.score(), b'.', b'.', "");
    append!(out, "ID=", name, b':', start, b'-', span.end, b':', placed.period());
    append!(out, ";period=", placed.period(), ";copies=", placed.copies(), ";identity=", placed.identity());
    append!(out, ";errors=", placed.errors(), ";consensus=");
    placed.append_motif(out);
    out.push(b'\n');
}

/// A name with `%XX` for each byte that the first column may not hold.
#[derive(Clone, Copy)]
struct Escaped<'a>(&'a [u8]);

impl Field for Escaped<'_> {
    fn append_to(self, out: &mut Vec<u8>) {
        for &byte in self.0 {
            if byte.is_ascii_alphanumeric() || b".:^*$@!+_?-|".contains(&byte) {
                out.push(byte);
            } else {
                append!(out, format!("%{byte:02X}").as_str());
            }
        }
    }
}
