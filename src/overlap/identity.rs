//! Which overlaps join different copies, by how well they match.
//!
//! An overlap may also match badly because an overlapper skipped the frequent seeds there, or
//! because one read has a poor patch. Then its rivals on the same stretch of that read do as badly.
//! So an overlap is outmatched only if it trails those on both of its reads, or grossly on one.

use std::sync::OnceLock;

use hashbrown::HashSet;

use super::accuracy::Accuracy;
use super::{Buffer, Index, Overlap, ReadId, Span};

/// Standard deviations by which an outmatched overlap falls short. About one true overlap in a
/// thousand does, which a read's other overlaps make up for.
pub(super) const CLEARLY: f32 = 3.0;

/// The parts of a read whose overlaps are ranked apart.
const BINS: usize = 24;

/// How many overlaps must match well to show that a stretch can: a quarter of them, or this many.
/// The very best may owe that to a partner whose accuracy is underrated.
const WITNESSES: u32 = 5;

/// One witness is enough against an overlap that misses this share of its matches more. No accuracy
/// is underrated by so much, and a rare strain has no more witnesses.
const GROSSLY: f32 = 0.25;

/// How far an overlap trails its rivals on read `a`.
#[derive(PartialEq)]
enum Lag {
    None,
    Clear,
    Gross,
}

/// By how much an overlap falls short.
#[derive(Debug, Clone, Copy, Default)]
struct Loss {
    matches: f32,
    /// Of those expected.
    share: f32,
}

/// By bin: the loss of the last of the witnesses across it, and that of the best overlap.
type Profile = [[Loss; BINS]; 2];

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

    /// `spans` has the part of each read that counts.
    #[inline]
    pub(super) fn is_outmatched(&self, overlap: &Overlap, index: &Index, spans: &[Span]) -> bool {
        let pair = (overlap.a.min(overlap.b), overlap.a.max(overlap.b));
        (!self.distinct.is_empty() && self.distinct.contains(&pair))
            // An inferred overlap has no matches to go by.
            || (overlap.matches() > 0
                && self.accuracy.falls_short(overlap, CLEARLY)
                && match self.lag(overlap, index, spans) {
                    Lag::Gross => true,
                    Lag::Clear => self.lag(&overlap.mirrored(), index, spans) != Lag::None,
                    Lag::None => self.lag(&overlap.mirrored(), index, spans) == Lag::Gross,
                })
    }

    fn lag(&self, overlap: &Overlap, index: &Index, spans: &[Span]) -> Lag {
        let (read, span) = (overlap.a, spans[overlap.a.index()]);
        let profile = self.profiles[read.index()].get_or_init(|| self.profile(read, span, index));
        let (bases, expected) = (overlap.len() as f32, self.accuracy.expected(overlap));
        let bin = span.len() as f32 / BINS as f32 * expected / bases;
        // What the rivals miss may be spread out, or lie in one patch that is wide enough for it.
        let miss_less = |profile: &[Loss; BINS], most: f32| {
            let rivals = &profile[bins(span, overlap.on_a)];
            let spread = rivals.iter().map(|rival| rival.share).sum::<f32>() / rivals.len() as f32;
            let patch = rivals.iter().filter(|rival| rival.matches >= most).count();
            spread * expected < most && patch as f32 * bin < most
        };
        let missing = expected - overlap.matches() as f32;
        let most = missing - CLEARLY * self.accuracy.variance(bases, expected).sqrt();
        if miss_less(&profile[1], most - GROSSLY * expected) {
            Lag::Gross
        } else if miss_less(&profile[0], most) {
            Lag::Clear
        } else {
            Lag::None
        }
    }

    fn profile(&self, read: ReadId, span: Span, index: &Index) -> Box<Profile> {
        let loss = |rival: &Overlap| {
            let expected = self.accuracy.expected(rival).max(1.0);
            let matches = expected - rival.matches() as f32;
            (Loss { matches, share: matches / expected }, bins(span, rival.on_a))
        };
        let mut buffer = Buffer::default();
        let rivals = index.fetch(read, |other| other != read, &mut buffer).iter().map(loss);
        let mut rivals: Vec<_> = rivals.filter(|(_, bins)| !bins.is_empty()).collect();
        rivals.sort_by(|one, other| one.0.share.total_cmp(&other.0.share));
        let mut ranks = [0; BINS];
        rivals.iter().flat_map(|(_, bins)| bins.clone()).for_each(|bin| ranks[bin] += 1);
        let witnesses = ranks.map(|depth: u32| (depth / 4).clamp(1, WITNESSES));
        let (mut profile, mut ranks) = (Box::new([[Loss::default(); BINS]; 2]), [0; BINS]);
        for (loss, bins) in rivals {
            for bin in bins {
                ranks[bin] += 1;
                for (profile, rank) in profile.iter_mut().zip([witnesses[bin], 1]) {
                    if ranks[bin] == rank && loss.matches > 0.0 {
                        profile[bin] = loss;
                    }
                }
            }
        }
        profile
    }
}

/// The bins of `whole` that lie within `part`.
fn bins(whole: Span, part: Span) -> std::ops::Range<usize> {
    let scaled = |position: u32| {
        u64::from(position.min(whole.end).saturating_sub(whole.start)) * BINS as u64
    };
    let length = u64::from(whole.len().max(1));
    let end = (scaled(part.end) / length) as usize;
    (scaled(part.start).div_ceil(length) as usize).min(end)..end
}
