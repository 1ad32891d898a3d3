//! From anchors and dots to chains: the best that no chain explains is aligned, again and again.

use std::collections::VecDeque;
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::align::Scoring;
use super::anchor::{SearchArea, VOTE_LETTERS};
use super::chains::{Chains, Nearness};
use super::compare::Dot;
use super::follow::Follower;
use super::letters::Sides;
use super::plan::Plan;
use super::segment::Segment;
use crate::extend::{Alignment, Cell};
use crate::run::Progress;
use crate::sequence::{Intervals, Site, Strand};

/// Cells aligned side by side, and how many are looked through to find them. Neither follows the
/// threads, so the result does not either.
const BATCH: usize = 64;
const LOOK_AHEAD: usize = 4096;

/// Cells within this many fragments of one diagonal may well be one repeat, and take turns.
const RIVAL_FRAGMENTS: i64 = 8;

/// Letters that the anchors, and then the dots, may have searched and aligned: this many for each of the
/// inputs', and these more. Two haplotypes need one for each; the rest is for their repeats, and for small inputs.
const WORK_PER_LETTER: usize = 8;
const BASE_WORK: usize = 100_000_000;

/// What trying a cell costs at the least, in letters.
const WORK_PER_CELL: usize = 1000;

pub struct Verifier<'a> {
    sides: Sides<'a>,
    plan: &'a Plan,
    scoring: Scoring,
    chains: Chains<'a>,
    /// Of the dots that no chain explains, the best of each row in each pixel.
    candidates: FxHashMap<(usize, usize, u8), Dot>,
}

/// The dots that no segment explains.
#[derive(Default)]
pub struct StrayDots {
    /// Their middles, less those that are taken for chance.
    pub middles: Vec<Cell>,
    /// How many of those were never tried, for lack of time.
    pub untried: usize,
}

impl<'a> Verifier<'a> {
    /// `arrays` are the offsets of A and of B that tiles show.
    pub fn new(sides: Sides<'a>, plan: &'a Plan, arrays: &'a [Intervals; 2]) -> Self {
        let (scoring, chains) = (Scoring::new(sides), Chains::new(plan, arrays));
        Self { sides, plan, scoring, chains, candidates: FxHashMap::default() }
    }

    pub fn align_anchors(&mut self, anchors: Vec<Cell>, progress: &Progress) {
        progress.begin("aligning", anchors.len());
        self.align_in_turn(anchors.into(), Nearness::ON_PATH, 0, progress, |_, anchor| Some(anchor));
    }

    /// The overlaps that show contigs to be circular, however short they are.
    fn align_ends(&mut self) {
        let Self { sides, plan, scoring, .. } = *self;
        if !sides.is_self_comparison() || !plan.strands.include(Strand::Forward) {
            return;
        }
        let records: Vec<_> = sides.a.genome.records().map(|(_, offsets)| offsets).collect();
        let overlap = |follower: &mut Follower, record| follower.overlap_of_ends(record, 2 * plan.span());
        let overlaps: Vec<Alignment> =
            records.par_iter().map_init(|| Follower::new(sides, scoring, plan), overlap).flatten().collect();
        overlaps.into_iter().for_each(|overlap| self.chains.add(overlap));
    }

    pub fn add_dots(&mut self, dots: &[Dot]) {
        let nearness = self.within_fragment(0);
        for &dot in dots.iter().filter(|dot| !self.chains.explain(middle_of(dot, self.plan), nearness)) {
            let pixel = (dot.a / self.plan.row_step, dot.b, dot.strand.symbol());
            let best = self.candidates.entry(pixel).or_insert(dot);
            if dot.distance < best.distance {
                *best = dot;
            }
        }
    }

    /// Aligns the dots, the nearest pairs first, and returns all lines.
    pub fn finish(mut self, progress: &Progress) -> (Vec<Segment>, StrayDots) {
        let Self { sides, plan, .. } = self;
        let mut dots: Vec<Dot> = std::mem::take(&mut self.candidates).into_values().collect();
        dots.par_sort_unstable_by_key(|dot| (dot.distance.to_bits(), dot.a, dot.b, dot.strand));
        let mut middles: Vec<Cell> = dots.iter().map(|dot| middle_of(dot, plan)).collect();
        progress.begin("verifying", middles.len());
        let anchor = |follower: &mut Follower, middle| follower.anchor(area_around(middle, sides, plan));
        let nearness = self.within_fragment(plan.fragment / 4);
        let untried = self.align_in_turn(middles.clone().into(), nearness, plan.fragment, progress, anchor);

        self.align_ends();
        let nearness = self.within_fragment(plan.span() / 2);
        let is_stray = |middle: &Cell| !self.chains.explain(*middle, nearness);
        let untried = untried.into_iter().filter(is_stray).count();
        middles.retain(is_stray);
        if plan.epsilon.is_none() && untried == 0 {
            drop_lone(&mut middles, plan);
        }
        (self.chains.into_segments(&self.scoring.scores), StrayDots { middles, untried })
    }

    /// A dot says where a repeat lies only to within its fragment.
    fn within_fragment(&self, margin: usize) -> Nearness {
        Nearness { margin: margin as i64, width: self.plan.fragment as i64 / 2 }
    }

    /// Follows the anchor of each cell that is not explained when its turn comes. Finding that anchor takes
    /// `search_work`. Returns the cells that there was no time for.
    fn align_in_turn(
        &mut self,
        mut queue: VecDeque<Cell>,
        nearness: Nearness,
        search_work: usize,
        progress: &Progress,
        anchor_of: impl Fn(&mut Follower, Cell) -> Option<Cell> + Sync,
    ) -> VecDeque<Cell> {
        let Self { sides, plan, scoring, .. } = *self;
        let mut work_left = BASE_WORK + WORK_PER_LETTER * (sides.a.offsets().len() + sides.b.offsets().len());
        while !queue.is_empty() && work_left > 0 {
            let waiting = queue.len();
            let is_taken = |cell: Cell| self.chains.explain(cell, Nearness { margin: 0, ..nearness });
            let follow = |follower: &mut Follower, cell: Cell| {
                let anchor = anchor_of(follower, cell).filter(|&anchor| !is_taken(anchor));
                anchor.map_or(Vec::new(), |anchor| follower.follow(anchor, is_taken))
            };
            let batch = take_batch(&mut queue, plan, |cell| self.chains.explain(cell, nearness));
            work_left = work_left.saturating_sub(batch.len() * (WORK_PER_CELL + search_work));
            let chains: Vec<Vec<Alignment>> =
                batch.into_par_iter().map_init(|| Follower::new(sides, scoring, plan), follow).collect();
            for chain in chains.into_iter().flatten() {
                work_left = work_left.saturating_sub(chain.counts.columns as usize);
                if chain.counts.query_bases.min(chain.counts.target_bases) as usize >= plan.min_length {
                    self.chains.add(chain);
                }
            }
            progress.advance(waiting - queue.len());
        }
        queue
    }
}

/// The default ε lets chance make some dots. Those that failed to align and have no other dot up or
/// down their diagonal are taken for that. The nearest ones do not count, as they share its letters.
fn drop_lone(middles: &mut Vec<Cell>, plan: &Plan) {
    let (length, width) = ((plan.fragment / 2).max(plan.row_step) as i64, (plan.fragment / 4).max(1) as i64);
    let bucket = |middle: &Cell| (middle.query.tile(length), middle.diagonal().div_euclid(width));
    let buckets: FxHashSet<(i64, i64)> = middles.iter().map(bucket).collect();
    middles.retain(|middle| {
        let (along, across) = bucket(middle);
        let has_dot = |step: &i64| (-1..=1).any(|aside| buckets.contains(&(along + step, across + aside)));
        [-4, -3, -2, 2, 3, 4].iter().any(has_dot)
    });
}

fn middle_of(dot: &Dot, plan: &Plan) -> Cell {
    let start =
        Cell { query: Site::at(dot.a), target: Site::around(dot.b..dot.b + plan.span(), dot.strand).start };
    start.slid(plan.span() as i64 / 2)
}

/// Drops the cells that are explained by now, and takes some that are not rivals.
fn take_batch(queue: &mut VecDeque<Cell>, plan: &Plan, is_explained: impl Fn(Cell) -> bool) -> Vec<Cell> {
    let (mut batch, mut deferred) = (Vec::<Cell>::new(), Vec::new());
    while batch.len() < BATCH && deferred.len() < LOOK_AHEAD {
        let Some(cell) = queue.pop_front() else { break };
        if is_explained(cell) {
            continue;
        }
        let is_rival = |other: &Cell| {
            other.strand() == cell.strand()
                && (other.diagonal() - cell.diagonal()).abs() < RIVAL_FRAGMENTS * plan.fragment as i64
        };
        if batch.iter().any(is_rival) { &mut deferred } else { &mut batch }.push(cell);
    }
    deferred.into_iter().rev().for_each(|cell| queue.push_front(cell));
    batch
}

/// The letters under a dot, and the diagonals that its step and its windows leave open.
fn area_around(middle: Cell, sides: Sides, plan: &Plan) -> SearchArea {
    let half = (plan.span() / 2).max(VOTE_LETTERS) as i64;
    let slack = (plan.step + plan.least_shift() / 2).max(VOTE_LETTERS / 4) as i64;
    let around = |site: Site, reach: i64, all: Range<usize>| {
        let all = Site::around(all, site.strand());
        (site - reach).max(all.start)..(site + reach).min(all.end)
    };
    SearchArea {
        a: around(middle.query, half, sides.a.offsets()),
        b: around(middle.target, half + slack, sides.b.offsets()),
        diagonals: middle.diagonal() - slack..=middle.diagonal() + slack,
    }
}
