//! Holding each finished contig against the reads that are placed on it.

mod collapse;
mod joins;

use std::ops::Range;

use super::evidence::noise::Noise;
use super::evidence::pileup::Pileup;
use super::path::position::Position;
use super::{Finding, FindingKind, WeakestJoin};
use crate::overlap::Geometry;

/// What the reads say of one contig.
#[derive(Debug, Clone, Default)]
pub(crate) struct Audit {
    pub(crate) weakest_join: Option<WeakestJoin>,
    /// Their `contig` is set when the contigs are numbered.
    pub(crate) findings: Vec<Finding>,
    /// The stretches across which the reads contradict the contig.
    pub(crate) false_joins: Vec<Range<i64>>,
}

/// One contig with its evidence.
pub(crate) struct Auditor<'a> {
    pub(crate) pileup: &'a Pileup,
    /// Where the reads that spell the contig lie.
    pub(crate) steps: &'a [Position],
    /// The stretches that have an alternate.
    pub(crate) alternates: &'a [Range<i64>],
    /// By window, the reads on its alternates included.
    pub(crate) depths: &'a [f64],
    pub(crate) noise: Noise,
    pub(crate) geometry: &'a Geometry,
}

impl Auditor<'_> {
    pub(crate) fn audit(&self, is_amplicon: bool) -> Audit {
        let mut audit = Audit::default();
        self.weak_joins(is_amplicon, &mut audit);
        self.departures(&mut audit);
        if !is_amplicon {
            self.collapses(&mut audit);
        }
        audit.findings.sort_by_key(|finding| (finding.start, finding.kind));
        audit
    }

    fn finding(&self, kind: FindingKind, range: Range<i64>, text: String) -> Finding {
        Finding::on(self.pileup.extent.length, kind, range, text)
    }
}

impl Finding {
    /// A finding on the part of a range that lies on a contig of this `length`.
    pub(crate) fn on(length: i64, kind: FindingKind, range: Range<i64>, text: String) -> Self {
        let start = range.start.clamp(0, length - 1);
        let end = range.end.clamp(start + 1, length);
        Self { kind, contig: 0, start: start as u64, end: end as u64, text }
    }
}
