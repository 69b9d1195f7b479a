//! The account of what each stage of a run kept.

use super::circles::whole_reads::WholeReads;
use super::contigs::draft::Finished;
use super::order::Order;
use super::order::matrix::Matrix;
use super::path::Path;
use super::{ContigEnd, Layout, StageCount, Verdict};
use crate::overlap::{Overlaps, Reads};
use crate::{Error, Progress, Result};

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

/// A run that leaves more than this share of its reads unplaced gets a warning.
const MANY_UNPLACED: f64 = 0.2;

/// Below this depth, reads leave gaps in a bacterial genome by chance.
pub(super) const SHALLOW: f64 = 10.0;

#[derive(Clone)]
pub(super) struct Stages {
    stages: Vec<StageCount>,
    thresholds: Vec<(&'static str, f64)>,
    warnings: Vec<String>,
}

impl Stages {
    pub(super) fn new(overlaps: &Overlaps) -> Self {
        let (reads, overlaps) = (overlaps.reads.len() as u64, overlaps.len() as u64);
        Self {
            stages: vec![StageCount { stage: "input", reads, overlaps }],
            thresholds: Vec::new(),
            warnings: Vec::new(),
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
        for length in &whole.doubtful {
            self.warn(format!(
                "the circle of about {length} bases may stand for several similar molecules: the \
                 reads that span it differ more than their errors explain"
            ));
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
        self.warnings.push(warning);
    }

    /// The layout, unless it is empty.
    pub(super) fn close(
        mut self,
        reads: Reads,
        order: Order,
        finished: Finished,
        progress: &dyn Progress,
    ) -> Result<Layout> {
        let Finished { contigs, links, branchings, unplaced, findings } = finished;
        let joins = contigs
            .iter()
            .map(|contig| contig.tiles.len() - usize::from(contig.ends[0] != ContigEnd::Circular));
        self.kept(Stage::Placed, reads.len() - unplaced.len(), joins.sum());
        if contigs.is_empty() {
            return Err(self.nothing_placed());
        }
        let Self { stages, thresholds, warnings: notes } = self;
        let Order { matrix, mut warnings, .. } = order;
        warnings.extend(notes);
        let mut layout = Layout {
            verdict: Verdict::of(&contigs, &findings),
            findings,
            reads,
            contigs,
            unplaced,
            links,
            branchings,
            stages,
            warnings,
            thresholds,
            matrix,
        };
        layout.warnings.extend(cautions(&layout));
        progress.note(&outline(&layout));
        Ok(layout)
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

fn outline(layout: &Layout) -> String {
    let circles =
        layout.contigs.iter().filter(|contig| contig.ends[0] == ContigEnd::Circular).count();
    let (count, longest) = (layout.contigs.len(), &layout.contigs[0]);
    format!(
        "{count} contig{} ({circles} circular), the longest {} bases at {:.0}x; {} of {} reads placed",
        if count == 1 { "" } else { "s" },
        longest.length,
        longest.depth,
        layout.reads.len() - layout.unplaced.len(),
        layout.reads.len(),
    )
}

fn cautions(layout: &Layout) -> Vec<String> {
    let mut cautions = Vec::new();
    let (unplaced, reads) = (layout.unplaced.len(), layout.reads.len());
    if unplaced as f64 > MANY_UNPLACED * reads as f64 {
        cautions.push(format!(
            "{unplaced} of {reads} reads have no place; --unplaced gives the reasons"
        ));
    }
    let depth = layout.contigs[0].depth;
    if depth < SHALLOW {
        cautions.push(format!("the longest contig has a depth of only {depth:.1}x; expect gaps"));
    }
    let ends = layout.contigs.iter().flat_map(|contig| contig.ends);
    let advice = if layout.links.is_empty() { "" } else { "; --gfa has the links between them" };
    match ends.filter(|&end| end == ContigEnd::Repeat).count() {
        0 => {}
        count => {
            cautions.push(format!("contig ends at repeats that no read resolves: {count}{advice}"))
        }
    }
    cautions
}
