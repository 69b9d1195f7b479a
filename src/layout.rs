//! From overlaps to contigs.

mod model;

pub use model::{
    Contig, ContigEnd, Layout, Link, Placement, StageCount, Tile, Unplaced, UnplacedReason,
};
