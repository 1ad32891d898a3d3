//! The closest relative of each stretch, however large its family.
//!
//! The first hits of a short seed are whichever copies come next in the genome. Close relatives share
//! *long* words, so samples are sorted by the bases that follow them, as in a sparse suffix array, and each
//! is compared with its neighbours in that order.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::Result;
use rayon::prelude::*;

use super::Plan;
use super::anchor::{Anchor, Reason};
use crate::extend::{Cell, estimate_similarity, gapless};
use crate::seed::{Suffix, Suffixes};
use crate::sequence::{Genome, Inputs, Intervals, Ray, Site, WORD};
use crate::simd::{Level, prefetch};

/// Bases that share one relative.
const BIN: usize = WORD;

/// Samples that each is compared with, on each side of it. Empirical.
const NEIGHBOURS: usize = 3;

/// Of the long matches that only two places have, one in so many is compared. Between two haplotypes
/// nearly every sample is one, and they all say the same.
const UNIQUE_MATCH_STEP: u32 = 4;

/// Comparisons whose memory is asked for in advance.
const PREFETCH_DISTANCE: usize = 6;

/// Below this a relative is no closer than any copy that a seed finds. Empirical.
const MIN_SIMILARITY: i32 = 50;

/// Mismatches in a bin that leave no room for a much closer relative.
const SETTLED_MISMATCHES: u32 = 2;

/// A bin's relative is a number: its similarity, the partner's site, and the base of the bin.
const SITE_BITS: u32 = 44;
const BASE_BITS: u32 = BIN.ilog2();

/// For the query of some inputs.
pub struct Relatives<'a> {
    inputs: Inputs<'a>,
    bins: Vec<AtomicU64>,
}

impl<'a> Relatives<'a> {
    pub const BYTES_PER_BASE: f64 = size_of::<u64>() as f64 / BIN as f64;

    /// Those of the query, and between two inputs those of the target.
    pub fn find(inputs: Inputs<'a>, plan: &Plan) -> Result<(Self, Option<Self>)> {
        let (ours, theirs) =
            (Self::none(inputs), (!inputs.is_self_comparison()).then(|| Self::none(inputs.swapped())));
        Suffixes::new(inputs, plan.skip_lowercase).for_each_part(plan.layout.allowance.index, |part| {
            let mut cells = Vec::new();
            for group in Suffix::groups(part).filter(|group| is_worth_comparing(group)) {
                for_each_neighbour(group, inputs.is_self_comparison(), |a, b| cells.push(cell_of(a, b)));
            }
            cells.retain(|cell| plan.strands.include(cell.strand()));
            Level::best().vectorize(
                #[inline(always)]
                || Self::compare(&cells, &ours, theirs.as_ref().unwrap_or(&ours)),
            );
        })?;
        Ok((ours, theirs))
    }

    fn none(inputs: Inputs<'a>) -> Self {
        Self { inputs, bins: bytemuck::zeroed_vec(inputs.query.offsets().end.div_ceil(BIN)) }
    }

    #[inline(always)]
    fn compare(cells: &[Cell], of_query: &Self, of_target: &Self) {
        for (index, &cell) in cells.iter().enumerate() {
            if let Some(ahead) = cells.get(index + PREFETCH_DISTANCE) {
                of_query.prefetch(ahead.query.offset());
                of_target.prefetch(ahead.target_offset());
            }
            let similarity = similarity(of_query.inputs, cell);
            if similarity >= MIN_SIMILARITY {
                of_query.offer(cell, similarity);
                of_target.offer(cell.mirrored(), similarity);
            }
        }
    }

    #[inline(always)]
    fn prefetch(&self, offset: usize) {
        prefetch(&self.bins, offset / BIN);
        self.inputs.query.bases().prefetch(offset - 3 * WORD);
        self.inputs.query.bases().prefetch(offset + 2 * WORD);
    }

    /// The greatest number wins, in whatever order threads offer them.
    #[inline(always)]
    fn offer(&self, Cell { query, target }: Cell, similarity: i32) {
        let site = target.to_bits(SITE_BITS);
        let number = ((similarity as u64) << SITE_BITS | site) << BASE_BITS | (query.offset() % BIN) as u64;
        let bin = &self.bins[query.offset() / BIN];
        if bin.load(Relaxed) < number {
            bin.fetch_max(number, Relaxed);
        }
    }

    fn of_bin(&self, bin: usize) -> Option<(Cell, i16)> {
        let number = Some(self.bins[bin].load(Relaxed)).filter(|&number| number != 0)?;
        let target = Site::from_bits(number >> BASE_BITS, SITE_BITS);
        let query = Site::at(bin * BIN + number as usize % BIN);
        Some((Cell { query, target }, (number >> (SITE_BITS + BASE_BITS)) as i16))
    }

    pub fn anchors(&self, chunk: Range<usize>, plan: &Plan) -> impl Iterator<Item = Anchor> {
        let relatives = (chunk.start / BIN..chunk.end.div_ceil(BIN)).filter_map(|bin| self.of_bin(bin));
        let inside = relatives.filter(move |(cell, _)| chunk.contains(&cell.query.offset()));
        inside.map(|(cell, merit)| Anchor { merit, ..Anchor::new(self.inputs, plan, cell, Reason::Closest) })
    }

    /// The stretches of the query that have no nearly identical relative.
    pub fn unsettled(&self) -> Intervals {
        let fits = |bin: usize, cell: Cell| {
            let (start, record) = (
                cell.slid(Site::at(bin * BIN) - cell.query),
                self.inputs.query.record_around(cell.query.offset()),
            );
            let [query, target] = rays(self.inputs, cell, start);
            record.start <= bin * BIN
                && self.inputs.target.record_around(cell.target_offset()).contains(&start.target_offset())
                && gapless::differences(query, target, 0).mismatches.count_ones() <= SETTLED_MISMATCHES
        };
        // A bin may have no sample of its own.
        let is_settled = |bin: usize| {
            let near = [bin, bin.wrapping_sub(1), bin + 1].into_iter().filter(|&near| near < self.bins.len());
            near.filter_map(|near| self.of_bin(near)).any(|(cell, _)| fits(bin, cell))
        };
        let are_settled: Vec<bool> = (0..self.bins.len()).into_par_iter().map(is_settled).collect();
        let unsettled = (0..).zip(are_settled).filter(|&(_, is_settled)| !is_settled);
        Intervals::union(unsettled.map(|(bin, _)| bin * BIN..(bin + 1) * BIN))
    }
}

fn is_worth_comparing(group: &[Suffix]) -> bool {
    match *group {
        [first, second] if first.has_key_of(second) => first.hash().is_multiple_of(UNIQUE_MATCH_STEP),
        _ => group.len() > 1,
    }
}

fn cell_of(a: Suffix, b: Suffix) -> Cell {
    let (query, target) = if a.is_in_target() { (b.site(), a.site()) } else { (a.site(), b.site()) };
    if query.is_reverse() {
        Cell { query: query.opposite(), target: target.opposite() }
    } else {
        Cell { query, target }
    }
}

/// Calls `compare` on each sample and those nearest it in `group`; between two inputs, on those of the other.
fn for_each_neighbour(group: &[Suffix], is_one_input: bool, mut compare: impl FnMut(Suffix, Suffix)) {
    if is_one_input {
        for (index, &sample) in group.iter().enumerate() {
            group[index + 1..].iter().take(NEIGHBOURS).for_each(|&next| compare(sample, next));
        }
        return;
    }
    let mut sides = group.chunk_by(|a, b| a.is_in_target() == b.is_in_target());
    let Some(mut before) = sides.next() else { return };
    for after in sides {
        // Each gets the nearest of the other input, and the nearest of those get a few more.
        for (distance, &sample) in before.iter().rev().enumerate() {
            let partners =
                if distance == 0 { after.len() } else { NEIGHBOURS.saturating_sub(distance).max(1) };
            after.iter().take(partners).for_each(|&partner| compare(sample, partner));
        }
        before = after;
    }
}

/// From `start` to the ends of the records that hold `cell`.
#[inline(always)]
fn rays(Inputs { query, target }: Inputs<'_>, cell: Cell, start: Cell) -> [Ray<'_>; 2] {
    let ray =
        |genome, site: Site, offset: usize| Ray::within(genome, site, &Genome::record_around(genome, offset));
    [ray(query, start.query, cell.query.offset()), ray(target, start.target, cell.target_offset())]
}

#[inline(always)]
fn similarity(inputs: Inputs, cell: Cell) -> i32 {
    let (ahead, behind) =
        (rays(inputs, cell, cell), rays(inputs, cell, Cell { query: -cell.query, target: -cell.target }));
    estimate_similarity(ahead[0], ahead[1]) + estimate_similarity(behind[0], behind[1])
}
