//! Writing the tables of placed and unplaced reads, and the summary of a layout.

mod summary;

use std::io::{self, Write};

pub(crate) use summary::{InputCounts, Run, write_summary};

use super::sequences::Sequences;
use crate::layout::{Layout, UnplacedReason};

/// Writes one row for each placed read. Ranks count from 0 on each contig.
pub(crate) fn write_table(out: &mut dyn Write, layout: &Layout) -> io::Result<()> {
    writeln!(out, "contig\trank\tread\tstrand\tstart\tend\tread_start\tread_end\tconfidence")?;
    // `write!` for each number is several times slower, which shows in a whole run.
    let (mut row, mut digits) = (String::new(), itoa::Buffer::new());
    for contig in &layout.contigs {
        for (rank, placed) in contig.placements.iter().enumerate() {
            let strand = if placed.strand.is_reverse() { "-" } else { "+" };
            row.clear();
            for text in [&contig.name, digits.format(rank), layout.reads.name(placed.read), strand]
            {
                row.extend([text, "\t"]);
            }
            for number in
                [placed.start, placed.end, placed.used.start.into(), placed.used.end.into()]
            {
                row.extend([digits.format(number), "\t"]);
            }
            let percent = (placed.confidence * 100.0).round() as u8;
            let digit = |value: u8| char::from(b'0' + value % 10);
            row.extend([digit(percent / 100), '.', digit(percent / 10), digit(percent), '\n']);
            out.write_all(row.as_bytes())?;
        }
    }
    Ok(())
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
