//! What a layout run gives.

use serde::Serialize;

use crate::overlap::{ReadId, Reads, Span, Strand};
use crate::seriation::{Losses, Shape};

/// Contigs, the reads on them, and an account of all other reads.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Layout {
    /// The names and lengths behind every [`ReadId`] here.
    pub reads: Reads,
    /// Longest first.
    pub contigs: Vec<Contig>,
    /// Every read that is on no contig, by id.
    pub unplaced: Vec<Unplaced>,
    /// Joins between contig ends that the reads allow but do not decide.
    pub links: Vec<Link>,
    /// What each stage kept, in the order that they ran.
    pub stages: Vec<StageCount>,
    /// What the user should know before relying on the result.
    pub warnings: Vec<String>,
    /// The thresholds in force, derived or given, by the name that the summary uses.
    pub(crate) thresholds: Vec<(&'static str, f64)>,
    /// The non-zeros above the diagonal of the similarity matrix that was ordered.
    pub(crate) matrix: Vec<(ReadId, ReadId, f32)>,
}

/// One chain of reads.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Contig {
    /// Like `ctg000001c`: the last letter is `c` for a circle and `l` for a line.
    pub name: String,
    /// A line or a circle.
    pub shape: Shape,
    /// In bases; once round for a circle.
    pub length: u64,
    /// Placed bases over `length`.
    pub depth: f64,
    /// The reads, by start.
    pub placements: Vec<Placement>,
    /// The pieces of reads that spell the contig, in order. Their `bases` add up to `length`.
    pub tiles: Vec<Tile>,
    /// Why the contig stops, at its start and at its end.
    pub ends: [ContigEnd; 2],
    /// The bandwidth δ of the component that the contig was ordered in.
    pub delta: usize,
    /// The losses of that component's order.
    pub losses: Losses,
    /// That component's loss after each round of the method.
    pub(crate) loss_by_round: Vec<f64>,
}

/// Where a read lies on its contig.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Placement {
    /// The read.
    pub read: ReadId,
    /// Its direction on the contig.
    pub strand: Strand,
    /// Where the used part starts on the contig, from 0. Always below the contig's length.
    pub start: u64,
    /// One past where it ends. On a circle this may pass the contig's length.
    pub end: u64,
    /// The part of the read that is used.
    pub used: Span,
    /// From 0 to 1; low for a read that fits another place about as well.
    pub confidence: f32,
    /// Whether the seriation ordered this read, rather than its overlaps placing it afterwards.
    pub backbone: bool,
}

/// A read's share of a contig's sequence: the first `bases` of `used`, read along `strand`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tile {
    /// The read.
    pub read: ReadId,
    /// Its direction on the contig.
    pub strand: Strand,
    /// The part of the read that lies on the contig from this tile's offset on.
    pub used: Span,
    /// How many bases it gives, from 1 to `used.len()`.
    pub bases: u32,
}

/// Why a contig goes no further.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ContigEnd {
    /// It joins its own other end.
    Circular,
    /// No read leads on.
    NoCoverage,
    /// Reads lead on, but do not decide where.
    Repeat,
}

/// An overlap between two contig ends, as in a GFA `L` line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Link {
    /// An index into [`Layout::contigs`], and the direction in which that contig is left.
    pub from: (usize, Strand),
    /// An index into [`Layout::contigs`], and the direction in which that contig is entered.
    pub to: (usize, Strand),
    /// The bases that the two share; less than either's length.
    pub overlap: u64,
}

/// A read that is on no contig.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unplaced {
    /// The read.
    pub read: ReadId,
    /// Why it has no place.
    pub reason: UnplacedReason,
}

/// Why a read is on no contig.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum UnplacedReason {
    /// It overlaps no other read.
    NoOverlap,
    /// Too few other reads span any stretch of it.
    LowCoverage,
    /// None of the reads that it overlaps is on a contig.
    Isolated,
    /// It matches placed reads, but fits nowhere among them.
    NoFit,
    /// It lies within a repeat that two contigs share, and matches both equally well.
    Ambiguous,
}

impl UnplacedReason {
    /// The word for this reason in the table of unplaced reads.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::NoOverlap => "no_overlap",
            Self::LowCoverage => "low_coverage",
            Self::Isolated => "isolated",
            Self::NoFit => "no_fit",
            Self::Ambiguous => "ambiguous",
        }
    }
}

/// What was left after one stage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StageCount {
    /// The stage's name.
    pub stage: &'static str,
    /// Reads that it kept.
    pub reads: u64,
    /// Overlaps that it kept.
    pub overlaps: u64,
}
