//! The scanner's kernel for x86-64 with AVX2: the steps of the portable one, on four words at once.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::ControlFlow;

use super::{Hit, Kernel, Marks, Scanner, Tabs, WINDOW, word_after};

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
    pub(super) fn fill<'a>(
        self,
        scanner: &mut Scanner<'a>,
        hits: &mut Vec<(Hit<'a>, u32)>,
        count: usize,
    ) -> ControlFlow<Option<String>> {
        #[target_feature(enable = "avx2,bmi1,popcnt")]
        fn compiled<'a>(
            scanner: &mut Scanner<'a>,
            hits: &mut Vec<(Hit<'a>, u32)>,
            count: usize,
        ) -> ControlFlow<Option<String>> {
            scanner.fill_with(hits, count, Avx2(()))
        }
        // SAFETY: `self` shows that the processor has these features.
        unsafe { compiled(scanner, hits, count) }
    }

    #[inline(always)]
    fn places_of(self, byte: u8, window: &[u8; WINDOW]) -> u64 {
        // SAFETY: `self` shows that there is AVX2, and any 32 bytes are a valid vector.
        unsafe {
            let [low, high] = transmute::<[u8; WINDOW], [__m256i; 2]>(*window);
            let wanted = _mm256_set1_epi8(byte as i8);
            let low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(low, wanted)) as u32;
            let high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(high, wanted)) as u32;
            u64::from(low) | u64::from(high) << 32
        }
    }

    /// The digits of the four columns after tab `first`, each right-aligned in eight bytes, and
    /// bits that are set in the lanes which do not hold 1 to 8 digits.
    #[inline(always)]
    fn four_columns(self, line: &[u8], tabs: &Tabs, first: usize) -> (__m256i, __m256i) {
        let before: [u32; 4] = tabs[first..].as_chunks().0[0];
        let after: [u32; 4] = tabs[first + 1..].as_chunks().0[0];
        let words = [
            word_after(line, before[0]),
            word_after(line, before[1]),
            word_after(line, before[2]),
            word_after(line, before[3]),
        ];
        // SAFETY: `self` shows that there is AVX2, and any bytes are a valid vector of their size.
        unsafe {
            let [before, after] = transmute::<[[u32; 4]; 2], [__m128i; 2]>([before, after]);
            let distances = _mm256_cvtepu32_epi64(_mm_sub_epi32(after, before));
            let spare = _mm256_sub_epi64(_mm256_set1_epi64x(9), distances);
            let values =
                _mm256_xor_si256(transmute::<[u64; 4], __m256i>(words), _mm256_set1_epi8(0x30));
            let digits = _mm256_sllv_epi64(values, _mm256_slli_epi64::<3>(spare));
            let above_nine = _mm256_subs_epu8(digits, _mm256_set1_epi8(9));
            (digits, _mm256_or_si256(above_nine, _mm256_srli_epi64::<3>(spare)))
        }
    }
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn marks(self, window: &[u8; WINDOW]) -> Marks {
        Marks { tabs: self.places_of(b'\t', window), line_ends: self.places_of(b'\n', window) }
    }

    #[inline(always)]
    fn numbers(self, line: &[u8], tabs: &Tabs) -> Option<[u32; 8]> {
        let (query, query_faults) = self.four_columns(line, tabs, 0);
        let (target, target_faults) = self.four_columns(line, tabs, 5);
        // SAFETY: `self` shows that there is AVX2, and any 32 bytes are eight valid numbers.
        unsafe {
            let but_strand = _mm256_setr_epi64x(-1, -1, -1, 0);
            let faults = _mm256_or_si256(_mm256_and_si256(query_faults, but_strand), target_faults);
            let (tens, hundreds) =
                (_mm256_set1_epi16(1 << 8 | 10), _mm256_set1_epi32(1 << 16 | 100));
            let query = _mm256_maddubs_epi16(_mm256_and_si256(query, but_strand), tens);
            let target = _mm256_maddubs_epi16(target, tens);
            let fours = _mm256_packus_epi32(
                _mm256_madd_epi16(query, hundreds),
                _mm256_madd_epi16(target, hundreds),
            );
            let numbers = _mm256_madd_epi16(fours, _mm256_set1_epi32(1 << 16 | 10_000));
            // Packing has interleaved the two sides' pairs of numbers.
            let numbers = _mm256_permute4x64_epi64::<0b11_01_10_00>(numbers);
            (_mm256_testz_si256(faults, faults) == 1)
                .then_some(transmute::<__m256i, [u32; 8]>(numbers))
        }
    }
}
