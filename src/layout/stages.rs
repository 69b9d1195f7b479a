//! The account of what each stage of a run kept.

use super::circles::whole_reads::WholeReads;
use super::contigs::draft::{Draft, Finished};
use super::order::Order;
use super::order::matrix::Matrix;
use super::path::Path;
use super::warnings::Signs;
use super::{ContigEnd, Layout, StageCount, Verdict};
use crate::overlap::{Overlaps, Reads};
use crate::{Error, Result};

/// The stages that a run may go through, in order.
#[derive(Debug, Clone, Copy)]
pub(super) enum Stage {
    Trim,
    Backbone,
    Repeats,
    Threshold,
    Paths,
    Joins,
    Placed,
}

impl Stage {
    fn name(self) -> &'static str {
        match self {
            Self::Trim => "trim",
            Self::Backbone => "backbone",
            Self::Repeats => "repeats",
            Self::Threshold => "threshold",
            Self::Paths => "chains",
            Self::Joins => "joins",
            Self::Placed => "placed",
        }
    }
}

const TILES_APART: &str = "tiled amplicons gave several contigs; if they are of one molecule, an \
    amplicon is missing or they overlap by too little, so map them to a reference instead";

#[derive(Clone)]
pub(super) struct Stages {
    stages: Vec<StageCount>,
    thresholds: Vec<(&'static str, f64)>,
    pub(super) signs: Signs,
}

impl Stages {
    pub(super) fn new(overlaps: &Overlaps) -> Self {
        let signs = Signs { frequent: overlaps.frequent.clone(), ..Signs::default() };
        let (reads, overlaps) = (overlaps.reads.len() as u64, overlaps.len() as u64);
        Self {
            stages: vec![StageCount { stage: "input", reads, overlaps }],
            thresholds: Vec::new(),
            signs,
        }
    }

    pub(super) fn kept(&mut self, stage: Stage, reads: usize, overlaps: usize) {
        self.stages.push(StageCount {
            stage: stage.name(),
            reads: reads as u64,
            overlaps: overlaps as u64,
        });
    }

    pub(super) fn note_whole_reads(&mut self, whole: &WholeReads) {
        if let Some(length) = whole.doubtful.first() {
            self.warn(format!(
                "the circle of about {length} bases{} may stand for several similar molecules: the \
                 reads that span it differ more than their errors explain; sequence single clones",
                and_more(whole.doubtful.len())
            ));
        }
    }

    /// Notes what the audits found that is no fault of one place.
    pub(super) fn note_drafts(&mut self, drafts: &[Draft]) {
        let mut units = drafts.iter().flat_map(|draft| &draft.audit.tandems);
        if let Some(unit) = units.next() {
            self.warn(format!(
                "a stretch of about {} bases{} is laid out as tandem copies, and depth alone chose \
                 their number: no read spans one, and a free circle such as an induced prophage \
                 gives the same reads; longer reads would tell",
                unit.end - unit.start,
                and_more(1 + units.count())
            ));
        }
        // Reads of such tiles share fewer than the 100 matches that minimap2 asks for.
        let amplicons = drafts.iter().filter(|draft| draft.audit.is_amplicon);
        let short = amplicons.filter(|draft| draft.extent.length < 1000).count();
        // Among hundreds of contigs of short reads, a few look tiled by chance.
        let bases = |it: &Draft| it.extent.length as f64 * it.description.depth;
        let tiled: f64 = drafts.iter().filter(|draft| draft.audit.is_tiled).map(bases).sum();
        if short >= 10 || (drafts.len() > 1 && 10.0 * tiled > drafts.iter().map(bases).sum()) {
            self.warn(TILES_APART.into());
        }
    }

    pub(super) fn note_matrix(&mut self, matrix: &Matrix) {
        self.kept(Stage::Backbone, matrix.reads.len(), matrix.dovetails.len());
        self.kept(Stage::Repeats, matrix.reads.len(), matrix.anchored());
    }

    pub(super) fn note_order(&mut self, order: &Order) {
        let reads = order.pieces.iter().map(|piece| piece.reads.len()).sum();
        self.kept(Stage::Threshold, reads, order.matrix.len());
        self.threshold("threshold", order.threshold);
    }

    pub(super) fn note_paths(&mut self, stage: Stage, paths: &[Path]) {
        let sum = |count: fn(&Path) -> usize| paths.iter().map(count).sum();
        self.kept(stage, sum(|path| path.steps.len()), sum(|path| path.links.len()));
    }

    pub(super) fn threshold(&mut self, name: &'static str, value: impl Into<f64>) {
        self.thresholds.push((name, value.into()));
    }

    pub(super) fn warn(&mut self, warning: String) {
        self.signs.notes.push(warning);
    }

    /// The layout, unless it is empty. It has no warnings yet.
    pub(super) fn close(
        mut self,
        reads: Reads,
        order: Order,
        finished: Finished,
    ) -> Result<Layout> {
        let Finished { contigs, links, branchings, unplaced, findings } = finished;
        let joins = contigs
            .iter()
            .map(|contig| contig.tiles.len() - usize::from(contig.ends[0] != ContigEnd::Circular));
        self.kept(Stage::Placed, reads.len() - unplaced.len(), joins.sum());
        if contigs.is_empty() {
            return Err(self.nothing_placed());
        }
        let Self { stages, thresholds, mut signs } = self;
        let Order { matrix, warnings, .. } = order;
        signs.notes.splice(..0, warnings);
        Ok(Layout {
            verdict: Verdict::of(&contigs, &findings),
            findings,
            reads,
            contigs,
            unplaced,
            links,
            branchings,
            stages,
            warnings: Vec::new(),
            signs,
            thresholds,
            matrix,
        })
    }

    fn nothing_placed(&self) -> Error {
        let emptied = |count: &&StageCount| {
            count.reads == 0 || (count.overlaps == 0 && count.stage != Stage::Repeats.name())
        };
        let culprit = self.stages[1..].iter().find(emptied).map_or("placed", |count| count.stage);
        let remedy = match culprit {
            "trim" => {
                "too few reads overlap, or by too little; lower --min-depth, --min-overlap or --min-match-percent"
            }
            "backbone" => {
                "no overlap reaches the ends of its reads; raise --max-overhang or lower --min-overlap or --min-reads"
            }
            "threshold" => "no overlap reaches the threshold; lower --threshold",
            _ => "no contig has enough reads; lower --min-reads",
        };
        let counts = self
            .stages
            .iter()
            .map(|count| format!("{} {} and {}", count.stage, count.reads, count.overlaps));
        let thresholds = self.thresholds.iter().map(|(name, value)| format!("{name} {value}"));
        Error::Data(format!(
            "no read was placed: the {culprit} stage dropped the data: {remedy}\n  reads and overlaps kept: {}\n  thresholds: {}",
            counts.collect::<Vec<_>>().join(", "),
            thresholds.collect::<Vec<_>>().join(", "),
        ))
    }
}

/// The words for all but the first of some things.
fn and_more(count: usize) -> String {
    if count > 1 { format!(" (and {} more)", count - 1) } else { String::new() }
}
