//! Joining the pieces of neighbouring chunks, and putting the pairs in order.
//!
//! Two chunks both align the margins around the edge between them. Pieces of one repeat therefore
//! share a cell there, and are joined at it.

use std::ops::Range;

use super::Plan;
use super::arrays::Array;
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
    waiting: Vec<Alignment>,
    /// Within one input, the arrays that cross an edge. A chunk sees only its own part of one, and
    /// so cannot tell that a copy further on is a multiple of the period.
    arrays: Option<Vec<Array>>,
}

impl<'a> Stitcher<'a> {
    pub fn new(inputs: Inputs, plan: &'a Plan) -> Self {
        Self {
            plan,
            open: Vec::new(),
            waiting: Vec::new(),
            arrays: inputs.is_self_comparison().then(Vec::new),
        }
    }

    /// Takes the chunks in order, and returns the pairs whose turn has come.
    pub fn add(&mut self, mut found: ChunkPairs, chunk: &Range<usize>, is_last: bool) -> Vec<Alignment> {
        let next_reach = if is_last { Site::MAX } else { chunk.end as Site - self.plan.margin as Site };
        self.waiting.append(&mut found.finished);
        for piece in self.join(found.near_edges) {
            if piece.end.query > next_reach {
                self.open.push(piece);
            } else {
                if let Some(arrays) = &mut self.arrays
                    && self.plan.thresholds.admit(piece.counts)
                {
                    arrays.extend(Array::from_overlap(&piece));
                }
                self.plan.thresholds.keep_passing(piece, &self.plan.scores, &mut self.waiting);
            }
        }

        let horizon = self.open.iter().map(|piece| piece.start.query).fold(next_reach, Site::min);
        // An array's multiples may start a little before it, and must wait until it is whole.
        let horizon = horizon - self.plan.margin as Site;
        let mut ready: Vec<Alignment> =
            self.waiting.extract_if(.., |pair| pair.start.query < horizon).collect();
        if let Some(arrays) = &mut self.arrays {
            ready.retain(|pair| !arrays.iter().any(|array| array.explains(pair, self.plan)));
            arrays.retain(|array| array.query.end as Site > horizon);
        }
        ready.sort_by_cached_key(|pair| {
            (
                pair.start.query,
                pair.end.query,
                pair.target_offsets().start,
                pair.start.target,
                pair.end.target,
            )
        });
        ready.dedup_by_key(|pair| (pair.start, pair.end));
        ready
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
