//! Writing the tables of placed and unplaced reads, and the summary of a layout.

mod summary;

use std::io::{self, Write};

pub(crate) use summary::{InputCounts, Run, write_summary};

use super::sequences::Sequences;
use crate::layout::{Layout, UnplacedReason};

/// Writes one row for each placed read. Ranks count from 0 on each contig.
pub(crate) fn write_table(out: &mut dyn Write, layout: &Layout) -> io::Result<()> {
    writeln!(out, "contig\trank\tread\tstrand\tstart\tend\tread_start\tread_end\tconfidence")?;
    for contig in &layout.contigs {
        for (rank, placed) in contig.placements.iter().enumerate() {
            let (read, used) = (layout.reads.name(placed.read), placed.used);
            write!(out, "{}\t{rank}\t{read}\t{}\t", contig.name, placed.strand)?;
            write!(out, "{}\t{}\t{}\t{}\t", placed.start, placed.end, used.start, used.end)?;
            writeln!(out, "{:.2}", placed.confidence)?;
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
