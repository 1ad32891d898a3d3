//! The two levels: partitions, and open addressing over buckets of one cache line.
//!
//! Most probes find nothing. Each bucket therefore has a word of a Bloom filter, in an array of its
//! own that is small enough to stay near the processor, and only a probe that passes reads the bucket.

use std::ops::Range;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};

use super::{GOES_ON, Link};
use crate::simd::{HugeArray, Simd, prefetch};

const SLOTS: usize = 10;

/// Samples for each bucket. Samples that share a key share a slot, so this is the load at worst.
const LOAD: usize = 7;

pub const BYTES_PER_SAMPLE: f64 = (size_of::<Bucket>() + size_of::<u64>()) as f64 / LOAD as f64;

/// The first level of a hash.
#[inline(always)]
pub fn partition_of(hash: u64, partitions: usize) -> usize {
    (((hash >> 48) * partitions as u64) >> 16) as usize
}

/// The second level of a hash: its high bits pick a bucket and its low 16 are the tag.
#[inline(always)]
pub fn remainder_of(hash: u64) -> u32 {
    (hash >> 16) as u32
}

/// Buckets for a partition of `samples`. One slot at least stays free, which ends every probe.
fn buckets_for(samples: usize) -> usize {
    samples / LOAD + 1
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Bucket {
    tags: [u16; SLOTS],
    used: u32,
    heads: [u32; SLOTS],
}

impl Bucket {
    /// The slot that holds `tag`, or else the first free one, or else [`SLOTS`].
    #[inline(always)]
    fn slot<S: Simd>(&self, simd: S, tag: u16) -> usize {
        let [with_tags, _]: &[[u16; 16]; 2] = bytemuck::cast_ref(self);
        (simd.find_u16(with_tags, tag) | 1 << self.used).trailing_zeros() as usize
    }
}

#[inline(always)]
fn home(buckets: usize, remainder: u32) -> usize {
    ((u64::from(remainder) * buckets as u64) >> 32) as usize
}

/// The bits that a key sets in its word of the filter.
#[inline(always)]
fn filter_bits(remainder: u32) -> u64 {
    1 << (remainder & 63) | 1 << (remainder >> 6 & 63) | 1 << (remainder >> 12 & 63)
}

/// The bucket and the slot that hold a key, or that would.
#[inline(always)]
fn locate<S: Simd>(simd: S, buckets: &[Bucket], remainder: u32) -> (usize, usize) {
    let mut index = home(buckets.len(), remainder);
    loop {
        let slot = buckets[index].slot(simd, remainder as u16);
        if slot < SLOTS {
            return (index, slot);
        }
        index = if index + 1 == buckets.len() { 0 } else { index + 1 };
    }
}

/// A partition being filled.
pub struct Partition<'a> {
    buckets: &'a mut [Bucket],
    /// Empty if no probe will come.
    filter: &'a mut [u64],
}

impl<'a> Partition<'a> {
    /// One that lives in `buckets` only until its chains are linked.
    pub fn transient(buckets: &'a mut Vec<Bucket>, samples: usize) -> Self {
        buckets.clear();
        buckets.resize(buckets_for(samples), Bucket::zeroed());
        Self { buckets, filter: &mut [] }
    }

    /// Makes `link` the head of its key's chain, and returns the head before. A free slot holds the
    /// end of a chain, so a new key and a known one take the same steps.
    #[inline(always)]
    pub fn insert<S: Simd>(&mut self, simd: S, remainder: u32, link: Link) -> Link {
        if let Some(word) = self.filter.get_mut(home(self.buckets.len(), remainder)) {
            *word |= filter_bits(remainder);
        }
        let (index, slot) = locate(simd, self.buckets, remainder);
        let bucket = &mut self.buckets[index];
        bucket.tags[slot] = remainder as u16;
        bucket.used = bucket.used.max(slot as u32 + 1);
        let before = Link(bucket.heads[slot]);
        bucket.heads[slot] = link.0 | (u32::from(!before.is_end()) * GOES_ON);
        before
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.buckets)
    }

    /// The next bucket too, since a full one sends the key there.
    #[inline(always)]
    pub fn prefetch(&self, remainder: u32) {
        let home = home(self.buckets.len(), remainder);
        prefetch(self.buckets, home);
        prefetch(self.buckets, home + 1);
    }
}

pub struct Table {
    partitions: Vec<Range<usize>>,
    buckets: HugeArray<Bucket>,
    filter: HugeArray<u64>,
}

impl Table {
    /// `sizes` are the samples of each partition.
    pub fn new(sizes: &[usize]) -> Result<Self> {
        let mut end = 0;
        let next_range = |&size: &usize| {
            let start = end;
            end += buckets_for(size);
            start..end
        };
        let partitions = sizes.iter().map(next_range).collect();
        Ok(Self { partitions, buckets: HugeArray::zeroed(end)?, filter: HugeArray::zeroed(end)? })
    }

    pub fn partitions_mut(&mut self) -> Vec<Partition<'_>> {
        let (mut buckets, mut filter) = (&mut self.buckets[..], &mut self.filter[..]);
        let next = |range: &Range<usize>| {
            Some(Partition {
                buckets: buckets.split_off_mut(..range.len())?,
                filter: filter.split_off_mut(..range.len())?,
            })
        };
        self.partitions.iter().filter_map(next).collect()
    }

    #[inline(always)]
    fn partition(&self, hash: u64) -> Range<usize> {
        self.partitions[partition_of(hash, self.partitions.len())].clone()
    }

    /// The number of the bucket at which a probe begins.
    #[inline(always)]
    pub fn home(&self, hash: u64) -> usize {
        let Range { start, end } = self.partition(hash);
        start + home(end - start, remainder_of(hash))
    }

    #[inline(always)]
    pub fn prefetch_filter(&self, home: usize) {
        prefetch(&self.filter, home);
    }

    #[inline(always)]
    pub fn may_hold(&self, home: usize, hash: u64) -> bool {
        filter_bits(remainder_of(hash)) & !self.filter[home] == 0
    }

    #[inline(always)]
    pub fn prefetch_bucket(&self, home: usize) {
        prefetch(&self.buckets, home);
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, hash: u64) -> Link {
        let buckets = &self.buckets[self.partition(hash)];
        let (index, slot) = locate(simd, buckets, remainder_of(hash));
        Link(buckets[index].heads[slot])
    }
}
