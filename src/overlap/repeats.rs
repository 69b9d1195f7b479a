//! Finding the repeats on each read.
//!
//! Reads from another copy of a repeat align up to its boundary and part there. So a boundary
//! shows as a pile of alignments that stop at one point although both reads go on. A poor patch of
//! one read gives a pile too, but on that read alone: a true boundary has one on both.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::trim::Trimmed;
use super::{Flanks, Index, Overlap, ReadId, Side, Span, Thresholds};

/// Where alignments to other copies stop.
#[derive(Debug, Clone, Copy)]
struct Boundary {
    /// The end of the repeat that this is.
    side: Side,
    /// From the first of the stops to the last.
    stops: Span,
}

/// An alignment that stops on one side although both reads go on.
#[derive(Debug, Clone, Copy)]
struct Stop {
    side: Side,
    overlap: Overlap,
    /// Whether it stops so on the other side too, rather than run out of read.
    closed: bool,
}

impl Stop {
    fn at(&self) -> u32 {
        self.side.of(self.overlap.on_a)
    }

    /// The alignment's other end.
    fn reach(&self) -> u32 {
        self.side.opposite().of(self.overlap.on_a)
    }
}

/// What the repeats are found from.
#[derive(Clone, Copy)]
pub(crate) struct Evidence<'a> {
    pub(crate) index: &'a Index,
    pub(crate) trimmed: &'a [Trimmed],
    pub(crate) thresholds: &'a Thresholds,
}

/// The repeats on every read.
pub(crate) struct Repeats {
    /// By read; `None` where it has none, as most have.
    marks: Vec<Option<Box<Marks>>>,
    slack: u32,
}

struct Marks {
    boundaries: Vec<Boundary>,
    /// Measured on demand: it is costly, and only reads on the backbone need it.
    extents: OnceLock<Vec<Span>>,
}

impl Repeats {
    pub(crate) fn find(evidence: Evidence<'_>) -> Self {
        let Thresholds { end_slack: slack, repeat_support, .. } = *evidence.thresholds;
        let search = |piles: Option<&Self>| {
            let on_read = |stops: &mut Vec<Stop>, read: u32| {
                match piles {
                    None => evidence.stops(ReadId(read), stops),
                    Some(piles) => piles.mutual_stops(ReadId(read), evidence, stops),
                }
                let boundaries = pile_up(stops, slack, repeat_support as usize);
                (!boundaries.is_empty())
                    .then(|| Box::new(Marks { boundaries, extents: OnceLock::new() }))
            };
            let reads = (0..evidence.trimmed.len() as u32).into_par_iter();
            Self { marks: reads.map_init(Vec::new, on_read).collect(), slack }
        };
        search(Some(&search(None)))
    }

    /// The stops of a marked read that lie at a boundary on the other read.
    fn mutual_stops(&self, read: ReadId, evidence: Evidence<'_>, stops: &mut Vec<Stop>) {
        stops.clear();
        if self.marks[read.index()].is_some() {
            evidence.stops(read, stops);
            stops.retain(|stop| {
                let there = stop.side.across(stop.overlap.strand());
                self.ends_at(stop.overlap.b, there, there.of(stop.overlap.on_b))
            });
        }
    }

    /// Whether a repeat on `read` has its `side` end at about `position`.
    pub(crate) fn ends_at(&self, read: ReadId, side: Side, position: u32) -> bool {
        let near = |boundary: &Boundary| {
            boundary.side == side
                && position + self.slack >= boundary.stops.start
                && position <= boundary.stops.end + self.slack
        };
        self.marks[read.index()].as_ref().is_some_and(|marks| marks.boundaries.iter().any(near))
    }

    /// Whether `span` lies within one repeat, or leaves it by too little to tell copies apart.
    pub(crate) fn confines(&self, read: ReadId, span: Span, evidence: Evidence<'_>) -> bool {
        let Some(marks) = &self.marks[read.index()] else { return false };
        let extents = marks.extents.get_or_init(|| self.measure(read, &marks.boundaries, evidence));
        // Twice the slack, so that whichever read provides the excess has the boundary marked too.
        extents.iter().any(|&repeat| holds(repeat, span, 2 * self.slack))
    }

    /// The repeat that starts at each boundary.
    fn measure(&self, read: ReadId, boundaries: &[Boundary], evidence: Evidence<'_>) -> Vec<Span> {
        let mut stops = Vec::new();
        self.mutual_stops(read, evidence, &mut stops);
        stops.sort_by_key(|stop| std::cmp::Reverse(stop.overlap.on_a.len()));
        let own: Vec<_> = evidence.index.of(read).collect();
        let opening = |boundary: &Boundary| {
            let pile = stops.iter().filter(|stop| {
                stop.side == boundary.side
                    && (boundary.stops.start..=boundary.stops.end).contains(&stop.at())
            });
            let reach = pile.clone().find(|stop| !evidence.refutes(stop, &own))?.reach();
            let closed =
                pile.clone().any(|stop| stop.closed && stop.reach().abs_diff(reach) <= self.slack);
            Some(Opening {
                side: boundary.side,
                at: boundary.side.of(boundary.stops),
                reach,
                closed,
            })
        };
        let openings: Vec<_> = boundaries.iter().filter_map(opening).collect();
        // An alignment that runs out of read within a repeat of known extent shows nothing more.
        let explained = |opening: &&Opening| {
            let seen = opening.seen();
            !opening.closed
                && openings
                    .iter()
                    .any(|other| other.closed && holds(other.seen(), seen, self.slack))
        };
        let telling = openings.iter().filter(|opening| !explained(opening));
        telling.map(|opening| opening.extent(&openings, self.slack)).collect()
    }
}

/// A boundary, and how far from it other copies are seen to match.
struct Opening {
    side: Side,
    at: u32,
    reach: u32,
    /// Whether they part at that far end too.
    closed: bool,
}

/// Whether `inner` leaves `outer` by no more than `slack`.
fn holds(outer: Span, inner: Span, slack: u32) -> bool {
    inner.start + slack >= outer.start && inner.end <= outer.end.saturating_add(slack)
}

impl Opening {
    fn seen(&self) -> Span {
        Span { start: self.at.min(self.reach), end: self.at.max(self.reach) }
    }
    /// Unless some alignment shows the repeat's other end, it runs to the next boundary that
    /// lacks one too, or else off the read.
    fn extent(&self, all: &[Self], slack: u32) -> Span {
        let facing = all.iter().filter(|other| other.side != self.side && !other.closed);
        let ends = facing.map(|other| other.at);
        let far = match self.side {
            _ if self.closed => self.reach,
            Side::Left => ends.filter(|&end| end + slack >= self.reach).min().unwrap_or(u32::MAX),
            Side::Right => ends.filter(|&start| start <= self.reach + slack).max().unwrap_or(0),
        };
        Span { start: self.at.min(far), end: self.at.max(far) }
    }
}

impl Evidence<'_> {
    fn flanks(&self, overlap: &Overlap) -> Flanks {
        Flanks::new(
            overlap,
            self.trimmed[overlap.a.index()].best(),
            self.trimmed[overlap.b.index()].best(),
        )
    }

    fn stops(&self, read: ReadId, stops: &mut Vec<Stop>) {
        stops.clear();
        self.index.of(read).for_each(|overlap| {
            let flanks = self.flanks(&overlap);
            let stopped = |side| flanks.overhang(side) > self.thresholds.end_slack;
            for side in Side::BOTH {
                if stopped(side) && flanks.shared() > 0 {
                    stops.push(Stop { side, overlap, closed: stopped(side.opposite()) });
                }
            }
        });
    }

    /// Whether a third read shows that the two go on together after all. Overlappers skip
    /// frequent seeds, so even reads of one copy often stop aligning inside a repeat.
    ///
    /// `own` holds the overlaps of read `a`, by the other read.
    fn refutes(&self, stop: &Stop, own: &[Overlap]) -> bool {
        let direct = self.flanks(&stop.overlap);
        let slack = self.thresholds.end_slack;
        let goes_on = |inferred: Overlap| {
            let flanks = self.flanks(&inferred);
            inferred.strand() == stop.overlap.strand()
                && flanks.overhang(stop.side) <= slack.max(direct.overhang(stop.side) / 3)
                && flanks.lead(stop.side).abs_diff(direct.lead(stop.side))
                    <= u64::from(slack + direct.overhang(stop.side) / 10)
        };
        self.index.of(stop.overlap.b).any(|theirs| {
            let first = own.partition_point(|ours| ours.b < theirs.b);
            let ours = own[first..].iter().take_while(|ours| ours.b == theirs.b);
            ours.filter_map(|ours| ours.through(&theirs.mirrored())).any(goes_on)
        })
    }
}

/// The places where `support` stops fall within `window` bases.
fn pile_up(stops: &mut [Stop], window: u32, support: usize) -> Vec<Boundary> {
    let mut boundaries = Vec::new();
    if stops.len() >= support {
        stops.sort_unstable_by_key(|stop| (stop.side, stop.at()));
        let mut rest = &*stops;
        while let Some(first) = rest.first() {
            let (side, start) = (first.side, first.at());
            let near =
                rest.partition_point(|stop| stop.side == side && stop.at() <= start + window);
            if near >= support {
                boundaries.push(Boundary { side, stops: Span { start, end: rest[near - 1].at() } });
            }
            rest = &rest[if near >= support { near } else { 1 }..];
        }
    }
    boundaries
}
