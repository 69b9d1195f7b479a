//! Bytes to values and back.

pub(crate) mod alignments;
pub(crate) mod contacts;
#[cfg(feature = "assemble")]
pub(crate) mod contigs;
pub(crate) mod gfa;
pub(crate) mod input;
pub(crate) mod kind;
pub(crate) mod layout_reader;
pub(crate) mod layout_writer;
pub(crate) mod matrix;
pub(crate) mod output;
pub(crate) mod paf;
pub(crate) mod sequences;
pub(crate) mod summary;
pub(crate) mod table;
