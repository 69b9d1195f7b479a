//! Where the reads lie on the contigs.

use rayon::prelude::*;

use super::{Lift, Molecule};
use crate::Progress;
use crate::assemble::reads::ReadSet;
use crate::minimap::{Flags, Hit, Index};
use crate::overlap::{Span, Strand};

/// Two hits are one if the gaps between them, on the read and on the contig, differ by less than
/// this: the longest insertion that minimap2 is told to pass.
const MAX_SHIFT: i64 = 2000;

/// A second-best hit is to another copy of the same sequence if its divergence is within this
/// factor and this sum of the best one's.
const ALIKE: (f32, f32) = (1.25, 0.003);

/// A stretch of a read that follows a contig.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Alignment {
    /// Its number in the set.
    pub(crate) read: u32,
    pub(crate) strand: Strand,
    pub(crate) on_read: Span,
    /// Below the contig's length.
    pub(crate) start: i64,
    /// On a circle this may pass the contig's length, also several times.
    pub(crate) end: i64,
    pub(crate) mapq: u8,
    /// Whether no other place suits this part of the read better.
    pub(crate) is_primary: bool,
}

impl Alignment {
    pub(super) fn lift(&mut self, lift: &Lift) {
        (self.start, self.end) = (lift.at(self.start), lift.at(self.end));
    }

    /// The read's bases that are left before the start and after the end, along the contig.
    pub(crate) fn overhangs(&self, read_length: u32) -> [u32; 2] {
        let (before, after) = (self.on_read.start, read_length - self.on_read.end);
        if self.strand.is_reverse() { [after, before] } else { [before, after] }
    }

    /// Takes in the `next` hit along the contig, if the read goes on there: across a circle's join,
    /// or after a stretch of noise.
    fn extend(&mut self, next: &Self, molecule: &Molecule) -> bool {
        let length = molecule.letters.len() as i64;
        let gap = next.on_read.along(self.strand).0 - self.on_read.along(self.strand).1;
        let mut shift = next.start - self.end - gap;
        if molecule.is_circular {
            shift = (shift + length / 2).rem_euclid(length) - length / 2;
        }
        let end = self.end + gap + shift + (next.end - next.start);
        let goes_on = shift.abs() < MAX_SHIFT.min(length / 4) + gap / 10 && end > self.end;
        if goes_on {
            (self.end, self.on_read) = (end, self.on_read.hull(next.on_read));
            self.mapq = self.mapq.max(next.mapq);
        }
        goes_on
    }
}

#[derive(Default)]
pub(crate) struct Mapping {
    /// In the order of the reads.
    pub(crate) by_contig: Vec<Vec<Alignment>>,
}

impl Mapping {
    pub(super) fn new(
        molecules: &[Molecule],
        set: &ReadSet,
        reads: &[u32],
        flags: &Flags,
        progress: &dyn Progress,
    ) -> Self {
        let index = Index::new(flags, (0..).zip(molecules.iter().map(|it| it.letters.clone())));
        let map = |&read: &u32| {
            progress.advance(set[read].length.into());
            alignments(read, index.map(None, &set[read].letters()), molecules)
        };
        let found: Vec<_> = reads.par_iter().with_max_len(16).map(map).collect();
        let mut by_contig = vec![Vec::new(); molecules.len()];
        found.into_iter().flatten().for_each(|(contig, it)| by_contig[contig].push(it));
        Self { by_contig }
    }
}

/// One read's alignments, each with its contig.
fn alignments(read: u32, mut hits: Vec<Hit>, molecules: &[Molecule]) -> Vec<(usize, Alignment)> {
    let Some(&best) = hits.first() else { return Vec::new() };
    hits.retain(|hit| hit.is_primary || hit.divergence <= ALIKE.0 * best.divergence + ALIKE.1);
    hits.sort_by_key(|hit| (hit.target, hit.strand, hit.on_query.along(hit.strand)));
    let mut joined: Vec<(usize, Alignment)> = Vec::new();
    for hit in hits {
        let Hit { target, strand, on_query: on_read, on_target, mapq, is_primary, .. } = hit;
        let (start, end) = (on_target.start.into(), on_target.end.into());
        let next = Alignment { read, strand, on_read, start, end, mapq, is_primary };
        let mut earlier = (joined.iter_mut().rev())
            .take_while(|(contig, it)| (*contig, it.strand) == (target, strand));
        // A piece just past a circle's join may be second to another copy of its repeat.
        let extended =
            earlier.find_map(|(_, it)| it.extend(&next, &molecules[target]).then_some(it));
        match extended {
            Some(alignment) => alignment.is_primary |= is_primary,
            None => joined.push((target, next)),
        }
    }
    let all = joined.clone();
    for (_, alignment) in &mut joined {
        let own = alignment.on_read;
        let covers = |other: &Alignment| {
            other.on_read.len() > own.len() && 2 * other.on_read.intersection(own).len() > own.len()
        };
        alignment.is_primary &= !all.iter().any(|(_, other)| other.is_primary && covers(other));
    }
    joined
}
