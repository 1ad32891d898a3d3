//! The repeats found so far, and which cells they and the arrays explain.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::segment::{Form, Segment};
use super::uniform::{TOLERANCE, aligned_counts, is_long_gap, parts_of_one_identity, uniform_parts};
use crate::extend::{Alignment, Cell, Scores};
use crate::sequence::Intervals;

/// Letters in a straight piece of a path, and the diagonals by which short gaps may take it off that piece.
const PIECE_LENGTH: i64 = 1024;
const PATH_WIDTH: i64 = 64;

/// Tiles show a line of which both copies lie in arrays for this share of their length.
const SHARE_IN_ARRAYS: f64 = 0.9;

/// How far from a chain a cell may lie: beyond its ends, and in diagonals beside it.
#[derive(Clone, Copy)]
pub struct Nearness {
    pub margin: i64,
    pub width: i64,
}

impl Nearness {
    pub const ON_PATH: Self = Self { margin: 0, width: PATH_WIDTH };
}

struct Chain {
    alignment: Alignment,
    path: Vec<Range<Cell>>,
}

impl Chain {
    fn is_near(&self, cell: Cell, Nearness { margin, width }: Nearness) -> bool {
        let Alignment { start, end, .. } = self.alignment;
        if cell.strand() != start.strand()
            || !(start.query - margin..=end.query + margin).contains(&cell.query)
        {
            return false;
        }
        let index = self.path.partition_point(|piece| piece.end.query < cell.query);
        let Range { start, end } = self.path[index.min(self.path.len() - 1)];
        (start.diagonal().min(end.diagonal()) - width..=start.diagonal().max(end.diagonal()) + width)
            .contains(&cell.diagonal())
    }
}

pub struct Chains<'a> {
    all: Vec<Chain>,
    plan: &'a Plan,
    /// For each fragment's length of A, the chains that come within that length of it.
    by_fragment: FxHashMap<i64, Vec<usize>>,
    /// The offsets of A and of B that lie in arrays.
    arrays: &'a [Intervals; 2],
}

impl<'a> Chains<'a> {
    pub fn new(plan: &'a Plan, arrays: &'a [Intervals; 2]) -> Self {
        Self { all: Vec::new(), plan, by_fragment: FxHashMap::default(), arrays }
    }

    pub fn add(&mut self, alignment: Alignment) {
        let fragment = self.plan.fragment as i64;
        for key in alignment.start.query.tile(fragment) - 1..=alignment.end.query.tile(fragment) + 1 {
            self.by_fragment.entry(key).or_default().push(self.all.len());
        }
        self.all.push(Chain { path: path_of(&alignment), alignment });
    }

    /// Whether `cell` lies between two arrays, or near a chain.
    pub fn explain(&self, cell: Cell, nearness: Nearness) -> bool {
        self.arrays[0].contains(cell.query.offset()) && self.arrays[1].contains(cell.target_offset())
            || self.around(cell).any(|index| self.all[index].is_near(cell, nearness))
    }

    fn around(&self, cell: Cell) -> impl Iterator<Item = usize> {
        self.by_fragment.get(&cell.query.tile(self.plan.fragment as i64)).into_iter().flatten().copied()
    }

    /// The uniform parts of the chains, without those that a longer chain or the tiles show already.
    pub fn into_segments(self, scores: &Scores) -> Vec<Segment> {
        let rank = |index: usize| (self.all[index].alignment.counts.query_bases, index);
        let is_redundant = |index: usize, part: &Alignment| {
            let nearness = Nearness { margin: PATH_WIDTH, width: PATH_WIDTH };
            let holds =
                |other: &Chain| other.is_near(part.start, nearness) && other.is_near(part.end, nearness);
            let in_arrays = |side: usize, copy: Range<usize>| {
                let covered: usize = self.arrays[side].within(copy.clone()).map(|run| run.len()).sum();
                covered as f64 >= SHARE_IN_ARRAYS * copy.len() as f64
            };
            in_arrays(0, part.query_offsets()) && in_arrays(1, part.target_offsets())
                || self.around(part.start).any(|other| rank(other) > rank(index) && holds(&self.all[other]))
        };
        let segments = |(index, chain): (usize, &Chain)| {
            let mut parts = uniform_parts(&chain.alignment, scores, TOLERANCE);
            if self.plan.joins_short_parts {
                parts = join_short(parts, &chain.alignment, self.plan.shortest_segment, scores);
            }
            parts.into_iter().filter(move |part| !is_redundant(index, part)).map(|part| {
                let counts = aligned_counts(&part.cigar, scores);
                Segment {
                    a: part.query_offsets(),
                    b: part.target_offsets(),
                    strand: part.start.strand(),
                    identity: 100.0 * counts.matches as f64 / counts.columns as f64,
                    form: Form::Line(path_of(&part)),
                }
            })
        };
        self.all.par_iter().enumerate().flat_map_iter(segments).collect()
    }
}

/// Joins short parts in a row that only gaps divide, so that a minimum length loses no repeat to its insertions.
fn join_short(parts: Vec<Alignment>, whole: &Alignment, shortest: usize, scores: &Scores) -> Vec<Alignment> {
    let is_short =
        |part: &Alignment| (part.counts.query_bases.min(part.counts.target_bases) as usize) < shortest;
    let rows = parts.chunk_by(|x, y| is_short(x) && is_short(y));
    rows.flat_map(|row| match row {
        [first, .., last] => {
            let joined = whole.between(first.start, last.end, scores);
            joined.map_or(Vec::new(), |joined| parts_of_one_identity(&joined, scores))
        }
        _ => row.to_vec(),
    })
    .collect()
}

/// Straight pieces that follow an alignment and leave out its long gaps.
fn path_of(alignment: &Alignment) -> Vec<Range<Cell>> {
    let (mut path, mut start) = (Vec::new(), alignment.start);
    for (cell, run) in alignment.steps() {
        if is_long_gap(run) || cell.query - start.query >= PIECE_LENGTH {
            path.extend((cell != start).then_some(start..cell));
            start = if is_long_gap(run) { cell.after(run) } else { cell };
        }
    }
    path.push(start..alignment.end);
    path
}
