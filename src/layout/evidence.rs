//! What the reads say about the order's paths. Every later decision reads this.
//!
//! All reads are placed before the graph is simplified. What they show is kept by the read of a
//! path that they lie over, so it stays true however those paths are cut and joined.

pub(super) mod bases;
pub(super) mod chance;
pub(super) mod depth;
pub(super) mod homologs;
pub(super) mod junctions;
pub(super) mod noise;
pub(super) mod pileup;
pub(super) mod place;
pub(super) mod support;
pub(super) mod variants;
pub(super) mod vote;

use std::sync::OnceLock;

use rayon::prelude::*;

use super::order::Order;
use super::path::Path;
use super::path::coordinates::Coordinates;
use crate::machine::bit_set::BitSet;
use crate::machine::memo::Memo;
use crate::machine::ranking::weighted_quantile;
use crate::overlap::{Geometry, Overlap, ReadId, Span};
use depth::{Depth, POINTS, Track};
use noise::Noise;
use place::{Outcome, Place, place_reads};
use vote::Ballot;

/// Reads that give a depth within about a tenth.
pub(crate) const READS: usize = 9;

/// The depths over one read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coverage {
    /// Of the reads that were placed on its own path.
    pub(crate) own: f32,
    /// With those on other paths that cannot be told from it.
    pub(crate) kin: f32,
    /// With those on all paths that it aligns to: other haplotypes, and other copies of a repeat.
    pub(crate) total: f32,
    /// The same at each point.
    totals: [f32; POINTS],
}

/// The bases of a read at which its depth is taken.
pub(crate) fn points(span: Span) -> [u32; POINTS] {
    let step = u64::from(span.len());
    std::array::from_fn(|at| span.start + (step * (at as u64 + 1) / (POINTS as u64 + 1)) as u32)
}

/// One of the depths of a [`Coverage`].
pub(crate) type Measure = fn(&Coverage) -> f32;

pub(crate) struct Evidence<'a> {
    pub(crate) geometry: &'a Geometry,
    pub(crate) order: &'a Order,
    pub(crate) noise: Noise,
    pub(crate) paths: Vec<Path>,
    pub(crate) coordinates: Coordinates,
    /// By read: its place on the paths.
    outcomes: Vec<Outcome>,
    /// By path.
    tracks: Vec<Track>,
    coverages: Memo<ReadId, Coverage>,
    leasts: Memo<ReadId, f32>,
    /// By piece of the order: a sample of its reads.
    pieces: Vec<OnceLock<Vec<Coverage>>>,
}

impl<'a> Evidence<'a> {
    /// Places the reads on the `paths` of an order.
    pub(crate) fn new(paths: Vec<Path>, order: &'a Order, geometry: &'a Geometry) -> Self {
        let coordinates = Coordinates::new(&paths, geometry);
        let outcomes = place_reads(vec![None; geometry.read_count()], &coordinates, None, geometry);
        let noise = Noise::new(geometry);
        let mut tracks: Vec<_> =
            coordinates.extents.iter().map(|&it| Track::new(it, &noise)).collect();
        for Place { position, .. } in outcomes.iter().flatten() {
            tracks[position.path].add(position.start, position.end, 1.0);
        }
        let noise = noise.with_dispersion(&tracks);
        let (coverages, leasts) = Default::default();
        let pieces = vec![OnceLock::new(); order.pieces.len()];
        Self {
            geometry,
            order,
            noise,
            paths,
            coordinates,
            outcomes,
            tracks,
            coverages,
            leasts,
            pieces,
        }
    }

    /// Each read's place on `later` paths, where it is sure and the reads round it still lie as
    /// they did. The others have to be placed again.
    pub(crate) fn carried_to(&self, later: &Coordinates) -> Vec<Option<Outcome>> {
        // Beside the end of a path, and beside a read that was on none, there may be a better place now.
        let steps = self.geometry.reads().filter(|&read| later.members.contains(read));
        let new = steps.clone().filter(|&read| !self.coordinates.members.contains(read));
        let beside = beside(new.chain(self.paths.iter().flat_map(Path::ends)), self.geometry);
        let stale = BitSet::new(self.outcomes.len(), beside.chain(steps));
        let carried = |(read, outcome): (usize, &Outcome)| {
            let place = outcome
                .ok()
                .filter(|it| it.is_settled() && !stale.contains(ReadId(read as u32)))?;
            let path = &self.paths[place.position.path];
            let position = self.coordinates.carry(path, &place.position, later, self.geometry)?;
            Some(Ok(Place { position, ..place }))
        };
        self.outcomes.par_iter().enumerate().map(carried).collect()
    }

    pub(crate) fn coverage(&self, read: ReadId) -> Coverage {
        self.coverages.get(read, || self.measure(read))
    }

    fn measure(&self, read: ReadId) -> Coverage {
        let Self { geometry, coordinates, .. } = self;
        let span = geometry.span(read);
        let bases = points(span);
        let placed = self.outcomes[read.index()].as_ref().ok().map(|place| &place.position);
        let home = coordinates.position(read).or(placed).map(|at| at.over(span));
        let own = bases.map(|base| home.map_or(1.0, |at| self.tracks[at.path].under(&at, base)));
        let overlaps = geometry.index.fetch(read, |other| coordinates.members.contains(other));
        let with_others = |counts: &dyn Fn(&Overlap) -> bool| {
            let (mut ballot, mut depths) = (Ballot::default(), own);
            for overlap in overlaps.iter().filter(|it| counts(it)) {
                coordinates
                    .position(overlap.b)
                    .into_iter()
                    .for_each(|at| ballot.cast(overlap, at, geometry));
            }
            let sites = ballot.count(&coordinates.extents, geometry).iter();
            for site in sites
                .filter(|it| home.is_none_or(|at| !coordinates.is_at(&at, &it.position, geometry)))
            {
                let aligned = depths
                    .iter_mut()
                    .zip(bases)
                    .filter(|it| (site.aligned.start..site.aligned.end).contains(&it.1));
                aligned.for_each(|(depth, base)| {
                    *depth += self.tracks[site.position.path].under(&site.position, base)
                });
            }
            depths
        };
        let (kin, totals) = (with_others(&|it| geometry.is_kin(it)), with_others(&|_| true));
        Coverage { own: mean(own), kin: mean(kin), total: median(totals.into()), totals }
    }

    /// The depth of a read's kin at its thinnest point: the reads that bear out all that sets it apart.
    pub(crate) fn least(&self, read: ReadId) -> Depth {
        let least = self.leasts.get(read, || {
            let seen = self.geometry.kin_over(read, points(self.geometry.span(read)));
            let least = seen.into_iter().fold(f32::INFINITY, f32::min);
            // At great depth only some of a read's overlaps are kept.
            if least > 2.0 {
                least * (self.coverage(read).kin / mean(seen)).max(1.0)
            } else {
                least
            }
        });
        Depth::new(least.into(), 0, &self.noise)
    }

    /// The depth over some `reads`, which lie over this many `bases`.
    pub(crate) fn depth(
        &self,
        reads: impl Iterator<Item = ReadId>,
        bases: i64,
        measure: Measure,
    ) -> Depth {
        let depth = median(reads.map(|read| measure(&self.coverage(read))).collect());
        Depth::new(depth.into(), bases, &self.noise)
    }

    /// The total depth over some `parts` of reads, which lie over this many `bases`.
    pub(crate) fn total_over(
        &self,
        parts: impl Iterator<Item = (ReadId, Span)>,
        bases: i64,
    ) -> Depth {
        let totals = parts.flat_map(|(read, part)| {
            let totals =
                self.coverage(read).totals.into_iter().zip(points(self.geometry.span(read)));
            totals.filter(move |(_, base)| (part.start..part.end).contains(base)).map(|it| it.0)
        });
        let totals: Vec<_> = totals.collect();
        let depth = if totals.is_empty() { f32::MAX } else { median(totals) };
        Depth::new(depth.into(), bases, &self.noise)
    }

    /// A sample of the largest piece of the order that has one of the `reads`.
    fn ordered_with(&self, reads: impl Iterator<Item = ReadId>) -> &[Coverage] {
        let pieces = reads.filter_map(|read| self.order.rank(read)).map(|rank| rank.piece as usize);
        let Some(piece) = pieces.max_by_key(|&piece| self.order.pieces[piece].reads.len()) else {
            return &[];
        };
        let sample = || evenly(self.order.pieces[piece].reads.iter().copied(), 4 * READS);
        self.pieces[piece].get_or_init(|| sample().map(|read| self.coverage(read)).collect())
    }

    /// The usual depth of the kin of the reads that were ordered with these.
    pub(crate) fn usual_kin(&self, reads: impl Iterator<Item = ReadId>) -> Depth {
        self.usual_by(reads, |it| (it.kin, 1.0))
    }

    /// Their usual total depth. A stretch that several paths have counts once, or a long repeat could
    /// pass for the rule.
    pub(crate) fn usual_total(&self, reads: impl Iterator<Item = ReadId>) -> Depth {
        self.usual_by(reads, |it| (it.total, (it.own / it.total.max(1.0)).min(1.0)))
    }

    /// The median of a `weighted` depth.
    fn usual_by(
        &self,
        reads: impl Iterator<Item = ReadId>,
        weighted: fn(&Coverage) -> (f32, f32),
    ) -> Depth {
        let sample = self.ordered_with(reads);
        let bases = sample.len() as f64 * self.noise.read_length / 2.0;
        let depths = sample.iter().map(weighted).map(|it| (it.0.into(), it.1.into())).collect();
        Depth::new(weighted_quantile(depths, 0.5).unwrap_or(0.0), bases as i64, &self.noise)
    }
}

/// The reads that align to some `reads`.
pub(crate) fn beside(
    reads: impl Iterator<Item = ReadId>,
    geometry: &Geometry,
) -> impl Iterator<Item = ReadId> {
    reads.flat_map(|read| geometry.index.partners(read))
}

fn mean(depths: [f32; POINTS]) -> f32 {
    depths.iter().sum::<f32>() / POINTS as f32
}

/// Zero if there are no values.
fn median(mut values: Vec<f32>) -> f32 {
    values.sort_unstable_by(f32::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// About this many of the reads, evenly spaced.
pub(crate) fn evenly<T>(
    reads: impl ExactSizeIterator<Item = T>,
    count: usize,
) -> impl ExactSizeIterator<Item = T> {
    let stride = reads.len().div_ceil(count).max(1);
    reads.skip(stride / 2).step_by(stride)
}
