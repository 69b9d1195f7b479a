//! The scanner's kernel for x86-64 with AVX-512 VBMI2, which can list a window's tabs, and move the
//! digits of all of a line's numbers into place, in one instruction each.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::ControlFlow;

use super::{GROUP, Kernel, PADDING, Row, Scanner, UNUSUAL, WINDOW, bytes_at};

/// The tabs that a line must have.
const TABS: usize = 11;

/// The places of a line's first tabs within it, with room to write past the last.
type Tabs = [u16; 32];

/// Exists only if the processor has the instructions used here.
#[derive(Clone, Copy)]
pub(super) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let is_available = is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vl")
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
        #[target_feature(enable = "avx512vbmi2,avx512vbmi,avx512vl,bmi1,popcnt")]
        fn compiled(scanner: &mut Scanner<'_>, rows: &mut Vec<Row>) -> ControlFlow<Option<String>> {
            scanner.fill_with(rows, Avx512(()))
        }
        // SAFETY: `self` shows that the processor has these features.
        unsafe { compiled(scanner, rows) }
    }

    #[inline(always)]
    fn places_of(self, byte: u8, bytes: &[u8; PADDING]) -> u64 {
        // SAFETY: `self` shows that there is AVX-512.
        unsafe { _mm512_cmpeq_epi8_mask(vector(*bytes), _mm512_set1_epi8(byte as i8)) }
    }

    /// `None` unless all the tabs come early enough for 16 bits. The last may be another line's.
    #[inline(always)]
    fn find_tabs(self, text: &[u8], row: &Row, tabs: &mut Tabs) -> Option<()> {
        let len = (row.end - row.next).min(u32::from(u16::MAX) - PADDING as u32);
        let (mut found, mut offset) = (0, 0);
        while found < TABS {
            let places =
                self.places_of(b'\t', bytes_at(text, row.next + offset).filter(|_| offset < len)?);
            // SAFETY: `self` shows that there is AVX-512, and any vector is 16 valid numbers.
            let listed = unsafe {
                let listed = _mm512_castsi512_si128(_mm512_maskz_compress_epi8(places, COUNTING));
                let listed = _mm256_add_epi16(
                    _mm256_cvtepu8_epi16(listed),
                    _mm256_set1_epi16(offset as i16),
                );
                transmute::<__m256i, [u16; 16]>(listed)
            };
            tabs[found..found + 16].copy_from_slice(&listed);
            (found, offset) = (found + places.count_ones() as usize, offset + PADDING as u32);
        }
        Some(())
    }

    #[inline(always)]
    fn read(self, text: &[u8], row: &mut Row, tabs: &Tabs) -> Option<()> {
        let tab = |number: usize| row.next + u32::from(tabs[number]);
        // From here on, only the lowest byte of a place counts.
        if (tabs[4] - tabs[0]).max(tabs[9] - tabs[5]) > WINDOW as u16 || tab(TABS - 1) >= row.end {
            return None;
        }
        let windows: [[u8; WINDOW]; 2] =
            [*bytes_at(text, tab(0) + 1)?, *bytes_at(text, tab(5) + 1)?];
        // SAFETY: `self` shows that there is AVX-512, and any bytes are a valid value of their size.
        let (faults, [query, target]) = unsafe {
            let places =
                _mm512_castsi256_si512(transmute::<[u16; 16], __m256i>(*tabs.first_chunk()?));
            let ends = _mm512_permutexvar_epi8(TAB_AFTER, places);
            let widths = _mm512_sub_epi8(ends, _mm512_permutexvar_epi8(TAB_BEFORE, places));
            let ends = _mm512_sub_epi8(ends, _mm512_permutexvar_epi8(TAB_OF_WINDOW, places));
            let values = _mm512_sub_epi8(transmute::<[[u8; WINDOW]; 2], __m512i>(windows), ZEROS);
            let is_inside = _mm512_cmpgt_epu8_mask(widths, FROM_THE_END);
            let digits =
                _mm512_maskz_permutexvar_epi8(is_inside, _mm512_add_epi8(ends, STEPS), values);
            let spare_digits = _mm512_sub_epi8(widths, _mm512_set1_epi8(2));
            let misshapen = _mm512_cmpgt_epu8_mask(spare_digits, MOST_SPARE)
                | _mm512_cmpgt_epu8_mask(digits, HIGHEST);

            let pairs = _mm512_maddubs_epi16(digits, _mm512_set1_epi16(1 << 8 | 10));
            let fours =
                _mm512_cvtepi32_epi16(_mm512_madd_epi16(pairs, _mm512_set1_epi32(1 << 16 | 100)));
            let numbers = _mm256_madd_epi16(fours, _mm256_set1_epi32(1 << 16 | 10_000));
            // A start is held against its end, an end against its length.
            let outside =
                _mm256_cmpgt_epu32_mask(numbers, _mm256_shuffle_epi32::<0b11_00_10_00>(numbers));
            (misshapen | u64::from(outside), transmute::<__m256i, [[u32; 4]; 2]>(numbers))
        };
        let sign = query[3] as u8;
        // One test for both signs: a branch on the strand would be mispredicted every other line.
        if faults != 0 || sign.wrapping_add(b'0').wrapping_sub(b'+') & !(b'-' - b'+') != 0 {
            return None;
        }
        (row.sides[0].name.end, row.sides[1].name) = (tab(0), tab(4) + 1..tab(5));
        (row.sides[0].numbers, row.sides[1].numbers) = (query, target);
        row.sides[0].numbers[3] = sign.wrapping_add(b'0').into();
        Some(())
    }
}

impl Kernel for Avx512 {
    #[inline(always)]
    fn line_ends(self, bytes: &[u8; PADDING]) -> u64 {
        self.places_of(b'\n', bytes)
    }

    #[inline(always)]
    fn read_ordinary(self, text: &[u8], rows: &mut [Row]) -> bool {
        let mut all_tabs = [[0; 32]; GROUP];
        for (row, tabs) in rows.iter_mut().zip(&mut all_tabs) {
            if self.find_tabs(text, row, tabs).is_none() {
                row.next = UNUSUAL;
            }
        }
        let mut all = true;
        for (row, tabs) in rows.iter_mut().zip(&all_tabs) {
            if row.next == UNUSUAL || self.read(text, row, tabs).is_none() {
                (row.next, all) = (UNUSUAL, false);
            }
        }
        all
    }
}

const fn vector(bytes: [u8; 64]) -> __m512i {
    // SAFETY: any 64 bytes are a valid vector.
    unsafe { transmute::<[u8; 64], __m512i>(bytes) }
}

/// A vector with eight bytes for each of the columns 2 to 5 and 7 to 10: the column's value, and
/// `step` more in each byte than in the one before.
const fn by_column(values: [u8; 8], step: i8) -> __m512i {
    let (mut bytes, mut at) = ([0; 64], 0);
    while at < 64 {
        bytes[at] = values[at / 8].wrapping_add_signed((at % 8) as i8 * step);
        at += 1;
    }
    vector(bytes)
}

const COUNTING: __m512i = by_column([0, 8, 16, 24, 32, 40, 48, 56], 1);
const ZEROS: __m512i = vector([b'0'; 64]);

// Twice a tab's number is where [`Tabs`] has the lowest byte of its place.
const TAB_AFTER: __m512i = by_column([2, 4, 6, 8, 12, 14, 16, 18], 0);
const TAB_BEFORE: __m512i = by_column([0, 2, 4, 6, 10, 12, 14, 16], 0);
const TAB_OF_WINDOW: __m512i = by_column([0, 0, 0, 0, 10, 10, 10, 10], 0);

/// How far before its column's tab each byte is taken from.
const FROM_THE_END: __m512i = by_column([8; 8], -1);

/// From a tab's distance to its window's tab, to those bytes' places in the two windows, modulo 64.
const STEPS: __m512i = by_column([55, 55, 55, 55, 23, 23, 23, 23], 1);

/// A number has up to seven bytes beyond its first, and the strand has none but may be any.
const MOST_SPARE: __m512i = by_column([7, 7, 7, 0, 7, 7, 7, 7], 0);
const HIGHEST: __m512i = by_column([9, 9, 9, 255, 9, 9, 9, 9], 0);
