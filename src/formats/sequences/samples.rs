//! Telling the samples of a run apart by the paths of their files.
//!
//! MinKNOW has a folder for each barcode or alias below `fastq_pass`. `dorado demux` and a Revio
//! have a file for each, beside one of the reads that they could not assign.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::report::words::counted;

const PASSED: [&str; 4] = ["fastq_pass", "bam_pass", "pass", "hifi_reads"];
const FAILED: [&str; 4] = ["fastq_fail", "bam_fail", "fail", "fail_reads"];
const UNASSIGNED: [&str; 2] = ["unclassified", "unassigned"];

/// Whose reads a file holds.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Source {
    /// A barcode or an alias.
    pub(crate) label: Option<String>,
    /// The folders above that, which tell one run from another.
    pub(crate) run: Vec<String>,
}

/// Files of reads, by sample.
#[derive(Debug, Default)]
pub(crate) struct Delivery {
    pub(crate) samples: BTreeMap<Source, Vec<PathBuf>>,
    /// What was left out.
    #[cfg_attr(not(feature = "assemble"), allow(dead_code))]
    pub(crate) notes: Vec<String>,
}

impl Delivery {
    /// Sorts `files` by their paths below the folder that holds all that were `given`. Failed and
    /// unassigned reads are left out, unless there are no others.
    pub(crate) fn new(given: &[PathBuf], files: &[PathBuf]) -> Self {
        let root = root_of(given);
        let all: Vec<_> = files.iter().map(|path| Place::new(path, &root)).collect();
        let (mut kept, mut notes): (Vec<&Place<'_>>, Vec<_>) = (all.iter().collect(), Vec::new());
        let mut leave_out = |what: &str, is_spare: &dyn Fn(&Place<'_>) -> bool| {
            let (spare, rest): (Vec<&Place<'_>>, Vec<_>) =
                kept.iter().partition(|place| is_spare(place));
            if let (Some(example), false) = (spare.first(), rest.is_empty()) {
                let (files, example) = (counted(spare.len(), "file"), example.path.display());
                notes.push(format!("left out {files} of {what}, such as {example}"));
                kept = rest;
            }
        };
        leave_out("failed reads", &|place| place.has_failed());
        leave_out("reads without a barcode", &|place| place.is_unassigned());
        let as_fastq: Vec<_> = all.iter().filter_map(|place| place.above("fastq_pass")).collect();
        leave_out("reads that are also in fastq_pass", &|place| {
            place.above("bam_pass").is_some_and(|run| as_fastq.contains(&run))
        });

        let unassigned: Vec<_> =
            all.iter().filter(|place| place.unassigned_prefix().is_some()).collect();
        let mut samples: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for place in kept {
            samples.entry(place.source(&root, &unassigned)).or_default().push(place.path.into());
        }
        Self { samples, notes }
    }

    /// Says so if the files are of several samples.
    pub(crate) fn mixture(&self) -> Option<String> {
        let mut examples = self.samples.values().filter_map(|files| Some(files.first()?.display()));
        let (first, second, count) = (examples.next()?, examples.next()?, self.samples.len());
        Some(format!("the reads seem to be of {count} samples, such as {first} and {second}"))
    }
}

/// The deepest folder that is or holds each of the paths.
fn root_of(given: &[PathBuf]) -> PathBuf {
    let folder = |path: &PathBuf| {
        let whole = absolute(path);
        if path.is_dir() { whole } else { whole.parent().unwrap_or(&whole).into() }
    };
    let shared = |one: PathBuf, other: PathBuf| {
        one.components()
            .zip(other.components())
            .take_while(|(a, b)| a == b)
            .map(|it| it.0)
            .collect()
    };
    given.iter().map(folder).reduce(shared).unwrap_or_default()
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

/// A file, with the parts of its path below the root.
struct Place<'a> {
    path: &'a Path,
    folders: Vec<String>,
    name: String,
}

impl<'a> Place<'a> {
    fn new(path: &'a Path, root: &Path) -> Self {
        let whole = absolute(path);
        let parts = whole.strip_prefix(root).unwrap_or(&whole).iter();
        let mut folders: Vec<String> = parts.map(|part| part.to_string_lossy().into()).collect();
        Self { path, name: folders.pop().unwrap_or_default(), folders }
    }

    /// The folders above one of this name.
    fn above(&self, folder: &str) -> Option<&[String]> {
        Some(&self.folders[..self.folders.iter().position(|it| it == folder)?])
    }

    fn has_failed(&self) -> bool {
        FAILED.iter().any(|folder| self.above(folder).is_some())
            || self.name.contains(".fail_reads.")
    }

    fn is_unassigned(&self) -> bool {
        UNASSIGNED.iter().any(|it| self.above(it).is_some()) || self.unassigned_prefix().is_some()
    }

    /// What stands before the word in a name like `run_unclassified.bam`.
    fn unassigned_prefix(&self) -> Option<&str> {
        UNASSIGNED.iter().find_map(|word| Some(self.name.split_once(word)?.0))
    }

    fn source(&self, root: &Path, unassigned: &[&Self]) -> Source {
        let root = root.file_name().unwrap_or_default().to_string_lossy();
        let is_sample = |&at: &usize| {
            let (folder, above) =
                (&self.folders[at], at.checked_sub(1).map(|it| &*self.folders[it]));
            barcode_in(folder) == Some(folder) || PASSED.contains(&above.unwrap_or(&root))
        };
        let folder = (0..self.folders.len()).find(is_sample);
        let above = &self.folders[..folder.unwrap_or(self.folders.len())];
        let run =
            above.iter().filter(|folder| !PASSED.contains(&folder.as_str())).cloned().collect();
        let label = match folder {
            Some(at) => Some(self.folders[at].clone()),
            None if barcode_in(&root) == Some(&root) => Some(root.into()),
            None => self.label_in_name(unassigned),
        };
        Source { label, run }
    }

    fn label_in_name(&self, unassigned: &[&Self]) -> Option<String> {
        let beside_unassigned = || {
            let other = unassigned.iter().find(|other| other.folders == self.folders)?;
            let rest = other.unassigned_prefix().and_then(|prefix| self.name.strip_prefix(prefix));
            rest.unwrap_or(&self.name).split('.').next()
        };
        let label = barcode_in(&self.name).or_else(|| minknow_alias(&self.name));
        label.or_else(beside_unassigned).map(String::from)
    }
}

/// The word like `barcode01`, or PacBio's `bc2001`, in a name.
pub(crate) fn barcode_in(name: &str) -> Option<&str> {
    let is_barcode = |word: &&str| {
        let digits =
            word.strip_prefix("barcode").or(word.strip_prefix("bc").filter(|it| it.len() == 4));
        digits.is_some_and(|it| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit()))
    };
    // A pair like `bc1001--bc1009` is one barcode, and `bc2001--bc2001` is `bc2001`.
    name.split(['_', '.']).find_map(|word| match word.split_once("--") {
        Some((first, second)) if first != second => Some(word).filter(|_| is_barcode(&first)),
        _ => word.split('-').find(is_barcode),
    })
}

/// The alias in a name like `FAX1_pass_ALIAS_0a1b2c3d_4e5f6a7b_0.fastq.gz`.
fn minknow_alias(name: &str) -> Option<&str> {
    let parts: Vec<_> = name.split_once("_pass_")?.1.rsplitn(4, '_').collect();
    let is_id = |id: &str| id.len() == 8 && id.bytes().all(|byte| byte.is_ascii_hexdigit());
    let [_, acquisition, run, alias] = parts[..] else { return None };
    (is_id(acquisition) && is_id(run)).then_some(alias)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each sample as `run/label:files`, and how many notes there are.
    fn sorted(files: &str) -> (String, usize) {
        let files: Vec<_> = files.split(' ').map(|file| Path::new("/data").join(file)).collect();
        let delivery = Delivery::new(&files, &files);
        let sample = |(Source { label, run }, files): (&Source, &Vec<_>)| {
            format!("{}/{}:{}", run.join("/"), label.as_deref().unwrap_or_default(), files.len())
        };
        (Vec::from_iter(delivery.samples.iter().map(sample)).join(" "), delivery.notes.len())
    }

    #[test]
    fn each_sequencers_way_is_understood() {
        for (files, samples, notes) in [
            (
                "fastq_pass/barcode01/0.fq fastq_pass/barcode01/1.fq fastq_pass/k12/0.fq \
                 fastq_pass/unclassified/0.fq fastq_fail/barcode01/0.fq bam_pass/k12/0.bam",
                "/barcode01:2 /k12:1",
                3,
            ),
            ("fastq_pass/a/0.fq fastq_pass/b/0.fq", "/a:1 /b:1", 0),
            (
                "7f_SQK-RBK114-96_barcode01.bam 7f_k12.bam 7f_unclassified.bam",
                "/barcode01:1 /k12:1",
                1,
            ),
            (
                "hifi_reads/m1.hifi_reads.bc2001.bam hifi_reads/m1.hifi_reads.bc1001--bc1009.bam \
                 hifi_reads/m1.hifi_reads.unassigned.bam fail_reads/m1.fail_reads.bc2001.bam",
                "/bc1001--bc1009:1 /bc2001:1",
                2,
            ),
            ("F_pass_a_b_0a1b2c3d_4e5f6a7b_0.fq F_pass_c_0a1b2c3d_4e5f6a7b_0.fq", "/a_b:1 /c:1", 0),
            (
                "may/fastq_pass/barcode01/0.fq june/fastq_pass/barcode01/0.fq",
                "june/barcode01:1 may/barcode01:1",
                0,
            ),
            ("a/0.fq a/1.fq b/0.fq", "a/:2 b/:1", 0),
            ("fastq_pass/0.fq fastq_pass/1.fq fastq_fail/0.fq", "/:2", 1),
            ("fastq_fail/unclassified/0.fq fastq_fail/unclassified/1.fq", "/:2", 0),
        ] {
            assert_eq!(sorted(files), (samples.into(), notes), "{files}");
        }
    }
}
