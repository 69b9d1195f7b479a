//! How a long run tells its caller where it is.

/// Receives news of a run, from any of its threads. Every method does nothing by default.
pub trait Progress: Sync {
    /// A stage begins. `total` is its amount of work, where that is known.
    fn stage(&self, _name: &str, _total: Option<u64>) {}

    /// The current stage has done `amount` more of its work.
    fn advance(&self, _amount: u64) {}

    /// A one-line result of the current stage.
    fn note(&self, _message: &str) {}
}

/// Ignores all progress.
#[derive(Debug, Clone, Copy, Default)]
pub struct Silent;

impl Progress for Silent {}
