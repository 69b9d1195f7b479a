//! The `simulate reads` subcommand.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::cli::common::Context;
use crate::formats::output::Outputs;
use crate::overlap::Strand;
use crate::simulate::reads::{Arrangement, Options, Repeat, Replicon, Simulation, Site};
use crate::{Error, Progress, Result};

const EXAMPLES: &str = "\
Lengths may end in k, M or G. Replicons are numbered from 1, positions from 0.

Examples:
  layout-robust simulate reads --chimeras 0.01 -o ava.paf --truth truth.paf
  layout-robust simulate reads --replicon 2M --replicon 6k,copies=5 --laps 2 -o ava.paf
  layout-robust simulate reads --replicon 500k,linear --repeat 5k,copies=7,inverted
  layout-robust simulate reads --replicon 300k --replicon 90k --repeat 20k,at=100k,at=2:30k-";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A chromosome or plasmid: LENGTH[,circular|linear][,copies=X]; may be repeated
    #[arg(long, value_name = "SPEC", default_value = "1M,circular", value_parser = replicon)]
    #[arg(help_heading = "Genome")]
    replicon: Vec<Replicon>,

    /// A family of repeats: LENGTH[,copies=N][,direct|inverted|tandem|shared][,in=REPLICON], or
    /// LENGTH,at=[REPLICON:]START[-],... with `-` for a reversed copy; may be repeated
    #[arg(long, value_name = "SPEC", value_parser = repeat, help_heading = "Genome")]
    repeat: Vec<Repeat>,

    /// Depth of a replicon with one copy
    #[arg(long, value_name = "X", default_value = "30", value_parser = within(0.01..=1e5))]
    #[arg(help_heading = "Reads")]
    depth: f64,

    /// Median read length
    #[arg(long, value_name = "BP", default_value = "8k", value_parser = length, help_heading = "Reads")]
    read_length: u32,

    /// Standard deviation of the logarithm of the read length
    #[arg(long, value_name = "X", default_value = "0.5", value_parser = within(0.0..=3.0))]
    #[arg(help_heading = "Reads")]
    length_spread: f64,

    /// How many times a read can go round a circle
    #[arg(long, value_name = "X", default_value = "1", value_parser = within(0.5..=100.0))]
    #[arg(help_heading = "Reads")]
    laps: f64,

    /// Share of reads that go on at a random other place
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = within(0.0..=1.0))]
    #[arg(help_heading = "Reads")]
    chimeras: f64,

    /// Share of reads that turn round and go back along the other strand
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = within(0.0..=1.0))]
    #[arg(help_heading = "Reads")]
    fold_backs: f64,

    /// Most bases at each end of a read that match nothing
    #[arg(long, value_name = "BP", default_value = "50", value_parser = margin, help_heading = "Reads")]
    junk_ends: u32,

    /// Largest share by which insertions and deletions change a read's length
    #[arg(long, value_name = "SHARE", default_value = "0.01", value_parser = within(0.0..=0.5))]
    #[arg(help_heading = "Reads")]
    length_error: f64,

    /// Most bases by which an alignment stops short at each end
    #[arg(long, value_name = "BP", default_value = "100", value_parser = margin, help_heading = "Overlaps")]
    jitter: u32,

    /// Share of overlaps that are not reported
    #[arg(long, value_name = "SHARE", default_value = "0.02", value_parser = within(0.0..=1.0))]
    #[arg(help_heading = "Overlaps")]
    missed: f64,

    /// Shortest overlap that is reported
    #[arg(long, value_name = "BP", default_value = "200", value_parser = length, help_heading = "Overlaps")]
    min_overlap: u32,

    /// Share of an overlap's bases that count as matches
    #[arg(long, value_name = "SHARE", default_value = "0.3", value_parser = within(0.0..=1.0))]
    #[arg(help_heading = "Overlaps")]
    match_share: f64,

    /// Write the overlaps here, as PAF [default: stdout]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Write where each read lies, as PAF; on a circle a read may end past the replicon's length
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    truth: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    if args.chimeras + args.fold_backs > 1.0 {
        return Err(Error::Usage("--chimeras and --fold-backs add up to more than 1".into()));
    }
    let mut outputs = Outputs::default();
    outputs.declare("--truth", args.truth.as_deref())?;
    let overlaps = outputs.declare_table(args.output.as_deref())?;
    let simulation = Simulation::new(args.options(context.seed))?;
    context.progress.note(&format!("simulated {} reads", simulation.reads()));
    outputs.write(args.truth.as_deref(), |out| simulation.write_truth(out))?;
    outputs.write(overlaps, |out| simulation.write_overlaps(out))?;
    outputs.commit()
}

impl Args {
    fn options(&self, seed: u64) -> Options {
        Options {
            replicons: self.replicon.clone(),
            repeats: self.repeat.clone(),
            depth: self.depth,
            read_length: self.read_length,
            length_spread: self.length_spread,
            laps: self.laps,
            chimeras: self.chimeras,
            fold_backs: self.fold_backs,
            junk_ends: self.junk_ends,
            length_error: self.length_error,
            jitter: self.jitter,
            missed: self.missed,
            min_overlap: self.min_overlap,
            match_share: self.match_share,
            seed,
        }
    }
}

type Parsed<T> = std::result::Result<T, String>;

fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Parsed<f64> + Clone {
    move |text| {
        let value = text.parse().ok().filter(|value| range.contains(value));
        value.ok_or_else(|| {
            format!("{text:?} is not a number from {} to {}", range.start(), range.end())
        })
    }
}

/// A whole number in `range`, which may be written like `1.5M`.
fn whole(text: &str, range: RangeInclusive<u32>) -> Parsed<u32> {
    let units = [(['k', 'K'], 1e3), (['m', 'M'], 1e6), (['g', 'G'], 1e9)];
    let with_unit = units.iter().find_map(|&(unit, size)| Some((text.strip_suffix(unit)?, size)));
    let value = match with_unit {
        Some((number, size)) => number.parse().ok().map(|number: f64| (number * size).round()),
        None => text.parse().ok().map(|number: u32| number.into()),
    };
    let (low, high) = range.into_inner();
    let value = value.filter(|value| (low.into()..=high.into()).contains(value));
    value
        .map(|value| value as u32)
        .ok_or_else(|| format!("{text:?} is not a whole number from {low} to {high}"))
}

fn length(text: &str) -> Parsed<u32> {
    whole(text, 1..=u32::MAX)
}

fn margin(text: &str) -> Parsed<u32> {
    whole(text, 0..=1_000_000)
}

fn replicon_index(text: &str) -> Parsed<usize> {
    Ok(length(text)? as usize - 1)
}

/// The length that `spec` begins with, and each later word as a key and a value.
fn words(spec: &str) -> Parsed<(u32, impl Iterator<Item = (&str, &str)>)> {
    let mut words = spec.split(',');
    let length = length(words.next().unwrap_or_default())?;
    Ok((length, words.map(|word| word.split_once('=').unwrap_or((word, "")))))
}

fn replicon(spec: &str) -> Parsed<Replicon> {
    let (length, words) = words(spec)?;
    let mut replicon = Replicon { length, circular: true, copies: 1.0 };
    for word in words {
        match word {
            (shape @ ("circular" | "linear"), "") => replicon.circular = shape == "circular",
            ("copies", copies) => replicon.copies = within(0.001..=1e5)(copies)?,
            (other, _) => return Err(format!("{other:?} is not circular, linear or copies=X")),
        }
    }
    Ok(replicon)
}

fn repeat(spec: &str) -> Parsed<Repeat> {
    let (length, words) = words(spec)?;
    let arrangement = Arrangement::Direct;
    let mut repeat = Repeat { length, copies: 2, arrangement, replicon: 0, sites: Vec::new() };
    for word in words {
        match word {
            ("direct", "") => repeat.arrangement = Arrangement::Direct,
            ("inverted", "") => repeat.arrangement = Arrangement::Inverted,
            ("tandem", "") => repeat.arrangement = Arrangement::Tandem,
            ("shared", "") => repeat.arrangement = Arrangement::Shared,
            ("copies", copies) => repeat.copies = whole(copies, 2..=100_000)?,
            ("in", replicon) => repeat.replicon = replicon_index(replicon)?,
            ("at", place) => repeat.sites.push(site(place)?),
            (other, _) => {
                return Err(format!(
                    "{other:?} is not direct, inverted, tandem, shared, copies=, in= or at="
                ));
            }
        }
    }
    if !repeat.sites.is_empty() && repeat.sites.len() != spec.matches(',').count() {
        return Err(
            "at= gives each copy's place and direction, so it goes with no other word".into()
        );
    }
    Ok(repeat)
}

fn site(place: &str) -> Parsed<Site> {
    let (replicon, start) = place.split_once(':').unwrap_or(("1", place));
    let position = whole(start.strip_suffix(['+', '-']).unwrap_or(start), 0..=u32::MAX)?.into();
    let strand = Strand::from_reverse(start.ends_with('-'));
    Ok(Site { replicon: replicon_index(replicon)?, position, strand })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn specifications_are_parsed_or_refused() {
        let plasmid = Replicon { length: 1500, circular: false, copies: 2.5 };
        assert_eq!(replicon("1.5k,linear,copies=2.5"), Ok(plasmid));
        let sites = repeat("5k,at=1M,at=2:30k-").unwrap().sites;
        assert_eq!(sites[1], Site { replicon: 1, position: 30_000, strand: Strand::Reverse });
        for bad in ["", "0", "5G", "nank", "5k,round", "5k,copies=0", "5k,tandem,at=9", "5k,in=0"] {
            assert!(replicon(bad).is_err() && repeat(bad).is_err(), "{bad}");
        }
    }
}
