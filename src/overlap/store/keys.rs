//! Hashing read names to 128 bits.

use std::hash::{BuildHasher, RandomState};

use xxhash_rust::xxh3::xxh3_128_with_seed;

/// The hash of a name, with the read's length mixed into the top 32 bits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Key(pub(super) u128);

/// Makes the keys of one table. No result depends on them.
#[derive(Clone, Copy)]
pub(crate) struct Keys {
    /// Random, so that no file can be made to have equal hashes.
    secret: [u128; 5],
    /// Whether the processor has AES instructions, which are several times quicker than XXH3.
    #[cfg(target_arch = "x86_64")]
    has_aes: bool,
}

impl Keys {
    pub(super) fn random() -> Self {
        let random = RandomState::new();
        let word =
            |at| u128::from(random.hash_one((at, 0))) << 64 | u128::from(random.hash_one((at, 1)));
        Self {
            secret: std::array::from_fn(word),
            #[cfg(target_arch = "x86_64")]
            has_aes: is_x86_feature_detected!("aes"),
        }
    }

    #[inline(always)]
    pub(crate) fn of(&self, name: &[u8], length: u32) -> Key {
        Key(self.hash(name) ^ u128::from(length) << 96)
    }

    #[inline(always)]
    fn hash(&self, name: &[u8]) -> u128 {
        #[cfg(target_arch = "x86_64")]
        if self.has_aes
            && let Some((_, last)) = name.split_last_chunk()
        {
            // SAFETY: the processor has AES.
            return unsafe { pelican(name, last, &self.secret) };
        }
        self.xxh3(name)
    }

    #[inline(never)]
    fn xxh3(&self, name: &[u8]) -> u128 {
        xxh3_128_with_seed(name, self.secret[0] as u64)
    }
}

/// The chain of Daemen and Rijmen's Pelican MAC: four rounds of AES for each 16 bytes, after which
/// no difference is likelier than about 2^-113. The `last` 16 may overlap those before.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "aes")]
fn pelican(name: &[u8], last: &[u8; 16], secret: &[u128; 5]) -> u128 {
    use std::arch::x86_64::{__m128i, _mm_aesenc_si128, _mm_xor_si128};
    use std::mem::transmute;

    // SAFETY: any 16 bytes are a valid vector.
    let vector = |bits: u128| unsafe { transmute::<u128, __m128i>(bits) };
    let absorb = |state, block: u128| {
        let round = |state, key: &u128| _mm_aesenc_si128(state, vector(*key));
        secret[1..].iter().fold(_mm_xor_si128(state, vector(block)), round)
    };
    let mut state = absorb(vector(secret[0]), name.len() as u128);
    for block in name[..name.len() - 1].as_chunks().0 {
        state = absorb(state, u128::from_ne_bytes(*block));
    }
    // SAFETY: any vector is a valid number.
    unsafe { transmute::<__m128i, u128>(absorb(state, u128::from_ne_bytes(*last))) }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_byte_and_the_size_of_a_name_change_its_hash() {
        let (keys, mut seen) = (Keys::random(), HashSet::new());
        for len in 1..100 {
            for at in 0..=len {
                let name: Vec<_> = (0..len).map(|place| b'a' + u8::from(place == at)).collect();
                let bits = keys.of(&name, 0).0;
                assert!(seen.insert(bits as u64) && seen.insert((bits >> 64) as u64), "{len} {at}");
            }
        }
    }
}
