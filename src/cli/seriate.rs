//! The `seriate` subcommand.

mod input;
mod summary;

use std::io::{self, Write};
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::common::Context;
use super::matrices::{BinArgs, MatrixArgs};
use super::reporting::ReportArgs;
use crate::formats::contacts::Region;
use crate::formats::output::Outputs;
use crate::seriation::strength::Strength;
use crate::seriation::{
    Eigensolver, Loss, Method, Options, Seriation, Shape, estimate_delta, seriate,
};
use crate::{Error, Progress, Result, formats, report};
use input::{Items, KindArgs};
use summary::Summary;

const EXAMPLES: &str = "\
The table has the columns component, rank and item, and lists every item once.

Examples:
  layout-robust seriate similarities.tsv > order.tsv
  layout-robust seriate distances.csv --distances
  layout-robust seriate sites_by_species.csv --features --columns species.tsv
  layout-robust seriate matrix.mtx.gz --method faq --loss r2sum --summary run.json
  layout-robust seriate sample.matrix --contacts --bins sample_abs.bed";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    matrix: MatrixArgs,

    #[command(flatten)]
    kind: KindArgs,

    #[command(flatten)]
    ordering: OrderingArgs,

    /// Write the order here [default: stdout]
    #[arg(short, long, value_name = "TSV", help_heading = "Output")]
    output: Option<PathBuf>,

    /// With --features: write the columns here, in an order that goes with the rows'
    #[arg(long, value_name = "TSV", help_heading = "Output")]
    #[arg(requires = "features", conflicts_with_all = ["distances", "correlations", "contacts"])]
    columns: Option<PathBuf>,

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

    /// Drop the weakest pairs at N thresholds, and keep the order of least R2SUM; the paper tries 24
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=1000))]
    threshold_grid: Option<u16>,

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

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let mut options = args.options(context.seed)?;
    let mut outputs = Outputs::new([&args.matrix.file()].into_iter().chain(&args.bins.bins))?;
    outputs.declare("--summary", args.summary.as_deref())?;
    outputs.declare("--columns", args.columns.as_deref())?;
    args.report.declare(&mut outputs)?;
    let table = outputs.declare_table(args.output.as_deref())?;

    context.progress.stage("reading", None);
    let mut items = args.kind.read(&args.matrix, &args.bins)?;
    options.find_band = items.is_full;
    items.warnings.extend(unused_delta(&items, &options));
    context.warn(&items.warnings);
    items.warnings.splice(..0, context.progress.warnings().clone());
    let mut seriation = seriate(&items.similarity, &options, &context.progress)?;
    let strength = Strength::of(&items.similarity, &seriation);
    context.progress.note(&verdict(&items, &seriation));
    if let Some(strength @ Strength { found, chance }) = strength {
        let note = format!("the order's strength is {found:.2} of 1; noise reaches {chance:.2}");
        context.progress.note(&note);
        seriation.warnings.extend(lack_of_order(strength, &items, &options)?);
    }
    context.warn(&seriation.warnings);

    context.progress.clear();
    outputs.write(args.summary.as_deref(), |out| {
        formats::summary::write(
            out,
            "seriate",
            &Summary::new(&items, &options, &seriation, strength),
        )
    })?;
    args.report.write(&mut outputs, || {
        let warnings = [&items.warnings[..], &seriation.warnings].concat();
        report::seriation(
            &items.similarity,
            &items.labels,
            &seriation,
            options.seeks_band(),
            &warnings,
        )
    })?;
    outputs.write(args.columns.as_deref(), |out| write_columns(out, &items, &seriation))?;
    outputs.write(table, |out| write_table(out, &items, &seriation))?;
    outputs.commit()
}

impl Args {
    fn options(&self, seed: u64) -> Result<Options> {
        if !self.kind.contacts && self.bins.is_given() {
            return Err(Error::Usage(
                "--bins, --chromosomes and --min-coverage describe Hi-C bins; add --contacts"
                    .into(),
            ));
        }
        let OrderingArgs { method, loss, delta, repair, naive_tie_break, eigensolver, .. } =
            self.ordering;
        let options = Options {
            method,
            loss,
            delta,
            shape: self.ordering.shape.or(self.kind.contacts.then_some(Shape::Linear)),
            eigensolver,
            repair,
            find_band: false,
            threshold_grid: self.ordering.threshold_grid.map_or(0, usize::from),
            naive_tie_break,
            seed,
            rough: false,
        };
        options.check().map(|()| options)
    }
}

/// A warning if the robust loss that was asked for would discount next to nothing.
fn unused_delta(items: &Items, options: &Options) -> Option<String> {
    let (len, pairs) = (items.similarity.len(), items.similarity.pair_count());
    let is_estimated = options.delta.is_none() && options.threshold_grid == 0;
    let is_robust = options.method != Method::Robust && options.chosen_loss() != Loss::TwoSum;
    let delta = estimate_delta(len, pairs);
    (is_estimated && is_robust && len > 3 && 2 * delta > len).then(|| {
        format!(
            "the matrix is dense, so delta is {delta} for {len} items and {} is little else than \
             2sum, or eta-spectral than spectral; give --delta or --threshold-grid, or use the \
             default method",
            options.chosen_loss()
        )
    })
}

/// A warning if data without any order would have been ordered as well.
fn lack_of_order(strength: Strength, items: &Items, options: &Options) -> Result<Option<String>> {
    let rival = match &items.table {
        _ if strength.is_noise() => "noise",
        Some(table)
            if strength.survives_shuffling(&table.features, table.metric, options.seed)? =>
        {
            "the table with each column shuffled"
        }
        _ => return Ok(None),
    };
    let remedy = match options.method {
        Method::Robust => "do not read it as a sequence or a gradient",
        _ => "try the default method",
    };
    Ok(Some(format!(
        "the data show little or no order: {rival} is ordered about as well, so {remedy}"
    )))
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

fn write_columns(out: &mut dyn Write, items: &Items, seriation: &Seriation) -> io::Result<()> {
    writeln!(out, "component\trank\titem")?;
    let Some(table) = &items.table else { return Ok(()) };
    for component in table.features.order_columns(seriation).chunk_by(|a, b| a.0 == b.0) {
        for (rank, &(number, column)) in component.iter().enumerate() {
            writeln!(out, "{number}\t{rank}\t{}", table.columns[column])?;
        }
    }
    Ok(())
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
