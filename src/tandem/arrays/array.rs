//! An array while it is searched for, and its parts.

use std::ops::Range;

use crate::extend::{Cigar, Counts, Op, Run};
use crate::tandem::repeat::{Fit, SCORES, Shape};
use crate::tandem::{Repeat, perfect_score};

/// Becomes a [`Repeat`] if it is selected.
#[derive(Clone)]
pub struct Array {
    pub start: usize,
    pub fit: Fit,
}

impl Array {
    /// `cigar` starts at `column` of `unit`, which may count on through later copies.
    pub fn new(start: usize, cigar: Cigar, mut unit: Vec<u8>, column: usize) -> Self {
        let column = column % unit.len();
        unit.rotate_left(column);
        Self { start, fit: Fit { counts: Counts::of(&cigar, &SCORES), consensus: unit, cigar } }
    }

    pub fn end(&self) -> usize {
        self.start + self.len()
    }

    pub fn len(&self) -> usize {
        self.fit.counts.query_bases as usize
    }

    pub fn offsets(&self) -> Range<usize> {
        self.start..self.end()
    }

    pub fn period(&self) -> usize {
        self.fit.consensus.len()
    }

    pub fn evidence(&self) -> i64 {
        self.fit.counts.score - perfect_score(self.period())
    }

    /// The order of the output.
    pub fn rank(&self) -> (usize, usize, usize) {
        (self.start, self.end(), self.period())
    }

    /// The offset at which the `index`th run of the alignment starts.
    pub fn offset_of_run(&self, index: usize) -> usize {
        self.start + Counts::of(&self.fit.cigar[..index], &SCORES).query_bases as usize
    }

    /// The columns that hold `offsets`, without gaps at either end. It is empty if there are none.
    pub fn between(&self, offsets: Range<usize>) -> Self {
        let (mut cigar, mut first) = (Cigar::default(), None);
        let (mut offset, mut column) = (self.start, 0);
        for &run in self.fit.cigar.iter() {
            if offset >= offsets.end {
                break;
            }
            let end = offset + run.query_bases() as usize;
            let kept = offset.max(offsets.start)..end.min(offsets.end);
            if first.is_none() && !run.is_gap() && !kept.is_empty() {
                first = Some((kept.start, column + kept.start - offset));
            }
            if first.is_some() {
                cigar.push(run.op, if run.op == Op::Deletion { run.len as usize } else { kept.len() });
            }
            (offset, column) = (end, column + run.target_bases() as usize);
        }
        cigar.truncate(cigar.iter().rposition(|run| !run.is_gap()).map_or(0, |last| last + 1));
        let (start, column) = first.unwrap_or((offsets.start, 0));
        Self::new(start, cigar, self.fit.consensus.clone(), column)
    }
}

impl From<Array> for Repeat {
    fn from(array: Array) -> Self {
        let (offsets, period, errors) = (array.offsets(), array.period(), array.fit.counts.edits() as usize);
        Self { offsets, period, errors, shape: Shape::Array(Box::new(array.fit)) }
    }
}

/// The consecutive runs that score most, and their score.
pub fn best_runs(runs: &[Run], score_of: impl Fn(Run) -> i64) -> (Range<usize>, i64) {
    let (mut best, mut first, mut score) = ((0..0, 0), 0, 0);
    for (index, &run) in runs.iter().enumerate() {
        score += score_of(run);
        if score <= 0 {
            (first, score) = (index + 1, 0);
        } else if score > best.1 {
            best = (first..index + 1, score);
        }
    }
    best
}

/// Indels make one array show at periods that differ a little.
pub fn is_same_period(a: usize, b: usize) -> bool {
    a.abs_diff(b) <= a.min(b) / 16
}
