//! The primitives as plain loops, shaped so that the compiler finds NEON or SSE2 in them.

use super::{LANES, LetterBits, Probe, Simd};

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

/// Packs flags of 0 or 1 into a bit each, eight to a multiplication.
#[inline(always)]
fn pack_flags<const N: usize>(flags: [u8; N]) -> u64 {
    let groups = flags.as_chunks::<8>().0.iter().enumerate();
    groups.fold(0, |bits, (index, group)| {
        bits | (u64::from_le_bytes(*group).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * index)
    })
}

impl Simd for Portable {
    type Scores = [i16; LANES];

    #[inline(always)]
    fn splat(self, score: i16) -> Self::Scores {
        [score; LANES]
    }

    #[inline(always)]
    fn load(self, scores: &[i16; LANES]) -> Self::Scores {
        *scores
    }

    #[inline(always)]
    fn store(self, scores: Self::Scores) -> [i16; LANES] {
        scores
    }

    #[inline(always)]
    fn add(self, a: Self::Scores, b: Self::Scores) -> Self::Scores {
        from_fn(|lane| a[lane].saturating_add(b[lane]))
    }

    #[inline(always)]
    fn max(self, a: Self::Scores, b: Self::Scores) -> Self::Scores {
        from_fn(|lane| a[lane].max(b[lane]))
    }

    #[inline(always)]
    fn shift_up(self, scores: Self::Scores, below: Self::Scores) -> Self::Scores {
        let mut shifted = [below[LANES - 1]; LANES];
        shifted[1..].copy_from_slice(&scores[..LANES - 1]);
        shifted
    }

    #[inline(always)]
    fn shift_down(self, scores: Self::Scores, above: Self::Scores) -> Self::Scores {
        let mut shifted = [above[0]; LANES];
        shifted[..LANES - 1].copy_from_slice(&scores[1..]);
        shifted
    }

    #[inline(always)]
    fn largest(self, scores: Self::Scores) -> i16 {
        scores.into_iter().fold(i16::MIN, i16::max)
    }

    #[inline(always)]
    fn lanes_equal(self, scores: Self::Scores, score: i16) -> u32 {
        pack_flags::<LANES>(from_fn(|lane| u8::from(scores[lane] == score))) as u32
    }

    #[inline(always)]
    fn substitute(self, table: &[i8; 16], a: &[u8; LANES], b: &[u8; LANES]) -> Self::Scores {
        let [equal, transition, other, ..] = *table;
        from_fn(|lane| {
            let code = a[lane] ^ b[lane];
            let unequal = if code == 1 { transition } else { other };
            i16::from(if code == 0 { equal } else { unequal })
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
    fn find_probe(self, probe: Probe, text: [u64; 2]) -> u32 {
        // Apart from the shifts, so that the counting gets vectors even where shifts cannot.
        let windows: [[u32; 32]; 2] = text.map(|plane| from_fn(|place| (plane >> place) as u32));
        pack_flags::<32>(from_fn(|place| {
            let differing = (windows[0][place] ^ probe.planes[0]) | (windows[1][place] ^ probe.planes[1]);
            u8::from((differing & probe.mask).count_ones() <= probe.max_mismatches)
        })) as u32
    }
}
