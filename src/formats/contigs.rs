//! Any assembler's contigs, from FASTA or GFA, and the same file with other bases.

use std::io::{self, BufRead, Write};
use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::input;
use super::kind::Kind;
use super::paf::{quoted, read_name};
use crate::overlap::store::MAX_READ_LENGTH;
use crate::{Error, Result};

/// How assemblers mark a circle in a header, in lower case.
const CIRCULAR_MARKS: [&str; 6] = [
    "circular=true",
    "circular=yes",
    "circular=y",
    "suggestcircular=yes",
    "topology=circular",
    "[topology=circular]",
];
const LINEAR_MARKS: [&str; 3] = ["circular=false", "topology=linear", "[topology=linear]"];

pub(crate) struct Sequence {
    pub(crate) name: String,
    /// The rest of its header, or its segment's tags.
    pub(crate) tags: String,
    /// In upper case.
    pub(crate) letters: Vec<u8>,
    /// `None` if the file does not say.
    pub(crate) is_circular: Option<bool>,
}

impl Sequence {
    fn new(name: &str, tags: &str) -> Self {
        let lower = tags.to_ascii_lowercase();
        let has = |marks: &[&str]| lower.split_whitespace().any(|word| marks.contains(&word));
        // miniasm's and hifiasm's names are like ours: `utg000001c`.
        let numbered = name.get(1..).and_then(|rest| rest.strip_prefix("tg"));
        let is_named_so = numbered
            .and_then(|rest| rest.strip_suffix('c'))
            .is_some_and(|it| it.parse::<u64>().is_ok());
        let is_circular = match (has(&CIRCULAR_MARKS), has(&LINEAR_MARKS)) {
            (false, false) => is_named_so.then_some(true),
            (is_circular, _) => Some(is_circular),
        };
        Self { name: name.into(), tags: tags.into(), letters: Vec::new(), is_circular }
    }

    pub(crate) fn is_alternate(&self) -> bool {
        self.tags.split_whitespace().any(|word| matches!(word, "role=alternate" | "ro:Z:alternate"))
    }

    fn extend(&mut self, text: &str) -> std::result::Result<(), String> {
        let name = &self.name;
        if text == "*" {
            return Err(format!(
                "segment {name} has no bases; lay the reads out with -f, or give the FASTA"
            ));
        } else if let Some(stranger) = text.chars().find(|it| !it.is_ascii_alphabetic()) {
            return Err(format!("{name} holds {stranger:?}, which is no base"));
        } else if self.letters.len() + text.len() > MAX_READ_LENGTH as usize {
            return Err(format!("{name} passes the limit of {MAX_READ_LENGTH} bases"));
        }
        let as_dna = |letter: u8| if letter == b'U' { b'T' } else { letter };
        self.letters.extend(text.bytes().map(|letter| as_dna(letter.to_ascii_uppercase())));
        Ok(())
    }
}

pub(crate) struct Contigs {
    pub(crate) file: String,
    pub(crate) sequences: Vec<Sequence>,
    /// Of a GFA: each line with its number. A segment's is cut after its name.
    pub(crate) lines: Option<Vec<(u64, String)>>,
}

impl Contigs {
    /// `wanted` completes "this is PAF, not ...".
    pub(crate) fn read(path: &Path, wanted: &str) -> Result<Self> {
        let mut input = input::open(path)?.with_line_feeds()?;
        let file = input.name().to_owned();
        let lines = match input.kind()? {
            Some(Kind::Gfa) => Some(Vec::new()),
            Some(Kind::Fasta) | None => None,
            Some(kind) => return Err(kind.mistaken_for(wanted, &file)),
        };
        let (mut contigs, mut line) = (Self { file, sequences: Vec::new(), lines }, Vec::new());
        let mut names = HashSet::new();
        for number in 1.. {
            line.clear();
            if input.read_until(b'\n', &mut line).map_err(|source| input.error(source))? == 0 {
                break;
            }
            let (text, known) =
                (String::from_utf8_lossy(line.trim_ascii_end()), contigs.sequences.len());
            let taken =
                contigs.take(number, &text).and_then(|()| match contigs.sequences.get(known) {
                    Some(Sequence { name, .. }) if !names.insert(name.clone()) => {
                        Err(format!("the name {name} is used twice; give each sequence its own"))
                    }
                    _ => Ok(()),
                });
            taken.map_err(|fault| Error::at_line(&contigs.file, number, fault))?;
        }
        if contigs.sequences.iter().all(|sequence| sequence.letters.is_empty()) {
            return Err(Error::in_file(contigs.file, format!("no bases: give {wanted}")));
        }
        contigs.close_circles();
        Ok(contigs)
    }

    fn take(&mut self, number: u64, text: &str) -> std::result::Result<(), String> {
        match (&mut self.lines, text.strip_prefix('>')) {
            _ if text.is_empty() => {}
            (Some(lines), _) if text.starts_with("S\t") => {
                let mut fields = text.splitn(4, '\t').skip(1);
                let [name, bases, tags] = [(); 3].map(|()| fields.next().unwrap_or_default());
                let mut sequence = Sequence::new(name, tags);
                sequence.extend(bases)?;
                self.sequences.push(sequence);
                lines.push((number, format!("S\t{name}")));
            }
            (Some(lines), _) => lines.push((number, text.into())),
            (None, Some(header)) => {
                let name = read_name(header.as_bytes())?;
                let tags = header.split_once(name).map_or("", |(_, rest)| rest.trim_start());
                self.sequences.push(Sequence::new(name, tags));
            }
            (None, None) => match self.sequences.last_mut() {
                Some(sequence) => sequence.extend(text)?,
                None => {
                    return Err(format!(
                        "{} begins neither FASTA nor GFA",
                        quoted(text.as_bytes())
                    ));
                }
            },
        }
        Ok(())
    }

    /// A segment is a circle if its end is linked to its start with no overlap.
    fn close_circles(&mut self) {
        let closed: HashSet<_> = (self.lines.iter().flatten())
            .filter_map(|(_, line)| match line.split('\t').collect::<Vec<_>>()[..] {
                ["L", from, leaving, to, entering, "0M" | "*", ..] => {
                    ((from, leaving) == (to, entering)).then_some(from)
                }
                _ => None,
            })
            .collect();
        for sequence in self.sequences.iter_mut().filter(|it| closed.contains(it.name.as_str())) {
            sequence.is_circular = Some(true);
        }
    }

    /// Each sequence's place, by its name.
    pub(crate) fn places(&self) -> HashMap<&str, usize> {
        self.sequences.iter().map(|sequence| sequence.name.as_str()).zip(0..).collect()
    }
}

/// Writes a record of FASTA with the header of `old`, its length brought up to date.
pub(crate) fn write_record(out: &mut dyn Write, old: &Sequence, letters: &[u8]) -> io::Result<()> {
    write!(out, ">{}", old.name)?;
    old.tags
        .split_whitespace()
        .try_for_each(|tag| write!(out, " {}", with_length(tag, letters.len())))?;
    writeln!(out)?;
    out.write_all(letters)?;
    writeln!(out)
}

/// The same tag, or the new `length` if it gives one.
pub(crate) fn with_length(tag: &str, length: usize) -> String {
    let key = ["length=", "len=", "LN:i:"].into_iter().find(|key| tag.starts_with(key));
    key.map_or_else(|| tag.into(), |key| format!("{key}{length}"))
}
