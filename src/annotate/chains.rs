//! Which hits to extend first.
//!
//! Dozens of related entries hit each copy. The one that it came from shares the most seeds with it.

use std::cmp::Reverse;

use super::Options;
use super::seeds::Hit;

/// Hits of one entry form a chain if they are this near along the genome, and in their diagonals.
const MAX_STEP: u32 = 300;
const MAX_DRIFT: u64 = 24;

/// Earlier hits that one is compared with. Only a tandem repeat has more within a step.
const LOOK_BACK: usize = 12;

#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub hit: Hit,
    /// The seeds of its whole chain.
    pub support: u32,
}

/// The hits that are worth extending: those of the best chain first, and within it the closest.
pub fn rank(mut hits: Vec<Hit>, options: &Options) -> Vec<Anchor> {
    hits.sort_unstable_by_key(|hit| (u64::from(hit.record) << 32 | u64::from(hit.query), hit.target));
    // A chain is known by the index of its first hit.
    let (mut chains, mut seeds, mut sizes) = (Vec::new(), vec![0; hits.len()], vec![0_u32; hits.len()]);
    for (index, hit) in hits.iter().enumerate() {
        let earlier = (index.saturating_sub(LOOK_BACK)..index).rev();
        let chain = earlier
            .take_while(|&other| {
                hits[other].record == hit.record && hit.query - hits[other].query <= MAX_STEP
            })
            .find(|&other| hits[other].cell().diagonal().abs_diff(hit.cell().diagonal()) <= MAX_DRIFT)
            .map_or(index, |other| chains[other]);
        chains.push(chain);
        seeds[chain] += u32::from(hit.seeds);
        sizes[chain] += 1;
    }
    let mut anchors: Vec<Anchor> = (hits.into_iter().zip(chains))
        .filter(|&(hit, chain)| sizes[chain] > 1 || u32::from(hit.distance) <= options.max_lone_distance)
        .map(|(hit, chain)| Anchor { hit, support: seeds[chain] })
        .collect();
    anchors.sort_by_key(|anchor| Reverse(u64::from(anchor.support) << 16 | u64::from(!anchor.hit.distance)));
    anchors
}
