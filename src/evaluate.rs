//! Scoring a layout against the reads' alignments to a reference genome.
//!
//! ```
//! use layout_robust::evaluate::{Assembly, Truth, TruthOptions, evaluate};
//!
//! let alignments = "a\t900\t0\t900\t+\tchr\t1500\t0\t900\t900\t900\t60\n\
//!                   b\t900\t0\t900\t-\tchr\t1500\t600\t1500\t900\t900\t60\n";
//! let table = "contig read strand start end read_start read_end\n\
//!              ctg1 a + 0 900 0 900\n\
//!              ctg1 b - 600 1500 0 900\n";
//! # let folder = tempfile::tempdir().unwrap();
//! # let [truth_paf, layout_tsv] = ["truth.paf", "layout.tsv"].map(|f| folder.path().join(f));
//! # std::fs::write(&truth_paf, alignments).unwrap();
//! # std::fs::write(&layout_tsv, table).unwrap();
//! let truth = Truth::from_path(&truth_paf, &TruthOptions::default())?;
//! let score = evaluate(&Assembly::from_path(&layout_tsv)?, &truth)?;
//! assert_eq!((score.kendall_tau, score.misjoins, score.nga50), (1.0, 0, 1500));
//! # Ok::<(), layout_robust::Error>(())
//! ```

mod anchor;
mod assembly;
#[cfg(feature = "assemble")]
pub(crate) mod bases;
mod blocks;
mod contig;
mod coverage;
mod kendall;
mod score;
mod truth;

use hashbrown::HashSet;

use self::anchor::Anchor;
pub use self::assembly::Assembly;
pub(crate) use self::assembly::{LaidContig, LaidRead};
use self::contig::Footprint;
pub use self::score::{
    ContigScore, Evaluation, Locus, Misjoin, MisjoinKind, ReadCounts, RoleScore,
};
pub(crate) use self::truth::{Alignment, Flaw, TruthBuilder, Verdict};
pub use self::truth::{LeftOut, Reference, Truth, TruthCounts, TruthOptions};
use crate::layout::Role;
use crate::machine::short_sort::ShortSort;
use crate::overlap::Reads;
use crate::{Error, Result};

/// Beyond this share of strays, the blocks that misjoins are counted between mean little.
const MANY_STRAYS: f64 = 0.05;

/// Scores a layout, in O(n log n) for n reads. A [`Layout`](crate::layout::Layout) in memory
/// becomes an [`Assembly`] by `Assembly::from(&layout)`.
///
/// # Errors
///
/// The truth is of other reads than the layout, or trusts the alignment of none of them.
pub fn evaluate(assembly: &Assembly, truth: &Truth) -> Result<Evaluation> {
    let mut contigs: Vec<_> = assembly.contigs.iter().collect();
    contigs.short_sort_by_key(|contig| &contig.name);
    let mut tally = Tally::default();
    let (mut per_contig, mut footprints) = (Vec::new(), Vec::new());
    for contig in contigs {
        let anchors = tally.anchors(contig, truth)?;
        let (score, blocks) = contig::score_contig(contig, anchors, truth);
        tally.counts.stray += score.anchors.iter().filter(|(_, in_block)| !in_block).count() as u64;
        per_contig.push(score);
        footprints.push(blocks);
    }
    tally.check_any_judged(assembly, truth)?;

    let score_of = |role: Option<Role>| {
        let all = per_contig.iter().zip(&footprints);
        let (contigs, footprints): (Vec<_>, Vec<_>) =
            all.filter(|(contig, _)| role.is_none_or(|role| contig.role == role)).unzip();
        let footprints: Vec<_> = footprints.into_iter().flatten().cloned().collect();
        score_together(&contigs, &footprints, &truth.references)
    };
    let [all, primary, alternate] =
        [None, Some(Role::Primary), Some(Role::Alternate)].map(score_of);
    Ok(Evaluation {
        kendall_tau: all.kendall_tau.unwrap_or(0.0),
        misjoins: all.misjoins,
        contigs: all.contigs,
        // Alternates would count a stretch twice towards half the reference.
        nga50: primary.nga50,
        reference_covered: all.reference_covered,
        primary,
        alternate,
        reads_placed: tally.judged_names.len() as f64 / truth.counts.usable as f64,
        warnings: tally.warnings(),
        reads: tally.counts,
        truth: truth.counts.clone(),
        references: truth.references.clone(),
        per_contig,
    })
}

fn score_together(
    contigs: &[&ContigScore],
    footprints: &[Footprint],
    references: &[Reference],
) -> RoleScore {
    let judged: usize = contigs.iter().map(|contig| contig.judged).sum();
    let weighted_tau = |c: &&ContigScore| c.kendall_tau.unwrap_or(0.0) * c.judged as f64;
    let reference_covered = coverage::covered_share(footprints, references);
    RoleScore {
        contigs: contigs.len(),
        span: contigs.iter().fold(0, |sum, contig| sum.saturating_add(contig.span)),
        kendall_tau: (judged > 0)
            .then(|| contigs.iter().map(weighted_tau).sum::<f64>() / judged as f64),
        misjoins: contigs.iter().map(|contig| contig.misjoins.len()).sum(),
        nga50: coverage::nga50(footprints, references),
        reference_covered,
        excess: (coverage::laid_share(footprints, references) - reference_covered).max(0.0),
        whole_references: coverage::whole_references(footprints, references),
    }
}

impl Truth {
    /// Refuses a truth of other reads, so that a run can stop before it lays them out.
    pub(crate) fn check_reads(&self, reads: &Reads) -> Result<()> {
        let mut any_named = false;
        for read in reads.ids() {
            let verdict = self.find(reads.name(read));
            any_named |= verdict.is_some();
            if let Some(Ok(alignment)) = verdict {
                self.check_length(reads.name(read), alignment, reads.length(read))?;
            }
        }
        match reads.ids().next() {
            Some(read) if !any_named => Err(self.of_other_reads(reads.name(read))),
            _ => Ok(()),
        }
    }

    fn check_length(&self, read: &str, alignment: &Alignment, at_least: u32) -> Result<()> {
        if alignment.read_length >= at_least {
            return Ok(());
        }
        let message = format!(
            "read {read:?} has length {} here but at least {at_least} in the layout; \
             align the very reads that were overlapped, untrimmed",
            alignment.read_length
        );
        Err(Error::in_file(&self.file, message))
    }

    fn of_other_reads(&self, example: &str) -> Error {
        let message = format!(
            "names none of the layout's reads: it has names like {:?}, and the layout like \
             {example:?}; align the same reads that were overlapped",
            self.first_name()
        );
        Error::in_file(&self.file, message)
    }
}

/// The account of a layout's reads, kept while they are looked up in the truth.
#[derive(Default)]
struct Tally<'a> {
    counts: ReadCounts,
    judged_names: HashSet<&'a str>,
    /// Rows of a table that name a read again.
    repeated: u64,
}

impl<'a> Tally<'a> {
    /// The contig's judged reads, in an order that does not depend on the order of the rows.
    fn anchors(&mut self, contig: &'a LaidContig, truth: &Truth) -> Result<Vec<Anchor>> {
        let mut reads: Vec<_> = contig.reads.iter().collect();
        reads.sort_by_key(|read| (read.start, read.end, &read.name));
        let mut anchors = Vec::with_capacity(reads.len());
        for read in reads {
            match truth.find(&read.name) {
                None => self.counts.not_in_truth += 1,
                Some(Err(flaw)) => self.counts.left_out.add(*flaw),
                Some(Ok(alignment)) => {
                    truth.check_length(&read.name, alignment, read.used.end)?;
                    let is_new = self.judged_names.insert(&read.name);
                    self.repeated += u64::from(!is_new && !read.reused);
                    anchors.push((Anchor::new(read, alignment), read.reused));
                }
            }
        }
        let places = anchors.len();
        let anchors = anchor::at_own_copies(&anchors, &truth.references);
        self.counts.other_copy += (places - anchors.len()) as u64;
        self.counts.in_layout += contig.reads.len() as u64;
        self.counts.judged += anchors.len() as u64;
        Ok(anchors)
    }

    fn check_any_judged(&self, assembly: &Assembly, truth: &Truth) -> Result<()> {
        if self.counts.not_in_truth == self.counts.in_layout {
            let example = assembly.contigs.iter().flat_map(|contig| &contig.reads).next();
            return Err(truth.of_other_reads(example.map_or("", |read| &read.name)));
        }
        if self.counts.judged == 0 {
            let message = "no read of the layout has a trusted alignment here; \
                           check the reference, or lower --min-mapq or --min-aligned";
            return Err(Error::in_file(&truth.file, message));
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        let ReadCounts { in_layout, judged, stray, .. } = self.counts;
        let repeated = self.repeated;
        let mut warnings = Vec::new();
        if 2 * judged < in_layout {
            warnings.push(format!(
                "only {judged} of the layout's {in_layout} reads have a trusted alignment; \
                 check that the truth is of all reads and of the whole genome"
            ));
        }
        if stray as f64 > MANY_STRAYS * judged as f64 {
            warnings.push(format!(
                "{stray} of {judged} judged reads agree with none of their neighbours' blocks, \
                 so the count of misjoins understates the errors"
            ));
        }
        if repeated > 0 {
            warnings.push(format!("{repeated} rows of the layout place a read for a second time"));
        }
        warnings
    }
}

#[cfg(test)]
mod tests;
