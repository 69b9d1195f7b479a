//! From the paths that were given, and a sample sheet, to named samples.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::folder::RECEIPT;
use super::{RUN_FILES, SAMPLE_FILES};
use crate::cli::common::Context;
use crate::formats::output::Outputs;
use crate::formats::sequences::files_at;
use crate::formats::sequences::samples::{Delivery, Source, barcode_in};
use crate::formats::sequences::sheet::{self, Entry};
use crate::report::words::counted;
use crate::{Error, Progress, Result};

/// The name of files that lie beside the samples' folders, with no barcode of their own.
const UNLABELLED: &str = "other_reads";

pub(super) struct Sample {
    pub(super) name: String,
    /// Empty if it is not known.
    pub(super) barcode: String,
    pub(super) files: Vec<PathBuf>,
}

pub(super) enum Found {
    One(Vec<PathBuf>),
    /// With notes on what was left out.
    Run(Vec<Sample>, Vec<String>),
}

pub(super) fn find(
    given: &[PathBuf],
    sheet: Option<&Path>,
    pool: bool,
    context: &Context,
) -> Result<Found> {
    let entries = sheet.map(sheet::read).transpose()?;
    let delivery = delivery(given, context)?;
    // A run keeps its shape when only one barcode has reads so far.
    let has_own_folder = |(source, files): (&Source, &Vec<PathBuf>)| {
        let mut below = given.iter().filter_map(|root| files[0].strip_prefix(root).ok()?.parent());
        source
            .label
            .as_ref()
            .is_some_and(|label| below.any(|it| it.iter().any(|part| part == &**label)))
    };
    let is_run = delivery.samples.len() > 1 || delivery.samples.iter().any(has_own_folder);
    if pool || !is_run && entries.is_none() {
        return Ok(Found::One(pooled(delivery, context)));
    }
    let Delivery { samples, mut notes } = delivery;
    let entries = entries.unwrap_or_default();
    let entry_of = |source: &Source| {
        let label = source.label.as_ref().or(source.run.last())?;
        let by_barcode = entries.iter().position(|entry| entry.has_barcode(label));
        by_barcode.or_else(|| entries.iter().position(|entry| entry.alias == *label))
    };
    let sources: Vec<_> = samples.keys().map(|source| (source, entry_of(source))).collect();
    let unlisted = sources.iter().filter(|(_, entry)| entry.is_none()).count();
    if let Some(sheet) = sheet.filter(|_| unlisted > 0) {
        if unlisted == sources.len() {
            let example = samples.values().flatten().next().map(|it| it.display().to_string());
            let (barcode, example) = (&entries[0].barcode, example.unwrap_or_default());
            let fault = format!(
                "none of its barcodes, such as {barcode}, is among the reads, such as {example}; \
                 give the sheet of this run"
            );
            return Err(Error::in_file(sheet.display().to_string(), fault));
        }
        notes.push(format!(
            "the sheet lacks {}, named here by barcode",
            counted(unlisted, "sample")
        ));
        context.warn(notes.last());
    }

    let mut found = named(&sources, samples.values(), &entries);
    let absent = (0..entries.len()).filter(|&at| sources.iter().all(|source| source.1 != Some(at)));
    found.extend(absent.map(|at| {
        let Entry { barcode, alias } = &entries[at];
        Sample { name: alias.clone(), barcode: barcode.clone(), files: Vec::new() }
    }));
    check_names(&found)?;
    Ok(Found::Run(found, notes))
}

/// A sample has its alias or its label, and before that the folders of its run if another has the same.
fn named<'a>(
    sources: &[(&Source, Option<usize>)],
    files: impl Iterator<Item = &'a Vec<PathBuf>>,
    entries: &'a [Entry],
) -> Vec<Sample> {
    let short = |&(source, entry): &(&Source, Option<usize>)| match entry {
        Some(at) => Some(entries[at].alias.clone()),
        None => source.label.clone(),
    };
    let sample = |(own, files): (&(&Source, Option<usize>), &Vec<PathBuf>)| {
        let namesakes: Vec<_> = sources.iter().filter(|other| short(other) == short(own)).collect();
        let is_shared = |depth: usize| {
            (short(own).is_some() || namesakes.len() > 1)
                && namesakes.iter().all(|other| other.0.run.get(depth) == own.0.run.get(depth))
        };
        let telling = own.0.run.iter().enumerate().filter(|(depth, _)| !is_shared(*depth));
        let name = Vec::from_iter(telling.map(|it| it.1.clone()).chain(short(own))).join("_");
        let barcode =
            own.0.label.as_deref().and_then(barcode_in).or(own.1.map(|at| &*entries[at].barcode));
        Sample {
            name: if name.is_empty() { UNLABELLED.into() } else { name },
            barcode: barcode.unwrap_or_default().into(),
            files: files.clone(),
        }
    };
    sources.iter().zip(files).map(sample).collect()
}

/// Some disks do not tell upper from lower case.
fn check_names(samples: &[Sample]) -> Result<()> {
    let mut taken = BTreeSet::from(RUN_FILES.map(String::from));
    let is_bad = |name: &str| name.starts_with('.') || name.contains(char::is_control);
    match samples.iter().find(|it| is_bad(&it.name) || !taken.insert(it.name.to_lowercase())) {
        Some(Sample { name, .. }) => Err(Error::Data(format!(
            "{name:?} cannot name a sample's folder, or would name two; rename its reads' folder or its alias"
        ))),
        None => Ok(()),
    }
}

/// The files of a command that takes one sample. Fails if they have several barcodes or aliases.
pub(in crate::cli) fn one_sample(
    given: &[PathBuf],
    pool: bool,
    context: &Context,
) -> Result<Vec<PathBuf>> {
    let delivery = delivery(given, context)?;
    let labels: BTreeSet<_> = delivery.samples.keys().filter_map(|it| it.label.as_ref()).collect();
    match delivery.mixture().filter(|_| !pool) {
        Some(mixture) if labels.len() > 1 => {
            return Err(Error::Data(format!(
                "{mixture}; give one of them, or add --pool if they are one"
            )));
        }
        mixture => context.warn(mixture.map(|it| format!("{it}; they are taken as one"))),
    }
    Ok(pooled(delivery, context))
}

fn pooled(delivery: Delivery, context: &Context) -> Vec<PathBuf> {
    let files: Vec<_> = delivery.samples.into_values().flatten().collect();
    if let [first, .., last] = &files[..] {
        let (count, first, last) = (files.len(), first.display(), last.display());
        context.progress.note(&format!("one sample from {count} files, {first} to {last}"));
    }
    files
}

fn delivery(given: &[PathBuf], context: &Context) -> Result<Delivery> {
    let mut files = Vec::new();
    for path in given {
        // The results may lie among the reads.
        let is_result = |file: &PathBuf| {
            file != path && file.ends_with(SAMPLE_FILES[0]) && file.with_file_name(RECEIPT).exists()
        };
        files.extend(files_at(path)?.into_iter().filter(|file| !is_result(file)));
    }
    Outputs::new(given.iter().filter(|path| !path.is_dir()))?;
    let delivery = Delivery::new(given, &files);
    delivery.notes.iter().for_each(|note| context.progress.note(note));
    Ok(delivery)
}
