//! Stretches of reads that are a short unit over and over.
//!
//! A pore that has stalled reads such junk, and genomes have it in telomeres and microsatellites.
//! Either way two reads that share nothing else need not come from one place.

use super::trim::Trimmed;
use super::{Index, Overlap, ReadId, Side, Span};
use crate::machine::bit_set::BitSet;
use crate::machine::compact::{compact, retain, select};
use crate::machine::vectors::vectorised;

/// Bases that are compared at a time with those one unit farther on.
const WINDOW: usize = 64;

/// Twice the longest unit that was seen in junk of nanopore reads.
const LONGEST_UNIT: usize = 24;

/// Of a window's bases, a quarter agree by chance and two thirds in junk with 20% errors.
const AGREEING: u8 = 39;

/// The stretches of low complexity in some `bases`, of two windows or more.
pub(crate) fn periodic_stretches(bases: &[u8]) -> Vec<Span> {
    let mut stretches: Vec<Span> = Vec::new();
    vectorised(
        #[inline(always)]
        || {
            let windows = bases.windows(WINDOW + LONGEST_UNIT).step_by(WINDOW);
            for (window, start) in windows.zip((0..).step_by(WINDOW)) {
                let agreeing = |unit: usize| -> u8 {
                    let pairs = window[..WINDOW].iter().zip(&window[unit..][..WINDOW]);
                    pairs.fold(0, |sum, (one, other)| sum.wrapping_add(u8::from(one == other)))
                };
                if (1..=LONGEST_UNIT).any(|unit| agreeing(unit) >= AGREEING) {
                    stretches.push(Span { start, end: start + window.len() as u32 });
                }
            }
        },
    );
    stretches.dedup_by(merge);
    stretches.retain(|stretch| stretch.len() as usize >= 2 * WINDOW);
    stretches
}

/// Whether two thirds of some bases are of low complexity.
pub(crate) fn is_low_complexity(bases: &[u8]) -> bool {
    is_filled(Span { start: 0, end: bases.len() as u32 }, periodic_stretches(bases).into_iter())
}

fn is_filled(span: Span, stretches: impl Iterator<Item = Span>) -> bool {
    let inside: u64 = stretches.map(|it| u64::from(it.intersection(span).len())).sum();
    3 * inside > 2 * u64::from(span.len())
}

/// Lengthens a stretch by the `next`, unless more than a window or two of errors part them.
fn merge(next: &mut Span, kept: &mut Span) -> bool {
    let is_near = next.start <= kept.end + 2 * WINDOW as u32;
    *kept = if is_near { kept.hull(*next) } else { *kept };
    is_near
}

/// Every read's stretches.
pub(super) struct LowComplexity {
    /// Sorted, and apart from each other.
    stretches: Vec<(ReadId, Span)>,
    reads: BitSet,
}

impl LowComplexity {
    /// To the `stretches` that the bases have shown, adds those where one of these `reads` matches
    /// itself closely a unit farther on. Then drops the `records` that lie mostly in any.
    pub(super) fn mask(
        mut stretches: Vec<(ReadId, Span)>,
        reads: usize,
        records: &mut Vec<Overlap>,
    ) -> Self {
        let is_periodic = |it: &Overlap| {
            it.a == it.b
                && !it.strand().is_reverse()
                && it.on_a.start.abs_diff(it.on_b.start) as usize <= LONGEST_UNIT
                && it.matches() >= it.len() / 3
        };
        let periodic = select(records, |at| is_periodic(&records[at])).into_iter();
        stretches.extend(periodic.map(|at| records[at]).map(|it| (it.a, it.on_a.hull(it.on_b))));
        stretches.sort_unstable();
        stretches.dedup_by(|next, kept| next.0 == kept.0 && merge(&mut next.1, &mut kept.1));
        let found = Self { reads: BitSet::new(reads, stretches.iter().map(|it| it.0)), stretches };
        if !found.stretches.is_empty() {
            let stays = |it: &Overlap| !found.fills(it.a, it.on_a) && !found.fills(it.b, it.on_b);
            compact(records, || (), |(), block| retain(block, stays));
        }
        found
    }

    fn of(&self, read: ReadId) -> impl Iterator<Item = Span> {
        let onward = &self.stretches[self.stretches.partition_point(|it| it.0 < read)..];
        onward.iter().take_while(move |it| it.0 == read).map(|it| it.1)
    }

    /// Whether two thirds of a part of a read are of low complexity.
    #[inline]
    pub(super) fn fills(&self, read: ReadId, span: Span) -> bool {
        self.reads.contains(read) && is_filled(span, self.of(read))
    }

    /// Trims off each tail that most of the reads before it do not go on into. They all have a
    /// telomere, but only a few have the same junk.
    pub(super) fn trim_tails(&self, trimmed: &mut [Trimmed], index: &Index) {
        for &(read, stretch) in &self.stretches {
            for strand in Side::BOTH.map(Side::outward) {
                let Trimmed { solid, loose } = &mut trimmed[read.index()];
                let ((from, to), (edge, far)) = (loose.along(strand), stretch.along(strand));
                // Neither the stretch nor an alignment is known to end within less than this.
                let (step, margin) = (WINDOW as i64, 4 * WINDOW as i64);
                if far + margin < to || !(from + margin..to - step).contains(&edge) {
                    continue;
                }
                let reaching = |point: i64| {
                    let spans = index.of(read).map(|it| it.on_a.along(strand));
                    spans.filter(|&(start, end)| start < edge - margin && end >= point).count()
                };
                if 2 * reaching((edge + margin).min(to - step)) < reaching(edge - margin) {
                    *loose = Span::from_along((from, edge), strand);
                    *solid = solid.intersection(*loose);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn a_noisy_tail_is_found_and_a_genome_rich_in_a_and_t_is_not() {
        let mut random = crate::random::generator(1, 0);
        let mut bases: Vec<_> =
            (0..50_000).map(|_| b"AAATTTCG"[random.random_range(0..8)]).collect();
        for &base in b"ACGTATGTACAT".iter().cycle().take(2000) {
            bases.extend(random.random_bool(0.96).then_some(base));
        }
        let [tail] = periodic_stretches(&bases)[..] else { panic!("not one stretch") };
        assert!(tail.start.abs_diff(50_000) < 128 && tail.len() > 1700, "{tail:?}");
        assert!(is_low_complexity(&bases[49_800..]) && !is_low_complexity(&bases[48_000..]));
    }
}
