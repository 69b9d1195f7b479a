//! Flags that every subcommand has, and what they set up.

mod memory;
mod signals;
mod terminal;

use std::num::NonZero;
use std::thread;

pub use memory::Allocator;
pub(super) use memory::keep_small_blocks;
pub(super) use terminal::{Terminal, print_line};

use crate::formats::output;
use crate::layout::Layout;
use crate::{Error, Progress, Result, progress};

/// Threads beyond the cores only wait for each other, at a cost that grows with their square. This
/// many cost next to nothing, and let a small machine show that they change no result.
const HARMLESS_THREADS: usize = 8;

/// More would push the warnings off the screen.
const SHOWN_FINDINGS: usize = 5;

#[derive(clap::Args)]
#[command(next_help_heading = "General")]
pub(super) struct Common {
    /// Threads to use, up to the cores; the result does not depend on them [default: all cores]
    #[arg(short, long, global = true, value_name = "N", display_order = 900)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,

    /// Seed of every random choice
    #[arg(long, global = true, value_name = "N", default_value_t = 0, display_order = 901)]
    seed: u64,

    /// Print no progress and no warnings, only errors
    #[arg(short, long, global = true, display_order = 902)]
    quiet: bool,

    /// In tables, put ' before names such as =1+1, which a spreadsheet would run as formulas
    #[arg(long, global = true, display_order = 903)]
    escape_formulas: bool,
}

/// What a subcommand needs beside its own flags.
pub(super) struct Context {
    pub(super) seed: u64,
    pub(super) progress: Terminal,
}

impl Common {
    /// Starts the threads, the warnings about files and the clean-up on signals. Call it once.
    pub(super) fn start(&self) -> Result<Context> {
        let terminal = Terminal::new(self.quiet);
        progress::listen(terminal.clone());
        output::escape_formulas(self.escape_formulas);
        let threads = self.threads(&terminal);
        let failed = |error: &dyn std::error::Error| {
            Error::Limit(format!("cannot start {threads} threads ({error}); lower --threads"))
        };
        // The main thread is one of the pool, so that `-t 1` hands no work from thread to thread.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        pool.build_global().map_err(|error| failed(&error))?;
        signals::clean_up_on_signals().map_err(|error| failed(&error))?;
        Ok(Context { seed: self.seed, progress: terminal })
    }

    fn threads(&self, terminal: &Terminal) -> usize {
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        match self.threads.map(usize::from) {
            Some(asked) if asked <= HARMLESS_THREADS || asked <= cores() => asked,
            Some(asked) => {
                terminal.note(&format!("--threads {asked} is lowered to the {} cores", cores()));
                cores()
            }
            None => cores(),
        }
    }
}

impl Context {
    /// Prints a run's closing advice, if it has any, unless the run is quiet.
    pub(super) fn hint(&self, hint: Option<String>) {
        if let Some(hint) = hint {
            self.progress.print(&format!("hint: {hint}"));
        }
    }

    /// Prints a layout's first findings and then its verdict, unless the run is quiet.
    pub(super) fn conclude(&self, layout: &Layout) {
        for finding in layout.findings.iter().take(SHOWN_FINDINGS) {
            let (contig, kind) = (&layout.contigs[finding.contig].name, finding.kind.as_str());
            let (first, last, text) = (finding.start + 1, finding.end, &finding.text);
            self.progress.print(&format!("{kind} at {contig}:{first}-{last}: {text}"));
        }
        let rest =
            if layout.findings.len() > SHOWN_FINDINGS { "; --findings lists all" } else { "" };
        let (verdict, grounds) = (layout.verdict.as_str(), layout.grounds());
        self.progress.print(&format!("verdict: {verdict}: {grounds}{rest}"));
    }

    /// Prints each warning, unless the run is quiet.
    pub(super) fn warn(&self, warnings: impl IntoIterator<Item = impl AsRef<str>>) {
        for warning in warnings {
            self.progress.print(&format!("warning: {}", warning.as_ref()));
        }
    }
}
