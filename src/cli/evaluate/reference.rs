//! `layout-robust evaluate --reference`.

use std::io::{self, Write};
use std::path::Path;

use super::{Args, misjoin_rows, write_aligned};
use crate::Result;
use crate::cli::common::Context;
use crate::evaluate::bases::{BaseScore, MAX_INSERTION, score_bases};
use crate::formats::contigs::Contigs;
use crate::formats::output::Outputs;
use crate::formats::summary;
use crate::report::bases::{base_score, identity};
use crate::report::words::{grouped, percent};

pub(super) fn run(args: &Args, reference: &Path, context: &Context) -> Result<()> {
    let mut outputs = Outputs::new([&args.layout, reference])?;
    args.report.declare(&mut outputs)?;
    outputs.declare("--json", None)?;
    let output = outputs.declare_table(args.output.as_deref())?;

    let assembly = Contigs::read(&args.layout, "contigs in FASTA or GFA")?;
    let reference = Contigs::read(reference, "a reference in FASTA")?;
    let max_insertion = args.trust.max_insertion.unwrap_or(MAX_INSERTION);
    let score = score_bases(&assembly, &reference, max_insertion, &context.progress)?;
    context.warn(&score.warnings);

    context.progress.clear();
    args.report.write(&mut outputs, || Ok(base_score(&score)))?;
    outputs.write(output, |out| {
        if args.json { summary::write(out, "evaluate", &score) } else { write_text(out, &score) }
    })?;
    outputs.commit()
}

fn write_text(out: &mut dyn Write, score: &BaseScore) -> io::Result<()> {
    let genome = grouped(score.references.iter().map(|reference| reference.length).sum());
    let alternates = match score.alternates {
        0 => String::new(),
        count => format!(", and {count} alternates that are not scored"),
    };
    let figures = [
        ("misjoins", score.misjoins.to_string()),
        ("contigs", format!("{}{alternates}", score.contigs)),
        ("NGA50", grouped(score.nga50)),
        ("identity", identity(score.identity)),
        ("covered", format!("{} of {genome} bases", percent(score.covered))),
        ("duplicated", percent(score.duplicated)),
        ("unaligned", format!("{} of {} bases", percent(score.unaligned), grouped(score.length))),
    ];
    write_aligned(out, figures.map(|(name, value)| [name.into(), value]).into())?;
    writeln!(out)?;
    let header =
        ["contig", "length", "aligned", "identity", "misjoins", "reference"].map(String::from);
    let rows = score.per_contig.iter().map(|contig| {
        [
            contig.name.clone(),
            grouped(contig.length),
            grouped(contig.aligned),
            contig.identity.map_or("-".into(), identity),
            contig.misjoins.len().to_string(),
            contig.reference.clone().unwrap_or("-".into()),
        ]
    });
    write_aligned(out, [header].into_iter().chain(rows).collect())?;
    if score.misjoins > 0 {
        writeln!(out)?;
        write_aligned(
            out,
            misjoin_rows(score.per_contig.iter().map(|it| (&*it.name, &it.misjoins[..]))),
        )?;
    }
    Ok(())
}
