//! Finding the repeats on each read.
//!
//! Reads from another copy of a repeat align up to its boundary and part there. So a boundary
//! shows as a pile of alignments that stop at one point although both reads go on. A poor patch of
//! one read gives a pile too, but on that read alone: a true boundary has one on both.

use std::cell::Cell;
use std::sync::OnceLock;

use super::identity::Identity;
use super::stops::{Boundary, Stops, far_point, point, stopped};
use super::{Flanks, Index, Overlap, ReadId, Side, Span, Thresholds};
use crate::machine::network;

/// A copy is rare if this many times more reads pass its boundary than part there.
const RARE: usize = 5;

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
pub(crate) struct Alignments<'a> {
    pub(crate) index: &'a Index,
    /// By read: the part that counts.
    pub(crate) spans: &'a [Span],
    pub(crate) thresholds: &'a Thresholds,
    pub(crate) identity: &'a Identity,
}

/// The repeats on every read. They are worked out on demand, since few reads but those of the
/// backbone are ever asked about.
pub(crate) struct Repeats {
    stops: Stops,
    /// By read; `None` where it has no boundary, as most have not.
    marks: Vec<OnceLock<Option<Box<Marks>>>>,
    slack: u32,
}

struct Marks {
    boundaries: Vec<Boundary>,
    /// These cost more, and are needed on fewer reads.
    extents: OnceLock<Vec<Span>>,
}

impl Repeats {
    pub(super) fn new(stops: Stops, reads: usize, slack: u32) -> Self {
        let marks = std::iter::repeat_with(OnceLock::new).take(reads).collect();
        Self { stops, marks, slack }
    }

    /// Has a read's repeats worked out afresh.
    pub(super) fn forget(&mut self, read: ReadId) {
        self.marks[read.index()].take();
    }

    /// Whether many alignments stop, on both reads, where this one ends on `side` of read `a`.
    /// This is a quick sign of a boundary, where [`Repeats::ends_at`] is a proof.
    #[inline]
    pub(crate) fn stops_in_company(&self, overlap: &Overlap, side: Side) -> bool {
        self.stops.is_piled(overlap.a, point(side, overlap.on_a))
            && self.stops.is_piled(overlap.b, far_point(side, overlap))
    }

    /// Whether a repeat on `read` has its `side` end about where `span` has.
    pub(crate) fn ends_at(
        &self,
        read: ReadId,
        side: Side,
        span: Span,
        alignments: Alignments<'_>,
    ) -> bool {
        let at = Span { start: side.of(span), end: side.of(span) };
        let near =
            |boundary: &Boundary| boundary.side == side && holds(boundary.stops, at, self.slack);
        self.stops.is_piled(read, point(side, span))
            && self
                .marks(read, false, alignments)
                .is_some_and(|marks| marks.boundaries.iter().any(near))
    }

    /// Whether `span` lies within one repeat, or leaves it by too little to tell copies apart.
    pub(crate) fn confines(&self, read: ReadId, span: Span, alignments: Alignments<'_>) -> bool {
        // Twice the slack, so that whichever read provides the excess has the boundary marked too.
        let confining = |&repeat: &Span| holds(repeat, span, 2 * self.slack);
        let Some(marks) = self.marks(read, true, alignments) else { return false };
        let measure = || {
            let own = &alignments.index.fetch(read, |_| true);
            self.measure(
                &marks.boundaries,
                &mut self.mutual_stops(own, alignments),
                own,
                alignments,
            )
        };
        marks.extents.get_or_init(measure).iter().any(confining)
    }

    /// Finding the extents at once, `with_extents`, saves fetching the read's stops again.
    fn marks(
        &self,
        read: ReadId,
        with_extents: bool,
        alignments: Alignments<'_>,
    ) -> Option<&Marks> {
        self.marks[read.index()]
            .get_or_init(|| self.mark(read, with_extents, alignments))
            .as_deref()
    }

    fn mark(
        &self,
        read: ReadId,
        with_extents: bool,
        alignments: Alignments<'_>,
    ) -> Option<Box<Marks>> {
        if !self.stops.has_pile(read) {
            return None;
        }
        let own = &alignments.index.fetch(read, |_| true);
        let mut stops = self.mutual_stops(own, alignments);
        let mut points: Vec<_> = stops.iter().map(Stop::point).collect();
        network::sort(&mut points);
        let boundaries = Some(self.stops.piles(&points)).filter(|piles| !piles.is_empty())?;
        let extents = match with_extents {
            true => self.measure(&boundaries, &mut stops, own, alignments).into(),
            false => OnceLock::new(),
        };
        Some(Box::new(Marks { boundaries, extents }))
    }

    /// The stops of a read's `own` overlaps that have company on the other read.
    fn mutual_stops(&self, own: &[Overlap], alignments: Alignments<'_>) -> Vec<Stop> {
        let mut stops = alignments.stops(own);
        stops.retain(|stop| {
            self.stops.is_piled(stop.overlap.b, far_point(stop.side, &stop.overlap))
        });
        stops
    }

    /// The repeat that starts at each boundary.
    fn measure(
        &self,
        boundaries: &[Boundary],
        mut stops: &mut [Stop],
        own: &[Overlap],
        alignments: Alignments<'_>,
    ) -> Vec<Span> {
        stops.sort_by_cached_key(Stop::point);
        let opening = |boundary: &Boundary| {
            let [first, last] = Side::BOTH.map(|end| (boundary.side, end.of(boundary.stops)));
            let before = stops.partition_point(|stop| (stop.side, stop.at()) < first);
            let through = stops.partition_point(|stop| (stop.side, stop.at()) <= last);
            let pile = &mut stops.split_off_mut(..through)?[before..];
            pile.sort_by_key(|stop| std::cmp::Reverse(stop.overlap.on_a.len()));
            // A diverged copy is a repeat only for the overlaps that are too short to tell it apart.
            let is_diverged = |stop: &Stop| alignments.is_outmatched(&stop.overlap);
            let is_telling = |stop: &&Stop| {
                !is_diverged(stop) && (stop.closed || !alignments.refutes(stop, own))
            };
            let reach = pile.iter().find(is_telling)?.reach();
            // A copy of which so few reads part here is too rare to lead a contig astray.
            let at = boundary.stops.start;
            let passes =
                |it: &&Overlap| it.on_a.start + self.slack < at && at + self.slack < it.on_a.end;
            let is_rare = RARE * pile.len() < own.iter().filter(passes).count();
            let closed = is_diverged(&pile[0])
                || is_rare
                || pile
                    .iter()
                    .any(|stop| stop.closed && stop.reach().abs_diff(reach) <= self.slack);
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

impl Alignments<'_> {
    #[inline]
    pub(super) fn is_outmatched(&self, overlap: &Overlap) -> bool {
        self.identity.is_outmatched(overlap, self.index, self.spans)
    }

    #[inline]
    fn flanks(&self, overlap: &Overlap) -> Flanks {
        Flanks::new(overlap, self.spans[overlap.a.index()], self.spans[overlap.b.index()])
    }

    fn stops(&self, overlaps: &[Overlap]) -> Vec<Stop> {
        // First for all, so that no mispredicted branch holds up the look-ups.
        let sides = |overlap| stopped(&self.flanks(overlap), self.thresholds.end_slack);
        let all: Vec<_> = overlaps.iter().map(sides).collect();
        let mut stops = Vec::with_capacity(overlaps.len());
        for (&overlap, stopped) in overlaps.iter().zip(all) {
            for side in Side::BOTH.into_iter().filter(|&side| stopped[side as usize]) {
                stops.push(Stop { side, overlap, closed: stopped == [true; 2] });
            }
        }
        stops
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
                    <= slack + direct.overhang(stop.side) / 10
        };
        // Only an alignment that goes on past the stop can tell.
        let there = stop.side.across(stop.overlap.strand());
        let past =
            |span: Span| span.along(there.outward()).1 > stop.overlap.on_b.along(there.outward()).1;
        // Both reads' overlaps come by the third read, so one walk pairs them up.
        let rest = Cell::new(own);
        let is_shared = |third: ReadId| {
            let passed = rest.get().iter().take_while(|ours| ours.b < third).count();
            rest.set(&rest.get()[passed..]);
            rest.get().first().is_some_and(|ours| ours.b == third)
        };
        self.index.between(stop.overlap.b, is_shared).filter(|theirs| past(theirs.on_a)).any(
            |theirs| {
                let ours = rest.get().iter().take_while(|ours| ours.b == theirs.b);
                ours.filter_map(|ours| ours.through(&theirs.mirrored())).any(goes_on)
            },
        )
    }
}
