//! What a least length and identity, and a limit on mismatches, say about a gapless pair.

use std::fmt;

use anyhow::{Result, bail};

use crate::extend::{Background, WHOLE_IDENTITY, identity_units};
use crate::sequence::{Inputs, Site};

/// Exact runs that chance may give, for each base of the input and for any input. They bound the time, and
/// have no bearing on which pairs are found.
const CHANCE_RUNS_PER_BASE: f64 = 8.0;
const CHANCE_RUNS_AT_LEAST: f64 = 1e8;

/// A refusal suggests no greater length.
const LONGEST_SUGGESTED: usize = 10_000;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub min_length: usize,
    /// Percent.
    pub min_identity: f64,
    pub max_mismatches: Option<usize>,
}

impl Bounds {
    /// The most mismatches that a pair of `length` may have.
    pub(super) fn mismatches(self, length: usize) -> usize {
        (length * self.mismatch_units() / WHOLE_IDENTITY as usize)
            .min(self.max_mismatches.unwrap_or(usize::MAX))
    }

    fn mismatch_units(self) -> usize {
        (WHOLE_IDENTITY - identity_units(self.min_identity)) as usize
    }

    /// The longest exact run that every pair holds. Mismatches spread evenly give the shortest. That
    /// is at the least length or where one more is first allowed, and grows with each after that.
    pub fn exact_run(self) -> usize {
        let run = |length: usize| (length - self.mismatches(length)).div_ceil(self.mismatches(length) + 1);
        let one_more = (self.mismatches(self.min_length) + 1) * WHOLE_IDENTITY as usize;
        let may_have_more =
            self.mismatch_units() > 0 && self.max_mismatches != Some(self.mismatches(self.min_length));
        let next_length = may_have_more.then(|| one_more.div_ceil(self.mismatch_units()));
        run(self.min_length).min(next_length.map_or(usize::MAX, run))
    }

    /// The most mismatches in a pair that must lie within one island. With no limit on them, that
    /// is one that cannot be cut in two halves of the least length.
    pub(super) fn island_mismatches(self) -> usize {
        self.max_mismatches.unwrap_or(self.mismatches(2 * self.min_length - 1))
    }

    /// A line starts no further than this before the first exact run in it.
    pub(super) fn reach(self) -> usize {
        let reach = self.island_mismatches().saturating_add(1).saturating_mul(self.exact_run());
        reach.min(Site::MAX.offset()) + self.min_length
    }

    /// Refuses bounds whose exact run is below `least_run`, and names some that would do.
    pub fn check(self, least_run: usize) -> Result<()> {
        let will_do = |bounds: &Self| bounds.exact_run() >= least_run;
        if will_do(&self) {
            return Ok(());
        }
        let stricter = match self.max_mismatches {
            None => {
                (1..=1000).map(|tenths| Self { min_identity: f64::from(tenths) / 10.0, ..self }).find(will_do)
            }
            Some(_) => (0..self.min_length / least_run)
                .rev()
                .map(|limit| Self { max_mismatches: Some(limit), ..self })
                .find(will_do),
        };
        let longer =
            (self.min_length..LONGEST_SUGGESTED).map(|min_length| Self { min_length, ..self }).find(will_do);
        let mut cures: Vec<String> = stricter.iter().chain(&longer).map(Self::to_string).collect();
        if cures.is_empty() {
            cures.push(format!("-l {least_run} --min-identity 100"));
        }
        bail!(
            "--guaranteed needs an exact run of {least_run} bases in every pair to be practical on an input of this size, but {self} promises only {}; try {}",
            self.exact_run(),
            cures.join(" or ")
        )
    }
}

/// As the flags that give them.
impl fmt::Display for Bounds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "-l {} --min-identity {}", self.min_length, self.min_identity)?;
        self.max_mismatches.map_or(Ok(()), |limit| write!(out, " -D {limit}"))
    }
}

/// The shortest exact run that chance does not give too often in these inputs.
pub fn practical_run(inputs: Inputs) -> usize {
    let [target, query] =
        [inputs.target, inputs.query].map(|genome| (genome.known_count() / genome.turns()) as f64);
    let affordable = (CHANCE_RUNS_PER_BASE * target.max(query)).max(CHANCE_RUNS_AT_LEAST);
    let run = (affordable / (2.0 * target * query)).log(Background::of(inputs).matched);
    (run.ceil() as usize).max(1)
}
