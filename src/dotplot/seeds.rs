//! Anchors for close copies of DNA that are too short to give a dot, such as segmental duplications.
//!
//! A seed lies wherever a motif of purines and pyrimidines does, so two copies have theirs in the same
//! places. Seeds with few copies pair up as hits, and several hits along one diagonal give an anchor.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;

use super::letters::{Letters, Sides};
use super::plan::Plan;
use crate::extend::Cell;
use crate::run::chunks;
use crate::sequence::{Site, WORD, Word, low_bits};

/// Copies of 90% identity share one seed in eight, and chance gives a few hits among millions of seeds.
const SEED_LENGTH: usize = 20;

/// At least so many seeds lie in the shortest repeat that is sought, which gives it eight hits at 90%.
const SEEDS_PER_REPEAT: usize = 64;

/// A set bit is a pyrimidine, and a sparser sample uses more of the bits. They are irregular, so that no
/// microsatellite is favoured.
const MOTIF: u64 = 0b1001_1101_0001_1011_0100;

/// A seed with more copies in one input belongs to a transposon or a satellite.
const MAX_COPIES: usize = 12;

/// Two transposons often share a rare seed or two.
const MIN_HITS: usize = 3;

/// Hits count together within this part of the shortest repeat of one diagonal, and must span as much.
const PARTS_PER_REPEAT: usize = 8;

/// Bases that one thread samples in one go.
const CHUNK: usize = 1 << 18;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Seed {
    /// Its bases, and in the lowest bit whether it is in B.
    key: u64,
    site: Site,
}

/// The best supported first.
pub fn seeded_anchors(sides: Sides, plan: &Plan) -> Vec<Cell> {
    if !sides.a.is_dna() {
        return Vec::new();
    }
    // Each strand has a seed at one place in two to the power of the motif's length.
    let motif_length =
        ((plan.shortest_seeded / SEEDS_PER_REPEAT).max(1).ilog2() as usize + 1).min(SEED_LENGTH);
    let mut seeds = sample(sides.a, motif_length, 0);
    if !sides.is_self_comparison() {
        seeds.extend(sample(sides.b, motif_length, 1));
    }
    seeds.par_sort_unstable();
    let groups = seeds.par_chunk_by(|x, y| x.key >> 1 == y.key >> 1).filter(|group| group.len() > 1);
    let mut hits: Vec<Cell> =
        groups.flat_map_iter(|group| hits_among(group, sides.is_self_comparison())).collect();
    hits.retain(|hit| plan.strands.include(hit.strand()));

    let part = (plan.shortest_seeded / PARTS_PER_REPEAT).max(SEED_LENGTH) as i64;
    let band = |hit: &Cell| (hit.strand(), hit.diagonal().div_euclid(part));
    hits.par_sort_unstable_by_key(|hit| (band(hit), *hit));
    let mut clusters: Vec<&[Cell]> = hits
        .chunk_by(|x, y| band(x) == band(y) && y.query - x.query <= plan.shortest_seeded as i64 / 2)
        .filter(|hits| hits.len() >= MIN_HITS && hits[hits.len() - 1].query - hits[0].query >= part)
        .collect();
    clusters.sort_by_key(|hits| Reverse(hits.len()));
    clusters.into_iter().map(|hits| hits[hits.len() / 2]).collect()
}

fn sample(letters: &Letters, motif_length: usize, input: u64) -> Vec<Seed> {
    let starts = letters.visible.iter().map(|run| run.start..(run.end + 1).saturating_sub(SEED_LENGTH));
    let starts: Vec<Range<usize>> = starts.flat_map(|starts| chunks(starts, CHUNK)).collect();
    let seeds_at = |starts: Range<usize>| {
        let (mut seeds, step) = (Vec::new(), WORD - SEED_LENGTH);
        for first in starts.clone().step_by(step) {
            let (word, count) = (letters.genome.bases().word(first), step.min(starts.end - first));
            let reverse_starts = low_bits(count) << (step + 1 - count);
            let strands = [
                (word, Site::at(first), low_bits(count)),
                (word.reverse_complement(), -Site::at(first + WORD), reverse_starts),
            ];
            for (Word { pyrimidine, strong }, site, mut places) in strands {
                for index in 0..motif_length {
                    places &= pyrimidine >> index ^ (MOTIF >> index & 1).wrapping_sub(1);
                }
                while places != 0 {
                    let index = places.trailing_zeros();
                    let [high, low] =
                        [pyrimidine, strong].map(|plane| plane >> index & low_bits(SEED_LENGTH));
                    seeds.push(Seed {
                        key: (high << SEED_LENGTH | low) << 1 | input,
                        site: site + i64::from(index),
                    });
                    places &= places - 1;
                }
            }
        }
        seeds
    };
    starts.into_par_iter().flat_map_iter(seeds_at).collect()
}

/// `group` holds the seeds with the same bases, those of A first.
fn hits_among(group: &[Seed], is_self_comparison: bool) -> impl Iterator<Item = Cell> {
    let (mut queries, mut targets) = group.split_at(group.partition_point(|seed| seed.key & 1 == 0));
    if is_self_comparison {
        targets = queries;
    }
    if queries.len().max(targets.len()) > MAX_COPIES {
        queries = &[];
    }
    let hit = |query: Site, target: Site| match query.is_reverse() {
        true => Cell { query: -query, target: -target }.slid(-(SEED_LENGTH as i64)),
        false => Cell { query, target },
    };
    let hits =
        queries.iter().flat_map(move |query| targets.iter().map(move |target| hit(query.site, target.site)));
    hits.filter(move |hit| !is_self_comparison || hit.query.offset() < hit.target_offset())
}
