//! Tests of duplications.
