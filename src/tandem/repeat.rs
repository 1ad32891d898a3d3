//! What every model yields.

use std::ops::Range;

use crate::extend::{Cigar, Counts, Scores};
use crate::sequence::{Genome, letter_index};

/// What the alignment of a repeat with its consensus is worth.
pub const SCORES: Scores = Scores { matched: 2, mismatch: 5, transition: 3, gap_open: 4, gap_extend: 3 };

/// The score of so many bases without an error.
pub fn perfect_score(bases: usize) -> i64 {
    i64::try_from(bases).unwrap_or(i64::MAX).saturating_mul(SCORES.matched.into())
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repeat {
    pub offsets: Range<usize>,
    pub period: usize,
    /// Counted as its shape says.
    pub errors: usize,
    pub shape: Shape,
}

/// How the copies lie under each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The errors are mismatches and gap bases against the consensus.
    Array(Box<Fit>),
    /// Without gaps. The errors are the columns that are not uniform.
    Columns,
    /// Without gaps. The errors are the mismatches of the best pair of copies.
    Hamming,
    /// The errors are the edits of the best pair of copies, and no pair has over `max_edits`.
    Edit { max_edits: usize },
}

/// An array as the query, aligned with its consensus repeated without end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fit {
    /// Upper-case bases, from the one that the array starts with.
    pub consensus: Vec<u8>,
    pub cigar: Cigar,
    pub counts: Counts,
}

impl Repeat {
    /// The order of the output.
    pub fn rank(&self) -> (usize, usize, usize) {
        (self.offsets.start, self.offsets.end, self.period)
    }

    /// The copy number times the period.
    pub fn unit_bases(&self) -> usize {
        match &self.shape {
            Shape::Array(fit) => fit.counts.target_bases as usize,
            _ => self.offsets.len(),
        }
    }

    /// The columns that are free of errors, and all columns.
    pub fn identity(&self) -> (i64, i64) {
        match &self.shape {
            Shape::Array(fit) => (fit.counts.matches, fit.counts.columns),
            _ => ((self.period - self.errors) as i64, self.period as i64),
        }
    }

    /// An exact model's repeat scores as an array would that had a transversion for each error.
    pub fn score(&self) -> i64 {
        match &self.shape {
            Shape::Array(fit) => fit.counts.score,
            _ => {
                perfect_score(self.offsets.len() - self.errors)
                    - self.errors as i64 * i64::from(SCORES.mismatch)
            }
        }
    }

    /// Appends `period` upper-case letters. Each is the commonest of its column, the earliest on a
    /// tie. Single repeats give their first copy, as a line of them may drift away from any unit.
    pub fn append_consensus(&self, genome: &Genome, out: &mut Vec<u8>) {
        let (Range { start, end }, period) = (self.offsets.clone(), self.period);
        let is_first_copy = match &self.shape {
            Shape::Array(fit) => return out.extend_from_slice(&fit.consensus),
            Shape::Columns => self.errors == 0 || end - start == 2 * period,
            Shape::Hamming | Shape::Edit { .. } => true,
        };
        if is_first_copy {
            return genome.append_upper_case(start..start + period, out);
        }
        let first = out.len();
        genome.append_upper_case(start..end, out);
        let letters = &mut out[first..];
        for column in 0..period {
            letters[column] = commonest(letters[column..].iter().step_by(period).copied());
        }
        out.truncate(first + period);
    }
}

/// The base that comes most often, and first among equals. N only if there is nothing else.
fn commonest(letters: impl Iterator<Item = u8> + Clone) -> u8 {
    let (mut known, mut counts) = (letters.filter(|&letter| letter != b'N'), [0_usize; 8]);
    known.clone().for_each(|letter| counts[letter_index(letter)] += 1);
    let most = counts.into_iter().max();
    known.find(|&letter| Some(counts[letter_index(letter)]) == most).unwrap_or(b'N')
}
