//! Writing the JSON summary of a run.

use std::io::{self, Write};

use serde::Serialize;

/// Rises when a key is removed or changes its meaning, not when one is added.
const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
struct Summary<'a, T> {
    format_version: u32,
    program: &'static str,
    version: &'static str,
    command: &'a str,
    #[serde(flatten)]
    body: &'a T,
}

/// Writes the keys of `body`, a struct or map, after those that every subcommand's summary has.
pub(crate) fn write(out: &mut dyn Write, command: &str, body: &impl Serialize) -> io::Result<()> {
    let summary = Summary {
        format_version: FORMAT_VERSION,
        program: env!("CARGO_PKG_NAME"),
        version: env!("CARGO_PKG_VERSION"),
        command,
        body,
    };
    serde_json::to_writer_pretty(&mut *out, &summary)?;
    writeln!(out)
}
