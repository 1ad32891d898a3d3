//! `--best`: each stretch of the query keeps only the alignment that scores most.
//!
//! An alignment is cut back to what better ones leave free, and then competes again with its new score.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::Plan;
use super::backlog::sort;
use super::batch::Batch;
use crate::extend::{Alignment, Cell};
use crate::sequence::Site;

pub struct Best<'a> {
    plan: &'a Plan,
    /// Alignments that overlap in the query, directly or through each other, and where the last ends.
    rivals: Vec<Alignment>,
    end: Site,
    certain_from: Site,
}

impl<'a> Best<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self { plan, rivals: Vec::new(), end: Site::MIN, certain_from: Site::MIN }
    }

    /// Takes and gives alignments in order.
    pub fn keep_from(&mut self, batch: Batch) -> Batch {
        let mut winners = Vec::new();
        self.certain_from = self.certain_from.max(batch.settled.start);
        for pair in batch.alignments {
            self.decide_before(pair.start.query, batch.settled.start, &mut winners);
            self.end = self.end.max(pair.end.query);
            self.rivals.push(pair);
        }
        self.decide_before(batch.settled.end, batch.settled.start, &mut winners);
        let horizon = self.rivals.first().map_or(batch.settled.end, |pair| pair.start.query);
        Batch { alignments: winners, settled: self.certain_from..horizon }
    }

    fn decide_before(&mut self, site: Site, doubtful_to: Site, winners: &mut Vec<Alignment>) {
        if self.end > site {
            return;
        }
        if self.rivals.first().is_some_and(|first| first.start.query < doubtful_to) {
            self.certain_from = self.certain_from.max(self.end);
        }
        winners.extend(without_overlaps(std::mem::take(&mut self.rivals), self.plan));
    }
}

fn without_overlaps(rivals: Vec<Alignment>, plan: &Plan) -> Vec<Alignment> {
    let (mut queue, mut slots) = (BinaryHeap::new(), Vec::new());
    let (mut taken, mut winners, mut arrivals) = (BTreeMap::<Site, Site>::new(), Vec::new(), rivals);
    loop {
        for pair in arrivals.drain(..) {
            queue.push((pair.counts.score, Reverse(slots.len())));
            slots.push(Some(pair));
        }
        let Some(pair) = queue.pop().and_then(|(_, Reverse(index))| slots[index].take()) else { break };
        let overlapping = taken.range(..pair.end.query).rev().take_while(|&(_, &end)| end > pair.start.query);
        let (mut free_to, scores) = (pair.end.query, &plan.scheme.scores);
        let mut requeue = |from: Site, to: Site| {
            let corners = [Cell { query: from, ..pair.start }, Cell { query: to, ..pair.end }];
            if let Some(part) = (from < to).then(|| pair.between(corners[0], corners[1], scores)).flatten() {
                plan.thresholds.keep_passing(part, scores, &mut arrivals);
            }
        };
        let mut is_free = true;
        for (&start, &end) in overlapping {
            requeue(end, std::mem::replace(&mut free_to, start));
            is_free = false;
        }
        if is_free {
            taken.insert(pair.start.query, pair.end.query);
            winners.push(pair);
        } else {
            requeue(pair.start.query, free_to);
        }
    }
    sort(&mut winners);
    winners
}
