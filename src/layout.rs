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
#[cfg(feature = "assemble")]
pub(crate) mod revised;
mod simplify;
mod stages;
mod verdict;
mod warnings;

pub(crate) use audit::foreign::gc_share;
pub use model::{
    Branchings, Contig, ContigEnd, Layout, Link, Placement, Role, StageCount, Stretch,
    TerminalRepeat, Tile, Unplaced, UnplacedReason,
};
pub(crate) use options::Control;
pub use options::{Options, Threshold};
pub use verdict::{Finding, FindingKind, Verdict, WeakestJoin};
pub(crate) use warnings::Absent;

use crate::overlap::{Geometry, Index, Overlap, Overlaps, ReadId, Span};
use crate::{Error, Progress, Result};
use audit::recombination::parts_between_repeats;
use circles::whole_reads::WholeReads;
use contigs::Contigs;
use contigs::draft::Drafts;
use evidence::Evidence;
pub(crate) use evidence::bases::Bases;
use evidence::bases::Numbered;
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
    lay_out_with_bases(overlaps, None, options, progress).inspect(|it| progress.note(&it.outline()))
}

/// Like [`lay_out`], but the reads' `bases` may show junk, and settle the crossings that their
/// overlaps do not.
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
    let mut run = Run { options, progress, stages: Stages::new(&overlaps), min_reads: 2 };
    let lengths = overlaps.lengths();
    let Overlaps { reads, ids, records, .. } = overlaps;
    let (order, drafts) = if options.geometry {
        run.with_geometry(lengths, records, bases.map(|it| Numbered::new(it, &reads, &ids)))?
    } else {
        run.as_printed(&lengths, records)?
    };
    let min_reads = options.min_reads.unwrap_or(run.min_reads);
    run.stages.threshold("min_reads", min_reads as f64);
    let finished = drafts.finish(&order, min_reads, options.delta)?;
    let mut layout = run.stages.close(reads, order, finished)?.renumbered(&ids);
    layout.warn();
    Ok(layout)
}

/// One pass from the overlaps to contigs.
struct Assembly {
    order: Order,
    drafts: Drafts,
    stages: Stages,
    /// The reads at each crossing that is left, and at each finding.
    doubts: Vec<Vec<ReadId>>,
    /// What to keep of the reads that pass a repeat at which molecules recombine.
    recombined: Vec<(ReadId, Span)>,
}

impl Assembly {
    /// Errors that reads share can pass for variants and break contigs, so the pass that has read
    /// the bases counts only if it vetoes a join in doubt, or makes longer contigs.
    fn or_better(self, mut second: Self) -> Self {
        let open = |it: &Self| it.drafts.branchings.crossings;
        second.drafts.branchings.resolved_crossings += open(&self).saturating_sub(open(&second));
        if second.drafts.merit() > self.drafts.merit() { second } else { self }
    }

    /// Cutting reads at a repeat also breaks whatever else has a copy of it. So the pass that has
    /// done so counts only if it has clearly fewer bases, in hardly more contigs.
    fn or_unmixed(self, mut second: Self) -> Self {
        second.stages.signs.chimeras = self.stages.signs.chimeras;
        second.stages.signs.recombines = true;
        let [(count, bases), (new_count, new_bases)] = [&self, &second].map(|it| it.drafts.size());
        if new_count <= count + 1 && 10 * new_bases < 9 * bases { second } else { self }
    }
}

struct Run<'a> {
    options: &'a Options,
    progress: &'a dyn Progress,
    stages: Stages,
    /// The fewest reads on a contig, unless the options say.
    min_reads: usize,
}

impl Run<'_> {
    fn with_geometry(
        &mut self,
        lengths: Vec<u32>,
        records: Vec<Overlap>,
        bases: Option<Numbered<'_>>,
    ) -> Result<(Order, Drafts)> {
        self.progress.stage("trimming", None);
        let periodic =
            bases.as_ref().map(Numbered::low_complexity).transpose()?.unwrap_or_default();
        let mut geometry = Geometry::new(lengths, records, periodic, &self.options.overrides);
        self.record(&geometry);
        let mut assembly = self.assemble(&geometry)?;
        if let Some(bases) = bases.filter(|_| !assembly.doubts.is_empty()) {
            self.progress.stage("comparing bases", None);
            match distinct_pairs(&assembly.doubts, |wanted| bases.of(wanted), &geometry)? {
                None => assembly.stages.warn(BASES_SKIPPED.into()),
                Some(pairs) if pairs.is_empty() => {}
                Some(pairs) => {
                    geometry.set_apart(&pairs);
                    assembly = assembly.or_better(self.assemble(&geometry)?);
                }
            }
        }
        if !assembly.recombined.is_empty() {
            geometry.narrow(&assembly.recombined);
            assembly = assembly.or_unmixed(self.assemble(&geometry)?);
        }
        self.stages = assembly.stages;
        Ok((assembly.order, assembly.drafts))
    }

    /// Matrix, order, graph, simplify, contigs, place.
    fn assemble(&self, geometry: &Geometry) -> Result<Assembly> {
        let whole = WholeReads::find(geometry);
        let matrix = Matrix::new(geometry, &whole.reads);
        let order = Order::new(&matrix, self.options, self.progress)?;

        self.progress.stage("placing", None);
        let paths = distinct_paths(&order, &whole.circles, geometry);
        let evidence = Evidence::new(paths, &order, geometry);

        self.progress.stage("simplifying", None);
        let mut graph = Graph::new(&matrix, whole.circles.len(), &evidence);
        let mut stages = self.stages.clone();
        stages.note_whole_reads(&whole);
        stages.note_matrix(&matrix);
        drop(matrix);
        simplify(&mut graph, &evidence);
        let mut contigs = Contigs::new(&mut graph, &evidence, None);
        for mend in
            [Contigs::part_molecules, Contigs::cut_false_joins, Contigs::set_connectors_aside]
        {
            if mend(&contigs, &mut graph) {
                graph.merge();
                contigs = Contigs::new(&mut graph, &evidence, Some(contigs));
            }
        }

        stages.note_order(&order);
        stages.note_paths(Stage::Paths, &order.paths);
        stages.note_paths(Stage::Joins, &contigs.paths);
        let mut doubts = graph.reads_at_crossings();
        doubts.extend(contigs.reads_in_doubt());
        let drafts = contigs.into_drafts(&graph);
        stages.note_drafts(&drafts.drafts);
        stages.signs.chimeras = evidence.noise.chimeras;
        let recombined = parts_between_repeats(&graph, &evidence);
        Ok(Assembly { order, drafts, stages, doubts, recombined })
    }

    fn as_printed(&mut self, lengths: &[u32], records: Vec<Overlap>) -> Result<(Order, Drafts)> {
        let index = Index::new(lengths.len(), records, 0);
        let matching = index.records().iter().filter(|overlap| overlap.matches() > 0);
        let entries =
            one_per_pair(matching.map(|overlap| (overlap.a, overlap.b, overlap.matches() as f32)));
        let threshold = match self.options.threshold {
            Threshold::Auto => recipe::quartile_grid(&entries),
            given => given,
        };
        let all: Vec<_> = (0..lengths.len() as u32).map(ReadId).collect();
        let order = Order::plain(&all, &entries, threshold, self.options, self.progress)?;
        self.stages.note_order(&order);
        let drafts = recipe::lay_along(lengths, &index, &order);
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
