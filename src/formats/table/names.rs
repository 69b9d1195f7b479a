//! Names as text: two spellings of one name, and names that a spreadsheet takes for formulas.

use std::borrow::Cow;

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

/// What begins a formula in Excel, LibreOffice or Google Sheets.
pub(crate) const FORMULA_MARKS: [u8; 4] = *b"=+-@";

/// Before a formula, this makes a spreadsheet show it as text.
pub(crate) const ESCAPE: char = '\'';

/// Whether a spreadsheet would run `cell`. It takes the quotes off first.
pub(crate) fn is_formula(cell: &str) -> bool {
    let bare = cell.trim_start_matches('"');
    matches!(bare.as_bytes(), [first, _, ..] if FORMULA_MARKS.contains(first))
        && !bare.parse().is_ok_and(f64::is_finite)
}

/// A name in one of our tables as it was before `--escape-formulas`.
pub(crate) fn unescaped(cell: &str) -> &str {
    cell.strip_prefix(ESCAPE).filter(|name| is_formula(name)).unwrap_or(cell)
}

/// The spelling by which names are compared (Unicode's NFC). macOS writes the é of a file's name as
/// an e and an accent, and a keyboard as one letter.
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

/// The place of each name in a list, under any spelling.
#[derive(Default)]
pub(crate) struct Places<'a>(HashMap<Cow<'a, str>, u32>);

impl<'a> Places<'a> {
    /// Fails with a name that has two places.
    pub(crate) fn of(names: &'a [String]) -> Result<Self, &'a str> {
        let mut places = HashMap::new();
        let mut numbered = names.iter().zip(0..);
        match numbered.find(|&(name, place)| places.insert(composed(name), place).is_some()) {
            Some((name, _)) => Err(name),
            None => Ok(Self(places)),
        }
    }

    pub(crate) fn get(&self, name: &str) -> Option<u32> {
        self.0.get(&*composed(name)).copied()
    }
}

/// Whether a spreadsheet, R or pandas calls a row or a column of sums so.
pub(crate) fn is_total(name: &str) -> bool {
    const NAMES: [&str; 14] = [
        "total",
        "totals",
        "grandtotal",
        "rowtotal",
        "columntotal",
        "sum",
        "rowsums",
        "colsums",
        "all",
        "summe",
        "gesamt",
        "somme",
        "suma",
        "totale",
    ];
    is_among(name, &NAMES)
}

pub(crate) fn is_mean(name: &str) -> bool {
    is_among(name, &["mean", "average", "avg", "rowmeans", "colmeans"])
}

/// Whether people call a column of free text so.
pub(crate) fn is_remark(name: &str) -> bool {
    is_among(name, &["note", "notes", "remark", "remarks", "comment", "comments", "description"])
}

/// In any case, and whatever stands between the words or after them.
fn is_among(name: &str, known: &[&str]) -> bool {
    let letters = || name.bytes().filter(|byte| !b" _.:".contains(byte));
    known.iter().any(|known| letters().map(|byte| byte.to_ascii_lowercase()).eq(known.bytes()))
}
