//! Reading ordinary lines one side at a time, each number from the word that ends with it.

use super::{Columns, Kernel, PADDING, Row, UNUSUAL, WINDOW, bytes_at};

/// Digits are read from the eight bytes before a tab.
const WORD: usize = 8;

/// The steps that each instruction set does in its own way. A mask has one bit for each byte, the
/// first byte's lowest.
pub(super) trait Words: Copy {
    fn places_of(self, byte: u8, window: &[u8; WINDOW]) -> u32;

    /// The number that each little-endian word ends with, or 0, and the mask of their digits.
    fn numbers(self, words: [u64; 4]) -> ([u32; 4], u32);
}

impl<W: Words> Kernel for W {
    #[inline(always)]
    fn line_ends(self, bytes: &[u8; PADDING]) -> u64 {
        places_of(b'\n', bytes, self)
    }

    #[inline(always)]
    fn read_ordinary(self, text: &[u8], rows: &mut [Row]) -> bool {
        read_side::<0>(text, rows, self);
        read_side::<1>(text, rows, self);
        let mut all = true;
        for row in rows {
            // A tab after column 11 shows that there is a twelfth.
            if next_tab(text, row, self) >= row.end || !fits(&row.sides[0]) || !fits(&row.sides[1])
            {
                (row.next, all) = (UNUSUAL, false);
            }
        }
        all
    }
}

#[inline(always)]
fn fits(side: &Columns) -> bool {
    side.span().start <= side.span().end && side.span().end <= side.length()
}

#[inline(always)]
fn read_side<const SIDE: usize>(text: &[u8], rows: &mut [Row], kernel: impl Words) {
    for row in rows.iter_mut() {
        row.sides[SIDE].name = row.next..next_tab(text, row, kernel);
    }
    for row in rows {
        let columns = &mut row.sides[SIDE];
        row.next = read_numbers(text, columns, SIDE == 0, kernel).unwrap_or(UNUSUAL);
    }
}

/// Where a row's next column ends. At or past the end of the line if no tab ends it.
#[inline(always)]
fn next_tab(text: &[u8], row: &Row, kernel: impl Words) -> u32 {
    let mut at = row.next;
    while at < row.end
        && let Some(bytes) = bytes_at(text, at)
    {
        let places = places_of(b'\t', bytes, kernel);
        if places != 0 {
            return at + places.trailing_zeros();
        }
        at += PADDING as u32;
    }
    UNUSUAL
}

/// Reads the four columns after a name, and returns where the next one starts.
#[inline(always)]
fn read_numbers(
    text: &[u8],
    columns: &mut Columns,
    ends_with_strand: bool,
    kernel: impl Words,
) -> Option<u32> {
    // Wrapping round gives a place past the text.
    let first = columns.name.end.wrapping_add(1);
    let around: &[u8; WORD + WINDOW] = bytes_at(text, first.wrapping_sub(WORD as u32))?;
    let mut tabs = kernel.places_of(b'\t', around.last_chunk()?);
    let (mut words, mut last) = ([0; 4], 0);
    for word in &mut words {
        last = tabs.trailing_zeros();
        tabs &= tabs.wrapping_sub(1);
        *word = u64::from_le_bytes(*bytes_at(around, last)?);
    }
    let digits;
    (columns.numbers, digits) = kernel.numbers(words);
    // The last byte of each number, and the bytes that are no digits, but for the last tab.
    let (mut units, mut others) = (0x8080_8080, 3);
    let mut is_sound = last < WINDOW as u32;
    if ends_with_strand {
        let (tab_and_sign, sign) = ((words[3] >> 48) as u16, (words[3] >> 56) as u32);
        // One test for both signs: a branch on the strand would be mispredicted every other line.
        is_sound &= tab_and_sign.wrapping_sub(TAB_PLUS) & !(TAB_MINUS - TAB_PLUS) == 0;
        (columns.numbers[3], units, others) = (sign, 0x0080_8080, 4);
    }
    (is_sound && digits & units == units && digits.count_ones() + others == last)
        .then_some(first + last + 1)
}

const TAB_PLUS: u16 = u16::from_le_bytes(*b"\t+");
const TAB_MINUS: u16 = u16::from_le_bytes(*b"\t-");

#[inline(always)]
fn places_of(byte: u8, bytes: &[u8; 2 * WINDOW], kernel: impl Words) -> u64 {
    let windows = bytes.as_chunks().0;
    u64::from(kernel.places_of(byte, &windows[0]))
        | u64::from(kernel.places_of(byte, &windows[1])) << WINDOW
}
