//! How much of the reference the blocks cover, and in how long pieces.

use std::collections::BTreeSet;
use std::ops::Range;

use super::contig::Footprint;
use super::truth::Reference;
use crate::seriation::Shape;

/// The share of a reference that one block must cover to make it whole. Few reads reach the last
/// bases of a line.
const WHOLE: f64 = 0.98;

/// The length at which the blocks, longest first, reach half the genome; 0 if they never do.
pub(super) fn nga50(footprints: &[Footprint], references: &[Reference]) -> u64 {
    let mut lengths: Vec<_> = footprints.iter().map(|it| bases(it, references)).collect();
    lengths.sort_unstable();
    let mut missing = genome_length(references).div_ceil(2);
    let reaches_half = |length: &u64| {
        missing = missing.saturating_sub(*length);
        missing == 0
    };
    lengths.into_iter().rev().find(reaches_half).unwrap_or(0)
}

/// The share of the genome under one block or more.
pub(super) fn covered_share(footprints: &[Footprint], references: &[Reference]) -> f64 {
    let mut all: Vec<(usize, u64, u64)> = footprints
        .iter()
        .flat_map(|(id, range)| pieces(range, &references[*id]).map(|p| (*id, p.start, p.end)))
        .collect();
    all.sort_unstable();
    let mut reached = vec![0; references.len()];
    let mut covered = 0;
    for (id, start, end) in all {
        covered += end.saturating_sub(start.max(reached[id]));
        reached[id] = end.max(reached[id]);
    }
    covered as f64 / genome_length(references) as f64
}

/// The bases under blocks, each counted as often as it is covered, as a share of the genome.
pub(super) fn laid_share(footprints: &[Footprint], references: &[Reference]) -> f64 {
    let laid: f64 = footprints.iter().map(|it| bases(it, references) as f64).sum();
    laid / genome_length(references) as f64
}

/// The references that lie under one block from end to end.
pub(super) fn whole_references(footprints: &[Footprint], references: &[Reference]) -> usize {
    let is_whole =
        |it: &&Footprint| bases(it, references) as f64 >= WHOLE * references[it.0].length as f64;
    footprints.iter().filter(is_whole).map(|(id, _)| id).collect::<BTreeSet<_>>().len()
}

fn bases((id, range): &Footprint, references: &[Reference]) -> u64 {
    pieces(range, &references[*id]).iter().map(|piece| piece.end - piece.start).sum()
}

fn genome_length(references: &[Reference]) -> u64 {
    references.iter().map(|reference| reference.length).sum()
}

/// A footprint as bases of the reference: the part up to a circle's origin, and the part beyond.
fn pieces(footprint: &Range<f64>, reference: &Reference) -> [Range<u64>; 2] {
    let start = reference.confine(footprint.start) as u64;
    let end = match reference.shape {
        Shape::Linear => reference.confine(footprint.end) as u64,
        Shape::Circular => start + reference.length.min((footprint.end - footprint.start) as u64),
    };
    [start..end.min(reference.length), 0..end.saturating_sub(reference.length)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_wrap_on_a_circle_stop_on_a_line_and_count_once() {
        let reference = |shape| Reference { name: String::new(), length: 1000, shape };
        let references = [reference(Shape::Circular), reference(Shape::Linear)];
        let footprints = [(0, -200.0..400.0), (0, 300.0..500.0), (1, 700.0..1200.0)];
        assert_eq!(covered_share(&footprints, &references), 0.5);
        assert_eq!(laid_share(&footprints, &references), 0.55);
        assert_eq!(nga50(&footprints, &references), 200);
        assert_eq!(nga50(&footprints[..2], &references), 0);
        assert_eq!(nga50(&[(0, 0.0..2500.0)], &references), 1000);
    }
}
