//! Extending the anchors of one chunk, so that each repeat is aligned once.
//!
//! A *piece* is an alignment that goes no further than a margin beyond its chunk. Anchors are taken
//! best first, and one is skipped if an earlier extension runs through it, if its thinned stretch has
//! partners enough, or if it lies in a dense array that has its alignment.

use std::cmp::Reverse;
use std::ops::Range;

use super::Plan;
use super::anchor::{Anchor, DIAGONAL_SLACK, Reason};
use super::arrays::{Rectangle, is_dense_array};
use super::coverage::Coverage;
use crate::extend::{Alignment, Cell, Extender, Extension, Extent, is_alike_further_out};
use crate::sequence::{Inputs, Site, WORD};
use crate::simd::Level;

/// Anchors come in order of merit, and so from all over the chunk.
const PREFETCH_DISTANCE: usize = 4;

/// A longer extension that fails the thresholds may yet pass, once it is joined to another. Empirical.
const LONGEST_DEAD_END: i64 = 384;

/// An extension first goes so many times its X-drop each way, which is far more than any dip that it
/// survives, and then ever further. In between it is seen whether it has run into an earlier path, which it
/// would only follow. Empirical.
const FIRST_STRIDE_XDROPS: usize = 24;
const LEAST_STRIDE: usize = 2048;
const STRIDE_GROWTH: usize = 8;

/// Anchors are ordered by merit within tiles of the query, so that what they read and write stays in the cache.
const TILE: i64 = 1 << 14;

/// The share of a match's score that a mean column has between nearly identical copies, of 98% or so.
const SETTLED_QUALITY: f64 = 0.95;

enum Slot {
    Piece(Alignment),
    JoinedTo(usize),
}

pub struct Pieces<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    extender: Extender<'a>,
    slack: i64,
    slots: Vec<Slot>,
    coverage: Coverage,
    met: Vec<usize>,
}

impl<'a> Pieces<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan) -> Self {
        Self {
            inputs,
            plan,
            extender: Extender::new(inputs, plan.scheme),
            slack: if plan.scheme.gapped { DIAGONAL_SLACK } else { 0 },
            slots: Vec::new(),
            coverage: Coverage::default(),
            met: Vec::new(),
        }
    }

    pub fn extend(&mut self, chunk: &Range<usize>, mut anchors: Vec<Anchor>) -> Vec<Alignment> {
        let reach = chunk.start.saturating_sub(self.plan.margin)..chunk.end + self.plan.margin;
        self.coverage.restart(&reach);
        anchors.sort_unstable_by_key(priority);
        for (index, &anchor) in anchors.iter().enumerate() {
            if let Some(later) = anchors.get(index + 2 * PREFETCH_DISTANCE) {
                let soon = anchors[index + PREFETCH_DISTANCE].cell;
                self.coverage.prefetch(soon.query, later.cell.query);
                self.inputs.target.bases().prefetch(soon.target_offset() - WORD);
            }
            if self.is_redundant(anchor) || self.is_chance(anchor) {
                continue;
            }
            match self.extend_anchor(anchor, &reach) {
                Some(Extension::Traced(piece)) => self.add(piece),
                Some(Extension::DeadEnd(extent)) => self.coverage.add_dead_end(extent),
                None => {}
            }
        }
        let pieces = self.slots.drain(..).filter_map(|slot| match slot {
            Slot::Piece(piece) => Some(piece),
            Slot::JoinedTo(_) => None,
        });
        pieces.collect()
    }

    fn extend_anchor(&mut self, anchor: Anchor, reach: &Range<usize>) -> Option<Extension> {
        let first_stride = LEAST_STRIDE.max(FIRST_STRIDE_XDROPS * self.plan.scheme.xdrop as usize);
        let (plan, origin, mut stride) = (self.plan, anchor.cell.query.offset(), first_stride);
        let within =
            |stride: usize| origin.saturating_sub(stride).max(reach.start)..(origin + stride).min(reach.end);
        let mut extension =
            self.extender.extend(anchor.cell, anchor.score.into(), &within(stride), |extent| {
                is_dead_end(extent, plan)
            })?;
        while let Extension::Traced(piece) = &mut extension {
            let (now, bounds, next) = (piece.query_offsets(), within(stride), within(STRIDE_GROWTH * stride));
            let goes_on = |cell: Cell, bound: usize, next: usize| {
                let is_cut_short = bound != next && bound.abs_diff(cell.query.offset()) < first_stride / 2;
                is_cut_short && !self.coverage.is_explored(cell, self.slack)
            };
            let start = if goes_on(piece.start, bounds.start, next.start) { next.start } else { now.start };
            let end = if goes_on(piece.end.slid(-1), bounds.end, next.end) { next.end } else { now.end };
            if (start..end) == now {
                break;
            }
            self.extender.prolong(piece, &(start..end));
            stride *= STRIDE_GROWTH;
        }
        Some(extension)
    }

    fn is_chance(&self, anchor: Anchor) -> bool {
        i64::from(anchor.score) < self.plan.sure_score
            && !Level::best().vectorize(
                #[inline(always)]
                || is_alike_further_out(self.inputs, anchor.cell),
            )
    }

    fn is_redundant(&self, anchor: Anchor) -> bool {
        let (plan, depth) = (self.plan, self.coverage.depth(anchor.cell.query));
        let (quality, covering) = (anchor.quality(), f64::from(depth.best_quality));
        let is_settled = covering > SETTLED_QUALITY * f64::from(plan.scheme.scores.matched);
        let has_enough = match anchor.reason {
            Reason::Tandem | Reason::Picked => false,
            Reason::Closest => depth.pairs as usize >= plan.relatives,
            Reason::Rare => {
                is_settled && plan.selection.is_eased() && i64::from(anchor.score) < plan.sure_score
            }
            Reason::Thinned => is_settled || depth.pairs as usize >= plan.partners,
        };
        has_enough && !plan.is_much_closer(quality, covering)
            || self.coverage.is_explored(anchor.cell, self.slack)
            || self
                .coverage
                .array_quality(anchor.cell)
                .is_some_and(|array| !plan.is_much_closer(quality, array))
    }

    fn add(&mut self, mut piece: Alignment) {
        let (plan, number) = (self.plan, self.slots.len());
        self.coverage.add_path(number, &piece, self.slack, &mut self.met);
        self.met.iter_mut().for_each(|other| *other = joined_to(&self.slots, *other));
        self.met.sort_unstable();
        self.met.dedup();
        let mut is_new = true;
        for other in self.met.drain(..) {
            if let Slot::Piece(earlier) = &self.slots[other]
                && let Some(meeting) = earlier.meeting(&piece)
                && let Slot::Piece(mut earlier) =
                    std::mem::replace(&mut self.slots[other], Slot::JoinedTo(number))
            {
                earlier.join(piece, meeting, &plan.scheme.scores);
                (piece, is_new) = (earlier, false);
            }
        }
        if plan.thresholds.admit(piece.counts) {
            if is_new {
                self.coverage.add_pair(&piece);
            }
            if let Some(array) = self.array_shown_by(&piece) {
                self.coverage.add_array(array);
            }
        }
        self.slots.push(Slot::Piece(piece));
    }

    fn array_shown_by(&self, piece: &Alignment) -> Option<Rectangle> {
        let is_array = || is_dense_array(self.inputs.query, piece.query_offsets(), self.plan);
        let against_itself =
            Rectangle::array_of(piece, self.plan).filter(|_| self.inputs.is_self_comparison());
        against_itself.or_else(|| is_array().then(|| Rectangle::spanned_by(piece)))
    }
}

/// The piece that `number` is now part of.
fn joined_to(slots: &[Slot], mut number: usize) -> usize {
    while let Slot::JoinedTo(other) = slots[number] {
        number = other;
    }
    number
}

fn is_dead_end(&Extent { start, end, score, .. }: &Extent, plan: &Plan) -> bool {
    let (query_bases, target_bases) = (end.query - start.query, end.target - start.target);
    let is_weak =
        score < plan.thresholds.min_score || (query_bases.min(target_bases) as usize) < plan.shortest_piece;
    is_weak && query_bases <= LONGEST_DEAD_END
}

/// Short periods first, and otherwise high merit. Ties are scattered: in a perfect array, going
/// along the query could let each anchor cover just one window more than the last.
fn priority(anchor: &Anchor) -> (Reason, i64, Reverse<i16>, u64, Site) {
    let group =
        if anchor.reason == Reason::Tandem { anchor.cell.diagonal() } else { anchor.cell.query.tile(TILE) };
    let scattered = (anchor.cell.query.offset() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (anchor.reason, group, Reverse(anchor.merit), scattered, anchor.cell.target)
}
