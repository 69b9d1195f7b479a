//! Picking records out, or dropping them in place, on all threads.

use std::ops::Range;

use rayon::prelude::*;

use super::cache::sweep_past;
use super::lists::{run_end, shares};
use super::pair::Pair;

/// Records that are judged at a time, while about as many more are on their way from memory.
const BLOCK: usize = 1 << 6;

/// Lets `keep` move the records that stay to the front of each block and count them, and closes
/// the gaps. Neighbours that have the same first item are in the same block.
///
/// Each thread's share of the records has a state that `start` makes. Returns each share's new
/// place with its state.
pub(crate) fn compact<P: Pair, S: Send>(
    records: &mut Vec<P>,
    start: impl Fn() -> S + Sync,
    keep: impl Fn(&mut S, &mut [P]) -> usize + Sync,
) -> Vec<(Range<usize>, S)> {
    let shares = shares(records);
    let mut rest = &mut records[..];
    let parts: Vec<_> =
        shares.iter().filter_map(|share| rest.split_off_mut(..share.len())).collect();
    let compacted = |part: &mut [P]| {
        let (mut from, mut to, mut state) = (0, 0, start());
        while from < part.len() {
            let end = run_end(part, from + BLOCK);
            // Two records are less than a cache line.
            part[from..end].iter().step_by(2).for_each(sweep_past);
            let kept = keep(&mut state, &mut part[from..end]);
            to = move_down(part, from..from + kept, to);
            from = end;
        }
        (0..to, state)
    };
    let mut kept: Vec<_> = parts.into_par_iter().map(compacted).collect();
    let mut len = 0;
    for (share, (kept, _)) in shares.iter().zip(&mut kept) {
        *kept = len..move_down(records, share.start..share.start + kept.len(), len);
        len = kept.end;
    }
    records.truncate(len);
    kept
}

/// The places of the few records that are `wanted`.
pub(crate) fn select<P: Pair>(records: &[P], wanted: impl Fn(usize) -> bool + Sync) -> Vec<usize> {
    let within = |share: Range<usize>| {
        let mut found = Vec::new();
        for at in share {
            sweep_past(&records[at]);
            if wanted(at) {
                found.push(at);
            }
        }
        found
    };
    shares(records).into_par_iter().map(within).collect::<Vec<_>>().concat()
}

/// Returns where the records end at their new place.
fn move_down<P: Pair>(records: &mut [P], from: Range<usize>, to: usize) -> usize {
    if from.start != to {
        records.copy_within(from.clone(), to);
    }
    to + from.len()
}

/// Moves the records that stay to the front and counts them, without a branch on each answer.
#[inline]
pub(crate) fn retain<P: Pair>(block: &mut [P], stays: impl Fn(&P) -> bool) -> usize {
    let Some(mut kept) = block.iter().position(|record| !stays(record)) else { return block.len() };
    for index in kept + 1..block.len() {
        let is_kept = stays(&block[index]);
        block[kept] = block[index];
        kept += usize::from(is_kept);
    }
    kept
}

/// Lets `keep` move the records that stay to the front of each pair of items that has several, and
/// count them. Closes the gaps, and returns how many of the sorted `block` stay.
pub(crate) fn thin_pairs<P: Pair>(
    block: &mut [P],
    mut keep: impl FnMut(&mut [P]) -> usize,
) -> usize {
    // The records from `unmoved` on are where they were.
    let (mut unmoved, mut searched, mut to) = (0, 0, 0);
    while let Some(offset) =
        block[searched..].windows(2).position(|two| two[0].items() == two[1].items())
    {
        let first = searched + offset;
        searched = first
            + block[first..].iter().take_while(|it| it.items() == block[first].items()).count();
        let end = first + keep(&mut block[first..searched]);
        if end < searched {
            to = move_down(block, unmoved..end, to);
            unmoved = searched;
        }
    }
    move_down(block, unmoved..block.len(), to)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retains_what_a_vector_would_across_shares() {
        let record = |number: u32| (number / 1000, number, 0);
        let mut records: Vec<_> = (0..300 * BLOCK as u32 + 7).map(record).collect();
        let stays = |record: &(u32, u32, u32)| record.1 % 7 < 3;
        let expected: Vec<_> = records.iter().copied().filter(stays).collect();
        compact(&mut records, || (), |(), block| retain(block, stays));
        assert_eq!(records, expected);
    }

    #[test]
    fn thins_only_the_pairs_that_recur() {
        let record = |(b, end)| (0, b, end);
        let mut block =
            [(1, 1), (2, 1), (2, 2), (2, 3), (3, 1), (4, 1), (4, 2), (5, 1)].map(record);
        let kept = thin_pairs(&mut block, |pair| pair.len() - 1);
        assert_eq!(block[..kept], [(1, 1), (2, 1), (2, 2), (3, 1), (4, 1), (5, 1)].map(record));
    }
}
