//! Finding the repeats on each read.
//!
//! Reads from another copy of a repeat align up to its boundary and part there. So a boundary
//! shows as a pile of alignments that stop at one point although both reads go on. A poor patch of
//! one read gives a pile too, but on that read alone: a true boundary has one on both.

use std::sync::OnceLock;

use super::{Flanks, Index, Lists, Overlap, ReadId, Side, Span, Thresholds};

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

    fn point(&self) -> u32 {
        point(self.side, self.overlap.on_a)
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
    /// By read: the part that counts.
    pub(crate) spans: &'a [Span],
    pub(crate) thresholds: &'a Thresholds,
}

/// The repeats on every read. They are worked out on demand, since few reads but those of the
/// backbone are ever asked about.
pub(crate) struct Repeats {
    /// Where each read's alignments stop, by [`point`].
    stops: Lists,
    /// By read; `None` where it has no boundary, as most have not.
    marks: Vec<OnceLock<Option<Box<Marks>>>>,
    slack: u32,
    support: usize,
}

struct Marks {
    boundaries: Vec<Boundary>,
    extents: Vec<Span>,
}

/// One end of a span as a number. Those of different sides lie far apart.
#[inline]
fn point(side: Side, span: Span) -> u32 {
    (side as u32) << 31 | side.of(span)
}

/// Where an alignment ends on read `b`, on the `side` of read `a`.
#[inline]
fn far_point(side: Side, overlap: &Overlap) -> u32 {
    point(side.across(overlap.strand()), overlap.on_b)
}

impl Repeats {
    pub(crate) fn new(evidence: Evidence<'_>) -> Self {
        let slack = evidence.thresholds.end_slack;
        let stopped = |overlap: &Overlap| {
            let flanks = evidence.flanks(overlap);
            let [left, right] =
                Side::BOTH.map(|side| (flanks.overhang(side) > slack) & (flanks.shared() > 0));
            [left, right, left, right]
        };
        let stops = evidence.index.list(stopped, |overlap, _, which| {
            let side = Side::BOTH[which % 2];
            [(overlap.a, point(side, overlap.on_a)), (overlap.b, far_point(side, overlap))]
                [which / 2]
        });
        let marks = std::iter::repeat_with(OnceLock::new).take(evidence.spans.len()).collect();
        Self { stops, marks, slack, support: evidence.thresholds.repeat_support as usize }
    }

    /// Whether enough of a read's alignments stop near a point.
    fn is_piled(&self, read: ReadId, point: u32) -> bool {
        // A pile is one slack wide, and a stop may fall as far from it.
        let reach = 2 * self.slack;
        self.stops.of(read).iter().filter(|stop| stop.abs_diff(point) <= reach).count()
            >= self.support
    }

    /// Whether many alignments stop, on both reads, where this one ends on `side` of read `a`.
    /// This is a quick sign of a boundary, where [`Repeats::ends_at`] is a proof.
    pub(crate) fn stops_in_company(&self, overlap: &Overlap, side: Side) -> bool {
        self.is_piled(overlap.a, point(side, overlap.on_a))
            && self.is_piled(overlap.b, far_point(side, overlap))
    }

    /// Whether a repeat on `read` has its `side` end about where `span` has.
    pub(crate) fn ends_at(
        &self,
        read: ReadId,
        side: Side,
        span: Span,
        evidence: Evidence<'_>,
    ) -> bool {
        let at = Span { start: side.of(span), end: side.of(span) };
        let near =
            |boundary: &Boundary| boundary.side == side && holds(boundary.stops, at, self.slack);
        self.is_piled(read, point(side, span))
            && self.marks(read, evidence).is_some_and(|marks| marks.boundaries.iter().any(near))
    }

    /// Whether `span` lies within one repeat, or leaves it by too little to tell copies apart.
    pub(crate) fn confines(&self, read: ReadId, span: Span, evidence: Evidence<'_>) -> bool {
        // Twice the slack, so that whichever read provides the excess has the boundary marked too.
        let confining = |&repeat: &Span| holds(repeat, span, 2 * self.slack);
        self.marks(read, evidence).is_some_and(|marks| marks.extents.iter().any(confining))
    }

    fn marks(&self, read: ReadId, evidence: Evidence<'_>) -> Option<&Marks> {
        self.marks[read.index()].get_or_init(|| self.mark(read, evidence)).as_deref()
    }

    fn mark(&self, read: ReadId, evidence: Evidence<'_>) -> Option<Box<Marks>> {
        if pile_up(&mut self.stops.of(read).to_vec(), self.slack, self.support).is_empty() {
            return None;
        }
        let mut buffer = Vec::new();
        let own = evidence.index.fetch(read, &mut buffer);
        let is_mutual =
            |stop: &Stop| self.is_piled(stop.overlap.b, far_point(stop.side, &stop.overlap));
        let mut stops: Vec<_> = evidence.stops(own).filter(is_mutual).collect();
        stops.sort_by_cached_key(Stop::point);
        let mut points: Vec<_> = stops.iter().map(Stop::point).collect();
        let boundaries = pile_up(&mut points, self.slack, self.support);
        let extents = self.measure(&boundaries, &mut stops, own, evidence);
        (!boundaries.is_empty()).then(|| Box::new(Marks { boundaries, extents }))
    }

    /// The repeat that starts at each boundary, from a read's stops in the order of their points.
    fn measure(
        &self,
        boundaries: &[Boundary],
        mut stops: &mut [Stop],
        own: &[Overlap],
        evidence: Evidence<'_>,
    ) -> Vec<Span> {
        let opening = |boundary: &Boundary| {
            let [first, last] = Side::BOTH.map(|end| (boundary.side, end.of(boundary.stops)));
            let before = stops.partition_point(|stop| (stop.side, stop.at()) < first);
            let through = stops.partition_point(|stop| (stop.side, stop.at()) <= last);
            let pile = &mut stops.split_off_mut(..through)?[before..];
            pile.sort_by_key(|stop| std::cmp::Reverse(stop.overlap.on_a.len()));
            let reach =
                pile.iter().find(|stop| stop.closed || !evidence.refutes(stop, own))?.reach();
            let closed =
                pile.iter().any(|stop| stop.closed && stop.reach().abs_diff(reach) <= self.slack);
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
    #[inline]
    fn flanks(&self, overlap: &Overlap) -> Flanks {
        Flanks::new(overlap, self.spans[overlap.a.index()], self.spans[overlap.b.index()])
    }

    fn stops(&self, overlaps: &[Overlap]) -> impl Iterator<Item = Stop> {
        overlaps.iter().flat_map(move |&overlap| {
            let flanks = self.flanks(&overlap);
            let stopped = move |side| flanks.overhang(side) > self.thresholds.end_slack;
            let sides =
                Side::BOTH.into_iter().filter(move |&side| stopped(side) && flanks.shared() > 0);
            sides.map(move |side| Stop { side, overlap, closed: stopped(side.opposite()) })
        })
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
        // Only an alignment that goes on past the stop can tell.
        let there = stop.side.across(stop.overlap.strand());
        let past =
            |span: Span| span.along(there.outward()).1 > stop.overlap.on_b.along(there.outward()).1;
        let mut buffer = Vec::new();
        self.index.fetch(stop.overlap.b, &mut buffer).iter().filter(|theirs| past(theirs.on_a)).any(
            |theirs| {
                let first = own.partition_point(|ours| ours.b < theirs.b);
                let ours = own[first..].iter().take_while(|ours| ours.b == theirs.b);
                ours.filter_map(|ours| ours.through(&theirs.mirrored())).any(goes_on)
            },
        )
    }
}

/// The places where `support` points fall within `window` bases.
fn pile_up(points: &mut [u32], window: u32, support: usize) -> Vec<Boundary> {
    points.sort_unstable();
    let position = |point: u32| point << 1 >> 1;
    let mut boundaries = Vec::new();
    let mut rest = &*points;
    while rest.len() >= support {
        let near = rest.iter().take_while(|&&point| point - rest[0] <= window).count();
        if near >= support {
            let stops = Span { start: position(rest[0]), end: position(rest[near - 1]) };
            boundaries.push(Boundary { side: Side::BOTH[(rest[0] >> 31) as usize], stops });
        }
        rest = &rest[if near >= support { near } else { 1 }..];
    }
    boundaries
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::span;

    #[test]
    fn piles_need_enough_stops_on_one_side_within_the_window() {
        let starts = [1190, 500, 1000, 1050].map(|start| point(Side::Left, span(start..5000)));
        let ends = [1100, 1120].map(|end| point(Side::Right, span(0..end)));
        let piles = pile_up(&mut [&starts[..], &ends].concat(), 200, 3);
        let found: Vec<_> = piles.iter().map(|pile| (pile.side, pile.stops)).collect();
        assert_eq!(found, [(Side::Left, span(1000..1190))]);
    }
}
