//! A sample's reads in memory, at two bits a base.

use std::cmp::Reverse;
use std::ops::Range;
use std::path::PathBuf;

use hashbrown::HashMap;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::dna::{LETTERS, code, paired};
use crate::formats::input;
use crate::formats::sequences::{Tally, for_each_read};
use crate::overlap::Strand;
use crate::report::words::grouped;
use crate::{Error, Progress, Result};

/// The four letters of each byte.
const UNPACKED: [[u8; 4]; 256] = {
    let (mut table, mut at) = ([[0; 4]; 256], 0);
    while at < 4 * 256 {
        table[at / 4][at % 4] = LETTERS[(at / 4) >> (2 * (at % 4)) & 3];
        at += 1;
    }
    table
};

pub(crate) struct Read {
    pub(crate) name: Box<str>,
    pub(crate) length: u32,
    /// Of its bases. It stands in for chance, so that neither names nor the files' order matter.
    pub(crate) hash: u64,
    /// Four bases a byte, from the low bits up.
    packed: Box<[u8]>,
    /// The places of letters other than A, C, G, T and U.
    unknown: Box<[u32]>,
}

impl Read {
    fn new(name: &str, letters: &[u8]) -> Self {
        // The product gathers four codes, a byte apart, in its highest byte.
        let pack = |four: [u8; 4]| {
            ((u32::from_le_bytes(four) >> 1 & 0x0303_0303).wrapping_mul(0x0104_1040) >> 24) as u8
        };
        let (fours, rest) = letters.as_chunks();
        let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(b'A'));
        let packed: Box<[u8]> = fours.iter().map(|&four| pack(four)).chain([pack(last)]).collect();
        let is_unknown =
            |letter: u8| b"ACGTU".iter().fold(true, |is, &it| is & (letter & !32 != it));
        let unknown = match letters.iter().fold(false, |any, &letter| any | is_unknown(letter)) {
            true => {
                (0..letters.len() as u32).filter(|&at| is_unknown(letters[at as usize])).collect()
            }
            false => Box::default(),
        };
        Self {
            name: name.into(),
            length: letters.len() as u32,
            hash: xxh3_64(&packed),
            packed,
            unknown,
        }
    }

    /// In upper case, with N for any that is unknown.
    pub(crate) fn letters(&self) -> Vec<u8> {
        let fours: Vec<_> = self.packed.iter().map(|&byte| UNPACKED[usize::from(byte)]).collect();
        let mut letters = fours.into_flattened();
        letters.truncate(self.length as usize);
        self.unknown.iter().for_each(|&at| letters[at as usize] = b'N');
        letters
    }

    /// The codes of a range that is counted along `strand`; `None` if a base in it is unknown.
    pub(crate) fn codes(&self, strand: Strand, range: Range<u32>) -> Option<Vec<u8>> {
        let Range { start, end } = match strand {
            Strand::Forward => range,
            Strand::Reverse => self.length - range.end..self.length - range.start,
        };
        let next_unknown = self.unknown.get(self.unknown.partition_point(|&at| at < start));
        if next_unknown.is_some_and(|&at| at < end) {
            return None;
        }
        let codes =
            (start as usize..end as usize).map(|at| self.packed[at / 4] >> (2 * (at % 4)) & 3);
        Some(if strand.is_reverse() { codes.rev().map(paired).collect() } else { codes.collect() })
    }

    /// The codes of the whole read, with some code for each base that is unknown.
    pub(crate) fn all_codes(&self) -> Vec<u8> {
        self.letters().into_iter().map(code).collect()
    }
}

/// How much was sequenced.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Yield {
    pub(crate) reads: u64,
    pub(crate) bases: u64,
    pub(crate) n50: u32,
}

impl Yield {
    /// Of reads that come longest first.
    pub(crate) fn of<'a>(reads: impl Iterator<Item = &'a Read> + Clone) -> Self {
        let mut lengths = reads.map(|read| read.length);
        let (reads, bases) = (lengths.clone().count() as u64, lengths.clone().map(u64::from).sum());
        let mut reached = 0;
        let n50 = lengths.find(|&length| {
            reached += u64::from(length);
            2 * reached >= bases
        });
        Self { reads, bases, n50: n50.unwrap_or(0) }
    }
}

impl std::fmt::Display for Yield {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [reads, bases, n50] = [self.reads, self.bases, self.n50.into()].map(grouped);
        write!(f, "{reads} reads of {bases} bases, N50 {n50}")
    }
}

/// A read's number is its place here: the longest come first.
pub(crate) struct ReadSet {
    pub(crate) reads: Vec<Read>,
    /// What was left out, and what the reads say of their samples.
    pub(crate) tally: Tally,
}

impl ReadSet {
    /// Reads each file once, so any may be a pipe.
    pub(crate) fn load(files: &[PathBuf], progress: &dyn Progress) -> Result<Self> {
        progress.stage("reading", Some(files.len() as u64));
        let load = |path: &PathBuf| {
            let mut reads = Vec::new();
            let tally = for_each_read(path, |name, letters| reads.push(Read::new(name, letters)))?;
            progress.advance(1);
            Ok((reads, tally))
        };
        // Not collected as one `Result`, which would give whichever error came first in time.
        let loaded: Vec<Result<_>> = files.par_iter().map(load).collect();
        let loaded = loaded.into_iter().collect::<Result<Vec<_>>>()?;
        let mut file_of = HashMap::new();
        for ((reads, _), path) in loaded.iter().zip(files) {
            for read in reads {
                if let Some(first) = file_of.insert(&*read.name, path) {
                    return Err(given_twice(&read.name, first, path));
                }
            }
        }
        drop(file_of);
        let mut set = Self { reads: Vec::new(), tally: Tally::default() };
        for (reads, tally) in loaded {
            set.reads.extend(reads);
            set.tally.add(tally);
        }
        set.sort();
        Ok(set)
    }

    #[cfg(test)]
    pub(crate) fn of(reads: impl Iterator<Item = (String, Vec<u8>)>) -> Self {
        let reads = reads.map(|(name, letters)| Read::new(&name, &letters)).collect();
        let mut set = Self { reads, tally: Tally::default() };
        set.sort();
        set
    }

    fn sort(&mut self) {
        let key = |read: &Read| (Reverse(read.length), read.hash);
        self.reads.sort_unstable_by(|a, b| key(a).cmp(&key(b)).then_with(|| a.name.cmp(&b.name)));
    }

    pub(crate) fn total(&self) -> Yield {
        Yield::of(self.reads.iter())
    }

    pub(crate) fn numbers(&self) -> Vec<u32> {
        (0..self.reads.len() as u32).collect()
    }

    pub(crate) fn bases_of(&self, numbers: &[u32]) -> u64 {
        numbers.iter().map(|&number| u64::from(self[number].length)).sum()
    }
}

impl std::ops::Index<u32> for ReadSet {
    type Output = Read;

    fn index(&self, number: u32) -> &Read {
        &self.reads[number as usize]
    }
}

/// The error for a read of one name in two places.
pub(crate) fn given_twice(name: &str, first: &std::path::Path, second: &std::path::Path) -> Error {
    let place =
        if first == second { "here twice".into() } else { format!("also in {}", first.display()) };
    let remedy = "give each read only once, or make the names unique (`seqkit rename`)";
    Error::in_file(input::name_of(second), format!("read {name} is {place}; {remedy}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_keeps_the_bases_and_the_places_of_unknown_ones() {
        let read = Read::new("r", b"ACgtuRGGTCA");
        assert_eq!(read.letters(), b"ACGTTNGGTCA");
        let codes = |letters: &[u8]| Some(Vec::from_iter(letters.iter().copied().map(code)));
        assert_eq!(read.codes(Strand::Forward, 1..5), codes(b"CGTT"));
        assert_eq!(read.codes(Strand::Reverse, 0..5), codes(b"TGACC"));
        assert_eq!(read.codes(Strand::Reverse, 0..6), None);
    }

    #[test]
    fn n50_is_the_length_at_half_the_bases() {
        let set = ReadSet::of([2, 9, 3, 5, 4].map(|n| (n.to_string(), vec![b'A'; n])).into_iter());
        assert_eq!(set.total().to_string(), "5 reads of 23 bases, N50 5");
    }
}
