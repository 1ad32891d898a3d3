//! What each column of an alignment is worth.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Error, Result, bail, ensure};

use super::Run;
use crate::sequence::Differences;

/// The banded kernel holds a substitution in a signed byte.
const LIMIT: i32 = 127;

/// A gap costs no more for being longer than this. Only chaining crosses such a gap, and it is one event,
/// such as the insertion of a transposon.
const LONGEST_CHARGED_GAP: i64 = 256;

/// A reward and four penalties, all as positive numbers. A gap of `n` costs
/// `gap_open + n * gap_extend`. An unknown base costs `mismatch` against anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scores {
    pub matched: i32,
    /// A transversion.
    pub mismatch: i32,
    pub transition: i32,
    pub gap_open: i32,
    pub gap_extend: i32,
}

impl Scores {
    pub const DEFAULT: Self = Self { matched: 2, mismatch: 3, transition: 2, gap_open: 5, gap_extend: 2 };

    /// Of a match, a transition and a transversion.
    #[inline(always)]
    pub fn substitutions(&self) -> [i32; 3] {
        [self.matched, -self.transition, -self.mismatch]
    }

    /// Of 64 columns without a gap.
    #[inline(always)]
    pub fn of_word(&self, Differences { mismatches, transversions }: Differences) -> i64 {
        let counts =
            [!mismatches, mismatches ^ transversions, transversions].map(|bits| bits.count_ones() as i32);
        let [matched, transition, transversion] = self.substitutions();
        i64::from(counts[0] * matched + counts[1] * transition + counts[2] * transversion)
    }

    #[inline(always)]
    pub fn gap_cost(&self, length: i64) -> i64 {
        i64::from(self.gap_open) + length.min(LONGEST_CHARGED_GAP) * i64::from(self.gap_extend)
    }

    #[inline(always)]
    pub fn of(&self, run: Run) -> i64 {
        let (each, length) =
            ([self.matched, -self.transition, -self.mismatch, 0, 0][run.op as usize], run.len.into());
        i64::from(each) * length - i64::from(run.is_gap()) * self.gap_cost(length)
    }
}

impl FromStr for Scores {
    type Err = Error;

    /// Penalties may be written with or without their minus sign.
    fn from_str(text: &str) -> Result<Self> {
        let number = |field: &str| {
            field.trim().parse::<i32>().with_context(|| format!("'{field}' is not a whole number"))
        };
        let numbers = text.split(',').map(number).collect::<Result<Vec<_>>>()?;
        let sizes: Vec<i32> = numbers.iter().map(|number| number.saturating_abs()).collect();
        let [matched, mismatch, transition, gap_open, gap_extend] = match sizes[..] {
            [matched, mismatch, gap] => [matched, mismatch, mismatch, 0, gap],
            [matched, mismatch, open, extend] => [matched, mismatch, mismatch, open, extend],
            [matched, mismatch, transition, open, extend] => [matched, mismatch, transition, open, extend],
            _ => bail!(
                "write MATCH,MISMATCH,TRANSITION,OPEN,EXTEND or MATCH,MISMATCH,OPEN,EXTEND or MATCH,MISMATCH,GAP"
            ),
        };
        ensure!(numbers[0] > 0, "a match must score above 0");
        ensure!(mismatch > 0 && gap_extend > 0, "a mismatch and a gap's extension must cost at least 1");
        ensure!(sizes.iter().all(|&size| size <= LIMIT), "no score may exceed {LIMIT}; scale them all down");
        Ok(Self { matched, mismatch, transition, gap_open, gap_extend })
    }
}

impl fmt::Display for Scores {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{},{},{},{},{}",
            self.matched, -self.mismatch, -self.transition, -self.gap_open, -self.gap_extend
        )
    }
}
