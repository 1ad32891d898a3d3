//! Following a repeat both ways from an anchor, across gaps that are too long for one alignment.

use std::ops::Range;

use super::align::{Extender, Scoring, excess_identity};
use super::anchor::{Anchor, Anchorer, Area};
use super::letters::Sides;
use super::segment::Segment;
use crate::extend::{Cell, Counts};
use crate::sequence::{Site, offsets_of};

/// The next alignment is sought this far ahead, and then this many times further in turn.
const FIRST_REACH: usize = 256;
const REACH_GROWTH: usize = 4;

/// The least [`excess_identity`] of an alignment. For even DNA these are identities of 50% and 62%.
const LEAST_EXCESS: f64 = 1.0 / 3.0;
const LEAST_EXCESS_IN_ARRAYS: f64 = 0.5;

/// The offsets of A and of B that a segment must keep within.
pub type Bounds = [Range<usize>; 2];

pub struct Follower<'a> {
    sides: Sides<'a>,
    scoring: Scoring,
    max_gap: usize,
    least_excess: f64,
    anchorer: Anchorer,
    extender: Extender<'a>,
}

impl<'a> Follower<'a> {
    pub fn new(sides: Sides<'a>, scoring: Scoring, max_gap: usize) -> Self {
        Self {
            sides,
            scoring,
            max_gap,
            least_excess: LEAST_EXCESS,
            anchorer: Anchorer::default(),
            extender: Extender::new(sides, scoring),
        }
    }

    /// For arrays: with gaps, unrelated motifs can be made to match in step for ever.
    pub fn strict(self) -> Self {
        Self { least_excess: LEAST_EXCESS_IN_ARRAYS, ..self }
    }

    /// Within one input, no letter anchors on itself.
    pub fn anchor(&mut self, mut area: Area) -> Option<Anchor> {
        if self.sides.is_self_comparison() && area.a.start.strand() == area.b.start.strand() {
            let (lowest, highest) = area.diagonals.into_inner();
            area.diagonals =
                if area.a.start.is_reverse() { lowest..=highest.min(-1) } else { lowest.max(1)..=highest };
        }
        self.anchorer.find(self.sides, self.scoring.chance, &area)
    }

    /// The records that hold `cell`.
    pub fn records_around(&self, cell: Cell) -> Bounds {
        [
            self.sides.a.genome.record_around(cell.query.offset()),
            self.sides.b.genome.record_around(cell.target_offset()),
        ]
    }

    /// The segment through `anchor`, unless chance could give its first alignment. It does not jump
    /// to a cell that `is_taken`.
    pub fn follow(
        &mut self,
        anchor: Cell,
        bounds: &Bounds,
        is_taken: impl Fn(Cell) -> bool,
    ) -> Option<Segment> {
        let (first, mut counts) = self.align_around(anchor, self.room(turned(anchor), bounds), bounds)?;
        if counts.score
            < self.scoring.min_score([self.sides.a, self.sides.b].map(|letters| letters.offsets().len()))
        {
            return None;
        }
        let mut pieces = vec![turned(first.end)..turned(first.start)];
        self.go_on(&mut pieces, &mut counts, bounds, |cell| is_taken(turned(cell)));
        pieces = pieces.iter().rev().map(|piece| turned(piece.end)..turned(piece.start)).collect();
        self.go_on(&mut pieces, &mut counts, bounds, is_taken);
        Some(Segment { pieces, counts, is_square: false })
    }

    /// Adds alignments after the last of `pieces`. A gap is crossed only if as much is aligned before
    /// it and half as much after, which keeps a repeat from creeping on over the transposons near its end.
    fn go_on(
        &mut self,
        pieces: &mut Vec<Range<Cell>>,
        total: &mut Counts,
        bounds: &Bounds,
        is_taken: impl Fn(Cell) -> bool,
    ) {
        let mut reach = FIRST_REACH;
        while let Some(&Range { end, .. }) = pieces.last() {
            let longest_gap = self.max_gap.min(total.columns as usize).max(FIRST_REACH);
            let [a, b] = self.room(end, bounds).map(|room| room.min(reach.min(longest_gap)) as i64);
            let area = Area {
                a: end.query..end.query + a,
                b: end.target..end.target + b,
                diagonals: i64::MIN..=i64::MAX,
            };
            let anchor = self.anchor(area).map(|anchor| anchor.cell).filter(|&cell| !is_taken(cell));
            let next = anchor.and_then(|cell| self.align_around(cell, distances(end, cell), bounds));
            let is_worthy = |(piece, counts): &(Range<Cell>, Counts)| {
                counts.score >= self.scoring.min_score([reach; 2])
                    && distances(end, piece.start).iter().all(|&gap| gap as i64 <= 2 * counts.columns)
            };
            match next.filter(is_worthy) {
                Some((piece, counts)) => {
                    pieces.push(piece);
                    (*total, reach) = (*total + counts, FIRST_REACH);
                }
                None if reach < longest_gap => reach *= REACH_GROWTH,
                None => return,
            }
        }
    }

    fn align_around(
        &mut self,
        anchor: Cell,
        room_behind: [usize; 2],
        bounds: &Bounds,
    ) -> Option<(Range<Cell>, Counts)> {
        let room_ahead = self.room(anchor, bounds);
        if room_ahead.contains(&0) {
            return None;
        }
        let (behind, ahead) =
            (self.extender.extend(turned(anchor), room_behind), self.extender.extend(anchor, room_ahead));
        let start =
            Cell { query: anchor.query - behind.query_bases, target: anchor.target - behind.target_bases };
        let end =
            Cell { query: anchor.query + ahead.query_bases, target: anchor.target + ahead.target_bases };
        let (piece, counts) = (start..end, behind + ahead);
        (excess_identity(self.sides, &piece, counts) >= self.least_excess).then_some((piece, counts))
    }

    /// The letters of A and of B that lie ahead of `cell`.
    fn room(&self, cell: Cell, bounds: &Bounds) -> [usize; 2] {
        let ahead = |site: Site, bounds: &Range<usize>| {
            site.bases_to(Site::around(bounds.clone(), site.strand()).end)
        };
        let room = [ahead(cell.query, &bounds[0]), ahead(cell.target, &bounds[1])];
        // The two arms of a hairpin meet at its middle; beyond that the same repeat would come again.
        let is_closing =
            self.sides.is_self_comparison() && !cell.query.is_reverse() && cell.target.is_reverse();
        if is_closing {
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

fn distances(from: Cell, to: Cell) -> [usize; 2] {
    [offsets_of(from.query..to.query).len(), offsets_of(from.target..to.target).len()]
}
