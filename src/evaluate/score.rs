//! What an evaluation gives.

use serde::Serialize;

use super::anchor::Anchor;
use super::truth::{LeftOut, Reference, TruthCounts};
use crate::layout::Role;
use crate::overlap::Strand;
use crate::seriation::Shape;

/// How well a layout agrees with the truth. Shares run from 0 to 1.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The mean of the contigs' τ, weighted by their judged reads.
    pub kendall_tau: f64,
    /// The number of false joins in all contigs.
    pub misjoins: usize,
    /// The number of contigs.
    pub contigs: usize,
    /// The primary contigs' blocks without a misjoin of this many bases or more add up to half the
    /// reference. It is 0 if all those blocks together do not.
    pub nga50: u64,
    /// The share of the reference that lies under a block.
    pub reference_covered: f64,
    /// The share of the truth's usable reads that are in the layout.
    pub reads_placed: f64,
    /// The primary contigs alone. In a layout without roles, all are primary.
    pub primary: RoleScore,
    /// The alternate contigs alone.
    pub alternate: RoleScore,
    /// What became of the layout's reads.
    pub reads: ReadCounts,
    /// What the truth held.
    pub truth: TruthCounts,
    /// The sequences of the reference genome, longest first.
    pub references: Vec<Reference>,
    /// Every contig, by name.
    pub per_contig: Vec<ContigScore>,
    /// What the user should know before relying on the figures.
    pub warnings: Vec<String>,
}

/// How well the contigs of one role agree with the truth.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RoleScore {
    /// Their number.
    pub contigs: usize,
    /// The sum of their spans.
    pub span: u64,
    /// The mean of their τ, weighted by their judged reads, if they have any.
    pub kendall_tau: Option<f64>,
    /// Their false joins.
    pub misjoins: usize,
    /// Their blocks of this many bases or more add up to half the reference, or it is 0.
    pub nga50: u64,
    /// The share of the reference that lies under their blocks.
    pub reference_covered: f64,
    /// The bases that their blocks cover a second time or more, as a share of the reference.
    pub excess: f64,
    /// The references of which one block covers 98% or more.
    pub whole_references: usize,
}

/// What became of a layout's reads in an evaluation.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ReadCounts {
    /// All of them: the judged, those not in the truth, those at another copy, and those left out.
    pub in_layout: u64,
    /// Those with a trusted alignment.
    pub judged: u64,
    /// Judged reads that lie in no block: they are misplaced, but the contig is sound there.
    pub stray: u64,
    /// Those that the truth does not name.
    pub not_in_truth: u64,
    /// Further places of reads with which a GFA spells several copies of a repeat.
    pub other_copy: u64,
    /// Those that the truth names without a trusted alignment.
    pub left_out: LeftOut,
}

impl ReadCounts {
    /// Why reads were not judged, in words, with the counts.
    pub(crate) fn reasons(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        let own = [("not in the truth", self.not_in_truth), ("at another copy", self.other_copy)];
        self.left_out.reasons().chain(own.into_iter().filter(|&(_, count)| count > 0))
    }
}

/// How well one contig agrees with the truth.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ContigScore {
    /// Its name in the layout.
    pub name: String,
    /// A line or a circle.
    pub shape: Shape,
    /// Primary or alternate.
    pub role: Role,
    /// Where its farthest read ends. On a circle that is up to a read's length past the origin.
    pub span: u64,
    /// Its reads.
    pub reads: usize,
    /// Those with a trusted alignment.
    pub judged: usize,
    /// The reference that most of them come from.
    pub reference: Option<String>,
    /// Kendall's τ between the order of their starts on the contig and on that reference.
    pub kendall_tau: Option<f64>,
    /// Its false joins, by position.
    pub misjoins: Vec<Misjoin>,
    /// The judged reads along the contig, and whether each lies in a block.
    #[serde(skip)]
    pub(crate) anchors: Vec<(Anchor, bool)>,
}

/// A place where a contig leaves one part of the reference for another.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Misjoin {
    /// On the contig, from 0, to within about a read's length. A circle that is falsely closed has
    /// its misjoin at 0.
    pub position: u64,
    /// How the two sides differ.
    pub kind: MisjoinKind,
    /// Where the contig leaves the reference.
    pub from: Locus,
    /// Where it goes on.
    pub to: Locus,
}

/// How the two sides of a misjoin differ on the reference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MisjoinKind {
    /// They lie apart, on the same strand of one sequence.
    Relocation,
    /// They lie on opposite strands of one sequence.
    Inversion,
    /// They lie on different sequences.
    Translocation,
}

impl std::fmt::Display for MisjoinKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Relocation => "relocation",
            Self::Inversion => "inversion",
            Self::Translocation => "translocation",
        })
    }
}

/// A place on the reference genome, and the direction in which a contig passes it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Locus {
    /// The sequence's name.
    pub reference: String,
    /// From 0.
    pub position: u64,
    /// Forward where the contig runs along the reference.
    #[serde(serialize_with = "as_sign")]
    pub strand: Strand,
}

fn as_sign<S: serde::Serializer>(strand: &Strand, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(strand)
}
