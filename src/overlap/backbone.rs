//! The reads that no other read contains, and the dovetails between them.
//!
//! These form a proper interval graph, whose matrix in the true order is Robinson.

use rayon::prelude::*;

use super::{Buffer, Class, Geometry, Overlap, ReadId, Side};

/// An overlap by which read `b` goes on from one end of read `a`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dovetail {
    pub(crate) overlap: Overlap,
    /// The end of `a`.
    pub(crate) side: Side,
    /// The similarity of the two reads: the bases that they share.
    pub(crate) weight: u32,
}

impl Dovetail {
    /// The two read ends that it joins.
    pub(crate) fn ends(&self) -> [(ReadId, Side); 2] {
        let side_of_b = self.side.opposite().across(self.overlap.strand());
        [(self.overlap.a, self.side), (self.overlap.b, side_of_b)]
    }

    pub(crate) fn mirrored(&self) -> Self {
        Self { overlap: self.overlap.mirrored(), side: self.ends()[1].1, weight: self.weight }
    }
}

/// The graph that the seriation orders.
#[derive(Debug, Clone)]
pub(crate) struct Backbone {
    /// By id.
    pub(crate) reads: Vec<ReadId>,
    /// By their pair of reads.
    pub(crate) dovetails: Vec<Dovetail>,
}

impl Backbone {
    /// Sets contained reads aside.
    pub(crate) fn new(geometry: &Geometry) -> Self {
        let ids = (0..geometry.read_count() as u32).into_par_iter().map(ReadId);
        let is_left = |buffer: &mut Buffer, read| {
            geometry.is_solid(read) && !geometry.is_contained(read, buffer)
        };
        let left: Vec<bool> = ids.map_init(Buffer::default, is_left).collect();
        let is_aside = |read: ReadId| !left[read.index()];
        let reads: Vec<_> =
            (0..left.len() as u32).map(ReadId).filter(|&read| !is_aside(read)).collect();
        let dovetails =
            (reads.par_iter().flat_map_iter(|&read| geometry.index.with_later_reads(read)))
                .filter(|overlap| overlap.a != overlap.b && !is_aside(overlap.b))
                .filter_map(|&overlap| match geometry.classify(&overlap) {
                    Class::Dovetail(side, weight) => Some(Dovetail { overlap, side, weight }),
                    Class::Internal | Class::Containment => None,
                })
                .collect();
        Self { reads, dovetails }
    }

    /// The similarity of the two reads of each dovetail.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (ReadId, ReadId, f32)> + '_ {
        self.dovetails.iter().map(|edge| (edge.overlap.a, edge.overlap.b, edge.weight as f32))
    }

    /// Drops the dovetails that lie wholly in a repeat.
    pub(crate) fn drop_confined(&mut self, geometry: &Geometry) {
        let dovetails = self.dovetails.par_iter().copied();
        self.dovetails =
            dovetails.filter(|dovetail| !geometry.is_confined(&dovetail.overlap)).collect();
    }

    /// Drops each dovetail that is under half the best one at both of the ends that it joins.
    /// Being relative, this follows the depth and read length of each replicon.
    pub(crate) fn drop_outweighed(&mut self) {
        let count = self.reads.last().map_or(0, |read| read.index() + 1);
        let mut best = vec![[0; 2]; count];
        for dovetail in &self.dovetails {
            for (read, side) in dovetail.ends() {
                let best = &mut best[read.index()][side as usize];
                *best = dovetail.weight.max(*best);
            }
        }
        self.dovetails.retain(|dovetail| {
            let rivals = dovetail.ends().map(|(read, side)| best[read.index()][side as usize]);
            2 * dovetail.weight >= rivals[0].min(rivals[1])
        });
    }
}
