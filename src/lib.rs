//! Lay out long reads from their overlaps by robust seriation.

#[cfg(feature = "assemble")]
mod assemble;
#[doc(hidden)]
pub mod cli;
pub mod duplications;
mod error;
pub mod evaluate;
pub mod formats;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
pub mod layout;
mod machine;
#[cfg(feature = "assemble")]
mod minimap;
pub mod overlap;
mod progress;
mod random;
mod report;
pub mod seriation;
mod simulate;

pub use error::{Error, Result};
pub use progress::{Progress, Silent};
