//! What a user should know of a layout. Each cause has one warning, which names it and its remedy.

use super::{Contig, ContigEnd, Layout, Role, UnplacedReason, Verdict};
use crate::layout::evidence::depth::SHALLOW;
use crate::overlap::ReadId;

/// Ordinary libraries lose up to about this share of their reads or bases, to junk and chimeras.
const MANY: f64 = 0.2;

/// What the run saw that the contigs do not show.
#[derive(Debug, Clone, Default)]
pub(crate) struct Signs {
    /// Warnings that hold however the layout came out.
    pub(crate) notes: Vec<String>,
    /// The share of the reads that trimming found to be chimeric or to fold back.
    pub(crate) chimeras: f64,
    /// Whether reads were cut at a repeat that they pass in every way.
    pub(crate) recombines: bool,
    /// Sorted: the reads of which the overlapper dropped most seeds as too frequent.
    pub(crate) frequent: Vec<ReadId>,
    pub(crate) absent: Absent,
}

/// The reads that the overlaps never name.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Absent {
    pub(crate) reads: usize,
    /// But for those of junk.
    pub(crate) bases: u64,
}

impl Layout {
    /// The contigs and the reads on them, in one line.
    pub(crate) fn outline(&self) -> String {
        let circles = self.contigs.iter().filter(|it| it.ends[0] == ContigEnd::Circular).count();
        let (count, Contig { length, depth, .. }) = (self.contigs.len(), &self.contigs[0]);
        format!(
            "{count} contig{} ({circles} circular), the longest {length} bases at {depth:.0}x; {} of {} reads placed",
            if count == 1 { "" } else { "s" },
            self.reads.len() - self.unplaced.len(),
            self.reads.len() + self.signs.absent.reads,
        )
    }

    /// Sets the warnings from the contigs and the signs.
    pub(super) fn warn(&mut self) {
        let lost = self.lost_reads();
        let broken = self.why_broken(lost.is_some());
        self.warnings = self.signs.notes.iter().cloned().chain(lost).chain(broken).collect();
    }

    fn lost_reads(&self) -> Option<String> {
        let bases = |reads: &mut dyn Iterator<Item = ReadId>| {
            reads.map(|read| f64::from(self.reads.length(read))).sum::<f64>()
        };
        // A read that fits two contigs is on neither, but nothing is missing for that.
        let is_lost = |it| !matches!(it, UnplacedReason::Ambiguous | UnplacedReason::LowComplexity);
        let lost =
            bases(&mut self.unplaced.iter().filter(|it| is_lost(it.reason)).map(|it| it.read));
        let (absent, unseen) = (self.signs.absent.reads, self.signs.absent.bases as f64);
        let remedy = match unseen > lost {
            true => format!(
                ", and {absent} are not in the PAF at all: the overlapper's flags do not suit them, \
                 unless they are of other DNA; try flags for noisier reads, such as `-x ava-ont -U1000`"
            ),
            false => "; --unplaced gives the reasons".into(),
        };
        let (unplaced, reads) = (self.unplaced.len() + absent, self.reads.len() + absent);
        // Flags that miss some reads altogether miss many more overlaps, which may be why contigs stop.
        let is_complete = Verdict::of(&self.contigs, &self.findings) == Verdict::Complete;
        let weight = if is_complete { 1.0 } else { 4.0 };
        (lost + weight * unseen > MANY * (bases(&mut self.reads.ids()) + unseen))
            .then(|| format!("{unplaced} of {reads} reads have no place{remedy}"))
    }

    /// Why contigs stop short. If reads `are_lost`, that explains a low depth.
    fn why_broken(&self, are_lost: bool) -> Vec<String> {
        let Signs { chimeras, frequent, .. } = &self.signs;
        let is_frequent = |read: &ReadId| frequent.binary_search(read).is_ok();
        let primaries = self.contigs.iter().filter(|contig| contig.role == Role::Primary);
        let (starved, others): (Vec<_>, Vec<_>) = primaries.partition(|contig| {
            let reads = contig.placements.iter().filter(|it| is_frequent(&it.read));
            contig.ends[0] != ContigEnd::Circular && 2 * reads.count() > contig.placements.len()
        });
        let ends = |kind| others.iter().flat_map(|it| it.ends).filter(|&end| end == kind).count();
        let (gaps, repeats, depth) =
            (ends(ContigEnd::NoCoverage), ends(ContigEnd::Repeat), self.contigs[0].depth);
        let mut warnings = Vec::new();

        let unplaced = self.unplaced.iter().filter(|it| is_frequent(&it.read)).count();
        let reads = unplaced + starved.iter().map(|it| it.placements.len()).sum::<usize>();
        let is_whole = |it: &&Contig| it.ends == [ContigEnd::MoleculeEnd; 2];
        if !starved.iter().all(is_whole) || unplaced as f64 > MANY * frequent.len() as f64 + SHALLOW
        {
            warnings.push(format!(
                "minimap2 dropped most seeds of {reads} reads as too frequent (its rl:i tag); if they \
                 are of a high-copy plasmid, overlap again with -U above its depth, such as -U10000"
            ));
        }
        if gaps > 0 && depth < SHALLOW && !are_lost {
            warnings.push(format!(
                "the longest contig has a depth of only {depth:.1}x, which leaves gaps; sequence more"
            ));
        }
        if *chimeras > MANY && depth >= SHALLOW && gaps + repeats + self.findings.len() > 0 {
            warnings.push(format!(
                "{:.0}% of the reads are chimeric or fold back, as after whole-genome amplification, \
                 and that breaks contigs; sequence native DNA if there is enough",
                100.0 * chimeras
            ));
        } else if repeats > 0 && self.signs.recombines {
            warnings.push(
                "molecules recombine at a repeat, as in a plant's mitochondrion: reads join its flanks \
                 in every way, so no one order is right; --gfa has the links between the contigs"
                    .into(),
            );
        } else if repeats > 0 {
            let links =
                if self.links.is_empty() { "" } else { ", and --gfa has the links between them" };
            warnings.push(format!(
                "contig ends at repeats that no read resolves: {repeats}; longer reads would span them{links}"
            ));
        }
        warnings
    }
}
