//! The primitives for any processor: in the 128-bit vectors of `wide`, which are NEON or SSE2, and as
//! plain loops that the compiler vectorises.

use bytemuck::cast;
use wide::{i16x8, u8x16};

use super::{LANES, LetterBits, Probe, Simd};

const PARTS: usize = LANES / 8;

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
    type Scores = [i16x8; PARTS];

    #[inline(always)]
    fn splat(self, score: i16) -> Self::Scores {
        [i16x8::splat(score); PARTS]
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
    fn shift_up(self, [a, b, c, d]: Self::Scores, below: Self::Scores) -> Self::Scores {
        [joined::<7>(below[PARTS - 1], a), joined::<7>(a, b), joined::<7>(b, c), joined::<7>(c, d)]
    }

    #[inline(always)]
    fn shift_down(self, [a, b, c, d]: Self::Scores, above: Self::Scores) -> Self::Scores {
        [joined::<1>(a, b), joined::<1>(b, c), joined::<1>(c, d), joined::<1>(d, above[0])]
    }

    #[inline(always)]
    fn largest(self, [a, b, c, d]: Self::Scores) -> i16 {
        a.max(b).max(c.max(d)).reduce_max()
    }

    #[inline(always)]
    fn lanes_equal(self, scores: Self::Scores, score: i16) -> u32 {
        (0..PARTS)
            .fold(0, |bits, part| bits | scores[part].simd_eq(i16x8::splat(score)).to_bitmask() << (8 * part))
    }

    #[inline(always)]
    fn substitute(self, table: &[i8; 16], a: &[u8; LANES], b: &[u8; LANES]) -> Self::Scores {
        let [equal, transition, other] = from_fn(|code| i16x8::splat(table[code].into()));
        let (a, b): ([u8x16; 2], [u8x16; 2]) = (cast(*a), cast(*b));
        let score = |codes: i16x8| {
            other
                + (codes.simd_eq(i16x8::splat(0)) & (equal - other))
                + (codes.simd_eq(i16x8::splat(1)) & (transition - other))
        };
        let (low, high) = (a[0] ^ b[0], a[1] ^ b[1]);
        [
            score(i16x8::from_u8x16_low(low)),
            score(i16x8::from_u8x16_high(low)),
            score(i16x8::from_u8x16_low(high)),
            score(i16x8::from_u8x16_high(high)),
        ]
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
    fn find_probe(self, probe: Probe, windows: [&[u32; 32]; 2]) -> u32 {
        pack_flags::<32>(from_fn(|place| {
            let differing = (windows[0][place] ^ probe.planes[0]) | (windows[1][place] ^ probe.planes[1]);
            u8::from(differing.count_ones() <= probe.max_mismatches)
        })) as u32
    }
}
