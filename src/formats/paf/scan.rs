//! Parsing ordinary lines fast: tabs are found 64 bytes at a time, and numbers read 8 digits at a time.

use std::ops::ControlFlow;

use super::line::{self, COLUMNS, Hit, Side};
use crate::overlap::{Span, Strand};

const WINDOW: usize = 64;

/// How far a scan may look past the last line.
pub(super) const PADDING: usize = WINDOW;

/// The tabs that a line must have.
const TABS: usize = COLUMNS - 1;

/// One bit for each byte of a window, the first byte's lowest.
#[derive(Debug, PartialEq, Eq)]
struct Marks {
    tabs: u64,
    line_ends: u64,
}

/// Walks over whole lines that are followed by [`PADDING`] bytes.
pub(super) struct Scanner<'a> {
    text: &'a [u8],
    at: usize,
    /// Lines passed so far.
    pub(super) lines: u32,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(padded: &'a [u8]) -> Self {
        Self { text: padded, at: 0, lines: 0 }
    }

    /// Adds hits, each with its line's number from 1, until there are `count`. Breaks at the end
    /// of the text, or with the fault of the line just passed.
    pub(super) fn fill(
        &mut self,
        hits: &mut Vec<(Hit<'a>, u32)>,
        count: usize,
    ) -> ControlFlow<Option<String>> {
        #[cfg(target_arch = "x86_64")]
        if avx2::is_available() {
            // SAFETY: the processor has the features that the function is compiled for.
            return unsafe { avx2::fill(self, hits, count) };
        }
        self.fill_with(hits, count, portable_marks)
    }

    #[inline(always)]
    fn fill_with(
        &mut self,
        hits: &mut Vec<(Hit<'a>, u32)>,
        count: usize,
        marks: impl Fn(&[u8; WINDOW]) -> Marks,
    ) -> ControlFlow<Option<String>> {
        let mut tabs = [0; 2 * TABS];
        while hits.len() < count {
            let rest = &self.text[self.at..];
            if rest.len() <= PADDING {
                return ControlFlow::Break(None);
            }
            let (end, found) = split_line(rest, &mut tabs, &marks);
            self.at += end + 1;
            self.lines += 1;
            if found >= TABS
                && let Some(hit) = ordinary_hit(rest, &tabs)
            {
                hits.push((hit, self.lines));
                continue;
            }
            match line::parse(&rest[..end]) {
                Ok(hit) => hits.extend(hit.map(|hit| (hit, self.lines))),
                Err(fault) => return ControlFlow::Break(Some(fault)),
            }
        }
        ControlFlow::Continue(())
    }
}

/// Puts the places of the first line's first tabs in `tabs`. Returns the line's length and how many
/// tabs were found, which is all of them or at least [`TABS`].
#[inline(always)]
fn split_line(
    text: &[u8],
    tabs: &mut [u32; 2 * TABS],
    marks: impl Fn(&[u8; WINDOW]) -> Marks,
) -> (usize, usize) {
    let mut found = 0;
    for (index, window) in text.as_chunks().0.iter().enumerate() {
        let Marks { tabs: all_tabs, line_ends } = marks(window);
        let offset = (index * WINDOW) as u32;
        let mut bits = all_tabs & (line_ends ^ line_ends.wrapping_sub(1));
        if found < TABS && bits != 0 {
            let count = bits.count_ones() as usize;
            // Always as many steps, with rubbish past `count`: a branch would be mispredicted.
            for tab in &mut tabs[found..found + TABS] {
                *tab = offset + bits.trailing_zeros();
                bits &= bits.wrapping_sub(1);
            }
            found += count;
        }
        if line_ends != 0 {
            return ((offset + line_ends.trailing_zeros()) as usize, found);
        }
    }
    (text.len() - 1, 0)
}

/// `None` unless every number has 1 to 8 digits and all is in order.
#[inline(always)]
fn ordinary_hit<'a>(line: &'a [u8], tabs: &[u32; 2 * TABS]) -> Option<Hit<'a>> {
    let start = |column: usize| tabs[column - 1] as usize + 1;
    let end = |column: usize| tabs[column] as usize;
    let mut faults = 0;
    let mut number = |column| {
        let word = u64::from_le_bytes(*line.get(start(column)..)?.first_chunk()?);
        Some(digits(word, end(column) - start(column), &mut faults))
    };
    let mut side = |name, column: usize| {
        let (length, start, end) = (number(column + 1)?, number(column + 2)?, number(column + 3)?);
        (start <= end && end <= length).then_some(Side { name, length, span: Span { start, end } })
    };
    let sides = [side(&line[..end(0)], 0)?, side(&line[start(5)..end(5)], 5)?];
    let matches = number(9)?;
    let sign = line[start(4)];
    let is_strand = end(4) == start(4) + 1 && sign.wrapping_sub(b'+') & !(b'-' - b'+') == 0;
    let strand = Strand::from_reverse(sign == b'-');
    (faults == 0 && is_strand).then_some(Hit { sides, strand, matches })
}

const fn each_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// The number in the first `count` bytes of `word`. Sets a bit in `faults` if that is not 1 to 8 digits.
#[inline(always)]
fn digits(word: u64, count: usize, faults: &mut u64) -> u32 {
    let spare = 8_u64.wrapping_sub(count as u64);
    // Shifting the other bytes out leaves leading zeros in their place.
    let values = (word ^ each_byte(b'0')).wrapping_shl((spare as u32).wrapping_mul(8));
    *faults |= spare & !7 | (values | values.wrapping_add(each_byte(0x80 - 10))) & each_byte(0x80);
    // Each multiplication joins neighbours: digits to pairs, pairs to fours, fours to the whole.
    let pairs = values.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF_00FF_00FF;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32
}

#[inline(always)]
fn portable_marks(window: &[u8; WINDOW]) -> Marks {
    let places_of = |byte: u8| {
        window.as_chunks().0.iter().rev().fold(0, |bits, &word| {
            let zero_if_equal = u64::from_le_bytes(word) ^ each_byte(byte);
            let unequal = ((zero_if_equal & each_byte(0x7F)) + each_byte(0x7F)) | zero_if_equal;
            // The multiplication moves the top bits of the eight bytes into the top byte.
            bits << 8 | (!unequal & each_byte(0x80)).wrapping_mul(0x0002_0408_1020_4081) >> 56
        })
    };
    Marks { tabs: places_of(b'\t'), line_ends: places_of(b'\n') }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{__m256i, _mm256_cmpeq_epi8, _mm256_movemask_epi8, _mm256_set1_epi8};

    use super::{ControlFlow, Hit, Marks, Scanner, WINDOW};

    pub(super) fn is_available() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub(super) fn fill<'a>(
        scanner: &mut Scanner<'a>,
        hits: &mut Vec<(Hit<'a>, u32)>,
        count: usize,
    ) -> ControlFlow<Option<String>> {
        scanner.fill_with(hits, count, |window| {
            // SAFETY: the sizes are equal, and any bytes are a valid vector.
            let [low, high] = unsafe { std::mem::transmute::<[u8; WINDOW], [__m256i; 2]>(*window) };
            let places = |half, byte: u8| {
                let equal = _mm256_cmpeq_epi8(half, _mm256_set1_epi8(byte as i8));
                u64::from(_mm256_movemask_epi8(equal) as u32)
            };
            let places_of = |byte| places(low, byte) | places(high, byte) << 32;
            Marks { tabs: places_of(b'\t'), line_ends: places_of(b'\n') }
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::IndexedRandom;

    use super::*;

    /// Name columns compare as the names that they give.
    fn tidied(mut hit: Hit<'_>) -> Hit<'_> {
        hit.sides.iter_mut().for_each(|side| side.name = side.name.trim_ascii());
        hit
    }

    #[test]
    fn both_fast_paths_agree_with_the_definition_on_damaged_lines() {
        let mut random = crate::random::generator(3, 0);
        let mut accepted = 0;
        for _ in 0..20_000 {
            let name = "n".repeat(random.random_range(1..140));
            let length = 10_u32.pow(random.random_range(3..10));
            let line = format!("{name}\t{length}\t0\t573\t+\tb\t81234567\t9\t81234567\t60\t5\t0");
            let mut text = line.into_bytes();
            for _ in 0..random.random_range(0..3) {
                let at = text.len() - 1 - random.random_range(0..40);
                text[at] = *b"\t\t09/:,-* \r\x89\xB5".choose(&mut random).unwrap();
            }
            let expected = line::parse(&text).map(|hit| hit.map(tidied));
            accepted += usize::from(expected.is_ok());
            let padded = [&text[..], b"\n", &[b'\t'; PADDING]].concat();
            for portable in [false, true] {
                let (mut scanner, mut hits) = (Scanner::new(&padded), Vec::new());
                let end = match portable {
                    true => scanner.fill_with(&mut hits, 9, portable_marks),
                    false => scanner.fill(&mut hits, 9),
                };
                let hit = hits.pop().map(|(hit, _)| tidied(hit));
                assert_eq!(end.break_value().unwrap().map_or(Ok(hit), Err), expected);
            }
        }
        assert!((5000..15_000).contains(&accepted), "{accepted}");
    }
}
