//! A GFA's lines with polished bases, and with the positions and overlaps that go with them.

use super::{Lift, Molecule, Polished, shared_bases};
use crate::assemble::dna::along;
use crate::formats::contigs::{Contigs, with_length};
use crate::formats::table::quoted;
use crate::overlap::Strand;
use crate::{Error, Result};

/// So many bases beyond an overlap are looked at, more than lifting can be wrong by.
const END_MARGIN: usize = 1000;

impl Polished {
    /// What becomes of the `old` overlap of a link between two contigs.
    pub(crate) fn link_overlap(&self, from: (usize, Strand), to: (usize, Strand), old: u64) -> u64 {
        let (lift, length) = (&self.lifts[from.0], self.molecules[from.0].letters.len() as i64);
        let old = old.min(lift.old_length() as u64) as i64;
        let about = match from.1 {
            Strand::Forward => length - lift.at(lift.old_length() - old),
            Strand::Reverse => lift.at(old),
        } as usize;
        let end = |(contig, strand): (usize, Strand), is_last: bool| {
            let letters = &self.molecules[contig].letters;
            let count = letters.len().min(about + END_MARGIN);
            let start = if is_last == strand.is_reverse() { 0 } else { letters.len() - count };
            along(letters[start..start + count].to_vec(), strand)
        };
        shared_bases(&end(from, true), &end(to, false), about) as u64
    }

    /// The lines of a `graph` of the `drafts`. Those of kinds that hold no position stay as they are.
    pub(crate) fn gfa_lines(&self, graph: &Contigs, drafts: &Contigs) -> Result<Vec<String>> {
        let (segments, places) = (graph.places(), drafts.places());
        let contig = |name: &str| -> Option<(usize, &Molecule, &Lift)> {
            places.get(name).map(|&place| (place, &self.molecules[place], &self.lifts[place]))
        };
        let lifted = |name: &str, position: &str| {
            Some(contig(name)?.2.at(position.parse::<u32>().ok()?.into()))
        };
        let oriented =
            |name: &str, sign: &str| Some((contig(name)?.0, Strand::from_reverse(sign == "-")));
        let matches = |cigar: &str| cigar.strip_suffix('M')?.parse::<u32>().ok();
        let rewritten = |line: &str| {
            let old: Vec<_> = line.split('\t').collect();
            let mut new: Vec<String> = old.iter().map(|&field| field.into()).collect();
            match old[..] {
                ["S", name] => {
                    let (letters, tags) =
                        (&contig(name)?.1.letters, &graph.sequences[segments[name]].tags);
                    new.push(String::from_utf8_lossy(letters).into());
                    new.extend(
                        tags.split_terminator('\t').map(|tag| with_length(tag, letters.len())),
                    );
                }
                ["a", name, offset, _, _, bases, ..] => {
                    let end = offset.parse::<u32>().ok()?.checked_add(bases.parse().ok()?)?;
                    let (start, end) = (lifted(name, offset)?, lifted(name, &end.to_string())?);
                    (new[2], new[5]) = (start.to_string(), (end - start).to_string());
                }
                ["L", from, leaving, to, entering, cigar, ..] => {
                    if let Some(bases) = matches(cigar) {
                        let (from, to) = (oriented(from, leaving)?, oriented(to, entering)?);
                        new[5] = format!("{}M", self.link_overlap(from, to, bases.into()));
                    }
                }
                ["C", container, _, contained, _, position, cigar, ..] => {
                    new[5] = lifted(container, position)?.to_string();
                    if let Some(bases) = matches(cigar) {
                        new[6] = format!("{}M", contig(contained)?.2.at(bases.into()));
                    }
                    for (tag, new) in old.iter().zip(&mut new).skip(7) {
                        if let Some(end) = tag.strip_prefix("en:i:") {
                            *new = format!("en:i:{}", lifted(container, end)?);
                        }
                    }
                }
                _ => {}
            }
            Some(new.join("\t"))
        };
        let checked = |(number, line): &(u64, String)| {
            rewritten(line).ok_or_else(|| {
                let fault = format!(
                    "{} names an unknown segment, or has no number for a position",
                    quoted(line)
                );
                Error::at_line(&graph.file, *number, fault)
            })
        };
        graph.lines.iter().flatten().map(checked).collect()
    }
}
