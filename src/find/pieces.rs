//! Extending the anchors of one chunk, so that each repeat is aligned once.
//!
//! A *piece* is an alignment that goes no further than a margin beyond its chunk. Anchors are taken
//! best first, and one is skipped if an earlier extension runs through it, if it lies in a known tandem
//! array, or if its thinned window has partners enough.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Plan;
use super::anchors::{Anchor, DIAGONAL_SLACK, Reason, WINDOW};
use super::arrays::{Array, lies_within};
use super::coverage::{Coverage, Crossing};
use super::grow::{Grower, Growth};
use crate::extend::{Alignment, Cell};
use crate::sequence::{Inputs, Site, WORD};
use crate::simd::Level;

/// Anchors come in order of merit, and so from all over the chunk.
const PREFETCH_DISTANCE: usize = 4;

enum Slot {
    Piece(Alignment),
    JoinedTo(usize),
}

pub struct Extender<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    grower: Grower<'a>,
    slack: i64,
    /// The chunk with its margins.
    reach: Range<usize>,
    slots: Vec<Slot>,
    coverage: Coverage,
    /// Windows of the target that rescued anchors have covered.
    rescued: FxHashSet<usize>,
    crossings: Vec<Crossing>,
}

impl<'a> Extender<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan) -> Self {
        Self {
            inputs,
            plan,
            grower: Grower::new(inputs, plan),
            slack: if plan.gapped { DIAGONAL_SLACK } else { 0 },
            reach: 0..0,
            slots: Vec::new(),
            coverage: Coverage::default(),
            rescued: FxHashSet::default(),

            crossings: Vec::new(),
        }
    }

    pub fn extend(&mut self, chunk: &Range<usize>, mut anchors: Vec<Anchor>) -> Vec<Alignment> {
        self.reach = chunk.start.saturating_sub(self.plan.margin)..chunk.end + self.plan.margin;
        self.coverage.restart(&self.reach);
        self.rescued.clear();
        anchors.sort_unstable_by_key(priority);
        for (index, &anchor) in anchors.iter().enumerate() {
            if let Some(later) = anchors.get(index + 2 * PREFETCH_DISTANCE) {
                let soon = anchors[index + PREFETCH_DISTANCE].cell;
                self.coverage.prefetch(soon.query, later.cell.query);
                self.inputs.target.bases().prefetch(soon.target_offset() - WORD);
            }
            if !self.is_news(anchor) {
                continue;
            }
            let growth = Level::best().vectorize(
                #[inline(always)]
                || self.grower.grow(anchor, &self.reach),
            );
            match growth {
                Some(Growth::Piece(piece)) => self.add(piece, anchor),
                Some(Growth::DeadEnd(corners)) => self.coverage.add_dead_end(corners),
                None => {}
            }
        }
        let is_redundant: Vec<bool> = (0..self.slots.len()).map(|number| self.is_redundant(number)).collect();
        let kept = self.slots.drain(..).zip(is_redundant).filter_map(|slot| match slot {
            (Slot::Piece(piece), false) => Some(piece),
            _ => None,
        });
        kept.collect()
    }

    fn is_news(&self, anchor: Anchor) -> bool {
        let Anchor { cell, score, reason } = anchor;
        let quality = f64::from(score) / (2 * WORD) as f64;
        let outshines = |other: f64| self.plan.outshines(quality, other);
        let window = self.coverage.window(cell.query);
        let is_wanted = match reason {
            Reason::Tandem | Reason::Rare => true,
            Reason::Best => window.depth < self.plan.partners || outshines(window.quality),
            Reason::Rescued => !self.rescued.contains(&(cell.target_offset() / WINDOW)),
        };
        is_wanted
            && !self.coverage.is_explored(cell, self.slack)
            && self.coverage.array_quality(cell).is_none_or(outshines)
    }

    fn add(&mut self, mut piece: Alignment, anchor: Anchor) {
        let number = self.slots.len();
        self.coverage.trace(&piece, self.slack / 2, &mut self.crossings);
        let met = self.crossings.iter().flat_map(|&crossing| self.coverage.near(crossing, self.slack));
        let mut neighbours: Vec<usize> = met.map(|(other, _)| self.piece(other).0).collect();
        neighbours.sort_unstable();
        neighbours.dedup();
        self.coverage.add_path(number, &self.crossings);

        let mut is_new = true;
        for other in neighbours {
            if let Some(meeting) = self.piece(other).1.meeting(&piece)
                && let Slot::Piece(mut earlier) =
                    std::mem::replace(&mut self.slots[other], Slot::JoinedTo(number))
            {
                earlier.join(piece, meeting, &self.plan.scores);
                (piece, is_new) = (earlier, false);
            }
        }
        if anchor.reason == Reason::Rescued {
            let target = piece.target_offsets();
            self.rescued.extend((target.start + WINDOW / 2) / WINDOW..(target.end + WINDOW / 2) / WINDOW);
        }
        let is_pair = self.plan.thresholds.admit(piece.counts);
        if is_pair && is_new {
            self.coverage.add_pair(piece.start.query..piece.end.query, piece.quality());
        }
        self.slots.push(Slot::Piece(piece));
        if is_pair && let Some(array) = self.array_shown_by(number, anchor.cell) {
            self.coverage.add_array(array);
        }
    }

    /// The piece that `number` is now part of.
    fn piece(&self, mut number: usize) -> (usize, &Alignment) {
        loop {
            match &self.slots[number] {
                Slot::Piece(piece) => return (number, piece),
                Slot::JoinedTo(other) => number = *other,
            }
        }
    }

    /// Two pieces echo each other if they run side by side for longer than they are apart: the
    /// sequence repeats with that period. Gives the pairs that echo a piece at `cell`, and how far off.
    fn echoes(&self, number: usize, cell: Cell) -> impl Iterator<Item = (&Alignment, i64)> {
        let piece = self.piece(number).1;
        let near = self.coverage.near(self.coverage.crossing_at(cell), piece.counts.query_bases);
        near.filter_map(move |(other, apart)| {
            let (_, other) = Some(self.piece(other)).filter(|&(other, _)| other != number)?;
            let shared = other.end.query.min(piece.end.query) - other.start.query.max(piece.start.query);
            (shared > apart && self.plan.thresholds.admit(other.counts)).then_some((other, apart))
        })
    }

    fn overlap(&self, piece: &Alignment) -> Option<Array> {
        Array::from_overlap(piece).filter(|_| self.inputs.is_self_comparison())
    }

    fn array_shown_by(&self, number: usize, cell: Cell) -> Option<Array> {
        let piece = self.piece(number).1;
        self.overlap(piece).or_else(|| {
            let (other, period) = self.echoes(number, cell).min_by_key(|&(_, period)| period)?;
            Some(Array::from_echo([piece, other], period))
        })
    }

    /// Whether a piece only echoes a better one. One that shows an array by itself never does.
    fn is_redundant(&self, number: usize) -> bool {
        let Slot::Piece(piece) = &self.slots[number] else { return true };
        let stands_for_it = |(other, _): (&Alignment, i64)| {
            (other.counts.score, other.start) > (piece.counts.score, piece.start)
                && lies_within(piece.query_offsets(), &other.query_offsets())
                && lies_within(piece.target_offsets(), &other.target_offsets())
        };
        let middle = piece.start.slid(piece.counts.query_bases / 2);
        self.overlap(piece).is_none() && self.echoes(number, middle).any(stands_for_it)
    }
}

/// Short periods first, and otherwise high scores. Ties are scattered: in a perfect array, going
/// along the query could let each anchor cover just one window more than the last.
fn priority(anchor: &Anchor) -> (Reason, i64, Reverse<i32>, u64, Site) {
    let period = if anchor.reason == Reason::Tandem { anchor.cell.diagonal() } else { 0 };
    let scattered = (anchor.cell.query as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (anchor.reason, period, Reverse(anchor.score), scattered, anchor.cell.target)
}
