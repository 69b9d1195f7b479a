//! Writing the tables of placed and unplaced reads, and the summary of a layout.

mod summary;

use std::io::{self, Write};

use rayon::prelude::*;
#[cfg(feature = "assemble")]
pub(crate) use summary::write_summary_of;
pub(crate) use summary::{InputCounts, Run, write_summary};

use super::sequences::Sequences;
use crate::layout::{Contig, Finding, Layout, Placement, UnplacedReason};
use crate::overlap::Reads;

/// Rows that a thread spells at a time.
const PIECE_ROWS: usize = 512;

/// Pieces that are spelt before any is written: about a megabyte.
const WAVE_PIECES: usize = 16;

/// Writes one row for each placed read. Ranks count from 0 on each contig.
pub(crate) fn write_table(out: &mut dyn Write, layout: &Layout) -> io::Result<()> {
    writeln!(
        out,
        "contig\trank\tread\tstrand\tstart\tend\tread_start\tread_end\tconfidence\trole"
    )?;
    let pieces = layout.contigs.iter().flat_map(|contig| {
        let ranks = (0..).step_by(PIECE_ROWS);
        contig
            .placements
            .chunks(PIECE_ROWS)
            .zip(ranks)
            .map(move |(rows, rank)| (contig, rows, rank))
    });
    for wave in pieces.collect::<Vec<_>>().chunks(WAVE_PIECES) {
        let text = |&(contig, placements, rank)| rows(&layout.reads, contig, placements, rank);
        let texts: Vec<_> = wave.par_iter().map(text).collect();
        texts.iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
    }
    Ok(())
}

/// The rows of some `placements` of a contig, from `first_rank` on.
fn rows(reads: &Reads, contig: &Contig, placements: &[Placement], first_rank: usize) -> String {
    // `write!` for each number is several times slower, which shows in a whole run.
    let (mut text, mut digits) = (String::new(), itoa::Buffer::new());
    let names = reads.names_of(placements.iter().map(|placed| placed.read));
    for ((placed, name), rank) in placements.iter().zip(names).zip(first_rank..) {
        let strand = if placed.strand.is_reverse() { "-" } else { "+" };
        for field in [&contig.name, digits.format(rank), name, strand] {
            text.push_str(field);
            text.push('\t');
        }
        for number in [placed.start, placed.end, placed.used.start.into(), placed.used.end.into()] {
            text.push_str(digits.format(number));
            text.push('\t');
        }
        let percent = (placed.confidence * 100.0).round() as u8;
        let digit = |value: u8| char::from(b'0' + value % 10);
        text.extend([digit(percent / 100), '.', digit(percent / 10), digit(percent), '\t']);
        text.push_str(contig.role.as_str());
        text.push('\n');
    }
    text
}

/// Writes one row for each other read, by name; with `sequences`, also for those not in the PAF.
pub(crate) fn write_unplaced(
    out: &mut dyn Write,
    layout: &Layout,
    sequences: Option<&Sequences>,
) -> io::Result<()> {
    let mut rows: Vec<_> = unplaced(layout, sequences).collect();
    rows.sort();
    writeln!(out, "read\tlength\treason")?;
    for (read, length, reason) in rows {
        writeln!(out, "{read}\t{length}\t{}", reason.as_str())?;
    }
    Ok(())
}

fn unplaced<'a>(
    layout: &'a Layout,
    sequences: Option<&'a Sequences>,
) -> impl Iterator<Item = (&'a str, u32, UnplacedReason)> {
    let reads = &layout.reads;
    let in_paf =
        layout.unplaced.iter().map(|it| (reads.name(it.read), reads.length(it.read), it.reason));
    let unseen = sequences.into_iter().flat_map(|sequences| &sequences.unseen);
    in_paf.chain(unseen.map(|(name, &length)| (name.as_str(), length, UnplacedReason::NoOverlap)))
}

/// Writes the findings as BED: contig, start, end, and a name of the kind and the text.
pub(crate) fn write_findings(out: &mut dyn Write, layout: &Layout) -> io::Result<()> {
    layout.findings.iter().try_for_each(|Finding { kind, contig, start, end, text, .. }| {
        let (contig, kind) = (&layout.contigs[*contig].name, kind.as_str());
        writeln!(out, "{contig}\t{start}\t{end}\t{kind}: {text}")
    })
}
