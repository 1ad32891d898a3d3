//! What the alignments found so far say about each window of a chunk.

use std::ops::Range;

use super::anchors::{WINDOW, stranded_diagonal};
use super::arrays::Array;
use crate::extend::{Alignment, Cell};
use crate::sequence::Site;
use crate::simd::prefetch;

/// A path passing through a window.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub window: usize,
    pub diagonal: i64,
}

#[derive(Clone, Default)]
pub struct Window {
    /// Diagonals, in order, each with the number of its piece.
    crossings: Vec<(i64, usize)>,
    /// Diagonals of extensions that came to nothing.
    dead_ends: Vec<i64>,
    arrays: Vec<usize>,
    /// Pairs that cover the window's middle, and the best quality among them.
    pub depth: usize,
    pub quality: f64,
}

#[derive(Default)]
pub struct Coverage {
    start: Site,
    windows: Vec<Window>,
    arrays: Vec<Array>,
}

impl Coverage {
    pub fn restart(&mut self, query: &Range<usize>) {
        self.start = query.start as Site;
        self.arrays.clear();
        self.windows.resize_with(query.len() / WINDOW + 1, Window::default);
        for window in &mut self.windows {
            window.crossings.clear();
            window.dead_ends.clear();
            window.arrays.clear();
            (window.depth, window.quality) = (0, 0.0);
        }
    }

    fn number(&self, query: Site) -> usize {
        ((query - self.start).max(0) as usize / WINDOW).min(self.windows.len() - 1)
    }

    pub fn window(&self, query: Site) -> &Window {
        &self.windows[self.number(query)]
    }

    /// Asks for what [`Self::is_explored`] will read at `soon`, and for the window of `later`.
    pub fn prefetch(&self, soon: Site, later: Site) {
        let Window { crossings, dead_ends, .. } = self.window(soon);
        prefetch(crossings, crossings.len() / 2);
        prefetch(dead_ends, 0);
        prefetch(&self.windows, self.number(later));
    }

    pub fn crossing_at(&self, cell: Cell) -> Crossing {
        Crossing { window: self.number(cell.query), diagonal: stranded_diagonal(cell) }
    }

    /// Replaces `crossings` with enough of them that every cell of the path is within `slack` of one.
    pub fn trace(&self, alignment: &Alignment, slack: i64, crossings: &mut Vec<Crossing>) {
        let mut last = self.crossing_at(alignment.start);
        crossings.clear();
        crossings.push(last);
        let mut follow = |from: Cell, to: Site| {
            let first = self.crossing_at(from);
            for window in first.window..=self.number(to - 1) {
                if window != last.window || (first.diagonal - last.diagonal).abs() > slack {
                    last = Crossing { window, ..first };
                    crossings.push(last);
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

    /// The pieces that pass within `distance` diagonals of `crossing`, each with that distance.
    pub fn near(&self, crossing: Crossing, distance: i64) -> impl Iterator<Item = (usize, i64)> + '_ {
        let crossings = &self.windows[crossing.window].crossings;
        let first = crossings.partition_point(|&(diagonal, _)| diagonal < crossing.diagonal - distance);
        let distances = crossings[first..]
            .iter()
            .map(move |&(diagonal, piece)| (piece, (diagonal - crossing.diagonal).abs()));
        distances.take_while(move |&(_, apart)| apart <= distance)
    }

    pub fn add_path(&mut self, piece: usize, path: &[Crossing]) {
        for crossing in path {
            let crossings = &mut self.windows[crossing.window].crossings;
            crossings.insert(
                crossings.partition_point(|&(diagonal, _)| diagonal < crossing.diagonal),
                (crossing.diagonal, piece),
            );
        }
    }

    /// The path is not known, and is taken to be straight between `corners`.
    pub fn add_dead_end(&mut self, corners: [Cell; 3]) {
        let [first, middle, last] = corners.map(|cell| self.crossing_at(cell));
        for (first, last) in [(first, middle), (middle, last)] {
            let steps = (last.window - first.window) as i64;
            for (step, window) in (0..).zip(&mut self.windows[first.window..=last.window]) {
                let diagonal =
                    first.diagonal + (last.diagonal - first.diagonal) * (2 * step + 1) / (2 * steps + 2);
                if window.dead_ends.last() != Some(&diagonal) {
                    window.dead_ends.push(diagonal);
                }
            }
        }
    }

    /// Whether an extension has passed within `distance` diagonals of `cell`.
    pub fn is_explored(&self, cell: Cell, distance: i64) -> bool {
        let crossing = self.crossing_at(cell);
        self.near(crossing, distance).next().is_some()
            || self.windows[crossing.window]
                .dead_ends
                .iter()
                .any(|other| (other - crossing.diagonal).abs() <= distance)
    }

    pub fn add_pair(&mut self, query: Range<Site>, quality: f64) {
        let half = WINDOW as Site / 2;
        let covered = self.number(query.start + half)..self.number(query.end + half);
        for window in &mut self.windows[covered] {
            window.depth += 1;
            window.quality = window.quality.max(quality);
        }
    }

    pub fn add_array(&mut self, array: Array) {
        let covered = self.number(array.query.start as Site)..=self.number(array.query.end as Site);
        self.windows[covered].iter_mut().for_each(|window| window.arrays.push(self.arrays.len()));
        self.arrays.push(array);
    }

    /// The best quality among the arrays that hold `cell`, if any does.
    pub fn array_quality(&self, cell: Cell) -> Option<f64> {
        let arrays = self.window(cell.query).arrays.iter().map(|&number| &self.arrays[number]);
        arrays.filter(|array| array.holds(cell)).map(|array| array.quality).reduce(f64::max)
    }
}
