//! Reads in a row, each aligned to the next: a contig in the making.

pub(crate) mod coordinates;
pub(crate) mod position;
pub(crate) mod tiles;

use std::ops::RangeInclusive;

use super::Tile;
use crate::overlap::{Geometry, Overlap, ReadId, Side, Span, Strand};
use position::Position;

/// A path of this many reads or fewer lies mostly over the sequence on either side of it.
pub(crate) const SHORT: usize = 4;

/// The reads at the end of a path that may reach into what lies beyond it.
pub(crate) const END_READS: usize = SHORT - 1;

/// How many links to carry a read's end over to find where it lies. Farther on, the error of
/// assuming equal stretch is below that of the alignments.
const LOOK_AHEAD: usize = 8;

/// A walk through reads. Its sequence passes from each read to the next where their alignment
/// starts, which is an exact match in both.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Path {
    /// Never empty.
    pub(crate) steps: Vec<(ReadId, Strand)>,
    /// Link `i` has step `i` as `a` and the next as `b`. A circle has one from its last step to its first.
    pub(crate) links: Vec<Overlap>,
    /// The bases that a line leaves off its start and its end. Its parts have them again.
    pub(crate) clips: [i64; 2],
}

impl Path {
    pub(crate) fn new(read: ReadId, strand: Strand) -> Self {
        Self { steps: vec![(read, strand)], links: Vec::new(), clips: [0; 2] }
    }

    pub(crate) fn is_circle(&self) -> bool {
        self.links.len() == self.steps.len()
    }

    /// The first and last read of a line.
    pub(crate) fn ends(&self) -> impl Iterator<Item = ReadId> + use<> {
        let ends = [self.steps[0].0, self.steps[self.steps.len() - 1].0];
        (!self.is_circle()).then_some(ends).into_iter().flatten()
    }

    /// Whether it has too many reads to be an accident of one or two bad ones.
    pub(crate) fn is_substantial(&self) -> bool {
        self.steps.len() >= 3
    }

    /// Walks on over a link from the last read.
    pub(crate) fn push(&mut self, link: Overlap) {
        let (_, strand) = self.steps[self.steps.len() - 1];
        self.steps.push((link.b, strand ^ link.strand()));
        self.links.push(link);
    }

    /// Makes a circle of a path whose last step is its first again.
    pub(crate) fn close(&mut self) {
        self.steps.pop();
    }

    /// Some of the steps as a line. On a circle the range may run past the last step.
    pub(crate) fn part(&self, steps: RangeInclusive<usize>) -> Self {
        let (read, strand) = self.steps[steps.start() % self.steps.len()];
        let mut part = Self::new(read, strand);
        (*steps.start()..*steps.end())
            .for_each(|link| part.push(self.links[link % self.steps.len()]));
        part
    }

    /// A line walked from its other end.
    pub(crate) fn reversed(&self) -> Self {
        let (read, strand) = self.steps[self.steps.len() - 1];
        let mut reversed = Self::new(read, strand.flipped());
        self.links.iter().rev().for_each(|link| reversed.push(link.mirrored()));
        reversed
    }

    /// A line walked from one of its ends.
    pub(crate) fn entered_by(&self, side: Side) -> Self {
        if side == Side::Left { self.clone() } else { self.reversed() }
    }

    /// A link's two aligned stretches, along the strands of their steps.
    fn sides(&self, link: usize) -> [(i64, i64); 2] {
        let (strand, link) = (self.steps[link].1, &self.links[link]);
        [link.on_a.along(strand), link.on_b.along(strand ^ link.strand())]
    }

    /// Where the sequence enters and leaves a step, along its strand. It may leave before it
    /// enters, where a link leads backwards.
    fn passage(&self, step: usize, geometry: &Geometry) -> (i64, i64) {
        let (read, strand) = self.steps[step];
        // Nothing contradicts the thinly covered bases at the ends of a line.
        let whole = geometry.trimmed(read).loose.along(strand);
        let whole = (whole.0 + self.clips[0], whole.1 - self.clips[1]);
        let before = if self.is_circle() {
            Some((step + self.steps.len() - 1) % self.steps.len())
        } else {
            step.checked_sub(1)
        };
        let entry = before.map_or(whole.0, |link| self.sides(link)[1].0);
        (entry, if step < self.links.len() { self.sides(step)[0].0 } else { whole.1 })
    }

    /// In bases; once round for a circle.
    pub(crate) fn length(&self, geometry: &Geometry) -> i64 {
        let passages = (0..self.steps.len()).map(|step| self.passage(step, geometry));
        passages.map(|(entry, exit)| exit - entry).sum::<i64>().max(1)
    }

    /// The path's length, and where each step's read lies on it.
    pub(crate) fn survey(&self, number: usize, geometry: &Geometry) -> (i64, Vec<Position>) {
        let mut length = 0;
        let origins: Vec<i64> = (0..self.steps.len())
            .map(|step| {
                let (entry, exit) = self.passage(step, geometry);
                length += exit - entry;
                length - exit
            })
            .collect();
        let positions = self.steps.iter().enumerate().map(|(step, &(read, strand))| {
            let span = geometry.span(read);
            let start = origins[step] + span.along(strand).0;
            let (last, position) = self.carry(step, span.along(strand).1);
            let turns = (last / origins.len()) as i64;
            let end = origins[last % origins.len()] + turns * length + position;
            Position { path: number, strand, span, start, end: end.max(start + 1) }
        });
        let positions = positions.collect();
        (length.max(1), positions)
    }

    /// Follows a position of one step into the step that spells it. Steps count on round a circle.
    fn carry(&self, from: usize, mut position: i64) -> (usize, i64) {
        let mut step = from;
        while step < from + LOOK_AHEAD && step % self.steps.len() < self.links.len() {
            let [here, there] = self.sides(step % self.steps.len());
            if position <= here.0 {
                break;
            }
            let inside = position.min(here.1);
            let scaled = (inside - here.0) * (there.1 - there.0) / (here.1 - here.0).max(1);
            position = there.0 + scaled + (position - inside);
            step += 1;
        }
        (step, position)
    }

    /// The pieces of reads that spell the path.
    pub(crate) fn tiles(&self, geometry: &Geometry) -> Vec<Tile> {
        let mut tiles: Vec<Tile> = Vec::with_capacity(self.steps.len());
        // Bases that the walk has gone back over before the first tile.
        let mut behind = 0;
        for (step, &(read, strand)) in self.steps.iter().enumerate() {
            let (entry, exit) = self.passage(step, geometry);
            let entry = entry + std::mem::take(&mut behind);
            if exit > entry {
                let end = geometry.span(read).along(strand).1.max(exit);
                let used = Span::from_along((entry, end), strand);
                tiles.push(Tile { read, strand, used, bases: (exit - entry) as u32 });
            } else {
                behind = take_back(&mut tiles, entry - exit);
            }
        }
        tiles
    }
}

/// Removes bases from the end of a tiling, and returns how many it was short of.
fn take_back(tiles: &mut Vec<Tile>, mut bases: i64) -> i64 {
    while let Some(last) = tiles.last_mut() {
        if i64::from(last.bases) > bases {
            last.bases -= bases as u32;
            return 0;
        }
        bases -= i64::from(last.bases);
        tiles.pop();
    }
    bases
}
