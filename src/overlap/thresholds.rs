//! The thresholds of the geometry, derived from the reads and their overlaps.

use super::trim::{Rule, Trimmed, depth_needed};
use super::{Flanks, Index, Overlap, ReadId, Side};
use crate::{Error, Result};

/// Thresholds that the user has set. Each one left `None` is derived from the data.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overrides {
    /// Alignments in which a smaller percentage of the bases match are ignored.
    pub min_match_percent: Option<u32>,
    /// The shortest overlap, in bases, that may link two reads in the similarity matrix.
    pub min_overlap: Option<u32>,
    /// How many overlaps must span a base for it to survive trimming.
    pub min_depth: Option<u32>,
    /// How far, in bases, an alignment may stop short of a read's end by chance alone.
    pub end_slack: Option<u32>,
    /// The most bases that two reads may both leave unaligned beside an overlap.
    pub max_overhang: Option<u32>,
    /// How many reads must part from a read at one point to mark a repeat there.
    pub repeat_support: Option<u32>,
}

impl Overrides {
    /// Far beyond any use, and small enough that sums of them cannot overflow.
    const MOST: u32 = 1 << 24;

    pub(crate) fn check(&self) -> Result<()> {
        let ranges = [
            ("min-match-percent", self.min_match_percent, 0..=100),
            ("min-overlap", self.min_overlap, 1..=Self::MOST),
            ("min-depth", self.min_depth, 1..=Self::MOST),
            ("end-slack", self.end_slack, 1..=Self::MOST),
            ("max-overhang", self.max_overhang, 0..=Self::MOST),
            ("repeat-support", self.repeat_support, 1..=Self::MOST),
        ];
        for (flag, value, range) in ranges {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                let (least, most) = range.into_inner();
                return Err(Error::Usage(format!("--{flag} is {value}; give {least} to {most}")));
            }
        }
        Ok(())
    }
}

/// The thresholds in force; see [`Overrides`].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Thresholds {
    min_match_percent: u32,
    pub(crate) min_overlap: u32,
    pub(crate) end_slack: u32,
    pub(crate) max_overhang: u32,
    pub(crate) repeat_support: u32,
    /// For a read of the median depth: unless it is given, each read has its own.
    min_depth: u32,
    /// The median depth of a read.
    depth: u32,
}

/// Seeds cover this percentage of an overlap between reads of about 98% identity.
const ACCURATE_PERCENT: u32 = 70;

/// Enough reads or overlaps to fix a quantile within a few percent.
const SAMPLE: usize = 4000;

/// A tenth of the median read, within what overlappers find (100 bases) and what chance repeats
/// reach in a bacterium (1,000).
fn min_overlap(lengths: &[u32]) -> u32 {
    let mut lengths: Vec<_> = sample(lengths).copied().collect();
    (quantile(&mut lengths, 0.5) / 10).clamp(100, 1000)
}

/// A sensitive overlapper chains chance seeds between accurate reads into long, nearly empty
/// alignments. Between noisy reads true ones can be as empty, so there all are kept.
pub(crate) fn min_match_percent(records: &[Overlap], given: &Overrides) -> u32 {
    given.min_match_percent.unwrap_or_else(|| {
        // Weighed by matches, because the empty alignments may be the majority.
        let (weighted, matches) = sample(records).fold((0, 0), |sums: (u64, u64), overlap| {
            let matches = u64::from(overlap.matches());
            (sums.0 + matches * u64::from(overlap.match_percent()), sums.1 + matches)
        });
        let usual = weighted.checked_div(matches).unwrap_or(0) as u32;
        if usual >= ACCURATE_PERCENT { usual / 5 } else { 0 }
    })
}

/// The rule for trimming, which comes before the other thresholds can be measured.
pub(crate) fn trim_rule(lengths: &[u32], given: &Overrides) -> Rule {
    let margin = (given.min_overlap.unwrap_or_else(|| min_overlap(lengths)) / 4).clamp(1, 150);
    Rule { min_depth: given.min_depth, margin }
}

impl Thresholds {
    pub(crate) fn derive(
        lengths: &[u32],
        index: &Index,
        trimmed: &[Trimmed],
        min_match_percent: u32,
        given: &Overrides,
    ) -> Self {
        let min_overlap = given.min_overlap.unwrap_or_else(|| min_overlap(lengths));
        let end_slack = given.end_slack.unwrap_or_else(|| end_slack(index, trimmed));
        let depth = median_depth(index, trimmed);
        Self {
            min_match_percent,
            min_overlap,
            end_slack,
            max_overhang: given.max_overhang.unwrap_or(end_slack.saturating_mul(3)),
            // Below 15x, three reads from the other copy often do not exist.
            repeat_support: given.repeat_support.unwrap_or(if depth < 15 { 2 } else { 3 }),
            min_depth: given.min_depth.unwrap_or_else(|| depth_needed(depth)),
            depth,
        }
    }

    /// A difference between two reads' ends this small may be an artefact of where their
    /// alignments happen to stop.
    pub(crate) fn fuzz(&self) -> u32 {
        self.end_slack / 4
    }

    /// The most that a poor last read may add to a contig.
    pub(crate) fn leeway(&self) -> i64 {
        2 * i64::from(self.max_overhang)
    }

    /// The fewest reads on a contig. Where reads are plenty, a handful that overlap only each
    /// other are junk or contamination.
    pub(crate) fn min_reads(&self) -> usize {
        (self.depth as usize / 4).clamp(2, 5)
    }

    /// By the names that the summary uses.
    pub(crate) fn named(&self) -> [(&'static str, u32); 7] {
        [
            ("median_depth", self.depth),
            ("min_match_percent", self.min_match_percent),
            ("min_overlap", self.min_overlap),
            ("min_depth", self.min_depth),
            ("end_slack", self.end_slack),
            ("max_overhang", self.max_overhang),
            ("repeat_support", self.repeat_support),
        ]
    }
}

/// The overhang that nine in ten true overlaps stay under: tens of bases for accurate reads and
/// hundreds for noisy ones, whose shared seeds are sparse.
fn end_slack(index: &Index, trimmed: &[Trimmed]) -> u32 {
    let mut overhangs = Vec::new();
    for overlap in sample(index.records()) {
        let (a, b) = (trimmed[overlap.a.index()].solid, trimmed[overlap.b.index()].solid);
        let flanks = Flanks::new(overlap, a, b);
        let both = Side::BOTH.map(|side| flanks.overhang(side));
        // Most matches between copies of a repeat fail this, and so do not count as noise.
        if flanks.shared() > 2 * (both[0] + both[1]) {
            overhangs.extend(both);
        }
    }
    // Where repeats still fill the last tenth, the upper quartile gives the scale.
    let (usual, high) = (quantile(&mut overhangs, 0.75), quantile(&mut overhangs, 0.9));
    high.min(3 * usual) + 100
}

fn median_depth(index: &Index, trimmed: &[Trimmed]) -> u32 {
    let depth = |read: ReadId| {
        let span = trimmed[read.index()].loose;
        let bases = index.of(read).map(|overlap| u64::from(overlap.on_a.intersection(span).len()));
        bases.sum::<u64>().checked_div(u64::from(span.len())).map(|depth| depth as u32)
    };
    let mut depths: Vec<_> = (0..trimmed.len() as u32)
        .map(ReadId)
        .step_by(stride(8 * trimmed.len()))
        .filter_map(depth)
        .collect();
    quantile(&mut depths, 0.5)
}

/// Enough of the records, evenly spaced, to stand for all.
pub(super) fn sample<T>(records: &[T]) -> impl Iterator<Item = &T> {
    records.iter().step_by(stride(records.len()))
}

fn stride(count: usize) -> usize {
    count / SAMPLE + 1
}

/// Zero if there are no values.
pub(super) fn quantile(values: &mut [u32], share: f64) -> u32 {
    let rank = (values.len() as f64 * share) as usize;
    if rank < values.len() { *values.select_nth_unstable(rank).1 } else { 0 }
}
