//! Sampling the two sides with coprime steps.
//!
//! Offsets that are multiples of `target` on one side and of `query` on the other coincide once
//! in every `target * query` columns of any diagonal, on either strand. With a common factor, most
//! diagonals would never be sampled.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use anyhow::{Context, Error, Result, ensure};
use num_integer::gcd;

const MAX_STEP: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Steps {
    pub target: usize,
    pub query: usize,
}

impl Steps {
    pub const EVERY_BASE: Self = Self { target: 1, query: 1 };

    /// The least target step from `target` on that is coprime with `query`.
    pub fn at_least(target: usize, query: usize) -> Self {
        let target = (target.max(1)..).find(|&step| gcd(step, query) == 1).unwrap_or(1);
        Self { target, query }
    }
}

/// The numbers of the samples among `offsets`. Sample `n` lies at offset `n * step`.
pub fn samples_in(offsets: Range<usize>, step: usize) -> Range<usize> {
    offsets.start.div_ceil(step)..offsets.end.div_ceil(step)
}

impl FromStr for Steps {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let step = |field: &str| {
            let step = field.trim().parse().ok().filter(|step| (1..=MAX_STEP).contains(step));
            step.with_context(|| format!("a step is a whole number from 1 to {MAX_STEP}"))
        };
        let (target, query) = text.split_once(',').unwrap_or((text, "1"));
        let steps = Self { target: step(target)?, query: step(query)? };
        ensure!(
            gcd(steps.target, steps.query) == 1,
            "the steps must be coprime, or most diagonals are never sampled; try {}",
            Self::at_least(steps.target, steps.query)
        );
        Ok(steps)
    }
}

impl fmt::Display for Steps {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{},{}", self.target, self.query)
    }
}
