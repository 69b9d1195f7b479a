//! The command line: flags, progress, messages and the exit status.

#[cfg(feature = "assemble")]
mod assemble;
mod common;
mod duplications;
mod evaluate;
mod habits;
mod layout;
mod manual;
mod matrices;
mod reporting;
mod seriate;
mod simulate;
#[cfg(feature = "assemble")]
mod steps;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use clap::error::ContextKind;
use clap::{CommandFactory, Parser, Subcommand};
pub use common::Allocator;
use common::Common;

use crate::{Error, Result};

const EXAMPLES: &str = "\
Without a command, `layout` runs; `layout-robust layout --help` lists its options.

Examples:
  minimap2 -x ava-ont -U1000 reads.fq reads.fq | layout-robust > layout.tsv
  layout-robust ava.paf.gz -f reads.fq --gfa asm.gfa --fasta asm.fa -o layout.tsv
  layout-robust assemble fastq_pass -o assemblies
  layout-robust evaluate layout.tsv --truth bwa.bam
  layout-robust seriate similarities.tsv > order.tsv

Exit status: 0 on success, 1 for bad input or a failed run, 2 for bad usage.";

/// Lay out long reads from their overlaps, and order any similarity matrix, by robust seriation
#[derive(Parser)]
#[command(name = "layout-robust", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(override_usage = "layout-robust [OPTIONS] [PAF]...\n       layout-robust <COMMAND> ...")]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    /// Lay out reads from their overlaps (the default command)
    Layout(Box<layout::Args>),
    /// Turn reads, or a sequencer's folder, into polished and checked contigs
    #[cfg(feature = "assemble")]
    Assemble(assemble::Args),
    /// Find the overlaps between reads, as PAF: the step before the layout
    #[cfg(feature = "assemble")]
    Overlap(steps::OverlapArgs),
    /// Correct contigs by their reads: the step after the layout
    #[cfg(feature = "assemble")]
    Polish(steps::PolishArgs),
    /// Write one sample's usable reads into one FASTA file, for other programs
    #[cfg(feature = "assemble")]
    Gather(steps::GatherArgs),
    #[cfg(not(feature = "assemble"))]
    #[command(hide = true, aliases = ["overlap", "polish", "gather"])]
    Assemble {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Score contigs against a reference, or a layout against its reads' alignments to one
    Evaluate(evaluate::Args),
    /// Order the items of any similarity matrix
    Seriate(seriate::Args),
    /// Order the copies of bins in a rearranged genome, from Hi-C contacts
    Duplications(duplications::Args),
    /// Make a seeded problem with a known answer
    Simulate(simulate::Args),
    /// Print the script that lets a shell complete commands and flags
    Completions(manual::CompletionsArgs),
    /// Write the man pages
    Manual(manual::ManualArgs),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let asks_for_nothing = arguments.len() <= 1 && io::stdin().is_terminal();
    if !asks_for_nothing && means_layout(arguments.get(1..).unwrap_or_default()) {
        if let Some(slip) = misspelt_command(&arguments) {
            slip.exit();
        }
        arguments.insert(arguments.len().min(1), "layout".into());
    }
    let cli = Cli::try_parse_from(&arguments)
        .unwrap_or_else(|error| habits::explain(error, &arguments).exit());
    match run(&cli) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            common::print_line(&format!("error: {error}"));
            ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { 1 })
        }
    }
}

fn run(cli: &Cli) -> Result<()> {
    let context = cli.common.start()?;
    match &cli.command {
        Command::Evaluate(args) => evaluate::run(args, &context),
        Command::Layout(args) => layout::run(args, &context),
        #[cfg(feature = "assemble")]
        Command::Assemble(args) => assemble::run(args, &context),
        #[cfg(feature = "assemble")]
        Command::Overlap(args) => steps::overlap(args, &context),
        #[cfg(feature = "assemble")]
        Command::Polish(args) => steps::run_polish(args, &context),
        #[cfg(feature = "assemble")]
        Command::Gather(args) => steps::gather(args, &context),
        #[cfg(not(feature = "assemble"))]
        Command::Assemble { .. } => Err(not_built("this command")),
        Command::Seriate(args) => seriate::run(args, &context),
        Command::Duplications(args) => duplications::run(args, &context),
        Command::Simulate(args) => simulate::run(args, &context),
        Command::Completions(args) => manual::write_completions(args, Cli::command()),
        Command::Manual(args) => manual::write_pages(args, Cli::command()),
    }
}

/// The error of a build without the feature `assemble`.
fn not_built(what: &str) -> Error {
    Error::Usage(format!("{what} needs minimap2 built in; install without --no-default-features"))
}

/// Whether `arguments`, past any flags that all commands have, name no command and ask for no help.
fn means_layout(arguments: &[OsString]) -> bool {
    let Some((first, rest)) = arguments.split_first() else { return true };
    match first.to_str().unwrap_or_default() {
        "help" | "-h" | "--help" | "-V" | "--version" => false,
        "-t" | "-qt" | "--threads" | "--seed" => means_layout(rest.get(1..).unwrap_or_default()),
        flag if ["-t", "-q", "--quiet", "--threads=", "--seed="]
            .iter()
            .any(|common| flag.starts_with(common)) =>
        {
            means_layout(rest)
        }
        word => !Command::has_subcommand(word),
    }
}

/// Clap's suggestion, if the first argument is a word that names no file but resembles a command.
fn misspelt_command(arguments: &[OsString]) -> Option<clap::Error> {
    let word = arguments.get(1)?.to_str()?;
    if !word.bytes().all(|byte| byte.is_ascii_alphabetic()) || Path::new(word).exists() {
        return None;
    }
    let error = Cli::try_parse_from(arguments).err()?;
    error.get(ContextKind::SuggestedSubcommand).is_some().then_some(error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Cli::command().debug_assert();
    }

    #[test]
    fn layout_is_the_default_command() {
        let layout = |line: &str| {
            means_layout(&line.split_whitespace().map(OsString::from).collect::<Vec<_>>())
        };
        for line in ["", "-", "x.paf", "-t 2 x.paf", "-q", "-o simulate", "x.paf --help"] {
            assert!(layout(line), "{line}");
        }
        for line in ["simulate", "-t 2 -q simulate", "--seed=3 -t2 simulate", "--help", "-V"] {
            assert!(!layout(line), "{line}");
        }
    }
}
