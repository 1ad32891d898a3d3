//! What is inside tandem arrays.
//!
//! Each array is cut into equal *bins*. A *tile* is a bin of A with a bin of B, and its identity is that
//! of their best overlap of at least half a bin, on either strand: one less the edits for each base of A.
//! `ACGTACGA` and `GTACGTAC` overlap as `ACGTAC`, with no edit.
//!
//! Every identity is that of a real alignment; which overlap is best is found heuristically.

mod bins;
mod edits;
mod rectangles;
mod row;
mod trim;

use std::cmp::Reverse;
use std::ops::Range;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::arrays::Array;
use super::letters::{Letters, Sides};
use super::plan::Plan;
use super::segment::Segment;
use crate::run::Progress;
use crate::sequence::Strand;
use bins::{Excerpt, seed_length};
use row::Row;

/// Percent. The edit distance of unrelated DNA gives 50 to 55, and up to 65 if it is rich in AT.
pub const LEAST_IDENTITY: f32 = 70.0;

/// Bins are at least this many pixels long. One pixel would take twice the time, and look the same.
const BIN_PIXELS: usize = 2;

/// Domains are told apart with bins that hold a higher-order unit. Human ones have up to 6,000 bases.
const DOMAIN_BIN: usize = 8000;

/// A bin is long enough that chance gives its identity no more than this standard error, in the most diverged
/// tenth of the arrays: 1,100 bases at 99% identity, and 5,300 at 95%. Among 100,000 tiles hardly one then
/// errs by two points. Stripes need short bins, and are allowed the second error.
const STANDARD_ERROR: f32 = 0.003;
const STANDARD_ERROR_OF_STRIPES: f32 = 0.005;

/// A higher-order unit shows as stripes if it holds this many of the finest bins, and half as many of those
/// that are precise enough. A shorter one would only give a moiré that hides the domains, so the bins are
/// then made to hold it, with an eighth to spare.
const STRIPE_BINS: usize = 6;

/// Those of the largest picture. More would take gigabytes.
const MAX_TILES: usize = 4000 * 4000;

/// Eight blocks of the aligner, of which an overlap has four.
pub const MIN_BIN: usize = 256;

#[derive(Clone, Debug)]
pub struct Bin {
    pub offsets: Range<usize>,
    /// Its array's number.
    array: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Likeness {
    /// Percent.
    pub identity: f32,
    pub strand: Strand,
    /// How far the overlap is shifted.
    shift: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tile {
    /// The numbers of its bins.
    pub a: u32,
    pub b: u32,
    pub likeness: Likeness,
}

#[derive(Clone, Debug, Default)]
pub struct Tiles {
    /// Of A and of B, in order.
    pub bins: [Vec<Bin>; 2],
    /// Those of at least [`LEAST_IDENTITY`], in the order of A. Within one input A's bin is never the later.
    pub tiles: Vec<Tile>,
    /// What was aimed at. Each array's bins are a little longer or shorter, so as to fill it.
    bin_length: usize,
    /// How many arrays were compared only with themselves, as there were too many.
    pub left_out: usize,
}

/// The tiles to draw and, if they `are_summed_up`, the squares and rectangles that each have one identity.
pub fn compare_arrays(
    sides: Sides,
    arrays: [&[Array]; 2],
    plan: &Plan,
    are_summed_up: bool,
    progress: &Progress,
) -> Result<(Tiles, Vec<Segment>)> {
    if let Some(bin) = plan.bin {
        let [a, b] = arrays.map(|arrays| arrays.iter().map(|array| array.offsets.len()).sum::<usize>() / bin);
        ensure!(
            a.saturating_mul(b) <= MAX_TILES,
            "bins of {bin} would make {a} by {b} tiles; raise --bin or zoom in with --region"
        );
    }
    let tiles_of = |bin_length: usize| Tiles::new(sides, arrays, bin_length, plan, progress);
    let finest = (BIN_PIXELS * plan.pixel).max(MIN_BIN);
    let coarse = tiles_of(finest.max(DOMAIN_BIN));
    let rectangles = if are_summed_up { sum_up(&coarse, sides, arrays) } else { Vec::new() };
    let bin_length = plan.bin.unwrap_or_else(|| coarse.best_bin_length(finest, sides.is_self_comparison()));
    let mut tiles = if bin_length == coarse.bin_length { coarse } else { tiles_of(bin_length) };
    if sides.is_self_comparison() && plan.strands.include(Strand::Forward) {
        tiles.fill_main_diagonal();
    }
    Ok((tiles, rectangles))
}

fn sum_up(tiles: &Tiles, sides: Sides, arrays: [&[Array]; 2]) -> Vec<Segment> {
    let period_at = |side: usize, offset: usize| {
        arrays[side][arrays[side].partition_point(|array| array.offsets.end <= offset)].period
    };
    let sound_parts = |rectangle: Segment| {
        let period = period_at(0, rectangle.a.start).max(period_at(1, rectangle.b.start));
        trim::sound_parts(sides, rectangle, period)
    };
    let rectangles = rectangles::uniform_rectangles(tiles, sides.is_self_comparison());
    rectangles.into_par_iter().with_max_len(1).flat_map_iter(sound_parts).collect()
}

impl Tiles {
    fn new(sides: Sides, arrays: [&[Array]; 2], bin_length: usize, plan: &Plan, progress: &Progress) -> Self {
        let (is_self, seed_length) = (sides.is_self_comparison(), seed_length(bin_length));
        // A bin that the user chose is taken as it is.
        let periods = if plan.bin == Some(bin_length) { 0 } else { 2 };
        let bins = arrays.map(|arrays| cut_into_bins(arrays, bin_length, periods));
        let excerpts_of = |side: usize, letters: &Letters| -> Vec<Excerpt> {
            let period = |bin: &Bin| arrays[side][bin.array].period;
            bins[side]
                .par_iter()
                .map(|bin| Excerpt::new(&letters.genome, &bin.offsets, period(bin), seed_length))
                .collect()
        };
        let queries = excerpts_of(0, sides.a);
        let own_targets = (!is_self).then(|| excerpts_of(1, sides.b));
        let is_compared = arrays.map(|arrays| among_longest(arrays, plan.max_arrays));

        progress.begin("comparing arrays", bins[1].len());
        let row = |(b, target): (usize, &Excerpt)| {
            let b_array = bins[1][b].array;
            let is_wanted = |&(a, _): &(usize, _)| {
                let a_array = bins[0][a].array;
                is_self && a_array == b_array || is_compared[0][a_array] && is_compared[1][b_array]
            };
            let queries = queries.iter().enumerate().take(if is_self { b + 1 } else { usize::MAX });
            let alike =
                Row::new(target, seed_length, plan.strands, is_self).compare(queries.filter(is_wanted));
            progress.advance(1);
            alike.into_iter().map(move |(a, likeness)| Tile { a: a as u32, b: b as u32, likeness })
        };
        let targets = own_targets.as_ref().unwrap_or(&queries).par_iter().enumerate().with_max_len(1);
        let mut tiles: Vec<Tile> = targets.flat_map_iter(row).collect();
        tiles.par_sort_unstable_by_key(|tile| (tile.a, tile.b));
        let left_out =
            is_compared[usize::from(is_self)..].iter().flatten().filter(|&&is_compared| !is_compared).count();
        Self { bins, tiles, bin_length, left_out }
    }

    /// The length of A's median bin.
    pub fn usual_bin(&self) -> Option<usize> {
        let mut lengths: Vec<usize> = self.bins[0].iter().map(|bin| bin.offsets.len()).collect();
        lengths.sort_unstable();
        lengths.get(lengths.len() / 2).copied()
    }

    /// The offsets of a tile's two bins.
    pub fn offsets(&self, tile: &Tile) -> [Range<usize>; 2] {
        [self.bins[0][tile.a as usize].offsets.clone(), self.bins[1][tile.b as usize].offsets.clone()]
    }

    /// From `finest` up to that of these tiles.
    fn best_bin_length(&self, finest: usize, is_self_comparison: bool) -> usize {
        let (unit, variance) = (self.unit(is_self_comparison).unwrap_or(0), self.variance_of_one_base());
        let [precise, striped] =
            [STANDARD_ERROR, STANDARD_ERROR_OF_STRIPES].map(|error| (variance / (error * error)) as usize);
        let has_stripes = unit >= STRIPE_BINS * finest && 2 * unit >= STRIPE_BINS * striped;
        (if has_stripes { striped } else { precise.max(unit + unit / 8) }).clamp(finest, self.bin_length)
    }

    /// About the unit of the arrays. A bin's best overlap with itself is shifted by a multiple of it, and most
    /// often by one. Between two inputs the shifts spread evenly over a unit, half of it each way.
    fn unit(&self, is_self_comparison: bool) -> Option<usize> {
        let tiles = self.tiles.iter().filter(|tile| !is_self_comparison || tile.a == tile.b);
        let mut shifts: Vec<usize> = tiles.map(|tile| tile.likeness.shift as usize).collect();
        shifts.sort_unstable();
        shifts.get(shifts.len() / 4).map(|shift| if is_self_comparison { *shift } else { 8 * shift })
    }

    /// A bin is identical with itself. Only an array of one bin keeps the identity of its copies instead.
    fn fill_main_diagonal(&mut self) {
        let (bins, likeness) =
            (&self.bins[0], Likeness { identity: 100.0, strand: Strand::Forward, shift: 0 });
        let has_neighbour = |&bin: &usize| {
            [bin.wrapping_sub(1), bin + 1]
                .iter()
                .any(|&other| bins.get(other).is_some_and(|other| other.array == bins[bin].array))
        };
        self.tiles.retain(|tile| tile.a != tile.b || !has_neighbour(&(tile.a as usize)));
        self.tiles.extend((0..bins.len()).filter(has_neighbour).map(|bin| Tile {
            a: bin as u32,
            b: bin as u32,
            likeness,
        }));
        self.tiles.sort_by_key(|tile| (tile.a, tile.b));
    }

    /// Of whether it matches, in the most diverged tenth of the bins. Each counts with its best tile.
    fn variance_of_one_base(&self) -> f32 {
        let columns = self.tiles.chunk_by(|x, y| x.a == y.a);
        let mut best: Vec<f32> = columns
            .map(|column| column.iter().map(|tile| tile.likeness.identity / 100.0).fold(0.0, f32::max))
            .collect();
        best.sort_by(f32::total_cmp);
        best.get(best.len() / 10).map_or(f32::INFINITY, |share| share * (1.0 - share))
    }
}

/// With bins of two `periods`, any two of an array have an overlap that is in phase.
fn cut_into_bins(arrays: &[Array], bin_length: usize, periods: usize) -> Vec<Bin> {
    let bins_of = |(array, Array { offsets, period }): (usize, &Array)| {
        let (start, length, wanted) = (offsets.start, offsets.len(), bin_length.max(periods * period));
        // One tile cannot tell two like arrays from two copies of one, which are close on a single diagonal.
        let can_be_halved = length >= (wanted / 2).max(DOMAIN_BIN / 2).max(4 * period);
        let count = ((length + wanted / 2) / wanted).max(1 + usize::from(can_be_halved));
        (0..count).map(move |index| Bin {
            offsets: start + length * index / count..start + length * (index + 1) / count,
            array,
        })
    };
    arrays.iter().enumerate().flat_map(bins_of).collect()
}

fn among_longest(arrays: &[Array], count: usize) -> Vec<bool> {
    let mut order: Vec<usize> = (0..arrays.len()).collect();
    order.sort_by_key(|&index| Reverse(arrays[index].offsets.len()));
    let mut is_among = vec![false; arrays.len()];
    order.into_iter().take(count).for_each(|index| is_among[index] = true);
    is_among
}
