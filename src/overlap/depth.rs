//! The depth of overlaps along one read.
//!
//! With the starts and the ends each sorted, a base has depth `d` or more exactly if it lies between
//! some start `i + d - 1` and end `i`. So every question is a comparison of two slices, which the
//! compiler vectorises.

use super::{Span, network};

/// Its buffers serve read after read.
#[derive(Default)]
pub(super) struct Depth {
    starts: Vec<u32>,
    ends: Vec<u32>,
}

impl Depth {
    /// Takes the spans, each shrunk by `margin` at both ends.
    #[inline(always)]
    pub(super) fn measure(&mut self, spans: &[Span], margin: u32) {
        // A span that shrinks to nothing sorts last in both lists.
        let if_left = |span: &Span, place| if span.len() > 2 * margin { place } else { u32::MAX };
        self.starts.clear();
        self.starts.extend(spans.iter().map(|span| if_left(span, span.start + margin)));
        self.ends.clear();
        self.ends.extend(spans.iter().map(|span| if_left(span, span.end.wrapping_sub(margin))));
        for places in [&mut self.starts, &mut self.ends] {
            network::sort(places);
            places.truncate(places.partition_point(|&place| place < u32::MAX));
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
        self.starts.splice(starts, std::iter::repeat_n(gap.end, after));
        self.ends.splice(ends, std::iter::repeat_n(gap.start, before));
    }

    /// The starts and the ends that pair up for `depth`, which is at least 1.
    #[inline(always)]
    fn paired(&self, depth: u32) -> (&[u32], &[u32]) {
        let starts = self.starts.get(depth as usize - 1..).unwrap_or_default();
        (starts, &self.ends[..starts.len()])
    }

    /// How many bases have at least `depth`.
    #[inline(always)]
    fn bases(&self, depth: u32) -> u32 {
        let ([first, starts @ ..], ends) = self.paired(depth) else { return 0 };
        let pieces = starts.iter().zip(ends).zip(&ends[1..]);
        let mut bases = ends[0].saturating_sub(*first);
        for ((&start, &end_before), &end) in pieces {
            bases += end.saturating_sub(start.max(end_before));
        }
        bases
    }

    /// The depth that three quarters of the covered bases reach. A median would rise on a read
    /// that lies half in a repeat of many copies.
    #[inline(always)]
    pub(super) fn usual(&self) -> u32 {
        let covered = self.bases(1);
        let (mut low, mut high) = (1, self.starts.len() as u32);
        while low < high {
            let middle = low.midpoint(high);
            let is_enough = covered - self.bases(middle + 1) >= covered / 4;
            (low, high) =
                std::hint::select_unpredictable(is_enough, (low, middle), (middle + 1, high));
        }
        low
    }

    /// Replaces `found` with the maximal stretches of at least `depth`, from left to right. A
    /// stretch stops where one span ends just as the next starts.
    #[inline(always)]
    pub(super) fn stretches(&self, depth: u32, found: &mut Vec<Span>) {
        found.clear();
        let (starts, ends) = self.paired(depth);
        let Some((&first, later)) = starts.split_first() else { return };
        let mut is_unbroken = first < ends[0];
        for (start, end_before) in later.iter().zip(ends) {
            is_unbroken &= start < end_before;
        }
        if is_unbroken {
            return found.push(Span { start: first, end: ends[ends.len() - 1] });
        }
        for (&start, &end) in starts.iter().zip(ends).filter(|(start, end)| start < end) {
            match found.last_mut() {
                Some(last) if start < last.end => last.end = end,
                _ => found.push(Span { start, end }),
            }
        }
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
            let (mut depth, mut counts) = (Depth::default(), vec![0; 400]);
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
