//! The bases of the genome and of its reads, which agree with the overlaps.

use rand::RngExt;
use xxhash_rust::xxh3::xxh3_64;

use super::lineage::Lineage;
use super::piece::Piece;
use super::sampler::Read;
use crate::overlap::Strand;
use crate::random::Generator;

const LETTERS: [u8; 4] = *b"ACGT";

/// The share of a read's errors that are substitutions. The rest are insertions and deletions.
const SUBSTITUTIONS: f64 = 0.4;

/// How many bases indels can move a base from the position that the overlaps give it.
const MAX_DRIFT: f64 = 10.0;

/// With biased errors, each stretch of this many bases has 0.3 to 2.4 times its read's error rate.
const PATCH: usize = 400;

/// A piece's bases from 0 to 3, along its replicon or read.
pub(super) fn of_piece(piece: Piece, lineage: &Lineage) -> impl Iterator<Item = u8> {
    let base = move |offset| lineage.base(piece.source, piece.from + offset, piece.version);
    (0..piece.len).map(move |offset| match piece.strand {
        Strand::Forward => base(offset),
        Strand::Reverse => 3 - base(piece.len - 1 - offset),
    })
}

pub(super) fn letter(base: u8) -> u8 {
    LETTERS[usize::from(base)]
}

/// The letters of a read that is made of `pieces`, with its junk ends and its errors.
pub(super) fn of_read(
    read: &Read,
    pieces: impl Iterator<Item = Piece>,
    lineage: &Lineage,
    is_biased: bool,
    random: &mut Generator,
) -> Vec<u8> {
    let mut exact = Vec::with_capacity(read.length as usize);
    for piece in pieces {
        exact.resize_with(piece.at as usize, || random.random_range(0..4));
        exact.extend(of_piece(piece, lineage));
    }
    exact.resize_with(read.length as usize, || random.random_range(0..4));
    let mut noisy = with_errors(&exact, read, is_biased, random);
    noisy.resize_with(read.scaled(read.length.into()) as usize, || random.random_range(0..4));
    noisy.into_iter().map(letter).collect()
}

/// How much likelier an error is at the last of some `bases` than on average, and whether it is the
/// same error in every read. A run of four or more is miscounted, and one 7-mer in 256 is misread.
fn bias(bases: &[u8]) -> (f64, bool) {
    match bases.last_chunk::<7>() {
        Some(kmer) if xxh3_64(kmer).is_multiple_of(256) => (20.0, true),
        Some(kmer) if kmer[3..].iter().all(|&base| base == kmer[6]) => (10.0, false),
        _ => (0.78, false),
    }
}

fn with_errors(exact: &[u8], read: &Read, is_biased: bool, random: &mut Generator) -> Vec<u8> {
    let (mut noisy, mut rate) = (Vec::with_capacity(exact.len()), f64::from(read.error));
    for (position, &base) in exact.iter().enumerate() {
        if is_biased && position % PATCH == 0 {
            rate =
                f64::from(read.error) * random.random_range(0.0_f64..1.0).powi(2).mul_add(2.1, 0.3);
        }
        let (factor, is_shared) = if is_biased { bias(&exact[..=position]) } else { (1.0, false) };
        let error = (rate * factor).min(0.5);
        let lead = noisy.len() as f64 - position as f64 * read.stretch;
        let draw: f64 = random.random();
        if is_shared && draw < error {
            noisy.push(base ^ 2);
        } else if draw < error * SUBSTITUTIONS {
            noisy.push((base + random.random_range(1..4)) % 4);
        } else if draw >= error && lead.abs() <= MAX_DRIFT {
            noisy.push(base);
        } else if lead < random.random_range(-MAX_DRIFT..MAX_DRIFT) {
            // A read that lags tends to gain a base, and one that leads to lose one.
            noisy.extend([random.random_range(0..4), base]);
        }
    }
    noisy
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn biased_errors_gather_in_runs_and_at_a_few_words_but_are_no_more_in_all() {
        let mut random = crate::random::generator(1, 0);
        let bases: Vec<u8> = (0..100_000).map(|_| random.random_range(0..4)).collect();
        let biases: Vec<_> = bases.windows(7).map(bias).collect();
        let mean = biases.iter().map(|it| it.0).sum::<f64>() / biases.len() as f64;
        let shared = biases.iter().filter(|it| it.1).count();
        assert!((mean - 1.0).abs() < 0.03 && (250..550).contains(&shared), "{mean} {shared}");
        assert!(bias(&[0, 1, 2, 3, 3, 3, 3]).0 >= 10.0);
    }
}
