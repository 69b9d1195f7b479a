//! Which overlaps join different copies, by how well they match.
//!
//! An overlap may also match badly because an overlapper skipped the frequent seeds there, or
//! because one read has a poor patch. Then its rivals on the same stretch of that read do as badly.
//! So an overlap is outmatched only if it trails those on both of its reads, or grossly on one.

use std::sync::OnceLock;

use hashbrown::HashSet;

use super::accuracy::Accuracy;
use super::{Index, Overlap, ReadId, Span};
use crate::machine::ranking::greatest_first;

/// Standard deviations by which an outmatched overlap falls short. About one true overlap in a
/// thousand does, which a read's other overlaps make up for.
pub(super) const CLEARLY: f32 = 3.0;

/// The parts of a read whose overlaps are ranked apart.
const BINS: usize = 24;

/// How many overlaps must match well to show that a stretch can: a quarter of them, or this many.
/// The very best may owe that to a partner whose accuracy is underrated.
const WITNESSES: usize = 5;

/// One witness is enough against an overlap that misses this share of its matches more. No accuracy
/// is underrated by so much, and a rare strain has no more witnesses.
const GROSSLY: f32 = 0.25;

/// By how much an overlap falls short.
#[derive(Debug, Clone, Copy)]
struct Loss {
    matches: f32,
    /// Of those expected.
    share: f32,
}

/// The loss of one rival in each bin of a read.
#[derive(Clone, Default)]
struct Rivals {
    matches: [f32; BINS],
    /// Summed up to each bin.
    shares: [f32; BINS + 1],
}

/// The last of the witnesses across each bin, and the best overlap.
type Profile = [Rivals; 2];

pub(crate) struct Identity {
    pub(crate) accuracy: Accuracy,
    /// By read, made on demand.
    profiles: Vec<OnceLock<Box<Profile>>>,
    /// Pairs, the lower read first, whose bases show them to be of different copies.
    distinct: HashSet<(ReadId, ReadId)>,
}

impl Identity {
    pub(super) fn new(accuracy: Accuracy, reads: usize) -> Self {
        Self { accuracy, profiles: vec![OnceLock::new(); reads], distinct: HashSet::new() }
    }

    pub(super) fn set_apart(&mut self, pairs: &[(ReadId, ReadId)]) {
        self.distinct.extend(pairs.iter().map(|&(a, b)| (a.min(b), a.max(b))));
    }

    pub(super) fn distinct_reads(&self) -> impl Iterator<Item = ReadId> {
        self.distinct.iter().flat_map(|&(a, b)| [a, b])
    }

    /// Has a read's rivals ranked afresh.
    pub(super) fn forget(&mut self, read: ReadId) {
        self.profiles[read.index()].take();
    }

    /// `spans` has the part of each read that counts.
    #[inline]
    pub(super) fn is_outmatched(&self, overlap: &Overlap, index: &Index, spans: &[Span]) -> bool {
        let pair = (overlap.a.min(overlap.b), overlap.a.max(overlap.b));
        (!self.distinct.is_empty() && self.distinct.contains(&pair))
            // An inferred overlap has no matches to go by.
            || (overlap.matches() > 0
                && self.accuracy.falls_short(overlap, CLEARLY)
                && self.trails(overlap, index, spans))
    }

    /// Whether an overlap that falls short trails its rivals on both reads, or grossly on one.
    fn trails(&self, overlap: &Overlap, index: &Index, spans: &[Span]) -> bool {
        let (bases, expected) = (overlap.len() as f32, self.accuracy.expected(overlap));
        let missing = expected - overlap.matches() as f32;
        let most = missing - CLEARLY * self.accuracy.variance(bases, expected).sqrt();
        let mut sides = [(overlap.a, overlap.on_a), (overlap.b, overlap.on_b)];
        // One read often decides, and the other then needs no profile.
        if self.profiles[overlap.a.index()].get().is_none() {
            sides.reverse();
        }
        // What the rivals miss may be spread out, or lie in one patch that is wide enough for it.
        let miss_less = |(read, part): (ReadId, Span), which: usize, most: f32| {
            let span = spans[read.index()];
            let profile =
                self.profiles[read.index()].get_or_init(|| self.profile(read, span, index));
            let (rivals, bins) = (&profile[which], bins(span, part));
            let bin = span.len() as f32 / BINS as f32 * expected / bases;
            let spread = (rivals.shares[bins.end] - rivals.shares[bins.start]) / bins.len() as f32;
            let patch = || rivals.matches[bins.clone()].iter().filter(|&&it| it >= most).count();
            spread * expected < most && patch() as f32 * bin < most
        };
        let gross = most - GROSSLY * expected;
        (gross > 0.0 && sides.iter().any(|&side| miss_less(side, 1, gross)))
            || sides.iter().all(|&side| miss_less(side, 0, most))
    }

    fn profile(&self, read: ReadId, span: Span, index: &Index) -> Box<Profile> {
        let overlaps = index.fetch_others(read);
        let (mut rivals, mut changes) = (Vec::with_capacity(overlaps.len()), [0_i32; BINS + 1]);
        for rival in overlaps.iter() {
            let expected = self.accuracy.expected(rival).max(1.0);
            let (matches, bins) = (expected - rival.matches() as f32, bins(span, rival.on_a));
            changes[bins.start] += 1;
            changes[bins.end] -= 1;
            // As a set, so that a rival is counted in all of its bins at once.
            rivals.push((
                Loss { matches, share: matches / expected },
                (1_u32 << bins.end) - (1 << bins.start),
            ));
        }
        // By rank: the bins whose last witness has it, and those that have had that many rivals.
        let (mut last, mut seen) = ([0_u32; WITNESSES], [0_u32; WITNESSES]);
        let mut depth = 0;
        for (bin, change) in changes[..BINS].iter().enumerate() {
            depth += change;
            last[(depth as usize / 4).clamp(1, WITNESSES) - 1] |= 1 << bin;
        }
        // Counts a rival in, and gives the bins in which it is the last witness and the best.
        let count = |seen: &mut [u32; WITNESSES], bins: u32| {
            let (mut rising, mut filled) = (bins, [0, bins & !seen[0]]);
            for (seen, last) in seen.iter_mut().zip(last) {
                filled[0] |= rising & !*seen & last;
                (*seen, rising) = (*seen | rising, rising & *seen);
            }
            filled
        };
        // Those that lose nothing need no order, and leave few bins for the others to fill.
        for (loss, bins) in &rivals {
            count(&mut seen, if loss.matches > 0.0 { 0 } else { *bins });
        }
        let open = |seen: &[u32; WITNESSES]| {
            seen.iter().zip(last).fold(0, |open, (seen, last)| open | last & !seen)
        };
        rivals.retain(|(loss, bins)| (loss.matches > 0.0) & (bins & open(&seen) != 0));
        let mut profile = Box::<Profile>::default();
        // Positive floats sort as their bits do.
        for &(loss, bins) in greatest_first(&rivals, |(loss, _)| !loss.share.to_bits()) {
            if open(&seen) == 0 {
                break;
            }
            for (profile, mut filled) in profile.iter_mut().zip(count(&mut seen, bins)) {
                while filled != 0 {
                    let bin = filled.trailing_zeros() as usize;
                    (profile.matches[bin], profile.shares[bin + 1]) = (loss.matches, loss.share);
                    filled &= filled - 1;
                }
            }
        }
        for Rivals { shares, .. } in profile.iter_mut() {
            (0..BINS).for_each(|bin| shares[bin + 1] += shares[bin]);
        }
        profile
    }
}

/// The bins of `whole` that lie within `part`.
#[inline]
fn bins(whole: Span, part: Span) -> std::ops::Range<usize> {
    let scale = BINS as f32 / whole.len().max(1) as f32;
    // Rounding must not cost a part the bin at either end of the whole.
    let scaled = |position: u32| position.min(whole.end).saturating_sub(whole.start) as f32 * scale;
    let end = (scaled(part.end) + 1e-4) as u32;
    ((scaled(part.start) + 0.9999) as u32).min(end) as usize..end as usize
}
