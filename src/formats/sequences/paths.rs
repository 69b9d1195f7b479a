//! Finding the files of reads: in folders, and among the words that a shell made of `-f folder/*`.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::formats::input;
use crate::formats::kind::Kind;
use crate::machine::short_sort::ShortSort;
use crate::{Error, Result};

const READ_ENDINGS: [&str; 8] = ["fastq", "fq", "fasta", "fa", "fna", "bam", "ubam", "sam"];
const COMPRESSED_ENDINGS: [&str; 5] = ["gz", "bgz", "zst", "xz", "bz2"];

/// The files that a layout reads.
pub(crate) struct InputPaths {
    pub(crate) overlaps: Vec<PathBuf>,
    /// No folder is among them.
    pub(crate) reads: Vec<PathBuf>,
}

impl InputPaths {
    /// Sorts the arguments without a flag, and those of `-f`, by what they hold.
    ///
    /// `-f` takes one value, so that `-f reads.fq ava.paf` works. The rest of `-f folder/*` therefore
    /// arrives among the overlaps.
    pub(crate) fn sort(unflagged: &[PathBuf], flagged: &[PathBuf]) -> Result<Self> {
        let (mut overlaps, mut reads, mut strangers) = (Vec::new(), flagged.to_vec(), Vec::new());
        for path in unflagged {
            // Reads that are given both ways were taken for overlaps, and their reader says so.
            let may_be_reads = !flagged.is_empty() && !flagged.contains(path);
            match if may_be_reads { Content::of(path)? } else { Content::Overlaps } {
                Content::Reads => reads.push(path.clone()),
                Content::Overlaps => overlaps.push(path.clone()),
                Content::Other => {
                    overlaps.push(path.clone());
                    strangers.push(path);
                }
            }
        }
        if reads.len() > flagged.len() {
            for path in flagged {
                strangers.extend((Content::of(path)? == Content::Other).then_some(path));
            }
        }
        refuse_strangers(&strangers, &reads)?;
        if overlaps.is_empty() {
            overlaps.push("-".into());
        }
        let files: Result<Vec<_>> = reads.iter().map(|path| files_at(path)).collect();
        Ok(Self { overlaps, reads: files?.concat() })
    }
}

#[derive(PartialEq)]
enum Content {
    Reads,
    /// Or what is meant as overlaps, or a pipe, which cannot be looked into.
    Overlaps,
    Other,
}

impl Content {
    fn of(path: &Path) -> Result<Self> {
        if input::is_dash(path) {
            return Ok(Self::Overlaps);
        } else if !path.is_file() {
            return Ok(if path.is_dir() { Self::Reads } else { Self::Overlaps });
        }
        let mut input = input::open(path)?.with_line_feeds()?;
        let kind = input.kind()?;
        let start = String::from_utf8_lossy(input.peek(usize::MAX)?);
        // PAF that begins with a comment, or has spaces for tabs, has no kind.
        let has_strand = |line: &str| matches!(line.split_whitespace().nth(4), Some("+" | "-"));
        let is_named_as_paf =
            path.file_name().is_some_and(|name| name.to_string_lossy().contains(".paf"));
        Ok(match kind {
            Some(Kind::Fasta | Kind::Fastq | Kind::Bam) => Self::Reads,
            Some(Kind::Sam) | None if is_named_as_reads(path) => Self::Reads,
            Some(Kind::Paf | Kind::Mhap | Kind::Sam) => Self::Overlaps,
            _ if is_named_as_paf => Self::Overlaps,
            None if start.trim().is_empty() || start.lines().any(has_strand) => Self::Overlaps,
            _ => Self::Other,
        })
    }
}

/// Fails if the `*` that matched `reads` also matched a file of another kind, such as an index.
fn refuse_strangers(strangers: &[&PathBuf], reads: &[PathBuf]) -> Result<()> {
    let beside_reads = |path: &&&PathBuf| reads.iter().any(|read| read.parent() == path.parent());
    let Some(stranger) = strangers.iter().find(beside_reads) else { return Ok(()) };
    let folder = stranger.parent().filter(|folder| !folder.as_os_str().is_empty());
    let message = format!(
        "this holds neither reads nor overlaps; to take only the reads beside it, type `-f {}` \
         with no `*`",
        folder.unwrap_or(Path::new(".")).display()
    );
    Err(Error::in_file(input::name_of(stranger), message))
}

/// `path` itself, or the files of reads in and below it if it is a folder.
pub(crate) fn files_at(path: &Path) -> Result<Vec<PathBuf>> {
    let refused = |message: String| Err(Error::in_file(input::name_of(path), message));
    if !path.exists() && path.to_string_lossy().contains('*') {
        return refused("no file has this name; give the folder, or a `*` without quotes".into());
    } else if input::is_dash(path) || !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files = Vec::new();
    search(path, &mut HashSet::new(), &mut files)?;
    if files.is_empty() {
        return refused(format!(
            "no reads: no file in this folder ends in .{}, compressed or not; give the \
             basecalled reads, or name each file",
            READ_ENDINGS.join(", .")
        ));
    }
    Ok(files)
}

/// Goes by name. Links are followed, but to no place that is `seen`, so they cannot loop.
fn search(folder: &Path, seen: &mut HashSet<PathBuf>, files: &mut Vec<PathBuf>) -> Result<()> {
    let failed = |path: &Path, source| Error::io(input::name_of(path), source);
    let real = |path: &Path| fs::canonicalize(path).map_err(|source| failed(path, source));
    if !seen.insert(real(folder)?) {
        return Ok(());
    }
    let mut names: Vec<_> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect())
        .map_err(|source| failed(folder, source))?;
    // Hidden files are unfinished copies, or the `._reads.fastq` that macOS leaves on other disks.
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.short_sort_by(Ord::cmp);
    for path in names.iter().map(|name| folder.join(name)) {
        if path.is_dir() {
            search(&path, seen, files)?;
        } else if is_named_as_reads(&path) && seen.insert(real(&path)?) {
            files.push(path);
        }
    }
    Ok(())
}

fn is_named_as_reads(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let Some((_stem, endings)) = name.split_once('.') else { return false };
    let ending = endings.rsplit('.').find(|ending| !COMPRESSED_ENDINGS.contains(ending));
    ending.is_some_and(|ending| READ_ENDINGS.contains(&ending))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_are_told_from_what_lies_beside_them() {
        for name in ["a.fastq.gz", "run/m64.hifi_reads.bam", "A.FQ", "a.1.fa.zst"] {
            assert!(is_named_as_reads(Path::new(name)), "{name}");
        }
        for name in ["a.bam.pbi", "a.fa.fai", "a.fastq.gz.tmp", "fastq", "a.fq/notes", "a.gz"] {
            assert!(!is_named_as_reads(Path::new(name)), "{name}");
        }
    }
}
