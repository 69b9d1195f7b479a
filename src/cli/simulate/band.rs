//! The `simulate band` subcommand.

use std::path::PathBuf;

use crate::Result;
use crate::cli::common::Context;
use crate::formats::output::Outputs;
use crate::seriation::Shape;
use crate::simulate::band::{Options, simulate};

const EXAMPLES: &str = "\
Example:
  layout-robust simulate band --noise 5 --truth truth.tsv | layout-robust seriate - > order.tsv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Number of items
    #[arg(long, value_name = "N", default_value_t = 200)]
    items: usize,

    /// Items fewer than this many ranks apart are similar
    #[arg(long, value_name = "N", default_value_t = 20)]
    delta: usize,

    /// Stray pairs, as a multiple of (items - delta - 1)
    #[arg(long, value_name = "RATIO", default_value_t = 1.0)]
    noise: f64,

    /// Close the band into a circle
    #[arg(long)]
    circular: bool,

    /// Write the matrix here, as triplets with shuffled items [default: stdout]
    #[arg(short, long, value_name = "TSV", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Write the true order here, as `seriate` would
    #[arg(long, value_name = "TSV", help_heading = "Output")]
    truth: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let mut outputs = Outputs::default();
    outputs.declare("--truth", args.truth.as_deref())?;
    let table = outputs.declare_table(args.output.as_deref())?;
    let band = simulate(&Options {
        items: args.items,
        delta: args.delta,
        noise: args.noise,
        shape: if args.circular { Shape::Circular } else { Shape::Linear },
        seed: context.seed,
    })?;
    outputs.write(args.truth.as_deref(), |out| {
        writeln!(out, "component\trank\titem")?;
        band.truth
            .iter()
            .enumerate()
            .try_for_each(|(rank, item)| writeln!(out, "0\t{rank}\t{item}"))
    })?;
    outputs.write(table, |out| {
        writeln!(out, "i\tj\tvalue")?;
        band.pairs.iter().try_for_each(|(a, b)| writeln!(out, "{a}\t{b}\t1"))
    })?;
    outputs.commit()
}
