//! Building the index with no locks and no random access to main memory.
//!
//! 1. Each block of samples sorts its hashes by partition, into its own stretch of `prev`.
//! 2. Each partition visits its share of every block, and swaps each hash for its link.
//! 3. Each block puts its links back in the order of the samples.
//!
//! The only other memory is two bytes a sample, for its place in its block. `prev` is atomic only
//! so that partitions may write their interleaved shares of it.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use anyhow::Result;
use rayon::prelude::*;

use super::table::{Partition, Table, partition_of, remainder_of};
use super::{Chains, Keys, Link, MAX_SAMPLES, NO_KEY, Order};
use crate::simd::{HugeArray, Kernel, Level, Simd, prefetch};

const BLOCK: usize = 1 << 16;

/// Samples whose buckets fill about half a megabyte of cache.
const PARTITION_SAMPLES: usize = 1 << 16;

/// With more, a partition's share of a block would be too short to read efficiently.
const MAX_PARTITIONS: usize = 1024;

/// Blocks ahead of the current one whose share is prefetched.
const BLOCKS_AHEAD: usize = 3;

/// The buckets of a partition larger than this are prefetched too.
const CACHED_BYTES: usize = 1 << 20;

/// Without `keep_table`, the table comes back empty.
pub fn build(keys: &impl Keys, order: Order, keep_table: bool) -> Result<(Chains, Table)> {
    let count = keys.count();
    assert!(count <= MAX_SAMPLES, "a larger target is indexed in blocks");
    let partitions = count.div_ceil(PARTITION_SAMPLES).clamp(1, MAX_PARTITIONS);
    let mut prev = HugeArray::<AtomicU32>::zeroed(count)?;
    let mut places = HugeArray::<u16>::zeroed(count)?;

    let blocks = prev.par_chunks_mut(BLOCK).zip(places.par_chunks_mut(BLOCK)).enumerate();
    let shares: Vec<Shares> = blocks
        .map_init(Vec::new, |hashes, (block, (prev, places))| {
            keys.fill(block * BLOCK..block * BLOCK + prev.len(), hashes);
            sort_block(hashes, partitions, prev, places)
        })
        .collect();

    let size = |partition: usize| shares.iter().map(|shares| shares.of(partition).len()).sum();
    let sizes: Vec<usize> = (0..partitions).into_par_iter().map(size).collect();
    let link = |partition: usize, buckets: Partition| {
        Level::best().run(LinkPartition {
            partition,
            buckets,
            order,
            shares: &shares,
            prev: &prev,
            places: &places,
        });
    };
    let mut table = Table::new(if keep_table { &sizes } else { &[] })?;
    if keep_table {
        table
            .partitions_mut()
            .into_par_iter()
            .enumerate()
            .for_each(|(partition, buckets)| link(partition, buckets));
    } else {
        sizes.par_iter().enumerate().for_each_init(Vec::new, |buckets, (partition, &size)| {
            link(partition, Partition::transient(buckets, size));
        });
    }

    let blocks = prev.par_chunks_mut(BLOCK).zip(places.par_chunks(BLOCK)).zip(&shares);
    blocks.for_each_init(Vec::new, |links, ((prev, places), shares)| {
        links.clear();
        links.extend(prev[..shares.keyed()].iter_mut().map(|link| std::mem::take(link.get_mut())));
        for (&place, &link) in places.iter().zip(links.iter()) {
            *prev[usize::from(place)].get_mut() = link;
        }
    });
    Ok((Chains { prev }, table))
}

/// Where each partition's share of one block begins, and where the last one ends.
struct Shares(Vec<u32>);

impl Shares {
    #[inline(always)]
    fn of(&self, partition: usize) -> Range<usize> {
        self.0[partition] as usize..self.0[partition + 1] as usize
    }

    /// Samples that have a key.
    fn keyed(&self) -> usize {
        self.0[self.0.len() - 1] as usize
    }
}

/// A stable counting sort.
fn sort_block(hashes: &[u64], partitions: usize, remainders: &mut [AtomicU32], places: &mut [u16]) -> Shares {
    let keyed = || hashes.iter().enumerate().filter(|&(_, &hash)| hash != NO_KEY);
    let mut starts = vec![0_u32; partitions + 1];
    keyed().for_each(|(_, &hash)| starts[partition_of(hash, partitions) + 1] += 1);
    (0..partitions).for_each(|partition| starts[partition + 1] += starts[partition]);
    let mut cursors = starts.clone();
    for (place, &hash) in keyed() {
        let cursor = &mut cursors[partition_of(hash, partitions)];
        *remainders[*cursor as usize].get_mut() = remainder_of(hash);
        places[*cursor as usize] = place as u16;
        *cursor += 1;
    }
    Shares(starts)
}

struct LinkPartition<'a> {
    partition: usize,
    buckets: Partition<'a>,
    order: Order,
    shares: &'a [Shares],
    prev: &'a [AtomicU32],
    places: &'a [u16],
}

impl Kernel for LinkPartition<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { partition, mut buckets, order, shares, prev, places } = self;
        let in_whole = |(block, shares): (usize, &Shares)| {
            let share = shares.of(partition);
            block * BLOCK + share.start..block * BLOCK + share.end
        };
        let mut ranges: Vec<Range<usize>> = shares.iter().enumerate().map(in_whole).collect();
        // A chain runs against the order of insertion.
        if order == Order::Ascending {
            ranges.reverse();
        }
        for (visit, range) in ranges.iter().enumerate() {
            if let Some(ahead) = ranges.get(visit + BLOCKS_AHEAD) {
                for index in (ahead.start..ahead.end.min(ahead.start + 256) + 16).step_by(16) {
                    prefetch(prev, index);
                    prefetch(places, index);
                }
            }
            let next = ranges.get(visit + 1).filter(|_| buckets.bytes() > CACHED_BYTES);
            let mut upcoming = next.map_or(&[][..], |next| &prev[next.clone()]).iter();
            let first_link = (range.start / BLOCK * BLOCK + 1) as u32;
            let (prev, places) = (&prev[range.clone()], &places[range.clone()]);
            for count in 0..prev.len() {
                upcoming.next().inspect(|remainder| buckets.prefetch(remainder.load(Relaxed)));
                let index = if order == Order::Ascending { prev.len() - 1 - count } else { count };
                let link = Link(first_link + u32::from(places[index]));
                prev[index].store(buckets.insert(simd, prev[index].load(Relaxed), link).0, Relaxed);
            }
        }
    }
}
