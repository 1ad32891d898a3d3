//! Tandem arrays: the squares of a plot.
//!
//! A period longer than the window gives dots beside the main diagonal. A shorter one gives flat
//! curves, of which normalising leaves only the mutations, so each input is probed for those.

use std::ops::Range;

use rayon::prelude::*;

use super::align::Scoring;
use super::anchor::{Area, STRETCH};
use super::follow::Follower;
use super::letters::{Letters, Sides};
use super::plan::Plan;
use super::segment::{Segment, sites_of};
use crate::extend::Cell;
use crate::sequence::{Site, Strand};

/// Letters of a probe. It is sought up to a window back, within these limits.
const PROBE: usize = 4 * STRETCH;
const LONGEST_PERIODS: Range<usize> = 256..8192;

/// The longest arrays of each input that are compared with each other, if they fill a fragment.
const MAX_COMPARED: usize = 48;

/// An array this long is compared even if it fills none. With no square to explain their dots, the
/// satellites of a genome would be aligned with each other from end to end, pair by pair.
const LONG_ARRAY: usize = 1 << 16;

/// Letters from the middle of an array that stand for it.
const EXCERPT: usize = 4096;

/// The squares of the arrays with short periods: of each with itself, and with those like it.
pub fn squares(sides: Sides, plan: &Plan, scoring: Scoring) -> Vec<Segment> {
    let mut own = arrays(sides.a, plan, scoring);
    let others = if sides.is_self_comparison() { own.clone() } else { arrays(sides.b, plan, scoring) };
    let (a_arrays, b_arrays) = (longest(&own, plan), longest(&others, plan));
    let mut pairs = Vec::new();
    for strand in
        [Strand::Forward, Strand::Reverse].into_iter().filter(|&strand| plan.strands.include(strand))
    {
        for a in &a_arrays {
            let partners = b_arrays.iter().filter(|b| !sides.is_self_comparison() || b.start >= a.end);
            pairs.extend(partners.map(|b| (a.clone(), b.clone(), strand)));
        }
    }
    own.retain(|_| sides.is_self_comparison() && plan.strands.include(Strand::Forward));
    let new_follower = || Follower::new(sides, scoring, plan.fragment).strict();
    let shared = pairs
        .into_par_iter()
        .map_init(new_follower, |follower, (a, b, strand)| compare(follower, a, b, strand));
    own.par_extend(shared.flatten());
    own
}

/// The square of a line within one input whose two copies overlap, as those of three in a row do.
pub fn as_square(line: &Segment) -> Option<Segment> {
    let (a, b) = (line.a(), line.b());
    let is_array =
        line.strand() == Strand::Forward && 2 * (b.start - a.start.min(b.start)) <= a.len() + a.len() / 8;
    is_array.then(|| Segment::square(a.start..b.end, a.start..b.end, Strand::Forward, line.counts))
}

/// Makes one of squares on the main diagonal that overlap. It keeps the counts of the longer alignment.
pub fn merge_on_diagonal(segments: Vec<Segment>) -> Vec<Segment> {
    let (mut squares, mut rest): (Vec<_>, Vec<_>) =
        segments.into_iter().partition(|segment| segment.is_square && segment.start().diagonal() == 0);
    squares.sort_by_key(|square| square.a().start);
    squares.dedup_by(|next, last| {
        let overlaps = next.a().start < last.a().end;
        if overlaps {
            let whole = last.a().start..last.a().end.max(next.a().end);
            let counts = if next.counts.columns > last.counts.columns { next.counts } else { last.counts };
            *last = Segment::square(whole.clone(), whole, Strand::Forward, counts);
        }
        overlaps
    });
    rest.append(&mut squares);
    rest
}

fn arrays(letters: &Letters, plan: &Plan, scoring: Scoring) -> Vec<Segment> {
    let new_follower = || Follower::new(Sides::new(letters, None), scoring, plan.fragment).strict();
    let (period, all) = (plan.window.clamp(LONGEST_PERIODS.start, LONGEST_PERIODS.end), letters.offsets());
    let probe = |follower: &mut Follower, start: usize| {
        let b = Site::at(start)..Site::at(all.end.min(start + PROBE));
        let a = Site::at(start.saturating_sub(period).max(all.start))..b.end;
        let anchor = follower.anchor(Area { a, b, diagonals: 1..=period as i64 })?;
        (2 * anchor.support >= PROBE.min(plan.min_length)).then_some(anchor.cell)
    };
    let starts = all.clone().into_par_iter().step_by((plan.fragment / 4).max(PROBE / 2));
    let anchors: Vec<Cell> = starts.map_init(new_follower, probe).flatten().collect();

    let (mut follower, mut arrays, mut done) = (new_follower(), Vec::new(), Site::MIN);
    for anchor in anchors {
        let bounds = follower.records_around(anchor);
        if anchor.query < done || bounds[0] != bounds[1] {
            continue;
        }
        let Some(line) = follower.follow(anchor, &bounds, |cell| cell.query < done) else { continue };
        done = done.max(line.end().query);
        arrays.extend(as_square(&line));
    }
    let mut arrays = merge_on_diagonal(arrays);
    arrays.retain(|array| array.a().len() >= plan.min_length.max(STRETCH));
    arrays
}

fn longest(arrays: &[Segment], plan: &Plan) -> Vec<Range<usize>> {
    let least = plan.fragment.min(LONG_ARRAY);
    let mut arrays: Vec<_> = arrays.iter().map(Segment::a).filter(|array| array.len() >= least).collect();
    arrays.sort_by_key(|array| std::cmp::Reverse(array.len()));
    arrays.truncate(MAX_COMPARED);
    arrays
}

/// Two arrays are alike if their excerpts align over a third of the shorter.
fn compare(follower: &mut Follower, a: Range<usize>, b: Range<usize>, strand: Strand) -> Option<Segment> {
    let bounds = [&a, &b].map(|array| {
        let margin = array.len().saturating_sub(EXCERPT) / 2;
        array.start + margin..array.end - margin
    });
    let (a_sites, b_sites) =
        (sites_of(bounds[0].clone(), Strand::Forward), sites_of(bounds[1].clone(), strand));
    let middle_of = |sites: &Range<Site>| (sites.start - Site::at(0)).midpoint(sites.end - Site::at(0));
    let middle = middle_of(&b_sites) - middle_of(&a_sites);
    let slack = bounds[0].len().max(bounds[1].len()) as i64 / 4;
    let anchor =
        follower.anchor(Area { a: a_sites, b: b_sites, diagonals: middle - slack..=middle + slack })?;
    let counts = follower.follow(anchor.cell, &bounds, |_| false)?.counts;
    (3 * counts.columns as usize >= bounds[0].len().min(bounds[1].len()))
        .then(|| Segment::square(a, b, strand, counts))
}
