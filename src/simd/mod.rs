//! Run-time dispatch and the vector primitives.
//!
//! A hot loop is written once, as a [`Kernel`] generic over [`Simd`]. [`Level::run`] compiles it
//! for each instruction set, and every one of them gives the same result.
#![allow(unsafe_code)]

mod allocator;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod memory;
mod portable;

use std::sync::OnceLock;

pub use allocator::{Allocator, try_reserve};
pub use memory::{HugeArray, onto_huge_pages, prefetch};
pub use portable::Portable;

/// Scores in one vector.
pub const LANES: usize = 32;

/// Names the widest instruction set that may be used.
pub const LEVEL_VARIABLE: &str = "REFRAIN_SIMD";

/// A 16-bit number in both halves of a word, which a load alone can spread over a vector.
pub type Twice = u32;

/// What 64 letters are, a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LetterBits {
    /// C or G.
    pub strong: u64,
    /// G, T or U.
    pub keto: u64,
    /// A, C, G, T or U. The two fields above mean nothing elsewhere.
    pub known: u64,
    pub lowercase: u64,
}

/// Up to 32 bases to look for, in the two planes of the packed store.
#[derive(Clone, Copy, Debug)]
pub struct Needle {
    /// Zero beyond its length.
    pub planes: [u32; 2],
    pub max_mismatches: u32,
}

/// An instruction set. Holding a value proves that the processor has it.
pub trait Simd: Copy {
    /// [`LANES`] scores of 16 bits.
    type Scores: Copy;

    /// Registers to a vector. They take its lanes in turn, so that a shift by one lane renames them and
    /// moves the scores of only one.
    const REGISTERS: usize;

    /// Where [`Self::store`] puts a lane.
    #[inline(always)]
    fn slot(lane: usize) -> usize {
        lane % Self::REGISTERS * (LANES / Self::REGISTERS) + lane / Self::REGISTERS
    }

    fn splat(self, score: i16) -> Self::Scores;
    fn load(self, scores: &[i16; LANES]) -> Self::Scores;
    fn store(self, scores: Self::Scores) -> [i16; LANES];
    /// Saturates.
    fn add(self, a: Self::Scores, b: Self::Scores) -> Self::Scores;
    fn max(self, a: Self::Scores, b: Self::Scores) -> Self::Scores;
    /// `sums + factor * scores` in each lane. Wraps.
    fn multiply_add(self, sums: Self::Scores, factor: Twice, scores: Self::Scores) -> Self::Scores;
    /// Moves every score one lane up; the last lane of `below` fills the first.
    fn shift_up(self, scores: Self::Scores, below: Self::Scores) -> Self::Scores;
    /// Moves every score one lane down; the first lane of `above` fills the last.
    fn shift_down(self, scores: Self::Scores, above: Self::Scores) -> Self::Scores;
    fn largest(self, scores: Self::Scores) -> i16;
    /// A bit for each lane that holds `score`.
    fn lanes_equal(self, scores: Self::Scores, score: i16) -> u32;
    /// `table[a ^ b]` in each lane. Codes are below 16, and the table's entries from
    /// the third on are equal.
    fn substitute(self, table: &[i8; 16], a: &[u8; LANES], b: &[u8; LANES]) -> Self::Scores;
    /// A bit for each of `values` that exceeds `floor`.
    fn find_above(self, values: &[i16; LANES], floor: i16) -> u32;
    /// A bit for each of the first 16 values that equals `value`.
    fn find_u16(self, values: &[u16; 16], value: u16) -> u32;
    fn classify(self, letters: &[u8; 64]) -> LetterBits;
    /// `value` in each byte whose bit is set, and zero in the others.
    fn spread(self, bits: u64, value: u8) -> [u8; 64];
    /// `plane` from each of its first 32 places on, cut to `mask`.
    fn windows(self, plane: u64, mask: u32) -> [u32; 32];
    /// A bit for each place at which `needle` fits the windows of the two planes.
    fn find_needle(self, needle: Needle, windows: [&[u32; 32]; 2]) -> u32;
}

/// A loop to compile for every instruction set. `run`, and whatever hot code it calls, must be
/// `#[inline(always)]`: only code inlined into the dispatcher gets the wider instructions.
pub trait Kernel {
    type Output;
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
}

impl Level {
    pub const NAMES: [&str; 3] = ["portable", "avx2", "avx512"];

    /// From the narrowest to the widest.
    pub fn available() -> Vec<Self> {
        let levels = [
            Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(Self::Avx512),
        ];
        levels.into_iter().flatten().collect()
    }

    /// The widest level that the processor has and [`LEVEL_VARIABLE`] allows.
    pub fn best() -> Self {
        static BEST: OnceLock<Level> = OnceLock::new();
        *BEST.get_or_init(|| {
            let limit = std::env::var(LEVEL_VARIABLE).unwrap_or_default();
            let levels = Self::available();
            let named = levels.iter().find(|level| level.name() == limit);
            *named.or(levels.last()).unwrap_or(&Self::Portable)
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
        }
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            Self::Portable => kernel.run(Portable),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => simd.dispatch(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => simd.dispatch(kernel),
        }
    }

    /// Runs plain code with this level's instructions open to the compiler. Mark the closure
    /// `#[inline(always)]`.
    pub fn vectorize<T>(self, body: impl FnOnce() -> T) -> T {
        struct Plain<F>(F);
        impl<T, F: FnOnce() -> T> Kernel for Plain<F> {
            type Output = T;
            #[inline(always)]
            fn run<S: Simd>(self, _: S) -> T {
                (self.0)()
            }
        }
        self.run(Plain(body))
    }
}

/// Entry `n` is the upper-case base whose low four bits are `n`, or a byte that is no letter.
#[cfg(target_arch = "x86_64")]
const BASE_BY_LOW_BITS: [u8; 16] = *b"\xffA\xffCTU\xffG\xff\xff\xff\xff\xff\xff\xff\xff";

/// The shifts that [`Simd::windows`] makes.
#[cfg(target_arch = "x86_64")]
const PLACES: [u32; 32] = [
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28,
    29, 30, 31,
];

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, levels};

    #[derive(Clone, Copy)]
    struct EveryPrimitive {
        a: [i16; LANES],
        b: [i16; LANES],
        letters: [u8; 64],
    }

    impl Kernel for EveryPrimitive {
        type Output = (Vec<[i16; LANES]>, i16, [u32; 3], LetterBits, [u8; 64], u32);

        fn run<S: Simd>(self, simd: S) -> Self::Output {
            let [a, b] = [self.a, self.b].map(|lanes| {
                let mut slots = lanes;
                (0..LANES).for_each(|lane| slots[S::slot(lane)] = lanes[lane]);
                simd.load(&slots)
            });
            let codes = |scores: [i16; LANES]| scores.map(|score| score as u8 & 15);
            let table = std::array::from_fn(|code| [5, -2, -7][code.min(2)]);

            let vectors = [
                simd.splat(self.a[3]),
                simd.add(a, b),
                simd.max(a, b),
                simd.multiply_add(a, bytemuck::cast([self.b[7]; 2]), b),
                simd.shift_up(a, b),
                simd.shift_down(a, b),
                simd.substitute(&table, &codes(self.a), &codes(self.b)),
            ];
            let tags = std::array::from_fn(|lane| self.a[lane] as u16 & 0x8001);
            let [first, second, needle, ..]: [u64; 8] = bytemuck::cast(self.a);
            let width = self.b[0].rem_euclid(32) as u32 + 1;
            let mask = u32::MAX >> (32 - width);
            let planes = bytemuck::cast::<_, [u32; 2]>(needle).map(|plane| plane & mask);
            let needle = Needle { planes, max_mismatches: width * 3 / 4 };
            (
                vectors.map(|vector| std::array::from_fn(|lane| simd.store(vector)[S::slot(lane)])).to_vec(),
                simd.largest(a),
                [
                    simd.lanes_equal(simd.max(a, simd.splat(0)), 0),
                    simd.find_above(&self.a, self.a[5]),
                    simd.find_u16(&tags, 0x8001),
                ],
                simd.classify(&self.letters),
                simd.spread(first, self.letters[0]),
                simd.find_needle(needle, [&simd.windows(first, mask), &simd.windows(second, mask)]),
            )
        }
    }

    proptest! {
        #![proptest_config(cases(256))]
        #[test]
        fn every_level_equals_the_portable_one(a: [i16; LANES], b: [i16; LANES], bytes: [u8; 64]) {
            let kernel = EveryPrimitive { a, b, letters: bytes.map(|byte| b'*' + byte % 81) };
            for level in levels() {
                prop_assert_eq!(level.run(kernel), Level::Portable.run(kernel), "{}", level.name());
            }
        }
    }
}
