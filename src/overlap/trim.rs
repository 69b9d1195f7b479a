//! Trimming each read to what other reads bear out. This removes junk ends and cuts chimeras.

use rayon::prelude::*;

use super::folds::Folds;
use super::spanning::Spanning;
use super::store::OVERLAPS_PER_READ;
use super::{ADAPTER, Flanks, Index, Overlap, ReadId, Side, Span};
use crate::machine::vectors::vectorised;

/// Reads that a thread takes at a time.
const BATCH: usize = 256;

/// Fewer reads than this may span the junction of a chimera by chance.
const FEWEST_KIN: u32 = 3;

/// Where other reads bear one read out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Trimmed {
    /// The longest stretch that enough reads span. Empty if there is none.
    pub(crate) solid: Span,
    /// The stretch around it that at least one read spans. Empty if the read has no overlap.
    pub(crate) loose: Span,
}

impl Trimmed {
    /// The solid stretch, or else the loose one.
    pub(crate) fn best(self) -> Span {
        if self.solid.is_empty() { self.loose } else { self.solid }
    }
}

/// How much evidence a base needs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rule {
    /// Overlaps that must span it; `None` follows each read's own depth.
    pub(crate) min_depth: Option<u32>,
    /// An overlap spans a base if it goes on this far on both sides, since an alignment may run
    /// a little way over a chimeric junction.
    pub(crate) margin: u32,
}

/// The depth that a base needs where `depth` reads are usual. A chimeric junction is spanned only
/// by chance or by other chimeras, a few percent of the reads at most.
pub(crate) fn depth_needed(depth: u32) -> u32 {
    match depth {
        0..7 => 1,
        7..13 => 2,
        _ => (depth / 12).max(3),
    }
}

/// Trims every read, and finds the share of bases that match in its overlaps while they are at hand.
pub(crate) fn trim(
    lengths: &[u32],
    index: &Index,
    folds: &Folds,
    rule: Rule,
) -> (Vec<Trimmed>, Vec<f32>) {
    let mut trimmed = vec![Trimmed::default(); lengths.len()];
    let mut matching = vec![0.0; lengths.len()];
    let all = Reads { lengths, index, folds };
    let batches = trimmed.par_chunks_mut(BATCH).zip(matching.par_chunks_mut(BATCH)).enumerate();
    batches.for_each_init(Trimmer::default, |trimmer, (batch, (trimmed, matching))| {
        vectorised(
            #[inline(always)]
            || {
                for ((trimmed, matching), read) in
                    trimmed.iter_mut().zip(matching).zip((batch * BATCH) as u32..)
                {
                    let read = ReadId(read);
                    *matching = trimmer.load(index, read);
                    *trimmed = trimmer.trim(all, read, rule, 1);
                    if rule.min_depth.is_none() && trimmer.has_cut(*trimmed) {
                        *trimmed = trimmer.trim_among_kin(all, read, rule, *trimmed);
                    }
                }
            },
        );
    });
    (trimmed, matching)
}

/// What is known of all reads before they are trimmed.
#[derive(Clone, Copy)]
struct Reads<'a> {
    lengths: &'a [u32],
    index: &'a Index,
    folds: &'a Folds,
}

impl Reads<'_> {
    /// How many reads bear out a `junction` of a read. They must go on beyond any adapters there.
    /// Other passes over its own molecule, which start and end where it does, do not count, unless no
    /// read runs past its ends: then they are amplicons.
    #[cold]
    fn witnesses(&self, read: ReadId, junction: Span) -> u32 {
        let (mut witnesses, mut passes, mut onward) = (0, 0, 0);
        for overlap in self.index.of(read) {
            let flanks = Flanks::untrimmed(&overlap, self.lengths);
            let spans = u32::from(overlap.on_a.hull(junction) == overlap.on_a);
            if Side::BOTH.iter().all(|&side| flanks.lead(side).unsigned_abs() <= ADAPTER) {
                passes += spans;
            } else {
                let goes_on = |side| {
                    flanks.lead(side) < -(ADAPTER as i32) && flanks.overhang(side) <= ADAPTER
                };
                onward += u32::from(Side::BOTH.into_iter().any(goes_on));
                witnesses += spans;
            }
        }
        witnesses + if onward < FEWEST_KIN { passes } else { 0 }
    }
}

/// Its buffers serve read after read.
#[derive(Default)]
struct Trimmer {
    depth: Spanning,
    spans: Vec<Span>,
    /// The longest stretch that [`FEWEST_KIN`] overlaps span, before any cut.
    covered: u32,
}

impl Trimmer {
    /// Fetches a read's overlaps, and returns the share of their bases that match.
    #[inline(always)]
    fn load(&mut self, index: &Index, read: ReadId) -> f32 {
        let matches = index.aligned(read, &mut self.spans);
        let bases: u64 = self.spans.iter().map(|span| u64::from(span.len())).sum();
        matches as f32 / bases.max(1) as f32
    }

    /// Whether the last read lost more than thin ends, although overlaps span the rest.
    #[inline(always)]
    fn has_cut(&self, trimmed: Trimmed) -> bool {
        trimmed.solid.len() + trimmed.solid.len() / 8 < self.covered
    }

    /// Beside a deeper strain, the places that only a read's own strain shares look like the
    /// junctions of a chimera. So its best matching overlaps get a say on their own.
    #[cold]
    fn trim_among_kin(
        &mut self,
        all: Reads<'_>,
        read: ReadId,
        rule: Rule,
        by_all: Trimmed,
    ) -> Trimmed {
        let long = |overlap: &Overlap| overlap.b != read && overlap.len() > 8 * rule.margin;
        let overlaps: Vec<_> = all.index.of(read).filter(long).collect();
        let mut percents: Vec<_> = overlaps.iter().map(Overlap::match_percent).collect();
        percents.sort_unstable();
        let Some(&best) = percents.iter().nth_back(FEWEST_KIN as usize) else { return by_all };
        let kin = overlaps.iter().filter(|overlap| 5 * overlap.match_percent() >= 4 * best);
        self.spans.clear();
        self.spans.extend(kin.map(|overlap| overlap.on_a));
        let by_kin = self.trim(all, read, rule, FEWEST_KIN);
        if by_kin.solid.len() > by_all.solid.len() { by_kin } else { by_all }
    }

    /// Trims the read that is loaded. However shallow it is, a base needs `fewest` overlaps.
    #[inline(always)]
    fn trim(&mut self, all: Reads<'_>, read: ReadId, rule: Rule, fewest: u32) -> Trimmed {
        let around = |place: u32| Span {
            start: place.saturating_sub(rule.margin),
            end: place + rule.margin,
        };
        let is_crowded = self.spans.len() >= OVERLAPS_PER_READ as usize;
        self.depth.measure(&self.spans, rule.margin);
        self.depth.stretches(FEWEST_KIN, &mut self.spans);
        self.covered = self.spans.iter().map(|span| span.len()).max().unwrap_or(0);
        for fold in all.folds.of(read) {
            self.depth.cut(around(fold));
        }
        let needed = match rule.min_depth {
            Some(given) => given,
            None => {
                let usual = self.depth.usual();
                while let Some(notch) = self.notch(all, read, usual, rule.margin) {
                    self.depth.cut(around(notch));
                }
                // Of a deep chimera's shorter part, the cap may have left only what spans the junction.
                depth_needed(usual).max(fewest).max(1 + u32::from(is_crowded))
            }
        };
        let longest = |spans: &[Span]| spans.iter().copied().max_by_key(|span| span.len());
        self.depth.stretches(needed, &mut self.spans);
        let solid = longest(&self.spans);
        self.depth.stretches(1, &mut self.spans);
        let loose = match solid {
            Some(solid) => self.spans.iter().copied().find(|stretch| stretch.end >= solid.end),
            None => longest(&self.spans),
        };
        let widen = |stretch: Option<Span>| {
            stretch.map_or_else(Span::default, |stretch| Span {
                start: stretch.start - rule.margin,
                end: stretch.end + rule.margin,
            })
        };
        Trimmed { solid: widen(solid), loose: widen(loose) }
    }

    /// A point that few overlaps span although most reach it from both sides: a junction that
    /// several chimeras share, as when amplicons are ligated end to end. True dips are gradual.
    #[inline(always)]
    fn notch(&mut self, all: Reads<'_>, read: ReadId, usual: u32, margin: u32) -> Option<u32> {
        self.depth.stretches(usual.div_ceil(2), &mut self.spans);
        self.spans.windows(2).find_map(|high| {
            let gap = Span { start: high[0].end, end: high[1].start };
            let (position, depth) = self
                .depth
                .lowest(Some(gap).filter(|it| it.len() <= (4 * margin + 100).max(2 * ADAPTER))?)?;
            let around = Span { start: position.saturating_sub(ADAPTER), end: position + ADAPTER };
            let witnesses = || all.witnesses(read, around.intersection(high[0].hull(high[1])));
            (depth > 0 && (depth <= usual / 5 || witnesses() <= usual / 5)).then_some(position)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::{overlap, span};

    fn trim_read(overlaps: &[Overlap], min_depth: u32) -> Trimmed {
        let rule = Rule { min_depth: Some(min_depth), margin: 100 };
        let (mut trimmer, index) = (Trimmer::default(), Index::new(5, overlaps.to_vec(), 0));
        trimmer.load(&index, ReadId(0));
        let folds = &Folds::find(&[10_000; 5], &index, rule.margin);
        trimmer.trim(Reads { lengths: &[10_000; 5], index: &index, folds }, ReadId(0), rule, 1)
    }

    #[test]
    fn keeps_the_longer_side_of_a_chimera_though_alignments_overshoot() {
        let overlaps = [
            overlap(0, 0..4020, '+', 1, 0..4020),
            overlap(0, 0..4030, '+', 2, 0..4030),
            overlap(0, 3990..10_000, '+', 3, 0..6010),
            overlap(0, 3980..9000, '+', 4, 0..5020),
        ];
        let expected = Trimmed { solid: span(3990..9000), loose: span(3980..10_000) };
        assert_eq!(trim_read(&overlaps, 2), expected);
    }

    #[test]
    fn a_thinly_spanned_read_has_only_a_loose_stretch() {
        let trimmed = trim_read(&[overlap(0, 500..3000, '+', 1, 0..2500)], 2);
        assert_eq!(trimmed, Trimmed { solid: Span::default(), loose: span(500..3000) });
    }

    #[test]
    fn splits_a_fold_that_other_reads_span() {
        let overlaps = [
            overlap(0, 2000..5900, '-', 0, 6100..10_000),
            overlap(0, 0..10_000, '+', 1, 0..10_000),
        ];
        assert_eq!(trim_read(&overlaps, 1).loose, span(0..6000));
    }
}
