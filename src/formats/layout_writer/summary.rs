//! The keys of a layout's JSON summary.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value};

use crate::formats::sequences::Sequences;
use crate::layout::{
    Branchings, Contig, ContigEnd, Finding, Layout, Role, StageCount, TerminalRepeat, Verdict,
    WeakestJoin,
};
use crate::overlap::Overlaps;
use crate::seriation::{Losses, Shape};

/// What became of the PAF's lines. Of a summary, only this part can tell how the PAF was written.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct InputCounts {
    records: u64,
    records_dropped: u64,
    overlaps: usize,
    reads: usize,
    capped_reads: u64,
}

impl InputCounts {
    pub(crate) fn of(overlaps: &Overlaps) -> Self {
        Self {
            records: overlaps.records_read,
            records_dropped: overlaps.records_dropped,
            overlaps: overlaps.len(),
            reads: overlaps.reads.len(),
            capped_reads: overlaps.capped_reads,
        }
    }
}

/// What a summary tells beyond the layout itself.
pub(crate) struct Run<'a, E> {
    pub(crate) method: &'a str,
    pub(crate) seed: u64,
    pub(crate) input: InputCounts,
    pub(crate) sequences: Option<&'a Sequences>,
    pub(crate) evaluation: Option<&'a E>,
}

#[derive(Serialize)]
struct Summary<'a, E, M> {
    verdict: Verdict,
    findings: Vec<FindingSummary<'a>>,
    #[serde(flatten)]
    more: &'a M,
    method: &'a str,
    seed: u64,
    input: InputCounts,
    thresholds: Map<String, Value>,
    stages: &'a [StageCount],
    branchings: Branchings,
    placed_reads: usize,
    unplaced_reads: usize,
    unplaced: BTreeMap<&'static str, usize>,
    total_length: u64,
    primary_length: u64,
    contigs: Vec<ContigSummary<'a>>,
    warnings: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    evaluation: Option<&'a E>,
}

#[derive(Serialize)]
struct ContigSummary<'a> {
    name: &'a str,
    length: u64,
    depth: f64,
    shape: Shape,
    role: Role,
    alternate_of: Option<StretchSummary<'a>>,
    copies: u32,
    reads: usize,
    backbone_reads: usize,
    ends: [ContigEnd; 2],
    terminal_repeat: Option<TerminalRepeat>,
    weakest_join: Option<WeakestJoin>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gc: Option<f64>,
    delta: usize,
    losses: Losses,
}

#[derive(Serialize)]
struct FindingSummary<'a> {
    kind: &'static str,
    contig: &'a str,
    start: u64,
    end: u64,
    text: &'a str,
}

#[derive(Serialize)]
struct StretchSummary<'a> {
    contig: &'a str,
    strand: String,
    start: u64,
    end: u64,
}

impl<'a> ContigSummary<'a> {
    fn of(contig: &'a Contig, gc: Option<f64>, layout: &'a Layout) -> Self {
        Self {
            name: &contig.name,
            length: contig.length,
            depth: (contig.depth * 100.0).round() / 100.0,
            shape: contig.shape,
            role: contig.role,
            alternate_of: contig.alternate_of.map(|stretch| StretchSummary {
                contig: &layout.contigs[stretch.contig].name,
                strand: stretch.strand.to_string(),
                start: stretch.start,
                end: stretch.end,
            }),
            copies: contig.copies,
            reads: contig.placements.len(),
            backbone_reads: contig.placements.iter().filter(|placed| placed.backbone).count(),
            ends: contig.ends,
            terminal_repeat: contig.terminal_repeat,
            weakest_join: contig.weakest_join,
            gc: gc.map(|share| (share * 1e4).round() / 1e4),
            delta: contig.delta,
            losses: contig.losses,
        }
    }
}

pub(crate) fn write_summary(
    out: &mut dyn Write,
    layout: &Layout,
    run: &Run<'_, impl Serialize>,
) -> io::Result<()> {
    write_summary_of(out, "layout", &(), layout, run)
}

/// The summary of a `command` that has `more` keys than the layout.
pub(crate) fn write_summary_of<'a>(
    out: &mut dyn Write,
    command: &str,
    more: &impl Serialize,
    layout: &'a Layout,
    run: &Run<'_, impl Serialize>,
) -> io::Result<()> {
    let mut unplaced = BTreeMap::new();
    for (.., reason) in super::unplaced(layout, run.sequences) {
        *unplaced.entry(reason.as_str()).or_default() += 1;
    }
    let primaries = layout.contigs.iter().filter(|contig| contig.role == Role::Primary);
    let finding = |finding: &'a Finding| FindingSummary {
        kind: finding.kind.as_str(),
        contig: &layout.contigs[finding.contig].name,
        start: finding.start,
        end: finding.end,
        text: &finding.text,
    };
    let contig = |(number, contig)| {
        ContigSummary::of(contig, run.sequences.map(|sequences| sequences.gc(number)), layout)
    };
    let summary = Summary {
        verdict: layout.verdict,
        findings: layout.findings.iter().map(finding).collect(),
        more,
        method: run.method,
        seed: run.seed,
        input: run.input,
        thresholds: layout.thresholds.iter().map(|&(name, it)| (name.into(), it.into())).collect(),
        stages: &layout.stages,
        branchings: layout.branchings,
        placed_reads: layout.contigs.iter().map(|contig| contig.placements.len()).sum(),
        unplaced_reads: unplaced.values().sum(),
        unplaced,
        total_length: layout.contigs.iter().map(|contig| contig.length).sum(),
        primary_length: primaries.map(|contig| contig.length).sum(),
        contigs: layout.contigs.iter().enumerate().map(contig).collect(),
        warnings: &layout.warnings,
        evaluation: run.evaluation,
    };
    crate::formats::summary::write(out, command, &summary)
}
