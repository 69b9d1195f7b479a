//! Writing files whole or not at all.
//!
//! A run makes [`Outputs`] before its work, declares each output, writes them when it has its
//! result, and commits. Until then the files have hidden names, and an error removes them.

mod destination;
mod naming;
mod unfinished;
mod watch;

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use destination::{Destination, Identity};
use flate2::write::GzEncoder;
use unfinished::Unfinished;
pub(crate) use unfinished::discard_all_then;
use watch::{Seen, Watch};

use super::input;
use super::table::quoted;
use crate::{Error, Result, progress};

/// As much as a pipe holds on Linux.
const BUFFER_BYTES: usize = 64 << 10;

static ESCAPES_FORMULAS: AtomicBool = AtomicBool::new(false);

/// Sets whether every table of the process gets a `'` before cells that a spreadsheet would run.
pub(crate) fn escape_formulas(escapes: bool) {
    ESCAPES_FORMULAS.store(escapes, Ordering::Relaxed);
}

/// The outputs of one run.
#[derive(Default)]
pub(crate) struct Outputs {
    /// Each input's name, if it is a file or a pipe.
    inputs: Vec<(Identity, String)>,
    /// The flag that writes to each place.
    claimed: Vec<(Identity, String)>,
    /// The flags of all outputs, asked for or not.
    offered: Vec<String>,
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
            let Some(identity) = Identity::of_input(path) else { continue };
            let name = input::name_of(path);
            if identity.is_pipe() && outputs.inputs.iter().any(|(other, _)| *other == identity) {
                let message = format!("{name} is a pipe, which can be read only once");
                return Err(Error::Usage(message));
            }
            outputs.inputs.push((identity, name));
        }
        Ok(outputs)
    }

    /// Checks that the output of `flag`, if one was asked for, can be written. `-` is stdout.
    pub(crate) fn declare(&mut self, flag: &str, path: Option<&Path>) -> Result<()> {
        self.offered.push(flag.into());
        let Some(path) = path else { return Ok(()) };
        let name = name_of(path);
        let destination = Destination::of(path).map_err(|source| Error::io(&name, source))?;
        for identity in destination.identities() {
            if let Some((_, input)) = self.inputs.iter().find(|(other, _)| *other == identity)
                && !identity.is_pipe()
            {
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
        self.offered.push(flag.into());
        let Some(folder) = folder else { return Ok(()) };
        // Made only for the checks: `trial` removes it again.
        let mut trial = Unfinished::default();
        trial.make_folder(folder).map_err(|source| Error::io(name_of(folder), source))?;
        self.folders.push(folder.into());
        names.into_iter().try_for_each(|name| self.declare(flag, Some(&folder.join(name))))
    }

    /// Writes a declared output, if there is a `path`; as gzip if its name ends in `.gz`.
    ///
    /// It warns of a name that belies the content, and of formulas in a table. A pipe that its reader
    /// has closed is no error, so the other outputs are still written.
    pub(crate) fn write(
        &mut self,
        path: Option<&Path>,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let Some(path) = path else { return Ok(()) };
        let failed = |source| Error::io(name_of(path), source);
        if let Some(folder) = self.folders.iter().find(|folder| path.parent() == Some(folder)) {
            self.unfinished.make_folder(folder).map_err(failed)?;
        }
        let destination = Destination::of(path).map_err(failed)?;
        let (flag, mut seen) = (self.flag_of(&destination), Seen::default());
        let watched = |sink: &mut dyn Write| {
            let watch = Watch::new(sink, &mut seen, ESCAPES_FORMULAS.load(Ordering::Relaxed));
            let mut buffer = BufWriter::with_capacity(BUFFER_BYTES, watch);
            content(&mut buffer)?;
            buffer.flush()
        };
        match self.try_write(path, &destination, watched) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => return Err(failed(error)),
            _ => {}
        }
        let file = destination.redirection().unwrap_or(path.into());
        if let Some(warning) =
            seen.content.and_then(|content| naming::mismatch(&file, content, &flag, &self.offered))
        {
            progress::warn(&warning);
        }
        if let Some(formula) = seen.formula {
            progress::warn(&format!(
                "{} holds names such as {}, which a spreadsheet would run as formulas; before \
                 opening it in one, write it with --escape-formulas",
                name_of(path),
                quoted(&formula)
            ));
        }
        Ok(())
    }

    /// Empty for a device, which no flag claims.
    fn flag_of(&self, destination: &Destination) -> String {
        let identities = destination.identities();
        let claim = self.claimed.iter().find(|(place, _)| identities.contains(place));
        claim.map(|(_, flag)| flag.clone()).unwrap_or_default()
    }

    fn try_write(
        &mut self,
        path: &Path,
        destination: &Destination,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let gzip = path.extension().is_some_and(|extension| extension == "gz");
        match destination {
            Destination::Stdout => encode(io::stdout().lock(), gzip, content),
            Destination::Stream(path) => {
                encode(OpenOptions::new().append(true).open(path)?, gzip, content)
            }
            Destination::File(path) => {
                let file: File = self.unfinished.create(path)?;
                if let Ok(earlier) = fs::metadata(path) {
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
    if !gzip {
        return content(&mut sink);
    }
    let mut encoder = GzEncoder::new(sink, flate2::Compression::default());
    content(&mut encoder)?;
    encoder.finish()?.flush()
}
