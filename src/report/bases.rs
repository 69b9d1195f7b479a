//! The report of `evaluate --reference`.

use super::evaluation::misjoin_table;
use super::page::{Fact, Page, Section, Value};
use super::words::{counted, grouped, label, percent};
use crate::evaluate::bases::BaseScore;

/// An identity as a percentage, with the digits that tell polished assemblies apart.
pub(crate) fn identity(share: f64) -> String {
    format!("{:.4}%", (1e6 * share).floor() / 1e4)
}

pub(crate) fn base_score(score: &BaseScore) -> Page {
    let facts = vec![
        Fact::new("contigs", "Contigs", Value::Count(score.contigs)),
        Fact::new("misjoins", "Misjoins", Value::Faults(score.misjoins)),
        Fact::new("nga50", "NGA50", Value::Bases(score.nga50)),
        Fact::new(
            "errors",
            "Errors a million",
            Value::Count((1e6 * (1.0 - score.identity)).round() as usize),
        ),
        Fact::new("covered", "Reference covered", Value::Share(score.covered)),
        Fact::new("duplicated", "Duplicated", Value::Share(score.duplicated)),
        Fact::new("unaligned", "Unaligned", Value::Share(score.unaligned)),
        Fact::new("warnings", "Warnings", Value::Faults(score.warnings.len())),
    ];
    let references = score.references.iter().map(|it| {
        [label(&it.name), grouped(it.length), percent(it.covered), percent(it.duplicated)]
    });
    let contigs = score.per_contig.iter().map(|it| {
        let (reference, share) =
            (it.reference.as_deref().unwrap_or_default(), it.identity.map(identity));
        let misjoins = it.misjoins.len().to_string();
        [
            label(&it.name),
            grouped(it.length),
            grouped(it.aligned),
            share.unwrap_or_default(),
            misjoins,
            label(reference),
        ]
    });
    let misjoins = score.per_contig.iter().map(|contig| (&*contig.name, &contig.misjoins[..]));
    let mut sections = Vec::from_iter(misjoin_table(misjoins, ""));
    sections.push(Section::table(
        "References",
        "Each should be covered once. One that is there twice is 100% duplicated.",
        ["Reference", "Length (bp)", "Covered", "Duplicated"],
        references,
    ));
    sections.push(Section::table(
        "Contigs",
        "Identity counts each base of an insertion or a deletion as an error.",
        ["Contig", "Length (bp)", "Aligned (bp)", "Identity", "Misjoins", "Reference"],
        contigs,
    ));
    let headline = format!(
        "{}, covering {} of the reference at {} identity, with {}",
        counted(score.contigs, "contig"),
        percent(score.covered),
        identity(score.identity),
        counted(score.misjoins, "misjoin"),
    );
    Page {
        command: "evaluate_reference",
        verdict: None,
        headline,
        facts,
        warnings: score.warnings.clone(),
        sections,
    }
}
