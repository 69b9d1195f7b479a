//! Writing contigs as GFA.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::sequences::Sequences;
use crate::layout::{Contig, Layout, Role, Stretch};
use crate::overlap::{Reads, Strand};
use crate::seriation::Shape;

/// What to leave out.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Omit {
    /// miniasm's `a` lines, which validators reject.
    pub(crate) tiles: bool,
    /// No link leads to one.
    pub(crate) alternates: bool,
}

/// Writes GFA 1, with `*` for bases unless there are `sequences`.
pub(crate) fn write(
    out: &mut dyn Write,
    layout: &Layout,
    sequences: Option<&Sequences>,
    omit: Omit,
) -> io::Result<()> {
    writeln!(out, "H\tVN:Z:1.0")?;
    let is_wanted = |contig: &Contig| !omit.alternates || contig.role == Role::Primary;
    for (index, contig) in layout.contigs.iter().enumerate().filter(|(_, it)| is_wanted(it)) {
        let (Contig { length, depth, copies, .. }, role) = (contig, contig.role.as_str());
        write!(out, "S\t{}\t", contig.name)?;
        out.write_all(sequences.map_or(b"*", |sequences| &sequences.contigs[index]))?;
        writeln!(out, "\tLN:i:{length}\tdp:f:{depth:.2}\tro:Z:{role}\tcn:i:{copies}")?;
        if !omit.tiles {
            write_tiles(out, contig, &layout.reads)?;
        }
    }
    for (((from, leaving), (to, entering)), overlap) in links(layout) {
        let (from, to) = (&layout.contigs[from].name, &layout.contigs[to].name);
        writeln!(out, "L\t{from}\t{leaving}\t{to}\t{entering}\t{overlap}M")?;
    }
    // A link joins two ends, whereas an alternate meets the inside of its primary contig.
    for contig in layout.contigs.iter().filter(|contig| is_wanted(contig)) {
        if let Some(Stretch { contig: primary, strand, start, end }) = contig.alternate_of {
            let (primary, name) = (&layout.contigs[primary].name, &contig.name);
            writeln!(out, "C\t{primary}\t+\t{name}\t{strand}\t{start}\t*\ten:i:{end}")?;
        }
    }
    Ok(())
}

/// The offset counts from 0, but the range on the read from 1, with its end included.
fn write_tiles(out: &mut dyn Write, contig: &Contig, reads: &Reads) -> io::Result<()> {
    let mut offset = 0;
    for tile in &contig.tiles {
        let (read, first, last) = (reads.name(tile.read), tile.used.start + 1, tile.used.end);
        let (name, strand, bases) = (&contig.name, tile.strand, tile.bases);
        writeln!(out, "a\t{name}\t{offset}\t{read}:{first}-{last}\t{strand}\t{bases}")?;
        offset += u64::from(bases);
    }
    Ok(())
}

type Oriented = (usize, Strand);

/// The overlap of each link, a circle's with itself included. A link and its reverse are one.
fn links(layout: &Layout) -> BTreeMap<(Oriented, Oriented), u64> {
    let flipped = |(contig, strand): Oriented| (contig, strand.flipped());
    // Other tools take a self link of no overlap for a circle, so a line must not have one.
    let between =
        layout.links.iter().filter(|link| link.from != link.to || link.overlap > 0).map(|link| {
            ((link.from, link.to).min((flipped(link.to), flipped(link.from))), link.overlap)
        });
    let circles = layout.contigs.iter().enumerate().filter(|(_, it)| it.shape == Shape::Circular);
    let round = circles.map(|(index, _)| (((index, Strand::Forward), (index, Strand::Forward)), 0));
    between.chain(round).collect()
}
