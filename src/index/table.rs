//! The two levels: partitions, and open addressing over buckets of one cache line.

use std::ops::Range;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};

use super::Link;
use crate::simd::{HugeArray, Simd, prefetch};

const SLOTS: usize = 10;

/// Samples for each bucket. Samples that share a key share a slot, so this is the load at worst.
const LOAD: usize = 7;

pub const BYTES_PER_SAMPLE: f64 = size_of::<Bucket>() as f64 / LOAD as f64;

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
pub fn buckets_for(samples: usize) -> usize {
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
pub fn home(buckets: &[Bucket], remainder: u32) -> usize {
    ((u64::from(remainder) * buckets.len() as u64) >> 32) as usize
}

/// The bucket and the slot that hold a key, or that would.
#[inline(always)]
fn locate<S: Simd>(simd: S, buckets: &[Bucket], remainder: u32) -> (usize, usize) {
    let mut index = home(buckets, remainder);
    loop {
        let slot = buckets[index].slot(simd, remainder as u16);
        if slot < SLOTS {
            return (index, slot);
        }
        index = if index + 1 == buckets.len() { 0 } else { index + 1 };
    }
}

/// Makes `link` the head of its key's chain, and returns the head before. A free slot holds the
/// end of a chain, so a new key and a known one take the same steps.
#[inline(always)]
pub fn insert<S: Simd>(simd: S, buckets: &mut [Bucket], remainder: u32, link: Link) -> Link {
    let (index, slot) = locate(simd, buckets, remainder);
    let bucket = &mut buckets[index];
    bucket.tags[slot] = remainder as u16;
    bucket.used = bucket.used.max(slot as u32 + 1);
    Link(std::mem::replace(&mut bucket.heads[slot], link.0))
}

pub struct Table {
    partitions: Vec<Range<usize>>,
    buckets: HugeArray<Bucket>,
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
        Ok(Self { partitions, buckets: HugeArray::zeroed(end)? })
    }

    pub fn partitions_mut(&mut self) -> Vec<&mut [Bucket]> {
        let mut rest = &mut self.buckets[..];
        self.partitions.iter().filter_map(|range| rest.split_off_mut(..range.len())).collect()
    }

    #[inline(always)]
    fn partition(&self, hash: u64) -> &[Bucket] {
        &self.buckets[self.partitions[partition_of(hash, self.partitions.len())].clone()]
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        let buckets = self.partition(hash);
        prefetch(buckets, home(buckets, remainder_of(hash)));
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, hash: u64) -> Link {
        let buckets = self.partition(hash);
        let (index, slot) = locate(simd, buckets, remainder_of(hash));
        Link(buckets[index].heads[slot])
    }
}
