//! Contigs that hold the reads of more than one strain.

use super::{Audit, Auditor};
use crate::layout::FindingKind;
use crate::layout::evidence::Evidence;
use crate::layout::evidence::chance::{DECISIVE, NOTABLE, surprise};
use crate::layout::evidence::depth::SHALLOW;
use crate::layout::path::Path;
use crate::overlap::{Kin, Overlap, ReadId};

/// In a pure sample, under one read in a hundred matches its place clearly worse than it should.
const MISMATCHED: f64 = 0.01;

impl Auditor<'_> {
    /// Finds a contig on which five times as many reads match badly as chance allows.
    pub(super) fn mixture(&self, audit: &mut Audit) {
        let reads = self.pileup.reads.len();
        let count = self.pileup.reads.iter().filter(|(_, place)| place.is_mismatched).count();
        let (found, usual) = (count as f64, MISMATCHED * reads as f64);
        if found > 5.0 * usual && surprise(found, usual) > DECISIVE {
            let text = format!(
                "the contig may mix two molecules: {count} of its {reads} reads match it clearly worse \
                 than their accuracy predicts"
            );
            let all = 0..self.pileup.extent.length;
            audit.findings.push(self.finding(FindingKind::ReadsDisagree, all, text));
        }
    }

    /// Where the contig's own reads may have run out, beside those of other strains, a
    /// join is as likely false as true until its matches are counted.
    pub(super) fn crossovers(&self, path: &Path, evidence: &Evidence<'_>, audit: &mut Audit) {
        if self.depths.iter().sum::<f64>() >= SHALLOW * self.depths.len() as f64 {
            return;
        }
        let is_mixed = |read: ReadId| {
            let depth = |measure| evidence.depth([read].into_iter(), 0, measure);
            depth(|it| it.total).is_twice(depth(|it| it.own))
        };
        let is_false = |&(link, step): &(&Overlap, usize)| {
            let at = self.steps[step - 1].locate(link.on_a).0;
            (is_mixed(link.a) || is_mixed(link.b))
                && f64::from(Kin::distance_across(link, self.geometry)) > NOTABLE
                && !self.has_alternate(at)
        };
        audit.false_joins.extend(path.links.iter().zip(1..).filter(is_false).map(|(_, step)| step));
    }
}
