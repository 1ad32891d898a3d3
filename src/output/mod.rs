//! Writing results: one file for each format, and [`Output`] for where they go.

pub mod annotation;
mod bedpe;
mod bgzf;
mod destination;
pub mod dots;
pub mod families;
mod fields;
mod file;
mod maf;
pub mod masked;
mod mummer;
mod occurrences;
mod paf;
pub mod plot;
mod rows;
mod tandem;
mod text;

use anyhow::Result;

pub use destination::{remove_unfinished_files, try_remove_unfinished_files};
pub use file::{Output, format_extension};
pub use mummer::MummerWriter;
pub use occurrences::OccurrenceTable;
pub use tandem::{RepeatFormat, RepeatWriter};

use crate::extend::{Identity, Pair};
use crate::sequence::{Inputs, Span, offsets_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PairFormat {
    Paf,
    Bedpe,
    Maf,
    Text,
}

impl PairFormat {
    pub fn write_header(self, output: &mut Output) -> Result<()> {
        output.write(if self == Self::Maf { maf::HEADER } else { b"" })
    }

    /// Appends the lines of one pair to `out`.
    pub fn render(self, inputs: Inputs, pair: Pair, out: &mut Vec<u8>) {
        self.render_with(Identity::PerColumn, inputs, pair, out);
    }

    /// As [`Self::render`], for a search that was held to this kind of `identity`.
    pub fn render_with(self, identity: Identity, inputs: Inputs, pair: Pair, out: &mut Vec<u8>) {
        let placed = Placed {
            identity,
            inputs,
            pair,
            query: inputs.query.span(offsets_of(pair.query_sites())),
            target: inputs.target.span(offsets_of(pair.target_sites())),
        };
        match self {
            Self::Paf => paf::render(&placed, out),
            Self::Bedpe => bedpe::render(&placed, out),
            Self::Maf => maf::render(&placed, out),
            Self::Text => text::render(&placed, out),
        }
    }
}

/// A pair, with its copies in the coordinates of their records.
struct Placed<'a> {
    identity: Identity,
    inputs: Inputs<'a>,
    pair: Pair<'a>,
    query: Span<'a>,
    target: Span<'a>,
}
