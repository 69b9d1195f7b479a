//! Reads and their overlaps, and what each overlap says about its two reads.

mod accuracy;
mod adapters;
mod class;
mod depth;
pub(crate) mod ends;
mod folds;
mod geometry;
mod identity;
mod index;
mod kinship;
mod low_complexity;
mod record;
mod repeats;
mod shape;
mod stops;
pub(crate) mod store;
mod sweep;
#[cfg(test)]
pub(crate) mod testing;
mod thresholds;
mod trim;

pub(crate) use adapters::ADAPTER;
pub(crate) use class::Class;
pub(crate) use geometry::Geometry;
pub(crate) use index::Index;
pub(crate) use kinship::Kin;
pub(crate) use low_complexity::{is_low_complexity, periodic_stretches};
pub(crate) use record::Overlap;
pub use record::{ReadId, Span, Strand};
pub(crate) use shape::{Flanks, Side};
pub use store::{Overlaps, ReadOptions, Reads};
pub use thresholds::Overrides;
pub(crate) use thresholds::Thresholds;
