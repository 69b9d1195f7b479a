//! Paths that go round a circle more than once.
//!
//! A walk round a circle meets its own start again, once on a chromosome and perhaps many times on
//! a plasmid as short as its reads. Either way the path repeats from end to end, with the circle's
//! length as its period, and one period of it is the circle.

use rayon::prelude::*;

use crate::layout::path::Path;
use crate::layout::path::coordinates::Coordinates;
use crate::layout::path::position::Position;
use crate::machine::short_sort::ShortSort;
use crate::overlap::{Geometry, Overlap};

/// On a path of at most this many reads, the reads that they contain are asked too: the period of
/// a lone concatemer may show only in another read aligning to it twice.
const FEW_READS: usize = 6;

/// An alignment between two places of one path.
struct Echo {
    /// From the later place, as `a`, to the earlier one.
    overlap: Overlap,
    /// The steps of `a` and `b`.
    steps: (usize, usize),
    /// From the earlier place to the later.
    distance: i64,
    earlier: (i64, i64),
}

/// Leaves one turn of each `eligible` path that repeats from end to end. Tells whether any does.
pub(crate) fn reduce(
    paths: &mut [Path],
    geometry: &Geometry,
    eligible: impl Fn(usize) -> bool + Sync,
) -> bool {
    let coordinates = Coordinates::new(paths, geometry);
    let lines = paths
        .par_iter_mut()
        .enumerate()
        .filter(|(number, path)| !path.is_circle() && eligible(*number));
    let closed = lines.filter_map(|(number, path)| {
        one_period(path, number, &coordinates, geometry).map(|circle| *path = circle)
    });
    closed.count() > 0
}

fn one_period(
    path: &Path,
    number: usize,
    coordinates: &Coordinates,
    geometry: &Geometry,
) -> Option<Path> {
    let length = coordinates.extents[number].length;
    let mut echoes = echoes(path, number, coordinates, geometry);
    echoes.short_sort_by_key(|echo| echo.distance);
    let alike = |one: &Echo, next: &Echo| next.distance - one.distance <= one.distance / 20;
    let mut periods = echoes.chunk_by(alike).filter(|echoes| spans_path(echoes, length, geometry));
    periods.find_map(|period| circle_of(path, period, geometry))
}

/// The circle that echoes at one distance close, unless it comes out at another length.
fn circle_of(path: &Path, period: &[Echo], geometry: &Geometry) -> Option<Path> {
    let median = period[period.len() / 2].distance;
    // An inferred alignment has no matches, and only estimates where the circle meets itself.
    let closing = period.iter().filter(|echo| echo.steps.0 >= echo.steps.1).max_by_key(|echo| {
        ((echo.distance - median).abs() <= median / 50, echo.overlap.matches())
    })?;
    let mut circle = path.part(closing.steps.1..=closing.steps.0);
    circle.push(closing.overlap);
    circle.close();
    ((circle.length(geometry) - median).abs() <= median / 2).then_some(circle)
}

/// The echoes of the path's reads, from its start for as long as there are any.
fn echoes(path: &Path, number: usize, coordinates: &Coordinates, geometry: &Geometry) -> Vec<Echo> {
    let step_of = |read| {
        coordinates.address(read).filter(|address| address.0 == number).map(|address| address.1)
    };
    let positions: &[Position] = &coordinates.positions[number];
    let mut echoes = Vec::new();
    let mut silent = 0;
    for (step, &(read, _)) in path.steps.iter().enumerate() {
        let direct = geometry.index.between(read, |other| step_of(other).is_some());
        let mut overlaps: Vec<_> =
            direct.filter(|overlap| geometry.is_plausible(overlap)).collect();
        if path.steps.len() <= FEW_READS {
            overlaps.extend(geometry.inferred(read, |other| step_of(other).is_some()));
        }
        let found = echoes.len();
        echoes.extend(overlaps.iter().filter_map(|overlap| {
            let later = step_of(overlap.b)?;
            let distance = -positions[step].shift(overlap, &positions[later])?;
            (distance > geometry.tolerance(0) + geometry.tolerance(overlap.len() / 5)
                && !geometry.is_confined(overlap))
            .then(|| Echo {
                overlap: overlap.mirrored(),
                steps: (later, step),
                distance,
                earlier: positions[step].locate(overlap.on_a),
            })
        }));
        silent = if echoes.len() > found { 0 } else { silent + 1 };
        if silent == FEW_READS {
            break;
        }
    }
    echoes
}

/// Whether echoes at one distance account for all of a path that lies beyond one period.
/// Those of a tandem repeat leave out its flanks.
fn spans_path(echoes: &[Echo], length: i64, geometry: &Geometry) -> bool {
    let period = echoes[echoes.len() / 2].distance;
    let mut stretches: Vec<_> = echoes.iter().map(|echo| echo.earlier).collect();
    stretches.sort_unstable();
    let (mut reached, mut covered) = (0, 0);
    for (start, end) in stretches {
        covered += (end - start.max(reached)).max(0);
        reached = reached.max(end);
    }
    let missing = length - period - covered;
    covered >= i64::from(geometry.thresholds.min_overlap)
        && missing <= covered.min(geometry.tolerance(covered as u32) + geometry.tolerance(0))
}
