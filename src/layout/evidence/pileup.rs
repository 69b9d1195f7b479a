//! The reads on one path, contained ones included.

use std::ops::Range;

use rayon::prelude::*;

use super::place::{Outcome, Place};
use crate::layout::path::position::{Extent, Position};
use crate::overlap::ReadId;

/// A read with its place.
pub(crate) type Laid = (ReadId, Place);

pub(crate) struct Pileup {
    pub(crate) extent: Extent,
    /// By start. On a circle, each starts within the first turn.
    pub(crate) reads: Vec<Laid>,
    /// The bases of the longest.
    longest: i64,
}

impl Pileup {
    /// One for each path, given every read's outcome.
    pub(crate) fn by_path(outcomes: &[Outcome], extents: &[Extent]) -> Vec<Self> {
        let mut reads = vec![Vec::new(); extents.len()];
        for (outcome, read) in outcomes.iter().zip((0..).map(ReadId)) {
            outcome.iter().for_each(|place| reads[place.position.path].push(read));
        }
        reads
            .into_par_iter()
            .zip(extents)
            .map(|(reads, &it)| Self::new(&reads, outcomes, it))
            .collect()
    }

    fn new(own: &[ReadId], outcomes: &[Outcome], extent: Extent) -> Self {
        let laid = |&read: &ReadId| {
            let place = outcomes[read.index()].ok()?;
            let turns = place.position.start.div_euclid(extent.length);
            Some((read, Place { position: place.position.moved(-turns * extent.length), ..place }))
        };
        let mut reads = Vec::with_capacity(own.len());
        reads.extend(own.iter().filter_map(laid));
        reads.sort_unstable_by_key(|(read, place)| (place.position.start, *read));
        let longest = reads.iter().map(|(_, place)| place.position.len()).max().unwrap_or(0);
        Self { extent, reads, longest }
    }

    /// The reads that share a base with a range. On a circle, each is moved by whole turns to meet
    /// it, and one that goes round several times comes several times.
    pub(crate) fn over(&self, range: Range<i64>) -> impl Iterator<Item = Laid> + Clone {
        let (length, earliest) = (self.extent.length, range.start - self.longest);
        let turns = match self.extent.circular {
            true => earliest.div_euclid(length)..=range.end.div_euclid(length),
            false => 0..=0,
        };
        let first = |at: i64| self.reads.partition_point(|(_, it)| it.position.start < at);
        let near = turns.flat_map(move |turn| {
            let shift = turn * length;
            let reads = self.reads[first(earliest - shift)..first(range.end - shift)].iter();
            reads.map(move |&(read, it)| (read, Place { position: it.position.moved(shift), ..it }))
        });
        near.filter(move |(_, place)| place.position.end > range.start)
    }

    /// The places of the reads that pass all of a range.
    pub(crate) fn spanning(&self, range: Range<i64>) -> impl Iterator<Item = Position> + Clone {
        let reads = self.over(range.start..range.start + 1).map(|(_, place)| place.position);
        reads.filter(move |at| at.end >= range.end)
    }

    /// How many reads pass each place by `margin` on both sides: the stretches of one count, from the
    /// path's start to its end. If the library `is_shotgun`, reads that start and end together are
    /// passes over one molecule, and count once.
    pub(crate) fn profile(&self, margin: i64, is_shotgun: bool) -> Vec<(Range<i64>, u32)> {
        let length = self.extent.length;
        let mut molecules: Vec<(i64, i64)> = Vec::with_capacity(self.reads.len());
        for (_, Place { position: at, .. }) in self.over(0..length) {
            let (start, end) = (at.start + margin, at.end - margin);
            let mut near = molecules.iter().rev().take_while(|it| start - it.0 <= margin);
            if !is_shotgun || near.all(|it| (it.1 - end).abs() > margin) {
                molecules.push((start, end));
            }
        }
        molecules.retain(|(start, end)| start < end);
        // The starts are in order already.
        let mut ends: Vec<_> = molecules.iter().map(|it| it.1).collect();
        ends.sort_unstable();
        let mut starts = molecules.iter().map(|it| it.0).peekable();
        let mut changes = Vec::with_capacity(2 * ends.len() + 1);
        for end in ends {
            changes.extend(std::iter::from_fn(|| starts.next_if(|&it| it < end)).map(|it| (it, 1)));
            changes.push((end, -1));
        }
        let changes = changes.into_iter().map(|(at, change)| (at.clamp(0, length), change));
        let (mut profile, mut from, mut count) = (Vec::new(), 0, 0_i32);
        for (at, change) in changes.chain([(length, 0)]) {
            profile.extend((at > from).then_some((from..at, count as u32)));
            (from, count) = (at, count + change);
        }
        profile
    }
}
