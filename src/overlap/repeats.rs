//! Finding the repeats on each read.
//!
//! Reads from another copy of a repeat align up to its boundary and part there. So a boundary
//! shows as a pile of alignments that stop at one point although both reads go on. A poor patch of
//! one read gives a pile too, but on that read alone: a true boundary has one on both.

use std::sync::OnceLock;

use rayon::prelude::*;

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
    /// By read: the part that counts.
    pub(crate) spans: &'a [Span],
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
        let (slack, support) =
            (evidence.thresholds.end_slack, evidence.thresholds.repeat_support.max(1));
        let stopped = evidence.index.select(|overlap| {
            let flanks = evidence.flanks(overlap);
            [flanks.overhang(Side::Left).max(flanks.overhang(Side::Right)) > slack; 2]
        });
        let search = |piles: Option<&Self>| {
            let on_read = |(buffer, stops): &mut (Vec<Overlap>, Vec<(Side, u32)>), read: ReadId| {
                if piles.is_some_and(|piles| piles.marks[read.index()].is_none()) {
                    return None;
                }
                let found = evidence.stops(evidence.index.fetch_selected(read, &stopped, buffer));
                stops.clear();
                found
                    .filter(|stop| piles.is_none_or(|piles| piles.is_mutual(stop)))
                    .for_each(|stop| stops.push((stop.side, stop.at())));
                let boundaries = pile_up(stops, slack, support as usize);
                (!boundaries.is_empty())
                    .then(|| Box::new(Marks { boundaries, extents: OnceLock::new() }))
            };
            let reads = (0..evidence.spans.len() as u32).into_par_iter().map(ReadId);
            Self { marks: reads.map_init(Default::default, on_read).collect(), slack }
        };
        search(Some(&search(None)))
    }

    /// Whether a stop lies at a boundary on the other read.
    fn is_mutual(&self, stop: &Stop) -> bool {
        let there = stop.side.across(stop.overlap.strand());
        self.ends_at(stop.overlap.b, there, there.of(stop.overlap.on_b))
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
        let own: Vec<_> = evidence.index.of(read).collect();
        let mut stops: Vec<_> = evidence.stops(&own).filter(|stop| self.is_mutual(stop)).collect();
        stops.sort_by_key(|stop| std::cmp::Reverse(stop.overlap.on_a.len()));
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
        self.index.of(stop.overlap.b).any(|theirs| {
            let first = own.partition_point(|ours| ours.b < theirs.b);
            let ours = own[first..].iter().take_while(|ours| ours.b == theirs.b);
            ours.filter_map(|ours| ours.through(&theirs.mirrored())).any(goes_on)
        })
    }
}

/// The places where `support` stops fall within `window` bases.
fn pile_up(stops: &mut [(Side, u32)], window: u32, support: usize) -> Vec<Boundary> {
    stops.sort_unstable_by_key(|&(side, at)| (side as u32) << 31 | at);
    let mut boundaries = Vec::new();
    let mut rest = &*stops;
    while rest.len() >= support {
        let (side, start) = rest[0];
        let near =
            rest.iter().take_while(|stop| stop.0 == side && stop.1 <= start + window).count();
        if near >= support {
            boundaries.push(Boundary { side, stops: Span { start, end: rest[near - 1].1 } });
        }
        rest = &rest[if near >= support { near } else { 1 }..];
    }
    boundaries
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn piles_need_enough_stops_on_one_side_within_the_window() {
        let (left, right) = (Side::Left, Side::Right);
        let mut stops =
            [(left, 1190), (right, 1100), (left, 500), (left, 1000), (left, 1050), (right, 1120)];
        let found: Vec<_> =
            pile_up(&mut stops, 200, 3).iter().map(|pile| (pile.side, pile.stops)).collect();
        assert_eq!(found, [(left, Span { start: 1000, end: 1190 })]);
    }
}
