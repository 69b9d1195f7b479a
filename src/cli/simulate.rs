//! The `simulate` subcommand.

mod band;
mod duplications;
mod reads;

use super::common::Context;
use crate::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    problem: Problem,
}

#[derive(clap::Subcommand)]
enum Problem {
    /// Overlaps between reads of a made-up genome, and where the reads lie
    Reads(reads::Args),
    /// A band matrix with stray entries, for `seriate`
    Band(band::Args),
    /// Hi-C contacts of a genome with duplicated bins
    Duplications(duplications::Args),
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    match &args.problem {
        Problem::Reads(args) => reads::run(args, context),
        Problem::Band(args) => band::run(args, context),
        Problem::Duplications(args) => duplications::run(args, context),
    }
}
