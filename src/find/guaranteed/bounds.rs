//! What a least length and identity say about a gapless pair.

use anyhow::{Result, bail};

use crate::exact::MIN_LENGTH;
use crate::extend::Background;
use crate::find::parts::{WHOLE_IDENTITY, identity_units};
use crate::sequence::Inputs;

/// Exact runs that chance may give, for each base of the input and for any input.
const CHANCE_RUNS_PER_BASE: f64 = 8.0;
const CHANCE_RUNS_AT_LEAST: f64 = 1e8;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub min_length: usize,
    /// Percent.
    pub min_identity: f64,
}

impl Bounds {
    /// The most mismatches that a pair of `length` may have.
    pub(super) fn mismatches(self, length: usize) -> usize {
        length * self.mismatch_units() / WHOLE_IDENTITY as usize
    }

    fn mismatch_units(self) -> usize {
        (WHOLE_IDENTITY - identity_units(self.min_identity)) as usize
    }

    /// The longest exact run that every pair holds. Mismatches spread evenly give the shortest. That
    /// is at the least length or where one more is first allowed, and grows with each after that.
    pub fn exact_run(self) -> usize {
        let run = |length: usize| (length - self.mismatches(length)).div_ceil(self.mismatches(length) + 1);
        let one_more = (self.mismatches(self.min_length) + 1) * WHOLE_IDENTITY as usize;
        let next_length = (self.mismatch_units() > 0).then(|| one_more.div_ceil(self.mismatch_units()));
        run(self.min_length).min(next_length.map_or(usize::MAX, run))
    }

    /// The most mismatches in a pair that cannot be cut in two halves of the least length.
    pub(super) fn short_pair_mismatches(self) -> usize {
        self.mismatches(2 * self.min_length - 1)
    }

    /// A line starts no further than this before the first exact run in it.
    pub(super) fn reach(self) -> usize {
        (self.short_pair_mismatches() + 1) * self.exact_run() + self.min_length
    }

    /// Refuses bounds whose exact run is below `least_run`, and names some that would do.
    pub fn check(self, least_run: usize) -> Result<()> {
        let Self { min_length, min_identity } = self;
        let will_do = |bounds: Self| bounds.exact_run() >= least_run;
        if will_do(self) {
            return Ok(());
        }
        let identity = (1..=1000)
            .map(|tenths| f64::from(tenths) / 10.0)
            .find(|&min_identity| will_do(Self { min_identity, ..self }));
        let length = (min_length..10_000).find(|&min_length| will_do(Self { min_length, ..self }));
        let mut cures: Vec<String> = identity
            .map(|identity| format!("-l {min_length} --min-identity {identity}"))
            .into_iter()
            .collect();
        cures.extend(length.map(|length| format!("-l {length} --min-identity {min_identity}")));
        if cures.is_empty() {
            cures.push(format!("-l {least_run} --min-identity 100"));
        }
        bail!(
            "--guaranteed needs an exact run of {least_run} bases in every pair to be practical here, but length {min_length} and identity {min_identity}% promise only {}; try {}",
            self.exact_run(),
            cures.join(" or ")
        )
    }
}

/// The shortest exact run that chance does not give too often in these inputs.
pub fn practical_run(inputs: Inputs) -> usize {
    let [target, query] = [inputs.target, inputs.query].map(|genome| genome.known_count() as f64);
    let affordable = (CHANCE_RUNS_PER_BASE * target.max(query)).max(CHANCE_RUNS_AT_LEAST);
    let run = (affordable / (2.0 * target * query)).log(Background::of(inputs).matched);
    (run.ceil() as usize).max(MIN_LENGTH)
}
