//! Patterns, and the sets of bases that their letters stand for.

use std::ops::Range;

use anyhow::{Context, Result, ensure};

use crate::sequence::{Genome, Strand, WORD, Word, low_bits};

/// The bases in the order of [`Word::code`], which is that of the bits of a [`BaseSet`].
pub const BASES: [u8; 4] = *b"AGTC";

/// A bit for each base that is allowed.
pub type BaseSet = u8;

pub const ANY_BASE: BaseSet = 0b1111;

/// The IUPAC code of each set.
const CODES: &[u8; 16] = b"-AGRTWKDCMSVYHBN";

/// A letter of a sequence as the search holds it: in upper case, and N unless it is one base.
#[inline(always)]
pub fn plain_base(letter: u8) -> u8 {
    match letter.to_ascii_uppercase() {
        b'U' => b'T',
        base if BASES.contains(&base) => base,
        _ => b'N',
    }
}

/// An upper-case letter of a sequence as a set. An unknown base is empty: it matches nothing.
#[inline(always)]
pub fn set_of_base(letter: u8) -> BaseSet {
    const SETS: [BaseSet; 256] = {
        let (mut sets, mut code) = ([0; 256], 0);
        while code < BASES.len() {
            sets[BASES[code] as usize] = 1 << code;
            code += 1;
        }
        sets
    };
    SETS[usize::from(letter)]
}

/// 64 sets of bases, as a word for each base.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SetWord(pub [u64; 4]);

impl SetWord {
    pub fn of_sets(sets: &[BaseSet]) -> Self {
        let plane = |code| sets.iter().rev().fold(0, |bits, set| bits << 1 | u64::from(set >> code & 1));
        Self(std::array::from_fn(plane))
    }

    /// Of the first 64 letters.
    pub fn of_letters(letters: &[u8]) -> Self {
        let mut sets = [0; WORD];
        sets.iter_mut().zip(letters).for_each(|(set, &letter)| *set = set_of_base(letter));
        Self::of_sets(&sets[..letters.len().min(WORD)])
    }

    #[inline(always)]
    pub fn of_bases(Word { pyrimidine, strong }: Word) -> Self {
        Self([!pyrimidine & !strong, !pyrimidine & strong, pyrimidine & !strong, pyrimidine & strong])
    }

    /// With the sets emptied that have no bit in `kept`.
    #[inline(always)]
    pub fn masked(self, kept: u64) -> Self {
        let [a, g, t, c] = self.0;
        Self([a & kept, g & kept, t & kept, c & kept])
    }

    /// Without the first `count` sets, which are fewer than 64.
    #[inline(always)]
    pub fn skipping(self, count: usize) -> Self {
        let [a, g, t, c] = self.0;
        Self([a >> count, g >> count, t >> count, c >> count])
    }

    /// The first `count` sets, and then those of `next` as far as they fit.
    pub fn followed_by(self, count: usize, next: Self) -> Self {
        let shift = count.min(WORD) as u32;
        Self(std::array::from_fn(|code| self.0[code] & low_bits(count) | next.0[code].unbounded_shl(shift)))
    }

    /// A bit for each set that shares a base with its counterpart.
    #[inline(always)]
    fn agreeing(self, other: Self) -> u64 {
        let ([a, g, t, c], other) = (self.0, other.0);
        a & other[0] | g & other[1] | t & other[2] | c & other[3]
    }

    #[inline(always)]
    pub fn agreements(self, other: Self) -> usize {
        self.agreeing(other).count_ones() as usize
    }
}

/// A pattern as the user gave it.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub name: Vec<u8>,
    sets: Vec<BaseSet>,
    /// The indices that may mismatch. The others are its PAM.
    guide: Range<usize>,
}

impl Pattern {
    pub fn new(name: &[u8], letters: &[u8]) -> Result<Self> {
        ensure!(!letters.is_empty(), "it is empty; a pattern needs at least one base");
        let set_of = |&letter: &u8| {
            set_of_code(letter).with_context(|| {
                format!("'{}' is no base or IUPAC code; write N for any base", letter.escape_ascii())
            })
        };
        let sets = letters.iter().map(set_of).collect::<Result<_>>()?;
        Ok(Self { name: name.to_vec(), sets, guide: 0..letters.len() })
    }

    /// Puts it between bases that must match exactly.
    pub fn add_pam(&mut self, before: Option<&Self>, after: Option<&Self>) {
        let [before, after] = [before, after].map(|pam| pam.map_or(&[][..], |pam| &pam.sets));
        self.sets = [before, &self.sets, after].concat();
        self.guide = before.len() + self.guide.start..before.len() + self.guide.end;
    }

    /// Without its PAM.
    pub fn length(&self) -> usize {
        self.guide.len()
    }
}

/// What a letter of a pattern stands for. Inosine pairs with any base.
pub fn set_of_code(letter: u8) -> Option<BaseSet> {
    let code = match letter.to_ascii_uppercase() {
        b'U' => b'T',
        b'I' => b'N',
        code => code,
    };
    CODES.iter().position(|&known| known == code).filter(|&set| set > 0).map(|set| set as BaseSet)
}

/// A pattern on one strand, as it reads along the forward strand of the reference.
pub struct OrientedPattern {
    /// The pattern's index.
    pub pattern: usize,
    pub strand: Strand,
    pub sets: Vec<BaseSet>,
    /// The indices that may mismatch.
    pub guide: Range<usize>,
    words: Vec<SetWord>,
}

impl OrientedPattern {
    pub fn new(index: usize, pattern: &Pattern, strand: Strand) -> Self {
        let Pattern { sets, guide, .. } = pattern;
        let complement = |set: &BaseSet| (set << 2 | set >> 2) & ANY_BASE;
        let (sets, guide): (Vec<BaseSet>, _) = match strand {
            Strand::Forward => (sets.clone(), guide.clone()),
            Strand::Reverse => (
                sets.iter().rev().map(complement).collect(),
                sets.len() - guide.end..sets.len() - guide.start,
            ),
        };
        Self { pattern: index, strand, words: sets.chunks(WORD).map(SetWord::of_sets).collect(), sets, guide }
    }

    pub fn letters(&self) -> Vec<u8> {
        self.sets.iter().map(|&set| CODES[usize::from(set)]).collect()
    }

    /// Whether it stands for one sequence only.
    pub fn is_literal(&self) -> bool {
        self.sets.iter().all(|set| set.is_power_of_two())
    }

    /// Its mismatches with the reference from `start` on, if they are no more than `limit` and none
    /// lies in the PAM.
    pub fn mismatches_at(&self, genome: &Genome, start: usize, limit: usize) -> Option<usize> {
        self.words.iter().zip((0..).step_by(WORD)).try_fold(0, |mismatches, (word, first)| {
            let offset = start + first;
            let reference =
                SetWord::of_bases(genome.bases().word(offset)).masked(!genome.unknown().bits(offset));
            let below = |index: usize| low_bits(index.saturating_sub(first));
            let differing = !word.agreeing(reference) & below(self.sets.len());
            let in_pam = differing & (below(self.guide.start) | !below(self.guide.end));
            let mismatches = mismatches + differing.count_ones() as usize;
            (mismatches <= limit && in_pam == 0).then_some(mismatches)
        })
    }
}
