//! The copies of a repeat, laid one under another.

use std::borrow::Cow;

use super::Repeat;
use super::repeat::Shape;
use crate::extend::{Cigar, Op, Run};
use crate::sequence::Genome;

pub const GAP: u8 = b'-';

/// A base of the repeat, or a [`GAP`] where a copy lacks one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stacked {
    pub copy: usize,
    pub column: usize,
    pub letter: u8,
    /// It follows `column` and has no column of its own.
    pub is_inserted: bool,
}

impl Repeat {
    /// Visits the bases and gaps in the order of the sequence.
    pub fn for_each_stacked(&self, genome: &Genome, visit: impl FnMut(Stacked)) {
        let mut letters = Vec::new();
        genome.append_upper_case(self.offsets.clone(), &mut letters);
        let path = match &self.shape {
            Shape::Array(fit) => Cow::Borrowed(&fit.cigar),
            Shape::Edit { max_edits } => Cow::Owned(path_with_edits(&letters, self.period, *max_edits)),
            Shape::Columns | Shape::Hamming => {
                let mut path = Cigar::default();
                path.push(Op::Match, letters.len());
                Cow::Owned(path)
            }
        };
        for_each_stacked(&letters, &path, self.period, visit);
    }
}

/// `path` aligns `letters` with a repeated unit, and does not begin with an insertion.
fn for_each_stacked(letters: &[u8], path: &[Run], period: usize, mut visit: impl FnMut(Stacked)) {
    let (mut used, mut copy, mut columns) = (0, 0, 0);
    for run in path {
        for _ in 0..run.len {
            let is_inserted = run.op == Op::Insertion;
            if !is_inserted {
                (copy, columns) = if columns == period { (copy + 1, 1) } else { (copy, columns + 1) };
            }
            let letter = if run.op == Op::Deletion { GAP } else { letters[used] };
            used += usize::from(run.op != Op::Deletion);
            visit(Stacked { copy, column: columns - 1, letter, is_inserted });
        }
    }
}

/// Aligns copy after copy with the first. Mismatches count as matches in the path.
fn path_with_edits(letters: &[u8], period: usize, max_edits: usize) -> Cigar {
    let (unit, mut rest) = letters.split_at(period);
    let mut path = Cigar::default();
    path.push(Op::Match, period);
    while rest.len() + max_edits >= period {
        let copy = next_copy(unit, rest, max_edits);
        rest = &rest[copy.iter().map(|run| run.query_bases() as usize).sum()..];
        path.append(copy.iter().copied());
    }
    path.push(Op::Match, rest.len());
    path
}

/// The alignment of `unit` with a prefix of `rest` that has the fewest edits, among those that stay
/// within `band` of the diagonal. `band` is less than the unit's length.
fn next_copy(unit: &[u8], rest: &[u8], band: usize) -> Cigar {
    let width = 2 * band + 1;
    let lengths = |row: usize| row.saturating_sub(band)..=rest.len().min(row + band);
    let at = |row: usize, length: usize| row * width + length + band - row;
    let mut cells = vec![(0, Op::Match); (unit.len() + 1) * width];
    for (row, length) in (0..=unit.len()).flat_map(|row| lengths(row).map(move |length| (row, length))) {
        let step = |rows: usize, bases: usize, op: Op| {
            let (row, length) = (row.checked_sub(rows)?, length.checked_sub(bases)?);
            let is_free = op == Op::Match && unit[row] == rest[length] && unit[row] != b'N';
            lengths(row).contains(&length).then(|| (cells[at(row, length)].0 + usize::from(!is_free), op))
        };
        let steps = [step(1, 1, Op::Match), step(1, 0, Op::Deletion), step(0, 1, Op::Insertion)];
        cells[at(row, length)] = steps.into_iter().flatten().min_by_key(|step| step.0).unwrap_or(cells[0]);
    }
    let mut row = unit.len();
    let mut length = lengths(row).rev().min_by_key(|&length| cells[at(row, length)].0).unwrap_or(0);
    let mut path = Cigar::default();
    while row + length > 0 {
        let op = cells[at(row, length)].1;
        path.push(op, 1);
        row -= usize::from(op != Op::Insertion);
        length -= usize::from(op != Op::Deletion);
    }
    path.reverse();
    path
}
