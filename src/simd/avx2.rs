//! The primitives in AVX2, two registers to a vector: its even lanes and its odd ones.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{BASE_BY_LOW_BITS, Kernel, LANES, LetterBits, Needle, PLACES, Simd, Twice};

#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    pub fn dispatch<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<K: Kernel>(simd: Avx2, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `detect`, the only source of `self`, saw every one of these features.
        unsafe { enabled(self, kernel) }
    }

    /// [`Simd::substitute`] before its scores are widened.
    #[inline(always)]
    pub(super) fn substitute_bytes(self, table: &[i8; 16], a: &[u8; LANES], b: &[u8; LANES]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let codes = _mm256_xor_si256(cast(*a), cast(*b));
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(*table)), codes)
        }
    }

    /// The set bits of each byte.
    #[inline(always)]
    fn count_ones(self, bytes: __m256i) -> __m256i {
        const BY_NIBBLE: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
        // SAFETY: `self` proves AVX2.
        unsafe {
            let (table, nibble) = (_mm256_broadcastsi128_si256(cast(BY_NIBBLE)), _mm256_set1_epi8(15));
            let low = _mm256_shuffle_epi8(table, _mm256_and_si256(bytes, nibble));
            let high = _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), nibble));
            _mm256_add_epi8(low, high)
        }
    }

    /// The sums of neighbouring bytes. Each half of the result has those of `a`'s half, then of `b`'s.
    #[inline(always)]
    fn add_neighbours(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let ones = _mm256_set1_epi8(1);
            _mm256_packus_epi16(_mm256_maddubs_epi16(a, ones), _mm256_maddubs_epi16(b, ones))
        }
    }

    #[inline(always)]
    fn classify_half(self, letters: __m256i) -> [u32; 4] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let bases = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(BASE_BY_LOW_BITS)), letters);
            let uppercase = _mm256_andnot_si256(_mm256_set1_epi8(0x20), letters);
            [
                _mm256_movemask_epi8(_mm256_slli_epi16::<6>(letters)) as u32,
                _mm256_movemask_epi8(_mm256_slli_epi16::<5>(letters)) as u32,
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(bases, uppercase)) as u32,
                _mm256_movemask_epi8(_mm256_cmpgt_epi8(letters, _mm256_set1_epi8(b'a' as i8 - 1))) as u32,
            ]
        }
    }
}

impl Simd for Avx2 {
    type Scores = [__m256i; 2];
    const REGISTERS: usize = 2;

    #[inline(always)]
    fn splat(self, score: i16) -> Self::Scores {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_set1_epi16(score); 2] }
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
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_adds_epi16(a[0], b[0]), _mm256_adds_epi16(a[1], b[1])] }
    }

    #[inline(always)]
    fn max(self, a: Self::Scores, b: Self::Scores) -> Self::Scores {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_max_epi16(a[0], b[0]), _mm256_max_epi16(a[1], b[1])] }
    }

    #[inline(always)]
    fn multiply_add(self, sums: Self::Scores, factor: Twice, scores: Self::Scores) -> Self::Scores {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let factor = _mm256_set1_epi32(factor as i32);
            [
                _mm256_add_epi16(sums[0], _mm256_mullo_epi16(factor, scores[0])),
                _mm256_add_epi16(sums[1], _mm256_mullo_epi16(factor, scores[1])),
            ]
        }
    }

    #[inline(always)]
    fn shift_up(self, [even, odd]: Self::Scores, below: Self::Scores) -> Self::Scores {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_alignr_epi8::<14>(odd, _mm256_permute2x128_si256::<0x21>(below[1], odd)), even] }
    }

    #[inline(always)]
    fn shift_down(self, [even, odd]: Self::Scores, above: Self::Scores) -> Self::Scores {
        // SAFETY: `self` proves AVX2.
        unsafe { [odd, _mm256_alignr_epi8::<2>(_mm256_permute2x128_si256::<0x21>(even, above[0]), even)] }
    }

    #[inline(always)]
    fn largest(self, [even, odd]: Self::Scores) -> i16 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let half = _mm256_max_epi16(even, odd);
            let quarter = _mm_max_epi16(_mm256_castsi256_si128(half), _mm256_extracti128_si256::<1>(half));
            // The XOR turns signed order into reversed unsigned order, which `minpos` reduces.
            let least = _mm_minpos_epu16(_mm_xor_si128(quarter, _mm_set1_epi16(i16::MAX)));
            _mm_cvtsi128_si32(least) as i16 ^ i16::MAX
        }
    }

    #[inline(always)]
    fn lanes_equal(self, [even, odd]: Self::Scores, score: i16) -> u32 {
        // SAFETY: `self` proves AVX2.
        let [even, odd] = unsafe {
            let score = _mm256_set1_epi16(score);
            [
                _mm256_movemask_epi8(_mm256_cmpeq_epi16(even, score)),
                _mm256_movemask_epi8(_mm256_cmpeq_epi16(odd, score)),
            ]
        };
        even as u32 & 0x5555_5555 | odd as u32 & 0xAAAA_AAAA
    }

    #[inline(always)]
    fn substitute(self, table: &[i8; 16], a: &[u8; LANES], b: &[u8; LANES]) -> Self::Scores {
        let bytes = self.substitute_bytes(table, a, b);
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_srai_epi16::<8>(_mm256_slli_epi16::<8>(bytes)), _mm256_srai_epi16::<8>(bytes)] }
    }

    #[inline(always)]
    fn find_above(self, values: &[i16; LANES], floor: i16) -> u32 {
        let [low, high]: [__m256i; 2] = cast(*values);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let floor = _mm256_set1_epi16(floor);
            let flags = _mm256_packs_epi16(_mm256_cmpgt_epi16(low, floor), _mm256_cmpgt_epi16(high, floor));
            _mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(flags)) as u32
        }
    }

    #[inline(always)]
    fn find_u16(self, values: &[u16; 16], value: u16) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let [low, high]: [__m128i; 2] =
                cast(_mm256_cmpeq_epi16(cast(*values), _mm256_set1_epi16(value as i16)));
            _mm_movemask_epi8(_mm_packs_epi16(low, high)) as u32
        }
    }

    #[inline(always)]
    fn classify(self, letters: &[u8; 64]) -> LetterBits {
        let [low, high]: [__m256i; 2] = cast(*letters);
        let (low, high) = (self.classify_half(low), self.classify_half(high));
        let [strong, keto, known, lowercase] =
            std::array::from_fn(|field| u64::from(low[field]) | u64::from(high[field]) << 32);
        LetterBits { strong, keto, known, lowercase }
    }

    #[inline(always)]
    fn spread(self, bits: u64, value: u8) -> [u8; 64] {
        const BYTE_OF_BIT: [[u8; 8]; 8] = [[0; 8], [1; 8], [2; 8], [3; 8], [4; 8], [5; 8], [6; 8], [7; 8]];
        let mut halves: [__m256i; 2] = cast(BYTE_OF_BIT);
        for half in &mut halves {
            // SAFETY: `self` proves AVX2.
            *half = unsafe {
                let own_bit = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
                let bytes = _mm256_shuffle_epi8(_mm256_set1_epi64x(bits as i64), *half);
                let is_set = _mm256_cmpeq_epi8(_mm256_and_si256(bytes, own_bit), own_bit);
                _mm256_and_si256(is_set, _mm256_set1_epi8(value as i8))
            };
        }
        cast(halves)
    }

    #[inline(always)]
    fn windows(self, plane: u64, mask: u32) -> [u32; 32] {
        let mut windows: [__m256i; 4] = cast(PLACES);
        for quarter in &mut windows {
            // SAFETY: `self` proves AVX2.
            *quarter = unsafe {
                let rest = _mm256_sub_epi32(_mm256_set1_epi32(32), *quarter);
                let low = _mm256_srlv_epi32(_mm256_set1_epi32(plane as i32), *quarter);
                let high = _mm256_sllv_epi32(_mm256_set1_epi32((plane >> 32) as i32), rest);
                _mm256_and_si256(_mm256_or_si256(low, high), _mm256_set1_epi32(mask as i32))
            };
        }
        cast(windows)
    }

    #[inline(always)]
    fn find_needle(self, needle: Needle, windows: [&[u32; 32]; 2]) -> u32 {
        let [mut counts, second]: [[__m256i; 4]; 2] = [cast(*windows[0]), cast(*windows[1])];
        // SAFETY: `self` proves AVX2.
        unsafe {
            for (first, second) in counts.iter_mut().zip(second) {
                *first = self.count_ones(_mm256_or_si256(
                    _mm256_xor_si256(*first, _mm256_set1_epi32(needle.planes[0] as i32)),
                    _mm256_xor_si256(second, _mm256_set1_epi32(needle.planes[1] as i32)),
                ));
            }
            let [a, b, c, d] = counts;
            let sums = self.add_neighbours(self.add_neighbours(a, b), self.add_neighbours(c, d));
            let fits = _mm256_cmpgt_epi8(_mm256_set1_epi8(needle.max_mismatches.min(32) as i8 + 1), sums);
            if _mm256_movemask_epi8(fits) == 0 {
                return 0;
            }
            let in_order = _mm256_permutevar8x32_epi32(fits, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
            _mm256_movemask_epi8(in_order) as u32
        }
    }
}
