//! Flags that people bring from miniasm and minimap2, and what to give instead.

use std::ffi::OsString;
use std::path::Path;

use clap::error::ErrorKind;

const NOT_NEEDED: &str = "nothing is needed here, so leave it out";
const THRESHOLD: &str = "nothing is needed here; --threshold BASES drops short overlaps";
const TRIMMING: &str = "nothing is needed here; --min-depth N sets how hard reads are trimmed";

/// Each flag of miniasm 0.3 that means something else or nothing here, and what takes its place.
const MINIASM: [(char, &str); 20] = [
    ('c', "give --min-depth N"),
    ('s', "give --min-overlap BASES"),
    ('o', "give --min-overlap BASES; here -o names the layout table"),
    ('e', "give --min-reads N"),
    ('h', "give --max-overhang BASES; here -h is help"),
    ('i', "give --min-match-percent, as a percentage"),
    ('I', "nothing is needed here; --max-overhang BASES limits overhangs"),
    ('m', "nothing is needed here; minimap2's -m drops weak overlaps"),
    ('R', "nothing is needed here; --overlaps-per-read bounds memory, and is on by default"),
    ('r', THRESHOLD),
    ('n', THRESHOLD),
    ('F', THRESHOLD),
    ('1', TRIMMING),
    ('2', TRIMMING),
    ('g', NOT_NEEDED),
    ('d', NOT_NEEDED),
    ('b', NOT_NEEDED),
    ('B', NOT_NEEDED),
    ('C', NOT_NEEDED),
    ('S', NOT_NEEDED),
];

/// Clap's `error`, or one that translates every foreign flag in the `arguments` of a layout.
pub(super) fn explain(error: clap::Error, arguments: &[OsString]) -> clap::Error {
    let words: Vec<_> = arguments.iter().map(|word| word.to_string_lossy()).collect();
    let words: Vec<&str> = words.iter().map(|word| &**word).take_while(|&w| w != "--").collect();
    let is_foreign = matches!(error.kind(), ErrorKind::UnknownArgument | ErrorKind::DisplayHelp);
    // `-h 500` may come before the default command has been put in.
    let command = words
        .iter()
        .skip(1)
        .find(|&&word| word == "-h" || !(word.starts_with('-') || is_number(word)));
    if !is_foreign || !matches!(command, Some(&("layout" | "-h"))) {
        return error;
    }
    let lines: String = (1..words.len())
        .filter_map(|at| translation(words[at], words.get(at + 1).copied().unwrap_or_default()))
        .map(|line| format!("  {line}\n"))
        .collect();
    if lines.is_empty() {
        return error;
    }
    let message = format!(
        "these flags are another program's:\n{lines}\nTry without them first: thresholds are \
         derived from the data. `layout-robust layout --help` lists the options.\n"
    );
    clap::Error::raw(ErrorKind::UnknownArgument, message)
}

/// What to give for `word`, if it is a foreign flag. `next` may be its value.
fn translation(word: &str, next: &str) -> Option<String> {
    let mut letters = word.strip_prefix('-')?.chars();
    let (flag, attached) = (letters.next()?, letters.as_str());
    let value = if attached.is_empty() { next } else { attached };
    let advice = match (flag, value) {
        ('x', _) if value.starts_with("ava-") => {
            return Some(format!("minimap2's -x {value}: give it to minimap2; {NOT_NEEDED}"));
        }
        ('o' | 'h', _) if !is_number(value) => return None,
        ('p', "ug") => "give --gfa FILE, or `--gfa -` for stdout",
        ('p', "bed") => "the layout table has read_start and read_end; --unplaced has the rest",
        ('p', "sg" | "paf") => "nothing here writes that; --gfa FILE writes the graph of contigs",
        // One of our long options, typed with a single dash.
        _ if attached.starts_with(char::is_alphabetic) => return None,
        _ => MINIASM.iter().find(|known| known.0 == flag)?.1,
    };
    Some(format!("miniasm's -{flag}: {advice}"))
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// A warning for `-o 1000`, which names a file here and is a length to miniasm.
pub(super) fn numeric_output(output: Option<&Path>) -> Option<String> {
    let name = output?.to_str().filter(|name| is_number(name))?;
    Some(format!(
        "the layout table goes to a file called {name}; for miniasm's -o {name}, give \
         --min-overlap {name}"
    ))
}
