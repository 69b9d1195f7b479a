//! Seriation with duplications.

/// The most copies of one bin. Amplified oncogenes reach a few hundred.
pub const MAX_COPIES: usize = 1000;
