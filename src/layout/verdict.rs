//! Whether a layout can be trusted, and where it cannot.

use serde::Serialize;

use super::{Contig, ContigEnd, Layout, Role};

/// What the reads say of a layout's primary contigs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// Each is a circle or ends where its molecule does, and nothing is in doubt.
    Complete,
    /// Nothing is in doubt, but some contig stops short of its molecule's end.
    Incomplete,
    /// There are findings.
    Doubtful,
}

impl Verdict {
    pub(super) fn of(contigs: &[Contig], findings: &[Finding]) -> Self {
        if !findings.is_empty() {
            Self::Doubtful
        } else if open_ends(contigs) > 0 {
            Self::Incomplete
        } else {
            Self::Complete
        }
    }

    /// The word for this verdict in the summary and on the terminal.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Incomplete => "incomplete",
            Self::Doubtful => "doubtful",
        }
    }
}

impl Layout {
    /// What the verdict rests on, in a few words.
    pub(crate) fn grounds(&self) -> String {
        let mut kinds: Vec<_> = self.findings.iter().map(|finding| finding.kind).collect();
        kinds.sort_unstable();
        let counted = |same: &[FindingKind]| format!("{} {}", same.len(), same[0].as_str());
        let kinds: Vec<_> = kinds.chunk_by(PartialEq::eq).map(counted).collect();
        match (self.verdict, open_ends(&self.contigs)) {
            (Verdict::Doubtful, _) => format!("the findings are {}", kinds.join(", ")),
            (_, 0) => "every primary contig is a whole molecule, and its reads bear it out".into(),
            (_, 1) => "the reads bear the contigs out, but 1 end stops short".into(),
            (_, ends) => format!("the reads bear the contigs out, but {ends} ends stop short"),
        }
    }
}

/// How many ends of primary contigs stop short of a molecule's end.
fn open_ends(contigs: &[Contig]) -> usize {
    let primaries = contigs.iter().filter(|contig| contig.role == Role::Primary);
    let is_open = |end: &ContigEnd| matches!(end, ContigEnd::NoCoverage | ContigEnd::Repeat);
    primaries.flat_map(|contig| contig.ends).filter(is_open).count()
}

/// A place where a primary contig and its reads disagree.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub kind: FindingKind,
    /// An index into [`Layout::contigs`](super::Layout::contigs).
    pub contig: usize,
    /// From 0. Always below the contig's length.
    pub start: u64,
    /// One past its last base, and at most the contig's length.
    pub end: u64,
    /// The evidence, in a sentence.
    pub text: String,
}

/// What a [`Finding`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FindingKind {
    /// So few reads span the place that they may be chimeras.
    WeakJoin,
    /// Many reads leave the contig here, or match it badly.
    ReadsDisagree,
    /// The stretch is so deep that it may stand for several copies of a repeat.
    Collapsed,
    /// Another primary contig holds this stretch too, and the depth allows only one.
    Duplicate,
    /// The contig's depth and GC content set it apart from the main genome.
    Foreign,
    /// The contig was not held against its reads, as it was made without their geometry.
    Unchecked,
}

impl FindingKind {
    /// The word for this kind in the summary and the BED file.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::WeakJoin => "weak-join",
            Self::ReadsDisagree => "reads-disagree",
            Self::Collapsed => "collapsed",
            Self::Duplicate => "duplicate",
            Self::Foreign => "foreign",
            Self::Unchecked => "unchecked",
        }
    }
}

/// The inner place of a contig that fewest reads span.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct WeakestJoin {
    /// From 0.
    pub position: u64,
    /// How many reads span it.
    pub reads: u32,
}
