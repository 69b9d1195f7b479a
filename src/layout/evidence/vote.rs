//! Where a read's overlaps, taken together, say that it lies.

use std::cmp::Reverse;

use crate::layout::path::position::{Extent, Position};
use crate::overlap::{Geometry, Overlap, Side, Span};

/// A place that some of a read's overlaps agree on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Site {
    /// The weighted mean of where they put the read's trimmed stretch.
    pub(crate) position: Position,
    /// From the first base of the read that they align to the last.
    pub(crate) aligned: Span,
    /// On each side, whether the outermost alignment ends where the read parts from a repeat.
    parts: [bool; 2],
    weight: f64,
    /// The part of `weight` that comes from overlaps between different copies.
    outmatched: f64,
}

impl Site {
    /// Whether the read belongs to another copy of a repeat that lies here.
    pub(crate) fn is_foreign(&self) -> bool {
        self.parts.contains(&true) || self.is_outmatched()
    }

    /// Whether the read matches the reads here clearly worse than their accuracy predicts.
    pub(crate) fn is_outmatched(&self) -> bool {
        2.0 * self.outmatched > self.weight
    }

    /// The bases of the read that this place accounts for.
    pub(crate) fn covered(&self) -> u32 {
        self.aligned.intersection(self.position.span).len()
    }

    /// How far from here another position of the same read lies, if it is the same place.
    pub(crate) fn offset_of(
        &self,
        position: &Position,
        extents: &[Extent],
        geometry: &Geometry,
    ) -> Option<i64> {
        if (self.position.path, self.position.strand) != (position.path, position.strand) {
            return None;
        }
        let offset = extents[position.path].shortest(position.middle() - self.position.middle());
        (offset.abs() <= geometry.tolerance(position.span.len())).then_some(offset)
    }

    /// Adds another vote for about the same place, `offset` bases from this one.
    fn absorb(&mut self, vote: &Self, offset: i64) {
        self.weight += vote.weight;
        self.outmatched += vote.outmatched;
        let share = vote.weight / self.weight;
        let stretch =
            (vote.position.end - vote.position.start - self.position.end + self.position.start) / 2;
        self.position.start += ((offset - stretch) as f64 * share) as i64;
        self.position.end += ((offset + stretch) as f64 * share) as i64;
        self.aligned = self.aligned.hull(vote.aligned);
        for side in 0..2 {
            self.parts[side] &= vote.parts[side];
        }
    }
}

/// Counts the votes of one read after another.
#[derive(Default)]
pub(crate) struct Ballot {
    votes: Vec<Site>,
    sites: Vec<Site>,
}

impl Ballot {
    pub(crate) fn clear(&mut self) {
        self.votes.clear();
    }

    /// Adds the vote of an overlap between the read, as `a`, and a read that lies at `position`.
    pub(crate) fn cast(&mut self, overlap: &Overlap, position: &Position, geometry: &Geometry) {
        let flanks = geometry.flanks(overlap);
        let shared = flanks.shared();
        // An alignment that lies mostly on a trimmed part of either read says nothing of the rest.
        if shared > 0 && 2 * shared >= overlap.len() {
            let parts_on = |side| geometry.parts_on(overlap, &flanks, side);
            let weight = f64::from(shared).powi(2);
            self.votes.push(Site {
                position: position.follow(&overlap.mirrored(), geometry.span(overlap.a)),
                aligned: overlap.on_a,
                parts: [parts_on(Side::Left), parts_on(Side::Right)],
                weight,
                outmatched: if geometry.is_outmatched(overlap) { weight } else { 0.0 },
            });
        }
    }

    /// What the last [`Ballot::count`] gave.
    pub(crate) fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// The places voted for: by how much of the read they account for.
    pub(crate) fn count(&mut self, extents: &[Extent], geometry: &Geometry) -> &[Site] {
        self.votes.sort_by(|one, other| other.weight.total_cmp(&one.weight));
        self.sites.clear();
        for vote in &self.votes {
            let mut sites = self.sites.iter_mut();
            match sites
                .find_map(|site| Some((site.offset_of(&vote.position, extents, geometry)?, site)))
            {
                Some((offset, site)) => site.absorb(vote, offset),
                None => self.sites.push(*vote),
            }
        }
        // A foreign site leads only by a wide margin: then the stop that marked it was chance.
        self.sites
            .sort_by_key(|site| Reverse(site.covered() / if site.is_foreign() { 2 } else { 1 }));
        &self.sites
    }
}
