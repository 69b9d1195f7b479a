//! The depth of overlaps along one read.
//!
//! With the starts and the ends each sorted, a base has depth `d` or more exactly if it lies between
//! some start `i + d - 1` and end `i`. So every question is a comparison of two slices, which the
//! compiler vectorises.

use std::hint::select_unpredictable;

use super::Span;
use crate::machine::network;

/// Numbers that are compared at a time.
const LANES: usize = 8;

/// Sorts after every place.
const NOWHERE: u32 = u32::MAX;

/// Its buffers serve read after read.
#[derive(Default)]
pub(super) struct Spanning {
    /// Each has `count` places, and then [`NOWHERE`] at least [`LANES`] times, so that no loop
    /// needs a tail.
    starts: Vec<u32>,
    ends: Vec<u32>,
    count: usize,
}

impl Spanning {
    /// Takes the spans, each shrunk by `margin` at both ends.
    #[inline(always)]
    pub(super) fn measure(&mut self, spans: &[Span], margin: u32) {
        let mut count = 0;
        self.starts.resize(spans.len(), 0);
        self.ends.resize(spans.len(), 0);
        for ((span, start), end) in spans.iter().zip(&mut self.starts).zip(&mut self.ends) {
            let is_left = span.len() > 2 * margin;
            *start = if is_left { span.start + margin } else { NOWHERE };
            *end = if is_left { span.end - margin } else { NOWHERE };
            count += u32::from(is_left);
        }
        self.count = count as usize;
        for places in [&mut self.starts, &mut self.ends] {
            network::sort(places);
            places.extend([NOWHERE; LANES]);
        }
    }

    /// Sets the depth to zero from `gap.start` to `gap.end`.
    pub(super) fn cut(&mut self, gap: Span) {
        let within = |places: &[u32]| {
            places.partition_point(|&place| place < gap.start)
                ..places.partition_point(|&place| place <= gap.end)
        };
        let (starts, ends) = (within(&self.starts), within(&self.ends));
        let (before, after) = (starts.start - ends.start, starts.end - ends.end);
        self.count = self.count + after - starts.len();
        self.starts.splice(starts, std::iter::repeat_n(gap.end, after));
        self.ends.splice(ends, std::iter::repeat_n(gap.start, before));
    }

    /// How many bases have at least `depth`, which is from 1 to `count`.
    #[inline(always)]
    fn bases(&self, depth: usize) -> u32 {
        let starts = self.starts[depth..].as_chunks::<LANES>().0;
        let pieces = starts
            .iter()
            .zip(self.ends.as_chunks::<LANES>().0)
            .zip(self.ends[1..].as_chunks::<LANES>().0);
        let mut sums = [0; LANES];
        for ((starts, ends_before), ends) in pieces {
            for lane in 0..LANES {
                sums[lane] += ends[lane].saturating_sub(starts[lane].max(ends_before[lane]));
            }
            // Keeps the compiler from vectorising across the rounds of this loop instead.
            std::hint::black_box(());
        }
        sums.iter().sum::<u32>() + self.ends[0].saturating_sub(self.starts[depth - 1])
    }

    /// The depth that three quarters of the covered bases reach. A median would rise on a read
    /// that lies half in a repeat of many copies.
    #[inline(always)]
    pub(super) fn usual(&self) -> u32 {
        let covered = if self.count > 0 { self.bases(1) } else { 0 };
        let (mut low, mut high) = (1, self.count);
        while low < high {
            let middle = low.midpoint(high);
            let is_enough = covered - self.bases(middle + 1) >= covered / 4;
            low = select_unpredictable(is_enough, low, middle + 1);
            high = select_unpredictable(is_enough, middle, high);
        }
        low as u32
    }

    /// Replaces `found` with the maximal stretches of at least `depth`, from left to right. A
    /// stretch stops where one span ends just as the next starts.
    #[inline(always)]
    pub(super) fn stretches(&self, depth: u32, found: &mut Vec<Span>) {
        let (depth, mut from) = (depth as usize, 0);
        found.clear();
        while let Some(first) = self.position(from, depth - 1, true) {
            let last = self.position(first, depth, false).unwrap_or(self.count - depth);
            found.push(Span { start: self.starts[first + depth - 1], end: self.ends[last] });
            from = last + 1;
        }
    }

    /// The first end from number `from` on that `is_after` the start `skip` numbers later, or not.
    #[inline(always)]
    fn position(&self, mut from: usize, skip: usize, is_after: bool) -> Option<usize> {
        while from + skip < self.count {
            let (starts, ends) =
                (&self.starts[from + skip..][..LANES], &self.ends[from..][..LANES]);
            let mut lanes = 0_u32;
            for lane in 0..LANES {
                lanes |= u32::from((starts[lane] < ends[lane]) == is_after) << lane;
            }
            if lanes != 0 {
                return Some(from + lanes.trailing_zeros() as usize);
            }
            from += LANES;
        }
        None
    }

    /// The first place of least depth at which a span ends within `range`, and that depth.
    pub(super) fn lowest(&self, range: Span) -> Option<(u32, u32)> {
        let first = self.ends.partition_point(|&end| end < range.start);
        let ends = self.ends.iter().zip(1..).skip(first).take_while(|(end, _)| **end < range.end);
        let depth = |(&end, ended): (&u32, u32)| {
            (end, self.starts.partition_point(|&start| start < end) as u32 - ended)
        };
        ends.map(depth).min_by_key(|&(_, depth)| depth)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn it_agrees_with_counting_at_every_base() {
        let mut random = crate::random::generator(5, 0);
        for round in 0..300 {
            // Starts are even and ends odd, so no span ends just as another starts.
            let mut span = || {
                let start = 2 * random.random_range(0..100);
                Span { start, end: start + 1 + 2 * random.random_range(0..60) }
            };
            let (spans, gap): (Vec<_>, _) = ((0..round % 40).map(|_| span()).collect(), span());
            let (mut depth, mut counts) = (Spanning::default(), vec![0; 400]);
            depth.measure(&spans, 2);
            for span in &spans {
                (span.start + 2..span.end.saturating_sub(2))
                    .for_each(|at| counts[at as usize] += 1);
            }
            if round % 2 == 1 {
                depth.cut(gap);
                counts[gap.start as usize..gap.end as usize].fill(0);
            }
            let mut covered: Vec<u32> = counts.iter().copied().filter(|&count| count > 0).collect();
            covered.sort();
            let quartile = (covered.len() / 4).checked_sub(1).map_or(1, |rank| covered[rank]);
            assert_eq!(depth.usual(), quartile);
            for least in 1..12 {
                let (mut expected, mut found, mut start) = (Vec::new(), Vec::new(), 0);
                for run in counts.chunk_by(|x, y| (*x >= least) == (*y >= least)) {
                    let end = start + run.len() as u32;
                    expected.extend((run[0] >= least).then_some(Span { start, end }));
                    start = end;
                }
                depth.stretches(least, &mut found);
                assert_eq!(found, expected);
            }
        }
    }
}
