//! The primitives for any processor: in the 128-bit vectors of `wide`, which are NEON or SSE2, and as
//! plain loops that the compiler vectorises.

use bytemuck::cast;
use wide::{i16x8, i32x4, u8x16};

use super::{LANES, LetterBits, Needle, Simd, Twice};

/// Byte `i` of entry `n` is bit `i` of `n`.
static SPREAD: [u64; 256] = {
    let mut spread = [0; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (entry, bit) = (index / 8, index % 8);
        spread[entry] |= (entry as u64 >> bit & 1) << (8 * bit);
        index += 1;
    }
    spread
};

#[derive(Clone, Copy, Debug)]
pub struct Portable;

/// As [`std::array::from_fn`], which the compiler stops inlining in a large kernel.
#[inline(always)]
fn from_fn<T: Copy + Default, const N: usize>(item: impl Fn(usize) -> T) -> [T; N] {
    let (mut items, mut index) = ([T::default(); N], 0);
    while index < N {
        items[index] = item(index);
        index += 1;
    }
    items
}

/// The eight lanes from `FIRST` on, of two vectors laid end to end.
#[inline(always)]
fn joined<const FIRST: usize>(low: i16x8, high: i16x8) -> i16x8 {
    let (low, high) = (low.to_array(), high.to_array());
    // Two shifts and an OR, which even SSE2 has.
    i16x8::new(from_fn(|lane| low.get(FIRST + lane).copied().unwrap_or(0)))
        | i16x8::new(from_fn(|lane| high.get((FIRST + lane).wrapping_sub(8)).copied().unwrap_or(0)))
}

/// Packs flags of 0 or 1 into a bit each, eight to a multiplication.
#[inline(always)]
fn pack_flags<const N: usize>(flags: [u8; N]) -> u64 {
    let groups = flags.as_chunks::<8>().0.iter().enumerate();
    groups.fold(0, |bits, (index, group)| {
        bits | (u64::from_le_bytes(*group).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * index)
    })
}

impl Simd for Portable {
    type Scores = [i16x8; Self::REGISTERS];
    const REGISTERS: usize = LANES / 8;

    #[inline(always)]
    fn splat(self, score: i16) -> Self::Scores {
        [i16x8::splat(score); Self::REGISTERS]
    }

    #[inline(always)]
    fn load(self, scores: &[i16; LANES]) -> Self::Scores {
        cast(*scores)
    }

    #[inline(always)]
    fn store(self, scores: Self::Scores) -> [i16; LANES] {
        cast(scores)
    }

    #[inline(always)]
    fn add(self, a: Self::Scores, b: Self::Scores) -> Self::Scores {
        from_fn(|part| a[part].saturating_add(b[part]))
    }

    #[inline(always)]
    fn max(self, a: Self::Scores, b: Self::Scores) -> Self::Scores {
        from_fn(|part| a[part].max(b[part]))
    }

    #[inline(always)]
    fn multiply_add(self, sums: Self::Scores, factor: Twice, scores: Self::Scores) -> Self::Scores {
        let factor: i16x8 = cast([factor; 4]);
        from_fn(|part| sums[part] + factor * scores[part])
    }

    #[inline(always)]
    fn shift_up(self, [a, b, c, d]: Self::Scores, below: Self::Scores) -> Self::Scores {
        [joined::<7>(below[3], d), a, b, c]
    }

    #[inline(always)]
    fn shift_down(self, [a, b, c, d]: Self::Scores, above: Self::Scores) -> Self::Scores {
        [b, c, d, joined::<1>(a, above[0])]
    }

    #[inline(always)]
    fn largest(self, [a, b, c, d]: Self::Scores) -> i16 {
        a.max(b).max(c.max(d)).reduce_max()
    }

    #[inline(always)]
    fn lanes_equal(self, scores: Self::Scores, score: i16) -> u32 {
        // Moves bit `n` of a byte to bit `4 * n`.
        let spaced = |bits: u32| {
            let bits = (bits | bits << 12) & 0x000F_000F;
            let bits = (bits | bits << 6) & 0x0303_0303;
            (bits | bits << 3) & 0x1111_1111
        };
        let equal = |register: usize| scores[register].simd_eq(i16x8::splat(score)).to_bitmask();
        (0..Self::REGISTERS).fold(0, |bits, register| bits | spaced(equal(register)) << register)
    }

    #[inline(always)]
    fn substitute(self, table: &[i8; 16], a: &[u8; LANES], b: &[u8; LANES]) -> Self::Scores {
        let [equal, transition, other] = from_fn(|code| table[code] as u8);
        let (a, b): ([u8x16; 2], [u8x16; 2]) = (cast(*a), cast(*b));
        let [low, high]: [i32x4; 2] = from_fn(|half| {
            let is = |code: u8| (a[half] ^ b[half]).simd_eq(u8x16::splat(code));
            cast(
                u8x16::splat(other)
                    ^ is(0) & u8x16::splat(equal ^ other)
                    ^ is(1) & u8x16::splat(transition ^ other),
            )
        });
        let pairs = |shift: u32| i16x8::from_i32x8_saturate(cast([low << shift >> 16, high << shift >> 16]));
        let (first, second) = (pairs(16), pairs(0));
        let mut by_significance = [first << 8 >> 8, first >> 8, second << 8 >> 8, second >> 8];
        if cfg!(target_endian = "big") {
            by_significance.reverse();
        }
        by_significance
    }

    #[inline(always)]
    fn find_above(self, values: &[i16; LANES], floor: i16) -> u32 {
        let eights: [i16x8; 4] = cast(*values);
        (0..4).fold(0, |bits, index| {
            bits | eights[index].simd_gt(i16x8::splat(floor)).to_bitmask() << (8 * index)
        })
    }

    #[inline(always)]
    fn find_u16(self, values: &[u16; 16], value: u16) -> u32 {
        pack_flags::<16>(from_fn(|lane| u8::from(values[lane] == value))) as u32
    }

    #[inline(always)]
    fn classify(self, letters: &[u8; 64]) -> LetterBits {
        let is_known = |letter: u8| matches!(letter & !0x20, b'A' | b'C' | b'G' | b'T' | b'U');
        LetterBits {
            strong: pack_flags::<64>(from_fn(|index| letters[index] >> 1 & 1)),
            keto: pack_flags::<64>(from_fn(|index| letters[index] >> 2 & 1)),
            known: pack_flags::<64>(from_fn(|index| u8::from(is_known(letters[index])))),
            lowercase: pack_flags::<64>(from_fn(|index| u8::from(letters[index] >= b'a'))),
        }
    }

    #[inline(always)]
    fn spread(self, bits: u64, value: u8) -> [u8; 64] {
        let groups: [u64; 8] =
            from_fn(|group| (SPREAD[usize::from((bits >> (8 * group)) as u8)] * u64::from(value)).to_le());
        cast(groups)
    }

    #[inline(always)]
    fn windows(self, plane: u64, mask: u32) -> [u32; 32] {
        from_fn(|place| (plane >> place) as u32 & mask)
    }

    #[inline(always)]
    fn find_needle(self, needle: Needle, windows: [&[u32; 32]; 2]) -> u32 {
        pack_flags::<32>(from_fn(|place| {
            let differing = (windows[0][place] ^ needle.planes[0]) | (windows[1][place] ^ needle.planes[1]);
            u8::from(differing.count_ones() <= needle.max_mismatches)
        })) as u32
    }
}
