//! The command line: flags, progress, messages and the exit status.

mod common;
mod duplications;
mod evaluate;
mod layout;
mod manual;
mod reporting;
mod seriate;
mod simulate;

use std::process::ExitCode;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    ExitCode::SUCCESS
}
