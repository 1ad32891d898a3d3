//! A sparse suffix array: samples of both strands, sorted by the bases that follow them.
//!
//! A sample lies wherever a short motif of purines and pyrimidines does, so two copies have their samples
//! in the same places, and neither composition nor a transition changes which those are.

use std::cmp::Ordering;
use std::ops::Range;

use anyhow::Result;
use bytemuck::Zeroable;
use rayon::prelude::*;

use super::keys::MIXERS;
use crate::sequence::{Genome, Inputs, Intervals, Site, WORD, Word, low_bits};
use crate::simd::{HugeArray, Level};

/// Whether each base is a pyrimidine. It cannot overlap itself, which spaces the samples evenly.
const MOTIF: [bool; 4] = [false, false, false, true];

/// Bases for each sample, as both strands have them.
const SPACING: usize = 1 << (MOTIF.len() - 1);

/// Bases in a sample's number. Longer matches are ordered by reading on, up to the second length.
const KEY_BASES: usize = 44;
const SORTED_BASES: usize = 1024;

/// Bases that the samples of a group share. Unrelated ones seldom do, even in a human genome.
const GROUP_BASES: usize = 18;

/// Bases that the samples of a part share.
const PART_BASES: usize = 8;

/// Bits below the key: the site, made positive, and the input.
const SITE_BITS: u32 = 39;

/// Bases that are sampled in one piece of work.
const CHUNK: usize = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Zeroable)]
pub struct Suffix(u128);

impl Suffix {
    #[inline(always)]
    fn new(word: Word, site: Site, is_in_target: bool) -> Self {
        let (pyrimidine, strong) = (word.pyrimidine.reverse_bits(), word.strong.reverse_bits());
        let first = spread((pyrimidine >> 32) as u32) << 1 | spread((strong >> 32) as u32);
        let second = spread(pyrimidine as u32) << 1 | spread(strong as u32);
        let key = (u128::from(first) << WORD | u128::from(second)) >> (128 - 2 * KEY_BASES);
        Self((key << SITE_BITS | u128::from(site.to_bits(SITE_BITS))) << 1 | u128::from(is_in_target))
    }

    #[inline(always)]
    pub fn site(self) -> Site {
        Site::from_bits(self.0 as u64 >> 1, SITE_BITS)
    }

    /// Never, within one input.
    #[inline(always)]
    pub fn is_in_target(self) -> bool {
        self.0 & 1 == 1
    }

    /// The samples that begin alike.
    pub fn groups(sorted: &[Self]) -> impl Iterator<Item = &[Self]> {
        sorted.chunk_by(|a, b| a.shares(*b, GROUP_BASES))
    }

    #[inline(always)]
    pub fn has_key_of(self, other: Self) -> bool {
        self.shares(other, KEY_BASES)
    }

    /// A number that scatters the keys.
    #[inline(always)]
    pub fn hash(self) -> u32 {
        (((self.0 >> (SITE_BITS + 1)) as u64).wrapping_mul(MIXERS[1]) >> 32) as u32
    }

    #[inline(always)]
    fn shares(self, other: Self, bases: usize) -> bool {
        (self.0 ^ other.0).leading_zeros() as usize >= 2 * bases
    }
}

/// Puts a zero above each bit.
#[inline(always)]
fn spread(bits: u32) -> u64 {
    let mut bits = u64::from(bits);
    for shift in [16, 8, 4, 2, 1] {
        bits = (bits | bits << shift) & (u64::MAX / ((1 << shift) + 1));
    }
    bits
}

pub struct Suffixes<'a> {
    inputs: Inputs<'a>,
    /// For the query and then the target, the offsets that a key fits around.
    pivots: Vec<Intervals>,
}

impl<'a> Suffixes<'a> {
    pub const BYTES_PER_BASE: f64 = size_of::<Suffix>() as f64 / SPACING as f64;

    pub fn new(inputs: Inputs<'a>, skip_lowercase: bool) -> Self {
        let genomes =
            [inputs.query, inputs.target].into_iter().take(if inputs.is_self_comparison() { 1 } else { 2 });
        Self { inputs, pivots: genomes.map(|genome| genome.pivots(skip_lowercase, KEY_BASES - 1)).collect() }
    }

    fn genome(&self, is_target: bool) -> &Genome {
        if is_target { self.inputs.target } else { self.inputs.query }
    }

    /// Calls `visit` in parallel on sorted parts of the array, each of whole [`Suffix::groups`]. Groups are
    /// dealt out among as many rounds as it takes to stay near `max_bytes`, which changes none of them.
    pub fn for_each_part(&self, max_bytes: usize, visit: impl Fn(&[Suffix]) + Sync) -> Result<()> {
        let bases: usize = self.pivots.iter().map(Intervals::total).sum();
        let rounds = (bases as f64 * Self::BYTES_PER_BASE / max_bytes as f64).ceil().max(1.0) as u64;
        for round in 0..rounds {
            let mut suffixes = self.collect(|word| {
                let start = (word.pyrimidine & low_bits(GROUP_BASES)) << (WORD / 2)
                    | word.strong & low_bits(GROUP_BASES);
                rounds == 1 || ((start.wrapping_mul(MIXERS[0]) >> 32) * rounds) >> 32 == round
            })?;
            suffixes.par_sort_unstable();
            suffixes.par_chunk_by_mut(|a, b| a.shares(*b, PART_BASES)).for_each(|part| {
                for ties in part.chunk_by_mut(|a, b| a.has_key_of(*b)).filter(|ties| ties.len() > 2) {
                    ties.sort_by(|&a, &b| self.compare_beyond_keys(a, b));
                }
                visit(part);
            });
        }
        Ok(())
    }

    /// Counts first, so that the samples never take their memory twice.
    fn collect(&self, is_wanted: impl Fn(Word) -> bool + Sync) -> Result<HugeArray<Suffix>> {
        let chunks_of = |is_target| {
            (0..self.genome(is_target).offsets().end).step_by(CHUNK).map(move |at| (is_target, at))
        };
        let chunks: Vec<_> = [false, true].into_iter().take(self.pivots.len()).flat_map(chunks_of).collect();
        let count = |&(is_target, start): &(bool, usize)| {
            let mut count = 0;
            self.for_each_sample(is_target, start..start + CHUNK, |word, _| {
                count += usize::from(is_wanted(word))
            });
            count
        };
        let counts: Vec<usize> = chunks.par_iter().map(count).collect();
        let mut suffixes = HugeArray::zeroed(counts.iter().sum())?;
        let mut rest = &mut suffixes[..];
        let shares: Vec<&mut [Suffix]> =
            counts.iter().filter_map(|&count| rest.split_off_mut(..count)).collect();
        chunks.par_iter().zip(shares).for_each(|(&(is_target, start), share)| {
            let mut filled = 0;
            self.for_each_sample(is_target, start..start + CHUNK, |word, site| {
                if is_wanted(word) {
                    (share[filled], filled) = (Suffix::new(word, site, is_target), filled + 1);
                }
            });
        });
        Ok(suffixes)
    }

    /// Calls `take` with the word and the site of each sample whose first base lies at `offsets`.
    fn for_each_sample(&self, is_target: bool, offsets: Range<usize>, mut take: impl FnMut(Word, Site)) {
        let bases = self.genome(is_target).bases();
        Level::best().vectorize(
            #[inline(always)]
            || {
                for run in self.pivots[usize::from(is_target)].within(offsets) {
                    for start in run.clone().step_by(WORD) {
                        let (mut forward, mut reverse) =
                            (low_bits(run.end - start), low_bits(run.end - start));
                        for (shift, is_pyrimidine) in MOTIF.into_iter().enumerate() {
                            let flip = if is_pyrimidine { 0 } else { u64::MAX };
                            forward &= bases.word(start + shift).pyrimidine ^ flip;
                            reverse &= !bases.word(start - shift).pyrimidine ^ flip;
                        }
                        for (mut bits, is_reverse) in [(forward, false), (reverse, true)] {
                            while bits != 0 {
                                let site = Site::before(start + bits.trailing_zeros() as usize, is_reverse);
                                take(bases.word_at(site), site);
                                bits &= bits - 1;
                            }
                        }
                    }
                }
            },
        );
    }

    /// Reads on through unknown bases and the ends of records, which can only blur the order.
    fn compare_beyond_keys(&self, a: Suffix, b: Suffix) -> Ordering {
        let word = |suffix: Suffix, index: usize| {
            let (genome, site) = (self.genome(suffix.is_in_target()), suffix.site().ahead(index));
            let is_stored =
                genome.offsets().contains(&site.next_base()) && site.strand() == suffix.site().strand();
            if is_stored { genome.bases().word_at(site) } else { Word::default() }
        };
        let mut words = (KEY_BASES..SORTED_BASES).step_by(WORD).map(|index| (word(a, index), word(b, index)));
        words.find(|(a, b)| a != b).map_or(Ordering::Equal, |(a, b)| {
            let first = a.compare(b).mismatches.trailing_zeros() as usize;
            a.code(first).cmp(&b.code(first))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, genome, repetitive_records};

    proptest! {
        #![proptest_config(cases(32))]
        #[test]
        fn groups_are_the_motif_s_places_that_begin_alike(seed: u64, max_bytes in 300..3000_usize) {
            let genome = genome(&repetitive_records(seed, 4, 1));
            let start = |site: Site| genome.letters(site..site.ahead(GROUP_BASES));
            let has_motif = |site: &Site| start(*site).iter().zip(MOTIF).all(|(base, wanted)| b"CT".contains(base) == wanted);
            let pivots = genome.pivots(false, KEY_BASES - 1);
            let mut sites: Vec<Site> = pivots.iter().flatten().flat_map(|at| [Site::at(at), Site::at(at).opposite()]).filter(has_motif).collect();
            sites.sort_by_key(|&site| (start(site), site));
            let expected: Vec<Vec<Site>> = sites.chunk_by(|&a, &b| start(a) == start(b)).map(Vec::from).collect();

            let groups = Mutex::new(Vec::new());
            Suffixes::new(Inputs::new(&genome, None), false).for_each_part(max_bytes, |part| {
                let sites = |group: &[Suffix]| group.iter().map(|suffix| suffix.site()).collect::<Vec<_>>();
                groups.lock().unwrap().extend(Suffix::groups(part).map(sites));
            }).unwrap();
            let mut groups = groups.into_inner().unwrap();
            groups.iter_mut().for_each(|group| group.sort());
            groups.sort_by_key(|group| start(group[0]));
            prop_assert_eq!(groups, expected);
        }
    }
}
