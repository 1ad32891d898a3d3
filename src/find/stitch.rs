//! Making whole alignments of the pieces that chunks find.
//!
//! Two chunks both align the margins around the edge between them. Pieces of one repeat therefore
//! share a match there, and are joined at it. In a thinned family the next chunk may have chosen other
//! partners; a piece that finds nothing to join is then extended on from here.

use std::ops::Range;

use rayon::prelude::*;

use super::Plan;
use super::batch::Batch;
use crate::extend::{Alignment, Cell, Extender};
use crate::sequence::{Inputs, Site};

/// A piece that comes near an edge.
struct Crossing {
    piece: Alignment,
    /// Its ends before the present chunk, unless it is new.
    before: Option<[Cell; 2]>,
    /// The end of the last chunk that found it by itself.
    found_to: usize,
}

pub struct Stitcher<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    /// Pieces that the next chunk may continue.
    open: Vec<Crossing>,
    /// The pieces of chunks before the first that was added may reach this far.
    unseen_reach: Site,
    certain_from: Site,
}

impl<'a> Stitcher<'a> {
    /// The first chunk to come begins at `start`.
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan, start: usize) -> Self {
        let is_first = start == inputs.query.offsets().start;
        let unseen_reach =
            if is_first { Site::MIN } else { Site::at(start + plan.longest_detour + plan.margin) };
        Self { inputs, plan, open: Vec::new(), unseen_reach, certain_from: unseen_reach }
    }

    /// Takes the chunks in order, and gives whole alignments in any.
    pub fn add(&mut self, mut pieces: Vec<Alignment>, chunk: &Range<usize>) -> Batch {
        let Plan { margin, longest_detour, .. } = *self.plan;
        let is_last = chunk.end == self.inputs.query.offsets().end;
        let inner = Site::at(chunk.start + margin)..if is_last {
            Site::MAX
        } else {
            Site::at(chunk.end).back(margin)
        };
        let near_edges =
            pieces.extract_if(.., |piece| piece.start.query < inner.start || piece.end.query > inner.end);
        let mut crossings = self.join(near_edges, chunk.end);
        self.prolong(&mut crossings, chunk);
        for Crossing { piece, found_to, .. } in crossings {
            if piece.end.query > inner.end {
                self.open.push(Crossing { before: Some([piece.start, piece.end]), piece, found_to });
            } else {
                pieces.push(piece);
            }
        }
        self.certain_from = Batch::reach(self.certain_from, self.unseen_reach, &pieces);
        let earliest_to_come = if is_last { Site::MAX } else { Site::at(chunk.end).back(longest_detour) };
        let horizon = self.open.iter().map(|open| open.piece.start.query).fold(earliest_to_come, Site::min);
        Batch { alignments: pieces, settled: self.certain_from..horizon }
    }

    /// The open pieces and the `arrivals`, with those that meet made one.
    fn join(&mut self, arrivals: impl Iterator<Item = Alignment>, found_to: usize) -> Vec<Crossing> {
        self.open.sort_by_key(|open| open.piece.end.target);
        let ends: Vec<Site> = self.open.iter().map(|open| open.piece.end.target).collect();
        let mut slots: Vec<Option<Crossing>> = self.open.drain(..).map(Some).collect();
        // Pieces that meet overlap by two margins of the query at most. Allow twice that for gaps.
        let overlap = 4 * self.plan.margin as i64;
        for mut piece in arrivals {
            let first = ends.partition_point(|&end| end <= piece.start.target);
            let last = ends.partition_point(|&end| end <= piece.start.target + overlap);
            let (mut home, mut before) = (None, None);
            for (index, slot) in slots.iter_mut().enumerate().take(last).skip(first) {
                if let Some(meeting) = slot.as_ref().and_then(|earlier| earlier.piece.meeting(&piece))
                    && let Some(mut earlier) = slot.take()
                {
                    earlier.piece.join(piece, meeting, &self.plan.scheme.scores);
                    (piece, home, before) = (earlier.piece, Some(index), earlier.before);
                }
            }
            let crossing = Some(Crossing { piece, before, found_to });
            match home {
                Some(index) => slots[index] = crossing,
                None => slots.push(crossing),
            }
        }
        slots.into_iter().flatten().collect()
    }

    /// Extends the ends that lie where a chunk's reach stopped them, and that no piece went on from.
    fn prolong(&self, crossings: &mut [Crossing], chunk: &Range<usize>) {
        let Plan { margin, longest_detour, scheme, .. } = *self.plan;
        let bounds = |Crossing { piece, before, found_to }: &Crossing| {
            let Range { mut start, mut end } = piece.query_offsets();
            if before.is_none_or(|[old, _]| old != piece.start) && start + margin / 2 < chunk.start {
                start = chunk.start.saturating_sub(longest_detour);
            }
            if before.is_some_and(|[_, old]| old == piece.end) && end > chunk.start + margin / 2 {
                end = chunk.end.min(found_to + longest_detour) + margin;
            }
            Some(start..end).filter(|bounds| *bounds != piece.query_offsets())
        };
        let cut_short: Vec<_> = crossings
            .iter_mut()
            .filter_map(|crossing| Some((bounds(crossing)?, &mut crossing.piece)))
            .collect();
        cut_short.into_par_iter().for_each_init(
            || Extender::new(self.inputs, scheme),
            |extender, (bounds, piece)| extender.prolong(piece, &bounds),
        );
    }
}
