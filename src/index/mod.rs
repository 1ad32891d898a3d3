//! Which samples of a genome share a key: a two-level open-addressing table with a prev array.
//!
//! The top bits of a key's hash pick a partition, small enough for the cache. Within it, open
//! addressing finds the last sample inserted with that key, and `prev` leads from each sample to
//! the one inserted before. Keys are not stored, only 16 bits of their hash, so a chain may on rare
//! occasions hold a second key. Callers look at the sequence anyway.

mod build;
mod key_set;
mod lists;
mod table;

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use anyhow::Result;

pub use key_set::KeySet;
pub use lists::Lists;

use crate::simd::{HugeArray, Kernel, Level, Simd, prefetch};
use table::Table;

/// The most samples that one index holds.
pub const MAX_SAMPLES: usize = GOES_ON as usize - 2;

/// Set in a link if the chain goes on after its sample. Most chains do not, and this spares them a
/// cache miss to learn so.
const GOES_ON: u32 = 1 << 31;

/// The hash of a sample that has no key.
pub const NO_KEY: u64 = 0;

/// Probes that go through each stage together.
const GROUP: usize = 1024;

/// Probes by which a prefetch leads its read. Testing a word of the filter takes so little time that
/// 16 do not cover a miss to main memory, where 64 measured a third faster and 128 no better.
const FILTER_LEAD: usize = 64;
const BUCKET_LEAD: usize = 16;

/// Numbered samples, each with a hashed key or none.
pub trait Keys: Sync {
    fn count(&self) -> usize;
    /// Replaces `hashes` with one for each of `samples`. The top 44 bits must be well mixed.
    fn fill(&self, samples: Range<usize>, hashes: &mut Vec<u64>);

    /// Only `samples`, numbered from 0.
    fn block(&self, samples: Range<usize>) -> impl Keys {
        Block { keys: self, samples }
    }
}

struct Block<'a, All: ?Sized> {
    keys: &'a All,
    samples: Range<usize>,
}

impl<All: Keys + ?Sized> Keys for Block<'_, All> {
    fn count(&self) -> usize {
        self.samples.len()
    }

    fn fill(&self, samples: Range<usize>, hashes: &mut Vec<u64>) {
        self.keys.fill(self.samples.start + samples.start..self.samples.start + samples.end, hashes);
    }
}

/// A sample, or the end of a chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Link(u32);

impl Link {
    #[inline(always)]
    pub fn is_end(self) -> bool {
        self.0 == 0
    }

    /// Meaningless at the end of a chain.
    #[inline(always)]
    pub fn sample(self) -> usize {
        (self.0 & !GOES_ON).wrapping_sub(1) as usize
    }

    /// Where `prev` says what comes next. For the last of a chain, a place that is surely in cache.
    #[inline(always)]
    fn place_of_next(self) -> usize {
        select_unpredictable(self.0 & GOES_ON != 0, self.sample(), 0)
    }
}

/// The direction in which chains run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Ascending,
    Descending,
}

/// The prev array.
pub struct Chains {
    prev: HugeArray<AtomicU32>,
}

impl Chains {
    /// While they are being built, and a little over. Afterwards they take 4.
    pub const BYTES_PER_SAMPLE: f64 = 6.2;

    /// Chains without their table, for a search that starts from the samples themselves. Each
    /// partition's table then lives only while it is being filled.
    pub fn build(keys: &impl Keys, order: Order) -> Result<Self> {
        Ok(build::build(keys, order, false)?.0)
    }

    /// The next sample with the same key.
    #[inline(always)]
    pub fn after(&self, sample: usize) -> Link {
        Link(self.prev[sample].load(Relaxed))
    }

    /// As [`Self::after`] the sample of `link`.
    #[inline(always)]
    pub fn follow(&self, link: Link) -> Link {
        select_unpredictable(link.0 & GOES_ON != 0, self.after(link.place_of_next()), Link::default())
    }

    /// Asks for the memory that [`Self::follow`] will read.
    #[inline(always)]
    pub fn prefetch(&self, link: Link) {
        prefetch(&self.prev, link.place_of_next());
    }
}

pub struct Index {
    pub chains: Chains,
    table: Table,
}

impl Index {
    /// While it is being built. Afterwards it takes 2 less.
    pub const BYTES_PER_SAMPLE: f64 = Chains::BYTES_PER_SAMPLE + table::BYTES_PER_SAMPLE;

    pub fn build(keys: &impl Keys, order: Order) -> Result<Self> {
        let (chains, table) = build::build(keys, order, true)?;
        Ok(Self { chains, table })
    }

    /// Replaces `heads` with the first link for each of `hashes`.
    pub fn probe(&self, hashes: &[u64], heads: &mut Vec<Link>) {
        heads.clear();
        heads.resize(hashes.len(), Link::default());
        Level::best().run(Probe { table: &self.table, hashes, heads });
    }
}

struct Probe<'a> {
    table: &'a Table,
    hashes: &'a [u64],
    heads: &'a mut [Link],
}

impl Kernel for Probe<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { table, hashes, heads } = self;
        let (mut homes, mut passed) = ([0; GROUP + FILTER_LEAD], [0; GROUP + BUCKET_LEAD]);
        for (hashes, heads) in hashes.chunks(GROUP).zip(heads.chunks_mut(GROUP)) {
            homes.iter_mut().zip(hashes).for_each(|(home, &hash)| *home = table.home(hash));
            homes[..FILTER_LEAD].iter().for_each(|&home| table.prefetch_filter(home));
            let mut count = 0;
            for (place, &hash) in hashes.iter().enumerate() {
                table.prefetch_filter(homes[place + FILTER_LEAD]);
                passed[count] = place;
                count += usize::from(table.may_hold(homes[place], hash) & (hash != NO_KEY));
            }
            passed[..count.min(BUCKET_LEAD)].iter().for_each(|&place| table.prefetch_bucket(homes[place]));
            for (number, &place) in passed[..count].iter().enumerate() {
                table.prefetch_bucket(homes[passed[number + BUCKET_LEAD]]);
                heads[place] = table.get(simd, hashes[place]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;
    use std::iter::successors;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    impl Keys for Vec<u64> {
        fn count(&self) -> usize {
            self.len()
        }

        fn fill(&self, samples: Range<usize>, hashes: &mut Vec<u64>) {
            *hashes = self[samples].to_vec();
        }
    }

    proptest! {
        #![proptest_config(cases(24))]
        #[test]
        fn chains_equal_a_plain_map(seed: u64, count in 0..200_000_usize, distinct in 1..60_000_u64, is_ascending: bool) {
            let mut random = fastrand::Rng::with_seed(seed);
            // Keys differ in their tag, so that no two share a chain.
            let hash = |key: u64| if key == 0 { NO_KEY } else { key.wrapping_mul(seed | 1 << 40) & !(0xffff << 16) | key << 16 };
            let hashes: Vec<u64> = (0..count).map(|_| hash(random.u64(0..distinct))).collect();
            let mut expected: HashMap<u64, Vec<usize>> = HashMap::from([(hash(distinct), vec![])]);
            for (sample, &hash) in hashes.iter().enumerate().filter(|&(_, &hash)| hash != NO_KEY) {
                expected.entry(hash).or_default().push(sample);
            }

            let order = if is_ascending { Order::Ascending } else { Order::Descending };
            let (index, chains) = (Index::build(&hashes, order).unwrap(), Chains::build(&hashes, order).unwrap());
            prop_assert!((0..count).all(|sample| index.chains.after(sample) == chains.after(sample)));
            let mut heads = Vec::new();
            for (hash, mut samples) in expected {
                index.probe(&[hash], &mut heads);
                let links = successors(Some(heads[0]), |link| (!link.is_end()).then(|| chains.follow(*link)));
                if !is_ascending {
                    samples.reverse();
                }
                prop_assert_eq!(links.filter(|link| !link.is_end()).map(Link::sample).collect::<Vec<_>>(), samples);
            }
        }
    }
}
