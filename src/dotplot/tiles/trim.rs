//! Holding a rectangle to its identity along the whole of both sides.
//!
//! A tile speaks for as little as half of each bin, so a transposon or the start of another domain can hide
//! in the rest. Every block of each side is therefore aligned with the other side, and the stretches
//! that fall short are cut out.

use std::ops::Range;

use super::bins::{Excerpt, LONGEST_EXCERPT, seed_length};
use super::edits::BLOCK;
use super::row::{Cover, Row};
use crate::dotplot::letters::Sides;
use crate::dotplot::segment::Segment;
use crate::dotplot::uniform::{TOLERANCE, UNIT};
use crate::extend::best_stretch;
use crate::sequence::{Genome, Strands};

/// Bases of a side that seek their diagonals together.
const QUERY: usize = 128 * BLOCK;

/// A stretch is cut out if it has this many edits more than the tolerance allows: 230 bases that are
/// unrelated, or 2,500 that fall 8 points short. Empirical: less shatters real centromeres.
const MIN_EXCESS: i64 = 100;

/// What is left between two cuts must have this many bases, or half of the side.
const MIN_PIECE: usize = 4000;

/// In a long side it must be longer still, as each two pieces make a line of the table.
const MAX_PIECES: usize = 100;

/// The parts of `rectangle` that have its identity. `period` is the longer of its two arrays'.
pub fn sound_parts(sides: Sides, rectangle: Segment, period: usize) -> Vec<Segment> {
    let (genomes, Segment { a, b, .. }) = ([&sides.a.genome, &sides.b.genome], &rectangle);
    let check = Check { rectangle: &rectangle, period };
    let is_square = sides.is_self_comparison() && a == b;
    let [across, up] = if is_square {
        // A stretch must not vouch for itself, so each half is held against the other.
        let middle = a.start + a.len() / 2 / BLOCK * BLOCK;
        let halves = [a.start..middle, middle..a.end];
        let edits = [0, 1].map(|half| check.edits(genomes, &halves[half], &halves[1 - half]));
        let pieces = check.sound_pieces(a, &edits.concat());
        [pieces.clone(), pieces]
    } else {
        [
            check.sound_pieces(a, &check.edits(genomes, a, b)),
            check.sound_pieces(b, &check.edits([genomes[1], genomes[0]], b, a)),
        ]
    };
    let pairs = across.iter().flat_map(|a| up.iter().map(move |b| (a.clone(), b.clone())));
    pairs
        .filter(|(a, b)| !is_square || a.start <= b.start)
        .map(|(a, b)| Segment { a, b, ..rectangle.clone() })
        .collect()
}

struct Check<'a> {
    rectangle: &'a Segment,
    period: usize,
}

impl Check<'_> {
    fn edit_rate(&self) -> f64 {
        1.0 - self.rectangle.identity / 100.0
    }

    /// Of each block of `side`, against the middle of `other`. As that may be an odd place itself, what
    /// fits it poorly is tried in the middle of each half too.
    fn edits(&self, genomes: [&Genome; 2], side: &Range<usize>, other: &Range<usize>) -> Vec<u8> {
        let seed = seed_length(side.len().min(other.len()));
        let query = |start: usize| Excerpt::new(genomes[0], &(start..side.end.min(start + QUERY)), 0, seed);
        let queries: Vec<Excerpt> = side.clone().step_by(QUERY).map(query).collect();
        let mut covers: Vec<Cover> =
            queries.iter().map(|query| Cover::new(query, self.rectangle.strand)).collect();
        let middle = other.start.midpoint(other.end);
        let places = [other.clone(), other.start..middle, middle..other.end];
        let places = &places[..if other.len() > LONGEST_EXCERPT { places.len() } else { 1 }];
        let targets =
            Vec::from_iter(places.iter().map(|place| Excerpt::new(genomes[1], place, self.period, seed)));
        for target in &targets {
            Row::new(target, seed, Strands::Both, false).cover(&mut covers, self.edit_rate() + TOLERANCE);
            if self.poorest_stretch(&Cover::edits_of(&covers)).is_none() {
                break;
            }
        }
        Cover::edits_of(&covers)
    }

    /// In blocks, if any must go.
    fn poorest_stretch(&self, edits: &[u8]) -> Option<Range<usize>> {
        let allowed = ((self.edit_rate() + TOLERANCE) * (BLOCK as i64 * UNIT) as f64) as i64;
        let (stretch, excess) = best_stretch(edits.iter().map(|&edits| i64::from(edits) * UNIT - allowed));
        (excess > MIN_EXCESS * UNIT).then_some(stretch)
    }

    /// What is left of `side`, whose blocks have `edits`, in order.
    fn sound_pieces(&self, side: &Range<usize>, edits: &[u8]) -> Vec<Range<usize>> {
        let offset = |block: usize| if block == edits.len() { side.end } else { side.start + block * BLOCK };
        let (mut waiting, mut pieces) = (vec![Range { start: 0, end: edits.len() }], Vec::new());
        while let Some(Range { start, end }) = waiting.pop() {
            match self.poorest_stretch(&edits[start..end]) {
                Some(poor) => waiting.extend([start + poor.end..end, start..start + poor.start]),
                None => pieces.push(offset(start)..offset(end)),
            }
        }
        let shortest = MIN_PIECE.clamp(side.len() / MAX_PIECES, side.len() / 2);
        pieces.retain(|piece| piece.len() >= shortest);
        pieces
    }
}
