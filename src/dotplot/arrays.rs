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

/// A probe is this many windows long, and finds periods up to half of that.
const PROBE_WINDOWS: usize = 4;
const PROBE_LENGTHS: Range<usize> = 512..16_384;

/// The longest arrays of each input that are compared with each other.
const MAX_COMPARED: usize = 48;

/// Letters from the middle of an array that stand for it.
const EXCERPT: usize = 4096;

/// The squares of the arrays with short periods: of each with itself, and with those like it.
pub fn squares(sides: Sides, plan: &Plan, scoring: Scoring) -> Vec<Segment> {
    let mut own = arrays(sides.a, plan, scoring);
    let others = if sides.is_self_comparison() { own.clone() } else { arrays(sides.b, plan, scoring) };
    let (a_arrays, b_arrays) = (longest(&own), longest(&others));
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
    let new_follower = || Follower::new(sides, scoring, plan.fragment);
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
    let new_follower = || Follower::new(Sides::new(letters, None), scoring, plan.fragment);
    let length = (PROBE_WINDOWS * plan.window).clamp(PROBE_LENGTHS.start, PROBE_LENGTHS.end);
    let probe = |follower: &mut Follower, start: usize| {
        let sites = start as Site..letters.offsets().end.min(start + length) as Site;
        let anchor =
            follower.anchor(Area { a: sites.clone(), b: sites, diagonals: 1..=length as i64 / 2 })?;
        (4 * anchor.support >= length.min(plan.min_length)).then_some(anchor.cell)
    };
    let starts = letters.offsets().into_par_iter().step_by((plan.fragment / 2).max(length / 4));
    let anchors: Vec<Cell> = starts.map_init(new_follower, probe).flatten().collect();

    let (mut follower, mut arrays, mut done) = (new_follower(), Vec::new(), 0);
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

fn longest(arrays: &[Segment]) -> Vec<Range<usize>> {
    let mut arrays: Vec<_> = arrays.iter().map(Segment::a).collect();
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
    let anchor = follower.anchor(Area { a: a_sites, b: b_sites, diagonals: i64::MIN..=i64::MAX })?;
    let counts = follower.follow(anchor.cell, &bounds, |_| false)?.counts;
    (3 * counts.columns as usize >= bounds[0].len().min(bounds[1].len()))
        .then(|| Segment::square(a, b, strand, counts))
}
