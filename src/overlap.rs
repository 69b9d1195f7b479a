//! Reads and their overlaps, and the geometry that turns them into a similarity matrix.

mod accuracy;
mod backbone;
mod class;
mod depth;
mod geometry;
mod index;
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

pub(crate) use accuracy::Accuracy;
pub(crate) use backbone::{Backbone, Dovetail};
use class::Class;
pub(crate) use geometry::Geometry;
pub(crate) use index::{Buffer, Index};
pub(crate) use record::Overlap;
pub use record::{ReadId, Span, Strand};
pub(crate) use shape::{Flanks, Side};
pub use store::{Overlaps, ReadOptions, Reads};
pub use thresholds::Overrides;
pub(crate) use thresholds::Thresholds;
