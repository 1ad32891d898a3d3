//! Choosing the two steps and the tag length.

use anyhow::{Result, ensure};
use num_integer::gcd;

use super::repetition::Repetition;
use crate::seed::Steps;
use crate::sequence::WORD;

/// Longer tags are hardly any rarer, and take another word to hash.
const LONGEST_USEFUL_TAG: usize = 2 * WORD - 1;

/// With a wider gauge the search already takes less time than reading the input.
const WIDEST_USEFUL_PERIOD: usize = 1 << 12;

/// What it costs to index a sample, to probe with one, and to check a hit, in about nanoseconds. Indexing is
/// charged double, for its memory. Empirical.
const INSERT_COST: f64 = 80.0;
const PROBE_COST: f64 = 10.0;
const HIT_COST: f64 = 16.0;

/// The filter of more samples, at about a byte each, no longer stays in the last cache. Hashing a tag and
/// probing with it then measured half as long again.
const CACHED_SAMPLES: f64 = 8e6;
const UNCACHED_PROBE_COST: f64 = 1.5 * PROBE_COST;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gauge {
    pub steps: Steps,
    pub tag_length: usize,
}

/// The parts of a gauge that the user fixed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overrides {
    pub steps: Option<Steps>,
    pub tag_length: Option<usize>,
}

/// What the cost of a gauge depends on.
#[derive(Clone, Copy, Debug)]
pub struct Workload {
    pub target_bases: f64,
    pub query_bases: f64,
    /// The chance that two unrelated bases match.
    pub match_chance: f64,
    pub repetition: Repetition,
    /// Samples that the index can hold at once.
    pub block_samples: f64,
}

impl Overrides {
    /// Refuses what would let a match of `min_length` slip through.
    pub fn check(self, min_length: usize) -> Result<()> {
        let gauge = Gauge {
            steps: self.steps.unwrap_or(Steps::EVERY_BASE),
            tag_length: self.tag_length.unwrap_or(1),
        };
        ensure!(
            gauge.guaranteed_length() <= min_length,
            "steps {} and tags of {} guarantee only exact matches of {} bases or more, not {min_length}; the product of the steps plus the tag length may be {} at most",
            gauge.steps,
            gauge.tag_length,
            gauge.guaranteed_length(),
            min_length + 1
        );
        Ok(())
    }
}

impl Gauge {
    /// The cheapest gauge that finds every match of `min_length`. `overrides` has passed its check.
    pub(super) fn cheapest(min_length: usize, overrides: Overrides, workload: Workload) -> Self {
        let tag_lengths =
            overrides.tag_length.map_or(1..=min_length.min(LONGEST_USEFUL_TAG), |length| length..=length);
        let gauges = tag_lengths.step_by(2).flat_map(|tag_length| {
            let period = (min_length + 1 - tag_length).min(WIDEST_USEFUL_PERIOD);
            let choices = overrides.steps.map_or_else(|| widest_steps(period), |steps| vec![steps]);
            choices.into_iter().map(move |steps| Self { steps, tag_length })
        });
        let sound = gauges.filter(|gauge| gauge.guaranteed_length() <= min_length);
        sound
            .min_by(|a, b| a.cost(workload).total_cmp(&b.cost(workload)))
            .expect("the check saw one that holds")
    }

    /// Columns between two coincidences of the samples on one diagonal.
    pub fn period(self) -> usize {
        self.steps.target * self.steps.query
    }

    /// Bases of a tag on each side of its middle. One of even length loses its last base.
    pub fn reach(self) -> usize {
        (self.tag_length - 1) / 2
    }

    /// Theorem 1 of the paper, which holds for any coprime steps.
    fn guaranteed_length(self) -> usize {
        (self.period() - 1).saturating_add(self.tag_length)
    }

    fn cost(self, workload: Workload) -> f64 {
        let samples = workload.target_bases / self.steps.target as f64;
        let probes = workload.query_bases / self.steps.query as f64;
        // Chance has two strands to try.
        let equal = 2.0 * workload.match_chance.powf(self.tag_length as f64)
            + workload.repetition.equal_share(self.tag_length);
        let passes = (samples / workload.block_samples).ceil();
        let probe_cost = if samples / passes > CACHED_SAMPLES { UNCACHED_PROBE_COST } else { PROBE_COST };
        INSERT_COST * samples + probe_cost * passes * probes + HIT_COST * equal * samples * probes
    }
}

/// The coprime steps whose product cannot grow much and stay within `period`.
fn widest_steps(period: usize) -> Vec<Steps> {
    let with_partner = |small: usize| {
        let large = (1..=period / small).rev().find(|&large| gcd(small, large) == 1).unwrap_or(1);
        [Steps { target: large, query: small }, Steps { target: small, query: large }]
    };
    (1..=period.isqrt()).flat_map(with_partner).collect()
}
