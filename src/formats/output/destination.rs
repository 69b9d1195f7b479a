//! What an output's path leads to, and whether two paths lead to the same place.

use std::fs::{self, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::unfinished::Unfinished;
use crate::formats::input::is_dash;

/// Linux's own limit on a chain of symbolic links.
const MAX_LINKS: usize = 40;

pub(super) enum Destination {
    Stdout,
    /// A pipe, a device or an open descriptor: written in place, as it cannot be replaced.
    Stream(PathBuf),
    /// A regular file, existing or not, with all links followed.
    File(PathBuf),
}

/// Equal for two ways to the same place.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Identity {
    Stdout,
    Path(PathBuf),
    /// A regular file's device and inode.
    Inode(u64, u64),
    /// The same of a pipe, named or not.
    Pipe(u64, u64),
}

impl Destination {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        if is_dash(path) {
            return Ok(Self::Stdout);
        }
        if path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Err(io::Error::new(ErrorKind::IsADirectory, "this is a folder; name a file"));
        }
        let mut path = in_real_folder(path)?;
        for _ in 0..MAX_LINKS {
            if is_descriptor(&path) {
                return Ok(if path.ends_with("1") { Self::Stdout } else { Self::Stream(path) });
            }
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() => {
                    path = in_real_folder(&path.with_file_name(fs::read_link(&path)?))?;
                }
                Ok(found) if !found.is_file() => return Ok(Self::Stream(path)),
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => return Ok(Self::File(path)),
            }
        }
        Err(io::Error::other("its symbolic links go round in a loop"))
    }

    /// Empty for a device such as `/dev/null`, which any number of outputs may share.
    pub(super) fn identities(&self) -> Vec<Identity> {
        let (place, path) = match self {
            Self::Stdout => (Some(Identity::Stdout), Path::new("/dev/stdout")),
            Self::Stream(path) => (None, path.as_path()),
            Self::File(path) => (Some(Identity::Path(path.clone())), path.as_path()),
        };
        // Under `2>&1 | tee`, stderr is the pipe of stdout, and that mixing was asked for.
        let is_stderr = || is_descriptor(path) && path.ends_with("2");
        let found = fs::metadata(path).ok().and_then(inode);
        place.into_iter().chain(found.filter(|it| !(it.is_pipe() && is_stderr()))).collect()
    }

    /// The file that the shell's `>` has put in the place of stdout, where the system tells.
    pub(super) fn redirection(&self) -> Option<PathBuf> {
        matches!(self, Self::Stdout).then(|| fs::read_link("/dev/fd/1").ok())?
    }

    /// Fails now if writing would. A pipe is not opened, as that waits for its reader.
    pub(super) fn probe(&self) -> io::Result<()> {
        match self {
            Self::Stdout => Ok(()),
            Self::Stream(path) => fs::metadata(path).map(drop),
            Self::File(path) => {
                if path.exists() {
                    OpenOptions::new().append(true).open(path)?;
                }
                Unfinished::default().create(path).map(drop)
            }
        }
    }
}

impl Identity {
    /// `None` for a device.
    pub(super) fn of_input(path: &Path) -> Option<Self> {
        let path = if is_dash(path) { Path::new("/dev/stdin") } else { path };
        let by_path = || path.canonicalize().ok().filter(|path| path.is_file()).map(Self::Path);
        inode(fs::metadata(path).ok()?).or_else(by_path)
    }

    pub(super) fn is_pipe(&self) -> bool {
        matches!(self, Self::Pipe(..))
    }
}

#[cfg(unix)]
fn inode(metadata: Metadata) -> Option<Identity> {
    use std::os::unix::fs::{FileTypeExt, MetadataExt};
    let (device, inode) = (metadata.dev(), metadata.ino());
    let pipe = metadata.file_type().is_fifo().then_some(Identity::Pipe(device, inode));
    pipe.or(metadata.is_file().then_some(Identity::Inode(device, inode)))
}

#[cfg(not(unix))]
fn inode(_: Metadata) -> Option<Identity> {
    None
}

/// `path` made absolute, with links followed in all but its last part.
fn in_real_folder(path: &Path) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    let (Some(folder), Some(name)) = (absolute.parent(), absolute.file_name()) else {
        return Err(io::Error::new(ErrorKind::InvalidInput, "this is not a file's name"));
    };
    match folder.canonicalize() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(io::Error::new(error.kind(), "its folder does not exist; make that first"))
        }
        folder => Ok(folder?.join(name)),
    }
}

/// Whether `path` is an entry of `/dev/fd`, which on Linux leads to `/proc/PID/fd`.
fn is_descriptor(path: &Path) -> bool {
    Path::new("/dev/fd").canonicalize().is_ok_and(|folder| path.parent() == Some(&folder))
}
