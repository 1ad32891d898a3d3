//! Verified repeats, and finding those that pass near a cell.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::extend::{Cell, Counts};
use crate::sequence::{Site, Strand, offsets_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Direct,
    Inverted,
    Tandem,
}

impl Kind {
    pub fn name(self) -> &'static str {
        ["direct", "inverted", "tandem"][self as usize]
    }
}

/// A line of the plot, or a square.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    /// The alignments that it is made of, in order and never none. A is the query. A square has one,
    /// from corner to corner.
    pub pieces: Vec<Range<Cell>>,
    /// Summed over the alignments.
    pub counts: Counts,
    pub is_square: bool,
}

impl Segment {
    pub fn square(a: Range<usize>, b: Range<usize>, strand: Strand, counts: Counts) -> Self {
        let b = sites_of(b, strand);
        let corners = Cell { query: Site::at(a.start), target: b.start }..Cell {
            query: Site::at(a.end),
            target: b.end,
        };
        Self { pieces: vec![corners], counts, is_square: true }
    }

    pub fn start(&self) -> Cell {
        self.pieces[0].start
    }

    pub fn end(&self) -> Cell {
        self.pieces[self.pieces.len() - 1].end
    }

    pub fn a(&self) -> Range<usize> {
        offsets_of(self.start().query..self.end().query)
    }

    pub fn b(&self) -> Range<usize> {
        offsets_of(self.start().target..self.end().target)
    }

    pub fn strand(&self) -> Strand {
        self.start().strand()
    }

    pub fn kind(&self) -> Kind {
        match self.strand() {
            _ if self.is_square => Kind::Tandem,
            Strand::Forward => Kind::Direct,
            Strand::Reverse => Kind::Inverted,
        }
    }

    /// Whether `cell` is at most `margin` beyond its ends, and at most `width` diagonals off a line.
    pub fn is_near(&self, cell: Cell, margin: i64, width: i64) -> bool {
        let is_within = |site: Site, from: Site, to: Site| (from - margin..=to + margin).contains(&site);
        if !is_within(cell.query, self.start().query, self.end().query) {
            return false;
        }
        if self.is_square {
            // On either strand: an array is often much like its own reverse.
            return is_within(
                Site::at(cell.target.offset()),
                Site::at(self.b().start),
                Site::at(self.b().end),
            );
        }
        let index = self.pieces.partition_point(|piece| piece.end.query < cell.query);
        let Range { start, end } = self.pieces[index.min(self.pieces.len() - 1)];
        let diagonals =
            start.diagonal().min(end.diagonal()) - width..=start.diagonal().max(end.diagonal()) + width;
        cell.strand() == self.strand() && diagonals.contains(&cell.diagonal())
    }
}

pub fn sites_of(offsets: Range<usize>, strand: Strand) -> Range<Site> {
    Site::around(offsets, strand)
}

/// The segments found so far.
pub struct Segments {
    all: Vec<Segment>,
    /// A fragment's length: the scale below which a picture tells nothing apart.
    unit: i64,
    /// For each unit of A, the segments that come within a unit of it.
    by_unit: FxHashMap<i64, Vec<usize>>,
}

impl Segments {
    pub fn new(unit: usize) -> Self {
        Self { all: Vec::new(), unit: unit as i64, by_unit: FxHashMap::default() }
    }

    pub fn add(&mut self, segment: Segment) {
        for unit in segment.start().query.tile(self.unit) - 1..=segment.end().query.tile(self.unit) + 1 {
            self.by_unit.entry(unit).or_default().push(self.all.len());
        }
        self.all.push(segment);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Segment> {
        self.all.iter()
    }

    /// Whether a segment passes through `cell`, or ends no more than `margin` before it.
    pub fn cover(&self, cell: Cell, margin: i64) -> bool {
        self.around(cell).any(|index| self.all[index].is_near(cell, margin, self.unit / 2))
    }

    fn around(&self, cell: Cell) -> impl Iterator<Item = usize> {
        self.by_unit.get(&cell.query.tile(self.unit)).into_iter().flatten().copied()
    }

    /// In the order of A, and without those that lie within a square or along a longer line.
    pub fn finish(self) -> Vec<Segment> {
        let rank = |index: usize| (self.all[index].is_square, self.all[index].a().len(), index);
        let is_needed = |&index: &usize| {
            let ends = [self.all[index].start(), self.all[index].end()];
            let holds =
                |other: &Segment| ends.iter().all(|&end| other.is_near(end, self.unit / 4, self.unit / 2));
            !self.around(ends[0]).any(|other| rank(other) > rank(index) && holds(&self.all[other]))
        };
        let mut kept: Vec<Segment> =
            (0..self.all.len()).filter(is_needed).map(|index| self.all[index].clone()).collect();
        kept.sort_by_key(|segment| (segment.a().start, segment.b().start, segment.a().end, segment.strand()));
        kept
    }
}
