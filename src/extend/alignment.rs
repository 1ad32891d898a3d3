//! A path through the matrix of query against target.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{Cigar, Counts, Op, Run, Scores};
use crate::sequence::{Site, Strand, offsets_of};

/// A corner of the matrix. The query is always on its forward strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Cell {
    pub query: Site,
    pub target: Site,
}

impl Cell {
    /// Before two offsets, with the target on its forward strand too.
    #[inline(always)]
    pub fn at(query: usize, target: usize) -> Self {
        Self { query: Site::at(query), target: Site::at(target) }
    }

    #[inline(always)]
    pub fn diagonal(self) -> i64 {
        self.target - self.query
    }

    #[inline(always)]
    pub fn strand(self) -> Strand {
        self.target.strand()
    }

    #[inline(always)]
    pub fn after(self, run: Run) -> Self {
        Self { query: self.query + run.query_bases(), target: self.target + run.target_bases() }
    }

    #[inline(always)]
    pub fn before(self, run: Run) -> Self {
        Self { query: self.query - run.query_bases(), target: self.target - run.target_bases() }
    }

    /// `steps` further along the diagonal.
    #[inline(always)]
    pub fn slid(self, steps: i64) -> Self {
        Self { query: self.query + steps, target: self.target + steps }
    }

    /// The cell before the same two bases, with the target as the query.
    #[inline(always)]
    pub fn mirrored(self) -> Self {
        let target = if self.strand() == Strand::Forward { self.query } else { self.query.opposite() };
        Self { query: Site::at(self.target_offset()), target }
    }

    /// The offset of the target's base in the column that follows.
    #[inline(always)]
    pub fn target_offset(self) -> usize {
        self.target.next_base()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alignment {
    pub start: Cell,
    pub end: Cell,
    /// In the order of the query.
    pub cigar: Cigar,
    pub counts: Counts,
}

/// An alignment as the writers take it.
#[derive(Clone, Copy, Debug)]
pub struct Pair<'a> {
    pub start: Cell,
    /// In the order of the query.
    pub runs: &'a [Run],
    pub counts: Counts,
}

impl Pair<'_> {
    pub fn query_sites(&self) -> Range<Site> {
        self.start.query..self.start.query + self.counts.query_bases
    }

    pub fn target_sites(&self) -> Range<Site> {
        self.start.target..self.start.target + self.counts.target_bases
    }
}

impl Alignment {
    pub fn new(start: Cell, cigar: Cigar, scores: &Scores) -> Self {
        let counts = Counts::of(&cigar, scores);
        let end =
            Cell { query: start.query + counts.query_bases, target: start.target + counts.target_bases };
        Self { start, end, cigar, counts }
    }

    pub fn as_pair(&self) -> Pair<'_> {
        Pair { start: self.start, runs: &self.cigar, counts: self.counts }
    }

    /// The mean score of a column.
    pub fn quality(&self) -> f64 {
        self.counts.score as f64 / self.counts.columns as f64
    }

    pub fn query_offsets(&self) -> Range<usize> {
        offsets_of(self.start.query..self.end.query)
    }

    pub fn target_offsets(&self) -> Range<usize> {
        offsets_of(self.start.target..self.end.target)
    }

    /// Each run with the cell at which it starts.
    pub fn steps(&self) -> impl Iterator<Item = (Cell, Run)> + '_ {
        self.steps_from(0, self.start)
    }

    fn steps_from(&self, index: usize, start: Cell) -> impl Iterator<Item = (Cell, Run)> + '_ {
        self.cigar[index..]
            .iter()
            .scan(start, |cell, &run| Some((std::mem::replace(cell, cell.after(run)), run)))
    }

    /// The part that lies between two corners, from its first match to its last.
    pub fn between(&self, from: Cell, to: Cell, scores: &Scores) -> Option<Self> {
        let clip = |(index, (cell, run)): (usize, (Cell, Run))| {
            let skipped = (from.query - cell.query).max(from.target - cell.target).max(0);
            let kept = (to.query - cell.query).min(to.target - cell.target).min(run.len.into()) - skipped;
            (run.op == Op::Match && kept > 0).then(|| (index, cell.slid(skipped), kept as usize))
        };
        let reached = self.steps().take_while(|(cell, _)| cell.query < to.query && cell.target < to.target);
        let mut matches = reached.enumerate().filter_map(clip);
        let ((first, start, length), mut cigar) = (matches.next()?, Cigar::default());
        cigar.push(Op::Match, length);
        if let Some((last, _, length)) = matches.last() {
            cigar.append(self.cigar[first + 1..last].iter().copied());
            cigar.push(Op::Match, length);
        }
        Some(Self::new(start, cigar, scores))
    }

    /// The same columns, with the target as the query.
    pub fn mirrored(mut self, scores: &Scores) -> Self {
        self.cigar.swap_sides();
        if self.start.strand() == Strand::Forward {
            return Self::new(self.start.mirrored(), self.cigar, scores);
        }
        self.cigar.reverse();
        Self::new(self.end.slid(-1).mirrored(), self.cigar, scores)
    }

    /// The first cell at which both paths have a match, if any.
    pub fn meeting(&self, other: &Self) -> Option<Cell> {
        if self.end.target <= other.start.target || other.end.target <= self.start.target {
            return None;
        }
        let from = self.start.query.max(other.start.query);
        let (mut ours, mut theirs) = (self.matches_from(from), other.matches_from(from));
        let (mut a, mut b) = (ours.next()?, theirs.next()?);
        loop {
            let (a_end, b_end) = (a.0.after(a.1).query, b.0.after(b.1).query);
            let cell = a.0.max(b.0);
            if a.0.diagonal() == b.0.diagonal() && cell.query < a_end.min(b_end) {
                return Some(cell);
            }
            if a_end <= b_end {
                a = ours.next()?;
            } else {
                b = theirs.next()?;
            }
        }
    }

    /// The runs of matches that end after `query`. The walk starts from the nearer end, so that
    /// growing a long path piece by piece takes linear time.
    fn matches_from(&self, query: Site) -> impl Iterator<Item = (Cell, Run)> + '_ {
        let (index, start) = self.run_at(query);
        self.steps_from(index, start).filter(|(_, run)| run.op == Op::Match)
    }

    /// The index and the start of the run that holds the query's base after `query`.
    fn run_at(&self, query: Site) -> (usize, Cell) {
        if query - self.start.query <= self.end.query - query {
            let found = self.steps().enumerate().find(|(_, (cell, run))| cell.after(*run).query > query);
            return found.map_or((self.cigar.len(), self.end), |(index, (cell, _))| (index, cell));
        }
        let (mut index, mut cell) = (self.cigar.len(), self.end);
        while cell.query > query {
            index -= 1;
            cell = cell.before(self.cigar[index]);
        }
        (index, cell)
    }

    /// Drops all that follows `cell`, which lies in a run of matches.
    fn cut_after(&mut self, cell: Cell, scores: &Scores) {
        let (index, start) = self.run_at(cell.query);
        let kept = Run { op: self.cigar[index].op, len: (cell.query - start.query) as u32 };
        self.counts = self.counts - Counts::of(&self.cigar[index..], scores) + Counts::of_run(kept, scores);
        self.cigar.truncate(index);
        self.cigar.push(kept.op, kept.len as usize);
        self.end = cell;
    }

    /// Leaves this path at `meeting` and follows `other` to its end.
    fn continue_along(&mut self, other: &Self, meeting: Cell, scores: &Scores) {
        self.cut_after(meeting, scores);
        let (index, start) = other.run_at(meeting.query);
        let first = Run { op: Op::Match, len: other.cigar[index].len - (meeting.query - start.query) as u32 };
        let rest = &other.cigar[index + 1..];
        self.counts = self.counts + Counts::of_run(first, scores) + Counts::of(rest, scores);
        self.cigar.append(std::iter::once(first).chain(rest.iter().copied()));
        self.end = other.end;
    }

    /// Makes one path of two that meet, from the earlier start to the later end.
    pub fn join(&mut self, mut other: Self, meeting: Cell, scores: &Scores) {
        if other.start.query < self.start.query {
            std::mem::swap(self, &mut other);
        }
        if other.end.query > self.end.query {
            self.continue_along(&other, meeting, scores);
        }
    }
}
