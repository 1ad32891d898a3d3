//! Following a repeat both ways from an anchor: the alignments along it, joined by `find`'s chaining.

use std::ops::Range;

use super::align::{LetterAligner, Scoring, excess_identity};
use super::anchor::{Anchorer, SearchArea};
use super::letters::Sides;
use super::plan::Plan;
use crate::extend::{Alignment, Cell, Chainer, Gaps};
use crate::sequence::{Inputs, Site, offsets_of, sites_of};

/// The next alignment is sought this far ahead, and then this many times further in turn. Most gaps are short.
const FIRST_REACH: usize = 256;
const REACH_GROWTH: usize = 4;

/// The longest gap that `find` crosses by default, and what its preset for duplications charges for each base
/// that is unaligned in both copies.
const LONGEST_GAP: usize = 10_000;
const UNALIGNED_COST: i64 = 2;

/// The least [`excess_identity`] of an alignment. For even DNA that is an identity of 50%.
const LEAST_EXCESS: f64 = 1.0 / 3.0;

/// An assembler's overlap is sought between this much of a record's start and of its end.
const LONGEST_OVERLAP: usize = 1 << 14;
const OVERLAP_START: usize = 256;

/// Errors may keep its alignment this far from the ends.
const OVERLAP_SLACK: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Backward,
    Forward,
}

pub struct Follower<'a> {
    sides: Sides<'a>,
    scoring: Scoring,
    anchorer: Anchorer,
    aligner: LetterAligner<'a>,
    chainer: Chainer<'a>,
}

impl<'a> Follower<'a> {
    pub fn new(sides: Sides<'a>, scoring: Scoring, plan: &Plan) -> Self {
        let longest = plan.fragment.clamp(FIRST_REACH, LONGEST_GAP);
        let chainer = Chainer {
            inputs: Inputs { query: &sides.a.genome, target: &sides.b.genome },
            scores: scoring.scores,
            gaps: Gaps { longest, most_unaligned: longest, unaligned_cost: UNALIGNED_COST },
        };
        Self {
            sides,
            scoring,
            anchorer: Anchorer::default(),
            aligner: LetterAligner::new(sides, scoring),
            chainer,
        }
    }

    /// Within one input, no letter anchors on itself.
    pub fn anchor(&mut self, mut area: SearchArea) -> Option<Cell> {
        if self.sides.is_self_comparison() && area.a.start.strand() == area.b.start.strand() {
            let (lowest, highest) = area.diagonals.into_inner();
            area.diagonals =
                if area.a.start.is_reverse() { lowest..=highest.min(-1) } else { lowest.max(1)..=highest };
        }
        self.anchorer.find(self.sides, self.scoring.chance, &area)
    }

    /// The chains around `anchor`, or none if chance could give its own alignment. They go on to no cell
    /// that `is_taken`.
    pub fn follow(&mut self, anchor: Cell, is_taken: impl Fn(Cell) -> bool) -> Vec<Alignment> {
        let least =
            self.scoring.min_score([self.sides.a, self.sides.b].map(|letters| letters.offsets().len()));
        let Some(first) = self.align_around(anchor, None).filter(|first| first.counts.score >= least) else {
            return Vec::new();
        };
        let mut alignments = vec![first];
        for direction in [Direction::Backward, Direction::Forward] {
            alignments.reverse();
            let mut aligned = alignments.iter().map(|each| each.counts.columns as usize).sum();
            while let Some(next) =
                self.next_after(&alignments[alignments.len() - 1], direction, aligned, &is_taken)
            {
                aligned += next.counts.columns as usize;
                alignments.push(next);
            }
        }
        self.chainer.chain(alignments, |_| true)
    }

    /// The alignment of a record's start with its end, which an assembler leaves on a circular contig.
    pub fn overlap_of_ends(&mut self, record: &Range<usize>, longest: usize) -> Option<Alignment> {
        let lengths = [OVERLAP_START, longest.clamp(OVERLAP_START, LONGEST_OVERLAP)]
            .map(|length| length.min(record.len() / 2));
        let Range { start, end } = sites_of(record.clone());
        let (a, b) = (start..start.ahead(lengths[0]), end.back(lengths[1])..end);
        let anchor = self.anchor(SearchArea { a, b, diagonals: i64::MIN..=i64::MAX })?;
        let records = self.sides.a.genome.records().len();
        self.align_around(anchor, None).filter(|overlap| {
            let reaches_ends =
                (overlap.start.query - start).max(end - overlap.end.target) <= OVERLAP_SLACK as i64;
            reaches_ends && overlap.counts.score >= self.scoring.min_score([lengths[1], records])
        })
    }

    /// An alignment beyond `last` that the chainer could link with it. No gap is searched that is over twice
    /// what is `aligned` so far, as most repeats are short and end for good.
    fn next_after(
        &mut self,
        last: &Alignment,
        direction: Direction,
        aligned: usize,
        is_taken: impl Fn(Cell) -> bool,
    ) -> Option<Alignment> {
        let end = if direction == Direction::Forward { last.end } else { turned(last.start) };
        let (room, longest) = (self.room(end, last.start), self.chainer.gaps.longest.min(2 * aligned));
        let mut reaches = std::iter::successors(Some(FIRST_REACH), |&reach| {
            (reach < longest).then(|| longest.min(reach * REACH_GROWTH))
        });
        reaches.find_map(|reach| {
            let [a, b] = room.map(|room| room.min(reach) as i64);
            let (a, b) = (end.query..end.query + a, end.target..end.target + b);
            let found = self.anchor(SearchArea { a, b, diagonals: i64::MIN..=i64::MAX })?;
            let anchor = if direction == Direction::Forward { found } else { turned(found.slid(1)) };
            let next = self.align_around(Some(anchor).filter(|&cell| !is_taken(cell))?, Some(last))?;
            let mut pair = [outline(last), outline(&next)];
            pair.sort_by_key(|each| each.start);
            let is_linked = !self.chainer.links(&pair).is_empty();
            (is_linked && next.counts.score >= self.scoring.min_score([reach; 2])).then_some(next)
        })
    }

    /// It stops short of `neighbour`.
    fn align_around(&mut self, anchor: Cell, neighbour: Option<&Alignment>) -> Option<Alignment> {
        let (mut behind, mut ahead) = (self.room(turned(anchor), anchor), self.room(anchor, anchor));
        match neighbour {
            Some(earlier) if earlier.end.query <= anchor.query => behind = distances(earlier.end, anchor),
            Some(later) => ahead = distances(anchor, later.start),
            None => {}
        }
        if ahead.contains(&0) {
            return None;
        }
        let mut cigar = self.aligner.extend(turned(anchor), behind);
        let start = cigar.iter().fold(anchor, |cell, &run| cell.before(run));
        cigar.reverse();
        cigar.append(self.aligner.extend(anchor, ahead).iter().copied());
        let alignment = Alignment::new(start, cigar, &self.scoring.scores);
        (excess_identity(self.sides, &alignment) >= LEAST_EXCESS).then_some(alignment)
    }

    /// The letters of A and of B that lie ahead of `cell`, within the records that hold `inside`.
    fn room(&self, cell: Cell, inside: Cell) -> [usize; 2] {
        let ahead = |site: Site, record: Range<usize>| site.bases_to(Site::around(record, site.strand()).end);
        let room = [
            ahead(cell.query, self.sides.a.genome.record_around(inside.query.offset())),
            ahead(cell.target, self.sides.b.genome.record_around(inside.target_offset())),
        ];
        // The two arms of a hairpin meet at its middle; beyond that the same repeat would come again.
        if self.sides.is_self_comparison() && !cell.query.is_reverse() && cell.target.is_reverse() {
            room.map(|room| room.min((-cell.target - cell.query).max(0) as usize / 2))
        } else {
            room
        }
    }
}

/// The same cell, facing the other way.
fn turned(cell: Cell) -> Cell {
    Cell { query: -cell.query, target: -cell.target }
}

/// Without the path, which a link does not look at.
fn outline(alignment: &Alignment) -> Alignment {
    Alignment { cigar: Default::default(), ..*alignment }
}

fn distances(from: Cell, to: Cell) -> [usize; 2] {
    [offsets_of(from.query..to.query).len(), offsets_of(from.target..to.target).len()]
}
