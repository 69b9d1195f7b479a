//! Cooler's HDF5 files: `.cool`, `.mcool` and `.scool`. Bins are labelled `chrom:start-end`, and
//! counts are raw.

mod groups;
mod links;

use std::path::Path;

use hdf5_pure::{Dataset, Group};

use self::groups::{Place, unreadable};
use super::{Entry, LabelledMatrix, Listing, MAX_ITEMS, dumps};
use crate::formats::input::{self, Input};
use crate::formats::kind::Kind;
use crate::{Error, Result};

/// Deflate packs at most 1,032 bytes into one, so a longer column is not really in the file.
const MAX_VALUES_PER_BYTE: u64 = 1032;

type Fallible<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The file and the group of a cooler URI, `file::/group`. A file that exists is never split.
pub(crate) fn split_uri(path: &Path) -> Option<(&Path, &str)> {
    let (file, group) = path.to_str()?.rsplit_once("::").filter(|_| !path.exists())?;
    Some((Path::new(file), group))
}

pub(super) fn read_uri(
    file: &Path,
    group: &str,
    resolution: Option<u64>,
) -> Result<LabelledMatrix> {
    let mut input = input::open(file)?;
    if input.kind()? != Some(Kind::Hdf5) {
        let message =
            format!("this is not a cooler file, so it has no groups; leave out ::{group}");
        return Err(Error::in_file(input.name(), message));
    }
    read(input, group, resolution)
}

pub(super) fn read(
    input: Input<'_>,
    group: &str,
    resolution: Option<u64>,
) -> Result<LabelledMatrix> {
    let file = input.name().to_owned();
    let place = Place::root(input)?.cooler(group, resolution)?;
    let root = place.group().map_err(|error| unreadable(&file, &error))?;
    let cooler = Cooler { root, max_len: MAX_VALUES_PER_BYTE * place.file_size() };
    let mut listing = cooler.listing().map_err(|error| unreadable(&file, &*error))?;
    let pixels = listing.entries.len();
    listing.entries.retain(|entry| !entry.value.is_nan());
    let note = dumps::masked_note(pixels - listing.entries.len());
    let mut matrix = listing.finish(&file)?;
    matrix.warnings.extend(note.map(|note| format!("{file}: {note}")));
    Ok(matrix)
}

struct Cooler {
    root: Group,
    max_len: u64,
}

impl Cooler {
    fn column(&self, table: &str, name: &str, max_len: u64) -> Fallible<Dataset> {
        let column = self.root.group(table)?.dataset(name)?;
        match column.shape()?[..] {
            [len] if len <= max_len.min(self.max_len) => Ok(column),
            ref shape => Err(format!("{table}/{name} claims the shape {shape:?}").into()),
        }
    }

    /// A masked count is NaN.
    fn listing(&self) -> Fallible<Listing> {
        let labels = self.labels()?;
        let pixels = |name| self.column("pixels", name, u64::MAX);
        let (first, second) = (pixels("bin1_id")?.read_i64()?, pixels("bin2_id")?.read_i64()?);
        let counts = pixels("count")?.read_f64()?;
        if first.len() != counts.len() || second.len() != counts.len() {
            return Err("the columns of pixels differ in length".into());
        }
        let is_bin = |id| (0..labels.len() as i64).contains(&id);
        let entry = |((i, j), value): ((i64, i64), f64)| {
            if is_bin(i) && is_bin(j) && (value.is_nan() || value.is_finite() && value >= 0.0) {
                Ok(Entry { i: i as u32, j: j as u32, value: value.abs() })
            } else {
                Err(format!("the pixel ({i}, {j}) with count {value} is out of range").into())
            }
        };
        let entries = first.into_iter().zip(second).zip(counts).map(entry);
        Ok(Listing { entries: entries.collect::<Fallible<_>>()?, labels })
    }

    fn labels(&self) -> Fallible<Vec<String>> {
        let names = self.column("chroms", "name", MAX_ITEMS)?.read_string()?;
        let numbers = |table, name| Fallible::Ok(self.column(table, name, MAX_ITEMS)?.read_i64()?);
        let (starts, ends) = (numbers("bins", "start")?, numbers("bins", "end")?);
        let offsets = numbers("indexes", "chrom_offset")?;
        let label = |(bin, (start, end))| {
            let chrom = offsets.partition_point(|&offset| offset <= bin).wrapping_sub(1);
            let name = names.get(chrom).filter(|name| !name.contains(char::is_control));
            Ok(format!("{}:{start}-{end}", name.ok_or("a bin has no chromosome")?))
        };
        (0..).zip(starts.into_iter().zip(ends)).map(label).collect()
    }
}

#[cfg(test)]
mod tests {
    use hdf5_pure::FileBuilder;

    use crate::formats::matrix::{Options, from_input};
    use crate::formats::table::tests::input;

    fn cooler(second_bins: &[i64]) -> Vec<u8> {
        let mut file = FileBuilder::new();
        let mut chroms = file.create_group("chroms");
        chroms.create_dataset("name").with_ascii_strings(&["chr1", "chrX"]).unwrap();
        file.add_group(chroms.finish());
        let tables: [(_, &[(_, &[i64])]); 3] = [
            ("indexes", &[("chrom_offset", &[0, 2, 3])]),
            ("bins", &[("start", &[0, 10, 0]), ("end", &[10, 15, 8])]),
            ("pixels", &[("bin1_id", &[0, 1]), ("bin2_id", second_bins), ("count", &[7, 2])]),
        ];
        for (name, columns) in tables {
            let mut group = file.create_group(name);
            for (column, values) in columns {
                group.create_dataset(column).with_i64_data(values);
            }
            file.add_group(group.finish());
        }
        file.finish().unwrap()
    }

    #[test]
    fn pixels_become_entries_between_regions() {
        let matrix = from_input(input(cooler(&[1, 2])), &Options::default()).unwrap();
        assert_eq!(matrix.labels, ["chr1:0-10", "chr1:10-15", "chrX:0-8"]);
        assert!(matrix.triplets().eq([(0, 1, 7.0), (1, 2, 2.0)]));
    }

    #[test]
    fn a_damaged_file_names_the_way_round() {
        let whole = cooler(&[1, 2]);
        for bytes in [&cooler(&[1, 3]), &cooler(&[1]), &whole[..whole.len() / 2]] {
            let error = from_input(input(bytes), &Options::default()).unwrap_err();
            assert!(error.to_string().contains("cooler dump"), "{error}");
        }
    }
}
