//! Turning read names into numbers as they arrive.
//!
//! Nearly every look-up misses the cache. So the table can be told to fetch ahead, which a general
//! hash map cannot, and it knows a name by 96 bits of its hash, which saves a second miss to compare
//! it. Among a billion reads, two have the same bits with a chance below one in 10^11.

use std::hint::select_unpredictable;

use rayon::prelude::*;

use super::Reads;
use super::keys::{Key, Keys};
use crate::machine::cache::prefetch;
use crate::overlap::ReadId;

const FIRST_BUCKETS: usize = 1 << 9;

/// A slot has a read's number in these bits, and those of its [`Key`] in the others.
const ID_BITS: u128 = u32::MAX as u128;
const EMPTY: u128 = 0;

/// The slots of one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket([u128; 4]);

pub(crate) struct NameTable {
    keys: Keys,
    /// A power of two, at most five eighths full. A full one overflows into the next.
    buckets: Vec<Bucket>,
    /// By order of arrival, not yet of names.
    reads: Reads,
}

impl Default for NameTable {
    fn default() -> Self {
        let keys = Keys::random();
        Self { keys, buckets: vec![Bucket::default(); FIRST_BUCKETS], reads: Reads::default() }
    }
}

impl NameTable {
    /// The reads so far, by order of arrival.
    pub(crate) fn reads(&self) -> &Reads {
        &self.reads
    }

    /// Fills `keys` with those of the `reads`, given by name and length, and asks for their buckets.
    #[inline]
    pub(crate) fn prepare<'a>(
        &self,
        keys: &mut [Key],
        reads: impl Iterator<Item = (&'a [u8], u32)>,
    ) {
        let buckets = &self.buckets[..];
        self.keys.fill(keys, reads, move |key| {
            prefetch(buckets.as_ptr().wrapping_add(home(key.0, buckets)))
        });
    }

    /// The key of one read.
    pub(crate) fn key(&self, name: &[u8], length: u32) -> Key {
        let mut key = [Key::default()];
        self.prepare(&mut key, [(name, length)].into_iter());
        key[0]
    }

    /// The read that has both the name and the length of `key`. It misses one that shares 64 bits
    /// with a neighbour, which [`Self::find`] does not.
    #[inline(always)]
    pub(crate) fn get(&self, key: Key) -> Option<ReadId> {
        let mut at = home(key.0, &self.buckets);
        loop {
            let slots = &self.buckets[at].0;
            // Without a branch on which slot it is.
            let is_alike = |slot: usize| (slots[slot] >> 64) as u64 == (key.0 >> 64) as u64;
            let likeliest =
                (1..4).fold(0, |found, slot| select_unpredictable(is_alike(slot), slot, found));
            if slots[likeliest] ^ key.0 <= ID_BITS {
                return Some(ReadId(slots[likeliest] as u32));
            } else if slots[3] == EMPTY {
                return None;
            }
            at = (at + 1) & (self.buckets.len() - 1);
        }
    }

    /// The read that has the name of `key`, whatever its length.
    pub(crate) fn find(&self, name: &[u8], key: Key) -> Option<ReadId> {
        let unmixed = |bits: u128| (bits >> 32) as u64;
        let mut at = home(key.0, &self.buckets);
        loop {
            for slot in self.buckets[at].0 {
                let read = ReadId(slot as u32);
                if slot == EMPTY {
                    return None;
                } else if unmixed(slot) == unmixed(key.0)
                    && self.reads.name(read).as_bytes() == name
                {
                    return Some(read);
                }
            }
            at = (at + 1) & (self.buckets.len() - 1);
        }
    }

    /// Adds a read that is not in the table, with its `key`. `None` if the table can number no more.
    pub(crate) fn insert(&mut self, name: &str, length: u32, key: Key) -> Option<ReadId> {
        // Two ends for each read, and a value to spare, still fit 32 bits.
        let id = u32::try_from(self.reads.len()).ok().filter(|&id| id < i32::MAX as u32)?;
        self.reads.push(name, length);
        if 2 * self.reads.len() > 5 * self.buckets.len() {
            let mut larger = vec![Bucket::default(); self.buckets.len() * 2];
            let slots = self.buckets.iter().flat_map(|bucket| bucket.0);
            slots.filter(|&slot| slot != EMPTY).for_each(|slot| occupy(&mut larger, slot));
            self.buckets = larger;
        }
        occupy(&mut self.buckets, key.0 & !ID_BITS | u128::from(id));
        Some(ReadId(id))
    }

    /// The reads in the byte order of their names, and each one's place there by its id here.
    pub(super) fn into_sorted(self) -> (Reads, Vec<ReadId>) {
        let Self { reads: arrived, buckets, .. } = self;
        drop(buckets);
        // The first eight bytes after what all names share decide nearly every comparison.
        let shared = shared_prefix(&arrived);
        let head = |read| {
            let rest = &arrived.name(read).as_bytes()[shared..];
            let padded = || std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
            u64::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded))
        };
        let mut order: Vec<_> = arrived.ids().map(|read| (head(read), read)).collect();
        order.par_sort_unstable_by(|x, y| {
            x.0.cmp(&y.0).then_with(|| arrived.name(x.1).cmp(arrived.name(y.1)))
        });
        let order = || order.iter().map(|&(_, read)| read);
        let reordered = || {
            let mut reads = Reads::default();
            reads.names.reserve_exact(arrived.names.len());
            reads.lengths = order().map(|read| arrived.length(read)).collect();
            let add = |name| {
                reads.names.push_str(name);
                reads.names.len()
            };
            reads.ends = arrived.names_of(order()).map(add).collect();
            reads
        };
        let places = || {
            let mut places = vec![ReadId(0); arrived.len()];
            order().zip(0..).for_each(|(read, place)| places[read.index()] = ReadId(place));
            places
        };
        rayon::join(reordered, places)
    }
}

/// The first bucket to try for a key or a slot.
#[inline(always)]
fn home(bits: u128, buckets: &[Bucket]) -> usize {
    (bits >> 32) as u32 as usize & (buckets.len() - 1)
}

fn occupy(buckets: &mut [Bucket], slot: u128) {
    let mut at = home(slot, buckets);
    while buckets[at].0[3] != EMPTY {
        at = (at + 1) & (buckets.len() - 1);
    }
    let slots = &mut buckets[at].0;
    slots[slots.iter().filter(|&&taken| taken != EMPTY).count()] = slot;
}

fn shared_prefix(reads: &Reads) -> usize {
    let names = reads.ids().map(|read| reads.name(read).as_bytes());
    let shared = names.reduce(|shared, name| match name.starts_with(shared) {
        true => shared,
        false => &shared[..shared.iter().zip(name).take_while(|(x, y)| x == y).count()],
    });
    shared.map_or(0, <[u8]>::len)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_found_after_growth_and_come_out_sorted() {
        let names: Vec<_> =
            (0..5000).map(|n| format!("run/{}/long-tail-{n}", n * 7 % 13)).collect();
        let mut table = NameTable::default();
        for (length, name) in names.iter().enumerate() {
            let key = table.key(name.as_bytes(), length as u32);
            assert_eq!(table.find(name.as_bytes(), key), None);
            table.insert(name, length as u32, key).unwrap();
        }
        for (index, name) in (0..).zip(&names) {
            let with_length = |length| table.get(table.key(name.as_bytes(), length));
            assert_eq!((with_length(index), with_length(index + 1)), (Some(ReadId(index)), None));
            assert_eq!(
                table.find(name.as_bytes(), table.key(name.as_bytes(), 7)),
                Some(ReadId(index))
            );
        }
        let (reads, places) = table.into_sorted();
        assert!(reads.ids().map(|id| reads.name(id)).is_sorted());
        for ((index, name), place) in (0..).zip(&names).zip(places) {
            assert_eq!((reads.find(name), reads.length(place)), (Some(place), index));
        }
        assert_eq!(reads.find("run/"), None);
    }
}
