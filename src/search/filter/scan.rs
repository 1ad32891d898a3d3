//! Trying one head at 512 starts at once.
//!
//! Each base of the head shifts one plane of the text, which tells for every start whether that base
//! matches. The mismatches add up in counters that are sliced across words, a bit to a word.

use super::{Found, Head, ones};
use crate::search::pattern::{ANY_BASE, BaseSet};
use crate::sequence::WORD;
use crate::simd::Level;

/// One register of AVX-512.
pub const BLOCK_WORDS: usize = 8;

/// Bases compared between two looks at whether any start is left.
const STEPS_PER_CHECK: usize = 4;

type Block = [u64; BLOCK_WORDS];

/// A base of a head that is not N.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub index: u8,
    pub set: BaseSet,
}

impl Step {
    pub fn of_pam(head: Head) -> Vec<Self> {
        Self::all(head).filter(|step| !head.guide().contains(&step.index.into())).collect()
    }

    fn of_guide(head: Head) -> Vec<Self> {
        Self::all(head).filter(|step| head.guide().contains(&step.index.into())).collect()
    }

    fn all(head: Head) -> impl Iterator<Item = Self> {
        (0..).zip(head.sets).map(|(index, &set)| Self { index, set }).filter(|step| step.set != ANY_BASE)
    }
}

struct Steps {
    oriented: usize,
    /// These allow no mismatch.
    pam: Vec<Step>,
    guide: Vec<Step>,
}

pub struct Scan {
    heads: Vec<Steps>,
    max_mismatches: usize,
}

impl Scan {
    pub fn new(heads: &[Head], max_mismatches: usize) -> Self {
        let steps_of = |&head: &Head| {
            let guide = Some(Step::of_guide(head)).filter(|steps| steps.len() > max_mismatches);
            Steps { oriented: head.oriented, pam: Step::of_pam(head), guide: guide.unwrap_or_default() }
        };
        Self { heads: heads.iter().map(steps_of).collect(), max_mismatches: max_mismatches.min(WORD - 1) }
    }

    /// About the cycles for one head at one position of the text.
    pub fn cost(max_mismatches: usize) -> f64 {
        let mismatches = max_mismatches.min(WORD) as f64;
        let (steps, cycles_per_step) = (8.0 + 3.0 * mismatches, 4.0 + (mismatches + 1.0).log2());
        steps * cycles_per_step / (BLOCK_WORDS * WORD) as f64
    }

    /// A bit for each set of bases whose plane it reads.
    pub fn sets(&self) -> u16 {
        self.heads
            .iter()
            .flat_map(|head| head.pam.iter().chain(&head.guide))
            .fold(0, |sets, step| sets | 1 << step.set)
    }

    pub fn run(&self, level: Level, found: &mut Found) -> Option<()> {
        level.vectorize(
            #[inline(always)]
            || match self.max_mismatches {
                0 => self.run_with::<0>(found),
                1 => self.run_with::<1>(found),
                2..4 => self.run_with::<2>(found),
                4..8 => self.run_with::<3>(found),
                _ => self.run_with::<6>(found),
            },
        )
    }

    /// With counters of `BITS` bits.
    #[inline(always)]
    fn run_with<const BITS: usize>(&self, found: &mut Found) -> Option<()> {
        let text = found.text;
        // A counter starts so high that one mismatch too many makes it overflow.
        let initial = (1 << BITS) - 1 - self.max_mismatches;
        let initial: [Block; BITS] =
            std::array::from_fn(|bit| [if initial >> bit & 1 == 1 { u64::MAX } else { 0 }; BLOCK_WORDS]);
        for Steps { oriented, pam, guide } in &self.heads {
            'blocks: for first in (0..text.words()).step_by(BLOCK_WORDS) {
                let (mut counters, mut overflown) = (initial, Block::default());
                for step in pam {
                    let words = &text.plane(step.set)[first..first + BLOCK_WORDS + 1];
                    count_mismatches(words, step.index.into(), &mut [], &mut overflown);
                }
                for steps in guide.chunks(STEPS_PER_CHECK) {
                    for step in steps {
                        let words = &text.plane(step.set)[first..first + BLOCK_WORDS + 1];
                        count_mismatches(words, step.index.into(), &mut counters, &mut overflown);
                    }
                    if overflown.iter().fold(u64::MAX, |all, word| all & word) == u64::MAX {
                        continue 'blocks;
                    }
                }
                for (word, overflown) in (first..).zip(overflown) {
                    ones(!overflown).try_for_each(|bit| found.push(word * WORD + bit, *oriented))?;
                }
            }
        }
        Some(())
    }
}

/// Adds one to the counter of each start whose bit in `words`, `shift` further on, is clear.
#[inline(always)]
fn count_mismatches<const BITS: usize>(
    words: &[u64],
    shift: u32,
    counters: &mut [Block; BITS],
    overflown: &mut Block,
) {
    for lane in 0..BLOCK_WORDS {
        let mut carry = !(words[lane] >> (shift % 64) | words[lane + 1] << 1 << (63 - shift % 64));
        for counter in counters.iter_mut() {
            (counter[lane], carry) = (counter[lane] ^ carry, counter[lane] & carry);
        }
        overflown[lane] |= carry;
    }
}
