//! Gathering records into buckets in place, on several threads.

use std::cell::Cell;

use rayon::prelude::*;

use crate::machine::cache::{prefetch, sweep_past};
use crate::overlap::Overlap;

/// With more threads, more records find their thread's stripe full and are left to one.
const MOST_THREADS: usize = 8;

/// Records ahead of a bucket's next free place to ask for. Whole runs go to one bucket.
const AHEAD: usize = 12;

/// Gathers each bucket's records, in the order of the buckets, whose `sizes` are known.
///
/// Each thread takes a stripe of every bucket's place, and settles there what fits.
pub(super) fn partition(
    records: &mut [Overlap],
    sizes: &[usize],
    bucket_of: impl Fn(&Overlap) -> usize + Copy + Sync,
) {
    let threads = rayon::current_num_threads().min(MOST_THREADS);
    let mut rest = records;
    let mut places: Vec<_> = sizes.iter().filter_map(|&size| rest.split_off_mut(..size)).collect();
    if threads > 1 {
        let mut stripes: Vec<Vec<_>> = (0..threads).map(|_| Vec::new()).collect();
        for place in &mut places {
            let (len, mut rest) = (place.len(), &mut place[..]);
            for (thread, stripes) in stripes.iter_mut().enumerate() {
                stripes.extend(rest.split_off_mut(..stripe(len, thread, threads).len()));
            }
        }
        let strays: Vec<_> = stripes.into_par_iter().map(|own| settle(own, bucket_of)).collect();
        for (bucket, place) in places.iter_mut().enumerate() {
            *place = gather_strays(std::mem::take(place), strays.iter().map(|own| own[bucket]));
        }
    }
    settle(places, bucket_of);
}

fn stripe(len: usize, thread: usize, threads: usize) -> std::ops::Range<usize> {
    len * thread / threads..len * (thread + 1) / threads
}

/// Moves records to their bucket's place while it has room. Returns how many strays are left at the
/// end of each place.
fn settle(places: Vec<&mut [Overlap]>, bucket_of: impl Fn(&Overlap) -> usize) -> Vec<usize> {
    // The part of each place that holds neither its own records nor strays yet.
    let mut open: Vec<_> =
        places.into_iter().map(|place| Cell::from_mut(place).as_slice_of_cells()).collect();
    let mut strays = vec![0; open.len()];
    // Each swap settles one record. Unlike following one cycle, as American flag sort does, a sweep
    // makes swaps that do not wait for each other.
    while open.iter().any(|part| !part.is_empty()) {
        for bucket in 0..open.len() {
            let mut swept = open[bucket];
            while let Some(here) = swept.split_off_first() {
                sweep_past(here);
                let record = here.get();
                if let Some(home) = open[bucket_of(&record)].split_off_first() {
                    prefetch(std::ptr::from_ref(home).wrapping_add(AHEAD));
                    here.set(home.replace(record));
                } else if let Some(last) = open[bucket].split_off_last() {
                    here.set(last.replace(record));
                    strays[bucket] += 1;
                    swept.split_off_last();
                }
            }
        }
    }
    strays
}

/// Swaps the strays at the end of each stripe of `place` to the end of it all, and returns that part.
fn gather_strays(
    place: &mut [Overlap],
    strays: impl DoubleEndedIterator<Item = usize> + ExactSizeIterator,
) -> &mut [Overlap] {
    let (len, threads) = (place.len(), strays.len());
    let mut first = len;
    for (thread, count) in strays.enumerate().rev() {
        for stray in stripe(len, thread, threads).rev().take(count) {
            first -= 1;
            place.swap(stray, first);
        }
    }
    &mut place[first..]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlap::testing::overlap;

    #[test]
    fn no_record_is_lost_however_unevenly_the_threads_are_dealt() {
        let orders: [fn(u32) -> u32; 4] =
            [|n| n % 7, |n| 6 - n / 150, |n| n / 75 % 2 * 5, |n| n * n % 11 / 2];
        for (threads, bucket) in
            [1, 2, 3, 16].into_iter().flat_map(|threads| orders.map(|it| (threads, it)))
        {
            let given: Vec<_> = (0..1000).map(|n| overlap(bucket(n), 0..9, '+', n, 0..9)).collect();
            let size = |bucket| given.iter().filter(|record| record.a.0 == bucket).count();
            let (mut records, sizes) = (given.clone(), Vec::from_iter((0..7).map(size)));
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| partition(&mut records, &sizes, |record| record.a.index()));
            assert!(records.is_sorted_by_key(|record| record.a));
            records.sort_by_key(|record| record.b);
            assert_eq!(records, given);
        }
    }
}
