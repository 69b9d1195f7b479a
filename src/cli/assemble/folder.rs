//! A folder of results, and the hidden receipt by which a later run knows them.
//!
//! The receipt has a hash of each file that was written. So a file that anyone else made or changed
//! is never replaced, and a sample whose files are all there need not be assembled again.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::formats::output::Outputs;
use crate::report::run::Row;
use crate::{Error, Result};

pub(super) const RECEIPT: &str = ".layout-robust.json";

#[derive(Default, Serialize, Deserialize)]
struct Receipt {
    /// By name: the hash of the file, and then of the one that it replaced, in case that was cut short.
    files: BTreeMap<String, Vec<u64>>,
    /// The [`recipe`] that they were made by, and their row in a run's table.
    result: Option<(u64, Row)>,
}

/// The contents of a folder's files, in the order of their names.
#[derive(Default)]
pub(super) struct Files(Vec<Vec<u8>>);

impl Files {
    pub(super) fn add(
        &mut self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        content(&mut bytes).map_err(|source| Error::io("the results", source))?;
        self.0.push(bytes);
        Ok(())
    }
}

pub(super) struct Folder<'a> {
    path: &'a Path,
    names: &'a [&'a str],
    receipt: Receipt,
    /// The hash of each of those files that is there.
    present: Vec<Option<u64>>,
}

impl<'a> Folder<'a> {
    /// Checks that files of these `names` can be written, in place of none but our own.
    pub(super) fn open(path: &'a Path, names: &'a [&'a str]) -> Result<Self> {
        Outputs::default().declare_folder("-o", Some(path), names)?;
        let text = fs::read(path.join(RECEIPT)).unwrap_or_default();
        let receipt: Receipt = serde_json::from_slice(&text).unwrap_or_default();
        if receipt
            .files
            .keys()
            .any(|name| !names.contains(&name.as_str()) && path.join(name).exists())
        {
            let fault = "this holds the results of another number of samples; give another -o";
            return Err(Error::in_file(path.display().to_string(), fault));
        }
        let checked = |name: &&str| {
            let file = path.join(name).display().to_string();
            let hash = hash_of(&path.join(name)).map_err(|source| Error::io(&file, source))?;
            if hash.is_some_and(|hash| {
                !receipt.files.get(*name).is_some_and(|own| own.contains(&hash))
            }) {
                let fault = "this file was not written by `assemble`, or was changed since; move it \
                    away, or give another -o";
                return Err(Error::in_file(file, fault));
            }
            Ok(hash)
        };
        let present = names.iter().map(checked).collect::<Result<_>>()?;
        Ok(Self { path, names, receipt, present })
    }

    /// The sample's row, if all its files are there and were made by this `recipe`.
    pub(super) fn finished(&self, recipe: Option<u64>) -> Option<Row> {
        let (made_by, row) = self.receipt.result.as_ref()?;
        let is_latest = |(name, hash): (&&str, &Option<u64>)| {
            hash.is_some()
                && self.receipt.files.get(*name).and_then(|own| own.first()) == hash.as_ref()
        };
        (recipe == Some(*made_by) && self.names.iter().zip(&self.present).all(is_latest))
            .then(|| row.clone())
    }

    /// Removes the files, which are about to be out of date.
    pub(super) fn withdraw(&self) -> Result<()> {
        let present = self.names.iter().zip(&self.present).filter(|(_, hash)| hash.is_some());
        present.map(|(name, _)| self.path.join(name)).try_for_each(|file| {
            fs::remove_file(&file).map_err(|source| Error::io(file.display().to_string(), source))
        })
    }

    /// Writes all files or none. The receipt gets its name first.
    pub(super) fn store(&self, files: Files, result: Option<(u64, Row)>) -> Result<()> {
        // A file may have appeared during the work.
        let now = Folder::open(self.path, self.names)?;
        let hashes =
            files.0.iter().zip(now.present).map(|(new, old)| [xxh3_64(new)].into_iter().chain(old));
        let names = self.names.iter().map(|&name| name.into());
        let mut receipt =
            Receipt { files: names.zip(hashes.map(Vec::from_iter)).collect(), result };
        let mut outputs = Outputs::default();
        outputs.declare_folder("-o", Some(self.path), self.names.iter().chain([&RECEIPT]))?;
        outputs.write(Some(&self.path.join(RECEIPT)), |out| {
            Ok(serde_json::to_writer(out, &receipt)?)
        })?;
        for (name, bytes) in self.names.iter().zip(files.0) {
            outputs.write(Some(&self.path.join(name)), |out| out.write_all(&bytes))?;
        }
        outputs.commit()?;

        // `--escape-formulas` changes a table on its way to the disk.
        let mut is_changed = false;
        for (name, own) in &mut receipt.files {
            let file = self.path.join(name);
            let hash =
                hash_of(&file).map_err(|source| Error::io(file.display().to_string(), source))?;
            if let Some(hash) = hash.filter(|&hash| hash != own[0]) {
                (own[0], is_changed) = (hash, true);
            }
        }
        let (mut outputs, path) = (Outputs::default(), self.path.join(RECEIPT));
        outputs
            .write(is_changed.then_some(&path), |out| Ok(serde_json::to_writer(out, &receipt)?))?;
        outputs.commit()
    }
}

/// A hash of all that decides a sample's result: the release, the `settings`, and each file's path,
/// size and time. `None` for a pipe, which may hold anything.
pub(super) fn recipe(files: &[PathBuf], settings: &str) -> Option<u64> {
    let mut text = format!("{} {settings}", env!("CARGO_PKG_VERSION"));
    for path in files.iter().map(fs::canonicalize) {
        let path = path.ok()?;
        let found = fs::metadata(&path).ok().filter(fs::Metadata::is_file)?;
        text += &format!(" {path:?} {} {:?}", found.len(), found.modified().ok()?);
    }
    Some(xxh3_64(text.as_bytes()))
}

/// `None` if there is no such file.
fn hash_of(path: &Path) -> io::Result<Option<u64>> {
    match fs::symlink_metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        // We make no links or pipes, so no receipt has this hash.
        Ok(found) if !found.is_file() => return Ok(Some(0)),
        _ => {}
    }
    let (mut file, mut hasher) =
        (BufReader::with_capacity(1 << 16, File::open(path)?), Xxh3::new());
    while let chunk @ [_, ..] = file.fill_buf()? {
        let length = chunk.len();
        hasher.update(chunk);
        file.consume(length);
    }
    Ok(Some(hasher.digest()))
}
