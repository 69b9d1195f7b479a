//! `simulate duplications`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::cli::common::Context;
use crate::formats::contacts::chains;
use crate::formats::output::Outputs;
use crate::simulate::duplications::{Decay, Settings, simulate};
use crate::{Error, Result};

/// S is dense, and at this size takes 200 MB.
const MAX_FRAGMENTS: f64 = 5000.0;

const EXAMPLES: &str = "\
Examples:
  layout-robust simulate duplications --band 40 --bins 100 -o a.tsv --counts c.tsv --truth t.tsv
  layout-robust simulate duplications --exponent 1 --events 3 --chains 2 --depth 200 -o a.tsv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Length N of the genome, all copies counted
    #[arg(long, value_name = "N", default_value_t = 200, help_heading = "Genome")]
    fragments: usize,

    /// Bins n of the reference [default: three quarters of --fragments]
    #[arg(long, value_name = "N", help_heading = "Genome")]
    bins: Option<usize>,

    /// Copy this many segments, and invert or move as many [default: a random order]
    #[arg(long, value_name = "N", help_heading = "Genome")]
    events: Option<u16>,

    /// Cut the genome into this many chromosomes of equal length
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Genome")]
    chains: usize,

    /// Number the bins at random instead of along the reference
    #[arg(long, requires = "events", help_heading = "Genome")]
    shuffle: bool,

    /// Contacts fall as the distance to minus this power
    #[arg(long, value_name = "GAMMA", default_value_t = 0.5, help_heading = "Contacts")]
    exponent: f64,

    /// Contacts are 1 below this distance and 0 from it on
    #[arg(long, value_name = "DELTA", conflicts_with = "exponent", help_heading = "Contacts")]
    band: Option<usize>,

    /// Stray pairs outside the band, in units of N - DELTA - 1
    #[arg(long, value_name = "RATIO", default_value_t = 0.0, help_heading = "Contacts")]
    #[arg(requires = "band")]
    stray: f64,

    /// Standard deviation of Gaussian noise on S, as a share of its mean
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, help_heading = "Contacts")]
    noise: f64,

    /// Draw Poisson counts, with this mean between neighbours [default: exact rates]
    #[arg(long, value_name = "MEAN", help_heading = "Contacts")]
    depth: Option<f64>,

    /// The contacts A, as triplets [default: stdout]
    #[arg(short, long, value_name = "TSV", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Each bin's copy number
    #[arg(long, value_name = "TSV", help_heading = "Output")]
    counts: Option<PathBuf>,

    /// The chain, position and bin of each copy
    #[arg(long, value_name = "TSV", help_heading = "Output")]
    truth: Option<PathBuf>,

    /// The contacts S between copies, as triplets
    #[arg(long, value_name = "TSV", help_heading = "Output")]
    true_similarity: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    let settings = args.settings()?;
    let mut outputs = Outputs::new([] as [&Path; 0])?;
    outputs.declare("--counts", args.counts.as_deref())?;
    outputs.declare("--truth", args.truth.as_deref())?;
    outputs.declare("--true-similarity", args.true_similarity.as_deref())?;
    let table = outputs.declare_table(args.output.as_deref())?;

    let made = simulate(&settings, context.seed);
    let labels: Vec<_> = (0..settings.bins).map(|bin| bin.to_string()).collect();
    outputs.write(args.counts.as_deref(), |out| write_counts(out, &made.chains, settings.bins))?;
    outputs.write(args.truth.as_deref(), |out| chains::write(out, &made.chains, &labels, None))?;
    outputs.write(args.true_similarity.as_deref(), |out| {
        chains::write_square(out, &made.similarity)
    })?;
    outputs.write(table, |out| chains::write_square(out, &made.contacts))?;
    outputs.commit()
}

impl Args {
    fn settings(&self) -> Result<Settings> {
        let (fragments, most) = (self.fragments as f64, MAX_FRAGMENTS);
        let bins = self.bins.unwrap_or(self.fragments - self.fragments / 4);
        let ranges = [
            ("--fragments", fragments, 2.0, most),
            ("--bins", bins as f64, 2.0, fragments),
            ("--chains", self.chains as f64, 1.0, fragments),
            ("--band", self.band.unwrap_or(2) as f64, 2.0, fragments),
            ("--exponent", self.exponent, 0.0, 10.0),
            ("--stray", self.stray, 0.0, fragments),
            ("--noise", self.noise, 0.0, 100.0),
            ("--depth", self.depth.unwrap_or(1.0), 0.001, 1e6),
        ];
        for (flag, value, least, most) in ranges {
            if !(least..=most).contains(&value) {
                return Err(Error::Usage(format!("{flag} is {value}; give {least} to {most}")));
            }
        }
        Ok(Settings {
            fragments: self.fragments,
            bins,
            decay: self.band.map_or(Decay::Power(self.exponent), Decay::Band),
            stray: self.stray,
            noise: self.noise,
            depth: self.depth,
            events: self.events.map(usize::from),
            chains: self.chains,
            shuffle: self.shuffle,
        })
    }
}

fn write_counts(out: &mut dyn Write, chains: &[Vec<usize>], bins: usize) -> io::Result<()> {
    let mut counts = vec![0; bins];
    chains.iter().flatten().for_each(|&bin| counts[bin] += 1);
    writeln!(out, "bin\tcount")?;
    counts.iter().enumerate().try_for_each(|(bin, count)| writeln!(out, "{bin}\t{count}"))
}
