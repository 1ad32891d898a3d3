//! Dropping the alignments that a dense array explains.
//!
//! An alignment is *redundant* if another that meets the thresholds covers 80% of both its copies, is
//! not much more diverged, and either
//!
//! - pairs the array with itself at a shorter period, or
//! - scores more, where the first lies in a dense array and does not overlap itself.
//!
//! The two therefore lie in the same records. A unit against an array loses nothing, since no line
//! covers another's copy.

use super::Plan;
use super::arrays::{Rectangle, is_dense_array, overlaps_itself};
use super::batch::Batch;
use crate::extend::{Alignment, Cell};
use crate::sequence::{Inputs, Site};

/// With more alignments over one place, asking whether it is an array costs less than comparing them all.
/// Empirical.
const DEEP: usize = 64;

/// An alignment that may explain others.
struct Cover {
    rectangle: Rectangle,
    rank: (i64, Cell),
}

pub struct Redundancy<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    /// Those that an alignment yet to come may explain, as it may start a margin later.
    waiting: Vec<Alignment>,
    /// How many of them have been added to the covers.
    added: usize,
    covers: Vec<Cover>,
    certain_from: Site,
}

impl<'a> Redundancy<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan) -> Self {
        Self { inputs, plan, waiting: Vec::new(), added: 0, covers: Vec::new(), certain_from: Site::MIN }
    }

    /// Takes and gives alignments in order.
    pub fn drop_from(&mut self, mut batch: Batch) -> Batch {
        self.waiting.append(&mut batch.alignments);
        let horizon = batch.settled.end.back(self.plan.margin);
        let due = self.waiting.partition_point(|pair| pair.start.query < horizon);
        let is_kept: Vec<bool> = (0..due).map(|index| !self.is_redundant(index)).collect();
        self.added -= due;

        // An array reaches a period beyond its alignment's end.
        let doubtful_to = batch.settled.start.ahead(self.plan.longest_period());
        self.certain_from = Batch::reach(self.certain_from, doubtful_to, &self.waiting[..due]);
        let kept =
            self.waiting.drain(..due).zip(is_kept).filter_map(|(pair, is_kept)| is_kept.then_some(pair));
        Batch { alignments: kept.collect(), settled: self.certain_from..horizon }
    }

    fn is_redundant(&mut self, index: usize) -> bool {
        let Self { inputs, plan, ref waiting, ref mut added, ref mut covers, .. } = *self;
        let pair = &waiting[index];
        let latest_start = pair.start.query + (plan.margin as i64).min(pair.counts.query_bases / 4);
        for other in waiting[*added..].iter().take_while(|other| other.start.query <= latest_start) {
            *added += 1;
            if plan.thresholds.admit(other.counts) {
                let array = Rectangle::array_of(other, plan).filter(|_| inputs.is_self_comparison());
                let rectangle = array.unwrap_or_else(|| Rectangle::spanned_by(other));
                covers.push(Cover { rectangle, rank: (other.counts.score, other.start) });
            }
        }
        covers.retain(|cover| Site::at(cover.rectangle.query.end) > pair.start.query);

        let is_array = || is_dense_array(inputs.query, pair.query_offsets(), plan);
        let shift = pair.target_offsets().start.abs_diff(pair.start.query.offset());
        let may_lose_on_score =
            !(inputs.is_self_comparison() && overlaps_itself(pair)) && (covers.len() < DEEP || is_array());
        let covering = |cover: &&Cover| {
            Site::at(cover.rectangle.query.start) <= latest_start && cover.rectangle.covers(pair, plan)
        };
        let mut multiples = covers.iter().filter(|Cover { rectangle: Rectangle { period, .. }, .. }| {
            *period > 0 && 2 * shift > 3 * period
        });
        let mut better = covers.iter().filter(|cover| cover.rank > (pair.counts.score, pair.start));
        multiples.any(|cover| covering(&cover))
            || may_lose_on_score && better.any(|cover| covering(&cover)) && is_array()
    }
}
