//! The one source of randomness: a named generator whose stream is the same on every platform.

use rand::SeedableRng;

pub(crate) type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// The generator for one task of a run. Tasks with distinct `stream`s may run in any order.
pub(crate) fn generator(seed: u64, stream: u64) -> Generator {
    // An odd multiplier (2^64 over the golden ratio) keeps the streams of nearby seeds apart.
    Generator::seed_from_u64(seed ^ stream.wrapping_mul(0x9E37_79B9_7F4A_7C15))
}
