//! Contigs whose depth and GC content set them apart from the main genome.

use crate::layout::warnings::Absent;
use crate::layout::{Contig, ContigEnd, Finding, FindingKind, Layout, Role, Verdict};
use crate::machine::ranking::weighted_quantile;

/// Species of one genus seldom differ by more in their share of G and C.
const APART: f64 = 0.08;

/// The main genome's GC content varies between stretches of this many bases.
const STRETCH: usize = 5000;

impl Layout {
    /// Adds what the `bases` of each contig show, and counts the `absent` reads as unplaced.
    pub(crate) fn with_bases(mut self, bases: &[Vec<u8>], absent: Absent) -> Self {
        self.signs.absent = absent;
        self.findings.retain(|finding| finding.kind != FindingKind::Foreign);
        self.warn();
        self.findings.extend(foreign(&self.contigs, bases));
        self.findings.sort_by_key(|finding| (finding.contig, finding.start));
        self.verdict = Verdict::of(&self.contigs, &self.findings);
        self
    }
}

/// The share of some bases that are G or C.
pub(crate) fn gc_share(bases: &[u8]) -> f64 {
    bases.iter().filter(|base| matches!(base, b'G' | b'C')).count() as f64
        / bases.len().max(1) as f64
}

fn foreign(contigs: &[Contig], bases: &[Vec<u8>]) -> Vec<Finding> {
    let primaries: Vec<_> =
        (0..contigs.len()).filter(|&it| contigs[it].role == Role::Primary).collect();
    let mass = |contig: usize| contigs[contig].length as f64 * contigs[contig].depth;
    let all: f64 = primaries.iter().map(|&it| mass(it)).sum();
    // The main genome has the depth of the median base that was read.
    let depths = primaries.iter().map(|&it| (contigs[it].depth, mass(it)));
    let depth = weighted_quantile(depths.collect(), 0.5).unwrap_or(1.0);
    let (main, others): (Vec<_>, Vec<_>) =
        primaries.into_iter().partition(|&it| (0.5..=2.0).contains(&(contigs[it].depth / depth)));
    if others.is_empty() {
        return Vec::new();
    }
    let shares: Vec<_> =
        main.iter().flat_map(|&it| bases[it].chunks_exact(STRETCH)).map(gc_share).collect();
    let count = shares.len() as f64;
    let usual = shares.iter().sum::<f64>() / count;
    let deviation = (shares.iter().map(|it| (it - usual).powi(2)).sum::<f64>() / count).sqrt();

    let finding = |number: usize| {
        let (contig, own) = (&contigs[number], gc_share(&bases[number]));
        // Plasmids and organelles have a depth of their own, and often another GC content.
        let is_guest = contig.depth > depth || contig.ends[0] == ContigEnd::Circular;
        let is_small = (contig.length as f64) < count * STRETCH as f64 / 4.0;
        let is_apart = (own - usual).abs() > APART.max(3.0 * deviation);
        (is_apart && !(is_guest && is_small) && !shares.is_empty()).then(|| Finding {
            kind: FindingKind::Foreign,
            contig: number,
            start: 0,
            end: contig.length,
            text: format!(
                "it has {:.0}% GC at {:.0}x, and the main genome {:.0}% at {depth:.0}x: it may be of \
                 another organism",
                100.0 * own,
                contig.depth,
                100.0 * usual
            ),
        })
    };
    let found: Vec<_> = others.into_iter().filter_map(finding).collect();
    // A community has no main genome.
    let is_minority = 3.0 * found.iter().map(|it| mass(it.contig)).sum::<f64>() < all;
    if is_minority { found } else { Vec::new() }
}
