//! How often two tags are equal because of repeats, which is what a short tag costs.

use crate::index::{Keys, NO_KEY};
use crate::seed::TagKeys;
use crate::sequence::{Genome, Inputs};

/// In human DNA, the share of all pairs of tags of 50 bases that repeats make equal, and the power
/// of the length with which it falls. Empirical.
const HUMAN_AT_50: f64 = 1e-8;
const DECAY: i32 = 5;

/// Chance makes no two of the samples equal at this length, and old repeats still do.
const SAMPLED_LENGTH: usize = 31;

/// So many tags of human DNA are expected to have some hundreds of equal pairs. A small input gets
/// fewer, so that sampling it stays a small part of searching it.
const MAX_SAMPLES: usize = 1 << 16;
const LEAST_STEP: usize = 512;

/// Pairs that a sample may have missed: a count of none leaves a mean of 3 at 95% confidence.
const UNSEEN_PAIRS: f64 = 3.0;

/// As a share of that of human DNA.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Repetition(f64);

impl Repetition {
    pub const HUMAN: Self = Self(1.0);

    /// No more than human. What goes beyond that is mostly satellites, whose hits are passed over as twins.
    pub fn of(inputs: Inputs) -> Self {
        let target = sorted_sample(inputs.target);
        let (equal, all) = if inputs.is_self_comparison() {
            (equal_pairs(&target, &target) - target.len(), target.len().pow(2))
        } else {
            let query = sorted_sample(inputs.query);
            (equal_pairs(&target, &query), target.len() * query.len())
        };
        let in_human = all as f64 * Self::HUMAN.equal_share(SAMPLED_LENGTH);
        Self(((equal as f64 + UNSEEN_PAIRS) / in_human).min(1.0))
    }

    /// Of all pairs of tags of `length`.
    pub fn equal_share(self, length: usize) -> f64 {
        self.0 * HUMAN_AT_50 * (50.0 / length as f64).powi(DECAY)
    }
}

fn sorted_sample(genome: &Genome) -> Vec<u64> {
    let step = genome.offsets().len().div_ceil(MAX_SAMPLES).max(LEAST_STEP);
    let (keys, mut hashes) = (TagKeys::new(genome, SAMPLED_LENGTH / 2, step), Vec::new());
    keys.fill(0..keys.count(), &mut hashes);
    hashes.retain(|&hash| hash != NO_KEY);
    hashes.sort_unstable();
    hashes
}

/// Of one from each of two sorted lists.
fn equal_pairs(ours: &[u64], theirs: &[u64]) -> usize {
    let mut groups = theirs.chunk_by(u64::eq).peekable();
    let partners = |hash: &u64| {
        while groups.next_if(|group| group[0] < *hash).is_some() {}
        groups.peek().filter(|group| group[0] == *hash).map_or(0, |group| group.len())
    };
    ours.iter().map(partners).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Dna, genome};

    #[test]
    fn a_family_counts_as_human_and_random_dna_as_far_less() {
        let mut dna = Dna::new(1);
        let (random, element) = (dna.random(10_000_000), dna.random(300));
        let copies: Vec<u8> = random.chunks(5000).flat_map(|unique| [unique, &element].concat()).collect();
        let [random, family] = [random, copies].map(|letters| genome(&[letters]));
        assert!(Repetition::of(Inputs::new(&random, None)).0 < 0.1);
        assert_eq!(Repetition::of(Inputs::new(&family, None)), Repetition::HUMAN);
        assert_eq!(equal_pairs(&[1, 2, 2, 5, 7], &[0, 2, 2, 2, 7, 9]), 7);
    }
}
