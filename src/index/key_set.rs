//! Leaving out of an index the keys that no probe will ask for.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::{Keys, NO_KEY};

/// Few enough to stay in the cache, and enough to let few other keys through.
const BITS_PER_KEY: usize = 16;

/// Samples that are hashed at a time.
const BATCH: usize = 1 << 14;

/// A bit for each of some keys. Other keys may share it.
pub struct KeySet {
    bits: FixedBitSet,
    shift: u32,
}

impl KeySet {
    pub fn of(keys: &impl Keys, samples: Vec<Range<usize>>) -> Self {
        let size = (samples.iter().map(Range::len).sum::<usize>().max(1) * BITS_PER_KEY).next_power_of_two();
        let (mut bits, shift, mut hashes) =
            (FixedBitSet::with_capacity(size), u64::BITS - size.ilog2(), Vec::new());
        for samples in samples {
            for start in samples.clone().step_by(BATCH) {
                keys.fill(start..samples.end.min(start + BATCH), &mut hashes);
                bits.extend(hashes.iter().map(|hash| (hash >> shift) as usize));
            }
        }
        Self { bits, shift }
    }

    /// `keys`, of which those outside the set count as none.
    pub fn filter<'a>(&'a self, keys: &'a impl Keys) -> impl Keys {
        Filtered { keys, set: self }
    }
}

struct Filtered<'a, All> {
    keys: &'a All,
    set: &'a KeySet,
}

impl<All: Keys> Keys for Filtered<'_, All> {
    fn count(&self) -> usize {
        self.keys.count()
    }

    fn fill(&self, samples: Range<usize>, hashes: &mut Vec<u64>) {
        self.keys.fill(samples, hashes);
        for hash in hashes {
            let is_member = self.set.bits.contains((*hash >> self.set.shift) as usize);
            *hash = std::hint::select_unpredictable(is_member, *hash, NO_KEY);
        }
    }
}
