//! The steps of `assemble` round the layout, for a workflow to run as jobs: `gather`, `overlap` and `polish`.

use std::path::PathBuf;

use hashbrown::HashMap;

use super::assemble::SampleArgs;
use super::common::Context;
use crate::assemble::overlapping::{Pairs, write_paf};
use crate::assemble::polish::{Molecule, polish};
use crate::assemble::reads::{ReadSet, given_twice};
use crate::assemble::technology::Technology;
use crate::assemble::{LAYOUT_DEPTH, Plan};
use crate::formats::contigs::{self, Contigs};
use crate::formats::output::Outputs;
use crate::formats::sequences::{Tally, for_each_read};
use crate::minimap::Flags;
use crate::{Error, Progress, Result};

/// The depth of the core. Every other read then lies within several of its reads.
const CORE_DEPTH: f64 = 10.0;

#[derive(clap::Args)]
pub(super) struct GatherArgs {
    /// One sample's reads: FASTA, FASTQ, BAM, or a folder of them
    #[arg(value_name = "READS", required = true)]
    reads: Vec<PathBuf>,

    /// Take the files as one sample, even if their names are those of several
    #[arg(long)]
    pool: bool,

    /// The reads, without failed and unclassified ones and duplex parents [default: stdout]
    #[arg(short, long, value_name = "FASTA")]
    output: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  layout-robust overlap reads.fq | layout-robust -f reads.fq --fasta contigs.fa > layout.tsv
  layout-robust overlap reads.fq --part 3/8 -o 3.paf.gz")]
pub(super) struct OverlapArgs {
    /// One sample's reads: FASTA, FASTQ, BAM, or a folder of them
    #[arg(value_name = "READS", required = true)]
    reads: Vec<PathBuf>,

    #[command(flatten)]
    sample: SampleArgs,

    /// Which reads to compare [default: core for ont-r10 and hifi, else all]
    #[arg(long)]
    pairs: Option<Compared>,

    /// Find only the Ith of N shares of the overlaps; together they are all
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = part)]
    part: (usize, usize),

    /// More flags for minimap2, as in --minimap2='-k17 -f 1000'
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true)]
    minimap2: Option<String>,

    /// The overlaps [default: stdout]
    #[arg(short, long, value_name = "PAF")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Compared {
    /// Every read with every other
    All,
    /// Every read with a core of the longest reads of each molecule
    Core,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  layout-robust polish contigs.fa -f reads.fq > polished.fa
  layout-robust polish contigs.fa -f reads.fq -o polished.fa --gfa contigs.gfa polished.gfa")]
pub(super) struct PolishArgs {
    /// The contigs, as FASTA or GFA
    contigs: PathBuf,

    /// Their reads: FASTA, FASTQ, BAM, or a folder of them; may be repeated
    #[arg(short = 'f', long, value_name = "PATH", required = true)]
    reads: Vec<PathBuf>,

    #[command(flatten)]
    sample: SampleArgs,

    /// Passes with all reads, after a rough one with the longest
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..))]
    rounds: u8,

    /// The polished contigs [default: stdout]
    #[arg(short, long, value_name = "FASTA")]
    output: Option<PathBuf>,

    /// Also rewrite a GFA of these contigs, with every tag and line
    #[arg(long, num_args = 2, value_names = ["DRAFT", "POLISHED"], action = clap::ArgAction::Set)]
    gfa: Vec<PathBuf>,
}

pub(super) fn gather(args: &GatherArgs, context: &Context) -> Result<()> {
    let files = super::assemble::one_sample(&args.reads, args.pool, context)?;
    let mut outputs = Outputs::new(&files)?;
    let output = outputs.declare_table(args.output.as_deref())?;
    let (mut tally, mut file_of, mut outcome) = (Tally::default(), HashMap::new(), Ok(()));
    outputs.write(output, |out| {
        let mut written = Ok(());
        outcome = files.iter().try_for_each(|path| {
            let mut twice = None;
            tally.add(for_each_read(path, |name, letters| {
                if let Some(first) = file_of.insert(name.to_owned(), path) {
                    twice.get_or_insert_with(|| given_twice(name, first, path));
                }
                if written.is_ok() && !letters.is_empty() {
                    written =
                        out.write_all(&[b">", name.as_bytes(), b"\n", letters, b"\n"].concat());
                }
            })?);
            twice.map_or(Ok(()), Err)
        });
        written
    })?;
    outcome?;
    if file_of.is_empty() {
        return Err(Error::Data("no reads: the files are empty".into()));
    }
    tally.note().inspect(|note| context.progress.note(note));
    context.warn(tally.warning());
    outputs.commit()
}

pub(super) fn overlap(args: &OverlapArgs, context: &Context) -> Result<()> {
    let more = args.minimap2.as_deref().unwrap_or_default();
    Flags::parse(more)?;
    let files = super::assemble::one_sample(&args.reads, args.sample.pool, context)?;
    let mut outputs = Outputs::new(&files)?;
    let output = outputs.declare_table(args.output.as_deref())?;
    let set = ReadSet::load(&files, &context.progress)?;
    context.warn(set.tally.warning());
    let depth = |technology: Technology| {
        args.pairs.map_or(technology.is_accurate(), |it| it == Compared::Core).then_some(CORE_DEPTH)
    };
    let plan = Plan::new(&set, args.sample.technology, depth, &context.progress)?;
    let flags = Flags::parse(&format!("{} {more}", plan.flags))?;
    context.hint(plan.hint.clone());
    let (core, (part, parts)) = (&plan.chosen[..], args.part);
    let targets: Vec<_> = core.iter().copied().skip(part - 1).step_by(parts).collect();
    let mut rest = set.numbers();
    rest.retain(|number| core.binary_search(number).is_err());
    if !rest.is_empty() {
        context.progress.note(&format!("the core has {}", plan.chosen_yield(&set)));
    }
    let pairs = Pairs { core, targets: &targets, rest: &rest };
    outputs.write(output, |out| {
        pairs.find(&set, &flags, &context.progress, |found| write_paf(out, &set, found))
    })?;
    outputs.commit()
}

pub(super) fn run_polish(args: &PolishArgs, context: &Context) -> Result<()> {
    let files = super::assemble::one_sample(&args.reads, args.sample.pool, context)?;
    let (old_gfa, new_gfa) = (args.gfa.first(), args.gfa.get(1).map(PathBuf::as_path));
    let mut outputs = Outputs::new(files.iter().chain([&args.contigs]).chain(old_gfa))?;
    outputs.declare("--gfa", new_gfa)?;
    let output = outputs.declare_table(args.output.as_deref())?;
    let drafts = Contigs::read(&args.contigs, "contigs in FASTA or GFA")?;
    let graph = old_gfa.map(|path| Contigs::read(path, "contigs in GFA")).transpose()?;
    graph.iter().try_for_each(|graph| check_graph(graph, &drafts))?;

    let set = ReadSet::load(&files, &context.progress)?;
    context.warn(set.tally.warning());
    let plan = Plan::new(&set, args.sample.technology, |_| Some(LAYOUT_DEPTH), &context.progress)?;
    let molecule = |draft: &contigs::Sequence| Molecule {
        letters: draft.letters.clone(),
        is_circular: draft.is_circular == Some(true),
    };
    let (molecules, flags) =
        (drafts.sequences.iter().map(molecule).collect(), plan.technology.mapping_flags());
    let polished =
        polish(molecules, &set, &plan.chosen, &flags, args.rounds.into(), &context.progress)?;
    let mapped = drafts.sequences.iter().zip(&polished.mapping.by_contig);
    let bare: Vec<_> = mapped.filter(|(_, reads)| reads.is_empty()).map(|it| &it.0.name).collect();
    if bare.len() == drafts.sequences.len() {
        return Err(Error::in_file(
            &drafts.file,
            "no read maps to these contigs; give -f their own reads",
        ));
    }
    context.warn(bare.first().map(|name| {
        format!(
            "no read maps to {} of the contigs, such as {name}; they stay as they were",
            bare.len()
        )
    }));

    let lines = graph.map(|graph| polished.gfa_lines(&graph, &drafts)).transpose()?;
    context.progress.clear();
    outputs.write(new_gfa, |out| {
        lines.iter().flatten().try_for_each(|line| writeln!(out, "{line}"))
    })?;
    outputs.write(output, |out| {
        let mut records = drafts.sequences.iter().zip(&polished.molecules);
        records.try_for_each(|(old, new)| contigs::write_record(out, old, &new.letters))
    })?;
    outputs.commit()
}

fn check_graph(graph: &Contigs, drafts: &Contigs) -> Result<()> {
    let places = drafts.places();
    let is_draft = |segment: &&contigs::Sequence| {
        places
            .get(&*segment.name)
            .is_some_and(|&at| drafts.sequences[at].letters == segment.letters)
    };
    let fault = match graph.sequences.iter().find(|segment| !is_draft(segment)) {
        _ if graph.lines.is_none() => "this is FASTA; give --gfa the layout's GFA".into(),
        Some(segment) => format!(
            "segment {} is not in {}; give both files of one layout",
            segment.name, drafts.file
        ),
        None => return Ok(()),
    };
    Err(Error::in_file(&graph.file, fault))
}

fn part(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(a, b)| Some((a.parse().ok()?, b.parse().ok()?)));
    numbers
        .filter(|&(part, parts)| (1..=parts).contains(&part))
        .ok_or("give two numbers like 3/8, from 1/8 to 8/8")
}
