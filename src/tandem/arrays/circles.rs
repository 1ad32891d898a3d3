//! The arrays of circular records.
//!
//! What the search finds depends a little on where its anchors fall. So each circle is first turned
//! to start at its alphabetically first rotation, which does not depend on where it was opened.

use std::cmp::Reverse;
use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::array::{Array, best_runs, is_same_period};
use super::finder::Finder;
use super::{lines_within, territories};
use crate::extend::Op;
use crate::run::map_in_order;
use crate::sequence::{Genome, Site};
use crate::tandem::contig::Contigs;
use crate::tandem::motif::least_rotation;
use crate::tandem::repeat::SCORES;
use crate::tandem::{Options, Repeat};

/// How far from the first rotation the turn that is reported may start.
const SEAM_BASES: usize = 1 << 14;

/// What a stretch must cost to be taken for the end of an array that otherwise goes round and round.
/// Errors of 15% do not add up to so much by chance.
const SPACER_COST: i64 = 50;
/// In a weak array, a fifth of what a turn scores is enough.
const SPACER_SHARE: i64 = 5;

pub fn search(
    genome: &Genome,
    options: &Options,
    starts: Range<usize>,
    mut consume: impl FnMut(&Range<usize>, Vec<Repeat>) -> Result<()> + Send,
) -> Result<()> {
    let turns: Vec<_> = genome
        .middle_turns()
        .filter(|turn| turn.start.max(starts.start) < turn.end.min(starts.end))
        .collect();
    let batches: Vec<_> = turns.chunk_by(|a, b| a.start / options.chunk == b.start / options.chunk).collect();
    let mut reported_to = starts.start;
    map_in_order(
        &batches,
        || Finder::new(options),
        |finder, turns| {
            let arrays = turns.iter().flat_map(|turn| arrays_of(genome, turn, options, finder));
            arrays
                .map(Repeat::from)
                .filter(|array| starts.contains(&array.offsets.start) && options.admits(array))
                .collect()
        },
        |turns, arrays| {
            let end = turns[turns.len() - 1].end.min(starts.end);
            consume(&(std::mem::replace(&mut reported_to, end)..end), arrays)
        },
    )?;
    consume(&(reported_to..starts.end), Vec::new())
}

/// Those that start in `turn`, in order.
fn arrays_of(genome: &Genome, turn: &Range<usize>, options: &Options, finder: &mut Finder) -> Vec<Array> {
    let (ring, rotation) = from_first_rotation(genome, turn);
    let (first, length) = (ring.offsets().start, turn.len());
    let seam_bases = SEAM_BASES.min(length / 2);
    let found =
        search_ring(&ring, first + length - seam_bases..first + 2 * length + seam_bases, options, finder);

    let (mut whole, mut arrays): (Vec<_>, Vec<_>) =
        found.into_iter().partition(|array| array.len() >= length);
    let starts = arrays.iter().flat_map(|array| [array.start, array.start.saturating_sub(length)]);
    let seam = furthest_from(starts, first + length - seam_bases..first + length + seam_bases);
    arrays.retain(|array| (seam..seam + length).contains(&array.start));

    whole.sort_by_key(|array| Reverse(array.evidence()));
    for (index, array) in whole.iter().enumerate() {
        if !whole[..index].iter().any(|better| is_same_period(better.period(), array.period())) {
            arrays.push(one_turn(array, first + length - rotation, length));
        }
    }
    for array in &mut arrays {
        array.start = turn.start + (array.start - first + rotation) % length;
    }
    arrays.sort_by_key(Array::rank);
    arrays
}

/// One circle, unrolled from its first rotation, and how far into `turn` that starts.
fn from_first_rotation(genome: &Genome, turn: &Range<usize>) -> (Genome, usize) {
    let mut letters = Vec::new();
    genome.append_upper_case(turn.clone(), &mut letters);
    let rotation = least_rotation(&letters);
    let turned = genome.letters(Site::at(turn.start + rotation)..Site::at(turn.end + rotation));
    (Genome::nameless([&turned[..]]).unrolled(), rotation)
}

/// At least the arrays that overlap `offsets`.
fn search_ring(ring: &Genome, offsets: Range<usize>, options: &Options, finder: &mut Finder) -> Vec<Array> {
    let contigs = Contigs::new(ring, options.longest_unknown_run());
    if offsets.len() <= options.chunk {
        return lines_within(&contigs, &ring.offsets(), finder);
    }
    let territories = territories::overlapping(&contigs, options, &offsets).into_par_iter();
    let lines = territories
        .map_init(|| Finder::new(options), |finder, territory| lines_within(&contigs, &territory, finder));
    lines.flatten_iter().collect()
}

/// The middle of the widest gap that `starts` leave in `range`. An array may start a little earlier
/// in one turn than in the next, and must still be counted once.
fn furthest_from(starts: impl Iterator<Item = usize>, range: Range<usize>) -> usize {
    let mut edges: Vec<_> =
        starts.filter(|start| range.contains(start)).chain([range.start, range.end]).collect();
    edges.sort_unstable();
    edges.windows(2).max_by_key(|gap| gap[1] - gap[0]).map_or(range.start, |gap| gap[0].midpoint(gap[1] + 1))
}

/// Cuts an array that goes all the way round: where it ends or has a spacer, or else at the `origin`
/// of the record.
fn one_turn(array: &Array, origin: usize, length: usize) -> Array {
    let (worst, cost) = best_runs(&array.fit.cigar, |run| -SCORES.of(run));
    let spacer = array.offset_of_run(worst.start)..array.offset_of_run(worst.end);
    let turn_score = array.fit.counts.score * length as i64 / array.len() as i64;
    let first_like = |offset: usize| array.start + (offset + 3 * length - array.start) % length;
    let (start, bases) = match cost >= SPACER_COST.min(turn_score / SPACER_SHARE) && spacer.len() < length {
        true => (first_like(spacer.end), length - spacer.len()),
        false => (first_like(origin), length),
    };
    let is_endless = array.len() >= 2 * length;
    let start = if is_endless { start } else { array.start };
    let mut turn = array.between(start..start + bases);
    // Inserted bases at the cut belong to the turn as well.
    let missing = bases - turn.len();
    if missing > 0 && turn.len() > 0 {
        turn.fit.cigar.push(Op::Insertion, missing);
        turn = Array::new(turn.start, turn.fit.cigar, turn.fit.consensus, 0);
    }
    turn
}
