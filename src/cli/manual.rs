//! The `completions` and `manual` subcommands, which render the definition behind `--help`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::Result;
use crate::formats::output::Outputs;

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(layout-robust completions bash)
  layout-robust completions zsh > ~/.zfunc/_layout-robust
  layout-robust completions fish > ~/.config/fish/completions/layout-robust.fish";

const MANUAL_EXAMPLES: &str = "\
Examples:
  layout-robust manual ~/.local/share/man/man1
  man layout-robust-layout";

#[derive(clap::Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub(super) struct CompletionsArgs {
    /// The shell to write the script for
    shell: Shell,
}

#[derive(clap::Args)]
#[command(after_help = MANUAL_EXAMPLES)]
pub(super) struct ManualArgs {
    /// The folder for the pages, one a command; it is made if it does not exist
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn write_completions(args: &CompletionsArgs, program: Command) -> Result<()> {
    let name = program.get_name().to_owned();
    // `generate` panics if a write fails, so it is kept away from stdout.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut with_default_flags(program), &name, &mut script);
    // For bash, clap_complete 4.6 spells a hyphen in the program's name in two ways, and so never
    // reaches a subcommand's flags.
    let (wrong, right) = (name.replace('-', "__subcmd__"), name.replace('-', "__"));
    let script = String::from_utf8_lossy(&script).replace(&wrong, &right);
    Outputs::default().write(Some(Path::new("-")), |out| out.write_all(script.as_bytes()))
}

/// Gives the program the flags of `layout`, as they work without the command's name.
fn with_default_flags(program: Command) -> Command {
    let layout = program.find_subcommand("layout").into_iter().flat_map(Command::get_arguments);
    let flags: Vec<_> = layout.filter(|arg| !arg.is_positional()).cloned().collect();
    program.args(flags)
}

pub(super) fn write_pages(args: &ManualArgs, program: Command) -> Result<()> {
    let source = program.render_version();
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let commands = with_descendants(&program);
    let file_name = |command: &Command| Man::new(command.clone()).get_filename();

    let mut outputs = Outputs::default();
    outputs.declare_folder("DIR", Some(&args.folder), commands.iter().copied().map(file_name))?;
    for command in commands {
        let path = args.folder.join(file_name(command));
        outputs.write(Some(&path), |out| write_page(out, command, source.trim()))?;
    }
    outputs.commit()
}

fn with_descendants(command: &Command) -> Vec<&Command> {
    let below = command.get_subcommands().flat_map(with_descendants);
    std::iter::once(command).chain(below).collect()
}

/// Writes the text that follows the flags itself, as clap_mangen would reflow its examples.
fn write_page(out: &mut dyn Write, command: &Command, source: &str) -> io::Result<()> {
    Man::new(command.clone().after_help(None)).source(source).render(out)?;
    let Some(notes) = command.get_after_help() else { return Ok(()) };
    let mut roff = Roff::new();
    roff.control("SH", ["NOTES"]).control("nf", []);
    for line in notes.to_string().lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []).to_writer(out)
}
