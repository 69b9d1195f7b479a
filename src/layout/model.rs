//! What a layout run gives.

use serde::Serialize;

use super::warnings::Signs;
use super::{Finding, Verdict, WeakestJoin};
use crate::overlap::{ReadId, Reads, Span, Strand};
use crate::seriation::{Losses, Shape};

/// Contigs, the reads on them, and an account of all other reads.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Layout {
    /// Whether the reads bear the primary contigs out.
    pub verdict: Verdict,
    /// The places where they do not, by contig and start.
    pub findings: Vec<Finding>,
    /// The names and lengths behind every [`ReadId`] here.
    pub reads: Reads,
    /// Longest first.
    pub contigs: Vec<Contig>,
    /// Every read that is on no contig, by id.
    pub unplaced: Vec<Unplaced>,
    /// Joins between contig ends that the reads allow but do not decide.
    pub links: Vec<Link>,
    /// How many branchings of each kind the graph had.
    pub branchings: Branchings,
    /// What each stage kept, in the order that they ran.
    pub stages: Vec<StageCount>,
    /// What the user should know before relying on the result.
    pub warnings: Vec<String>,
    /// What the warnings are made from.
    pub(crate) signs: Signs,
    /// The thresholds in force, derived or given, by the name that the summary uses.
    pub(crate) thresholds: Vec<(&'static str, f64)>,
    /// The non-zeros above the diagonal of the similarity matrix that was ordered.
    pub(crate) matrix: Vec<(ReadId, ReadId, f32)>,
}

impl Layout {
    /// Gives each read its id among `reads` in place of its number in the overlaps.
    pub(super) fn renumbered(mut self, ids: &[ReadId]) -> Self {
        let rename = |read: &mut ReadId| *read = ids[read.index()];
        for contig in &mut self.contigs {
            contig.placements.iter_mut().for_each(|placement| rename(&mut placement.read));
            contig.tiles.iter_mut().for_each(|tile| rename(&mut tile.read));
        }
        self.matrix.iter_mut().flat_map(|(a, b, _)| [a, b]).for_each(rename);
        self.unplaced.iter_mut().for_each(|unplaced| rename(&mut unplaced.read));
        self.unplaced.sort_unstable_by_key(|unplaced| unplaced.read);
        self
    }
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
    /// Placed bases over `length`. Between two repeats, the reads that also fit elsewhere count too.
    pub depth: f64,
    /// Whether it is part of the genome's one cover, or another version of a stretch of that.
    pub role: Role,
    /// For an alternate, the stretch that it is another version of.
    pub alternate_of: Option<Stretch>,
    /// How many times the genome holds it, by its depth beside that of the contigs linked to it.
    pub copies: u32,
    /// The sequence that a linear molecule has at both of its ends.
    pub terminal_repeat: Option<TerminalRepeat>,
    /// The inner place that fewest reads span; `None` without the reads' geometry.
    pub weakest_join: Option<WeakestJoin>,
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

/// What a contig stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// Together, the primary contigs cover the genome once.
    Primary,
    /// Another version of a stretch of a primary contig, such as the other haplotype's.
    Alternate,
}

impl Role {
    /// The word for this role in the table, the FASTA and the GFA.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Primary => "primary",
            Self::Alternate => "alternate",
        }
    }
}

/// A part of a contig.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stretch {
    /// An index into [`Layout::contigs`].
    pub contig: usize,
    /// The direction in which the other version runs along it.
    pub strand: Strand,
    /// From 0. Always below the contig's length.
    pub start: u64,
    /// One past its last base. On a circle this may pass the contig's length.
    pub end: u64,
}

/// A sequence at both ends of a linear molecule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TerminalRepeat {
    /// The bases of one copy.
    pub length: u64,
    /// Whether the second copy is the reverse complement of the first, rather than the same.
    pub inverted: bool,
}

/// The places where the graph of the reads branched, by kind.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Branchings {
    /// Branches that lie side by side in the order and meet again. A contig takes one.
    pub bubbles: u64,
    /// Short branches with a dead end, which are passed by.
    pub tips: u64,
    /// Links whose two sides each go on without them, which are ignored.
    pub strays: u64,
    /// Doubtful links that are taken because neither end has another.
    pub only_ways: u64,
    /// Crossings that the reads, their bases or their depth decide.
    pub resolved_crossings: u64,
    /// Crossings that are left open, where contigs end.
    pub crossings: u64,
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
    /// Many reads stop here and none goes past: the molecule ends.
    MoleculeEnd,
    /// Reads turn round here: the molecule's two strands are joined.
    Hairpin,
    /// An alternate meets its primary contig again.
    Bubble,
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
    /// It is mostly a short unit over and over, as junk is.
    LowComplexity,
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
            Self::LowComplexity => "low_complexity",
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
