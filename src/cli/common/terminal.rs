//! Progress on stderr: a bar on a terminal, and one plain line for each result anywhere.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::Progress;

const TICK: Duration = Duration::from_millis(100);
const BAR: &str = "{spinner} {msg} [{bar:30}] {percent}%, {eta} left";
const SPINNER: &str = "{spinner} {msg} ({elapsed})";

/// Prints a line on stderr. Unlike `eprintln!`, it does not panic if stderr is closed.
pub(in crate::cli) fn print_line(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

#[derive(Clone)]
pub(in crate::cli) struct Terminal {
    /// Hidden unless stderr is a terminal.
    bar: ProgressBar,
    quiet: bool,
    started: Instant,
    warnings: Arc<Mutex<Vec<String>>>,
}

impl Terminal {
    pub(super) fn new(quiet: bool) -> Self {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        Self { bar, quiet, started: Instant::now(), warnings: Arc::default() }
    }

    pub(super) fn print(&self, line: &str) {
        if !self.quiet {
            self.bar.suspend(|| print_line(line));
        }
    }

    /// The warnings that came through `Progress` so far, for a summary. They have been printed.
    pub(in crate::cli) fn warnings(&self) -> MutexGuard<'_, Vec<String>> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the bar off the screen until the next stage. Call it before writing to stdout.
    pub(in crate::cli) fn clear(&self) {
        self.bar.disable_steady_tick();
        self.bar.finish_and_clear();
    }
}

impl Progress for Terminal {
    fn stage(&self, name: &str, total: Option<u64>) {
        if self.bar.is_hidden() {
            return;
        }
        if let Ok(style) = ProgressStyle::with_template(if total.is_some() { BAR } else { SPINNER })
        {
            self.bar.set_style(style.progress_chars("=> "));
        }
        self.bar.set_message(name.to_owned());
        self.bar.set_length(total.unwrap_or(0));
        self.bar.reset();
        self.bar.enable_steady_tick(TICK);
    }

    fn advance(&self, amount: u64) {
        self.bar.inc(amount);
    }

    fn note(&self, message: &str) {
        self.print(&format!("[{:6.2}s] {message}", self.started.elapsed().as_secs_f64()));
    }

    fn warn(&self, message: &str) {
        self.print(&format!("warning: {message}"));
        self.warnings().push(message.into());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.clear();
    }
}
