//! Copy numbers, given by bin or as segments of the reference.

use super::{Contacts, Region};
use crate::duplications::MAX_COPIES;
use crate::formats::input::Input;
use crate::formats::matrix::labels::tidy_numeric;
use crate::formats::table::{self, Places, Row, Table, quoted};
use crate::{Error, Result};

const COUNT_NAMES: [&str; 7] =
    ["count", "counts", "copies", "copy_number", "copynumber", "cn", "total_cn"];

/// Copy numbers for all bins.
#[derive(Debug)]
pub(crate) struct Counts {
    pub(crate) by_bin: Vec<usize>,
    /// Says how many bins with contacts were not listed.
    pub(crate) warning: Option<String>,
}

/// The copy number of each bin of `contacts`. A bin that is not listed has `ploidy`, or 0 if it has
/// no contacts.
pub(crate) fn read(input: Input<'static>, contacts: &Contacts, ploidy: usize) -> Result<Counts> {
    table::read_as(input, "a table of copy numbers", |table| {
        let named = table.column(&["bin", "bin_id", "id"]).zip(table.column(&COUNT_NAMES));
        let columns = match table.len_without_remarks(2) {
            2 if table.column(&COUNT_NAMES) == Some(0) => Some((1, 0)),
            2 => Some((0, 1)),
            _ => named.filter(|_| table.column(&["start"]).is_none()),
        };
        let counts = match (columns, table.usual_len()) {
            (Some(columns), _) => by_bin(table, columns, &contacts.matrix.labels)?,
            (None, 4..) => by_segment(table, contacts)?,
            _ => {
                let message = "copy numbers are rows of bin and count, or of chromosome, start, \
                               end and count";
                return Err(Error::in_file(table.name(), message));
            }
        };
        let mut has_contacts = vec![false; counts.len()];
        for (i, j, _) in contacts.matrix.triplets().filter(|(i, j, _)| i != j) {
            (has_contacts[i], has_contacts[j]) = (true, true);
        }
        let mut unlisted = (0..counts.len()).filter(|&k| has_contacts[k] && counts[k].is_none());
        let warning = unlisted.next().map(|bin| {
            let region = contacts.regions.as_ref().map(|regions| format!(" ({})", regions[bin]));
            format!(
                "{} has no count for {} bin(s), such as {}{}, so they keep --ploidy {ploidy}",
                table.name(),
                1 + unlisted.count(),
                quoted(&contacts.matrix.labels[bin]),
                region.unwrap_or_default()
            )
        });
        let filled = |(count, has_contacts): (Option<_>, bool)| {
            count.unwrap_or(if has_contacts { ploidy } else { 0 })
        };
        Ok(Counts { by_bin: counts.into_iter().zip(has_contacts).map(filled).collect(), warning })
    })
}

fn count(table: &Table, row: &Row, column: usize) -> Result<usize> {
    let count = table.number(row, column, "the count")?;
    let problem = if count < 0.0 || count.fract() != 0.0 {
        "which is not a whole number from 0; round it".into()
    } else if count > MAX_COPIES as f64 {
        format!("above the limit of {MAX_COPIES}; is it a copy number?")
    } else {
        return Ok(count as usize);
    };
    Err(table.error(row, format!("the count is {}, {problem}", quoted(row.get(column)))))
}

fn by_bin(
    table: &mut Table,
    (bin_column, count_column): (usize, usize),
    labels: &[String],
) -> Result<Vec<Option<usize>>> {
    let (mut names, mut listed, mut row) = (Vec::new(), Vec::new(), Row::default());
    let places = Places::of(labels).unwrap_or_default();
    while table.read(&mut row)? {
        if places.get(row.get(0)).is_none() && table.skips_total(&row) {
            continue;
        }
        table.check_len(&row, 2)?;
        names.push(table.label(&row, bin_column)?.to_owned());
        listed.push((row.line(), count(table, &row, count_column)?));
    }
    tidy_numeric(&mut names);
    let mut counts = vec![None; labels.len()];
    for (name, (line, count)) in names.iter().zip(listed) {
        let problem = match places.get(name) {
            Some(bin) => match counts[bin as usize].replace(count) {
                Some(earlier) if earlier != count => {
                    format!("has the counts {earlier} and {count}")
                }
                _ => continue,
            },
            None if count == 0 => continue,
            None => format!(
                "is not in the matrix, whose bins run from {} to {}; if it is an empty bin, give \
                 it the count 0 or give --bins",
                quoted(&labels[0]),
                quoted(&labels[labels.len() - 1])
            ),
        };
        return Err(Error::at_line(
            table.name(),
            line,
            format!("the bin {} {problem}", quoted(name)),
        ));
    }
    Ok(counts)
}

/// A bin takes the count of the segment that holds its middle.
fn by_segment(table: &mut Table, contacts: &Contacts) -> Result<Vec<Option<usize>>> {
    let Some(regions) = &contacts.regions else {
        let message = "these are segments, and the matrix's bins have no coordinates; give --bins";
        return Err(Error::in_file(table.name(), message));
    };
    let count_column =
        table.column(&COUNT_NAMES).or((table.len_without_remarks(4) == 4).then_some(3));
    let count_column = count_column.ok_or_else(|| {
        let message = "with more than four columns, a header must call one \"count\" or \"cn\"";
        Error::in_file(table.name(), message)
    })?;
    let columns = Region::columns(table);
    let mut by_chrom = hashbrown::HashMap::<_, Vec<_>>::new();
    for (bin, region) in regions.iter().enumerate() {
        let middle = region.start.midpoint(region.end);
        by_chrom.entry(bare(&region.chrom)).or_default().push((middle, bin));
    }
    by_chrom.values_mut().for_each(|middles| middles.sort_unstable());

    let (mut counts, mut row) = (vec![None; regions.len()], Row::default());
    let mut first_chrom = None;
    while table.read_without_totals(&mut row)? {
        table.check_len(&row, 4)?;
        let segment = Region::from_row(table, &row, columns)?;
        let count = count(table, &row, count_column)?;
        first_chrom.get_or_insert_with(|| segment.chrom.clone());
        let middles = by_chrom.get(bare(&segment.chrom)).map_or(&[][..], Vec::as_slice);
        let place = |position| middles.partition_point(|&(middle, _)| middle < position);
        for &(_, bin) in &middles[place(segment.start)..place(segment.end)] {
            if let Some(earlier) = counts[bin].replace(count).filter(|&earlier| earlier != count) {
                let message = format!(
                    "segments overlap: the bin {} has the counts {earlier} and {count}",
                    regions[bin]
                );
                return Err(table.error(&row, message));
            }
        }
    }
    // Changes on other chromosomes alone are no fault, unless the names are of another style.
    let style =
        |chrom: &str| bare(chrom).starts_with(|c: char| c.is_ascii_digit() || "XYM".contains(c));
    if let Some((theirs, ours)) = first_chrom.zip(regions.first())
        && counts.iter().all(Option::is_none)
        && style(&theirs) != style(&ours.chrom)
    {
        let message = format!(
            "no segment holds a bin; chromosomes are called {} here and {} in the matrix, so \
             rename them",
            quoted(&theirs),
            quoted(&ours.chrom)
        );
        return Err(Error::in_file(table.name(), message));
    }
    Ok(counts)
}

/// Callers of copy numbers differ on whether a chromosome is `chr1` or `1`.
fn bare(chrom: &str) -> &str {
    chrom.strip_prefix("chr").unwrap_or(chrom)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::matrix;
    use crate::formats::table::tests::input;

    /// Bins 1 to 4 of 10 bases each, of which the last is empty.
    fn counts(text: &str) -> Result<Counts> {
        let matrix = matrix::from_input(input("1 2 5\n2 3 5\n4 4 1\n"), &Default::default())?;
        let region =
            |bin: u64| Region { chrom: "chr1".into(), start: 10 * bin, end: 10 * bin + 10 };
        let regions = Some((0..4).map(region).collect());
        read(input(text), &Contacts { matrix, regions, warnings: Vec::new() }, 3)
    }

    #[test]
    fn bins_and_segments_give_the_same_counts() {
        let forms = [
            "3\t1\n1\t2\n2\t2\n9\t0\n",
            "COUNT;BIN\n2,0;1\n2,0;2\n1,0;3\n",
            "note,bin,copies\nok,1,2.000\nok,2,2.000\nok,3,1.000\n",
            "1,2,ok\n2,2,ok\n3,1,low\nTotal,5,\n",
            "chr1,0,18,2,ok\nchr1,18,33,1,loss\nTotal,18,51,3000,\n",
            "chr1 0 18 2\nchr1 18 33 1\nchr2 0 50 4\n",
            "chromosome,start,end,log2,cn\n1,0,20,0.1,2\n1,20,30,-0.9,1\n",
        ];
        for text in forms {
            let Counts { by_bin, warning } = counts(text).unwrap();
            assert_eq!((by_bin, warning), (vec![2, 2, 1, 0], None), "{text:?}");
        }
    }

    #[test]
    fn bins_that_are_not_listed_keep_the_ploidy() {
        for text in ["2 5\n", "chr1 10 20 5\n"] {
            let Counts { by_bin, warning } = counts(text).unwrap();
            assert_eq!(by_bin, [3, 5, 3, 0]);
            assert!(warning.unwrap().contains("2 bin(s), such as \"1\" (chr1:0-10)"));
        }
        assert_eq!(counts("chr2 10 20 5\n").unwrap().by_bin, [3, 3, 3, 0]);
    }

    #[test]
    fn counts_that_do_not_match_are_refused() {
        let cases = [
            ("NC_000001 0 30 2\n", "no segment holds a bin"),
            ("0 1\n1 1\n2 1\n", "line 1: the bin \"0\" is not in the matrix"),
            ("1 1\n2 1.5\n3 1\n", "line 2: the count is \"1.5\""),
            ("1 1\n2 -1\n3 1\n", "line 2: the count is \"-1\""),
            ("1 1\n1 2\n", "the counts 1 and 2"),
            ("1 4000000000\n", "limit"),
            ("chr1 0 30 2\nchr1 10 20 3\n", "line 2: segments overlap"),
            ("1 2 5\n", "bin and count"),
        ];
        for (text, words) in cases {
            let message = counts(text).unwrap_err().to_string();
            assert!(message.contains(words), "{text:?}: {message}");
        }
    }
}
