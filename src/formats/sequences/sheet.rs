//! A sample sheet, as MinKNOW, SMRT Link or a spreadsheet saves it: a barcode and its alias a row.

use std::path::Path;

use super::samples::barcode_in;
use crate::formats::input;
use crate::formats::table::{self, Row, Table, quoted};
use crate::{Error, Result};

const BARCODE_COLUMNS: [&str; 3] = ["barcode", "barcodes", "barcode_name"];

/// The best first: MinKNOW's `sample_id` names the whole library.
const ALIAS_COLUMNS: [&str; 6] =
    ["alias", "bio_sample", "bio_sample_name", "sample", "name", "sample_id"];

/// How kits and people abbreviate `barcode`.
const BARCODE_PREFIXES: [&str; 6] = ["barcode", "bc", "nb", "rb", "bp", ""];

#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) barcode: String,
    pub(crate) alias: String,
}

impl Entry {
    /// Whether files with this label are of this row: MinKNOW names them by the alias if it has one.
    pub(crate) fn has_barcode(&self, label: &str) -> bool {
        barcode_in(label) == Some(label) && key(label) == key(&self.barcode)
    }
}

/// The rows that have an alias.
pub(crate) fn read(path: &Path) -> Result<Vec<Entry>> {
    table::read_as(input::open(path)?, "a sample sheet", |table| {
        let (mut rows, mut row) = (table.take_titles(), Row::default());
        while table.read(&mut row)? {
            rows.push(row.clone());
        }
        let columns = |row: &Row| {
            let alias = ALIAS_COLUMNS.iter().find_map(|name| row.position(&[name]))?;
            Some((row.position(&BARCODE_COLUMNS)?, alias))
        };
        let header = rows.iter().zip(1..).find_map(|(row, next)| Some((columns(row)?, next)));
        let Some((columns, next)) = header else {
            let message = "no header has the columns `barcode` and `alias`; begin the sheet with the \
                line `barcode,alias`";
            return Err(Error::in_file(table.name(), message));
        };
        entries(table, &rows[next..], columns)
    })
}

fn entries(table: &Table, rows: &[Row], (barcode, alias): (usize, usize)) -> Result<Vec<Entry>> {
    let mut entries: Vec<Entry> = Vec::new();
    for row in rows.iter().filter(|row| !row.get(alias).is_empty()) {
        let (barcode, alias) = (table.label(row, barcode)?, table.label(row, alias)?);
        let fault = if alias.starts_with('.') || alias.contains(['/', '\\']) {
            format!(
                "the alias {} cannot name a folder; leave out slashes and a first dot",
                quoted(alias)
            )
        } else if entries.iter().any(|other| key(&other.barcode) == key(barcode)) {
            format!("the barcode {} is in an earlier row too; give it one alias", quoted(barcode))
        } else if entries.iter().any(|other| other.alias.eq_ignore_ascii_case(alias)) {
            format!(
                "the alias {} is in an earlier row too; give each barcode its own, or assemble \
                 their folders with --pool",
                quoted(alias)
            )
        } else {
            entries.push(Entry { barcode: barcode.into(), alias: alias.into() });
            continue;
        };
        return Err(table.error(row, fault));
    }
    if entries.is_empty() {
        return Err(Error::in_file(table.name(), "no row has an alias; add a row for each sample"));
    }
    Ok(entries)
}

/// The same for `barcode01`, `BC1`, `NB01` and `1`.
fn key(barcode: &str) -> String {
    let lower = barcode.to_ascii_lowercase();
    let word = barcode_in(&lower).unwrap_or(&lower);
    let number = |prefix: &&str| word.strip_prefix(prefix)?.trim().parse::<u32>().ok();
    BARCODE_PREFIXES.iter().find_map(number).map_or_else(|| word.into(), |it| it.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Vec<Entry>> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        read(file.path())
    }

    #[test]
    fn sheets_are_read_as_they_are_saved() {
        for text in [
            "\u{feff}Barcode,Alias\r\nbarcode01,007\r\nbarcode12,k 12\r\nbarcode13,\r\n,\r\n",
            "kit,sample_id,alias,barcode\nSQK-RBK114-96,lib,007,barcode01\nSQK-RBK114-96,lib,k 12,barcode12\n",
            "Plate of May;\nbarcode;sample\n1;\"007\"\nNB12;k 12\n",
        ] {
            let entries = parsed(text).unwrap();
            assert_eq!(
                Vec::from_iter(entries.iter().map(|it| &it.alias)),
                ["007", "k 12"],
                "{text}"
            );
            assert!(entries[0].has_barcode("barcode01") && entries[1].has_barcode("barcode12"));
            assert!(!entries[0].has_barcode("barcode12") && !entries[0].has_barcode("1"));
        }
    }

    #[test]
    fn a_row_that_would_mix_or_misplace_samples_is_named() {
        for (rows, fault) in [
            ("barcode01,a\nBC1,b", "line 3: the barcode \"BC1\" is in an earlier row"),
            ("barcode01,a\nbarcode02,A", "line 3: the alias \"A\" is in an earlier row"),
            ("barcode01,../a", "line 2: the alias \"../a\" cannot name a folder"),
            (",a", "line 2: the name in column 1 is missing"),
        ] {
            let message = parsed(&format!("barcode,alias\n{rows}\n")).unwrap_err().to_string();
            assert!(message.contains(fault), "{message}");
        }
    }
}
