//! The `simulate` subcommand.

use super::common::Context;
use crate::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    problem: Problem,
}

#[derive(clap::Subcommand)]
enum Problem {}

pub(super) fn run(args: &Args, _context: &Context) -> Result<()> {
    match args.problem {}
}
