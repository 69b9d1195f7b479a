//! Reads and their overlaps, and what each overlap says about its two reads.

mod accuracy;
mod adapters;
mod class;
mod folds;
mod geometry;
mod identity;
mod index;
mod kinship;
mod low_complexity;
pub(crate) mod piles;
mod record;
mod repeats;
mod shape;
mod spanning;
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

/// minimap2's flags for the overlaps of HiFi reads. Without `-U` it skips the seeds of a small
/// plasmid with many copies, as the most frequent of all.
pub(crate) const HIFI_FLAGS: &str = "-k28 -Xw63 -e0 -m100 -U1000";

/// The same for nanopore reads that are 97% accurate or better.
pub(crate) const ONT_R10_FLAGS: &str = "-k25 -Xw31 -e0 -m100 -U1000";
