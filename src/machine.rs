//! Sorting, containers and processor features. Nothing here knows of reads.

pub(crate) mod bit_set;
pub(crate) mod cache;
pub(crate) mod compact;
pub(crate) mod counting;
pub(crate) mod lists;
pub(crate) mod memo;
pub(crate) mod network;
pub(crate) mod pair;
pub(crate) mod ranking;
pub(crate) mod short_sort;
pub(crate) mod vectors;
