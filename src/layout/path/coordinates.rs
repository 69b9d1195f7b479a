//! Where the reads of a set of paths lie, looked up by read.

use hashbrown::HashMap;
use rayon::prelude::*;

use super::Path;
use super::position::{Extent, Position};
use crate::machine::bit_set::BitSet;
use crate::overlap::{Geometry, ReadId, Side};

/// The positions of the reads that make up a set of paths.
pub(crate) struct Coordinates {
    pub(crate) extents: Vec<Extent>,
    /// By path and step.
    pub(crate) positions: Vec<Vec<Position>>,
    /// The reads that are on a path.
    pub(crate) members: BitSet,
    /// By read: its path, counted from 1, and its step.
    addresses: Vec<(u32, u32)>,
    /// The further positions of the reads of a repeat that is laid out more than once.
    copies: HashMap<ReadId, Vec<Position>>,
}

impl Coordinates {
    pub(crate) fn new(paths: &[Path], geometry: &Geometry) -> Self {
        let survey = |(number, path): (usize, &Path)| {
            let (length, positions) = path.survey(number, geometry);
            (Extent { length, circular: path.is_circle() }, positions)
        };
        let (extents, positions): (_, Vec<Vec<_>>) =
            paths.par_iter().enumerate().map(survey).unzip();
        let mut addresses = vec![(0, 0); geometry.read_count()];
        let mut copies: HashMap<_, Vec<_>> = HashMap::new();
        for (number, path) in paths.iter().enumerate() {
            for (step, (read, _)) in path.steps.iter().enumerate() {
                match &mut addresses[read.index()] {
                    free @ (0, _) => *free = (number as u32 + 1, step as u32),
                    _ => copies.entry(*read).or_default().push(positions[number][step]),
                }
            }
        }
        let reads = paths.iter().flat_map(|path| &path.steps).map(|step| step.0);
        let members = BitSet::new(geometry.read_count(), reads);
        Self { extents, positions, members, addresses, copies }
    }

    /// A read's path and step, if it is on a path.
    #[inline]
    pub(crate) fn address(&self, read: ReadId) -> Option<(usize, usize)> {
        let (path, step) = self.addresses[read.index()];
        Some((path.checked_sub(1)? as usize, step as usize))
    }

    #[inline]
    pub(crate) fn position(&self, read: ReadId) -> Option<&Position> {
        self.address(read).map(|(path, step)| &self.positions[path][step])
    }

    /// Where a read lies besides its [`Coordinates::position`].
    #[inline]
    pub(crate) fn copies(&self, read: ReadId) -> &[Position] {
        let copies = if self.copies.is_empty() { None } else { self.copies.get(&read) };
        copies.map_or(&[], Vec::as_slice)
    }

    /// Every position of a read.
    #[inline]
    pub(crate) fn places(&self, read: ReadId) -> impl Iterator<Item = &Position> {
        self.position(read).into_iter().chain(self.copies(read))
    }

    /// Whether `found`, which an overlap gives for a read, agrees with its `own` position.
    pub(crate) fn is_at(&self, own: &Position, found: &Position, geometry: &Geometry) -> bool {
        (own.path, own.strand) == (found.path, found.strand)
            && self.extents[own.path].shortest(found.middle() - own.middle()).abs()
                <= geometry.tolerance(2 * own.span.len())
    }

    /// Where a position on one of the paths lies on `later` ones, unless it is near an end of either
    /// or the reads under it have been parted or copied.
    pub(crate) fn carry(
        &self,
        path: &Path,
        at: &Position,
        later: &Self,
        geometry: &Geometry,
    ) -> Option<Position> {
        let (steps, length) = (&self.positions[at.path], self.extents[at.path].length);
        let at = at.moved(-at.start.div_euclid(length) * length);
        let first = steps.partition_point(|step| step.start <= at.start).checked_sub(1)?;
        let last = (first..steps.len()).find(|&step| steps[step].end >= at.end)?;
        let by = |step: usize| {
            let read = path.steps[step].0;
            let (old, new) =
                (&steps[step], later.position(read).filter(|_| later.copies(read).is_empty())?);
            let flip = old.strand ^ new.strand;
            let moved = |point: i64| {
                let offset = (point - old.start) * new.len() / old.len();
                if flip.is_reverse() { new.end - offset } else { new.start + offset }
            };
            let (one, other) = (moved(at.start), moved(at.end));
            Some(Position {
                path: new.path,
                strand: at.strand ^ flip,
                start: one.min(other),
                end: one.max(other),
                ..at
            })
        };
        let moved = by(first)?;
        let is_whole = last == first || later.is_at(&moved, &by(last)?, geometry);
        (is_whole
            && moved.len() > 0
            && !self.is_under_end_read(&at)
            && !later.is_under_end_read(&moved))
        .then_some(moved)
    }

    /// How far short of one end of its path a position stops.
    pub(crate) fn shortfall(&self, side: Side, position: &Position) -> i64 {
        match side {
            Side::Left => position.start,
            Side::Right => self.extents[position.path].length - position.end,
        }
    }

    /// Whether a position shares bases with the first or last read of a line.
    pub(crate) fn is_under_end_read(&self, position: &Position) -> bool {
        let steps = &self.positions[position.path];
        !self.extents[position.path].circular
            && (position.start < steps[0].end || position.end > steps[steps.len() - 1].start)
    }

    /// How far a position lies from the nearer end of its path; on a circle, the circle's length.
    pub(crate) fn margin(&self, position: &Position) -> i64 {
        let Extent { length, circular } = self.extents[position.path];
        if circular { length } else { position.start.min(length - position.end) }
    }
}
