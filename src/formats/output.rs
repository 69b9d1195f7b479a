//! Writing files whole or not at all.
//!
//! A run makes [`Outputs`] before its work, declares each output, writes them when it has its
//! result, and commits. Until then the files have hidden names, and an error removes them.

mod destination;
mod unfinished;

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use destination::{Destination, Identity};
use flate2::write::GzEncoder;
use unfinished::Unfinished;
pub(crate) use unfinished::discard_all_then;

use super::input;
use crate::{Error, Result};

/// As much as a pipe holds on Linux.
const BUFFER_BYTES: usize = 64 << 10;

/// The outputs of one run.
#[derive(Default)]
pub(crate) struct Outputs {
    /// Each input's name, if it is a file that an output could overwrite.
    inputs: Vec<(Identity, String)>,
    /// The flag that writes to each place.
    claimed: Vec<(Identity, String)>,
    /// Folders to make when a file is first written in them.
    folders: Vec<PathBuf>,
    unfinished: Unfinished,
}

impl Outputs {
    /// Checks that all `inputs` can be read, and keeps outputs off them. `-` is stdin.
    pub(crate) fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let mut outputs = Self::default();
        let mut stdin_is_taken = false;
        for path in inputs {
            let path = path.as_ref();
            input::check(path)?;
            if input::is_dash(path) && std::mem::replace(&mut stdin_is_taken, true) {
                return Err(Error::Usage("only one input can come from stdin (`-`)".into()));
            }
            outputs.inputs.extend(Identity::of_input(path).map(|id| (id, input::name_of(path))));
        }
        Ok(outputs)
    }

    /// Checks that the output of `flag`, if one was asked for, can be written. `-` is stdout.
    pub(crate) fn declare(&mut self, flag: &str, path: Option<&Path>) -> Result<()> {
        let Some(path) = path else { return Ok(()) };
        let name = name_of(path);
        let destination = Destination::of(path).map_err(|source| Error::io(&name, source))?;
        for identity in destination.identities() {
            if let Some((_, input)) = self.inputs.iter().find(|(other, _)| *other == identity) {
                let message =
                    format!("{flag} would overwrite the input {input}; name another file");
                return Err(Error::Usage(message));
            }
            if let Some((_, first)) = self.claimed.iter().find(|(other, _)| *other == identity) {
                let message =
                    format!("{first} and {flag} both write to {name}; give each its own file");
                return Err(Error::Usage(message));
            }
            self.claimed.push((identity, flag.into()));
        }
        destination.probe().map_err(|source| Error::io(name, source))
    }

    /// Declares `-o`, after all other outputs, and returns where the table goes: to `path` if given,
    /// else to stdout if that is still free, else nowhere.
    pub(crate) fn declare_table<'a>(&mut self, path: Option<&'a Path>) -> Result<Option<&'a Path>> {
        let stdout_is_free = self.claimed.iter().all(|(place, _)| *place != Identity::Stdout);
        let table = path.or(stdout_is_free.then_some(Path::new("-")));
        self.declare(if path.is_some() { "-o" } else { "the table" }, table)?;
        Ok(table)
    }

    /// Declares the files of these `names` in `folder`, which is made later if it does not exist.
    pub(crate) fn declare_folder(
        &mut self,
        flag: &str,
        folder: Option<&Path>,
        names: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<()> {
        let Some(folder) = folder else { return Ok(()) };
        // Made only for the checks: `trial` removes it again.
        let mut trial = Unfinished::default();
        trial.make_folder(folder).map_err(|source| Error::io(name_of(folder), source))?;
        self.folders.push(folder.into());
        names.into_iter().try_for_each(|name| self.declare(flag, Some(&folder.join(name))))
    }

    /// Writes a declared output, if there is a `path`; as gzip if its name ends in `.gz`.
    ///
    /// A pipe that its reader has closed is no error, so the other outputs are still written.
    pub(crate) fn write(
        &mut self,
        path: Option<&Path>,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let Some(path) = path else { return Ok(()) };
        match self.try_write(path, content) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::io(name_of(path), error))
            }
            _ => Ok(()),
        }
    }

    fn try_write(
        &mut self,
        path: &Path,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        if let Some(folder) = self.folders.iter().find(|folder| path.parent() == Some(folder)) {
            self.unfinished.make_folder(folder)?;
        }
        let gzip = path.extension().is_some_and(|extension| extension == "gz");
        match Destination::of(path)? {
            Destination::Stdout => encode(io::stdout().lock(), gzip, content),
            Destination::Stream(path) => {
                encode(OpenOptions::new().append(true).open(path)?, gzip, content)
            }
            Destination::File(path) => {
                let file: File = self.unfinished.create(&path)?;
                if let Ok(earlier) = fs::metadata(&path) {
                    // Some file systems have no permissions to keep.
                    let _ = file.set_permissions(earlier.permissions());
                }
                encode(&file, gzip, content)?;
                // A network disk may report only now that it is full.
                file.sync_data()
            }
        }
    }

    /// Gives every written file its name.
    pub(crate) fn commit(self) -> Result<()> {
        self.unfinished.finish()
    }
}

fn name_of(path: &Path) -> String {
    if input::is_dash(path) { "stdout".into() } else { path.display().to_string() }
}

fn encode(
    mut sink: impl Write,
    gzip: bool,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let buffered = |sink: &mut dyn Write| {
        let mut buffer = BufWriter::with_capacity(BUFFER_BYTES, sink);
        content(&mut buffer)?;
        buffer.flush()
    };
    if !gzip {
        return buffered(&mut sink);
    }
    let mut encoder = GzEncoder::new(sink, flate2::Compression::default());
    buffered(&mut encoder)?;
    encoder.finish()?.flush()
}
