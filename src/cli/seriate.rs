//! The `seriate` subcommand.

mod summary;

use std::io::{self, Write};
use std::num::NonZero;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::common::Context;
use super::matrices::{BinArgs, MatrixArgs};
use super::reporting::ReportArgs;
use crate::formats::contacts::Region;
use crate::formats::output::Outputs;
use crate::seriation::contacts::{self, DEFAULT_STRONGEST};
use crate::seriation::{Eigensolver, Loss, Method, Options, Seriation, Shape, Similarity, seriate};
use crate::{Error, Progress, Result, formats, report};
use summary::Summary;

const EXAMPLES: &str = "\
The table has the columns component, rank and item, and lists every item once.

Examples:
  layout-robust seriate similarities.tsv > order.tsv
  layout-robust seriate matrix.mtx.gz --method faq --loss r2sum --summary run.json
  layout-robust seriate sample.matrix --contacts --bins sample_abs.bed";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    matrix: MatrixArgs,

    /// The matrix holds raw Hi-C counts: balance them and keep each bin's strongest
    #[arg(long, help_heading = "Input")]
    contacts: bool,

    /// Contacts that each bin keeps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STRONGEST, help_heading = "Input")]
    #[arg(requires = "contacts", value_parser = str::parse::<NonZero<usize>>.map(NonZero::get))]
    strongest: usize,

    #[command(flatten)]
    ordering: OrderingArgs,

    /// Write the order here [default: stdout]
    #[arg(short, long, value_name = "TSV", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Write each component's shape, delta and losses here
    #[arg(long, value_name = "JSON", help_heading = "Output")]
    summary: Option<PathBuf>,

    #[command(flatten)]
    report: ReportArgs,

    #[command(flatten)]
    bins: BinArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Ordering")]
struct OrderingArgs {
    /// Algorithm
    #[arg(long, value_name = "NAME", default_value_t, value_parser = methods())]
    method: Method,

    /// What the method minimises [default: the first that it lists]
    #[arg(long, value_name = "NAME", value_parser = one_of(Loss::ALL, Loss::name))]
    loss: Option<Loss>,

    /// Bandwidth in ranks; pairs farther apart are discounted [default: from the number of pairs]
    #[arg(long, value_name = "N")]
    delta: Option<usize>,

    /// Shape of every component [default: told apart; linear with --contacts]
    #[arg(long, value_name = "SHAPE", value_parser = one_of(Shape::ALL, Shape::name))]
    shape: Option<Shape>,

    /// If distant pairs bend the order, cut them as `robust` does and order the pieces
    #[arg(long)]
    repair: bool,

    /// For fwtb: tie-break on the first and last label, not the ends of the spectral order
    #[arg(long)]
    naive_tie_break: bool,

    /// How eigenvectors are computed; arpack needs a build with that feature
    #[arg(long, value_name = "NAME", default_value_t)]
    #[arg(value_parser = one_of(Eigensolver::ALL, Eigensolver::name))]
    eigensolver: Eigensolver,
}

fn one_of<T>(all: &[T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = Error> + Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|name| name.parse())
}

fn methods() -> impl TypedValueParser<Value = Method> {
    let described = |method: &Method| {
        let losses: Vec<_> = method.losses().iter().map(|loss| loss.name()).collect();
        let limit = method.max_items().map(|most| format!("; up to {most} items"));
        let help =
            format!("{} ({}{})", method.summary(), losses.join(", "), limit.unwrap_or_default());
        PossibleValue::new(method.name()).help(help)
    };
    PossibleValuesParser::new(Method::ALL.iter().map(described)).try_map(|name| name.parse())
}

/// A matrix, and what is known about its items.
struct Items {
    labels: Vec<String>,
    similarity: Similarity,
    regions: Option<Vec<Region>>,
    /// Hi-C bins with too few contacts to be ordered.
    empty: Vec<usize>,
    warnings: Vec<String>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let options = args.options(context.seed)?;
    let mut outputs = Outputs::new([&args.matrix.file()].into_iter().chain(&args.bins.bins))?;
    outputs.declare("--summary", args.summary.as_deref())?;
    args.report.declare(&mut outputs)?;
    let table = outputs.declare_table(args.output.as_deref())?;

    context.progress.stage("reading", None);
    let items = args.read()?;
    context.warn(&items.warnings);
    let seriation = seriate(&items.similarity, &options, &context.progress)?;
    context.progress.note(&verdict(&items, &seriation));
    context.warn(&seriation.warnings);

    context.progress.clear();
    outputs.write(args.summary.as_deref(), |out| {
        formats::summary::write(out, "seriate", &Summary::new(&items, &options, &seriation))
    })?;
    args.report.write(&mut outputs, || {
        let warnings = [&items.warnings[..], &seriation.warnings].concat();
        report::seriation(&items.similarity, &items.labels, &seriation, &warnings)
    })?;
    outputs.write(table, |out| write_table(out, &items, &seriation))?;
    outputs.commit()
}

impl Args {
    fn options(&self, seed: u64) -> Result<Options> {
        if !self.contacts && self.bins.is_given() {
            return Err(Error::Usage(
                "--bins, --chromosomes and --min-coverage describe Hi-C bins; add --contacts"
                    .into(),
            ));
        }
        let OrderingArgs { method, loss, delta, shape, repair, naive_tie_break, eigensolver } =
            self.ordering;
        let shape = shape.or(self.contacts.then_some(Shape::Linear));
        let options = Options {
            method,
            loss,
            delta,
            shape,
            eigensolver,
            repair,
            naive_tie_break,
            seed,
            rough: false,
        };
        options.check().map(|()| options)
    }

    fn read(&self) -> Result<Items> {
        if !self.contacts {
            let matrix = self.matrix.read()?;
            let (similarity, labels) = (matrix.similarity()?, matrix.labels);
            return Ok(Items {
                labels,
                similarity,
                regions: None,
                empty: Vec::new(),
                warnings: matrix.warnings,
            });
        }
        let read = self.bins.read(&self.matrix)?;
        let len = read.matrix.labels.len();
        let contacts::Prepared { similarity, empty } =
            contacts::prepare(len, read.matrix.triplets(), self.bins.min_coverage, self.strongest)?;
        let mut warnings = read.warnings;
        if !empty.is_empty() {
            warnings.push(format!(
                "{} of {len} bins have too few contacts (see --min-coverage), and are each a \
                 component of their own",
                empty.len()
            ));
        }
        Ok(Items { labels: read.matrix.labels, similarity, regions: read.regions, empty, warnings })
    }
}

fn verdict(items: &Items, seriation: &Seriation) -> String {
    let largest = seriation.components.first().map(|component| {
        let (len, shape, delta) = (component.items.len(), component.shape, component.delta);
        format!("; the largest is {shape}, with {len} items and delta {delta}")
    });
    format!(
        "{} items, {} pairs, {} components{}",
        items.labels.len(),
        items.similarity.pair_count(),
        seriation.components.len(),
        largest.unwrap_or_default()
    )
}

fn write_table(out: &mut dyn Write, items: &Items, seriation: &Seriation) -> io::Result<()> {
    let coordinates = if items.regions.is_some() { "\tchrom\tstart\tend" } else { "" };
    writeln!(out, "component\trank\titem{coordinates}")?;
    for (number, component) in seriation.components.iter().enumerate() {
        for (rank, &item) in component.items.iter().enumerate() {
            write!(out, "{number}\t{rank}\t{}", items.labels[item])?;
            if let Some(Region { chrom, start, end }) = items.regions.as_ref().map(|all| &all[item])
            {
                write!(out, "\t{chrom}\t{start}\t{end}")?;
            }
            writeln!(out)?;
        }
    }
    Ok(())
}
