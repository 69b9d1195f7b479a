//! The BED file that gives each bin of a matrix its region.

use super::{Contacts, Region};
use crate::formats::input::Input;
use crate::formats::matrix::LabelledMatrix;
use crate::formats::matrix::labels::tidy_numeric;
use crate::formats::table::{self, Places, Row, Table, quoted};
use crate::{Error, Result};

/// Headers of a column of ids, and of the columns that `cooler dump -t bins` adds instead.
const ID_NAMES: [&str; 5] = ["id", "bin", "bin_id", "name", "index"];
const WEIGHT_NAMES: [&str; 4] = ["weight", "kr", "vc", "vc_sqrt"];

pub(super) struct Bins {
    file: String,
    ids: Vec<String>,
    regions: Vec<Region>,
    /// Whether the file has no ids, so that its rows were numbered from 0, as cooler does.
    is_numbered: bool,
}

pub(super) fn read(input: Input<'static>) -> Result<Bins> {
    table::read_as(input, "a BED file of bins", |table| {
        let (columns, id_column) = (Region::columns(table), id_column(table));
        let (mut ids, mut regions, mut row) = (Vec::new(), Vec::new(), Row::default());
        while table.read_without_totals(&mut row)? {
            regions.push(Region::from_row(table, &row, columns)?);
            ids.push(match id_column {
                Some(column) => table.label(&row, column)?.to_owned(),
                None => ids.len().to_string(),
            });
        }
        if ids.is_empty() {
            let message = "there are no bins; a row is chromosome, start, end and id";
            return Err(Error::in_file(table.name(), message));
        }
        tidy_numeric(&mut ids);
        Ok(Bins { file: table.name().into(), ids, regions, is_numbered: id_column.is_none() })
    })
}

/// The fourth column, unless it is missing or holds balancing weights.
fn id_column(table: &Table) -> Option<usize> {
    let fourth = || table.sample().iter().map(|row| row.get(3));
    let is_weight = |cell| table.try_number(cell).is_some_and(|value| value.fract() != 0.0);
    let has_ids = fourth().any(|cell| !cell.is_empty())
        && !fourth().any(is_weight)
        && table.column(&WEIGHT_NAMES) != Some(3);
    table.column(&ID_NAMES).or(has_ids.then_some(3))
}

impl Bins {
    /// Gives the matrix from `source` these bins, the empty ones too, and their ids as labels.
    pub(super) fn locate(self, mut matrix: LabelledMatrix, source: &str) -> Result<Contacts> {
        let region_labels: Vec<_> = self.regions.iter().map(Region::to_string).collect();
        let (by_id, by_region) = (self.index(&self.ids)?, self.index(&region_labels)?);
        let place = |label: &String| {
            let by_label = || by_region.get(Region::from_label(label)?.to_string().as_str());
            by_id.get(label).or_else(by_label)
        };
        let mut places: Vec<_> = matrix.labels.iter().map(place).collect();
        let mut warnings = Vec::new();
        if let Some(stray) = places.iter().position(Option::is_none) {
            places = self.by_row(&matrix.labels).ok_or_else(|| {
                let message = format!(
                    "the bin {} is not in {}, whose ids run from {} to {}; give the BED file that \
                     was made with this matrix, with the matrix's ids in its fourth column",
                    quoted(&matrix.labels[stray]),
                    self.file,
                    quoted(&self.ids[0]),
                    quoted(&self.ids[self.ids.len() - 1]),
                );
                Error::in_file(source, message)
            })?;
            warnings.push(format!(
                "the ids of {source} are not those of {}; its bins were matched to the rows in order",
                self.file
            ));
        } else if self.is_numbered && matrix.labels[0].parse().is_ok_and(|first: u64| first > 0) {
            warnings.push(format!(
                "{} has no ids, so its rows were numbered from 0, as cooler does; if the matrix \
                 counts from 1, add the ids as a fourth column",
                self.file
            ));
        }
        matrix.renumber(self.ids.clone(), &places);
        Ok(Contacts { matrix, regions: Some(self.regions), warnings })
    }

    fn index<'a>(&self, keys: &'a [String]) -> Result<Places<'a>> {
        Places::of(keys).map_err(|key| {
            Error::in_file(&self.file, format!("the bin {} is listed twice", quoted(key)))
        })
    }

    /// Places for ids that count the rows from 0 or from 1, if they reach an end that tells which.
    fn by_row(&self, labels: &[String]) -> Option<Vec<Option<u32>>> {
        let ids: Vec<u32> = labels.iter().map(|label| label.parse().ok()).collect::<Option<_>>()?;
        let rows = self.ids.len() as u32;
        let first = match (*ids.iter().min()?, *ids.iter().max()?) {
            (0, last) if last + 1 == rows => 0,
            (1.., last) if last == rows && (self.is_numbered || ids[0] == 1) => 1,
            _ => return None,
        };
        Some(ids.iter().map(|id| Some(id - first)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::matrix;
    use crate::formats::table::tests::input;

    /// Each entry as its regions and value, and the number of warnings.
    fn located(text: &str, bed: &str) -> Result<(Vec<String>, usize)> {
        let matrix = matrix::from_input(input(text), &matrix::Options::default())?;
        let contacts = read(input(bed))?.locate(matrix, "matrix")?.keeping(|_| true);
        let regions = contacts.regions.unwrap();
        assert_eq!(regions.len(), 3);
        let entries = contacts.matrix.triplets();
        let entries = entries.map(|(i, j, value)| format!("{} {} {value}", regions[i], regions[j]));
        Ok((entries.collect(), contacts.warnings.len()))
    }

    const FROM_0: &str = "a 0 5 0\na 5 9 1\nb 0 5 2\n";
    const FROM_1: &str = "b 0 5 3\na 0 5 1\na 5 9 2\n";
    const NO_IDS: &str = "a 0 5\na 5 9\nb 0 5\n";

    #[test]
    fn ids_come_from_the_bed_file() {
        let cases = [
            ("1 2 7\n", FROM_0, 0),
            ("2 3 7\n3 2 7\n", FROM_1, 0),
            ("b 0 5 a 5 9 7\n", FROM_1, 0),
            ("1 2 7\n", NO_IDS, 1),
            ("1 2 7\n", "a\t0\t5\t\na\t5\t9\t0.4\nb\t0\t5\t0.7\n", 1),
            ("2 3 7\n", NO_IDS, 1),
            ("1 1 0\n2 3 7\n", FROM_0, 1),
        ];
        for (text, bed, warnings) in cases {
            assert_eq!(located(text, bed).unwrap(), (vec!["a:5-9 b:0-5 7".into()], warnings));
        }
    }

    #[test]
    fn bins_of_another_matrix_are_refused() {
        let message = |text, bed| located(text, bed).unwrap_err().to_string();
        assert!(message("0 1 7\n", FROM_1).contains("the bin \"0\" is not in"));
        assert!(message("1 9 7\n", NO_IDS).contains("the bin \"9\" is not in"));
        assert!(message("1 2 7\n", "a 0 5 1\na 5 9 1\n").contains("listed twice"));
        assert!(message("1 2 7\n", "a 0 5 1\na 9 5 2\n").contains("line 2: the end 5"));
    }
}
