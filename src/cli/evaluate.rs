//! `layout-robust evaluate`.

#[cfg(feature = "assemble")]
mod reference;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::common::Context;
use super::reporting::ReportArgs;
use crate::evaluate::{
    Assembly, Evaluation, Locus, Misjoin, RoleScore, Truth, TruthOptions, evaluate,
};
use crate::formats::output::Outputs;
use crate::formats::summary;
use crate::report::words::{grouped, percent};
use crate::{Progress, Result, report};

const EXAMPLES: &str = "\
Examples:
  layout-robust evaluate assembly.fasta --reference ref.fa
  bwa mem -x ont2d ref.fa reads.fq | samtools view -b > bwa.bam
  layout-robust evaluate layout.tsv --truth bwa.bam --report score.html
  minimap2 -x map-ont ref.fa reads.fq | layout-robust evaluate miniasm.gfa --truth - --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A layout table, or a GFA with `a` lines such as miniasm's; with --reference, any
    /// assembler's FASTA or GFA; `-` is stdin
    #[arg(value_name = "ASSEMBLY")]
    layout: PathBuf,

    /// Score the contigs' bases against this genome, with no reads
    #[arg(long, value_name = "FASTA", help_heading = "Truth")]
    #[arg(conflicts_with_all = ["truth", "min_mapq", "min_aligned"])]
    reference: Option<PathBuf>,

    /// The reads aligned to a reference genome: BAM, SAM, PAF or CRAM
    #[arg(long, value_name = "FILE", help_heading = "Truth")]
    #[arg(required_unless_present = "reference")]
    truth: Option<PathBuf>,

    #[command(flatten)]
    trust: TrustArgs,

    /// Write the scores here [default: stdout]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Write JSON instead of text
    #[arg(long, help_heading = "Output")]
    json: bool,

    #[command(flatten)]
    report: ReportArgs,
}

/// Which alignments of a `--truth` count.
#[derive(clap::Args)]
#[command(next_help_heading = "Truth")]
pub(super) struct TrustArgs {
    /// Leave out reads whose mapping quality is lower
    #[arg(long, value_name = "N", default_value_t = TruthOptions::default().min_mapq)]
    min_mapq: u8,

    /// Leave out reads of which no alignment covers this share
    #[arg(long, value_name = "SHARE", default_value_t = TruthOptions::default().min_aligned)]
    min_aligned: f64,

    /// Longest insertion or deletion that is no misjoin, for a sample that differs from the
    /// reference [default: the reads' noise, 3000; with --reference, 1000]
    #[arg(long, value_name = "BP", value_parser = clap::value_parser!(u64).range(3000..))]
    max_insertion: Option<u64>,
}

impl TrustArgs {
    pub(super) fn read(&self, truth: &Path, context: &Context) -> Result<Truth> {
        context.progress.stage("reading the truth", None);
        let Self { min_mapq, min_aligned, .. } = *self;
        let max_insertion = self.max_insertion.unwrap_or(0);
        Truth::from_path(truth, &TruthOptions { min_mapq, min_aligned, max_insertion })
    }
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    match (&args.truth, &args.reference) {
        (Some(truth), _) => run_with_truth(args, truth, context),
        #[cfg(feature = "assemble")]
        (None, Some(reference)) => reference::run(args, reference, context),
        _ => Err(super::not_built("--reference")),
    }
}

fn run_with_truth(args: &Args, truth: &Path, context: &Context) -> Result<()> {
    let mut outputs = Outputs::new([&args.layout, truth])?;
    args.report.declare(&mut outputs)?;
    outputs.declare("--json", None)?;
    let output = outputs.declare_table(args.output.as_deref())?;

    let assembly = Assembly::from_path(&args.layout)?;
    let score = evaluate(&assembly, &args.trust.read(truth, context)?)?;
    context.warn(&score.warnings);

    context.progress.clear();
    args.report.write(&mut outputs, || report::evaluation(&assembly, &score))?;
    outputs.write(output, |out| {
        if args.json { summary::write(out, "evaluate", &score) } else { write_text(out, &score) }
    })?;
    outputs.commit()
}

/// The main figures in one line, for a run whose stdout is taken.
pub(super) fn headline(score: &Evaluation) -> String {
    format!(
        "Kendall tau {:.4}, misjoins {}, NGA50 {}, reference covered {}, usable reads placed {}",
        score.kendall_tau,
        score.misjoins,
        grouped(score.nga50),
        percent(score.reference_covered),
        percent(score.reads_placed)
    )
}

fn write_text(out: &mut dyn Write, score: &Evaluation) -> io::Result<()> {
    let (reads, truth) = (&score.reads, &score.truth);
    let genome = score.references.iter().map(|reference| reference.length).sum();
    let of = |share, whole, what| format!("{} of {} {what}", percent(share), grouped(whole));
    let figures = [
        ("Kendall tau", format!("{:.4}", score.kendall_tau)),
        ("misjoins", score.misjoins.to_string()),
        ("contigs", score.contigs.to_string()),
        ("NGA50", grouped(score.nga50)),
        ("reference covered", of(score.reference_covered, genome, "bases")),
        ("reads placed", of(score.reads_placed, truth.usable, "with a trusted alignment")),
        ("stray reads", format!("{} of {} judged", grouped(reads.stray), grouped(reads.judged))),
        ("left out of truth", left_out(truth.reads, truth.left_out.reasons())),
        ("left out of layout", left_out(reads.in_layout, reads.reasons())),
    ];
    write_aligned(out, figures.map(|(name, value)| [name.into(), value]).into())?;
    writeln!(out)?;
    if score.alternate.contigs > 0 {
        write_aligned(out, role_rows(score))?;
        writeln!(out)?;
    }
    write_aligned(out, contig_rows(score))?;
    if score.misjoins > 0 {
        writeln!(out)?;
        let contigs = score.per_contig.iter().map(|contig| (&*contig.name, &contig.misjoins[..]));
        write_aligned(out, misjoin_rows(contigs))?;
    }
    Ok(())
}

fn left_out(all: u64, reasons: impl Iterator<Item = (&'static str, u64)>) -> String {
    let (mut total, mut list) = (0, String::new());
    for (reason, count) in reasons {
        list += &format!("{} {} {reason}", if total == 0 { ":" } else { "," }, grouped(count));
        total += count;
    }
    format!("{} of {} reads{list}", grouped(total), grouped(all))
}

fn role_rows(score: &Evaluation) -> Vec<[String; 8]> {
    let header = ["role", "contigs", "span", "tau", "misjoins", "NGA50", "covered", "excess"];
    let row = |role: &str, score: &RoleScore| {
        [
            role.into(),
            score.contigs.to_string(),
            grouped(score.span),
            tau(score.kendall_tau),
            score.misjoins.to_string(),
            grouped(score.nga50),
            percent(score.reference_covered),
            percent(score.excess),
        ]
    };
    vec![
        header.map(String::from),
        row("primary", &score.primary),
        row("alternate", &score.alternate),
    ]
}

fn tau(tau: Option<f64>) -> String {
    tau.map_or("-".into(), |tau| format!("{tau:.4}"))
}

fn contig_rows(score: &Evaluation) -> Vec<[String; 8]> {
    let header = ["contig", "span", "reads", "judged", "tau", "misjoins", "reference", "role"];
    let rows = score.per_contig.iter().map(|contig| {
        [
            contig.name.clone(),
            grouped(contig.span),
            grouped(contig.reads as u64),
            grouped(contig.judged as u64),
            tau(contig.kendall_tau),
            contig.misjoins.len().to_string(),
            contig.reference.clone().unwrap_or("-".into()),
            contig.role.as_str().into(),
        ]
    });
    [header.map(String::from)].into_iter().chain(rows).collect()
}

fn misjoin_rows<'a>(contigs: impl Iterator<Item = (&'a str, &'a [Misjoin])>) -> Vec<[String; 5]> {
    let place = |at: &Locus| format!("{}:{} ({})", at.reference, grouped(at.position), at.strand);
    let rows = contigs.flat_map(|(name, misjoins)| {
        misjoins.iter().map(move |join| {
            let (kind, position) = (join.kind.to_string(), grouped(join.position));
            [kind, name.into(), position, place(&join.from), place(&join.to)]
        })
    });
    let header = ["misjoin", "contig", "position", "from", "to"];
    [header.map(String::from)].into_iter().chain(rows).collect()
}

fn write_aligned<const N: usize>(out: &mut dyn Write, rows: Vec<[String; N]>) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    for row in &rows {
        let pad = |(cell, width): (&String, usize)| {
            cell.clone() + &" ".repeat(width + 2 - cell.chars().count())
        };
        writeln!(out, "{}", row.iter().zip(widths).map(pad).collect::<String>().trim_end())?;
    }
    Ok(())
}
