//! The `layout` subcommand.

use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::common::{Context, keep_small_blocks};
use super::evaluate::{TrustArgs, headline};
use super::habits;
use super::reporting::ReportArgs;
use crate::evaluate::{Assembly, evaluate};
use crate::formats::layout_writer::{self, InputCounts, Run};
use crate::formats::output::Outputs;
use crate::formats::sequences::{self, InputPaths, ReadFiles};
use crate::formats::{gfa, paf};
use crate::layout::{Bases, Control, Options, Threshold, lay_out_with_bases};
use crate::overlap::{Overrides, ReadOptions};
use crate::seriation::{Eigensolver, Method};
use crate::{Error, Progress, Result, report};

const EXAMPLES: &str = "\
Examples:
  minimap2 -x ava-ont -U1000 reads.fq reads.fq | layout-robust > layout.tsv
  layout-robust ava.paf.gz -f reads.fq --gfa asm.gfa --fasta asm.fa -o layout.tsv
  layout-robust ava.paf.gz -f reads.fq --gfa - > asm.gfa
  layout-robust ava.paf.gz --truth bwa.bam --summary run.json --report run.html -o layout.tsv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// All-vs-all overlaps from minimap2 or minimap, plain or compressed; `-` is stdin
    #[arg(value_name = "PAF", default_value = "-", help_heading = "Input")]
    overlaps: Vec<PathBuf>,

    /// The reads, for contig sequences and to tell repeats apart: FASTA, FASTQ, BAM, or a folder of them; may be repeated
    #[arg(short = 'f', long, value_name = "PATH", help_heading = "Input")]
    reads: Vec<PathBuf>,

    /// Keep an overlap only if it is among the N longest of one of its reads, or more for a read of over 25 kb; 0 keeps all
    /// [default: 96, or 0 with --no-geometry]
    #[arg(long, value_name = "N", help_heading = "Input")]
    overlaps_per_read: Option<u32>,

    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    geometry: GeometryArgs,

    #[command(flatten)]
    ordering: OrderingArgs,

    /// Score the layout against the reads' alignments to a reference: BAM, SAM, PAF or CRAM
    #[arg(long, value_name = "FILE", help_heading = "Truth")]
    truth: Option<PathBuf>,

    #[command(flatten)]
    trust: TrustArgs,

    #[command(flatten)]
    report: ReportArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct Files {
    /// The layout table [default: stdout, unless another output is `-`]
    #[arg(short, long, value_name = "TSV")]
    output: Option<PathBuf>,

    /// Contigs and links as GFA, with miniasm's `a` lines
    #[arg(long, value_name = "FILE")]
    gfa: Option<PathBuf>,

    /// Leave the `a` lines out of the GFA, as validators ask
    #[arg(long, requires = "gfa")]
    strict_gfa: bool,

    /// Contig sequences; needs -f
    #[arg(long, value_name = "FILE", requires = "reads")]
    fasta: Option<PathBuf>,

    /// Leave alternate contigs, such as a second haplotype's, out of the GFA and the FASTA
    #[arg(long)]
    primary_only: bool,

    /// A table of the reads that are on no contig, with the reasons
    #[arg(long, value_name = "TSV")]
    unplaced: Option<PathBuf>,

    /// The places where the contigs and their reads disagree
    #[arg(long, value_name = "BED")]
    findings: Option<PathBuf>,

    /// The verdict, thresholds, what each stage kept, and each contig's figures
    #[arg(long, value_name = "JSON")]
    summary: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Geometry (each is derived from the data unless given)")]
struct GeometryArgs {
    /// Ignore alignments in which a smaller percentage of the bases match
    #[arg(long, value_name = "PERCENT")]
    min_match_percent: Option<u32>,
    /// The shortest overlap that may link two reads
    #[arg(long, value_name = "BASES")]
    min_overlap: Option<u32>,

    /// Trim each read to its longest stretch that this many overlaps span
    #[arg(long, value_name = "N")]
    min_depth: Option<u32>,

    /// How far an alignment may stop short of a read's end by chance alone
    #[arg(long, value_name = "BASES")]
    end_slack: Option<u32>,

    /// The most that two reads may both leave unaligned beside an overlap
    #[arg(long, value_name = "BASES")]
    max_overhang: Option<u32>,

    /// Mark a repeat where this many reads part from a read at one point
    #[arg(long, value_name = "N")]
    repeat_support: Option<u32>,

    /// The fewest reads that make a contig
    #[arg(long, value_name = "N")]
    min_reads: Option<NonZero<usize>>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Ordering")]
struct OrderingArgs {
    /// The seriation method
    #[arg(long, default_value_t = Options::default().method)]
    #[arg(value_parser = PossibleValuesParser::new(Options::METHODS.iter().map(|method| method.name()))
        .try_map(|name| name.parse::<Method>()))]
    method: Method,

    /// Keep matrix entries from this value up: `auto`, bases of overlap (matching bases with
    /// --no-geometry), or a grid LOW:HIGH:STEPS to choose from by R2SUM
    #[arg(long, value_name = "T", default_value_t = Threshold::Auto)]
    threshold: Threshold,

    /// The bandwidth, in reads [default: from each component's non-zeros]
    #[arg(long, value_name = "N")]
    delta: Option<usize>,

    /// How eigenvectors are computed
    #[arg(long, value_name = "NAME", default_value_t = Eigensolver::default())]
    #[arg(value_parser = PossibleValuesParser::new(Eigensolver::ALL.iter().map(|solver| solver.name()))
        .try_map(|name| name.parse::<Eigensolver>()))]
    eigensolver: Eigensolver,

    /// Run the paper's recipe as printed, on all reads' match counts; it fails on real genomes
    #[arg(long, conflicts_with_all = ["min_match_percent", "min_overlap", "min_depth", "end_slack", "max_overhang", "repeat_support"])]
    no_geometry: bool,

    /// Shuffle every order, to measure what the seriation contributes
    #[arg(long, hide = true)]
    shuffle_order: bool,

    /// Order by a breadth-first search, for the same purpose
    #[arg(long, hide = true, conflicts_with = "shuffle_order")]
    breadth_first_order: bool,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    keep_small_blocks();
    let options = args.options(context.seed)?;
    let files = &args.files;
    let paths = InputPaths::sort(&args.overlaps, &args.reads)?;
    let mut outputs = Outputs::new(paths.overlaps.iter().chain(&paths.reads).chain(&args.truth))?;
    args.report.declare(&mut outputs)?;
    let table = files.declare(&mut outputs)?;
    context.warn(habits::numeric_output(files.output.as_deref()));
    let read_files =
        (!paths.reads.is_empty()).then(|| ReadFiles::open(&paths.reads)).transpose()?;
    let truth = args.truth.as_deref().map(|path| args.trust.read(path, context)).transpose()?;

    let (overlaps, hint) =
        paf::read_with_hint(&paths.overlaps, &args.read_options(), &context.progress)?;
    truth.iter().try_for_each(|truth| truth.check_reads(&overlaps.reads))?;
    let input = InputCounts::of(&overlaps);
    let bases = read_files.as_ref().map(|files| files as &dyn Bases);
    let layout = lay_out_with_bases(overlaps, bases, &options, &context.progress)?;
    let sequences = read_files.map(|files| files.spell(&layout, &context.progress)).transpose()?;
    let sequences = sequences.as_ref();
    let mut layout =
        sequences.into_iter().fold(layout, |it, all| it.with_bases(&all.contigs, all.absent));
    context.progress.note(&layout.outline());
    let score = truth.map(|truth| evaluate(&Assembly::from(&layout), &truth)).transpose()?;

    let run = Run {
        method: options.method.name(),
        seed: options.seed,
        input,
        sequences,
        evaluation: score.as_ref(),
    };

    context.progress.clear();
    context.warn(&layout.warnings);
    layout.warnings.splice(..0, context.progress.warnings().clone());
    if files.gfa.is_some() && sequences.is_none() {
        context.warn(["the GFA has no bases, only `*` in their place; give the reads with -f"]);
    }
    if let Some(score) = &score {
        context.progress.note(&headline(score));
        context.warn(&score.warnings);
    }
    args.report.write(&mut outputs, || report::layout(&layout, score.as_ref()))?;
    let omit = gfa::Omit { tiles: files.strict_gfa, alternates: files.primary_only };
    outputs.write(files.gfa.as_deref(), |out| gfa::write(out, &layout, sequences, omit))?;
    if let Some(sequences) = sequences {
        outputs.write(files.fasta.as_deref(), |out| {
            sequences::write_fasta(out, &layout, sequences, files.primary_only)
        })?;
    }
    outputs.write(files.unplaced.as_deref(), |out| {
        layout_writer::write_unplaced(out, &layout, sequences)
    })?;
    outputs
        .write(files.summary.as_deref(), |out| layout_writer::write_summary(out, &layout, &run))?;
    outputs.write(files.findings.as_deref(), |out| layout_writer::write_findings(out, &layout))?;
    outputs.write(table, |out| layout_writer::write_table(out, &layout))?;
    outputs.commit()?;
    context.hint(hint);
    context.conclude(&layout);
    Ok(())
}

impl Args {
    fn options(&self, seed: u64) -> Result<Options> {
        if self.overlaps == [Path::new("-")] && io::stdin().is_terminal() {
            return Err(Error::Usage(
                "no overlaps given; name a PAF file, or pipe minimap2 into this command".into(),
            ));
        }
        let GeometryArgs {
            min_match_percent,
            min_overlap,
            min_depth,
            end_slack,
            max_overhang,
            repeat_support,
            min_reads,
        } = self.geometry;
        let OrderingArgs { method, threshold, delta, eigensolver, no_geometry, .. } = self.ordering;
        let options = Options {
            method,
            delta,
            eigensolver,
            threshold,
            geometry: !no_geometry,
            overrides: Overrides {
                min_match_percent,
                min_overlap,
                min_depth,
                end_slack,
                max_overhang,
                repeat_support,
            },
            min_reads: min_reads.map(NonZero::get),
            seed,
            control: (self.ordering.shuffle_order.then_some(Control::Shuffled))
                .or(self.ordering.breadth_first_order.then_some(Control::BreadthFirst)),
        };
        options.check().map(|()| options)
    }

    fn read_options(&self) -> ReadOptions {
        match self.overlaps_per_read.or(self.ordering.no_geometry.then_some(0)) {
            Some(count) => ReadOptions { overlaps_per_read: NonZero::new(count) },
            None => ReadOptions::default(),
        }
    }
}

impl Files {
    /// Checks every output's path, and returns where the table goes.
    fn declare(&self, outputs: &mut Outputs) -> Result<Option<&Path>> {
        outputs.declare("--gfa", self.gfa.as_deref())?;
        outputs.declare("--fasta", self.fasta.as_deref())?;
        outputs.declare("--unplaced", self.unplaced.as_deref())?;
        outputs.declare("--findings", self.findings.as_deref())?;
        outputs.declare("--summary", self.summary.as_deref())?;
        outputs.declare_table(self.output.as_deref())
    }
}
