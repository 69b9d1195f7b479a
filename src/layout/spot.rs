//! Where reads lie on chains.

use rayon::prelude::*;

use super::chain::Chain;
use crate::machine::cache::prefetch_entry;
use crate::overlap::{Geometry, Overlap, ReadId, Span, Strand};

/// A stretch of a read, laid evenly over a stretch of a chain.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spot {
    pub(super) chain: usize,
    pub(super) strand: Strand,
    /// The stretch of the read.
    pub(super) span: Span,
    /// Not wrapped on a circle, and possibly off the end of a line.
    pub(super) start: i64,
    pub(super) end: i64,
}

impl Spot {
    #[inline]
    pub(super) fn middle(&self) -> i64 {
        (self.start + self.end) / 2
    }

    /// Where another stretch of the same read lies.
    #[inline]
    pub(super) fn locate(&self, part: Span) -> (i64, i64) {
        let (from, to) = self.span.along(self.strand);

        let at = |position: i64| {
            let inside = position.clamp(from, to.max(from));
            self.start
                + (inside - from) * (self.end - self.start) / (to - from).max(1)
                + (position - inside)
        };
        let part = part.along(self.strand);
        (at(part.0), at(part.1))
    }

    /// The spot of another stretch of the same read.
    #[inline]
    pub(super) fn over(&self, span: Span) -> Self {
        let (start, end) = self.locate(span);
        Self { span, start, end, ..*self }
    }

    /// Where `span` of read `b` lies, if read `a` of the overlap lies here.
    #[inline]
    pub(super) fn follow(&self, overlap: &Overlap, span: Span) -> Self {
        let strand = self.strand ^ overlap.strand();
        let (start, end) = self.locate(overlap.on_a);
        Self { chain: self.chain, strand, span: overlap.on_b, start, end }.over(span)
    }

    /// How much farther on an overlap puts read `b` than its own spot, `other`, does.
    /// `None` if it puts it on another chain or strand.
    pub(super) fn shift(&self, overlap: &Overlap, other: &Self) -> Option<i64> {
        (self.chain == other.chain && self.strand ^ overlap.strand() == other.strand).then(|| {
            let (here, there) = (self.locate(overlap.on_a), other.locate(overlap.on_b));
            (here.0 + here.1 - there.0 - there.1) / 2
        })
    }
}

/// A chain's size and shape.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extent {
    pub(super) length: i64,
    pub(super) circular: bool,
}

impl Extent {
    /// A distance along the chain; on a circle, the shorter way round.
    #[inline]
    pub(super) fn shortest(self, distance: i64) -> i64 {
        let half = self.length / 2;
        if self.circular { (distance + half).rem_euclid(self.length) - half } else { distance }
    }

    /// The part of a spot that lies on the chain, if any does.
    pub(super) fn clip(self, spot: Spot) -> Option<Spot> {
        let (start, end) = if self.circular {
            (spot.start, spot.end)
        } else {
            (spot.start.max(0), spot.end.min(self.length))
        };
        let (from, to) = spot.span.along(spot.strand);
        let (from, to) = (from + (start - spot.start), to - (spot.end - end));
        (start < end && from < to).then(|| Spot {
            span: Span::from_along((from, to), spot.strand),
            start,
            end,
            ..spot
        })
    }
}

/// The spots of the reads that make up a set of chains.
pub(super) struct Atlas {
    pub(super) extents: Vec<Extent>,
    /// By chain and step.
    pub(super) spots: Vec<Vec<Spot>>,
    /// By read: its chain, counted from 1, and its step. Small, as most lookups find nothing.
    addresses: Vec<(u32, u32)>,
}

impl Atlas {
    pub(super) fn new(chains: &[Chain], geometry: &Geometry) -> Self {
        let survey = |(number, chain): (usize, &Chain)| {
            let (length, spots) = chain.survey(number, geometry);
            (Extent { length, circular: chain.is_circle() }, spots)
        };
        let (extents, spots) = chains.par_iter().enumerate().map(survey).unzip();
        let mut addresses = vec![(0, 0); geometry.read_count()];
        for (number, chain) in chains.iter().enumerate() {
            for (step, (read, _)) in chain.steps.iter().enumerate() {
                addresses[read.index()] = (number as u32 + 1, step as u32);
            }
        }
        Self { extents, spots, addresses }
    }

    /// Asks for a read's address.
    #[inline]
    pub(super) fn prefetch(&self, read: ReadId) {
        prefetch_entry(&self.addresses, read);
    }

    /// A read's chain and step, if it is on a chain.
    #[inline]
    pub(super) fn address(&self, read: ReadId) -> Option<(usize, usize)> {
        let (chain, step) = self.addresses[read.index()];
        Some((chain.checked_sub(1)? as usize, step as usize))
    }

    #[inline]
    pub(super) fn spot(&self, read: ReadId) -> Option<&Spot> {
        self.address(read).map(|(chain, step)| &self.spots[chain][step])
    }

    /// Whether a spot shares bases with the first or last read of a line.
    pub(super) fn is_under_end_read(&self, spot: &Spot) -> bool {
        let steps = &self.spots[spot.chain];
        !self.extents[spot.chain].circular
            && (spot.start < steps[0].end || spot.end > steps[steps.len() - 1].start)
    }

    /// How far a spot lies from the nearer end of its chain; on a circle, the circle's length.
    pub(super) fn margin(&self, spot: &Spot) -> i64 {
        let Extent { length, circular } = self.extents[spot.chain];
        if circular { length } else { spot.start.min(length - spot.end) }
    }

    /// Takes a read off the atlas.
    pub(super) fn forget(&mut self, read: ReadId) {
        self.addresses[read.index()] = (0, 0);
    }
}
