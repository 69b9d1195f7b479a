//! Files that are still being written, which an error or a signal must remove.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

/// Every unfinished file and new folder of the process, oldest first. The lock is held while they
/// are made or renamed, so a signal's clean-up comes wholly before or wholly after.
static ALL: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn all() -> MutexGuard<'static, Vec<PathBuf>> {
    ALL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file, and lets no other appear while `end` ends the process.
pub(crate) fn discard_all_then(end: impl FnOnce()) {
    let all = all();
    all.iter().rev().for_each(|path| remove(path));
    end();
}

/// Leaves a folder that is not empty. Nothing can be done about a failure.
fn remove(path: &Path) {
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
}

/// What one run has made so far. Dropping it removes all of that.
#[derive(Default)]
pub(super) struct Unfinished {
    /// Each path, and the name that it gets at the end if it is a file.
    made: Vec<(PathBuf, Option<PathBuf>)>,
}

impl Unfinished {
    /// Makes a hidden file beside `target`, where renaming it is atomic.
    pub(super) fn create(&mut self, target: &Path) -> io::Result<File> {
        let mut all = all();
        let (file, path) = tempfile::Builder::new()
            .prefix(".layout-robust-")
            .suffix(".part")
            .make_in(target.parent().unwrap_or(target), |path| File::create_new(path))?
            .keep()?;
        all.push(path.clone());
        self.made.push((path, Some(target.into())));
        Ok(file)
    }

    /// Makes `folder` and its parents, as far as they are missing.
    pub(super) fn make_folder(&mut self, folder: &Path) -> io::Result<()> {
        if folder.is_dir() || folder.as_os_str().is_empty() {
            return Ok(());
        }
        if folder.exists() {
            return Err(io::Error::new(
                io::ErrorKind::NotADirectory,
                "this is a file; name a folder",
            ));
        }
        folder.parent().map_or(Ok(()), |parent| self.make_folder(parent))?;
        let mut all = all();
        fs::create_dir(folder)?;
        all.push(folder.into());
        self.made.push((folder.into(), None));
        Ok(())
    }

    /// Renames the files to their targets.
    pub(super) fn finish(mut self) -> Result<()> {
        let mut all = all();
        for (path, target) in &self.made {
            if let Some(target) = target {
                fs::rename(path, target)
                    .map_err(|source| Error::io(target.display().to_string(), source))?;
            }
        }
        for (path, _) in self.made.drain(..) {
            all.retain(|other| *other != path);
        }
        Ok(())
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let mut all = all();
        for (path, _) in self.made.iter().rev() {
            remove(path);
            all.retain(|other| other != path);
        }
    }
}
