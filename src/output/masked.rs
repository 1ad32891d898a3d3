//! A mask, as the FASTA that it came from or as BED.

use std::ops::Range;

use anyhow::Result;

use super::Output;
use super::fields::{append, append_columns};
use crate::mask::Mask;
use crate::sequence::{Genome, Style};

/// About the bases that are rendered in one go.
const PIECE: usize = 1 << 9;

/// Pieces, or lines of BED, that are listed at a time.
const BATCH: usize = 1 << 14;

enum Piece<'a> {
    Header(&'a [u8]),
    /// Letters of lines of `width`, the first of which begins at `line_start`.
    Letters {
        offsets: Range<usize>,
        line_start: usize,
        width: usize,
    },
}

/// Repeats are N if `is_hard`, and otherwise in lower case.
pub fn write_fasta(
    genome: &Genome,
    style: &Style,
    mask: &Mask,
    is_hard: bool,
    output: &mut Output,
) -> Result<()> {
    let pieces = style.outline.records().zip(genome.records()).flat_map(|((header, lines), (_, record))| {
        let stretches = lines.iter().scan(record.start, |end, lines| {
            let start = std::mem::replace(end, *end + lines.width * lines.count);
            Some((start..*end, lines.width))
        });
        let letters = stretches.flat_map(|(Range { start, end }, width)| {
            (start..end).step_by(PIECE).map(move |from| Piece::Letters {
                offsets: from..end.min(from + PIECE),
                line_start: start,
                width,
            })
        });
        std::iter::once(Piece::Header(header)).chain(letters)
    });
    write_in_batches(pieces, output, |piece, out| match *piece {
        Piece::Header(header) => append!(out, b'>', header, b'\n'),
        Piece::Letters { ref offsets, line_start, width } => {
            let mut letters = style.rare_letters.restore(genome, offsets.clone());
            letters.make_ascii_uppercase();
            for (_, stretch) in mask.stretches(offsets.clone()) {
                let masked = &mut letters[stretch.start - offsets.start..stretch.end - offsets.start];
                if is_hard { masked.fill(b'N') } else { masked.make_ascii_lowercase() }
            }
            let (mut rest, mut room) = (&letters[..], width - (offsets.start - line_start) % width);
            while let Some(line) = rest.split_off(..room) {
                append!(out, line, b'\n');
                room = width;
            }
            append!(out, rest);
        }
    })
}

pub fn write_bed(genome: &Genome, mask: &Mask, output: &mut Output) -> Result<()> {
    write_in_batches(
        genome.records().flat_map(|(_, record)| mask.stretches(record)),
        output,
        |(kind, offsets), out| {
            let span = genome.span(offsets.clone());
            append_columns!(out, span.name, span.start, span.end, kind.name());
            out.push(b'\n');
        },
    )
}

fn write_in_batches<Item: Sync>(
    mut items: impl Iterator<Item = Item>,
    output: &mut Output,
    render: impl Fn(&Item, &mut Vec<u8>) + Sync,
) -> Result<()> {
    loop {
        let batch: Vec<Item> = items.by_ref().take(BATCH).collect();
        output.write_records(&batch, &render)?;
        if batch.len() < BATCH {
            return Ok(());
        }
    }
}
