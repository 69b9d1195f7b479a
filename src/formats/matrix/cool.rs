//! Cooler's HDF5 files, `.cool` and `.mcool`. Bins are labelled `chrom:start-end`; counts are raw.

use std::io::Read;

use hdf5_pure::{Dataset, File, Group};

use super::{Entry, Listing, MAX_ITEMS};
use crate::formats::input::Input;
use crate::formats::kind::Kind;
use crate::{Error, Result};

/// Deflate packs at most 1,032 bytes into one, so a longer column is not really in the file.
const MAX_VALUES_PER_BYTE: u64 = 1032;

type Fallible<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub(super) fn read(mut input: Input<'_>, resolution: Option<u64>) -> Result<Listing> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes).map_err(|error| input.error(error))?;
    let unreadable = |error: &dyn std::error::Error| {
        let message =
            format!("cannot read this as a cooler file ({error}); {}", Kind::Hdf5.remedy());
        Error::in_file(input.name(), message)
    };
    let file = File::from_bytes(bytes).map_err(|error| unreadable(&error))?;
    let root =
        choose_group(&file, resolution).map_err(|text| Error::in_file(input.name(), text))?;
    let cooler = Cooler { root, max_len: MAX_VALUES_PER_BYTE * file.file_size() };
    cooler.listing().map_err(|error| unreadable(&*error))
}

fn choose_group(file: &File, resolution: Option<u64>) -> std::result::Result<Group, String> {
    let Ok(names) = file.group("resolutions").and_then(|group| group.groups()) else {
        return match resolution {
            Some(_) => Err("this is not an .mcool file; leave out --resolution".into()),
            None => Ok(file.root()),
        };
    };
    let mut sizes: Vec<u64> = names.iter().filter_map(|name| name.parse().ok()).collect();
    sizes.sort_unstable();
    let only = (sizes.len() == 1).then(|| sizes[0]);
    let group =
        resolution.or(only).and_then(|size| file.group(&format!("resolutions/{size}")).ok());
    group.ok_or_else(|| {
        format!("the file has the bin sizes {sizes:?}; choose one with --resolution")
    })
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
            if is_bin(i) && is_bin(j) && value.is_finite() && value >= 0.0 {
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
