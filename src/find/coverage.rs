//! What the extensions so far say about each place of a chunk.

use std::ops::Range;

use super::anchor::stranded_diagonal;
use super::arrays::Rectangle;
use crate::extend::{Alignment, Cell, Extent};
use crate::sequence::Site;
use crate::simd::prefetch;

/// Bases of the query that share a list of paths.
const BIN: usize = 64;

/// Bases that share a depth. Half the least length by default, so that a short record has its own.
const DEPTH_BIN: usize = 32;

/// The piece of a path that came to nothing.
const DEAD_END: u32 = u32::MAX;

/// A path passing through a bin.
#[derive(Clone, Copy, Debug)]
struct Passage {
    diagonal: i64,
    piece: u32,
    /// The bases of the bin that the path spans. A diagonal goes on into the next record or copy, and
    /// what lies there is not explored.
    from: u8,
    to: u8,
}

#[derive(Clone, Default)]
struct Bin {
    /// By diagonal.
    passages: Vec<Passage>,
    arrays: Vec<usize>,
}

/// The pairs that cover a place.
#[derive(Clone, Copy, Default)]
pub struct Depth {
    pub pairs: u32,
    pub best_quality: f32,
}

#[derive(Default)]
pub struct Coverage {
    start: Site,
    bins: Vec<Bin>,
    depths: Vec<Depth>,
    arrays: Vec<Rectangle>,
}

impl Coverage {
    pub fn restart(&mut self, query: &Range<usize>) {
        self.start = Site::at(query.start);
        self.arrays.clear();
        self.bins.resize_with(query.len() / BIN + 1, Bin::default);
        for bin in &mut self.bins {
            bin.passages.clear();
            bin.arrays.clear();
        }
        self.depths.clear();
        self.depths.resize(query.len() / DEPTH_BIN + 2, Depth::default());
    }

    fn number(&self, query: Site) -> usize {
        ((query - self.start).max(0) as usize / BIN).min(self.bins.len() - 1)
    }

    /// Asks for what [`Self::is_explored`] will read at `soon`, and for the bin of `later`.
    pub fn prefetch(&self, soon: Site, later: Site) {
        let passages = &self.bins[self.number(soon)].passages;
        prefetch(passages, passages.len() / 2);
        prefetch(&self.bins, self.number(later));
    }

    /// Whether an extension has passed within `slack` diagonals of `cell`.
    pub fn is_explored(&self, cell: Cell, slack: i64) -> bool {
        let (passages, diagonal) = (&self.bins[self.number(cell.query)].passages, stranded_diagonal(cell));
        let base = ((cell.query - self.start) as usize % BIN) as u8;
        let first = passages.partition_point(|passage| passage.diagonal < diagonal - slack);
        let mut near = passages[first..].iter().take_while(|passage| passage.diagonal <= diagonal + slack);
        near.any(|passage| (passage.from..passage.to).contains(&base))
    }

    /// Records a path closely enough for [`Self::is_explored`], and adds to `met` the pieces that come
    /// within `slack` diagonals of it.
    pub fn add_path(&mut self, piece: usize, alignment: &Alignment, slack: i64, met: &mut Vec<usize>) {
        let (span, mut last) = (alignment.start.query..alignment.end.query, (usize::MAX, 0));
        let mut follow = |from: Cell, to: Site| {
            let diagonal = stranded_diagonal(from);
            for number in self.number(from.query)..=self.number(to - 1) {
                if number != last.0 || (diagonal - last.1).abs() > slack / 2 {
                    last = (number, diagonal);
                    let (passages, index) = self.insert(number, diagonal, piece as u32, &span);
                    let is_near = |other: &&Passage| (other.diagonal - diagonal).abs() <= slack;
                    let (below, above) = (passages[..index].iter().rev(), passages[index + 1..].iter());
                    let near = below.take_while(is_near).chain(above.take_while(is_near));
                    let others = near.filter(|other| other.piece != DEAD_END && other.piece != piece as u32);
                    met.extend(others.map(|other| other.piece as usize));
                }
            }
        };
        let mut from = alignment.start;
        for (cell, gap) in alignment.steps().filter(|(_, run)| run.is_gap()) {
            follow(from, cell.query);
            from = cell.after(gap);
        }
        follow(from, alignment.end.query);
    }

    /// The path is not known, and is taken to be straight on each side of its origin.
    pub fn add_dead_end(&mut self, Extent { start, origin, end, .. }: Extent) {
        let (span, mut last) = (start.query..end.query, (usize::MAX, 0));
        for (from, to) in [(start, origin), (origin, end.slid(-1))] {
            let (numbers, first) =
                (self.number(from.query)..self.number(to.query) + 1, stranded_diagonal(from));
            let (drift, steps) = (to.diagonal() - from.diagonal(), numbers.len() as i64);
            for (step, number) in (0..).zip(numbers) {
                let diagonal = first + drift * (2 * step + 1) / (2 * steps);
                if std::mem::replace(&mut last, (number, diagonal)) != (number, diagonal) {
                    self.insert(number, diagonal, DEAD_END, &span);
                }
            }
        }
    }

    /// Returns the bin's passages, and the index of the new one.
    fn insert(
        &mut self,
        number: usize,
        diagonal: i64,
        piece: u32,
        span: &Range<Site>,
    ) -> (&[Passage], usize) {
        let in_bin = |query: Site| self.start.ahead(number * BIN).bases_to(query).min(BIN) as u8;
        let passage = Passage { diagonal, piece, from: in_bin(span.start), to: in_bin(span.end) };
        let passages = &mut self.bins[number].passages;
        let index = passages.partition_point(|other| other.diagonal < diagonal);
        passages.insert(index, passage);
        (passages, index)
    }

    pub fn depth(&self, query: Site) -> Depth {
        self.depths[(query - self.start) as usize / DEPTH_BIN]
    }

    /// A pair counts for the bins whose middle it covers.
    pub fn add_pair(&mut self, pair: &Alignment) {
        let bin = |query: Site| ((query - self.start) as usize + DEPTH_BIN / 2) / DEPTH_BIN;
        let (covered, quality) = (bin(pair.start.query)..bin(pair.end.query), pair.quality() as f32);
        for depth in &mut self.depths[covered] {
            *depth = Depth { pairs: depth.pairs + 1, best_quality: depth.best_quality.max(quality) };
        }
    }

    pub fn add_array(&mut self, array: Rectangle) {
        let covered = self.number(Site::at(array.query.start))..=self.number(Site::at(array.query.end));
        self.bins[covered].iter_mut().for_each(|bin| bin.arrays.push(self.arrays.len()));
        self.arrays.push(array);
    }

    /// The best quality among the arrays that hold `cell`, if any does.
    pub fn array_quality(&self, cell: Cell) -> Option<f64> {
        let arrays = self.bins[self.number(cell.query)].arrays.iter().map(|&number| &self.arrays[number]);
        arrays.filter(|array| array.holds(cell)).map(|array| array.quality).reduce(f64::max)
    }
}
