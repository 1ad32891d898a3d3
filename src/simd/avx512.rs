//! The primitives in AVX-512, one register to a vector.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::avx2::Avx2;
use super::{BASE_BY_LOW_BITS, Kernel, LANES, LetterBits, Needle, PLACES, Simd, Twice};

#[derive(Clone, Copy, Debug)]
pub struct Avx512(Avx2);

impl Avx512 {
    /// Asks for Ice Lake or Zen 4 at least; older processors slow their clock for 512 bits.
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vpopcntdq")
            && is_x86_feature_detected!("gfni");
        Avx2::detect().filter(|_| present).map(Self)
    }

    pub fn dispatch<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi2,avx512vpopcntdq,gfni")]
        fn enabled<K: Kernel>(simd: Avx512, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `detect`, the only source of `self`, saw every one of these features.
        unsafe { enabled(self, kernel) }
    }
}

impl Simd for Avx512 {
    type Scores = __m512i;
    const REGISTERS: usize = 1;

    #[inline(always)]
    fn splat(self, score: i16) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_set1_epi16(score) }
    }

    #[inline(always)]
    fn load(self, scores: &[i16; LANES]) -> __m512i {
        cast(*scores)
    }

    #[inline(always)]
    fn store(self, scores: __m512i) -> [i16; LANES] {
        cast(scores)
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_adds_epi16(a, b) }
    }

    #[inline(always)]
    fn max(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_max_epi16(a, b) }
    }

    #[inline(always)]
    fn multiply_add(self, sums: __m512i, factor: Twice, scores: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_add_epi16(sums, _mm512_mullo_epi16(_mm512_set1_epi32(factor as i32), scores)) }
    }

    #[inline(always)]
    fn shift_up(self, scores: __m512i, below: __m512i) -> __m512i {
        let sources: [u16; LANES] = const { lanes_from(LANES - 1) };
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_permutex2var_epi16(below, cast(sources), scores) }
    }

    #[inline(always)]
    fn shift_down(self, scores: __m512i, above: __m512i) -> __m512i {
        let sources: [u16; LANES] = const { lanes_from(1) };
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_permutex2var_epi16(scores, cast(sources), above) }
    }

    #[inline(always)]
    fn largest(self, scores: __m512i) -> i16 {
        self.0.largest(cast(scores))
    }

    #[inline(always)]
    fn lanes_equal(self, scores: __m512i, score: i16) -> u32 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cmpeq_epi16_mask(scores, self.splat(score)) }
    }

    #[inline(always)]
    fn substitute(self, table: &[i8; 16], a: &[u8; LANES], b: &[u8; LANES]) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cvtepi8_epi16(self.0.substitute_bytes(table, a, b)) }
    }

    #[inline(always)]
    fn find_above(self, values: &[i16; LANES], floor: i16) -> u32 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cmpgt_epi16_mask(cast(*values), self.splat(floor)) }
    }

    #[inline(always)]
    fn find_u16(self, values: &[u16; 16], value: u16) -> u32 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm256_cmpeq_epi16_mask(cast(*values), _mm256_set1_epi16(value as i16)).into() }
    }

    #[inline(always)]
    fn classify(self, letters: &[u8; 64]) -> LetterBits {
        let letters: __m512i = cast(*letters);
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let bases = _mm512_shuffle_epi8(_mm512_broadcast_i32x4(cast(BASE_BY_LOW_BITS)), letters);
            LetterBits {
                strong: _mm512_test_epi8_mask(letters, _mm512_set1_epi8(2)),
                keto: _mm512_test_epi8_mask(letters, _mm512_set1_epi8(4)),
                known: _mm512_cmpeq_epi8_mask(bases, _mm512_andnot_si512(_mm512_set1_epi8(0x20), letters)),
                lowercase: _mm512_cmpge_epu8_mask(letters, _mm512_set1_epi8(b'a' as i8)),
            }
        }
    }

    #[inline(always)]
    fn spread(self, bits: u64, value: u8) -> [u8; 64] {
        // SAFETY: `self` proves AVX-512.
        cast(unsafe { _mm512_maskz_set1_epi8(bits, value as i8) })
    }

    #[inline(always)]
    fn windows(self, plane: u64, mask: u32) -> [u32; 32] {
        let mut windows: [__m512i; 2] = cast(PLACES);
        for half in &mut windows {
            // SAFETY: `self` proves AVX-512.
            *half = unsafe {
                let (low, high) = (_mm512_set1_epi32(plane as i32), _mm512_set1_epi32((plane >> 32) as i32));
                _mm512_and_si512(_mm512_shrdv_epi32(low, high, *half), _mm512_set1_epi32(mask as i32))
            };
        }
        cast(windows)
    }

    #[inline(always)]
    fn find_needle(self, needle: Needle, windows: [&[u32; 32]; 2]) -> u32 {
        let [first, second]: [[__m512i; 2]; 2] = [cast(*windows[0]), cast(*windows[1])];
        let mut found = 0;
        for half in 0..2 {
            // SAFETY: `self` proves AVX-512.
            let fits = unsafe {
                let counts = _mm512_popcnt_epi32(_mm512_or_si512(
                    _mm512_xor_si512(first[half], _mm512_set1_epi32(needle.planes[0] as i32)),
                    _mm512_xor_si512(second[half], _mm512_set1_epi32(needle.planes[1] as i32)),
                ));
                _mm512_cmple_epu32_mask(counts, _mm512_set1_epi32(needle.max_mismatches as i32))
            };
            found |= u32::from(fits) << (16 * half);
        }
        found
    }
}

/// Picks consecutive lanes, from `first` on, out of two vectors laid end to end.
const fn lanes_from(first: usize) -> [u16; LANES] {
    let mut sources = [0; LANES];
    let mut lane = 0;
    while lane < LANES {
        sources[lane] = (first + lane) as u16;
        lane += 1;
    }
    sources
}
