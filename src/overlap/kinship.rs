//! Whether two reads are of one copy, by the reads that overlap both.
//!
//! One overlap between close copies may match well by chance. But the reads round it take sides:
//! the better one matches the first read, the worse it matches the second. Round two reads of one
//! copy, it matches both well or both badly. Neither read's own accuracy bears on that.

use super::identity::CLEARLY;
use super::{Geometry, Overlap, ReadId, Side, Span};

/// A read's overlaps that reach the ends of their reads, by the other read.
pub(crate) struct Kin(Vec<Neighbour>);

struct Neighbour {
    overlap: Overlap,
    /// The share of its matches that the overlap lacks.
    loss: f32,
    /// The standard error of that.
    error: f32,
}

impl Kin {
    pub(crate) fn of(read: ReadId, geometry: &Geometry) -> Self {
        let neighbour = |&overlap: &Overlap| {
            let (loss, error) = geometry.identity.accuracy.loss(&overlap);
            Neighbour { overlap, loss, error }
        };
        let overlaps = geometry.index.fetch_others(read);
        Self(overlaps.iter().filter(|it| is_long(it, geometry)).map(neighbour).collect())
    }

    /// Whether reads of other copies lie along most of a read. Those over a part of it may match
    /// badly only because the overlapper skipped the seeds of a frequent repeat there.
    pub(crate) fn is_mixed(read: ReadId, geometry: &Geometry) -> bool {
        let overlaps = geometry.index.fetch_others(read);
        let short =
            overlaps.iter().filter(|it| geometry.identity.accuracy.falls_short(it, CLEARLY));
        let aligned = short.filter(|it| is_long(it, geometry)).map(|it| it.on_a).collect();
        Span::union_len(aligned) > geometry.span(read).len() / 4 * 3
    }

    /// Whether the two reads of an `overlap` are of different copies.
    pub(crate) fn are_apart(overlap: &Overlap, geometry: &Geometry) -> bool {
        Self::of(overlap.a, geometry).opposes(&Self::of(overlap.b, geometry), overlap)
    }

    /// Whether the losses of the reads that meet both this read, as `a` of an `overlap`, and the
    /// `other` are clearly anticorrelated.
    pub(crate) fn opposes(&self, other: &Self, overlap: &Overlap) -> bool {
        let (mut shared, mut rest) = (Vec::new(), &other.0[..]);
        for ours in &self.0 {
            let Overlap { b, on_a, on_b, .. } = ours.overlap;
            rest = &rest[rest.iter().take_while(|it| it.overlap.b < b).count()..];
            let mut theirs = rest.iter().take_while(|it| it.overlap.b == b);
            let theirs = theirs.find(|it| !it.overlap.on_b.intersection(on_b).is_empty());
            let is_here = !on_a.intersection(overlap.on_a).is_empty();
            shared.extend(theirs.filter(|_| is_here).map(|theirs| [ours, theirs]));
        }
        // Each is held against the next of its strand. The two share a read's poor patches and the
        // errors of that strand, but are of one copy only by chance.
        shared.sort_unstable_by_key(|[ours, theirs]| {
            let along = theirs.overlap.on_a.along(overlap.strand());
            let (start, end) = (ours.overlap.on_a.start, ours.overlap.on_a.end);
            (ours.overlap.strand(), i64::from(start + end) + along.0 + along.1, ours.overlap.b)
        });
        let (mut products, mut squares) = (0.0, [0.0; 2]);
        for two in shared.windows(2) {
            let [x, y] = [0, 1].map(|read| {
                let (one, next) = (two[0][read], two[1][read]);
                (one.loss - next.loss) / one.error.hypot(next.error)
            });
            (products, squares) = (products + x * y, [squares[0] + x * x, squares[1] + y * y]);
        }
        // Where the losses scatter more than they should, so do their products.
        let variance = (squares[0] * squares[1]).sqrt().max(shared.len() as f32);
        -products > CLEARLY * variance.sqrt()
    }
}

fn is_long(overlap: &Overlap, geometry: &Geometry) -> bool {
    let (flanks, thresholds) = (geometry.flanks(overlap), &geometry.thresholds);
    overlap.len() >= thresholds.min_overlap
        && Side::BOTH.iter().all(|&side| flanks.overhang(side) <= thresholds.max_overhang)
}
