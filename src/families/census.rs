//! How much of the genome each entry covers, when each base goes to the best alignment over it.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;

use super::claims::Claims;
use super::family::Family;
use super::index::GenomeIndex;
use super::row::Row;
use super::search::Search;
use crate::annotate::Taken;
use crate::run::Progress;

/// A copy is whole if it reaches this near both ends of the consensus, as a share of its length.
const WHOLE_SLACK: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default)]
pub struct Census {
    pub whole: usize,
    pub partial: usize,
    pub bases: usize,
    /// Mismatches, and gaps of any length, in those bases.
    pub differences: f64,
}

impl Census {
    pub fn copies(&self) -> usize {
        self.whole + self.partial
    }

    /// In percent.
    pub fn divergence(&self) -> f64 {
        100.0 * self.differences / self.bases.max(1) as f64
    }
}

struct Piece {
    score: i32,
    entry: u32,
    offsets: Range<usize>,
    divergence: f32,
    /// Whether the copy is whole, in the one piece that stands for it.
    is_whole: Option<bool>,
}

/// Fills in the census of each part of each element.
pub fn count(elements: &mut [Vec<Family>], index: &GenomeIndex, progress: &Progress) {
    let mut entries = Vec::from_iter(elements.iter_mut().flatten());
    progress.begin("counting copies", entries.len());
    let pieces_of = |(entry, family): (usize, &&mut Family)| {
        let letters = &family.letters;
        let search = Search::new(index, letters);
        let pieces = search.all(&Claims::default(), |alignments| {
            search.copies(alignments).iter().flat_map(|rows| pieces(rows, entry, letters.len())).collect()
        });
        progress.advance(1);
        pieces
    };
    let mut pieces: Vec<Piece> =
        entries.par_iter().with_max_len(1).enumerate().flat_map_iter(pieces_of).collect();
    pieces.par_sort_unstable_by_key(|piece| {
        (Reverse(piece.score), piece.entry, piece.offsets.start, piece.offsets.end, piece.is_whole)
    });
    let mut taken = Taken::default();
    for piece in pieces {
        let (census, bases) = (&mut entries[piece.entry as usize].census, taken.take_free(&piece.offsets));
        census.bases += bases;
        census.differences += f64::from(piece.divergence) * bases as f64;
        match piece.is_whole.filter(|_| 2 * bases > piece.offsets.len()) {
            Some(true) => census.whole += 1,
            Some(false) => census.partial += 1,
            None => {}
        }
    }
}

/// How often an element has inserted. A whole LTR element has its LTR twice, and a solo LTR was once whole.
pub fn insertions(parts: &[Family]) -> usize {
    match parts {
        [ltr, internal] => {
            internal.census.copies().max(ltr.census.copies().saturating_sub(internal.census.whole))
        }
        _ => parts.iter().map(|part| part.census.copies()).sum(),
    }
}

/// Of one copy, for which its best piece stands.
fn pieces(rows: &[Row], entry: usize, length: usize) -> impl Iterator<Item = Piece> + '_ {
    let slack = (WHOLE_SLACK * length as f64) as usize;
    let is_whole = rows[0].columns.start <= slack && rows[rows.len() - 1].columns.end + slack >= length;
    let best = (0..rows.len()).max_by_key(|&number| rows[number].score);
    rows.iter().enumerate().map(move |(number, row)| Piece {
        score: row.score as i32,
        entry: entry as u32,
        offsets: row.offsets(),
        divergence: row.divergence as f32,
        is_whole: (Some(number) == best).then_some(is_whole),
    })
}
