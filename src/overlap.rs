//! Reads and their overlaps, and the geometry that turns them into a similarity matrix.

mod record;
pub(crate) mod store;

pub(crate) use record::Overlap;
pub use record::{ReadId, Span, Strand};
pub use store::{Overlaps, ReadOptions, Reads};
