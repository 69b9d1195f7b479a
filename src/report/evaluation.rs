//! The report of `evaluate`, and its parts that a layout with a truth shares.

use std::cmp::Reverse;

use super::depth::{self, Track};
use super::order;
use super::page::{Fact, Page, Section, Value};
use super::words::{counted, grouped, label, percent};
use crate::Result;
use crate::evaluate::{Assembly, Evaluation, Locus, Misjoin};
use crate::machine::short_sort::ShortSort;
use crate::seriation::Shape;

pub(crate) fn evaluation(assembly: &Assembly, score: &Evaluation) -> Result<Page> {
    let circles = score.per_contig.iter().filter(|contig| contig.shape == Shape::Circular).count();
    let mut facts = vec![
        Fact::new("contigs", "Contigs", Value::Count(score.contigs)),
        Fact::new("circles", "Circles", Value::Count(circles)),
        Fact::new("reads_placed", "Usable reads placed", Value::Share(score.reads_placed)),
    ];
    facts.extend(score_facts(Some(score)));
    facts.push(Fact::new("warnings", "Warnings", Value::Faults(score.warnings.len())));

    let lengths = assembly.contigs.iter().map(|contig| {
        let (last_start, end) = contig.last_start_and_end();
        (contig, if contig.shape == Shape::Circular { last_start + 1 } else { end })
    });
    let depth = depth::section(lengths, |contig, length| {
        Track::new(&contig.name, length, contig.reads.iter().map(|read| (read.start, read.end)))
    })?;
    let mut sections = score_sections(score)?;
    sections.extend([depth, contig_table(score), left_out_table(score)]);
    Ok(Page {
        verdict: None,
        command: "evaluate",
        headline: format!(
            "{}, covering {} of the reference, with {}",
            contigs_in_words(score.contigs, circles),
            percent(score.reference_covered),
            misjoins_in_words(score)
        ),
        facts,
        warnings: score.warnings.clone(),
        sections,
    })
}

pub(super) fn contigs_in_words(contigs: usize, circles: usize) -> String {
    match circles {
        0 => counted(contigs, "linear contig"),
        _ if circles == contigs => counted(contigs, "circular contig"),
        _ => format!("{} ({circles} circular)", counted(contigs, "contig")),
    }
}

pub(super) fn misjoins_in_words(score: &Evaluation) -> String {
    if score.misjoins == 0 { "no misjoin".into() } else { counted(score.misjoins, "misjoin") }
}

pub(super) fn score_facts(score: Option<&Evaluation>) -> [Fact; 4] {
    let figures = score.map(|s| (s.misjoins, s.kendall_tau, s.nga50, s.reference_covered));
    let (misjoins, tau, nga50, covered) = figures.unwrap_or_default();
    [
        Fact::new("misjoins", "Misjoins", Value::Faults(misjoins)),
        Fact::new("kendall_tau", "Kendall τ", Value::Tau(tau)),
        Fact::new("nga50", "NGA50", Value::Bases(nga50)),
        Fact::new("reference_covered", "Reference covered", Value::Share(covered)),
    ]
    .map(|fact| Fact { is_known: score.is_some(), ..fact })
}

/// The figure of order against the reference, and the misjoins if there are any.
pub(super) fn score_sections(score: &Evaluation) -> Result<Vec<Section>> {
    let contigs = score.per_contig.iter().map(|contig| (&*contig.name, &contig.misjoins[..]));
    let misjoins = misjoin_table(contigs, "Positions are right to about a read's length. ");
    Ok([order::section(score)?].into_iter().chain(role_table(score)).chain(misjoins).collect())
}

/// The misjoins of some named contigs, if they have any. The caption begins with the `caveat`.
pub(super) fn misjoin_table<'a>(
    contigs: impl Iterator<Item = (&'a str, &'a [Misjoin])>,
    caveat: &str,
) -> Option<Section> {
    let place = |locus: &Locus| {
        format!("{}:{} ({})", label(&locus.reference), grouped(locus.position), locus.strand)
    };
    let rows = contigs.flat_map(|(name, misjoins)| {
        misjoins.iter().map(move |join| {
            let (name, kind) = (label(name), join.kind.to_string());
            [name, grouped(join.position), kind, place(&join.from), place(&join.to)]
        })
    });
    let caption = format!(
        "{caveat}A true difference between the sample and the reference also shows as a misjoin."
    );
    let header = ["Contig", "Position", "Kind", "Leaves the reference at", "Goes on at"];
    let mut rows = rows.peekable();
    rows.peek().is_some().then(|| Section::table("Misjoins", &caption, header, rows))
}

fn role_table(score: &Evaluation) -> Option<Section> {
    let roles = [("primary", &score.primary), ("alternate", &score.alternate)];
    let rows = roles.into_iter().map(|(role, score)| {
        [
            role.into(),
            grouped(score.contigs as u64),
            grouped(score.span),
            grouped(score.misjoins as u64),
            percent(score.reference_covered),
            percent(score.excess),
        ]
    });
    let header = ["Role", "Contigs", "Span (bp)", "Misjoins", "Reference covered", "Covered again"];
    let caption = "The primary contigs should cover the reference once.";
    (score.alternate.contigs > 0).then(|| Section::table("Scores by role", caption, header, rows))
}

fn contig_table(score: &Evaluation) -> Section {
    let mut contigs: Vec<_> = score.per_contig.iter().collect();
    contigs.short_sort_by_key(|contig| (contig.role, Reverse(contig.span)));
    let rows = contigs.into_iter().map(|contig| {
        [
            label(&contig.name),
            grouped(contig.span),
            grouped(contig.reads as u64),
            grouped(contig.judged as u64),
            label(contig.reference.as_deref().unwrap_or_default()),
            contig.kendall_tau.map(|tau| Value::Tau(tau).to_string()).unwrap_or_default(),
            contig.misjoins.len().to_string(),
            contig.role.as_str().into(),
        ]
    });
    let header =
        ["Contig", "Span (bp)", "Reads", "Judged", "Reference", "Kendall τ", "Misjoins", "Role"];
    let caption = "τ is 1 when the reads start in the same order on the contig and on the \
                   reference, and near 0 for a random order.";
    Section::table("Contigs", caption, header, rows)
}

fn left_out_table(score: &Evaluation) -> Section {
    let reads = &score.reads;
    let judged =
        [("judged, in a block", reads.judged - reads.stray), ("judged, stray", reads.stray)];
    let rows = judged.into_iter().chain(reads.reasons()).map(|(what, count)| {
        [what.into(), grouped(count), percent(count as f64 / reads.in_layout as f64)]
    });
    let caption = "Only reads with one long, confident alignment are judged.";
    Section::table("The layout's reads", caption, ["Reads", "Number", "Share"], rows)
}
