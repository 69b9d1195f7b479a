//! What to simulate. The flags of `simulate reads` describe each value.

use std::ops::Range;

use crate::overlap::Strand;

/// The genome, the reads and the overlapper.
#[derive(Debug, Clone)]
pub(crate) struct Options {
    pub(crate) replicons: Vec<Replicon>,
    pub(crate) repeats: Vec<Repeat>,
    pub(crate) human_repeats: bool,
    pub(crate) haplotypes: Vec<Relative>,
    pub(crate) strains: Vec<Relative>,
    pub(crate) depth: f64,
    pub(crate) read_length: u32,
    pub(crate) length_spread: f64,
    pub(crate) laps: f64,
    pub(crate) chimeras: f64,
    pub(crate) fold_backs: f64,
    pub(crate) adapter: u32,
    pub(crate) barcodes: bool,
    pub(crate) unsplit: f64,
    pub(crate) junk_tails: f64,
    pub(crate) junk_reads: f64,
    pub(crate) junk_ends: u32,
    pub(crate) length_error: f64,
    pub(crate) accuracy: Accuracy,
    pub(crate) biased_errors: bool,
    pub(crate) jitter: u32,
    pub(crate) missed: f64,
    pub(crate) min_overlap: u32,
    pub(crate) max_indel: u32,
    pub(crate) kmer: u32,
    pub(crate) seed: u64,
}

/// How well the reads match the genome.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Accuracy {
    /// All reads are alike, and an overlap within one copy has just this share of matches.
    MatchShare(f64),
    /// Each read has its own identity, and this is their mean.
    Identity(f64),
}

/// A chromosome or a plasmid.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Replicon {
    pub(crate) length: u32,
    pub(crate) form: Form,
    /// Every read is a whole molecule.
    pub(crate) whole: bool,
    /// Its depth is this many times [`Options::depth`].
    pub(crate) copies: f64,
    /// Read on top of the molecules.
    pub(crate) amplicons: Vec<Amplicon>,
}

impl Replicon {
    pub(crate) fn new(length: u32, form: Form) -> Self {
        Self { length, form, whole: false, copies: 1.0, amplicons: Vec::new() }
    }
}

/// The molecules in which a replicon reaches the sequencer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Circular,
    Linear,
    /// A line whose strands are joined at both ends.
    Hairpin,
    /// Lines that start anywhere on a circle, and go round it once and `redundancy` bases more.
    Permuted {
        redundancy: u32,
    },
    /// A circle, with a `share` of its molecules opened at `site`.
    Cut {
        site: u32,
        share: f64,
    },
    /// Amplicons that tile a line.
    Tiled {
        length: u32,
        step: u32,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Amplicon {
    pub(crate) range: Range<i64>,
    /// Its depth is this many times its replicon's.
    pub(crate) copies: f64,
}

/// A family of like stretches.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Repeat {
    pub(crate) length: u32,
    pub(crate) copies: u32,
    /// The share of bases at which two copies differ.
    pub(crate) divergence: f64,
    pub(crate) arrangement: Arrangement,
    /// The index of the replicon with the first copy.
    pub(crate) replicon: usize,
    /// If there are any, the copies lie here and not at random.
    pub(crate) sites: Vec<Site>,
}

impl Repeat {
    /// Identical copies at `sites`, or without any, two at random.
    pub(crate) fn new(length: u32, sites: Vec<Site>) -> Self {
        let arrangement = Arrangement::Direct;
        Self { length, copies: 2, divergence: 0.0, arrangement, replicon: 0, sites }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrangement {
    Direct,
    /// Every other copy is reversed.
    Inverted,
    Tandem,
    /// The replicons get the copies in turn.
    Shared,
}

/// Where a copy of a repeat, or an edit, starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Site {
    pub(crate) replicon: usize,
    pub(crate) position: i64,
    pub(crate) strand: Strand,
}

/// A haplotype or a strain: another version of some replicons.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Relative {
    /// The share of bases that are substituted.
    pub(crate) divergence: f64,
    /// The indices of the replicons; none stands for all.
    pub(crate) of: Vec<usize>,
    /// Its depth, as a multiple of the original's.
    pub(crate) copies: f64,
    pub(crate) edits: Vec<Edit>,
    /// Insertions and deletions at random, for each million bases.
    pub(crate) indels: f64,
    pub(crate) longest_indel: u32,
}

impl Relative {
    pub(crate) fn new(divergence: f64) -> Self {
        let (of, edits) = (Vec::new(), Vec::new());
        Self { divergence, of, copies: 1.0, edits, indels: 0.0, longest_indel: 10_000 }
    }
}

/// A structural variant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Edit {
    pub(crate) kind: EditKind,
    pub(crate) length: u32,
    /// On the original. Without it, at random on the first replicon of the relative.
    pub(crate) site: Option<Site>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EditKind {
    Insertion,
    Deletion,
    Inversion,
    /// Unrelated bases take the stretch's place.
    Replacement,
}
