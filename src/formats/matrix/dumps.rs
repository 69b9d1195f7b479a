//! The text that Hi-C programs write: `cooler dump`, Fit-Hi-C's table and Juicer's `dump`.

use hashbrown::HashMap;

use super::labels::Labels;
use super::{Entry, Format, LabelledMatrix, Listing, Options, check_size, entry_value, sparse};
use crate::formats::table::{Row, Table, is_missing, stands_for_number};
use crate::{Error, Result};

/// Smaller numbers are ids or measurements, not positions or sizes of bins.
const LEAST_BIN_SIZE: u64 = 100;
/// `cooler dump` may add the balanced value and two weights.
const EXTRA_COLUMNS: usize = 3;

/// The columns that name the two bins of a row.
#[derive(Clone, Copy)]
enum Bins {
    Ids([usize; 2]),
    /// Chromosome, start and end.
    Regions([[usize; 3]; 2]),
    /// Chromosome and middle.
    Middles([[usize; 2]; 2]),
}

/// Where a dump keeps what.
pub(super) struct Dump {
    bins: Bins,
    value: usize,
    width: usize,
    /// Which column was read, if there was a choice or it is not of raw counts.
    note: Option<String>,
}

impl Dump {
    /// `None` unless the table is a dump that plain triplets or bedGraph2 would misread.
    pub(super) fn recognise(table: &Table, options: &Options) -> Option<Self> {
        let dump = Self::by_header(table).or_else(|| Self::by_rows(table, options))?;
        let format = match dump.bins {
            Bins::Ids(_) => Some(Format::Triplets),
            Bins::Regions(_) => Some(Format::Bedgraph2),
            Bins::Middles(_) => None,
        };
        (options.format.is_none() || options.format == format).then_some(dump)
    }

    fn by_header(table: &Table) -> Option<Self> {
        let at = |name: &str| table.column(&[name]);
        let side = |k: u8| ["chrom", "start", "end"].map(|name| at(&format!("{name}{k}")));
        let bins = if let [[Some(a), Some(b), Some(c)], [Some(d), Some(e), Some(f)]] =
            [1, 2].map(side)
        {
            Bins::Regions([[a, b, c], [d, e, f]])
        } else if let Some(ids) = at("bin1_id").zip(at("bin2_id")) {
            Bins::Ids(ids.into())
        } else {
            Bins::Middles([[at("chr1")?, at("fragmentMid1")?], [at("chr2")?, at("fragmentMid2")?]])
        };
        let (value, note) = match (table.column(&["count", "contactCount"]), at("balanced")) {
            (Some(count), None) => (count, None),
            (Some(count), Some(_)) => (
                count,
                Some(
                    "the column \"count\" was read, not \"balanced\"; for that one, cut the \
                     counts out of the file",
                ),
            ),
            (None, balanced) => {
                (balanced?, Some("the column \"balanced\" was read, as there is no \"count\""))
            }
        };
        Some(Self { bins, value, width: table.header()?.len(), note: note.map(String::from) })
    }

    fn by_rows(table: &Table, options: &Options) -> Option<Self> {
        let rows = table.sample();
        // A masked value is an empty cell, so only the widths are even.
        let width = rows.front().filter(|_| table.header().is_none())?.width();
        if rows.iter().any(|row| row.width() != width) {
            return None;
        }
        let (bins, value) = if width == 5 && has_middles(table) {
            (Bins::Middles([[0, 1], [2, 3]]), 4)
        } else if (7..=7 + EXTRA_COLUMNS).contains(&width) && has_regions(table) {
            (Bins::Regions([[0, 1, 2], [3, 4, 5]]), 6)
        } else if (3..=3 + EXTRA_COLUMNS).contains(&width) && has_ids(table, width) {
            (Bins::Ids([0, 1]), 2)
        } else {
            return None;
        };
        let has_more = width > value + 1;
        // Three columns are anybody's triplets, in which an empty cell is a mistake.
        let is_hic = has_more || options.missing_as_zero || !matches!(bins, Bins::Ids(_));
        let note = has_more.then(|| {
            format!(
                "there is no header, so column {} was read as the count of `cooler dump`, and the \
                 later ones as its balanced value or weights, which were not used",
                value + 1
            )
        });
        is_hic.then_some(Self { bins, value, width, note })
    }

    pub(super) fn read(self, table: &mut Table, options: &Options) -> Result<LabelledMatrix> {
        let (mut labels, mut entries, mut masked) = (Labels::default(), Vec::new(), 0);
        let (mut row, mut names) = (Row::default(), [String::new(), String::new()]);
        while table.read(&mut row)? {
            table.check_len(&row, self.width)?;
            for (side, name) in names.iter_mut().enumerate() {
                self.write_label(table, &row, side, name)?;
            }
            let [i, j] = names.each_ref().map(|name| labels.id(name));
            check_size(table.name(), labels.len() as u64)?;
            let cell = row.get(self.value);
            if self.value < row.width() && (cell.is_empty() || is_missing(cell)) {
                masked += 1;
            } else {
                let value = entry_value(table, &row, self.value, names.each_ref(), options)?;
                entries.push(Entry { i, j, value });
            }
        }
        let mut labels = labels.into_texts();
        if matches!(self.bins, Bins::Middles(_)) {
            widen(&mut labels);
        }
        let mut matrix = finish(Listing { labels, entries }, table.name())?;
        let notes = self.note.into_iter().chain(masked_note(masked));
        matrix.warnings.extend(notes.map(|note| format!("{}: {note}", table.name())));
        Ok(matrix)
    }

    fn write_label(&self, table: &Table, row: &Row, side: usize, label: &mut String) -> Result<()> {
        match self.bins {
            Bins::Ids(columns) => table.label(row, columns[side])?.clone_into(label),
            Bins::Regions(columns) => {
                let [chrom, start, end] = columns[side];
                let start = table.whole_number(row, start, "the start")?;
                let end = table.whole_number(row, end, "the end")?;
                *label = format!("{}:{start}-{end}", table.label(row, chrom)?);
            }
            Bins::Middles(columns) => {
                let [chrom, middle] = columns[side];
                let middle = table.whole_number(row, middle, "the fragment's middle")?;
                *label = format!("{}:{middle}", table.label(row, chrom)?);
            }
        }
        Ok(())
    }
}

pub(super) fn masked_note(masked: usize) -> Option<String> {
    (masked > 0).then(|| format!("{masked} values are masked (empty or NaN) and count as 0"))
}

/// As bedGraph2, even if every value in the sample is masked.
fn has_regions(table: &Table) -> bool {
    let is_masked_pair = |row: &Row| {
        let at = |column| table.try_whole_number(row.get(column));
        let is_range = |start| at(start).zip(at(start + 1)).is_some_and(|(start, end)| start < end);
        row.len() == 6 && is_range(1) && is_range(4)
    };
    let rows = table.sample();
    sparse::has_regions(table) || 2 * rows.iter().filter(|r| is_masked_pair(r)).count() > rows.len()
}

/// Whether rows begin with pairs of ids in cooler's order, and are too many for a square table.
fn has_ids(table: &Table, width: usize) -> bool {
    let id = |row: &Row, column| row.get(column).parse::<u64>().ok();
    let pairs: Option<Vec<_>> = table.sample().iter().map(|r| id(r, 0).zip(id(r, 1))).collect();
    pairs.is_some_and(|pairs| {
        let count =
            |holds: fn(&[(u64, u64)]) -> bool| pairs.windows(2).filter(|w| holds(w)).count();
        // `--fill-lower` starts over now and then. Row numbers rise too, but never repeat.
        pairs.len() > width + 1
            && 4 * count(|two| two[0] < two[1]) >= 3 * (pairs.len() - 1)
            && count(|two| two[0].0 == two[1].0) > 0
    })
}

/// Whether rows are `chrom position chrom position value`. Chromosomes may be numbers.
fn has_middles(table: &Table) -> bool {
    let rows = table.sample();
    let most =
        |holds: &dyn Fn(&Row) -> bool| 2 * rows.iter().filter(|r| holds(r)).count() > rows.len();
    let at = |row: &Row, column| table.try_whole_number(row.get(column));
    let is_named = |row: &Row| !stands_for_number(row.get(0)) && !stands_for_number(row.get(2));
    let is_position = |row: &Row, column| at(row, column) >= Some(LEAST_BIN_SIZE);
    let is_numbered = |row: &Row| {
        [0, 2].iter().all(|&column| (Some(1)..Some(LEAST_BIN_SIZE)).contains(&at(row, column)))
            && is_position(row, 1)
            && is_position(row, 3)
    };
    rows.iter().all(|row| at(row, 1).and(at(row, 3)).is_some())
        && (most(&is_named) || rows.len() > 6 && most(&is_numbered))
}

/// Turns each `chrom:middle` into `chrom:start-end`. A bin is as wide as the median step between
/// middles, and stops half way to a nearer neighbour. Some tables give starts instead of middles.
fn widen(labels: &mut [String]) {
    let mut by_chrom = HashMap::<String, Vec<(u64, usize)>>::new();
    for (place, label) in labels.iter().enumerate() {
        if let Some((chrom, Ok(at))) = label.rsplit_once(':').map(|(c, at)| (c, at.parse())) {
            by_chrom.entry_ref(chrom).or_default().push((at, place));
        }
    }
    by_chrom.values_mut().for_each(|bins| bins.sort_unstable());
    let mut steps: Vec<_> =
        by_chrom.values().flat_map(|bins| bins.windows(2).map(|w| w[1].0 - w[0].0)).collect();
    steps.sort_unstable();
    let size = steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(1);
    let are_starts = by_chrom.values().flatten().all(|bin| bin.0 % size == 0);
    let before = if are_starts { 0 } else { size / 2 };
    for (chrom, bins) in &by_chrom {
        let border = |k: usize| Some((bins.get(k.checked_sub(1)?)?.0 + bins.get(k)?.0).div_ceil(2));
        for (k, &(at, place)) in bins.iter().enumerate() {
            let start = at.saturating_sub(before).max(border(k).unwrap_or(0).min(at));
            let limit = border(k + 1).filter(|_| !are_starts).unwrap_or(u64::MAX);
            labels[place] = format!("{chrom}:{start}-{}", (at + size - before).min(limit));
        }
    }
}

/// Finishes a listing, which may be Juicer's dump of one chromosome against another. That names the
/// bins of both by their starts alone, so the two columns would be taken for the same bins.
pub(super) fn finish(listing: Listing, file: &str) -> Result<LabelledMatrix> {
    const TWO_CHROMOSOMES: &str = "this looks like a Hi-C dump between two chromosomes, whose \
        positions name different bins in the two columns; give one chromosome against itself, or \
        all of them from `cooler dump --join`";
    /// Within a chromosome the two positions of a contact correlate by 0.8 or more.
    const LEAST_CORRELATION: f64 = 0.4;

    let Some(correlation) = correlation_of_lopsided(&listing) else { return listing.finish(file) };
    let mut matrix = listing.finish(file).map_err(|_| Error::in_file(file, TWO_CHROMOSOMES))?;
    if correlation < LEAST_CORRELATION {
        matrix.warnings.push(format!("{file}: {TWO_CHROMOSOMES}"));
    }
    Ok(matrix)
}

/// The correlation of the two labels of a contact, if they are starts of bins and many pairs lie on
/// one side of the diagonal, and many on the other, without the same value across it.
fn correlation_of_lopsided(listing: &Listing) -> Option<f64> {
    let start = |label: &String| label.parse().ok().filter(|at| at % LEAST_BIN_SIZE == 0);
    let starts: Vec<u64> = listing.labels.iter().map(start).collect::<Option<_>>()?;
    let ends = |entry: &Entry| [entry.i, entry.j].map(|bin| starts[bin as usize] as f64);
    let mut sorted = listing.entries.clone();
    sorted.sort_by_key(Entry::pair);
    let mut lone = [0, 0];
    for pair in sorted.chunk_by(|a, b| a.pair() == b.pair()) {
        if pair.len() == 1 || pair[0].value != pair[1].value {
            let sides = pair.iter().map(ends).filter(|[x, y]| x != y);
            sides.for_each(|[x, y]| lone[usize::from(x < y)] += 1);
        }
    }
    let total: f64 = sorted.iter().map(|entry| entry.value).sum();
    let mean = |of: &dyn Fn([f64; 2]) -> f64| {
        sorted.iter().map(|entry| entry.value * of(ends(entry))).sum::<f64>() / total
    };
    let covariance =
        |a: usize, b: usize| mean(&|at| at[a] * at[b]) - mean(&|at| at[a]) * mean(&|at| at[b]);
    (lone[0].min(lone[1]) > 3 + sorted.len() / 50)
        .then(|| covariance(0, 1) / (covariance(0, 0) * covariance(1, 1)).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::matrix::from_input;
    use crate::formats::table::tests::input;

    fn parse(text: &str) -> Result<LabelledMatrix> {
        from_input(input(text), &Options::default())
    }

    #[test]
    fn fit_hic_middles_become_bins() {
        let rows = "chr1 500 chr1 1500 7\nchr1 1500 chr1 2500 4\nchr1 4500 chrX 500 1\n";
        let scored = format!(
            "chr1 fragmentMid1 chr2 fragmentMid2 contactCount p-value q-value\n{}",
            rows.replace('\n', " 1e-3 0.5\n")
        );
        for text in [rows, &scored, &rows.replace("500", "000")] {
            let matrix = parse(text).unwrap();
            let bins = "chr1:0-1000 chr1:1000-2000 chr1:2000-3000 chr1:4000-5000 chrX:0-1000";
            assert_eq!(matrix.labels.join(" "), bins);
            assert!(matrix.triplets().eq([(0, 1, 7.0), (1, 2, 4.0), (3, 4, 1.0)]));
        }
        let numbered: String = (1..9).map(|k| format!("2 {k}50 2 {}50 3\n", k + 1)).collect();
        assert_eq!(parse(&numbered).unwrap().labels[..2], ["2:100-200", "2:200-300"]);
    }

    #[test]
    fn a_long_run_of_masked_values_does_not_hide_the_column() {
        let value = |k| if k < 1500 { "" } else { "0.25" };
        let row = |k| format!("c\t0\t1\tc\t{k}\t{}\t{}\n", k + 1, value(k));
        assert_eq!(parse(&(0..1600).map(row).collect::<String>()).unwrap().entries.len(), 100);
        let row = |k| format!("0\t{k}\t3\t{}\n", value(k));
        assert_eq!(parse(&(0..1600).map(row).collect::<String>()).unwrap().entries.len(), 1600);
    }

    #[test]
    fn juicers_dump_between_two_chromosomes_is_named() {
        let dump = |value: fn(u64, u64) -> u64| {
            let pairs = (0..30).flat_map(|i| (0..20).map(move |j| (i, j, value(i, j))));
            let row = |(i, j, value)| format!("{}\t{}\t{value}.0\n", i * 5000, j * 5000);
            parse(&pairs.filter(|pair| pair.2 > 0).map(row).collect::<String>())
        };
        let full = dump(|i, j| 1 + (7 * i + 3 * j) % 5).unwrap_err();
        assert!(full.to_string().contains("two chromosomes"), "{full}");
        let thin = dump(|i, j| u64::from((7 * i + 3 * j) % 11 == 0)).unwrap();
        assert!(thin.warnings[0].contains("two chromosomes"));
        let upper = dump(|i, j| if i <= j { 20 / (1 + j - i) } else { 0 });
        let whole = dump(|i, j| 20 / (1 + i.abs_diff(j)));
        assert!(upper.unwrap().warnings.is_empty() && whole.unwrap().warnings.is_empty());
    }
}
