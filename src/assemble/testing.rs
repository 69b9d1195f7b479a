//! Made-up bases and reads for the unit tests.

use rand::RngExt;

use super::dna::{LETTERS, along};
use super::reads::ReadSet;
use crate::overlap::Strand;
use crate::random::generator;

pub(crate) fn random_bases(length: usize, seed: u64) -> Vec<u8> {
    let mut random = generator(seed, 0);
    (0..length).map(|_| LETTERS[random.random_range(0..4)]).collect()
}

/// A copy with substitutions, insertions and deletions, which add up to `rate`.
pub(crate) fn misread(bases: &[u8], rate: f64, seed: u64) -> Vec<u8> {
    let (mut random, mut read) = (generator(seed, 1), Vec::new());
    for &base in bases {
        let at = LETTERS.iter().position(|&letter| letter == base).unwrap();
        match random.random_bool(rate).then(|| random.random_range(0..3)) {
            None => read.push(base),
            Some(0) => read.push(LETTERS[(at + random.random_range(1..4)) % 4]),
            Some(1) => read.extend([LETTERS[random.random_range(0..4)], base]),
            Some(_) => {}
        }
    }
    read
}

/// Reads of both strands of a circle, from half of `length` to one and a half times it.
pub(crate) fn reads_of(circle: &[u8], depth: usize, length: usize, rate: f64) -> Vec<Vec<u8>> {
    let (mut random, twice) = (generator(circle.len() as u64, 2), circle.repeat(2));
    let mut read = |number| {
        let (start, length) =
            (random.random_range(0..circle.len()), random.random_range(length / 2..length * 3 / 2));
        let piece = twice[start..start + length.min(circle.len())].to_vec();
        misread(&along(piece, Strand::from_reverse(number % 2 == 1)), rate, number as u64)
    };
    (0..depth * circle.len() / length).map(&mut read).collect()
}

pub(crate) fn read_set(reads: impl IntoIterator<Item = Vec<u8>>) -> ReadSet {
    ReadSet::of(reads.into_iter().enumerate().map(|(number, bases)| (format!("r{number}"), bases)))
}
