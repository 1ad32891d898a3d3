//! Joining the pieces of neighbouring chunks, and putting the pairs in order.
//!
//! Two chunks both align the margins around the edge between them. Pieces of one repeat therefore
//! share a cell there, and are joined at it.

use std::ops::Range;

use anyhow::Result;

use super::Plan;
use super::arrays::Array;
use super::backlog::Backlog;
use crate::extend::Alignment;
use crate::sequence::{Inputs, Site};

/// What one chunk found.
pub struct ChunkPairs {
    /// Out of any other chunk's reach, and so already held to the thresholds.
    finished: Vec<Alignment>,
    near_edges: Vec<Alignment>,
}

impl ChunkPairs {
    pub fn new(pieces: Vec<Alignment>, chunk: &Range<usize>, plan: &Plan) -> Self {
        let inner = (chunk.start + plan.margin) as Site..chunk.end as Site - plan.margin as Site;
        let mut pairs = Self { finished: Vec::new(), near_edges: Vec::new() };
        for piece in pieces {
            if inner.start <= piece.start.query && piece.end.query <= inner.end {
                plan.thresholds.keep_passing(piece, &plan.scores, &mut pairs.finished);
            } else {
                pairs.near_edges.push(piece);
            }
        }
        pairs
    }
}

pub struct Stitcher<'a> {
    plan: &'a Plan,
    /// Pieces that the next chunk may continue.
    open: Vec<Alignment>,
    /// Pairs that something yet to come may precede.
    waiting: Backlog,
    /// Within one input, the arrays that cross an edge. A chunk sees only its own part of one, and
    /// so cannot tell that a copy further on is a multiple of the period.
    arrays: Option<Vec<Array>>,
    query_end: usize,
    /// A piece that starts before this may go on in chunks before the first that was added.
    unseen_reach: Site,
    /// From here to the horizon, the pairs are those that a run from the query's start would give.
    certain_from: Site,
    /// Every pair that starts before this has been handed over.
    horizon: Site,
}

impl<'a> Stitcher<'a> {
    /// The first chunk to come begins at `start`.
    pub fn new(inputs: Inputs, plan: &'a Plan, start: usize) -> Self {
        let query = inputs.query.offsets();
        let unseen_reach = if start == query.start { Site::MIN } else { (start + plan.margin) as Site };
        Self {
            plan,
            open: Vec::new(),
            waiting: Backlog::new(plan.scores, plan.layout.backlog_bytes),
            arrays: inputs.is_self_comparison().then(Vec::new),
            query_end: query.end,
            unseen_reach,
            certain_from: unseen_reach + longest_period(plan),
            horizon: Site::MIN,
        }
    }

    /// The starts for which all pairs have been handed over, and rightly. It may shrink from the left.
    pub fn settled(&self) -> Range<Site> {
        self.certain_from..self.horizon
    }

    /// Takes the chunks in order.
    pub fn add(&mut self, mut found: ChunkPairs, chunk: &Range<usize>) {
        let Plan { thresholds, scores, margin, .. } = self.plan;
        let next_reach =
            if chunk.end == self.query_end { Site::MAX } else { chunk.end as Site - *margin as Site };
        self.waiting.pairs().append(&mut found.finished);
        for piece in self.join(found.near_edges) {
            if piece.start.query < self.unseen_reach {
                self.certain_from = self.certain_from.max(piece.end.query + longest_period(self.plan));
            }
            if piece.end.query > next_reach {
                self.open.push(piece);
                continue;
            }
            if let Some(arrays) = &mut self.arrays
                && thresholds.admit(piece.counts)
            {
                arrays.extend(
                    Array::from_overlap(&piece)
                        .filter(|array| array.period as Site <= longest_period(self.plan)),
                );
            }
            thresholds.keep_passing(piece, scores, self.waiting.pairs());
        }
        // An array's multiples may start a margin before it, and must wait until it is whole.
        self.horizon =
            self.open.iter().map(|piece| piece.start.query).fold(next_reach, Site::min) - *margin as Site;
    }

    /// Hands over the pairs whose turn has come.
    pub fn release(&mut self, mut report: impl FnMut(Vec<Alignment>) -> Result<()>) -> Result<()> {
        let explains = |array: &Array, pair: &Alignment| {
            array.query.start <= pair.start.query as usize + self.plan.margin
                && array.explains(pair, self.plan)
        };
        self.waiting.release(self.horizon, |mut pairs| {
            pairs.retain(|pair| !self.arrays.iter().flatten().any(|array| explains(array, pair)));
            report(pairs)
        })?;
        self.arrays
            .iter_mut()
            .for_each(|arrays| arrays.retain(|array| array.query.end as Site > self.horizon));
        Ok(())
    }

    /// The open pieces and the `arrivals`, with those that meet made one.
    fn join(&mut self, arrivals: Vec<Alignment>) -> Vec<Alignment> {
        self.open.sort_by_key(|piece| piece.end.target);
        let ends: Vec<Site> = self.open.iter().map(|piece| piece.end.target).collect();
        let mut slots: Vec<Option<Alignment>> = self.open.drain(..).map(Some).collect();
        // Pieces that meet overlap by two margins of the query at most. Allow twice that for gaps.
        let overlap = 4 * self.plan.margin as Site;
        for mut piece in arrivals {
            let first = ends.partition_point(|&end| end <= piece.start.target);
            let last = ends.partition_point(|&end| end <= piece.start.target + overlap);
            let mut home = None;
            for (index, slot) in slots.iter_mut().enumerate().take(last).skip(first) {
                if let Some(meeting) = slot.as_ref().and_then(|earlier| earlier.meeting(&piece))
                    && let Some(mut earlier) = slot.take()
                {
                    earlier.join(piece, meeting, &self.plan.scores);
                    (piece, home) = (earlier, Some(index));
                }
            }
            match home {
                Some(index) => slots[index] = Some(piece),
                None => slots.push(Some(piece)),
            }
        }
        slots.into_iter().flatten().collect()
    }
}

/// An array reaches a period beyond its piece. The limit lets a shard know when it has looked far
/// enough back.
fn longest_period(plan: &Plan) -> Site {
    plan.chunk as Site / 2
}
