//! The scanner's kernel for any processor: eight bytes at a time in an ordinary register.

use super::WINDOW;
use super::words::Words;

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Words for Portable {
    #[inline(always)]
    fn places_of(self, byte: u8, window: &[u8; WINDOW]) -> u32 {
        let unequal = |word: &[u8; 8]| above(0, u64::from_le_bytes(*word) ^ each_byte(byte));
        !window.as_chunks().0.iter().rev().fold(0, |mask, word| mask << 8 | top_bits(unequal(word)))
    }

    #[inline(always)]
    fn numbers(self, words: [u64; 4]) -> ([u32; 4], u32) {
        let (mut numbers, mut mask) = ([0; 4], 0);
        for (index, word) in words.into_iter().enumerate() {
            let values = word ^ each_byte(b'0');
            let digits = !u64::MAX.unbounded_shr(above(9, values).leading_zeros());
            numbers[index] = number(values & digits);
            mask |= top_bits(digits & each_byte(0x80)) << (8 * index);
        }
        (numbers, mask)
    }
}

#[inline(always)]
const fn each_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// The top bit of each byte that is above `limit`, which is below 128.
#[inline(always)]
fn above(limit: u8, word: u64) -> u64 {
    (((word & each_byte(0x7F)) + each_byte(0x7F - limit)) | word) & each_byte(0x80)
}

/// Moves the top bits of the eight bytes, which must have no others, into one byte.
#[inline(always)]
fn top_bits(word: u64) -> u32 {
    (word.wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32
}

/// The number of eight digits, the first in the lowest byte.
#[inline(always)]
fn number(digits: u64) -> u32 {
    // Each multiplication joins neighbours: digits to pairs, pairs to fours, fours to the whole.
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF_00FF_00FF;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32
}
