//! Turning read names into numbers as they arrive.
//!
//! In a shuffled file nearly every look-up misses the cache twice. A general hash map cannot be told
//! to fetch ahead, so this table splits a look-up into steps that a caller runs over many names.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use rayon::prelude::*;

use super::Reads;
use crate::overlap::ReadId;

/// A slot holds an entry's offset in its low bits (1 TB of names) and part of the hash above them.
const OFFSET_MASK: u64 = (1 << 40) - 1;
const EMPTY: u64 = u64::MAX;
const FIRST_SLOTS: usize = 1 << 10;
const CACHE_LINE: usize = 64;

/// An entry is a read's number, its length and the size of its name, as `u32`s, and then the name.
const HEADER_BYTES: usize = 12;

/// A read in the table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Known {
    /// By order of arrival, until [`NameTable::into_sorted`].
    pub(crate) id: ReadId,
    pub(crate) length: u32,
}

/// Where an entry starts, or a place past them all.
#[derive(Clone, Copy, Default)]
pub(crate) struct Guess(usize);

pub(crate) struct NameTable {
    hasher: RandomState,
    /// Open addressing with linear probing; a power of two, at most half full.
    slots: Vec<u64>,
    entries: Vec<u8>,
    /// Where each read's entry starts.
    offsets: Vec<usize>,
    /// In bytes, less one.
    longest_entry: usize,
}

impl Default for NameTable {
    fn default() -> Self {
        let slots = vec![EMPTY; FIRST_SLOTS];
        let (entries, offsets) = (Vec::new(), Vec::new());
        Self { hasher: RandomState::default(), slots, entries, offsets, longest_entry: 0 }
    }
}

impl NameTable {
    pub(crate) fn len(&self) -> usize {
        self.offsets.len()
    }

    /// The first step of a look-up: hashes `name` and starts to fetch its slot.
    #[inline(always)]
    pub(crate) fn hash(&self, name: &[u8]) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(name);
        let hash = hasher.finish();
        prefetch(self.slots.as_ptr().wrapping_add(self.home(hash)));
        hash
    }

    /// The second step: starts to fetch the entry that most likely has the name.
    #[inline(always)]
    pub(crate) fn guess(&self, hash: u64) -> Guess {
        // Nine names in ten lie in their first or second slot.
        let first = self.slots[self.home(hash)];
        let second = self.slots[self.home(hash.wrapping_add(1))];
        let slot = std::hint::select_unpredictable((first ^ hash) <= OFFSET_MASK, first, second);
        let offset = (slot & OFFSET_MASK) as usize;
        let entry = self.entries.as_ptr().wrapping_add(offset);
        prefetch(entry);
        prefetch(entry.wrapping_add(self.longest_entry.min(CACHE_LINE)));
        Guess(offset)
    }

    /// The last step, with the result of [`Self::find`].
    #[inline(always)]
    pub(crate) fn confirm(&self, name: &[u8], hash: u64, guess: Guess) -> Option<Known> {
        if guess.0 < self.entries.len()
            && let (known, stored) = self.entry(guess.0)
            && same_name(stored, name)
        {
            return Some(known);
        }
        self.find(name, hash)
    }

    #[inline(never)]
    pub(crate) fn find(&self, name: &[u8], hash: u64) -> Option<Known> {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            if slot == EMPTY {
                return None;
            }
            if (slot ^ hash) <= OFFSET_MASK {
                let (known, stored) = self.entry((slot & OFFSET_MASK) as usize);
                if same_name(stored, name) {
                    return Some(known);
                }
            }
            at = self.home(at as u64 + 1);
        }
    }

    /// Adds a name that is not in the table. `None` if the table can number no more reads.
    pub(crate) fn insert(&mut self, name: &str, length: u32) -> Option<Known> {
        // Two ends for each read, and a value to spare, still fit 32 bits.
        let id = u32::try_from(self.len()).ok().filter(|&id| id < i32::MAX as u32)?;
        self.offsets.push(self.entries.len());
        for field in [id, length, name.len() as u32] {
            self.entries.extend_from_slice(&field.to_ne_bytes());
        }
        self.entries.extend_from_slice(name.as_bytes());
        self.longest_entry = self.longest_entry.max(HEADER_BYTES + name.len() - 1);
        if self.len() * 2 > self.slots.len() {
            self.slots = vec![EMPTY; self.slots.len() * 2];
            (0..id).for_each(|earlier| self.index(ReadId(earlier)));
        }
        self.index(ReadId(id));
        Some(Known { id: ReadId(id), length })
    }

    pub(crate) fn name(&self, id: ReadId) -> &[u8] {
        self.entry(self.offsets[id.index()]).1
    }

    pub(crate) fn length(&self, id: ReadId) -> u32 {
        self.entry(self.offsets[id.index()]).0.length
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = ReadId> + use<> {
        (0..self.len() as u32).map(ReadId)
    }

    /// The reads in the byte order of their names, and each one's place there by its id here.
    pub(super) fn into_sorted(mut self) -> (Reads, Vec<ReadId>) {
        self.slots = Vec::new();
        // The first eight bytes after what all names share decide nearly every comparison.
        let shared = self.shared_prefix();
        let head = |id| {
            let mut bytes = [0; 8];
            bytes.iter_mut().zip(&self.name(id)[shared..]).for_each(|(to, from)| *to = *from);
            u64::from_be_bytes(bytes)
        };
        let mut order: Vec<(u64, ReadId)> = self.ids().map(|id| (head(id), id)).collect();
        order.par_sort_unstable_by(|x, y| {
            x.0.cmp(&y.0).then_with(|| self.name(x.1).cmp(self.name(y.1)))
        });
        let mut reads = Reads::default();
        reads.names.reserve_exact(self.entries.len() - self.len() * HEADER_BYTES);
        let mut places = vec![ReadId(0); self.len()];
        for (place, &(_, id)) in order.iter().enumerate() {
            reads.push(&String::from_utf8_lossy(self.name(id)), self.length(id));
            places[id.index()] = ReadId(place as u32);
        }
        (reads, places)
    }

    fn shared_prefix(&self) -> usize {
        let names = self.ids().map(|id| self.name(id));
        let shared = names.reduce(|shared, name| match name.starts_with(shared) {
            true => shared,
            false => &shared[..shared.iter().zip(name).take_while(|(x, y)| x == y).count()],
        });
        shared.map_or(0, <[u8]>::len)
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        hash as usize & (self.slots.len() - 1)
    }

    #[inline]
    fn entry(&self, offset: usize) -> (Known, &[u8]) {
        let (header, rest) = self.entries[offset..].split_at(HEADER_BYTES);
        let field = |index: usize| u32::from_ne_bytes(header.as_chunks().0[index]);
        (Known { id: ReadId(field(0)), length: field(1) }, &rest[..field(2) as usize])
    }

    fn index(&mut self, id: ReadId) {
        let hash = self.hash(self.name(id));
        let mut at = self.home(hash);
        while self.slots[at] != EMPTY {
            at = self.home(at as u64 + 1);
        }
        self.slots[at] = hash & !OFFSET_MASK | self.offsets[id.index()] as u64;
    }
}

/// `x == y` without a call to `memcmp`. The ends come first, as names mostly differ there.
#[inline(always)]
pub(crate) fn same_name(x: &[u8], y: &[u8]) -> bool {
    #[inline(always)]
    fn by_words<const N: usize>(x: &[u8], y: &[u8]) -> bool {
        let mut words = x.as_chunks::<N>().0.iter().zip(y.as_chunks::<N>().0);
        x.last_chunk::<N>() == y.last_chunk::<N>() && words.all(|(x, y)| x == y)
    }
    x.len() == y.len()
        && match x.len() {
            16.. => by_words::<16>(x, y),
            4.. => by_words::<4>(x, y),
            _ => by_words::<1>(x, y),
        }
}

#[inline]
pub(crate) fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch of any address is harmless.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_the_same_only_if_every_byte_is() {
        for len in 0..70 {
            let name = vec![b'a'; len];
            assert!(same_name(&name, &name.clone()) && !same_name(&name, &vec![b'a'; len + 1]));
            for at in 0..len {
                assert!(!same_name(&name, &[&name[..at], b"b", &name[at + 1..]].concat()));
            }
        }
    }

    #[test]
    fn names_are_found_after_growth_and_come_out_sorted() {
        let names: Vec<_> =
            (0..5000).map(|n| format!("run/{}/long-tail-{n}", n * 7 % 13)).collect();
        let mut table = NameTable::default();
        for (length, name) in names.iter().enumerate() {
            assert_eq!(table.find(name.as_bytes(), table.hash(name.as_bytes())), None);
            table.insert(name, length as u32).unwrap();
        }
        for (index, name) in (0..).zip(&names) {
            let found = table.find(name.as_bytes(), table.hash(name.as_bytes()));
            assert_eq!(found, Some(Known { id: ReadId(index), length: index }));
        }
        let (reads, places) = table.into_sorted();
        assert!(reads.ids().map(|id| reads.name(id)).is_sorted());
        for ((index, name), place) in (0..).zip(&names).zip(places) {
            assert_eq!((reads.find(name), reads.length(place)), (Some(place), index));
        }
        assert_eq!(reads.find("run/"), None);
    }
}
