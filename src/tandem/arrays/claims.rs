//! What is already known around an anchor, so that an array is grown once and not from each of its
//! thousands of hits.

use std::ops::Range;

use super::array::{Array, SHORTEST_MONOMER, is_same_period};
use crate::sequence::WORD;
use crate::tandem::contig::Contig;

/// By how many mismatches a longer period must beat an array's own, to rule out luck. Empirical.
const LUCK: f32 = 4.0;

/// Enough to tell a higher order from luck in an array of any length.
const MAX_COLUMNS: usize = 1024;

/// Luck would beat so long an array at many periods, and each would align all of it again. Its higher
/// orders are left to [`orders`](super::orders).
const LONG_SATELLITE: usize = 20_000;

struct Claim {
    offsets: Range<usize>,
    period: usize,
    /// Errors for each base, if it is an array and not just explored.
    divergence: Option<f32>,
}

/// The claims that reach the current window. Windows go from left to right.
#[derive(Default)]
pub struct Claims {
    claims: Vec<Claim>,
    window: Range<usize>,
}

impl Claims {
    pub fn add_explored(&mut self, offsets: Range<usize>, period: usize) {
        self.claims.push(Claim { offsets, period, divergence: None });
    }

    pub fn add_array(&mut self, array: &Array) {
        let is_satellite = array.len() >= LONG_SATELLITE && array.period() >= SHORTEST_MONOMER;
        let divergence = Some(if is_satellite { 0.0 } else { array.divergence() });
        self.claims.push(Claim { offsets: array.offsets(), period: array.period(), divergence });
    }

    #[inline(always)]
    pub fn move_to(&mut self, window: Range<usize>) {
        self.claims.retain(|claim| claim.offsets.end > window.start);
        self.window = window;
    }

    /// Whether no hit of the window at any of `periods` can be news.
    #[inline(always)]
    pub fn explain_all(&self, periods: &Range<usize>) -> bool {
        self.claims.iter().any(|claim| {
            2 * claim.period <= periods.start
                && claim.holds(&self.window)
                && claim.cannot_be_beaten_below(periods.end)
        })
    }

    /// Whether a hit of the window at `period` is no news.
    #[inline(always)]
    pub fn explain(&self, contig: Contig, period: usize) -> bool {
        let Range { start, end } = self.window;
        for claim in &self.claims {
            if is_same_period(period, claim.period) {
                if claim.offsets.start <= end && start.midpoint(end) + period <= claim.offsets.end {
                    return true;
                }
            } else if claim.period < period
                && claim.holds(&self.window)
                && !claim.is_beaten(contig, start, period)
            {
                return true;
            }
        }
        false
    }

    /// Whether the unit at `seed` is only more copies of a known array. A window at the array's edge
    /// leads to such seeds, and each would align the whole of it again.
    #[inline(always)]
    pub fn explain_unit(&self, contig: Contig, seed: usize, period: usize) -> bool {
        self.claims.iter().any(|claim| {
            claim.period < period
                && claim.offsets.start <= seed
                && seed + period <= claim.offsets.end
                && !claim.is_beaten(contig, seed, period)
        })
    }
}

impl Claim {
    #[inline(always)]
    fn holds(&self, window: &Range<usize>) -> bool {
        let slack = window.len() / 4;
        self.offsets.start <= window.start + slack && window.end - slack <= self.offsets.end
    }

    /// Two copies of an array differ twice as much as each does from the consensus. Those of a higher
    /// order must halve that.
    #[inline(always)]
    fn is_beaten(&self, contig: Contig, start: usize, period: usize) -> bool {
        let Some(divergence) = self.divergence else { return true };
        let end = start + self.columns_to_beat(period);
        if end + period > contig.end {
            return false;
        }
        let (bases, mut offset, mut spared) = (contig.genome.bases(), start, 0.0);
        while offset < end && spared >= -LUCK {
            let mismatches = bases.word(offset).compare(bases.word(offset + period)).mismatches;
            spared += WORD as f32 * divergence - mismatches.count_ones() as f32;
            offset += WORD;
        }
        spared >= LUCK
    }

    #[inline(always)]
    fn cannot_be_beaten_below(&self, period: usize) -> bool {
        self.divergence.is_some_and(|divergence| self.columns_to_beat(period) as f32 * divergence < LUCK)
    }

    /// Whole words that span a period. A long array gives luck more tries, and so asks for more.
    #[inline(always)]
    fn columns_to_beat(&self, period: usize) -> usize {
        period.max(MAX_COLUMNS.min(self.offsets.len() / 16)).next_multiple_of(WORD)
    }
}
