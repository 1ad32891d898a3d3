//! A hit that deserves a gapped extension.

use bytemuck::{CheckedBitPattern, NoUninit};

use super::Plan;
use crate::extend::{Cell, gapless};
use crate::sequence::{Inputs, Strand, WORD};

/// With gaps, diagonals this near each other count as one partner. Empirical.
pub const DIAGONAL_SLACK: i64 = 16;

/// Why an anchor was kept, in the order in which anchors are extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, NoUninit, CheckedBitPattern)]
#[repr(u32)]
pub enum Reason {
    /// The next copy in what may be a tandem array.
    Tandem,
    /// On the alignment that a stretch of the target picked for itself.
    Picked,
    /// The closest relative of a stretch of the query.
    Closest,
    /// In a window that keeps all its partners.
    Rare,
    /// Among the best of a crowded window.
    Thinned,
}

#[derive(Clone, Copy, Debug, NoUninit, CheckedBitPattern)]
#[repr(C)]
pub struct Anchor {
    pub cell: Cell,
    /// Of the gapless alignment around it, up to a word each way.
    pub score: i16,
    /// Orders the anchors that have one reason; the highest goes first.
    pub merit: i16,
    pub reason: Reason,
}

impl Anchor {
    #[inline(always)]
    pub fn new(inputs: Inputs, plan: &Plan, cell: Cell, reason: Reason) -> Self {
        let score = gapless_score(inputs, plan, cell) as i16;
        Self { cell, score, merit: score, reason }
    }

    /// The mean score of a column around it.
    pub fn quality(self) -> f64 {
        f64::from(self.score) / (2 * WORD) as f64
    }
}

/// Up to a word each way. Blind to unknown bases and the ends of records, which a filter can afford.
#[inline(always)]
pub fn gapless_score(inputs: Inputs, plan: &Plan, cell: Cell) -> i64 {
    let mut score = 0;
    for (query, target) in [(cell.query, cell.target), (-cell.query, -cell.target)] {
        let differences = inputs.query.bases().word_at(query).compare(inputs.target.bases().word_at(target));
        let mut extension = gapless::Extension::default();
        extension.advance(differences, &plan.scheme.scores, plan.filter_xdrop);
        score += extension.best_score;
    }
    score
}

/// The diagonal of `cell`, as a number that tells the strands apart.
#[inline(always)]
pub fn stranded_diagonal(cell: Cell) -> i64 {
    cell.diagonal() - i64::from(cell.strand() == Strand::Reverse) * (1 << 48)
}
