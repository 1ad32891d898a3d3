//! Summing tiles up as squares and rectangles that each have one identity throughout.
//!
//! The tiles of two arrays are cut in two where they differ most, again and again, until each part is uniform.

use std::ops::Range;

use rayon::prelude::*;

use super::{Tile, Tiles};
use crate::dotplot::segment::{Form, Segment};
use crate::sequence::Strand;

/// Points of identity by which a tile may differ from its rectangle. Chance moves a tile by less than half
/// a point, so this is left for real variation.
const TOLERANCE: f32 = 4.0;

/// One tile in this many may differ by more, in the whole and in any row or column. A single long indel can spoil a tile.
const TILES_PER_OUTLIER: usize = 20;
const TILES_PER_OUTLIER_IN_LINE: usize = 4;

/// Where one array is a copy of the other, a line of closer tiles runs through their rectangle, and crosses
/// this many in each row and column.
const CLOSER_TILES_IN_LINE: usize = 2;

/// Among more tiles than the second number, a part with fewer than the first is not worth a line of the table.
const MIN_TILES: usize = 4;
const FEW_TILES: usize = 64;

/// The tiles of two arrays: the identity of each, negative if it is inverted and zero if it is blank.
struct Patch {
    /// The numbers of the bins of A and of B.
    bins: [Range<usize>; 2],
    values: Vec<f32>,
}

type BinRanges = [Range<usize>; 2];

pub fn uniform_rectangles(tiles: &Tiles, is_self_comparison: bool) -> Vec<Segment> {
    let arrays = |tile: &Tile| [tiles.bins[0][tile.a as usize].array, tiles.bins[1][tile.b as usize].array];
    let mut sorted = tiles.tiles.clone();
    sorted.par_sort_unstable_by_key(arrays);
    let rectangles = |members: &[Tile]| {
        let bins = [0, 1].map(|side| {
            let before = |array: usize| tiles.bins[side].partition_point(|bin| bin.array < array);
            before(arrays(&members[0])[side])..before(arrays(&members[0])[side] + 1)
        });
        let is_square = is_self_comparison && bins[0] == bins[1];
        Patch::new(bins, members, is_square).uniform_parts(is_square).into_iter().map(|(part, value)| {
            let [a, b] = [0, 1].map(|side| {
                tiles.bins[side][part[side].start].offsets.start
                    ..tiles.bins[side][part[side].end - 1].offsets.end
            });
            let strand = if value < 0.0 { Strand::Reverse } else { Strand::Forward };
            Segment { a, b, strand, identity: f64::from(value.abs()), form: Form::Rectangle }
        })
    };
    sorted.par_chunk_by(|x, y| arrays(x) == arrays(y)).flat_map_iter(rectangles).collect()
}

impl Patch {
    fn new(bins: BinRanges, members: &[Tile], is_square: bool) -> Self {
        let mut patch = Self { values: vec![0.0; bins[0].len() * bins[1].len()], bins };
        for &Tile { a, b, likeness } in members {
            let value =
                if likeness.strand == Strand::Forward { likeness.identity } else { -likeness.identity };
            for [a, b] in [[a, b], [b, a]].into_iter().take(1 + usize::from(is_square)) {
                let index = patch.index([a as usize, b as usize]);
                patch.values[index] = value;
            }
        }
        patch
    }

    fn index(&self, [a, b]: [usize; 2]) -> usize {
        (a - self.bins[0].start) * self.bins[1].len() + b - self.bins[1].start
    }

    /// The values within `part` of one bin of `side`.
    fn line(&self, part: &BinRanges, side: usize, bin: usize) -> impl Iterator<Item = f32> {
        part[1 - side]
            .clone()
            .map(move |other| self.values[self.index(if side == 0 { [bin, other] } else { [other, bin] })])
    }

    /// Each with its value. Of a square only the half is given in which A comes first.
    fn uniform_parts(&self, is_square: bool) -> Vec<(BinRanges, f32)> {
        let (mut waiting, mut parts) = (vec![self.bins.clone()], Vec::new());
        while let Some(part) = waiting.pop() {
            let is_on_diagonal = is_square && part[0] == part[1];
            if part[0].len() * part[1].len() < MIN_TILES && !is_on_diagonal && self.values.len() > FEW_TILES {
                continue;
            }
            if let Some(value) = self.uniform_value(&part, is_on_diagonal) {
                parts.extend((value != 0.0).then_some((part, value)));
                continue;
            }
            let cuts = [0, 1].map(|side| self.best_cut(&part, side));
            let side = usize::from(cuts[1].0 > cuts[0].0);
            let [low, high] = [part[side].start..cuts[side].1, cuts[side].1..part[side].end];
            match side {
                _ if is_on_diagonal => {
                    waiting.extend([[low.clone(), low.clone()], [low, high.clone()], [high.clone(), high]])
                }
                0 => waiting.extend([low, high].map(|half| [half, part[1].clone()])),
                _ => waiting.extend([low, high].map(|half| [part[0].clone(), half])),
            }
        }
        parts
    }

    /// The median, if the tiles agree with it.
    fn uniform_value(&self, part: &BinRanges, is_on_diagonal: bool) -> Option<f32> {
        let mut values: Vec<f32> = part[0].clone().flat_map(|bin| self.line(part, 0, bin)).collect();
        let middle = (values.len() - 1) / 2;
        let median = *values.select_nth_unstable_by(middle, |x, y| x.abs().total_cmp(&y.abs())).1;
        let is_outlier = |value: &f32| (value - median).abs() > TOLERANCE;
        let is_closer = |value: &f32| is_outlier(value) && value * median > median * median;
        let agrees = |side: usize| {
            let length = part[1 - side].len();
            let excused = if is_on_diagonal { 0 } else { CLOSER_TILES_IN_LINE.min(length / 2) };
            let outliers = part[side].clone().map(|bin| {
                let line = || self.line(part, side, bin);
                line().filter(is_outlier).count() - line().filter(is_closer).count().min(excused)
            });
            let (total, most) =
                outliers.fold((0, 0), |(total, most), count| (total + count, count.max(most)));
            total * TILES_PER_OUTLIER <= values.len() && most * TILES_PER_OUTLIER_IN_LINE <= length
        };
        (agrees(0) && agrees(1)).then_some(median)
    }

    /// The bin of `side` before which a cut explains the most variance, after that variance.
    fn best_cut(&self, part: &BinRanges, side: usize) -> (f64, usize) {
        let add = |sums: &mut [f64], bin: usize| {
            sums.iter_mut().zip(self.line(part, side, bin)).for_each(|(sum, value)| *sum += f64::from(value));
        };
        let (bins, mut totals) = (&part[side], vec![0.0; part[1 - side].len()]);
        let (mut sums, mut best) = (totals.clone(), (-1.0, bins.start));
        bins.clone().for_each(|bin| add(&mut totals, bin));
        for cut in bins.start + 1..bins.end {
            add(&mut sums, cut - 1);
            let share = (cut - bins.start) as f64 / bins.len() as f64;
            let squares: f64 =
                sums.iter().zip(&totals).map(|(sum, total)| (sum - share * total).powi(2)).sum();
            let variance = squares / (share * (1.0 - share) * bins.len() as f64);
            best = if variance > best.0 { (variance, cut) } else { best };
        }
        best
    }
}
