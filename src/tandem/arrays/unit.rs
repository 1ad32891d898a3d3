//! The unit that most copies vote for.

use crate::consensus::{Topology, Votes};
use crate::tandem::repeat::Fit;

/// Rewrites the consensus of `fit` by the majority of the copies in `letters`, and starts it at column
/// `first`. Returns nothing if nothing changes.
pub fn vote(fit: &Fit, letters: &[u8], first: usize, max_period: usize) -> Option<Vec<u8>> {
    let unit = &fit.consensus;
    let mut votes = Votes::new(unit, Topology::Circular);
    votes.add(0, &fit.cigar, letters);
    let outcome = votes.count();

    // The vote is a few bases off for a long unit, which must not push one of just the limit over it.
    let excess =
        Some(outcome.length().saturating_sub(max_period)).filter(|&excess| excess <= max_period / 100);
    let consensus = outcome.letters((first..unit.len()).chain(0..first), excess.unwrap_or(0));
    let is_same = consensus.iter().eq(unit[first..].iter().chain(&unit[..first]));
    (!is_same && !consensus.is_empty()).then(|| primitive_root(consensus))
}

/// The shortest word of which `unit` is a power.
pub fn primitive_root(mut unit: Vec<u8>) -> Vec<u8> {
    let length = unit.len();
    let is_root = |&root: &usize| length.is_multiple_of(root) && unit[root..] == unit[..length - root];
    unit.truncate((1..=length / 2).find(is_root).unwrap_or(length));
    unit
}
