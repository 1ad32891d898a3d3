//! From an anchor to an alignment, extended both ways.

use std::ops::Range;

use super::Plan;
use super::anchors::Anchor;
use crate::extend::{Aligner, Alignment, Cell, Cigar, Op, Reach, gapless};
use crate::sequence::{Inputs, Ray, Site, Strand};
use crate::simd::Level;

/// A longer extension that fails the thresholds may yet pass, once it is joined to another.
const LONGEST_DEAD_END: i64 = 384;

pub enum Growth {
    Piece(Alignment),
    /// Too weak to be a pair, as most are, and so not traced back. Its first cell, that of its anchor,
    /// and its last.
    DeadEnd([Cell; 3]),
}

pub struct Grower<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    leftward: Aligner,
    rightward: Aligner,
    cigar: Cigar,
}

/// A match, and the rays of the query and the target that lead away from it.
struct Origin<'a> {
    cell: Cell,
    left: (Ray<'a>, Ray<'a>),
    right: (Ray<'a>, Ray<'a>),
    lead: i64,
}

impl<'a> Grower<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan) -> Self {
        let aligner = || Aligner::new(Level::best(), plan.scores, plan.xdrop);
        Self { inputs, plan, leftward: aligner(), rightward: aligner(), cigar: Cigar::default() }
    }

    /// Stays within `bounds` of the query.
    #[inline(always)]
    pub fn grow(&mut self, anchor: Anchor, bounds: &Range<usize>) -> Option<Growth> {
        let Origin { cell, left, right, lead } = Origin::after(self.inputs, anchor.cell, bounds)?;
        let Self { plan, leftward, rightward, cigar, .. } = self;
        cigar.clear();
        // Leftwards it is the target that must not catch up, so there the two change roles.
        let start;
        if plan.gapped {
            let left = leftward.explore(left.1, left.0, lead, anchor.score.into());
            let right = rightward.explore(right.0, right.1, lead, left.reach.score.max(anchor.score.into()));
            if let Some(corners) = dead_end(plan, cell, left.reach, right.reach) {
                return Some(Growth::DeadEnd(corners));
            }
            left.trace(cigar);
            start = turn_at(cell, cigar);
            right.trace(cigar);
        } else {
            gapless::extend(left.1, left.0, &plan.scores, plan.xdrop, cigar);
            start = turn_at(cell, cigar);
            gapless::extend(right.0, right.1, &plan.scores, plan.xdrop, cigar);
        }
        Some(Growth::Piece(Alignment::new(start, cigar[..].into(), &plan.scores)))
    }
}

impl<'a> Origin<'a> {
    /// At the first match from `pivot` on.
    #[inline(always)]
    fn after(inputs: Inputs<'a>, pivot: Cell, bounds: &Range<usize>) -> Option<Self> {
        let Inputs { query, target } = inputs;
        let record = query.record_around(pivot.query as usize);
        let query_bounds = record.start.max(bounds.start)..record.end.min(bounds.end);
        let target_bounds = target.record_around(pivot.target_offset());
        let rays = |query_site: Site, target_site: Site| {
            (Ray::within(query, query_site, &query_bounds), Ray::within(target, target_site, &target_bounds))
        };

        let ahead = rays(pivot.query, pivot.target);
        let mismatches = gapless::differences(ahead.0, ahead.1, 0).mismatches;
        let cell = pivot.slid(mismatches.trailing_ones().into());
        let (left, mut right) = (rays(-cell.query, -cell.target), rays(cell.query + 1, cell.target + 1));
        let mut lead = Aligner::ANY_LEAD;
        match cell.strand() {
            _ if mismatches == u64::MAX => return None,
            _ if !inputs.is_self_comparison() => {}
            Strand::Forward => lead = cell.diagonal(),
            // The arms of a hairpin run towards each other, and must not pass.
            Strand::Reverse => {
                let between = usize::try_from(-right.1.start - right.0.start).ok()?;
                right.0.len = right.0.len.min(between / 2);
                right.1.len = right.1.len.min(between - between / 2);
            }
        }
        Some(Self { cell, left, right, lead })
    }
}

#[inline(always)]
fn dead_end(plan: &Plan, cell: Cell, left: Reach, right: Reach) -> Option<[Cell; 3]> {
    let first = Cell { query: cell.query - left.target_bases, target: cell.target - left.query_bases };
    let last = Cell { query: cell.query + right.query_bases, target: cell.target + right.target_bases };
    let (query_bases, target_bases) = (last.query + 1 - first.query, last.target + 1 - first.target);
    let is_whole = !left.is_unfinished && !right.is_unfinished;
    let is_weak = left.score + i64::from(plan.scores.matched) + right.score < plan.thresholds.min_score
        || (query_bases.min(target_bases) as usize) < plan.thresholds.min_length;
    (is_whole && is_weak && query_bases <= LONGEST_DEAD_END).then_some([first, cell, last])
}

/// Turns the leftward path round, adds the match at `cell`, and returns the start.
#[inline(always)]
fn turn_at(cell: Cell, cigar: &mut Cigar) -> Cell {
    cigar.swap_sides();
    cigar.reverse();
    let start = cigar.iter().fold(cell, |cell, &run| cell.before(run));
    cigar.push(Op::Match, 1);
    start
}
