//! The columns of an alignment, run-length encoded.

use std::ops::{Add, Deref, Sub};

use bytemuck::{CheckedBitPattern, NoUninit};

use super::Scores;

#[derive(Clone, Copy, Debug, PartialEq, Eq, NoUninit, CheckedBitPattern)]
#[repr(u32)]
pub enum Op {
    Match,
    Transition,
    /// Also any column with an unknown base.
    Transversion,
    /// A base of the query alone.
    Insertion,
    /// A base of the target alone.
    Deletion,
}

impl Op {
    /// The letter that SAM and PAF use.
    pub fn symbol(self) -> u8 {
        b"=XXID"[self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, NoUninit, CheckedBitPattern)]
#[repr(C)]
pub struct Run {
    pub op: Op,
    pub len: u32,
}

impl Run {
    #[inline(always)]
    pub fn query_bases(self) -> i64 {
        i64::from(self.len) * i64::from(self.op != Op::Deletion)
    }

    #[inline(always)]
    pub fn target_bases(self) -> i64 {
        i64::from(self.len) * i64::from(self.op != Op::Insertion)
    }

    #[inline(always)]
    pub fn is_gap(self) -> bool {
        matches!(self.op, Op::Insertion | Op::Deletion)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cigar(Vec<Run>);

impl Cigar {
    pub fn with_capacity(runs: usize) -> Self {
        Self(Vec::with_capacity(runs))
    }

    #[inline(always)]
    pub fn push(&mut self, op: Op, mut len: usize) {
        if let Some(last) = self.0.last_mut().filter(|last| last.op == op) {
            let added = len.min((u32::MAX - last.len) as usize);
            last.len += added as u32;
            len -= added;
        }
        while len > 0 {
            let run = Run { op, len: len.min(u32::MAX as usize) as u32 };
            self.0.push(run);
            len -= run.len as usize;
        }
    }

    /// Only the first of `runs` can merge with what is there, as they come from another CIGAR.
    #[inline(always)]
    pub fn append(&mut self, mut runs: impl Iterator<Item = Run>) {
        if let Some(first) = runs.next() {
            self.push(first.op, first.len as usize);
            self.0.extend(runs);
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn truncate(&mut self, runs: usize) {
        self.0.truncate(runs);
    }

    pub fn reverse(&mut self) {
        self.0.reverse();
    }

    /// Makes the query the target and the target the query.
    pub fn swap_sides(&mut self) {
        for run in &mut self.0 {
            run.op = match run.op {
                Op::Insertion => Op::Deletion,
                Op::Deletion => Op::Insertion,
                op => op,
            };
        }
    }
}

impl Deref for Cigar {
    type Target = [Run];

    fn deref(&self) -> &[Run] {
        &self.0
    }
}

impl From<&[Run]> for Cigar {
    fn from(runs: &[Run]) -> Self {
        Self(runs.to_vec())
    }
}

/// What the matches of an alignment are a share of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Identity {
    #[default]
    PerColumn,
    /// A gap counts as one column, however long it is.
    GapCompressed,
}

/// Totals over some runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub query_bases: i64,
    pub target_bases: i64,
    pub matches: i64,
    pub columns: i64,
    pub gaps: i64,
    pub score: i64,
}

impl Counts {
    #[inline(always)]
    pub fn of_run(run: Run, scores: &Scores) -> Self {
        Self {
            query_bases: run.query_bases(),
            target_bases: run.target_bases(),
            matches: i64::from(run.len) * i64::from(run.op == Op::Match),
            columns: run.len.into(),
            gaps: run.is_gap().into(),
            score: scores.of(run),
        }
    }

    #[inline(always)]
    pub fn of(runs: &[Run], scores: &Scores) -> Self {
        runs.iter().fold(Self::default(), |total, &run| total + Self::of_run(run, scores))
    }

    pub fn edits(self) -> i64 {
        self.columns - self.matches
    }

    /// The columns that count for `identity`.
    #[inline(always)]
    pub fn counted_columns(self, identity: Identity) -> i64 {
        match identity {
            Identity::PerColumn => self.columns,
            Identity::GapCompressed => self.query_bases + self.target_bases - self.columns + self.gaps,
        }
    }

    #[inline(always)]
    fn plus(self, other: Self, sign: i64) -> Self {
        Self {
            query_bases: self.query_bases + sign * other.query_bases,
            target_bases: self.target_bases + sign * other.target_bases,
            matches: self.matches + sign * other.matches,
            columns: self.columns + sign * other.columns,
            gaps: self.gaps + sign * other.gaps,
            score: self.score + sign * other.score,
        }
    }
}

impl Add for Counts {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.plus(other, 1)
    }
}

impl Sub for Counts {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.plus(other, -1)
    }
}
