//! The scanner's kernel for x86-64 with AVX2: the steps of the portable one, on four words at once.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::ControlFlow;

use super::words::Words;
use super::{Row, Scanner, WINDOW};

/// Exists only if the processor has the instructions used here.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let is_available = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("popcnt");
        is_available.then_some(Self(()))
    }

    /// [`Scanner::fill`], compiled as a whole for this instruction set.
    pub(super) fn fill(
        self,
        scanner: &mut Scanner<'_>,
        rows: &mut Vec<Row>,
    ) -> ControlFlow<Option<String>> {
        #[target_feature(enable = "avx2,bmi1,popcnt")]
        fn compiled(scanner: &mut Scanner<'_>, rows: &mut Vec<Row>) -> ControlFlow<Option<String>> {
            scanner.fill_with(rows, Avx2(()))
        }
        // SAFETY: `self` shows that the processor has these features.
        unsafe { compiled(scanner, rows) }
    }
}

impl Words for Avx2 {
    #[inline(always)]
    fn places_of(self, byte: u8, window: &[u8; WINDOW]) -> u32 {
        // SAFETY: `self` shows that there is AVX2, and any 32 bytes are a valid vector.
        unsafe {
            let bytes = transmute::<[u8; WINDOW], __m256i>(*window);
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte as i8))) as u32
        }
    }

    #[inline(always)]
    fn numbers(self, words: [u64; 4]) -> ([u32; 4], u32) {
        // SAFETY: `self` shows that there is AVX2, and any bytes are a valid vector of their size.
        unsafe {
            let words = transmute::<[u64; 4], __m256i>(words);
            let values = _mm256_xor_si256(words, _mm256_set1_epi8(b'0' as i8));
            let before = _mm256_cmpeq_epi8(_mm256_max_epu8(values, _mm256_set1_epi8(10)), values);
            let before = _mm256_or_si256(before, _mm256_srli_epi64::<8>(before));
            let before = _mm256_or_si256(before, _mm256_srli_epi64::<16>(before));
            let before = _mm256_or_si256(before, _mm256_srli_epi64::<32>(before));
            let digits = _mm256_andnot_si256(before, values);
            let pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
            let fours = _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 100));
            let (low, high) = (_mm256_castsi256_si128(fours), _mm256_extracti128_si256::<1>(fours));
            let wholes =
                _mm_madd_epi16(_mm_packus_epi32(low, high), _mm_set1_epi32(1 << 16 | 10_000));
            (transmute::<__m128i, [u32; 4]>(wholes), !_mm256_movemask_epi8(before) as u32)
        }
    }
}
