//! GFF3, with a line for each piece.
//!
//! Lines of one `ID` must have one `Target`. So the pieces of an insertion share an `ID` where they match one
//! entry, and all of them share `insertion`.

use std::collections::HashSet;

use super::{Placed, Tenths};
use crate::annotate::{Source, is_tandem_class};
use crate::output::fields::{Field, append, append_columns};
use crate::sequence::Genome;

pub fn header(genome: &Genome) -> Vec<u8> {
    let (mut out, mut seen) = (b"##gff-version 3\n".to_vec(), HashSet::new());
    for (name, offsets) in
        genome.records().filter(|(name, offsets)| !offsets.is_empty() && seen.insert(*name))
    {
        append!(
            &mut out,
            "##sequence-region ",
            Escaped::id(name),
            " 1 ",
            genome.span(offsets).record_length,
            b'\n'
        );
    }
    out
}

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { piece, library, span, family, class, consensus, insertion } = placed;
    let kind = if is_tandem_class(class.as_bytes()) { "tandem_repeat" } else { "dispersed_repeat" };
    let target = Escaped::value(match piece.source {
        Source::Entry(index) => &library.entries[index].name,
        _ => family,
    });
    let (name, start) = (Escaped::id(span.name), span.start.one_based());
    append_columns!(
        out,
        name,
        "refrain",
        kind,
        start,
        span.end,
        piece.score,
        piece.strand.symbol(),
        b'.',
        ""
    );
    append!(out, "ID=", *insertion, b':', target, ";Name=", Escaped::value(family));
    append!(
        out,
        ";Target=",
        target,
        b' ',
        consensus.start + 1,
        b' ',
        consensus.end,
        ";class=",
        Escaped::value(class)
    );
    append!(out, ";divergence=", Tenths(piece.columns.divergence()), ";insertion=", *insertion, b'\n');
}

/// Text with `%XX` for each byte but letters, digits and the `allowed`.
#[derive(Clone, Copy)]
struct Escaped<'a> {
    text: &'a [u8],
    allowed: &'static [u8],
}

impl<'a> Escaped<'a> {
    fn id(text: &'a [u8]) -> Self {
        Self { text, allowed: b".:^*$@!+_?-|" }
    }

    fn value(text: &'a str) -> Self {
        Self { text: text.as_bytes(), allowed: b".:^*$@!+_?-|/()" }
    }
}

impl Field for Escaped<'_> {
    fn append_to(self, out: &mut Vec<u8>) {
        for &byte in self.text {
            if byte.is_ascii_alphanumeric() || self.allowed.contains(&byte) {
                out.push(byte);
            } else {
                append!(out, format!("%{byte:02X}").as_str());
            }
        }
    }
}
