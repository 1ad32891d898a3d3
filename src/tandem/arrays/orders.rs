//! Higher-order repeats: the unit of an array of monomers, and the monomer of an array of units.
//!
//! Words that only one monomer of a unit has recur a unit apart, so the unit shows in the [`spacing`]
//! of a satellite's words. Monomers may differ too much to be aligned in a noisy read, but the consensus
//! of the unit is free of that noise, and the monomer shows in the spacing of its words.

use std::ops::Range;

use super::array::{Array, SHORTEST_MONOMER, is_same_period};
use super::grow::Grower;
use super::recurrence;
use super::spacing::{self, Peak};
use crate::tandem::Options;
use crate::tandem::contig::Contig;

/// A *satellite* is made of arrays of this length or more, with gaps of at most so many bases. Empirical.
const SHORTEST_PIECE: usize = 300;
const LONGEST_GAP: usize = 2000;
const SHORTEST_SATELLITE: usize = 1000;

/// So many copies make a satellite of a unit without monomers. From there on `find` takes it for an array.
const MANY_COPIES: usize = 20;

/// A satellite is read in windows of so many of the longest units, since its unit may change along it.
const WINDOW_UNITS: usize = 4;

/// Long enough to tell monomers apart that are 3% from their consensus. Two copies with 10% of errors
/// still share one such word in thirty.
const UNIT_WORD: usize = 16;

/// Monomers that are 65% alike share one such word in 13, and random DNA one in 300.
const MONOMER_WORD: usize = 6;
const MONOMER_SHARE: f64 = 0.025;

/// The stretches that a period has been tried on.
type Tried = Vec<(Range<usize>, usize)>;

/// Adds to `arrays`, which are in order and stay so.
pub fn complete(contig: Contig, arrays: &mut Vec<Array>, options: &Options, grower: &mut Grower) {
    let (mut added, unseen) =
        (Vec::new(), recurrence::find(contig, options.max_period + 1..options.max_unit + 1));
    for satellite in satellites(arrays, unseen) {
        let from = |offset: usize| arrays.partition_point(|array| array.start < offset);
        let pieces = &arrays[from(satellite.start)..from(satellite.end)];
        let pieces: Vec<&Array> = pieces.iter().filter(|array| array.len() >= SHORTEST_PIECE).collect();
        let mut tried: Tried = pieces.iter().map(|array| (array.offsets(), array.period())).collect();
        let mut units = units(contig, satellite, &mut tried.clone(), options, grower);
        let mut monomers = Vec::new();
        for array in
            units.iter().chain(pieces.iter().copied()).filter(|array| array.len() >= SHORTEST_SATELLITE)
        {
            monomers.extend(monomer(contig, array, &mut tried, grower));
        }
        // With few copies and no monomers a long unit is an ordinary duplication, and its period is over the limit.
        units.retain(|unit| {
            let shorter =
                pieces.iter().copied().chain(&monomers).filter(|array| array.period() < unit.period());
            unit.period() <= options.max_period
                || unit.len() >= MANY_COPIES * unit.period()
                || 2 * shorter.map(|array| array.bases_within(&unit.offsets())).sum::<usize>() > unit.len()
        });
        added.extend(units.into_iter().chain(monomers));
    }
    arrays.extend(added);
    arrays.sort_by_key(Array::rank);
}

fn satellites(arrays: &[Array], mut pieces: Vec<Range<usize>>) -> Vec<Range<usize>> {
    pieces.extend(arrays.iter().map(Array::offsets).filter(|offsets| offsets.len() >= SHORTEST_PIECE));
    pieces.sort_unstable_by_key(|piece| piece.start);
    pieces.dedup_by(|piece, satellite| {
        let is_near = piece.start <= satellite.end + LONGEST_GAP;
        satellite.end = if is_near { satellite.end.max(piece.end) } else { satellite.end };
        is_near
    });
    pieces.retain(|satellite| satellite.len() >= SHORTEST_SATELLITE);
    pieces
}

fn units(
    contig: Contig,
    satellite: Range<usize>,
    tried: &mut Tried,
    options: &Options,
    grower: &mut Grower,
) -> Vec<Array> {
    let (window, mut units, mut letters) = (WINDOW_UNITS * options.longest_period(), Vec::new(), Vec::new());
    let window = window.max(SHORTEST_SATELLITE);
    for start in (satellite.start..satellite.end.saturating_sub(window / 2).max(satellite.start + 1))
        .step_by(window / 2)
    {
        letters.clear();
        contig.genome.append_upper_case(start..satellite.end.min(start + window), &mut letters);
        let room = (letters.len().min(contig.longest_repeat()) as f64 / Options::MIN_COPIES) as usize;
        let peaks = spacing::peaks(&letters, UNIT_WORD, room.min(options.longest_period()));
        for peak in peaks.iter().filter(|peak| 2.0 * peak.share >= peaks[peaks.len() - 1].share) {
            let (seed, period) = (start + peak.index, peak.distance);
            let is_tried = tried
                .iter()
                .any(|(offsets, other)| is_same_period(*other, period) && offsets.contains(&seed));
            if !is_tried && period >= 2 * SHORTEST_MONOMER && options.may_seed_at(contig.genome, seed) {
                let growth = grower.grow(contig, seed, period);
                tried.push((growth.explored, period));
                units.extend(growth.array.filter(|unit| unit.period() <= options.longest_period()));
            }
        }
    }
    units
}

/// An array of the shortest period within the unit of `array`, unless one is known.
fn monomer(contig: Contig, array: &Array, tried: &mut Tried, grower: &mut Grower) -> Option<Array> {
    let unit = &array.fit.consensus;
    let longest = Some(unit.len() / 2 + unit.len() / 32).filter(|&longest| longest >= SHORTEST_MONOMER)?;
    for Peak { distance, index, share } in spacing::peaks(unit, MONOMER_WORD, longest) {
        let covers = |(offsets, period): &(Range<usize>, usize)| {
            (*period < distance || is_same_period(*period, distance))
                && 10 * array.bases_within(offsets) >= 9 * array.len()
        };
        if tried.iter().any(covers) {
            return None;
        }
        if distance >= SHORTEST_MONOMER && share >= MONOMER_SHARE {
            let monomer =
                grower.grow_diverged(contig, array.offset_of_column(index), &unit[index..index + distance]);
            // One that stays within a unit is a repeat nested in it.
            if let Some(monomer) = monomer.filter(|monomer| monomer.len() > unit.len()) {
                tried.push((monomer.offsets(), monomer.period()));
                return Some(monomer);
            }
        }
    }
    None
}
