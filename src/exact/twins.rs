//! Passing over samples that all look alike.
//!
//! In a perfect array a tag has a hit in every copy, and all but those at the array's ends lie deep
//! inside a match that another hit reports. Two neighbours in a chain are *twins* if they agree
//! for a whole period of the gauge beyond each end of the tag. A hit that agrees with the query
//! that far says the same of all its twins, so the walk leaps over them.

use rayon::prelude::*;

use crate::index::{Chains, Link};
use crate::sequence::WORD;

/// At worst, beyond the memory that building the index has given back by then.
pub const BYTES_PER_SAMPLE: f64 = 2.2;

pub struct Twins {
    /// A bit for each sample whose next in the chain is its twin.
    bits: Vec<u64>,
    /// Bits set before each word.
    ranks: Vec<u32>,
    /// For each bit, the first link that leads to no twin.
    exits: Vec<Link>,
}

impl Twins {
    /// `chains` run to earlier samples.
    pub fn find(chains: &Chains, samples: usize, are_twins: impl Fn(usize, usize) -> bool + Sync) -> Self {
        let word = |number: usize| {
            let samples = number * WORD..samples.min((number + 1) * WORD);
            let links =
                samples.map(|sample| (sample, chains.after(sample))).filter(|(_, next)| !next.is_end());
            links.fold(0, |bits, (sample, next)| {
                bits | u64::from(are_twins(sample, next.sample())) << (sample % WORD)
            })
        };
        let bits: Vec<u64> = (0..samples.div_ceil(WORD)).into_par_iter().map(word).collect();
        let mut twins = Self { ranks: Vec::with_capacity(bits.len()), exits: Vec::new(), bits };
        for number in 0..twins.bits.len() {
            twins.ranks.push(twins.exits.len() as u32);
            let mut bits = twins.bits[number];
            while bits != 0 {
                let next = chains.after(number * WORD + bits.trailing_zeros() as usize).sample();
                twins.exits.push(twins.exit(next).unwrap_or_else(|| chains.after(next)));
                bits &= bits - 1;
            }
        }
        twins
    }

    /// Where the chain goes on after the twins of `sample`, if it has any.
    #[inline(always)]
    pub fn exit(&self, sample: usize) -> Option<Link> {
        let (bits, bit) = (self.bits[sample / WORD], 1 << (sample % WORD));
        (bits & bit != 0)
            .then(|| self.exits[(self.ranks[sample / WORD] + (bits & (bit - 1)).count_ones()) as usize])
    }
}
