//! Hashing read names to 128 bits.

use std::hash::{BuildHasher, RandomState};

use xxhash_rust::xxh3::xxh3_128_with_seed;

/// The hash of a name, with the read's length mixed into the top 32 bits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Key(pub(super) u128);

/// Makes the keys of one table. No result depends on them.
#[derive(Clone, Copy)]
pub(super) struct Keys {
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

    /// Fills `keys` with those of the `reads`, given by name and length, and shows each to `made`.
    #[inline]
    pub(super) fn fill<'a>(
        &self,
        keys: &mut [Key],
        reads: impl Iterator<Item = (&'a [u8], u32)>,
        made: impl Fn(Key),
    ) {
        #[cfg(target_arch = "x86_64")]
        if self.has_aes {
            // SAFETY: the processor has AES.
            return unsafe { self.fill_by_aes(keys, reads, made) };
        }
        fill_by(keys, reads, made, |name| self.xxh3(name));
    }

    #[inline(never)]
    fn xxh3(&self, name: &[u8]) -> u128 {
        xxh3_128_with_seed(name, self.secret[0] as u64)
    }

    /// Hashes names of 16 bytes or more by the chain of Daemen and Rijmen's Pelican MAC: four rounds
    /// of AES for each 16 bytes, after which no difference is likelier than about 2^-113.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "aes")]
    fn fill_by_aes<'a>(
        &self,
        keys: &mut [Key],
        reads: impl Iterator<Item = (&'a [u8], u32)>,
        made: impl Fn(Key),
    ) {
        use std::arch::x86_64::{__m128i, _mm_aesenc_si128, _mm_xor_si128};
        use std::mem::transmute;

        // SAFETY: any 16 bytes are a valid vector.
        let [start, rounds @ ..] = unsafe { transmute::<[u128; 5], [__m128i; 5]>(self.secret) };
        let absorb = |state, block: &[u8; 16]| {
            // SAFETY: as above.
            let state = _mm_xor_si128(state, unsafe { transmute::<[u8; 16], __m128i>(*block) });
            rounds.iter().fold(state, |state, &key| _mm_aesenc_si128(state, key))
        };
        fill_by(keys, reads, made, |name| {
            // The last block may overlap the one before, so the size is mixed in too.
            let Some(last) = name.last_chunk() else { return self.xxh3(name) };
            let state = name[..name.len() - 1].as_chunks().0.iter().fold(start, absorb);
            // SAFETY: any vector is a valid number.
            let bits = unsafe { transmute::<__m128i, u128>(absorb(state, last)) };
            bits ^ (name.len() as u128) << 64
        });
    }
}

#[inline(always)]
fn fill_by<'a>(
    keys: &mut [Key],
    reads: impl Iterator<Item = (&'a [u8], u32)>,
    made: impl Fn(Key),
    hash: impl Fn(&[u8]) -> u128,
) {
    for (key, (name, length)) in keys.iter_mut().zip(reads) {
        *key = Key(hash(name) ^ u128::from(length) << 96);
        made(*key);
    }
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
                let mut key = [Key::default()];
                keys.fill(&mut key, [(&name[..], 0)].into_iter(), |_| ());
                assert!(seen.insert((key[0].0 >> 32) as u64), "{len} {at}");
            }
        }
    }
}
