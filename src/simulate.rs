//! Seeded problems with known answers.

pub(crate) mod band;
pub(crate) mod duplications;
pub(crate) mod reads;
