//! Numbers as people and spreadsheets write them.

/// How spreadsheets, R and pandas write a missing value.
const MISSING: [&str; 7] = ["na", "nan", "n/a", "#n/a", "<na>", "null", "none"];

/// Marks that only ever separate thousands.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// What a file shows of its decimal mark, which settles `1,234` and `1.234`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Decimal {
    /// The format knows only a point, and no thousands separators.
    Plain,
    Point,
    Comma,
    /// Nothing, and nothing suggests decimal commas: only `1,234` is in doubt.
    Unseen,
    /// Nothing, but something suggests that points separate thousands: both are in doubt.
    Doubtful,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fault {
    NotANumber,
    Ambiguous,
}

impl Decimal {
    pub(super) fn detect<'a>(cells: impl Iterator<Item = &'a str>, points_may_group: bool) -> Self {
        let (mut point, mut comma) = (false, false);
        for cell in cells.filter(|cell| cell.contains(['.', ','])) {
            let (by_point, by_comma) = (with_mark(cell, '.'), with_mark(cell, ','));
            point |= by_point.is_some() && by_comma.is_none();
            comma |= by_comma.is_some() && by_point.is_none();
        }
        match (point, comma) {
            (true, false) => Self::Point,
            (false, true) => Self::Comma,
            _ if points_may_group => Self::Doubtful,
            _ => Self::Unseen,
        }
    }

    /// The value of a cell, which may be infinite or NaN.
    pub(super) fn parse(self, cell: &str) -> Result<f64, Fault> {
        if self == Self::Plain {
            return cell.parse().map_err(|_| Fault::NotANumber);
        }
        let plain_is_safe = matches!(self, Self::Point | Self::Unseen) || !cell.contains('.');
        if plain_is_safe && let Ok(value) = cell.parse() {
            return Ok(value);
        }
        match (with_mark(cell, '.'), with_mark(cell, ',')) {
            (None, None) => Err(Fault::NotANumber),
            (Some(value), None) | (None, Some(value)) => Ok(value),
            (Some(by_point), Some(by_comma)) => match self {
                Self::Point => Ok(by_point),
                Self::Comma => Ok(by_comma),
                _ if by_point == by_comma => Ok(by_point),
                _ => Err(Fault::Ambiguous),
            },
        }
    }
}

/// The value of a cell such as `40,000` or `40.000`, if the mark separates thousands.
pub(super) fn as_grouped(cell: &str) -> Option<f64> {
    if !cell.contains(['.', ',']) {
        return None;
    }
    Some(with_mark(cell, '.')?.max(with_mark(cell, ',')?))
}

/// The value of a cell if `mark` is the decimal mark and the other one separates thousands.
fn with_mark(cell: &str, mark: char) -> Option<f64> {
    let separates = |c: char| c != mark && (matches!(c, '.' | ',') || GROUP_MARKS.contains(&c));
    let (sign, digits) = match cell.strip_prefix(['-', '\u{2212}']) {
        Some(digits) => ("-", digits),
        None => ("", cell),
    };
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    if let Some((first, later)) = whole.split_once(separates) {
        let grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && later.split(separates).all(|group| group.len() == 3);
        if !grouped {
            return None;
        }
    }
    let point = if digits.contains(mark) { "." } else { "" };
    format!("{sign}{}{point}{fraction}", whole.replace(separates, "")).parse().ok()
}

pub(crate) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a cell is a number in any convention, or the mark of a missing one.
pub(crate) fn stands_for_number(cell: &str) -> bool {
    Decimal::Point.parse(cell).is_ok() || is_missing(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_forms_need_no_evidence() {
        let forms = [
            ("0,5", 0.5),
            ("0,125", 0.125),
            ("1234,567", 1234.567),
            ("1,5E-03", 0.0015),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1,234,567", 1_234_567.0),
            ("1\u{a0}234", 1234.0),
            ("1'234.5", 1234.5),
            ("\u{2212}2", -2.0),
        ];
        for (cell, value) in forms {
            assert_eq!(Decimal::Doubtful.parse(cell), Ok(value), "{cell}");
        }
        for cell in ["", "1,2,3", "1 2", "5%", "12/03/2024", "1.2.3"] {
            assert_eq!(Decimal::Unseen.parse(cell), Err(Fault::NotANumber), "{cell}");
        }
    }

    #[test]
    fn three_digits_after_a_mark_follow_the_rest_of_the_file() {
        let read = |cell, other, semicolons| {
            Decimal::detect([cell, other].into_iter(), semicolons).parse(cell)
        };
        assert_eq!(read("1,234", "0,5", false), Ok(1.234));
        assert_eq!(read("1,234", "0.5", false), Ok(1234.0));
        assert_eq!(read("1.234", "0,5", true), Ok(1234.0));
        assert_eq!(read("1.234", "7", false), Ok(1.234));
        assert_eq!(read("1,234", "7", false), Err(Fault::Ambiguous));
        assert_eq!(read("1.234", "7", true), Err(Fault::Ambiguous));
    }
}
