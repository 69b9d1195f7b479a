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

mod audit;
mod circles;
mod contigs;
mod evidence;
mod graph;
mod model;
mod options;
mod order;
mod path;
mod recipe;
mod simplify;
mod stages;
mod verdict;

pub use model::{
    Branchings, Contig, ContigEnd, Layout, Link, Placement, Role, StageCount, Stretch,
    TerminalRepeat, Tile, Unplaced, UnplacedReason,
};
pub use options::{Options, Threshold};
pub use verdict::{Finding, FindingKind, Verdict, WeakestJoin};

use crate::overlap::{Geometry, Index, Overlap, Overlaps, ReadId, Reads};
use crate::{Error, Progress, Result};
use circles::whole_reads::WholeReads;
use contigs::Contigs;
use contigs::draft::Drafts;
use evidence::Evidence;
pub(crate) use evidence::variants::Bases;
use evidence::variants::distinct_pairs;
use graph::Graph;
use graph::build::distinct_paths;
use order::Order;
pub(crate) use order::matrix::Matrix;
use order::matrix::one_per_pair;
use simplify::simplify;
use stages::{Stage, Stages};

const BASES_SKIPPED: &str = "the reads came from a pipe, so their bases were not used to tell the \
    copies of repeats apart; give -f a file to resolve more of them";

/// Lays the reads out. The result depends on the overlaps and the options alone, not on the number
/// of threads.
///
/// # Errors
///
/// The options are unsound, an eigensolver breaks down, or no read can be placed. The last names
/// the stage that dropped the data.
pub fn lay_out(overlaps: Overlaps, options: &Options, progress: &dyn Progress) -> Result<Layout> {
    lay_out_with_bases(overlaps, None, options, progress)
}

/// Like [`lay_out`], but the reads' `bases` may settle the crossings that their overlaps do not.
pub(crate) fn lay_out_with_bases(
    overlaps: Overlaps,
    bases: Option<&dyn Bases>,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Layout> {
    options.check()?;
    if overlaps.len() > Index::MAX_RECORDS {
        let (count, limit) = (overlaps.len(), Index::MAX_RECORDS);
        let remedy = "lower --overlaps-per-read, or overlap only the longer reads";
        return Err(Error::Limit(format!("{count} overlaps are more than {limit}; {remedy}")));
    }
    let mut run = Run { bases, options, progress, stages: Stages::new(&overlaps), min_reads: 2 };
    let Overlaps { reads, records, .. } = overlaps;
    let (order, drafts) = if options.geometry {
        run.with_geometry(&reads, records)?
    } else {
        run.as_printed(&reads, records)?
    };
    let min_reads = options.min_reads.unwrap_or(run.min_reads);
    run.stages.threshold("min_reads", min_reads as f64);
    let finished = drafts.finish(&order, min_reads, options.delta)?;
    run.stages.close(reads, order, finished, progress)
}

/// One pass from the overlaps to contigs.
struct Assembly {
    order: Order,
    drafts: Drafts,
    stages: Stages,
    /// The reads at each crossing that is left.
    crossings: Vec<Vec<ReadId>>,
}

impl Assembly {
    /// Errors that reads share can pass for variants and break contigs, so a second pass counts only
    /// if its contigs are longer.
    fn or_better(self, mut second: Self) -> Self {
        let open = |it: &Self| it.drafts.branchings.crossings;
        second.drafts.branchings.resolved_crossings += open(&self).saturating_sub(open(&second));
        if second.drafts.contiguity() > self.drafts.contiguity() { second } else { self }
    }
}

struct Run<'a> {
    bases: Option<&'a dyn Bases>,
    options: &'a Options,
    progress: &'a dyn Progress,
    stages: Stages,
    /// The fewest reads on a contig, unless the options say.
    min_reads: usize,
}

impl Run<'_> {
    fn with_geometry(&mut self, reads: &Reads, records: Vec<Overlap>) -> Result<(Order, Drafts)> {
        self.progress.stage("trimming", None);
        let mut geometry = Geometry::new(reads, records, &self.options.overrides);
        self.record(&geometry);
        let mut assembly = self.assemble(reads, &geometry)?;
        if let Some(bases) = self.bases.filter(|_| !assembly.crossings.is_empty()) {
            self.progress.stage("comparing bases", None);
            match distinct_pairs(&assembly.crossings, bases, reads, &geometry)? {
                None => assembly.stages.warn(BASES_SKIPPED.into()),
                Some(pairs) if pairs.is_empty() => {}
                Some(pairs) => {
                    geometry.set_apart(&pairs);
                    assembly = assembly.or_better(self.assemble(reads, &geometry)?);
                }
            }
        }
        self.stages = assembly.stages;
        Ok((assembly.order, assembly.drafts))
    }

    /// Matrix, order, graph, simplify, contigs, place.
    fn assemble(&self, reads: &Reads, geometry: &Geometry) -> Result<Assembly> {
        let whole = WholeReads::find(reads, geometry);
        let matrix = Matrix::new(geometry, &whole.reads);
        let order = Order::new(&matrix, self.options, self.progress)?;

        self.progress.stage("placing", None);
        let paths = distinct_paths(&order, &whole.circles, geometry);
        let evidence = Evidence::new(paths, &order, reads, geometry);

        self.progress.stage("simplifying", None);
        let mut graph = Graph::new(&matrix, whole.circles.len(), &evidence);
        simplify(&mut graph, &evidence);
        let mut contigs = Contigs::new(&mut graph, &evidence);
        let mut outcomes = contigs.place(reads, &evidence);
        if contigs.part_molecules(&mut graph, &outcomes) {
            contigs = Contigs::new(&mut graph, &evidence);
            outcomes = contigs.place(reads, &evidence);
        }

        let mut stages = self.stages.clone();
        stages.note_whole_reads(&whole);
        contigs.doubts(geometry).into_iter().for_each(|doubt| stages.warn(doubt));
        stages.note_matrix(&matrix);
        stages.note_order(&order);
        stages.note_paths(Stage::Paths, &order.paths);
        stages.note_paths(Stage::Joins, &contigs.paths);
        let crossings = if self.bases.is_some() { graph.reads_at_crossings() } else { Vec::new() };
        let audits = contigs.audit(&outcomes, evidence.noise, geometry);
        let drafts = contigs.drafts(outcomes, audits, reads, geometry);
        Ok(Assembly { order, drafts, stages, crossings })
    }

    fn as_printed(&mut self, reads: &Reads, records: Vec<Overlap>) -> Result<(Order, Drafts)> {
        let index = Index::new(reads.len(), records, 0);
        let matching = index.records().iter().filter(|overlap| overlap.matches() > 0);
        let entries =
            one_per_pair(matching.map(|overlap| (overlap.a, overlap.b, overlap.matches() as f32)));
        let threshold = match self.options.threshold {
            Threshold::Auto => recipe::quartile_grid(&entries),
            given => given,
        };
        let all: Vec<_> = reads.ids().collect();
        let order = Order::plain(&all, &entries, threshold, self.options, self.progress)?;
        self.stages.note_order(&order);
        let drafts = recipe::lay_along(reads, &index, &order);
        Ok((order, drafts))
    }

    /// Notes what trimming kept, and the thresholds that it led to.
    fn record(&mut self, geometry: &Geometry) {
        let (reads, overlaps) = geometry.solid_counts();
        self.stages.kept(Stage::Trim, reads, overlaps);
        let thresholds = geometry.thresholds;
        thresholds.named().into_iter().for_each(|(name, value)| self.stages.threshold(name, value));
        geometry.meaningless.into_iter().for_each(|fault| self.stages.warn(fault.warning()));
        self.min_reads = thresholds.min_reads();
    }
}

pub(crate) fn knob(name: &str) -> bool {
    static SET: std::sync::OnceLock<String> = std::sync::OnceLock::new();
    SET.get_or_init(|| std::env::var("KNOB").unwrap_or_default()).split(',').any(|it| it == name)
}
