//! The `assemble` subcommand.

mod folder;
mod samples;

use std::path::{Path, PathBuf};

use folder::{Files, Folder};
pub(super) use samples::one_sample;
use samples::{Found, Sample};

use super::common::{Context, keep_small_blocks};
use crate::assemble::reads::ReadSet;
use crate::assemble::technology::Technology;
use crate::assemble::{Assembly, assemble};
use crate::formats::layout_writer::{self, Run};
use crate::formats::{gfa, input, sequences};
use crate::report::run::{self, Row};
use crate::report::words::counted;
use crate::{Error, Progress, Result, layout, report};

/// The summary comes last, so that it marks a finished sample.
const SAMPLE_FILES: [&str; 7] = [
    "assembly.fasta",
    "assembly.gfa",
    "layout.tsv",
    "unplaced.tsv",
    "findings.bed",
    "report.html",
    "summary.json",
];
const RUN_FILES: [&str; 2] = ["report.html", "samples.tsv"];

const EXAMPLES: &str = "\
Examples:
  layout-robust assemble reads.fastq.gz -o assembly
  layout-robust assemble fastq_pass --sample-sheet sheet.csv -o assemblies

Started again, it keeps the samples that are finished. A run ends with status 0 if any sample gave contigs.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// FASTA, FASTQ or BAM files, or a folder from MinKNOW, dorado demux or a Revio
    #[arg(value_name = "READS", required = true)]
    reads: Vec<PathBuf>,

    /// The folder for the results; each of several samples gets its own below it
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// A table with the columns `barcode` and `alias`, which names the samples
    #[arg(long, value_name = "CSV", conflicts_with = "pool")]
    sample_sheet: Option<PathBuf>,

    #[command(flatten)]
    sample: SampleArgs,
}

/// The flags of every command that takes a sample's reads.
#[derive(clap::Args)]
pub(super) struct SampleArgs {
    /// The kind of reads, which sets minimap2's seeds [default: by their measured accuracy]
    #[arg(long, value_name = "NAME")]
    pub(super) technology: Option<Technology>,

    /// Take the files as one sample, even if their names are those of several
    #[arg(long)]
    pub(super) pool: bool,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    keep_small_blocks();
    if input::is_dash(&args.output) {
        return Err(Error::Usage("-o is a folder here, and cannot be stdout; name one".into()));
    }
    match samples::find(&args.reads, args.sample_sheet.as_deref(), args.sample.pool, context)? {
        Found::One(files) => {
            args.assemble_into(&args.output, &files, None, &mut Row::default(), context)
        }
        Found::Run(samples, notes) => args.assemble_run(&samples, &notes, context),
    }
}

impl Args {
    /// A sample that fails gets a row with its reason, and the others go on.
    fn assemble_run(&self, samples: &[Sample], notes: &[String], context: &Context) -> Result<()> {
        let top = Folder::open(&self.output, &RUN_FILES)?;
        top.withdraw()?;
        let mut rows = Vec::new();
        for (Sample { name, barcode, files }, number) in samples.iter().zip(1..) {
            context.progress.note(&format!("sample {number} of {}: {name}", samples.len()));
            let path = self.output.join(name);
            let mut row = Row::default();
            if let Err(error) = self.assemble_into(&path, files, Some(name), &mut row, context) {
                context.warn([format!("sample {name} failed: {error}")]);
                (row.verdict, row.reason) = (run::FAILED.into(), error.to_string());
                if path.join(SAMPLE_FILES[0]).exists() {
                    row.reason += "; the files in its folder are not of this run";
                }
            }
            rows.push(Row { sample: name.clone(), barcode: barcode.clone(), ..row });
        }
        context.progress.clear();
        let mut files = Files::default();
        files.add(|out| run::write_html(out, &rows, notes))?;
        files.add(|out| run::write_table(out, &rows))?;
        top.store(files, None)?;
        let report = self.output.join(RUN_FILES[0]);
        if rows.iter().all(|row| row.verdict == run::FAILED) {
            let samples = counted(rows.len(), "sample");
            return Err(Error::Data(format!(
                "none of {samples} gave a contig; see {}",
                report.display()
            )));
        }
        context.progress.note(&format!("{}; see {}", run::headline(&rows), report.display()));
        Ok(())
    }

    /// Fills in the sample's `row` as far as it gets.
    fn assemble_into(
        &self,
        path: &Path,
        files: &[PathBuf],
        name: Option<&str>,
        row: &mut Row,
        context: &Context,
    ) -> Result<()> {
        if files.is_empty() {
            return Err(Error::Data("no reads: no file has its barcode or its alias".into()));
        }
        let folder = Folder::open(path, &SAMPLE_FILES)?;
        let settings = format!("{:?} {} {name:?}", self.sample.technology, context.seed);
        let recipe = folder::recipe(files, &settings);
        if let Some(finished) = folder.finished(recipe) {
            *row = finished;
            context.progress.note(&format!(
                "{} is finished already: {}",
                path.display(),
                row.verdict
            ));
            return Ok(());
        }
        let set = ReadSet::load(files, &context.progress)?;
        row.sequenced = set.total();
        let options = layout::Options { seed: context.seed, ..Default::default() };
        let mut assembly = assemble(&set, self.sample.technology, &options, &context.progress)?;
        drop(set);
        for warning in &mut assembly.layout.warnings {
            // The layout's advice names the flags that ask for these files.
            *warning =
                warning.replace("--unplaced", "unplaced.tsv").replace("--gfa", "assembly.gfa");
        }
        context.progress.stage("writing", None);
        row.result = Some(run::Outcome::of(&assembly));
        (row.verdict, row.reason) = run::judgement(&assembly.layout);
        folder.store(
            render(&assembly, &options, name)?,
            recipe.map(|recipe| (recipe, row.clone())),
        )?;
        context.progress.clear();
        context.warn(&assembly.layout.warnings);
        context.conclude(&assembly.layout);
        Ok(())
    }
}

/// The contents of the [`SAMPLE_FILES`].
fn render(assembly: &Assembly, options: &layout::Options, name: Option<&str>) -> Result<Files> {
    let Assembly { layout, sequences, input, account } = assembly;
    let (method, seed, bases) = (options.method.name(), options.seed, Some(sequences));
    let run = Run::<()> { method, seed, input: *input, sequences: bases, evaluation: None };
    let (page, mut files) = (report::assembly(assembly)?, Files::default());
    files.add(|out| sequences::write_fasta(out, layout, sequences, true))?;
    files.add(|out| gfa::write(out, layout, bases, gfa::Omit::default()))?;
    files.add(|out| layout_writer::write_table(out, layout))?;
    files.add(|out| layout_writer::write_unplaced(out, layout, bases))?;
    files.add(|out| layout_writer::write_findings(out, layout))?;
    files.add(|out| page.write_html(out, name))?;
    files.add(|out| layout_writer::write_summary_of(out, "assemble", account, layout, &run))?;
    Ok(files)
}
