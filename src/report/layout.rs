//! The report of `layout`.

use std::collections::{BTreeMap, BTreeSet};

use plotters::style::text_anchor::HPos;

use super::canvas::{BLUE, Canvas, Frame, ORANGE, draw};
use super::depth::{self, Track};
use super::evaluation::{contigs_in_words, misjoins_in_words, score_facts, score_sections};
use super::matrix::{Chain, Ordered};
use super::page::{Fact, Page, Plot, Section, Value};
use super::words::{bases, counted, grouped, percent};
use super::{contigs, graph, loss};
use crate::Result;
use crate::evaluate::Evaluation;
use crate::layout::{Branchings, Contig, Finding, Layout, Role, StageCount};
use crate::seriation::Shape;

const BAR_PITCH: u32 = 28;

/// `score` is the layout's evaluation, if there was a truth.
pub(crate) fn layout(layout: &Layout, score: Option<&Evaluation>) -> Result<Page> {
    let contigs = &layout.contigs;
    let primaries: Vec<_> = contigs.iter().filter(|contig| contig.role == Role::Primary).collect();
    let alternates = contigs.len() - primaries.len();
    let circles = primaries.iter().filter(|contig| contig.shape == Shape::Circular).count();
    let length: u64 = primaries.iter().map(|contig| contig.length).sum();
    let depth = contigs.iter().map(|c| c.depth * c.length as f64).sum::<f64>() / length as f64;
    let placed = 1.0 - layout.unplaced.len() as f64 / layout.reads.len() as f64;
    let score_warnings = score.iter().flat_map(|score| &score.warnings);
    let warnings: Vec<_> = layout.warnings.iter().chain(score_warnings).cloned().collect();

    let mut facts = vec![
        Fact::new("verdict", "Verdict", Value::Verdict(layout.verdict)),
        Fact::new("findings", "Findings", Value::Faults(layout.findings.len())),
        Fact::new("contigs", "Contigs", Value::Count(contigs.len())),
        Fact::new("alternates", "Alternates", Value::Count(alternates)),
        Fact::new("circles", "Circles", Value::Count(circles)),
        Fact::new("reads_placed", "Reads placed", Value::Share(placed)),
        Fact::new("length", "Total length", Value::Bases(contigs.iter().map(|it| it.length).sum())),
        Fact::new("n50", "N50", Value::Bases(n50(&primaries, length))),
        Fact::new("depth", "Mean depth", Value::Number((depth * 10.0).round() / 10.0)),
    ];
    facts.extend(score_facts(score));
    facts.push(Fact::new("warnings", "Warnings", Value::Faults(warnings.len())));

    let mut sections = Vec::from_iter(finding_table(layout));
    sections.push(graph::section(layout)?);
    sections.extend(contigs::scatter(contigs)?);
    sections.push(contigs::table(layout));
    sections.extend(branching_table(layout.branchings));
    sections.extend(score.map(score_sections).transpose()?.into_iter().flatten());
    sections.push(depths(layout)?);
    sections.push(matrix(layout)?);
    sections.extend(loss::section(histories(layout))?);
    sections.push(stages(&layout.stages)?);
    sections.extend(unplaced_table(layout));

    let judged = score.map(|score| format!(", {}", misjoins_in_words(score))).unwrap_or_default();
    let what = contigs_in_words(primaries.len(), circles);
    let beside = if alternates > 0 {
        format!(" and {}", counted(alternates, "alternate"))
    } else {
        String::new()
    };
    let (length, placed) = (bases(length), percent(placed));
    let headline = format!("{what} of {length}{beside}, {placed} of reads placed{judged}");
    let grounds = layout.grounds();
    let verdict =
        Some((layout.verdict, format!("{}{}.", grounds[..1].to_uppercase(), &grounds[1..])));
    Ok(Page { command: "layout", verdict, headline, facts, warnings, sections })
}

fn finding_table(layout: &Layout) -> Option<Section> {
    let rows = layout.findings.iter().map(|Finding { kind, contig, start, end, text, .. }| {
        let contig = layout.contigs[*contig].name.clone();
        [contig, grouped(start + 1), grouped(*end), kind.as_str().into(), text.clone()]
    });
    let header = ["Contig", "First base", "Last base", "Kind", "What the reads show"];
    let caption = "The places where a contig and its reads disagree. The plot of depth marks them.";
    (!layout.findings.is_empty()).then(|| Section::table("Findings", caption, header, rows))
}

fn depths(layout: &Layout) -> Result<Section> {
    let primaries = layout.contigs.iter().enumerate().filter(|(_, it)| it.role == Role::Primary);
    depth::section(primaries.map(|it| (it, it.1.length)), |&(number, contig), length| {
        let first = layout.findings.partition_point(|finding| finding.contig < number);
        let findings = layout.findings[first..].iter().take_while(|it| it.contig == number);
        Track::new(&contig.name, length, contig.placements.iter().map(|it| (it.start, it.end)))
            .marked(findings.map(|finding| (finding.start, finding.end)))
    })
}

fn n50(contigs: &[&Contig], total: u64) -> u64 {
    let mut reached = 0;
    let reaches_half = |length: &u64| {
        reached += length;
        2 * reached >= total
    };
    contigs.iter().map(|contig| contig.length).find(reaches_half).unwrap_or(0)
}

fn matrix(layout: &Layout) -> Result<Section> {
    let chains = layout.contigs.iter().map(|contig| {
        let backbone = contig.placements.iter().filter(|placed| placed.backbone);
        let items = backbone.map(|placed| placed.read.index()).collect();
        Chain { items, shape: contig.shape, delta: contig.delta }
    });
    let pairs = layout.matrix.iter().map(|&(a, b, value)| (a.index(), b.index(), value.into()));
    let meaning = "Those far from the diagonal come from repeats and chimeras. The backbone is the \
                   reads that were ordered; the others lie inside them and are placed afterwards.";
    Ordered::new(layout.reads.len(), &chains.collect::<Vec<_>>(), pairs)
        .section("backbone read", meaning)
}

/// Contigs that were cut from one component share its history, which is shown once.
fn histories(layout: &Layout) -> impl Iterator<Item = (String, &[f64])> {
    let mut seen = BTreeSet::new();
    layout.contigs.iter().filter_map(move |contig| {
        let is_new =
            seen.insert(Vec::from_iter(contig.loss_by_round.iter().map(|it| it.to_bits())));
        is_new.then(|| (contig.name.clone(), &contig.loss_by_round[..]))
    })
}

fn branching_table(branchings: Branchings) -> Option<Section> {
    let Branchings { bubbles, tips, strays, only_ways, resolved_crossings, crossings } = branchings;
    let kinds = [
        (
            "bubble",
            bubbles,
            "Two branches that meet again",
            "One taken; the other may be an alternate",
        ),
        ("tip", tips, "A short branch with a dead end", "Passed by"),
        ("stray", strays, "A link whose two sides go on without it", "Ignored"),
        ("only way", only_ways, "A doubtful link between ends with no other", "Joined"),
        (
            "resolved crossing",
            resolved_crossings,
            "A repeat whose copies were told apart",
            "Joined",
        ),
        (
            "open crossing",
            crossings,
            "A repeat that the reads do not decide",
            "Contigs end, with links",
        ),
    ];
    let rows = kinds.map(|(kind, count, sign, result)| {
        [kind.into(), grouped(count), sign.into(), result.into()]
    });
    let header = ["Kind", "Number", "What it is", "What was done"];
    let caption = "The places where the reads led on in more than one way. Only open crossings break contigs.";
    (branchings != Branchings::default())
        .then(|| Section::table("Branchings", caption, header, rows.into_iter()))
}

fn stages(stages: &[StageCount]) -> Result<Section> {
    let height = BAR_PITCH * stages.len().max(1) as u32;
    let frame = |left| Frame { left, top: 30, width: 230, height };
    let svg = draw(height + 62, |canvas| {
        for (stage, row) in stages.iter().zip(0..) {
            canvas.text(stage.stage, (130.0, bar_middle(row)), HPos::Right)?;
        }
        bars(canvas, frame(140), "Reads", stages.iter().map(|stage| stage.reads).collect())?;
        bars(canvas, frame(550), "Overlaps", stages.iter().map(|stage| stage.overlaps).collect())?;
        let keys = [(BLUE, "kept"), (ORANGE, "dropped or set aside")];
        canvas.legend((140.0, f64::from(height) + 46.0), &keys)
    })?;
    let caption = "What was left after each stage, and the change from the stage before. Reads that \
                   are set aside from the backbone return when they are placed.";
    Ok(Section::figure(Plot::Stages, "What each stage dropped", caption.into(), svg))
}

fn bar_middle(row: u32) -> f64 {
    f64::from(30 + BAR_PITCH * row + BAR_PITCH / 2)
}

fn bars(canvas: &mut Canvas, frame: Frame, heading: &str, counts: Vec<u64>) -> Result<()> {
    let most = counts.iter().copied().fold(1, u64::max);
    let across = |count: u64| frame.at(count as f64 / most as f64, 0.0).0;
    let mut before = 0;
    for (count, row) in counts.into_iter().zip(0..) {
        let (y, reach) = (bar_middle(row), count.max(before));
        canvas.line([(across(0), y), (across(reach), y)], ORANGE, 18.0);
        canvas.line([(across(0), y), (across(count), y)], BLUE, 18.0);
        let fall = Some(reach - count).filter(|&fall| fall > 0);
        let change = fall.map(|fall| format!(" (−{})", grouped(fall))).unwrap_or_default();
        canvas.text(&(grouped(count) + &change), (across(reach) + 6.0, y), HPos::Left)?;
        before = count;
    }
    canvas.heading(frame, heading)
}

fn unplaced_table(layout: &Layout) -> Option<Section> {
    let mut by_reason = BTreeMap::new();
    for unplaced in &layout.unplaced {
        let (reads, length) = by_reason.entry(unplaced.reason).or_insert((0, 0));
        *reads += 1;
        *length += u64::from(layout.reads.length(unplaced.read));
    }
    let rows = by_reason.iter().map(|(reason, &(reads, length))| {
        let share = percent(reads as f64 / layout.reads.len() as f64);
        [reason.as_str().into(), grouped(reads), share, grouped(length / reads)]
    });
    let header = ["Reason", "Reads", "Share", "Mean length (bp)"];
    let caption = "--unplaced lists them by name.";
    (!by_reason.is_empty()).then(|| Section::table("Unplaced reads", caption, header, rows))
}
