//! The scanner's kernel for any processor: eight bytes at a time in an ordinary register.

use super::{Kernel, Marks, Tabs, WINDOW, word_after};

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Kernel for Portable {
    #[inline(always)]
    fn marks(self, window: &[u8; WINDOW]) -> Marks {
        Marks { tabs: places_of(b'\t', window), line_ends: places_of(b'\n', window) }
    }

    #[inline(always)]
    fn numbers(self, line: &[u8], tabs: &Tabs) -> Option<[u32; 8]> {
        let mut numbers = [0; 8];
        for (place, tab) in [(0, 0), (1, 1), (2, 2), (4, 5), (5, 6), (6, 7), (7, 8)] {
            numbers[place] = digits(word_after(line, tabs[tab]), tabs[tab + 1] - tabs[tab] - 1)?;
        }
        Some(numbers)
    }
}

#[inline(always)]
const fn each_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

#[inline(always)]
fn places_of(byte: u8, window: &[u8; WINDOW]) -> u64 {
    window.as_chunks().0.iter().rev().fold(0, |bits, &word| {
        let zero_if_equal = u64::from_le_bytes(word) ^ each_byte(byte);
        let unequal = ((zero_if_equal & each_byte(0x7F)) + each_byte(0x7F)) | zero_if_equal;
        // The multiplication moves the top bits of the eight bytes into the top byte.
        bits << 8 | (!unequal & each_byte(0x80)).wrapping_mul(0x0002_0408_1020_4081) >> 56
    })
}

/// The number in the first `count` bytes of `word`, if they are 1 to 8 digits.
#[inline(always)]
fn digits(word: u64, count: u32) -> Option<u32> {
    // Shifting the other bytes out leaves leading zeros in their place.
    let values = (word ^ each_byte(b'0')).checked_shl(8_u32.checked_sub(count)? * 8)?;
    let above_nine = (values | values.wrapping_add(each_byte(0x80 - 10))) & each_byte(0x80);
    // Each multiplication joins neighbours: digits to pairs, pairs to fours, fours to the whole.
    let pairs = values.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF_00FF_00FF;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_FFFF_0000_FFFF;
    (above_nine == 0).then_some((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32)
}
