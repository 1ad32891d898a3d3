//! From an anchor to an alignment, extended both ways.
//!
//! Within one input no base is aligned with itself: a path never reaches the main diagonal, and the
//! arms of a hairpin stop where they meet.

use std::ops::Range;

use super::banded::Reach;
use super::{Aligner, Alignment, Cell, Cigar, Op, Scores, gapless};
use crate::sequence::{Inputs, Ray, Site, Strand};
use crate::simd::Level;

/// How to extend.
#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    pub scores: Scores,
    pub xdrop: i32,
    pub gapped: bool,
}

/// How far an extension went, which is known before its path is.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub start: Cell,
    /// The match that it grew from.
    pub origin: Cell,
    pub end: Cell,
    pub score: i64,
}

pub enum Extension {
    Traced(Alignment),
    /// Not worth tracing back, as most are not.
    DeadEnd(Extent),
}

pub struct Extender<'a> {
    inputs: Inputs<'a>,
    scheme: Scheme,
    leftward: Aligner,
    rightward: Aligner,
    cigar: Cigar,
}

impl<'a> Extender<'a> {
    pub fn new(inputs: Inputs<'a>, scheme: Scheme) -> Self {
        let aligner = || Aligner::new(Level::best(), scheme.scores, scheme.xdrop);
        Self { inputs, scheme, leftward: aligner(), rightward: aligner(), cigar: Cigar::default() }
    }

    /// Extends from the first match at or after `anchor`, within its records and within `bounds` of the
    /// query. `credit` is what the anchor's surroundings are known to score.
    pub fn extend(
        &mut self,
        anchor: Cell,
        credit: i64,
        bounds: &Range<usize>,
        is_dead_end: impl Fn(&Extent) -> bool,
    ) -> Option<Extension> {
        Level::best().vectorize(
            #[inline(always)]
            || {
                let origin = Origin::after(self.inputs, anchor, bounds)?;
                Some(match self.scheme.gapped {
                    true => self.extend_with_gaps(origin, credit, is_dead_end),
                    false => Extension::Traced(self.extend_without_gaps(origin)),
                })
            },
        )
    }

    /// Takes `alignment` on from its first match and from its last, as far as `bounds` of the query.
    pub fn prolong(&mut self, alignment: &mut Alignment, bounds: &Range<usize>) {
        let (first, last) = (alignment.start, alignment.end.slid(-1));
        let sides =
            [(first, bounds.start..first.query.offset() + 1), (last, last.query.offset()..bounds.end)];
        for (cell, bounds) in sides.into_iter().filter(|(_, bounds)| bounds.len() > 1) {
            if let Some(Extension::Traced(more)) =
                self.extend(cell, alignment.counts.score, &bounds, |_| false)
            {
                alignment.join(more, cell, &self.scheme.scores);
            }
        }
    }

    #[inline(always)]
    fn extend_with_gaps(
        &mut self,
        origin: Origin,
        credit: i64,
        is_dead_end: impl Fn(&Extent) -> bool,
    ) -> Extension {
        let Origin { cell, left, right, lead, is_swapped } = origin;
        let Self { scheme, leftward, rightward, cigar, .. } = self;
        let left = leftward.explore(left[0], left[1], lead, credit);
        let right = rightward.explore(right[0], right[1], lead, left.reach.score.max(credit));
        if !left.reach.is_unfinished && !right.reach.is_unfinished {
            let extent = origin.extent(left.reach, right.reach, &scheme.scores);
            if is_dead_end(&extent) {
                return Extension::DeadEnd(extent);
            }
        }
        cigar.clear();
        left.trace(cigar);
        let origin_run = turn_round(cigar);
        right.trace(cigar);
        if is_swapped {
            cigar.swap_sides();
        }
        Extension::Traced(self.alignment_through(cell, origin_run))
    }

    #[inline(always)]
    fn extend_without_gaps(&mut self, Origin { cell, left, right, .. }: Origin) -> Alignment {
        let Self { scheme: Scheme { scores, xdrop, .. }, cigar, .. } = self;
        cigar.clear();
        gapless::extend(left[0], left[1], scores, *xdrop, cigar);
        let origin_run = turn_round(cigar);
        gapless::extend(right[0], right[1], scores, *xdrop, cigar);
        self.alignment_through(cell, origin_run)
    }

    /// The path, placed so that its match at `cell` lies so many columns into the run of that index.
    #[inline(always)]
    fn alignment_through(&self, cell: Cell, (run, columns): (usize, i64)) -> Alignment {
        let start = self.cigar[..run].iter().fold(cell.slid(-columns), |cell, &run| cell.before(run));
        Alignment::new(start, self.cigar[..].into(), &self.scheme.scores)
    }
}

/// Turns the leftward path round and adds the origin's match. Returns the index of the run that holds
/// it, and the columns of that run before it.
#[inline(always)]
fn turn_round(cigar: &mut Cigar) -> (usize, i64) {
    cigar.swap_sides();
    cigar.reverse();
    cigar.push(Op::Match, 1);
    (cigar.len() - 1, i64::from(cigar[cigar.len() - 1].len) - 1)
}

/// A match, and the rays that lead away from it. Of each two, the first must not gain `lead` bases on
/// the second: rightwards that is the earlier copy, and leftwards the later.
#[derive(Clone, Copy)]
struct Origin<'a> {
    cell: Cell,
    left: [Ray<'a>; 2],
    right: [Ray<'a>; 2],
    lead: i64,
    /// Whether the target is the earlier copy.
    is_swapped: bool,
}

impl<'a> Origin<'a> {
    #[inline(always)]
    fn after(inputs: Inputs<'a>, anchor: Cell, bounds: &Range<usize>) -> Option<Self> {
        let Inputs { query, target } = inputs;
        let (record, target_record) =
            (query.record_around(anchor.query.offset()), target.record_around(anchor.target_offset()));
        let query_bounds = record.start.max(bounds.start)..record.end.min(bounds.end);
        let rays = |query_site: Site, target_site: Site| {
            [Ray::within(query, query_site, &query_bounds), Ray::within(target, target_site, &target_record)]
        };

        let [ours, theirs] = rays(anchor.query, anchor.target);
        let mismatches =
            Some(gapless::differences(ours, theirs, 0).mismatches).filter(|&bits| bits != u64::MAX)?;
        let cell = anchor.slid(mismatches.trailing_ones().into());
        let (mut left, right) = (rays(-cell.query, -cell.target), rays(cell.query + 1, cell.target + 1));
        left.reverse();
        let mut origin = Self { cell, left, right, lead: Aligner::ANY_LEAD, is_swapped: false };
        if inputs.is_self_comparison() && record == target_record {
            origin.keep_copies_apart(query.is_unrolled().then(|| (record.len() / query.turns()) as i64))?;
        }
        Some(origin)
    }

    /// `None` if the two bases are one. On a circle of `circumference` the copies can meet either way round.
    #[inline(always)]
    fn keep_copies_apart(&mut self, circumference: Option<i64>) -> Option<()> {
        let apart = Site::at(self.cell.target_offset()) - self.cell.query;
        let [ahead, behind] = [apart, -apart].map(|distance| match circumference {
            Some(length) => distance.rem_euclid(length),
            None if distance < 0 => Aligner::ANY_LEAD,
            None => distance,
        });
        if ahead == 0 {
            return None;
        }
        if self.cell.strand() == Strand::Reverse {
            for (rays, distance) in [(&mut self.right, ahead), (&mut self.left, behind)] {
                let between = distance as usize - 1;
                rays[0].len = rays[0].len.min(between / 2);
                rays[1].len = rays[1].len.min(between - between / 2);
            }
        } else {
            (self.lead, self.is_swapped) = (ahead.min(behind), behind < ahead);
            if self.is_swapped {
                self.left.reverse();
                self.right.reverse();
            }
        }
        Some(())
    }

    #[inline(always)]
    fn extent(&self, left: Reach, right: Reach, scores: &Scores) -> Extent {
        let (mut before, mut after) =
            ([left.target_bases, left.query_bases], [right.query_bases, right.target_bases]);
        if self.is_swapped {
            before.reverse();
            after.reverse();
        }
        let Cell { query, target } = self.cell;
        Extent {
            start: Cell { query: query - before[0], target: target - before[1] },
            origin: self.cell,
            end: Cell { query: query + 1 + after[0], target: target + 1 + after[1] },
            score: left.score + i64::from(scores.matched) + right.score,
        }
    }
}
