//! What the reads say about a set of paths.

pub(super) mod chance;
pub(super) mod depths;
pub(super) mod noise;
pub(super) mod pileup;
pub(super) mod place;
pub(super) mod variants;
pub(super) mod vote;
