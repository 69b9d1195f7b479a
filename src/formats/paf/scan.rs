//! Parsing ordinary lines fast: tabs are found 64 bytes at a time, and numbers read 8 digits at a time.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;

use std::ops::ControlFlow;

use portable::Portable;

use super::line::{self, COLUMNS, Hit, Side};
use crate::overlap::{Span, Strand};

const WINDOW: usize = 64;

/// How far a scan may look past the last line.
pub(super) const PADDING: usize = WINDOW;

/// The tabs that a line must have.
const TABS: usize = COLUMNS - 1;

/// One bit for each byte of a window, the first byte's lowest.
struct Marks {
    tabs: u64,
    line_ends: u64,
}

/// The places of a line's first tabs, with room to write past the last.
type Tabs = [u32; 2 * TABS];

/// The steps that each instruction set does in its own way.
trait Kernel: Copy {
    fn marks(self, window: &[u8; WINDOW]) -> Marks;

    /// The numbers in columns 2 to 4, a zero, and those in columns 7 to 10. `None` unless each has
    /// 1 to 8 digits.
    fn numbers(self, line: &[u8], tabs: &Tabs) -> Option<[u32; 8]>;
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
        if let Some(kernel) = avx2::Avx2::detect() {
            return kernel.fill(self, hits, count);
        }
        self.fill_with(hits, count, Portable)
    }

    #[inline(always)]
    fn fill_with(
        &mut self,
        hits: &mut Vec<(Hit<'a>, u32)>,
        count: usize,
        kernel: impl Kernel,
    ) -> ControlFlow<Option<String>> {
        let mut tabs = [0; 2 * TABS];
        while hits.len() < count {
            let rest = &self.text[self.at..];
            if rest.len() <= PADDING {
                return ControlFlow::Break(None);
            }
            let (end, found) = split_line(rest, &mut tabs, kernel);
            self.at += end + 1;
            self.lines += 1;
            if found >= TABS
                && let Some(hit) = ordinary_hit(rest, &tabs, kernel)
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
fn split_line(text: &[u8], tabs: &mut Tabs, kernel: impl Kernel) -> (usize, usize) {
    let mut found = 0;
    for (index, window) in text.as_chunks().0.iter().enumerate() {
        let Marks { tabs: all_tabs, line_ends } = kernel.marks(window);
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
fn ordinary_hit<'a>(line: &'a [u8], tabs: &Tabs, kernel: impl Kernel) -> Option<Hit<'a>> {
    let [length_a, start_a, end_a, _, length_b, start_b, end_b, matches] =
        kernel.numbers(line, tabs)?;
    let (name_a, name_b) =
        (&line[..tabs[0] as usize], &line[tabs[4] as usize + 1..tabs[5] as usize]);
    let sides = [
        Side { name: name_a, length: length_a, span: Span { start: start_a, end: end_a } },
        Side { name: name_b, length: length_b, span: Span { start: start_b, end: end_b } },
    ];
    let sign = line[tabs[3] as usize + 1];
    // One test for both signs: a branch on the strand would be mispredicted every other line.
    let is_strand = tabs[4] == tabs[3] + 2 && sign.wrapping_sub(b'+') & !(b'-' - b'+') == 0;
    let fits = start_a <= end_a && end_a <= length_a && start_b <= end_b && end_b <= length_b;
    (is_strand && fits).then_some(Hit {
        sides,
        strand: Strand::from_reverse(sign == b'-'),
        matches,
    })
}

/// The eight bytes after `tab`, the first lowest. The padding makes sure that there are eight.
#[inline(always)]
fn word_after(line: &[u8], tab: u32) -> u64 {
    let start = tab as usize + 1;
    u64::from_le_bytes(line[start..start + 8].as_chunks().0[0])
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
                    true => scanner.fill_with(&mut hits, 9, Portable),
                    false => scanner.fill(&mut hits, 9),
                };
                let hit = hits.pop().map(|(hit, _)| tidied(hit));
                assert_eq!(end.break_value().unwrap().map_or(Ok(hit), Err), expected);
            }
        }
        assert!((5000..15_000).contains(&accepted), "{accepted}");
    }
}
