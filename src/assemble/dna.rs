//! Bases as letters, and as numbers of two bits.

use crate::overlap::Strand;

/// The letter of each [`code`].
pub(crate) const LETTERS: [u8; 4] = *b"ACTG";

/// A number from 0 to 3 for A, C, T (or U) and G in either case. Other letters share these.
#[inline]
pub(crate) fn code(letter: u8) -> u8 {
    letter >> 1 & 3
}

/// The code of the base that pairs with that of `code`.
#[inline]
pub(crate) fn paired(code: u8) -> u8 {
    code ^ 2
}

/// The other strand. Any letter but A, C, G and T becomes N.
pub(crate) fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    let complement = |&letter: &u8| match letter {
        b'A' | b'T' => letter ^ (b'A' ^ b'T'),
        b'C' | b'G' => letter ^ (b'C' ^ b'G'),
        _ => b'N',
    };
    letters.iter().rev().map(complement).collect()
}

/// The letters as they read along `strand`.
pub(crate) fn along(letters: Vec<u8>, strand: Strand) -> Vec<u8> {
    if strand.is_reverse() { reverse_complement(&letters) } else { letters }
}

/// Shows `visit` the start of each word of `k` bases, at most 32, with a hash that is the same on
/// both strands, and the strand on which the word is the lesser.
#[inline]
pub(crate) fn for_each_word(
    codes: impl Iterator<Item = u8>,
    k: usize,
    mut visit: impl FnMut(usize, u64, Strand),
) {
    let (mask, mut forward, mut reverse) = (u64::MAX >> (64 - 2 * k), 0, 0);
    for (last, code) in codes.enumerate() {
        forward = (forward << 2 | u64::from(code)) & mask;
        reverse = reverse >> 2 | u64::from(paired(code)) << (2 * k - 2);
        if last + 1 >= k {
            // Adding one keeps a run of A from having the least hash of all.
            let hash = forward.min(reverse).wrapping_add(1).wrapping_mul(GOLDEN_RATIO);
            visit(last + 1 - k, hash, Strand::from_reverse(reverse < forward));
        }
    }
}

/// The multiplier of Fibonacci hashing, which mixes a word into the product's high bits.
pub(crate) const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
