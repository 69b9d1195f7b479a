//! Whether two reads are of one copy, by the reads that overlap both.
//!
//! One overlap between close copies may match well by chance. But the reads round it take sides:
//! the better one matches the first read, the worse it matches the second. Round two reads of one
//! copy, it matches both well or both badly. Neither read's own accuracy bears on that.

use super::identity::CLEARLY;
use super::{Geometry, Overlap, ReadId, Side, Span};

/// Fewer than one in this many of a read's overlaps may fall short because their other reads have
/// poor patches.
const MANY: usize = 8;

/// A read's overlaps that reach the ends of their reads, by the other read.
pub(crate) struct Kin(Vec<Neighbour>);

struct Neighbour {
    overlap: Overlap,
    /// The share of its matches that the overlap lacks.
    loss: f32,
    variance: f32,
}

impl Kin {
    pub(crate) fn of(read: ReadId, geometry: &Geometry) -> Self {
        let overlaps = geometry.index.fetch_others(read);
        let mut neighbours = Vec::with_capacity(overlaps.len());
        for &overlap in overlaps.iter().filter(|it| is_long(it, geometry)) {
            let (loss, error) = geometry.identity.accuracy.loss(&overlap);
            neighbours.push(Neighbour { overlap, loss, variance: error * error });
        }
        Self(neighbours)
    }

    /// Whether many reads of other copies lie along most of a read. Those over a part of it may
    /// match badly only because the overlapper skipped the seeds of a frequent repeat there.
    pub(crate) fn is_mixed(read: ReadId, geometry: &Geometry) -> bool {
        let overlaps = geometry.index.fetch_others(read);
        let short =
            overlaps.iter().filter(|it| geometry.identity.accuracy.falls_short(it, CLEARLY));
        let aligned: Vec<_> = short.filter(|it| is_long(it, geometry)).map(|it| it.on_a).collect();
        MANY * aligned.len() >= overlaps.len()
            && Span::union_len(aligned) > geometry.span(read).len() / 4 * 3
    }

    /// Whether this read, as `a` of an `overlap`, and the `other` are of different copies.
    pub(crate) fn is_apart(&self, other: &Self, overlap: &Overlap, geometry: &Geometry) -> bool {
        self.distance(other, overlap, geometry) > CLEARLY
    }

    /// In standard errors: how far an overlap falls short, and the reads round it take sides.
    pub(crate) fn distance_across(overlap: &Overlap, geometry: &Geometry) -> f32 {
        Self::of(overlap.a, geometry).distance(&Self::of(overlap.b, geometry), overlap, geometry)
    }

    fn distance(&self, other: &Self, overlap: &Overlap, geometry: &Geometry) -> f32 {
        // In a frequent repeat every overlap falls far short, as its seeds are skipped.
        let own = geometry.identity.accuracy.shortfall(overlap).min(CLEARLY);
        (own + self.opposition(other, overlap)) * std::f32::consts::FRAC_1_SQRT_2
    }

    /// By how many standard errors the losses of the reads that meet both are anticorrelated.
    fn opposition(&self, other: &Self, overlap: &Overlap) -> f32 {
        let (mut shared, mut rest) = (Vec::with_capacity(self.0.len()), &other.0[..]);
        for ours in &self.0 {
            let Overlap { b, on_a, on_b, .. } = ours.overlap;
            rest = &rest[rest.iter().take_while(|it| it.overlap.b < b).count()..];
            let mut theirs = rest.iter().take_while(|it| it.overlap.b == b);
            let theirs = theirs.find(|it| !it.overlap.on_b.intersection(on_b).is_empty());
            if let Some(theirs) = theirs.filter(|_| !on_a.intersection(overlap.on_a).is_empty()) {
                let along = theirs.overlap.on_a.along(overlap.strand());
                let place = i64::from(on_a.start + on_a.end) + along.0 + along.1;
                shared.push((place + ((ours.overlap.strand() as i64) << 40), [ours, theirs]));
            }
        }
        // Each is held against the next of its strand. The two share a read's poor patches and the
        // errors of that strand, but are of one copy only by chance.
        shared.sort_by_key(|it| it.0);
        let (mut products, mut squares) = (0.0, [0.0; 2]);
        for two in shared.windows(2) {
            let [x, y] = [0, 1].map(|read| {
                let (one, next) = (two[0].1[read], two[1].1[read]);
                (one.loss - next.loss) / (one.variance + next.variance).sqrt()
            });
            (products, squares) = (products + x * y, [squares[0] + x * x, squares[1] + y * y]);
        }
        // Where the losses scatter more than they should, so do their products.
        let variance = (squares[0] * squares[1]).sqrt().max(shared.len() as f32);
        -products / variance.max(1.0).sqrt()
    }
}

#[inline]
fn is_long(overlap: &Overlap, geometry: &Geometry) -> bool {
    let (flanks, thresholds) = (geometry.flanks(overlap), &geometry.thresholds);
    let overhang = flanks.overhang(Side::Left).max(flanks.overhang(Side::Right));
    (overlap.len() >= thresholds.min_overlap) & (overhang <= thresholds.max_overhang)
}
