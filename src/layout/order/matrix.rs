//! The similarity matrix: the reads that no other read contains, and the dovetails between them.
//!
//! Outside repeats these form a proper interval graph, whose matrix in the true order is Robinson.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::amplicons::representatives;
use crate::machine::bit_set::BitSet;
use crate::overlap::piles::is_terminal;
use crate::overlap::{Class, Geometry, Kin, Overlap, ReadId, Side};

/// A dovetail within a repeat weighs this many times less than its length. The longest of them then
/// weigh about as much as the shortest anchored ones.
const REPEAT_DISCOUNT: u32 = 32;

/// Two reads and their similarity.
pub(crate) type Entry = (ReadId, ReadId, f32);

/// An overlap by which read `b` goes on from one end of read `a`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dovetail {
    pub(crate) overlap: Overlap,
    /// The end of `a`.
    pub(crate) side: Side,
    /// The bases that the two reads share.
    pub(crate) shared: u32,
    /// Whether it reaches outside every repeat, and so cannot join two different copies.
    pub(crate) anchored: bool,
}

impl Dovetail {
    /// The two read ends that it joins.
    pub(crate) fn ends(&self) -> [(ReadId, Side); 2] {
        let side_of_b = self.side.opposite().across(self.overlap.strand());
        [(self.overlap.a, self.side), (self.overlap.b, side_of_b)]
    }

    pub(crate) fn mirrored(&self) -> Self {
        Self { overlap: self.overlap.mirrored(), side: self.ends()[1].1, ..*self }
    }

    /// The similarity of its two reads.
    pub(crate) fn weight(&self) -> u32 {
        if self.anchored { self.shared } else { self.shared.div_ceil(REPEAT_DISCOUNT) }
    }

    pub(crate) fn entry(&self) -> Entry {
        (self.overlap.a, self.overlap.b, self.weight() as f32)
    }
}

/// What the seriation orders.
pub(crate) struct Matrix {
    /// The backbone, by id.
    pub(crate) reads: Vec<ReadId>,
    /// By their pair of reads.
    pub(crate) dovetails: Vec<Dovetail>,
}

impl Matrix {
    /// Leaves out the contained reads and the sorted ones that are set `aside`, and weighs the dovetails between the others.
    pub(crate) fn new(geometry: &Geometry, aside: &[ReadId]) -> Self {
        let ids = (0..geometry.read_count() as u32).into_par_iter().map(ReadId);
        let stands = representatives(geometry);
        let is_left = |&read: &ReadId| {
            geometry.is_solid(read)
                && stands.get(&read).copied().unwrap_or_else(|| !geometry.is_contained(read))
                && aside.binary_search(&read).is_err()
        };
        let examine = |read| {
            geometry.mark_repeats(read);
            (read, Kin::is_mixed(read, geometry))
        };
        let (reads, is_mixed): (Vec<_>, Vec<_>) = ids.filter(is_left).map(examine).unzip();
        let left = BitSet::new(geometry.read_count(), reads.iter().copied());
        let dovetail = |&overlap: &Overlap| match geometry.classify(&overlap) {
            Class::Dovetail(side, shared) => {
                Some(Dovetail { overlap, side, shared, anchored: !geometry.is_confined(&overlap) })
            }
            Class::Internal | Class::Containment => None,
        };
        let mut dovetails: Vec<_> =
            (reads.par_iter().flat_map_iter(|&read| geometry.index.with_later_reads(read)))
                .filter(|overlap| overlap.a != overlap.b && left.contains(overlap.b))
                .filter_map(dovetail)
                .collect();
        let kin: Vec<_> = reads.iter().map(|_| OnceLock::new()).collect();
        let is_one_copy = |Dovetail { overlap, .. }: &Dovetail| {
            let [a, b] = [overlap.a, overlap.b].map(|read| reads.partition_point(|&it| it < read));
            let kin = |at: usize| kin[at].get_or_init(|| Kin::of(reads[at], geometry));
            !((is_mixed[a] || is_mixed[b]) && kin(a).is_apart(kin(b), overlap, geometry))
        };
        dovetails = dovetails.into_par_iter().filter(is_one_copy).collect();
        // Chromosomes often end in a repeat, whose other copies go on.
        let in_repeats = dovetails.iter().filter(|dovetail| !dovetail.anchored);
        let mut ends: Vec<_> = in_repeats.flat_map(Dovetail::ends).collect();
        ends.sort_unstable();
        ends.dedup();
        let ends: Vec<_> = ends
            .into_par_iter()
            .filter(|&(read, side)| is_terminal(read, side, geometry))
            .collect();
        dovetails.retain(|dovetail| {
            dovetail.anchored || dovetail.ends().iter().all(|end| ends.binary_search(end).is_err())
        });
        Self { reads, dovetails }
    }

    /// How many dovetails reach outside repeats.
    pub(crate) fn anchored(&self) -> usize {
        self.dovetails.iter().filter(|dovetail| dovetail.anchored).count()
    }

    /// The dovetails that weigh at least half of the best one at either end that they join. Being
    /// relative, this threshold follows the depth and read length of each replicon.
    pub(crate) fn foremost(&self) -> Vec<Dovetail> {
        let count = self.reads.last().map_or(0, |read| read.index() + 1);
        let mut best = vec![[0; 2]; count];
        for dovetail in &self.dovetails {
            for (read, side) in dovetail.ends() {
                let best = &mut best[read.index()][side as usize];
                *best = dovetail.weight().max(*best);
            }
        }
        let is_foremost = |dovetail: &Dovetail| {
            let rivals = dovetail.ends().map(|(read, side)| best[read.index()][side as usize]);
            2 * dovetail.weight() >= rivals[0].min(rivals[1])
        };
        self.dovetails.iter().copied().filter(is_foremost).collect()
    }
}

/// The best entry of each pair of distinct reads, from entries sorted by pair.
pub(crate) fn one_per_pair<T: PartialEq>(
    entries: impl Iterator<Item = (T, T, f32)>,
) -> Vec<(T, T, f32)> {
    let mut entries: Vec<_> = entries.filter(|entry| entry.0 != entry.1).collect();
    entries.dedup_by(|next, kept| {
        let same = (&next.0, &next.1) == (&kept.0, &kept.1);
        if same {
            kept.2 = kept.2.max(next.2);
        }
        same
    });
    entries
}
