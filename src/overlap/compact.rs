//! Dropping records in place, on all threads.

use rayon::prelude::*;

use super::Overlap;

/// Enough records to be worth a thread's while.
const SHARE: usize = 1 << 15;

/// Lets `keep` move the records that stay to the front of each share and count them, then closes
/// the gaps. Neighbours that have the same first read are in the same share.
pub(super) fn compact(records: &mut Vec<Overlap>, keep: impl Fn(&mut [Overlap]) -> usize + Sync) {
    let mut shares = Vec::new();
    let mut rest = &mut records[..];
    while let Some(last) = rest[..SHARE.min(rest.len())].last().map(|record| record.a) {
        let more = rest.iter().skip(SHARE).take_while(|record| record.a == last).count();
        shares.extend(rest.split_off_mut(..rest.len().min(SHARE + more)));
    }
    let counts: Vec<_> = shares.into_par_iter().map(|share| (keep(share), share.len())).collect();
    let (mut from, mut to) = (0, 0);
    for (kept, all) in counts {
        if from != to {
            records.copy_within(from..from + kept, to);
        }
        (from, to) = (from + all, to + kept);
    }
    records.truncate(to);
}

/// `Vec::retain`, without its branch on each answer.
pub(super) fn retain(records: &mut Vec<Overlap>, stays: impl Fn(&Overlap) -> bool + Sync) {
    compact(records, |share| {
        let mut kept = 0;
        for index in 0..share.len() {
            let record = share[index];
            share[kept] = record;
            kept += usize::from(stays(&record));
        }
        kept
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::overlap;

    #[test]
    fn retains_what_a_vector_would_across_shares() {
        let record = |number: u32| overlap(number / 1000, 0..number + 1, '+', number, 0..9);
        let mut records: Vec<_> = (0..3 * SHARE as u32 + 7).map(record).collect();
        let stays = |record: &Overlap| record.b.0 % 7 < 3;
        let expected: Vec<_> = records.iter().copied().filter(stays).collect();
        retain(&mut records, stays);
        assert_eq!(records, expected);
    }
}
