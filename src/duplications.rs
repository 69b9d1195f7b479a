//! Seriation with duplications.
