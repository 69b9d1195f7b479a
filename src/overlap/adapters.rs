//! Alignments that rest on adapters and barcodes alone.
//!
//! Every read of a library starts with the same bases, and may end with their reverse complement.
//! So unrelated reads match at their ends, and an overlapper may chain the two ends into one long
//! alignment with nothing in between.

use rayon::prelude::*;

use super::{Flanks, Overlap, Side};
use crate::machine::compact::{compact, retain};

/// The most bases that a kit adds to one end of a read: an adapter, a barcode and its flanks.
pub(crate) const ADAPTER: u32 = 200;

/// Chance makes one alignment of a read match up to about twice as well as another.
const POORER: f32 = 2.5;

/// One record in this many is looked at first.
const STRIDE: usize = 16;

/// Drops them from sorted `records` between reads of these `lengths`.
pub(super) fn drop_adapter_hits(records: &mut Vec<Overlap>, lengths: &[u32]) {
    let flanks = |it: &Overlap| Flanks::untrimmed(it, lengths);
    let is_slight = |it: &Overlap| it.matches() <= 2 * ADAPTER;
    let ends = |it: &Overlap| Side::BOTH.map(|side| flanks(it).longer(side));
    let is_one_end = |it: &Overlap| {
        let [left, right] = ends(it);
        left.min(right) + it.len() <= ADAPTER && left.max(right) > ADAPTER
    };
    let is_both_ends = |it: &Overlap| ends(it).iter().all(|&bases| bases <= ADAPTER);
    let count = |holds: &(dyn Fn(&Overlap) -> bool + Sync)| {
        records.par_iter().filter(|it| is_slight(it) && holds(it)).count()
    };
    // Every read has adapters, or none has. A sample shows most libraries to have none.
    let sampled = records.iter().step_by(STRIDE);
    let sampled = sampled.filter(|it| is_slight(it) && (is_one_end(it) || is_both_ends(it)));
    if 4 * (sampled.count() + 1) * STRIDE < lengths.len() {
        return;
    }
    let shares = best_shares(records, lengths.len());
    let is_hollow =
        |it: &Overlap| POORER * share(it) < shares[it.a.index()].min(shares[it.b.index()]);
    if 2 * count(&|it| is_one_end(it) || (is_both_ends(it) && is_hollow(it))) < lengths.len() {
        return;
    }
    // Adapters also lie within the reads that run on into another molecule, and would bear those out.
    let is_inner = |it: &Overlap| {
        it.len() <= 2 * ADAPTER
            && Side::BOTH.iter().any(|&side| flanks(it).overhang(side) > 2 * ADAPTER)
    };
    // A true alignment may be chained on to the adapters at one end, over bases that do not match.
    let is_drawn_out = |it: &Overlap| {
        let [left, right] = ends(it).map(|bases| bases <= ADAPTER);
        let matching = share(it) / shares[it.a.index()].min(shares[it.b.index()]);
        let empty = (1.0 - matching) * it.len() as f32;
        (left && right && is_hollow(it))
            || (left != right && empty > (2 * ADAPTER).max(it.len() / 4) as f32)
    };
    let is_adapter = |it: &Overlap| {
        (is_slight(it) && (is_one_end(it) || is_hollow(it) || is_inner(it))) || is_drawn_out(it)
    };
    compact(records, || (), |(), block| retain(block, |it| !is_adapter(it)));
}

fn share(overlap: &Overlap) -> f32 {
    overlap.matches() as f32 / overlap.len() as f32
}

/// By read: the share of matching bases in its alignment with the most matches.
fn best_shares(records: &[Overlap], reads: usize) -> Vec<f32> {
    let mut best = vec![(0, 0.0); reads];
    for record in records {
        for read in [record.a, record.b] {
            if record.matches() > best[read.index()].0 {
                best[read.index()] = (record.matches(), share(record));
            }
        }
    }
    best.into_iter().map(|best| best.1).collect()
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
