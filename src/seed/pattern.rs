//! One spaced seed.

use std::fmt;
use std::str::FromStr;

use anyhow::{Error, Result, bail, ensure};

use crate::extend::Background;

/// A pattern is a mask of two words.
const MAX_SPAN: usize = 128;
const WEIGHTS: std::ops::RangeInclusive<f64> = 4.0..=32.0;

/// For each position of a window, whether two copies must match there (`1`), may differ by a
/// transition (`T`), or may differ freely (`*`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// The `1` and `T` positions.
    pub(super) pyrimidine: u128,
    /// The `1` positions.
    pub(super) strong: u128,
}

impl Pattern {
    pub fn span(self) -> usize {
        128 - self.pyrimidine.leading_zeros() as usize
    }

    /// A `T` counts half, as it fixes one bit of two.
    pub fn weight(self) -> f64 {
        f64::from(self.pyrimidine.count_ones() + self.strong.count_ones()) / 2.0
    }

    /// The position nearest the middle that is no `*`. A hit is known by where this falls.
    pub fn pivot(self) -> usize {
        let cared_for = (0..self.span()).filter(|&position| self.pyrimidine >> position & 1 == 1);
        cared_for.min_by_key(|&position| (2 * position).abs_diff(self.span() - 1)).unwrap_or(0)
    }

    /// The most bases that the pattern covers on one side of its pivot.
    pub fn reach(self) -> usize {
        self.pivot().max(self.span() - 1 - self.pivot())
    }

    /// The chance that two unrelated windows hit.
    pub fn chance(self, background: Background) -> f64 {
        let exact = self.strong.count_ones() as i32;
        background.matched.powi(exact) * 0.5_f64.powi(self.pyrimidine.count_ones() as i32 - exact)
    }

    /// The symbol at `position`, which may lie outside the pattern.
    pub fn symbol(self, position: isize) -> char {
        let has = |mask: u128| (0..MAX_SPAN as isize).contains(&position) && mask >> position & 1 == 1;
        ['*', 'T', '1'][usize::from(has(self.pyrimidine)) + usize::from(has(self.strong))]
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let free = ['*', '0', '-', '_'];
        let text = text.trim_matches(free);
        ensure!(text.len() <= MAX_SPAN, "a seed may span at most {MAX_SPAN} bases");
        let mut pattern = Self { pyrimidine: 0, strong: 0 };
        for (position, symbol) in text.chars().enumerate() {
            match symbol {
                '1' | '#' => pattern.strong |= 1 << position,
                'T' | 't' | '@' => {}
                _ if free.contains(&symbol) => continue,
                _ => bail!(
                    "{symbol:?} has no meaning in a seed; use 1 (match), T (match or transition) and * (anything)"
                ),
            }
            pattern.pyrimidine |= 1 << position;
        }
        let (weight, least, most) = (pattern.weight(), WEIGHTS.start(), WEIGHTS.end());
        ensure!(
            WEIGHTS.contains(&weight),
            "seed '{text}' has weight {weight}; it must be from {least} to {most}, a T counting half"
        );
        Ok(pattern)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.span() as isize).try_for_each(|position| write!(out, "{}", self.symbol(position)))
    }
}
