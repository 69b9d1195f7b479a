//! Reports of a run: one self-contained web page, its figures as SVG, and a table for MultiQC.
//!
//! Each subcommand has a function here that describes its result as a [`Page`].

#[cfg(feature = "assemble")]
mod assembly;
mod bands;
#[cfg(feature = "assemble")]
pub(crate) mod bases;
mod canvas;
mod contigs;
mod depth;
mod duplications;
mod evaluation;
mod graph;
mod html;
mod layout;
mod loss;
mod matrix;
mod multiqc;
mod order;
mod page;
#[cfg(feature = "assemble")]
pub(crate) mod run;
mod seriation;
pub(crate) mod words;

#[cfg(feature = "assemble")]
pub(crate) use self::assembly::assembly;
pub(crate) use self::duplications::duplications;
pub(crate) use self::evaluation::evaluation;
pub(crate) use self::layout::layout;
pub(crate) use self::page::{Page, Plot};
pub(crate) use self::seriation::seriation;
