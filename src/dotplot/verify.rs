//! From dots to segments: the best dot that no segment explains is aligned, again and again.

use std::collections::VecDeque;
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::align::Scoring;
use super::anchor::{Area, STRETCH};
use super::arrays;
use super::compare::Dot;
use super::follow::{Bounds, Follower};
use super::letters::Sides;
use super::plan::Plan;
use super::segment::{Segment, Segments, sites_of};
use crate::extend::Cell;
use crate::run::Progress;
use crate::sequence::{Site, Strand};

/// Dots aligned side by side, and how many are looked through to find them. Neither follows the
/// threads, so the result does not either.
const BATCH: usize = 64;
const LOOK_AHEAD: usize = 4096;

/// Dots within this many fragments of one diagonal may well be one repeat, and take turns.
const RIVAL_FRAGMENTS: i64 = 8;

/// Letters that may be searched and aligned in all: this many for each of the inputs', and these more.
const WORK_PER_LETTER: usize = 8;
const BASE_WORK: usize = 100_000_000;

/// What trying a dot costs at the least, in letters.
const WORK_PER_DOT: usize = 1000;

/// Gathers the dots that are worth aligning.
pub struct Verifier<'a> {
    sides: Sides<'a>,
    plan: &'a Plan,
    scoring: Scoring,
    /// At first only the squares that need no dot.
    segments: Segments,
    /// Outside those, the best dot of each row in each cell of the picture.
    candidates: FxHashMap<(usize, usize, u8), Dot>,
}

impl<'a> Verifier<'a> {
    pub fn new(sides: Sides<'a>, plan: &'a Plan) -> Self {
        let (scoring, mut segments) = (Scoring::new(sides), Segments::new(plan.fragment));
        arrays::squares(sides, plan, scoring).into_iter().for_each(|square| segments.add(square));
        Self { sides, plan, scoring, segments, candidates: FxHashMap::default() }
    }

    /// The offsets of A and of B between which no dot is of any use.
    pub fn squares(&self) -> Vec<Bounds> {
        self.segments.iter().map(|square| [square.a(), square.b()]).collect()
    }

    pub fn add(&mut self, dots: &[Dot]) {
        for &dot in dots.iter().filter(|dot| !self.segments.cover(middle_of(dot, self.plan), 0)) {
            let cell = (dot.a / self.plan.row_step, dot.b, dot.strand.symbol());
            let best = self.candidates.entry(cell).or_insert(dot);
            if dot.distance < best.distance {
                *best = dot;
            }
        }
    }
}

pub struct Verified {
    pub segments: Vec<Segment>,
    /// The middles of the dots that no segment explains, less those that are taken for chance.
    pub stray_dots: Vec<Cell>,
    /// How many of those were never tried, for lack of time.
    pub untried: usize,
}

pub fn verify(verifier: Verifier, progress: &Progress) -> Verified {
    let Verifier { sides, plan, scoring, mut segments, candidates } = verifier;
    let middles = in_order_of_promise(sides, plan, candidates.into_values().collect());
    progress.begin("verifying", middles.len());
    let mut queue: VecDeque<Cell> = middles.iter().copied().collect();
    let mut work_left = BASE_WORK + WORK_PER_LETTER * (sides.a.offsets().len() + sides.b.offsets().len());
    while !queue.is_empty() && work_left > 0 {
        let waiting = queue.len();
        let lines: Vec<Option<Segment>> = take_batch(&mut queue, &segments, plan)
            .into_par_iter()
            .map_init(
                || Follower::new(sides, scoring, plan.fragment),
                |follower, middle| align_dot(follower, sides, plan, middle, &segments),
            )
            .collect();
        for line in lines {
            let aligned = line.as_ref().map_or(0, |line| line.counts.columns as usize);
            work_left = work_left.saturating_sub(WORK_PER_DOT + plan.fragment + aligned);
            let Some(line) = line.filter(|line| line.a().len().min(line.b().len()) >= plan.min_length) else {
                continue;
            };
            segments.add(arrays::as_square(&line).filter(|_| sides.is_self_comparison()).unwrap_or(line));
        }
        progress.advance(waiting - queue.len());
    }

    let is_stray = |middle: &Cell| !segments.cover(*middle, plan.span() as i64 / 2);
    let untried = queue.iter().copied().filter(is_stray).count();
    let mut stray_dots: Vec<Cell> = middles.into_iter().filter(is_stray).collect();
    if plan.epsilon.is_none() && untried == 0 {
        drop_lone(&mut stray_dots, plan);
    }
    if sides.is_self_comparison() {
        let found = std::mem::replace(&mut segments, Segments::new(plan.fragment)).finish();
        arrays::merge_on_diagonal(found).into_iter().for_each(|segment| segments.add(segment));
    }
    Verified { segments: segments.finish(), stray_dots, untried }
}

/// The default ε lets chance make some dots. Those that failed to align and have no other dot up or
/// down their diagonal are taken for that.
fn drop_lone(middles: &mut Vec<Cell>, plan: &Plan) {
    let (length, width) = ((plan.fragment / 2).max(plan.row_step) as i64, (plan.fragment / 4).max(1) as i64);
    let place = |middle: &Cell| (middle.query.tile(length), middle.diagonal().div_euclid(width));
    let places: FxHashSet<(i64, i64)> = middles.iter().map(place).collect();
    middles.retain(|middle| {
        let (along, across) = place(middle);
        let has_dot = |step: &i64| (-1..=1).any(|aside| places.contains(&(along + step, across + aside)));
        [-4, -3, -2, 2, 3, 4].iter().any(has_dot)
    });
}

/// The middles of the dots, the nearest pairs first. Those beside the main diagonal go before all,
/// as the square that they may give explains many others.
fn in_order_of_promise(sides: Sides, plan: &Plan, mut dots: Vec<Dot>) -> Vec<Cell> {
    dots.par_sort_unstable_by_key(|dot| {
        let is_direct_in_self = sides.is_self_comparison() && dot.strand == Strand::Forward;
        let apart = if is_direct_in_self { (dot.b - dot.a) / plan.fragment } else { usize::MAX };
        (apart.min(RIVAL_FRAGMENTS as usize), dot.distance.to_bits(), dot.a, dot.b, dot.strand)
    });
    dots.iter().map(|dot| middle_of(dot, plan)).collect()
}

fn middle_of(dot: &Dot, plan: &Plan) -> Cell {
    let start =
        Cell { query: Site::at(dot.a), target: sites_of(dot.b..dot.b + plan.span(), dot.strand).start };
    start.slid(plan.span() as i64 / 2)
}

/// Drops the dots that are explained by now, and takes some that are not rivals.
fn take_batch(queue: &mut VecDeque<Cell>, segments: &Segments, plan: &Plan) -> Vec<Cell> {
    let (mut batch, mut deferred) = (Vec::<Cell>::new(), Vec::new());
    while batch.len() < BATCH && deferred.len() < LOOK_AHEAD {
        let Some(middle) = queue.pop_front() else { break };
        if segments.cover(middle, plan.fragment as i64 / 4) {
            continue;
        }
        let is_rival = |other: &Cell| {
            other.strand() == middle.strand()
                && (other.diagonal() - middle.diagonal()).abs() < RIVAL_FRAGMENTS * plan.fragment as i64
        };
        if batch.iter().any(is_rival) { &mut deferred } else { &mut batch }.push(middle);
    }
    deferred.into_iter().rev().for_each(|middle| queue.push_front(middle));
    batch
}

fn align_dot(
    follower: &mut Follower,
    sides: Sides,
    plan: &Plan,
    middle: Cell,
    segments: &Segments,
) -> Option<Segment> {
    let (half, slack) =
        (plan.span() as i64 / 2, (plan.step + plan.least_shift() / 2).max(STRETCH / 4) as i64);
    let around = |site: Site, reach: i64, all: Range<usize>| {
        let all = sites_of(all, site.strand());
        (site - reach).max(all.start)..(site + reach).min(all.end)
    };
    let anchor = follower.anchor(Area {
        a: around(middle.query, half.max(STRETCH as i64), sides.a.offsets()),
        b: around(middle.target, half.max(STRETCH as i64) + slack, sides.b.offsets()),
        diagonals: middle.diagonal() - slack..=middle.diagonal() + slack,
    })?;
    let is_taken = |cell: Cell| segments.cover(cell, 0);
    if is_taken(anchor.cell) {
        return None;
    }
    follower.follow(anchor.cell, &follower.records_around(anchor.cell), is_taken)
}
