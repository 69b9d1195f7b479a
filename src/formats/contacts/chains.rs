//! The tables of `duplications`: chains, their segments and junctions, the fitted S, and bounds on it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::{Contacts, Region};
use crate::duplications::square::Square;
use crate::duplications::{Junction, Method, Side, segments};
use crate::formats::input::Input;
use crate::formats::table::names::unescaped;
use crate::formats::table::{self, Places, Row, quoted};
use crate::{Error, Result};

/// Writes `chain position bin`, and each bin's region if it is known.
pub(crate) fn write(
    out: &mut dyn Write,
    chains: &[Vec<usize>],
    labels: &[String],
    regions: Option<&[Region]>,
) -> io::Result<()> {
    let more = if regions.is_some() { "\tchrom\tstart\tend" } else { "" };
    writeln!(out, "chain\tposition\tbin{more}")?;
    for (chain, number) in chains.iter().zip(0..) {
        for (position, &bin) in chain.iter().enumerate() {
            write!(out, "{number}\t{position}\t{}", labels[bin])?;
            if let Some(region) = regions.map(|regions| &regions[bin]) {
                write!(out, "\t{}\t{}\t{}", region.chrom, region.start, region.end)?;
            }
            writeln!(out)?;
        }
    }
    Ok(())
}

/// Writes each chain as runs of bins that follow each other, the bins `set_aside` apart.
pub(crate) fn write_segments(
    out: &mut dyn Write,
    chains: &[Vec<usize>],
    set_aside: &[usize],
    contacts: &Contacts,
) -> io::Result<()> {
    let (labels, regions) = (&contacts.matrix.labels, contacts.regions.as_ref());
    let rank = |bin: usize| bin - set_aside.partition_point(|&other| other < bin);
    let follows = |a, b| rank(a) + 1 == rank(b) && regions.is_none_or(|r| r[a].chrom == r[b].chrom);
    let more = if regions.is_some() { "\tchrom\tstart\tend" } else { "" };
    writeln!(out, "chain\tposition\tbins\tstrand\tfirst_bin\tlast_bin{more}")?;
    for (chain, number) in chains.iter().zip(0..) {
        let mut position = 0;
        for run in segments::of_chain(chain, follows) {
            let strand = if run.is_reversed { '-' } else { '+' };
            let (first, last) = (&labels[run.first], &labels[run.last]);
            write!(out, "{number}\t{position}\t{}\t{strand}\t{first}\t{last}", run.fragments)?;
            if let Some((first, last)) = regions.map(|r| (&r[run.first], &r[run.last])) {
                write!(out, "\t{}\t{}\t{}", first.chrom, first.start, last.end)?;
            }
            writeln!(out)?;
            position += run.fragments;
        }
    }
    Ok(())
}

/// Writes BEDPE. An interval is the last bin before a breakpoint. Its strand is `+` if the bin's end
/// is joined and `-` if its start is, so that a deletion is `+ -`.
pub(crate) fn write_junctions(
    out: &mut dyn Write,
    junctions: &[Junction],
    regions: &[Region],
) -> io::Result<()> {
    writeln!(
        out,
        "#chrom1\tstart1\tend1\tchrom2\tstart2\tend2\tname\tscore\tstrand1\tstrand2\tcopies"
    )?;
    for (Junction { ends, copies, score }, number) in junctions.iter().zip(1..) {
        for Region { chrom, start, end } in ends.map(|end| &regions[end.bin]) {
            write!(out, "{chrom}\t{start}\t{end}\t")?;
        }
        let [first, second] = ends.map(|end| if end.side == Side::End { '+' } else { '-' });
        writeln!(out, "junction{number}\t{score:.0}\t{first}\t{second}\t{copies}")?;
    }
    Ok(())
}

/// Writes the upper triangle as triplets, numbered from 0, without the zeros off the diagonal.
pub(crate) fn write_square(out: &mut dyn Write, matrix: &Square<f64>) -> io::Result<()> {
    writeln!(out, "i\tj\tvalue")?;
    for i in 0..matrix.len() {
        for j in (i..matrix.len()).filter(|&j| j == i || matrix[i][j] > 0.0) {
            // Single precision prints short, and is far finer than any count.
            writeln!(out, "{i}\t{j}\t{}", matrix[i][j] as f32)?;
        }
    }
    Ok(())
}

/// Reads a table of `chain position bin`, in any row order, as places among `labels`.
pub(crate) fn read(input: Input<'static>, labels: &[String]) -> Result<Vec<Vec<usize>>> {
    table::read_as(input, "a table of chain, position and bin", |table| {
        let [chain, position, bin] = [("chain", 0), ("position", 1), ("bin", 2)]
            .map(|(name, usual)| table.column(&[name]).unwrap_or(usual));
        let places = Places::of(labels).unwrap_or_default();
        let (mut chains, mut row) = (BTreeMap::<_, BTreeMap<_, _>>::new(), Row::default());
        while table.read_without_totals(&mut row)? {
            let label = table.label(&row, bin)?;
            let place =
                places.get(label).or_else(|| places.get(unescaped(label))).ok_or_else(|| {
                    table.error(&row, format!("the bin {} is not in the matrix", quoted(label)))
                })?;
            let name = table.label(&row, chain)?;
            let position = table.whole_number(&row, position, "the position")?;
            let chain = chains.entry((name.len(), name.to_owned())).or_default();
            if chain.insert(position, place as usize).is_some() {
                let message = format!("chain {} has the position {position} twice", quoted(name));
                return Err(table.error(&row, message));
            }
        }
        Ok(chains.into_values().map(|chain| chain.into_values().collect()).collect())
    })
}

/// Reads rows of `distance bound` as one bound a distance. A bound holds until a lower one.
pub(crate) fn read_bounds(input: Input<'static>) -> Result<Vec<f64>> {
    table::read_as(input, "a table of distance and bound", |table| {
        let (mut bounds, mut row) = (Vec::new(), Row::default());
        let is_swapped = table.column(&["distance"]) == Some(1);
        while table.read(&mut row)? {
            table.check_len(&row, 2)?;
            let distance = table.whole_number(&row, usize::from(is_swapped), "the distance")?;
            let bound = table.number(&row, usize::from(!is_swapped), "the bound")?;
            if bound < 0.0 {
                return Err(table.error(&row, format!("the bound {bound} is negative")));
            }
            let distance = distance.min(Method::default().max_fragments() as u64) as usize;
            bounds.resize(bounds.len().max(distance + 1), f64::INFINITY);
            bounds[distance] = bound.min(bounds[distance]);
        }
        if bounds.is_empty() {
            return Err(Error::in_file(table.name(), "there are no rows of distance and bound"));
        }
        (1..bounds.len()).for_each(|k| bounds[k] = bounds[k].min(bounds[k - 1]));
        Ok(bounds)
    })
}
