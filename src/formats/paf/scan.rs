//! Parsing ordinary lines fast: delimiters are found 64 bytes at a time, and numbers are checked
//! and converted together.
//!
//! Each step of parsing a line waits for the one before. So a group of lines takes each step
//! together, which gives the processor other lines to work on meanwhile.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;
mod words;

use std::ops::{ControlFlow, Range};

use portable::Portable;

use super::line::{self, Hit};
use crate::overlap::{Span, Strand};

/// Four columns of up to seven digits fit a window, each with its tab.
const WINDOW: usize = 32;

/// How far a scan may look past the last line.
pub(super) const PADDING: usize = 2 * WINDOW;

/// The most lines in a group.
pub(super) const GROUP: usize = 64;

/// What each instruction set does in its own way.
trait Kernel: Copy {
    /// A bit for each line feed, the first byte's lowest.
    fn line_ends(self, bytes: &[u8; PADDING]) -> u64;

    /// Reads the rows in which every number is short and all is in order, and marks the others
    /// [`UNUSUAL`]. Tells whether there are none of those.
    fn read_ordinary(self, text: &[u8], rows: &mut [Row]) -> bool;
}

/// A line's hit, with the names as places in the text.
#[derive(Debug, Clone, Default)]
pub(super) struct Row {
    /// The query, then the target.
    pub(super) sides: [Columns; 2],
    /// Counted from 1.
    pub(super) line: u32,
    /// Where the line ends.
    end: u32,
    /// Where its next column starts, or [`UNUSUAL`].
    next: u32,
}

/// Marks a line that is left to [`line::parse`].
const UNUSUAL: u32 = u32::MAX;

/// A name and the four columns after it.
#[derive(Debug, Clone, Default)]
pub(super) struct Columns {
    name: Range<u32>,
    /// The length, the start and the end, and then the query's strand sign or the target's matches.
    numbers: [u32; 4],
}

impl Columns {
    #[inline(always)]
    pub(super) fn name<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        &text[self.name.start as usize..self.name.end as usize]
    }

    #[inline(always)]
    pub(super) fn length(&self) -> u32 {
        self.numbers[0]
    }

    #[inline(always)]
    pub(super) fn span(&self) -> Span {
        Span { start: self.numbers[1], end: self.numbers[2] }
    }
}

impl Row {
    #[inline(always)]
    pub(super) fn strand(&self) -> Strand {
        Strand::from_reverse(self.sides[0].numbers[3] == u32::from(b'-'))
    }

    #[inline(always)]
    pub(super) fn matches(&self) -> u32 {
        self.sides[1].numbers[3]
    }

    /// Whether minimap2's `rl:i` tag says that it dropped the seeds of most of the query.
    pub(super) fn has_frequent_seeds(&self, text: &[u8]) -> bool {
        let line = text.get(self.sides[1].name.end as usize..self.end as usize).unwrap_or_default();
        let mut tags = line.rsplit(|&byte| byte == b'\t').take_while(|it| it.get(2) == Some(&b':'));
        let bases =
            |tag: &[u8]| str::from_utf8(tag.strip_prefix(b"rl:i:")?).ok()?.trim().parse().ok();
        tags.find_map(bases).is_some_and(|bases: u32| bases > self.sides[0].length() / 2)
    }

    /// Takes the values of a `hit` whose names lie in `text`.
    fn set(&mut self, hit: &Hit<'_>, text: &[u8]) {
        let sign = if hit.strand.is_reverse() { b'-' } else { b'+' };
        let sides = hit.sides.iter().zip([sign.into(), hit.matches]);
        for (columns, (side, last)) in self.sides.iter_mut().zip(sides) {
            let start = (side.name.as_ptr().addr() - text.as_ptr().addr()) as u32;
            columns.name = start..start + side.name.len() as u32;
            columns.numbers = [side.length, side.span.start, side.span.end, last];
        }
    }
}

/// Walks over whole lines that are followed by [`PADDING`] bytes, less than 4 GiB in all.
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

    /// Replaces `rows` with those of the next group of lines. Breaks at the end of the text, or with
    /// the fault of the line just passed.
    pub(super) fn fill(&mut self, rows: &mut Vec<Row>) -> ControlFlow<Option<String>> {
        #[cfg(target_arch = "x86_64")]
        if let Some(kernel) = avx512::Avx512::detect() {
            return kernel.fill(self, rows);
        } else if let Some(kernel) = avx2::Avx2::detect() {
            return kernel.fill(self, rows);
        }
        self.fill_with(rows, Portable)
    }

    #[inline(always)]
    fn fill_with(
        &mut self,
        rows: &mut Vec<Row>,
        kernel: impl Kernel,
    ) -> ControlFlow<Option<String>> {
        self.start_rows(rows, kernel);
        if rows.is_empty() {
            return ControlFlow::Break(None);
        }
        if !kernel.read_ordinary(self.text, rows) {
            self.read_unusual(rows)?;
        }
        ControlFlow::Continue(())
    }

    /// Makes a row for each line of the next group.
    #[inline(always)]
    fn start_rows(&mut self, rows: &mut Vec<Row>, kernel: impl Kernel) {
        let (mut ends, mut count) = ([0; GROUP + PADDING], 0);
        let mut offset = self.at as u32;
        for bytes in self.text[self.at..].as_chunks().0 {
            let mut places = kernel.line_ends(bytes);
            // Writing an end even where there is none saves a branch that would be mispredicted.
            loop {
                ends[count] = offset + places.trailing_zeros();
                count += usize::from(places != 0);
                places &= places.wrapping_sub(1);
                if places == 0 {
                    break;
                }
            }
            if count >= GROUP {
                break;
            }
            offset += PADDING as u32;
        }
        let is_real = |&end: &u32| end as usize + PADDING < self.text.len();
        rows.resize(ends[..count.min(GROUP)].partition_point(is_real), Row::default());
        let (mut next, mut line) = (self.at as u32, self.lines);
        for (row, &end) in rows.iter_mut().zip(&ends) {
            line += 1;
            (row.sides[0].name.start, row.next, row.end, row.line) = (next, next, end, line);
            next = end + 1;
        }
        (self.at, self.lines) = (next as usize, line);
    }

    /// Drops the rows of blank lines and comments, and those from a bad line on.
    #[cold]
    fn read_unusual(&mut self, rows: &mut Vec<Row>) -> ControlFlow<Option<String>> {
        let mut fault = None;
        rows.retain_mut(|row| {
            if fault.is_some() || row.next != UNUSUAL {
                return fault.is_none();
            }
            match line::parse(&self.text[row.sides[0].name.start as usize..row.end as usize]) {
                Ok(hit) => hit.inspect(|hit| row.set(hit, self.text)).is_some(),
                Err(found) => {
                    (fault, self.lines) = (Some(found), row.line);
                    false
                }
            }
        });
        if fault.is_some() { ControlFlow::Break(fault) } else { ControlFlow::Continue(()) }
    }
}

#[inline(always)]
fn bytes_at<const N: usize>(text: &[u8], at: u32) -> Option<&[u8; N]> {
    text.get(at as usize..(at as usize).checked_add(N)?)?.first_chunk()
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{Rng, RngExt};

    use super::*;
    use crate::formats::paf::line::Side;

    type Parsed<'a> = (Vec<(u32, Hit<'a>)>, Option<(u32, String)>);

    fn damaged_line(random: &mut impl Rng, damage: usize) -> Vec<u8> {
        let name = "n".repeat(random.random_range(1..140));
        let length = 10_u32.pow(random.random_range(3..10));
        let tags = ["", "\ttp:A:S"].choose(random).unwrap();
        let line = format!("{name}\t{length}\t0\t573\t+\tb\t8123456\t9\t812345\t60\t5\t0{tags}");
        let mut line = line.into_bytes();
        for _ in 0..damage {
            let at = line.len() - 1 - random.random_range(0..40);
            line[at] = *b"\t\t\n09/:,-+* \r\x89\xB5".choose(random).unwrap();
        }
        line
    }

    fn by_definition(text: &[u8]) -> Parsed<'_> {
        let mut hits = Vec::new();
        for (line, number) in text.split(|&byte| byte == b'\n').zip(1..) {
            match line::parse(line) {
                Ok(hit) => hits.extend(hit.map(|hit| (number, hit))),
                Err(fault) => return (hits, Some((number, fault))),
            }
        }
        (hits, None)
    }

    type Fill = Box<dyn Fn(&mut Scanner<'_>, &mut Vec<Row>) -> ControlFlow<Option<String>>>;

    /// Every kernel that this processor can run.
    fn kernels() -> Vec<Fill> {
        #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
        let mut kernels: Vec<Fill> =
            vec![Box::new(|scanner, rows| scanner.fill_with(rows, Portable))];
        #[cfg(target_arch = "x86_64")]
        {
            if let Some(kernel) = avx2::Avx2::detect() {
                kernels.push(Box::new(move |scanner, rows| kernel.fill(scanner, rows)));
            }
            if let Some(kernel) = avx512::Avx512::detect() {
                kernels.push(Box::new(move |scanner, rows| kernel.fill(scanner, rows)));
            }
        }
        kernels
    }

    fn scanned(padded: &[u8], fill: Fill) -> Parsed<'_> {
        let (mut scanner, mut rows, mut hits) = (Scanner::new(padded), Vec::new(), Vec::new());
        loop {
            let flow = fill(&mut scanner, &mut rows);
            hits.extend(rows.iter().map(|row| {
                let sides = row.sides.each_ref().map(|side| Side {
                    name: side.name(padded).trim_ascii(),
                    length: side.length(),
                    span: side.span(),
                });
                (row.line, Hit { sides, strand: row.strand(), matches: row.matches() })
            }));
            if let ControlFlow::Break(fault) = flow {
                return (hits, fault.map(|fault| (scanner.lines, fault)));
            }
        }
    }

    /// Returns how many hits there are.
    fn assert_agreement(text: &[u8], filler: u8) -> usize {
        let (expected, padded) = (by_definition(text), [text, &[filler; PADDING]].concat());
        kernels().into_iter().for_each(|fill| assert_eq!(scanned(&padded, fill), expected));
        expected.0.len()
    }

    #[test]
    fn every_kernel_agrees_with_the_definition_on_damaged_lines() {
        let mut random = crate::random::generator(3, 0);
        let mut accepted = 0;
        for round in 0..20_000 {
            let lines = [round % 3, 0].map(|damage| damaged_line(&mut random, damage));
            let text = [&lines[0][..], b"\n", &lines[1], b"\n"].concat();
            accepted += usize::from(assert_agreement(&text, b"\t\n7"[round / 3 % 3]) > 0);
        }
        assert!((5000..15_000).contains(&accepted), "{accepted}");
    }

    #[test]
    fn lines_keep_their_numbers_across_groups_and_blank_runs() {
        let (mut random, mut text) = (crate::random::generator(4, 0), Vec::new());
        for line in 0..300 {
            text.extend(damaged_line(&mut random, 0));
            text.extend(b"\n".repeat(if line % 50 == 7 { line } else { 1 }));
        }
        assert_eq!(assert_agreement(&text, b'\n'), 300);
        text.extend(b"cut short\n");
        assert_eq!(assert_agreement(&text, b'\n'), 300);
    }

    #[test]
    fn minimap_s_lines_take_the_fast_path() {
        let line =
            "channel_17\t1234567\t1000000\t1200000\t-\tb\t2345678\t2000000\t2200000\t9\t9\t0\n";
        let padded = [line.as_bytes(), &[0; PADDING]].concat();
        for fill in kernels() {
            let mut rows = Vec::new();
            assert!(fill(&mut Scanner::new(&padded), &mut rows).is_continue());
            assert!(rows.len() == 1 && rows[0].next != UNUSUAL);
        }
    }

    #[test]
    fn distances_that_wrap_a_byte_or_two_are_not_mistaken() {
        for extra in [248, 255, 256, 257, 65_535, 65_536] {
            let (zeros, letters) = ("0".repeat(extra), "x".repeat(extra));
            for line in [
                format!("long_name{letters}\t900\t0\t500\t+\tb\t800\t0\t500\t9\t9\t0\n"),
                format!("long_name\t900\t0\t500\t+\tb{letters}\t800\t0\t500\t9\t9\t0\n"),
                format!("long_name\t{zeros}900\t0\t500\t+\tb\t800\t0\t500\t{zeros}9\t9\t0\n"),
            ] {
                assert_eq!(assert_agreement(line.as_bytes(), b'\t'), 1);
            }
        }
    }
}
