//! Looking up many guides only where the text has their PAM.
//!
//! NGG stands at one position in sixteen, and the bit planes show those 64 at a time. There, a guide
//! with at most k mismatches has an exact match in one of k + 1 seeds, each at a known distance.

use super::scan::Step;
use super::seeds::{HIT_COST, MAX_KEYS, spell, spellings};
use super::{Found, Head, ones};
use crate::search::pattern::SetWord;
use crate::sequence::WORD;
use crate::simd::Level;

/// The index of each seed then fits the second-level cache.
const MAX_LENGTH: usize = 7;

/// About the cycles, at a PAM, to read the text and to look up one seed.
const READ_COST: f64 = 10.0;
const SEED_COST: f64 = 10.0;

/// For heads that differ in their guides alone.
pub struct PamTable {
    pam: Vec<Step>,
    seed_length: usize,
    seed_starts: Vec<usize>,
    least_agreements: usize,
    /// For each seed and key, and one more, where its entries begin.
    firsts: Vec<u32>,
    /// Heads, with their oriented patterns.
    entries: Vec<(SetWord, usize)>,
}

impl PamTable {
    /// `None` if the guides are too short for their seeds, or have too many IUPAC codes.
    pub fn new(heads: &[Head], max_mismatches: usize) -> Option<Self> {
        let (guide, seeds) = (heads[0].guide(), max_mismatches.saturating_add(1));
        let seed_length = Some(MAX_LENGTH.min(guide.len() / seeds)).filter(|&length| length > 0)?;
        let seed_starts: Vec<usize> = (0..seeds).map(|seed| guide.start + seed * seed_length).collect();
        let (mut keyed, mut keys) = (Vec::new(), Vec::new());
        for head in heads {
            let word = SetWord::of_sets(head.sets);
            for (seed, &start) in seed_starts.iter().enumerate() {
                (spellings(&head.sets[start..][..seed_length]) <= MAX_KEYS).then_some(())?;
                spell(word.skipping(start), seed_length, usize::MAX, &mut keys);
                keyed.extend(keys.iter().map(|key| (seed << (2 * seed_length) | key, (word, head.oriented))));
            }
        }
        keyed.sort_by_key(|&(key, _)| key);
        let first_of = |key: usize| u32::try_from(keyed.partition_point(|entry| entry.0 < key)).ok();
        Some(Self {
            pam: Step::of_pam(heads[0]),
            least_agreements: heads[0].sets.len() - max_mismatches,
            firsts: (0..=seeds << (2 * seed_length)).map(first_of).collect::<Option<_>>()?,
            entries: keyed.into_iter().map(|(_, entry)| entry).collect(),
            seed_length,
            seed_starts,
        })
    }

    /// About the cycles for one position of the text.
    pub fn cost(&self) -> f64 {
        let density: f64 = self.pam.iter().map(|step| f64::from(step.set.count_ones()) / 4.0).product();
        let hits = self.entries.len() as f64 / (1 << (2 * self.seed_length)) as f64;
        density * (READ_COST + SEED_COST * self.seed_starts.len() as f64 + HIT_COST * hits)
    }

    /// A bit for each set of bases whose plane it reads.
    pub fn sets(&self) -> u16 {
        self.pam.iter().fold(0, |sets, step| sets | 1 << step.set)
    }

    pub fn run(&self, level: Level, found: &mut Found) -> Option<()> {
        let (text, mut keys) = (found.text, Vec::new());
        level.vectorize(
            #[inline(always)]
            || {
                for word in 0..text.words() {
                    let with_pam = self.pam.iter().fold(u64::MAX, |starts, step| {
                        let (words, shift) = (&text.plane(step.set)[word..word + 2], u32::from(step.index));
                        starts & (words[0] >> shift | words[1] << 1 << (63 - shift))
                    });
                    for bit in ones(with_pam) {
                        self.look_up(word * WORD + bit, &mut keys, found)?;
                    }
                }
                Some(())
            },
        )
    }

    #[inline(always)]
    fn look_up(&self, position: usize, keys: &mut Vec<usize>, found: &mut Found) -> Option<()> {
        let text = found.text.word_at(position);
        for (seed, &start) in self.seed_starts.iter().enumerate() {
            spell(text.skipping(start), self.seed_length, usize::MAX, keys);
            for key in keys.iter().map(|key| seed << (2 * self.seed_length) | key) {
                for &(head, oriented) in
                    &self.entries[self.firsts[key] as usize..self.firsts[key + 1] as usize]
                {
                    if text.agreements(head) >= self.least_agreements {
                        found.push(position, oriented)?;
                    }
                }
            }
        }
        Some(())
    }
}
