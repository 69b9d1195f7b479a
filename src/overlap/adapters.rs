//! Alignments that rest on adapters and barcodes alone.
//!
//! Every read of a library starts with the same bases, and may end with their reverse complement.
//! So unrelated reads match at their ends, and an overlapper may chain the two ends into one long
//! alignment with nothing in between.

use rayon::prelude::*;

use super::{Flanks, Overlap, Side, Span};
use crate::machine::compact::{compact, retain};

/// The most bases that a kit adds to one end of a read: an adapter, a barcode and its flanks.
pub(crate) const ADAPTER: u32 = 200;

/// Chance makes one alignment of a read match up to about twice as well as another.
const POORER: f32 = 2.5;

/// Drops them from sorted `records` between reads of these `lengths`.
pub(super) fn drop_adapter_hits(records: &mut Vec<Overlap>, lengths: &[u32]) {
    let flanks = |it: &Overlap| {
        let [a, b] = [it.a, it.b].map(|read| Span { start: 0, end: lengths[read.index()] });
        Flanks::new(it, a, b)
    };
    let is_at = |it: &Overlap, side| flanks(it).longer(side) <= ADAPTER;
    let is_one_end = |it: &Overlap| {
        let near = |side| flanks(it).longer(side) + it.len() <= ADAPTER;
        Side::BOTH.into_iter().any(|side| near(side) && !is_at(it, side.opposite()))
    };
    let is_both_ends = |it: &Overlap| is_at(it, Side::Left) && is_at(it, Side::Right);
    let is_slight = |it: &Overlap| it.matches() <= 2 * ADAPTER;

    let suspects = records.par_iter().filter(|it| is_slight(it));
    let counts = suspects.map(|it| [is_one_end(it), is_both_ends(it)].map(usize::from));
    let [one_end, both_ends] = counts.reduce(|| [0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
    if one_end + both_ends == 0 {
        return;
    }
    let best = if both_ends > 0 { best_matches(records, lengths.len()) } else { Vec::new() };
    let is_hollow = |it: &Overlap| {
        is_both_ends(it)
            && POORER * (it.matches() as f32) < best[it.a.index()].min(best[it.b.index()])
    };
    // Adapters also lie within the reads that run on into another molecule, and would bear those out.
    let has_adapters = 2 * one_end >= lengths.len();
    let is_inner = |it: &Overlap| {
        it.len() <= 2 * ADAPTER
            && Side::BOTH.iter().any(|&side| flanks(it).overhang(side) > 2 * ADAPTER)
    };
    let is_adapter = |it: &Overlap| {
        is_slight(it) && (is_one_end(it) || is_hollow(it) || (has_adapters && is_inner(it)))
    };
    compact(records, || (), |(), block| retain(block, |it| !is_adapter(it)));
}

/// By read: the most matches in one of its alignments.
fn best_matches(records: &[Overlap], reads: usize) -> Vec<f32> {
    let mut best = vec![0.0_f32; reads];
    for record in records {
        for read in [record.a, record.b] {
            best[read.index()] = best[read.index()].max(record.matches() as f32);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::overlap;

    #[test]
    fn matches_between_adapters_go_and_a_short_dovetail_stays() {
        let sparse = |it: Overlap| Overlap::new((it.a, it.on_a), (it.b, it.on_b), it.strand(), 190);
        let true_ones =
            [overlap(0, 5..1995, '+', 1, 5..1995), overlap(1, 1850..2000, '+', 2, 0..150)];
        let mut records = vec![
            sparse(overlap(0, 5..1995, '-', 0, 5..1995)),
            sparse(overlap(0, 5..1995, '-', 1, 5..1995)),
            overlap(0, 0..110, '+', 2, 0..110),
            overlap(0, 0..110, '-', 2, 1890..2000),
            overlap(1, 900..1060, '+', 2, 700..860),
        ];
        records.extend(true_ones);
        records.sort_unstable();
        drop_adapter_hits(&mut records, &[2000; 3]);
        assert_eq!(records, true_ones);
    }
}
