//! How a long run tells its caller where it is.

use std::sync::OnceLock;

/// Receives news of a run, from any of its threads. By default all of it is ignored.
pub trait Progress: Sync {
    /// A stage begins. `total` is its amount of work, where that is known.
    fn stage(&self, _name: &str, _total: Option<u64>) {}

    /// The current stage has done `amount` more of its work.
    fn advance(&self, _amount: u64) {}

    /// A one-line result of the current stage.
    fn note(&self, _message: &str) {}

    /// Something that the user should check, though the run goes on. By default it is a note.
    fn warn(&self, message: &str) {
        self.note(message);
    }
}

/// Ignores all progress.
#[derive(Debug, Clone, Copy, Default)]
pub struct Silent;

impl Progress for Silent {}

static LISTENER: OnceLock<Box<dyn Progress + Send>> = OnceLock::new();

/// Sends the process's warnings about files to `listener`. Only the first call counts.
pub(crate) fn listen(listener: impl Progress + Send + 'static) {
    let _ = LISTENER.set(Box::new(listener));
}

/// Warns about a file from where no `Progress` is at hand: the reading of lines and the writing of
/// outputs, which every subcommand shares.
pub(crate) fn warn(message: &str) {
    if let Some(listener) = LISTENER.get() {
        listener.warn(message);
    }
}
