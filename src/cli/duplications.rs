//! The `duplications` subcommand.

mod truth;

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::Serialize;

use self::truth::Truth;
use super::common::Context;
use super::matrices::{BinArgs, MatrixArgs};
use super::reporting::ReportArgs;
use crate::duplications::truth::Scores;
use crate::duplications::{self, ContactMatrix, MAX_COPIES, Method, Options, Reconstruction};
use crate::formats::contacts::{Contacts, chains, counts};
use crate::formats::output::Outputs;
use crate::formats::table::quoted;
use crate::formats::{input, summary};
use crate::seriation::Norm;
use crate::{Error, Progress, Result, report};

const EXAMPLES: &str = "\
Examples:
  layout-robust duplications raw.matrix --bins abs.bed --ploidy 3 --segments segments.tsv
  layout-robust duplications tumour.mcool::/resolutions/50000 --purity 0.7 --junctions sv.bedpe
  layout-robust duplications sample.cool --chromosomes chr9,chr22 --counts copy-numbers.bed
  layout-robust simulate duplications -o a.tsv --counts counts.tsv --truth truth.tsv
  layout-robust duplications a.tsv --counts counts.tsv --truth truth.tsv";

const PAPER: &str = "Alternating projections (--method spectral, eta-spectral or ubi)";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    matrix: MatrixArgs,

    /// Copy numbers, as rows of bin and count or as BED segments [default: from coverage]
    #[arg(long, value_name = "FILE", help_heading = "Copy numbers")]
    counts: Option<PathBuf>,

    /// Copies of a bin with median coverage, or of one that --counts does not list
    #[arg(long, value_name = "N", default_value_t = 2, help_heading = "Copy numbers")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_COPIES as i64))]
    ploidy: u16,

    /// Share of the cells that are the tumour's; the others have two copies of the reference
    #[arg(long, value_name = "SHARE", default_value_t = 1.0, help_heading = "Copy numbers")]
    purity: f64,

    /// Annealing, or the paper's alternating projections with that seriation inside
    #[arg(long, default_value = Method::default().name(), help_heading = "Ordering")]
    #[arg(value_parser = PossibleValuesParser::new(Method::ALL.iter().map(|m| m.name())).map(method))]
    method: Method,

    /// Most rounds to run [default: 16 of annealing, 100 of projections]
    #[arg(long, value_name = "N", help_heading = "Ordering")]
    rounds: Option<std::num::NonZero<usize>>,

    /// Norm of the projection on strong-R matrices [default: l1]
    #[arg(long, help_heading = PAPER)]
    #[arg(value_parser = PossibleValuesParser::new(["l1", "l2"]).map(|name| if name == "l1" { Norm::L1 } else { Norm::L2 }))]
    norm: Option<Norm>,

    /// Rows of distance and bound: the most that S may hold from that distance on
    #[arg(long, value_name = "FILE", help_heading = PAPER)]
    bounds: Option<PathBuf>,

    /// Bandwidth of the Huber loss, in fragments [default: estimated]
    #[arg(long, value_name = "N", help_heading = PAPER)]
    delta: Option<std::num::NonZero<usize>>,

    /// The true chain, position and bin of each copy, to score the result against
    #[arg(long, value_name = "TSV", help_heading = "Scoring")]
    truth: Option<PathBuf>,

    /// The true S, with an item for each row of --truth, for the score d2S
    #[arg(long, value_name = "MATRIX", requires = "truth", help_heading = "Scoring")]
    true_similarity: Option<PathBuf>,

    /// Table of chain, position and bin [default: stdout]
    #[arg(short, long, value_name = "TSV", help_heading = "Output")]
    output: Option<PathBuf>,

    /// The chains as oriented segments of the reference
    #[arg(long, value_name = "TSV", help_heading = "Output")]
    segments: Option<PathBuf>,

    /// The adjacencies that the reference lacks and the contacts support, with strands and a score
    #[arg(long, value_name = "BEDPE", help_heading = "Output")]
    junctions: Option<PathBuf>,

    /// The fitted S, as triplets of the table's rows, counted from 0
    #[arg(long, value_name = "TSV", help_heading = "Output")]
    fitted: Option<PathBuf>,

    /// Sizes, the residual, the bins set aside and the scores
    #[arg(long, value_name = "JSON", help_heading = "Output")]
    summary: Option<PathBuf>,

    #[command(flatten)]
    bins: BinArgs,

    #[command(flatten)]
    report: ReportArgs,
}

fn method(name: String) -> Method {
    Method::ALL.iter().copied().find(|method| method.name() == name).unwrap_or_default()
}

#[derive(Serialize)]
struct Summary<'a> {
    method: &'static str,
    seed: u64,
    /// Absent if the counts were given.
    ploidy: Option<u16>,
    purity: f64,
    bins: usize,
    fragments: usize,
    chain_lengths: Vec<usize>,
    /// Absent if the bins are not on a reference.
    junctions: Option<usize>,
    residual: f64,
    residual_by_round: &'a [f64],
    truth: Option<Scores>,
    set_aside: Vec<&'a str>,
    warnings: Vec<String>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let optional =
        [&args.bins.bins, &args.counts, &args.bounds, &args.truth, &args.true_similarity];
    let mut outputs = Outputs::new(optional.into_iter().flatten().chain([&args.matrix.file()]))?;
    outputs.declare("--segments", args.segments.as_deref())?;
    outputs.declare("--junctions", args.junctions.as_deref())?;
    outputs.declare("--fitted", args.fitted.as_deref())?;
    outputs.declare("--summary", args.summary.as_deref())?;
    args.report.declare(&mut outputs)?;
    let table = outputs.declare_table(args.output.as_deref())?;
    let options = args.options(context.seed)?;

    context.progress.stage("reading contacts", None);
    let mut contacts = args.bins.read(&args.matrix)?;
    let matrix = args.contact_matrix(&contacts)?;
    let counts = args.counts(&mut contacts, &matrix, &options)?;
    let labels = &contacts.matrix.labels;
    let truth = args.truth(labels, &matrix, &counts)?;

    let found = duplications::reconstruct(&matrix, &counts, &options, &context.progress)?;
    let mut summary =
        args.summary(&contacts, &found, truth.map(|truth| truth.score(&found)), context.seed);
    summary.announce(context);
    summary.warnings.splice(..0, context.progress.warnings().clone());

    context.progress.clear();
    outputs.write(args.segments.as_deref(), |out| {
        chains::write_segments(out, &found.chains, &found.set_aside, &contacts)
    })?;
    outputs.write(args.junctions.as_deref(), |out| {
        let (junctions, regions) = (found.junctions.as_deref(), contacts.regions.as_deref());
        chains::write_junctions(out, junctions.unwrap_or_default(), regions.unwrap_or_default())
    })?;
    outputs.write(args.fitted.as_deref(), |out| chains::write_square(out, &found.fitted))?;
    outputs.write(args.summary.as_deref(), |out| summary::write(out, "duplications", &summary))?;
    args.report.write(&mut outputs, || {
        report::duplications(contacts.matrix.triplets(), labels, &found, &summary.warnings)
    })?;
    outputs.write(table, |out| {
        chains::write(out, &found.chains, labels, contacts.regions.as_deref())
    })?;
    outputs.commit()
}

impl Args {
    fn options(&self, seed: u64) -> Result<Options> {
        let is_for_paper = self.norm.is_some() || self.bounds.is_some() || self.delta.is_some();
        if is_for_paper && self.method == Method::Anneal {
            let message = "--norm, --bounds and --delta belong to the alternating projections; \
                           add --method spectral, eta-spectral or ubi";
            return Err(Error::Usage(message.into()));
        }
        let bounds = self.bounds.as_deref().map(|path| chains::read_bounds(input::open(path)?));
        let options = Options {
            method: self.method,
            rounds: self.rounds.map(usize::from),
            min_coverage: self.bins.min_coverage,
            purity: self.purity,
            norm: self.norm.unwrap_or_default(),
            bounds: bounds.transpose()?.unwrap_or_default(),
            delta: self.delta.map(usize::from),
            seed,
        };
        options.check().map(|()| options)
    }

    fn contact_matrix(&self, contacts: &Contacts) -> Result<ContactMatrix> {
        let (bins, entries) = (contacts.matrix.labels.len(), contacts.matrix.triplets());
        let matrix = ContactMatrix::from_entries(bins, entries)?;
        match &contacts.regions {
            Some(regions) => {
                let regions: Vec<_> = regions.iter().map(|r| (&r.chrom, r.start..r.end)).collect();
                matrix.with_regions(&regions)
            }
            None if self.junctions.is_some() => {
                Err(Error::Usage("--junctions needs the bins' coordinates; give --bins".into()))
            }
            None => Ok(matrix),
        }
    }

    fn counts(
        &self,
        contacts: &mut Contacts,
        matrix: &ContactMatrix,
        options: &Options,
    ) -> Result<Vec<usize>> {
        match &self.counts {
            Some(path) => {
                let counts = counts::read(input::open(path)?, contacts, self.ploidy.into())?;
                contacts.warnings.extend(counts.warning);
                Ok(counts.by_bin)
            }
            None => duplications::estimate_tumour_counts(matrix, self.ploidy.into(), options),
        }
    }

    fn truth(
        &self,
        labels: &[String],
        matrix: &ContactMatrix,
        counts: &[usize],
    ) -> Result<Option<Truth>> {
        let Some(path) = &self.truth else { return Ok(None) };
        let kept = duplications::kept_bins(matrix, counts, self.bins.min_coverage)?;
        Truth::read(path, self.true_similarity.as_deref(), labels, counts, &kept).map(Some)
    }

    fn summary<'a>(
        &self,
        contacts: &'a Contacts,
        found: &'a Reconstruction,
        truth: Option<Scores>,
        seed: u64,
    ) -> Summary<'a> {
        let labels = &contacts.matrix.labels;
        let set_aside: Vec<_> = found.set_aside.iter().map(|&bin| labels[bin].as_str()).collect();
        let mut warnings = [&contacts.warnings[..], &found.warnings].concat();
        warnings.extend(set_aside.first().map(|first| {
            format!(
                "{} of {} bins, such as {}, have no copies or hardly any contacts and were set \
                 aside; --summary lists them",
                set_aside.len(),
                labels.len(),
                quoted(first)
            )
        }));
        if self.junctions.is_some() && found.junctions.is_none() {
            let warning = "contacts do not fall along the reference, so no junction could be \
                           scored; are these the matrix's own --bins?";
            warnings.push(warning.into());
        }
        Summary {
            method: self.method.name(),
            seed,
            ploidy: self.counts.is_none().then_some(self.ploidy),
            purity: self.purity,
            bins: labels.len(),
            fragments: found.chains.iter().map(Vec::len).sum(),
            chain_lengths: found.chains.iter().map(Vec::len).collect(),
            junctions: found.junctions.as_ref().map(Vec::len),
            residual: found.residual,
            residual_by_round: &found.residual_by_round,
            truth,
            set_aside,
            warnings,
        }
    }
}

impl Summary<'_> {
    fn announce(&self, context: &Context) {
        let junctions =
            self.junctions.map(|n| format!(" with {n} junction(s)")).unwrap_or_default();
        context.progress.note(&format!(
            "{} copies of {} bins in {} chain(s){junctions}, residual {:.3}",
            self.fragments,
            self.bins - self.set_aside.len(),
            self.chain_lengths.len(),
            self.residual
        ));
        if let Some(Scores { mean_dist, std_dist, d2s, .. }) = self.truth {
            let d2s = d2s.map(|d2s| format!(", d2S {d2s:.3}")).unwrap_or_default();
            context.progress.note(&format!("meanDist {mean_dist:.2}, stdDist {std_dist:.2}{d2s}"));
        }
        context.warn(&self.warnings);
    }
}
