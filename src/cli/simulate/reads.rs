//! The `simulate reads` subcommand.

mod specs;

use std::path::PathBuf;

use specs::{RepliconSpec, length, margin, relative, repeat, replicon, within};

use crate::cli::common::Context;
use crate::formats::output::Outputs;
use crate::simulate::reads::{Accuracy, Options, Relative, Repeat, Simulation};
use crate::{Error, Progress, Result};

const EXAMPLES: &str = "\
Lengths may end in k, M or G. Replicons are numbered from 1, positions from 0.

Shapes of --replicon:
  terminal=BP             a line that begins and ends with the same sequence
  inverted-terminal=BP    the same, with the last copy reversed
  permuted=BP             lines that start anywhere on a circle, and repeat their first BP
  hairpin                 a line round whose ends reads turn back
  cut=START[:SHARE]       a circle, with all or a share of its molecules opened at one site
  tiles=BP:STEP           amplicons along a line, at uneven depths
  amplicon=START:BP[:X]   also an amplicon, at X times the replicon's depth; may be repeated
  plastome=BP:SMALL       a circle with an inverted repeat, and SMALL bases inside facing either way
  whole                   every read is a whole molecule, and a circle is cut once at random

Edits of --haplotype and --strain:
  ins=, del=, inv=, swap=BP[@[REPLICON:]START]   insert, delete, invert or replace; may be repeated
  indels=N[,longest=BP]                          N random ones in each Mb, from 50 bases to 10k or BP

Examples:
  layout-robust simulate reads --chimeras 0.01 -o ava.paf --truth truth.paf
  layout-robust simulate reads --replicon 2M --replicon 6k,copies=5 --laps 2 -o ava.paf
  layout-robust simulate reads --replicon 500k,linear --repeat 5k,copies=7,inverted
  layout-robust simulate reads --replicon 300k --replicon 90k --repeat 20k,at=100k,at=2:30k-
  layout-robust simulate reads --identity 0.985 --haplotype 0.001,ins=20k@300k,indels=5
  layout-robust simulate reads --identity 0.98 --strain 0.03,copies=0.4 --reads reads.fa
  layout-robust simulate reads --replicon 5k,whole --replicon 7k,whole --repeat 3k,at=1:0,at=2:0
  layout-robust simulate reads --replicon 125M,linear,count=24 --human-repeats \\
      --haplotype 0.001,indels=5 --identity 0.985 | layout-robust - -o layout.tsv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A chromosome or plasmid: LENGTH[,circular|linear|SHAPE][,copies=X][,count=N], where count
    /// makes N unrelated ones; may be repeated
    #[arg(long, value_name = "SPEC", default_value = "1M,circular", value_parser = replicon)]
    #[arg(help_heading = "Genome")]
    replicon: Vec<RepliconSpec>,

    /// A family of repeats: LENGTH[,copies=N][,direct|inverted|tandem|shared][,in=REPLICON], or
    /// LENGTH,at=[REPLICON:]START[-],... with `-` for a reversed copy. Add divergence=SHARE for
    /// the bases at which two copies differ; may be repeated
    #[arg(long, value_name = "SPEC", value_parser = repeat, help_heading = "Genome")]
    repeat: Vec<Repeat>,

    /// Fill 8% of the genome with repeats like the human ones that overlappers report: segmental
    /// duplications, tandem arrays and young mobile elements
    #[arg(long, help_heading = "Genome")]
    human_repeats: bool,

    /// Another haplotype of all replicons or some: DIVERGENCE[,of=REPLICON][,copies=X][,EDIT...].
    /// Haplotypes share the depth, and the truth puts their reads on the first; may be repeated
    #[arg(long, value_name = "SPEC", value_parser = relative, help_heading = "Genome")]
    haplotype: Vec<Relative>,

    /// A related strain, written as for --haplotype. It has X times the original's depth, and its
    /// own sequences in the truth; may be repeated
    #[arg(long, value_name = "SPEC", value_parser = relative, help_heading = "Genome")]
    strain: Vec<Relative>,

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

    /// Bases of an adapter that every read starts with
    #[arg(long, value_name = "BP", default_value = "0", value_parser = margin, help_heading = "Reads")]
    adapter: u32,

    /// End every read with the adapter's reverse complement, as native barcodes do
    #[arg(long, requires = "adapter", help_heading = "Reads")]
    barcodes: bool,

    /// Share of molecules after which a read runs on, through the adapter, into another
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = within(0.0..=0.5))]
    #[arg(help_heading = "Reads")]
    unsplit: f64,

    /// Share of reads that end in up to 4 kb of a short unit over and over
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = within(0.0..=1.0))]
    #[arg(help_heading = "Reads")]
    junk_tails: f64,

    /// Share of reads that are nothing but such junk
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = within(0.0..=0.9))]
    #[arg(help_heading = "Reads")]
    junk_reads: f64,

    /// Most bases at each end of a read that match nothing
    #[arg(long, value_name = "BP", default_value = "50", value_parser = margin, help_heading = "Reads")]
    junk_ends: u32,

    /// Largest share by which insertions and deletions change a read's length
    #[arg(long, value_name = "SHARE", default_value = "0.01", value_parser = within(0.0..=0.5))]
    #[arg(help_heading = "Reads")]
    length_error: f64,

    /// Mean identity of the reads. Each has its own, and an overlap's matches follow from both
    /// reads' and from chance [default: one for all reads, which gives --match-share]
    #[arg(long, value_name = "SHARE", value_parser = within(0.7..=1.0), help_heading = "Reads")]
    #[arg(conflicts_with = "match_share")]
    identity: Option<f64>,

    /// In --reads, let errors gather as real ones do: in runs of one base, in poor patches, and at
    /// sites that many reads of one strand get wrong alike
    #[arg(long, requires = "reads", help_heading = "Reads")]
    biased_errors: bool,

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

    /// Longest insertion or deletion that does not split an overlap
    #[arg(long, value_name = "BP", default_value = "500", value_parser = margin, help_heading = "Overlaps")]
    max_indel: u32,

    /// Length of the overlapper's seeds; longer ones lose more matches to errors and divergence
    #[arg(long, value_name = "K", default_value = "15", help_heading = "Overlaps")]
    #[arg(value_parser = clap::value_parser!(u32).range(8..=32))]
    kmer: u32,

    /// Share of an overlap's bases that count as matches; less between copies that have diverged
    #[arg(long, value_name = "SHARE", default_value = "0.3", value_parser = within(0.0..=1.0))]
    #[arg(help_heading = "Overlaps")]
    match_share: f64,

    /// Write the overlaps here, as PAF [default: stdout]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Write where each read lies, as PAF; on a circle a read may end past the replicon's length
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    truth: Option<PathBuf>,

    /// Write the reads' bases, as FASTA
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    reads: Option<PathBuf>,

    /// Write the sequences that the truth names, as FASTA
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    reference: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    if args.chimeras + args.fold_backs > 1.0 {
        return Err(Error::Usage("--chimeras and --fold-backs add up to more than 1".into()));
    }
    let mut outputs = Outputs::default();
    outputs.declare("--truth", args.truth.as_deref())?;
    outputs.declare("--reads", args.reads.as_deref())?;
    outputs.declare("--reference", args.reference.as_deref())?;
    let overlaps = outputs.declare_table(args.output.as_deref())?;
    let simulation = Simulation::new(args.options(context.seed))?;
    context.progress.note(&format!("simulated {} reads", simulation.reads()));
    outputs.write(args.truth.as_deref(), |out| simulation.write_truth(out))?;
    outputs.write(args.reads.as_deref(), |out| simulation.write_reads(out))?;
    outputs.write(args.reference.as_deref(), |out| simulation.write_reference(out))?;
    outputs.write(overlaps, |out| simulation.write_overlaps(out))?;
    outputs.commit()
}

impl Args {
    fn options(&self, seed: u64) -> Options {
        let mut options = Options {
            replicons: Vec::new(),
            repeats: self.repeat.clone(),
            human_repeats: self.human_repeats,
            haplotypes: self.haplotype.clone(),
            strains: self.strain.clone(),
            depth: self.depth,
            read_length: self.read_length,
            length_spread: self.length_spread,
            laps: self.laps,
            chimeras: self.chimeras,
            fold_backs: self.fold_backs,
            adapter: self.adapter,
            barcodes: self.barcodes,
            unsplit: self.unsplit,
            junk_tails: self.junk_tails,
            junk_reads: self.junk_reads,
            junk_ends: self.junk_ends,
            length_error: self.length_error,
            biased_errors: self.biased_errors,
            jitter: self.jitter,
            missed: self.missed,
            min_overlap: self.min_overlap,
            max_indel: self.max_indel,
            kmer: self.kmer,
            accuracy: self
                .identity
                .map_or(Accuracy::MatchShare(self.match_share), Accuracy::Identity),
            seed,
        };
        self.replicon.iter().for_each(|spec| spec.add_to(&mut options));
        options
    }
}
