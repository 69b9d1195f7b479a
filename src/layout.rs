//! From overlaps to contigs.
//!
//! ```
//! use layout_robust::Silent;
//! use layout_robust::layout::{Options, lay_out};
//! use layout_robust::overlap::{Overlaps, ReadOptions};
//!
//! let paf = [concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/lambda.paf.gz")];
//! let overlaps = Overlaps::from_paths(&paf, &ReadOptions::default(), &Silent)?;
//! let layout = lay_out(overlaps, &Options::default(), &Silent)?;
//! assert_eq!(layout.contigs[0].name, "ctg000001l");
//! for placement in &layout.contigs[0].placements {
//!     println!("{} starts at {}", layout.reads.name(placement.read), placement.start);
//! }
//! # Ok::<(), layout_robust::Error>(())
//! ```

mod chain;
mod choices;
mod circle;
mod draft;
mod ends;
mod forks;
mod join;
mod ledger;
mod model;
mod options;
mod order;
mod place;
mod recipe;
mod redundant;
mod routes;
mod spot;
mod thread;
mod vote;

pub use model::{
    Branchings, Contig, ContigEnd, Layout, Link, Placement, Role, StageCount, Stretch,
    TerminalRepeat, Tile, Unplaced, UnplacedReason,
};
pub use options::{Options, Threshold};

use crate::overlap::{Backbone, Geometry, Index, Overlap, Overlaps, ReadId, Reads};
use crate::{Error, Progress, Result};
use chain::Chain;
use draft::Drafts;
use ledger::{Ledger, Stage};
use order::{Ordering, one_per_pair};

/// Lays the reads out. The result depends on the overlaps and the options alone, not on the number
/// of threads.
///
/// # Errors
///
/// The options are unsound, an eigensolver breaks down, or no read can be placed. The last names
/// the stage that dropped the data.
pub fn lay_out(overlaps: Overlaps, options: &Options, progress: &dyn Progress) -> Result<Layout> {
    options.check()?;
    if overlaps.len() > Index::MAX_RECORDS {
        let (count, limit) = (overlaps.len(), Index::MAX_RECORDS);
        let remedy = "lower --overlaps-per-read, or overlap only the longer reads";
        return Err(Error::Limit(format!("{count} overlaps are more than {limit}; {remedy}")));
    }
    let mut run = Run { options, progress, ledger: Ledger::new(&overlaps), min_reads: 2 };
    let Overlaps { reads, records, .. } = overlaps;
    let (ordering, drafts) = if options.geometry {
        run.with_geometry(&reads, records)?
    } else {
        run.as_printed(&reads, records)?
    };
    let min_reads = options.min_reads.unwrap_or(run.min_reads);
    run.ledger.threshold("min_reads", min_reads as f64);
    let finished = drafts.finish(&ordering, min_reads, options.delta)?;
    run.ledger.close(reads, ordering, finished, progress)
}

struct Run<'a> {
    options: &'a Options,
    progress: &'a dyn Progress,
    ledger: Ledger,
    /// The fewest reads on a contig, unless the options say.
    min_reads: usize,
}

impl Run<'_> {
    fn with_geometry(
        &mut self,
        reads: &Reads,
        records: Vec<Overlap>,
    ) -> Result<(Ordering, Drafts)> {
        self.progress.stage("trimming", None);
        let geometry = Geometry::new(reads, records, &self.options.overrides);
        self.record(&geometry);

        let mut backbone = Backbone::new(&geometry);
        self.ledger.kept(Stage::Backbone, backbone.reads.len(), backbone.dovetails.len());
        backbone.drop_confined(&geometry);
        self.ledger.kept(Stage::Repeats, backbone.reads.len(), backbone.dovetails.len());
        if self.options.threshold == Threshold::Auto {
            backbone.drop_outweighed();
        }
        let entries = one_per_pair(backbone.entries());
        let ordering = self.order(&backbone.reads, &entries, self.options.threshold)?;
        backbone.dovetails.retain(|dovetail| f64::from(dovetail.weight) >= ordering.threshold);

        self.progress.stage("checking joins", None);
        let chains = thread::thread(&ordering, &backbone.dovetails);
        let chains = verify(chains, &backbone, &geometry);
        self.count(Stage::Chains, &chains);
        let chains = redundant::drop_tandem_units(join::join_all(chains, &geometry), &geometry);
        self.count(Stage::Joins, &chains);

        self.progress.stage("placing", None);
        Ok((ordering, ends::draft(&chains, reads, &geometry)))
    }

    fn as_printed(&mut self, reads: &Reads, records: Vec<Overlap>) -> Result<(Ordering, Drafts)> {
        let index = Index::new(reads.len(), records, 0);
        let matching = index.records().iter().filter(|overlap| overlap.matches() > 0);
        let entries =
            one_per_pair(matching.map(|overlap| (overlap.a, overlap.b, overlap.matches() as f32)));
        let threshold = match self.options.threshold {
            Threshold::Auto => recipe::quartile_grid(&entries),
            given => given,
        };
        let ordering = self.order(&reads.ids().collect::<Vec<_>>(), &entries, threshold)?;
        let drafts = recipe::dress(reads, &index, &ordering);
        Ok((ordering, drafts))
    }

    fn order(
        &mut self,
        reads: &[ReadId],
        entries: &[order::Entry],
        threshold: Threshold,
    ) -> Result<Ordering> {
        let options = self.options.seriation();
        let ordering =
            Ordering::best(reads, entries, &threshold.values(), &options, self.progress)?;
        self.ledger.kept(Stage::Threshold, reads.len(), ordering.matrix.len());
        self.ledger.threshold("threshold", ordering.threshold);
        Ok(ordering)
    }

    fn count(&mut self, stage: Stage, chains: &[Chain]) {
        let sum = |count: fn(&Chain) -> usize| chains.iter().map(count).sum();
        self.ledger.kept(stage, sum(|chain| chain.steps.len()), sum(|chain| chain.links.len()));
    }

    /// Notes what trimming kept, and the thresholds that it led to.
    fn record(&mut self, geometry: &Geometry) {
        let (reads, overlaps) = geometry.solid_counts();
        self.ledger.kept(Stage::Trim, reads, overlaps);
        let thresholds = geometry.thresholds;
        thresholds.named().into_iter().for_each(|(name, value)| self.ledger.threshold(name, value));
        self.min_reads = thresholds.min_reads();
    }
}

/// Checks the chains that the order gave against the overlaps.
fn verify(chains: Vec<Chain>, backbone: &Backbone, geometry: &Geometry) -> Vec<Chain> {
    let mut chains = redundant::drop_redundant(chains, geometry, false);
    circle::close_circles(&mut chains, geometry, |_| true);
    let chains = forks::break_forks(chains, &backbone.dovetails, geometry);
    redundant::drop_redundant(chains, geometry, true)
}
