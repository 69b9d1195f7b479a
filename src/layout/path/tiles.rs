//! The pieces of reads that spell a contig.

use crate::layout::Tile;
use crate::overlap::{Geometry, Overlap, ReadId, Span};

/// Fewer bases than any overlapper's seed has.
const SEED: i64 = 10;

/// Hands the last bases of a lone tile to another read, if an `eligible` one has them. Minipolish
/// aborts on a contig of one read.
pub(crate) fn shared_out(
    tiles: Vec<Tile>,
    geometry: &Geometry,
    eligible: impl Fn(ReadId) -> bool,
) -> Vec<Tile> {
    let [lone] = tiles[..] else { return tiles };
    let entry = lone.used.along(lone.strand).0;
    let exit = entry + i64::from(lone.bases);
    let last_bases = |overlap: Overlap| {
        let (read, strand) = (overlap.b, lone.strand ^ overlap.strand());
        // An alignment ends in a seed, which is the same in both reads.
        let (here, start) =
            (overlap.on_a.along(lone.strand).1 - SEED, overlap.on_b.along(strand).1 - SEED);
        let end = start + exit - here;
        let reaches = here + SEED + i64::from(geometry.thresholds.fuzz()) >= exit
            && i64::from(overlap.len()) > SEED;
        let has_them = end <= Span { start: 0, end: geometry.length(read) }.along(strand).1;
        (entry < here && here < exit && reaches && has_them).then(|| {
            let used = Span::from_along((start, end), strand);
            Tile { read, strand, used, bases: used.len() }
        })
    };
    let others = geometry
        .index
        .of(lone.read)
        .filter(|overlap| overlap.b != lone.read && eligible(overlap.b));
    match others.filter_map(last_bases).min_by_key(|tile| tile.bases) {
        Some(last) => vec![Tile { bases: lone.bases - last.bases, ..lone }, last],
        None => tiles,
    }
}
