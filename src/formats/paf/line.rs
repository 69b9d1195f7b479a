//! What one line of PAF means, or what is wrong with it. This is the definition; the vectorised
//! path in `scan` takes only lines on which it agrees.

use crate::formats::input::UTF8_BOM;
use crate::formats::{kind, table};
use crate::overlap::store::MAX_READ_LENGTH;
use crate::overlap::{Span, Strand};

pub(super) const COLUMNS: usize = 12;

/// Sixteen times what BAM allows.
const MAX_NAME_BYTES: usize = 4096;

/// The columns that a layout uses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Hit<'a> {
    /// The query, then the target.
    pub(super) sides: [Side<'a>; 2],
    pub(super) strand: Strand,
    pub(super) matches: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Side<'a> {
    /// The whole column: see [`read_name`].
    pub(super) name: &'a [u8],
    pub(super) length: u32,
    pub(super) span: Span,
}

/// `None` for a blank line or a comment. A read without a hit comes as an empty hit on itself.
pub(super) fn parse(line: &[u8]) -> Result<Option<Hit<'_>>, String> {
    let line = line.strip_prefix(UTF8_BOM).unwrap_or(line);
    let content = line.trim_ascii();
    if content.is_empty() {
        return Ok(None);
    }
    match hit(line) {
        Ok(hit) => Ok(Some(hit)),
        // A name may begin with `#` too, so a comment is known by not being a record.
        Err(_) if content.starts_with(b"#") && !looks_like_record(line) => Ok(None),
        Err(_) if content.starts_with(b"[M::") => {
            Err("this is minimap's log, mixed into its output; do not redirect stderr with 2>&1"
                .into())
        }
        Err(fault) => Err(match kind::recognise(line) {
            Some(kind) if kind != kind::Kind::Paf => {
                format!("{fault}; the line looks like {}", kind.name())
            }
            _ => fault,
        }),
    }
}

/// The first columns of `line`. Where it has no tabs, as after a careless `awk`, spaces part them.
pub(super) fn columns(line: &[u8]) -> Vec<&[u8]> {
    let has_tabs = line.contains(&b'\t');
    let columns = line.split(|&byte| byte == if has_tabs { b'\t' } else { b' ' });
    columns
        .map(<[u8]>::trim_ascii)
        .filter(|text| has_tabs || !text.is_empty())
        .take(COLUMNS)
        .collect()
}

fn looks_like_record(line: &[u8]) -> bool {
    line.contains(&b'\t') && matches!(columns(line).get(4), Some(&(b"+" | b"-")))
}

fn hit(line: &[u8]) -> Result<Hit<'_>, String> {
    let columns = columns(line);
    if columns.len() < COLUMNS {
        return Err(format!(
            "{} has {} of PAF's {COLUMNS} tab-separated columns; if the file was cut short, make it \
             again, and if it is a matrix, use `layout-robust seriate`",
            quoted(line),
            columns.len(),
        ));
    }
    let strand = match columns[4] {
        b"+" => Strand::Forward,
        b"-" => Strand::Reverse,
        b"*" => {
            let length = number(&columns, 1, "query", "length")?;
            let side = Side { name: columns[0], length, span: Span::default() };
            return Ok(Hit { sides: [side; 2], strand: Strand::Forward, matches: 0 });
        }
        other => {
            let other = quoted(other);
            return Err(format!("the strand (column 5) is {other}, not + or -; PAF has no header"));
        }
    };
    let sides = [side(&columns, 0, "query")?, side(&columns, 5, "target")?];
    Ok(Hit { sides, strand, matches: match_count(&columns)? })
}

/// Canu writes counts that have overflowed. They become the greatest count, which no overlap can
/// have, so that the layout can tell.
fn match_count(columns: &[&[u8]]) -> Result<u32, String> {
    let is_number = !columns[9].is_empty() && columns[9].iter().all(u8::is_ascii_digit);
    number(columns, 9, "match", "count")
        .or_else(|fault| is_number.then_some(MAX_READ_LENGTH).ok_or(fault))
}

/// The four columns from `first` on.
fn side<'a>(columns: &[&'a [u8]], first: usize, role: &str) -> Result<Side<'a>, String> {
    let length = number(columns, first + 1, role, "length")?;
    let start = number(columns, first + 2, role, "start")?;
    let end = number(columns, first + 3, role, "end")?;
    if start > end || end > length {
        // Simulators write a read across the origin of a circular reference this way.
        let remedy = match role == "target" && start < length && length < end {
            true => "if that is a reference, the file is for --truth",
            false => "PAF needs start <= end <= length on either strand",
        };
        return Err(format!(
            "the {role} range {start}-{end} does not fit {}, of length {length}; {remedy}",
            quoted(columns[first]),
        ));
    }
    Ok(Side { name: columns[first], length, span: Span { start, end } })
}

fn number(columns: &[&[u8]], index: usize, role: &str, what: &str) -> Result<u32, String> {
    let text = columns[index];
    let fault =
        |why: &str| format!("the {role} {what} (column {}) is {}, {why}", index + 1, quoted(text));
    if text.is_empty() || !text.iter().all(u8::is_ascii_digit) {
        return Err(fault("not a whole number from 0 up"));
    }
    let value = str::from_utf8(text).ok().and_then(|digits| digits.parse().ok());
    value.filter(|&value| value <= MAX_READ_LENGTH).ok_or_else(|| {
        fault(&format!("above the limit of {MAX_READ_LENGTH} for a read; is it a reference?"))
    })
}

/// The first word of a name column or of a FASTA header, as minimap takes it.
pub(crate) fn read_name(column: &[u8]) -> Result<&str, String> {
    // Without an early exit, so that the test is vectorised.
    let is_plain = column.iter().fold(true, |all, byte| all & byte.is_ascii_graphic());
    if let (true, 1..=MAX_NAME_BYTES, Ok(name)) = (is_plain, column.len(), str::from_utf8(column)) {
        return Ok(name);
    }
    let column = column.strip_prefix(UTF8_BOM).unwrap_or(column).trim_ascii();
    let word = column.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let fault = match str::from_utf8(word) {
        Ok("") => "is empty".into(),
        Ok(_) if word.len() > MAX_NAME_BYTES => {
            format!("passes the limit of {MAX_NAME_BYTES} bytes")
        }
        Ok(name) if !word.iter().any(u8::is_ascii_control) => return Ok(name),
        _ => "is not printable UTF-8 text".into(),
    };
    Err(format!("the read name {} {fault}; rename the reads, or make the file again", quoted(word)))
}

/// `text` in quotes, shortened, and safe to print.
pub(crate) fn quoted(text: &[u8]) -> String {
    table::quoted(&String::from_utf8_lossy(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOOD: &str = "a\t900\t0\t500\t-\tb\t800\t290\t800\t120\t510\t0";

    #[test]
    fn spaces_tags_and_carriage_returns_change_nothing() {
        let expected = parse(GOOD.as_bytes()).unwrap().unwrap();
        assert_eq!(expected.sides[1].span, Span { start: 290, end: 800 });
        for line in [GOOD.replace('\t', "  "), format!("{GOOD}\r"), format!("{GOOD}\ttp:A:S")] {
            assert_eq!(parse(line.as_bytes()), Ok(Some(expected)));
        }
    }

    #[test]
    fn a_comment_is_skipped_but_a_name_may_begin_like_one() {
        assert_eq!(parse(b"# made by minimap2"), Ok(None));
        assert!(parse(format!("#{GOOD}").as_bytes()).unwrap().is_some());
        assert!(parse(format!("#{}", GOOD.replace("900", "x")).as_bytes()).is_err());
    }

    #[test]
    fn a_fault_names_the_column_and_the_value() {
        for (from, to, expected) in [
            ("900", "9e2", "query length (column 2) is \"9e2\""),
            ("290", "-1", "target start (column 8) is \"-1\""),
            ("900", "1073741825", "above the limit"),
            ("900", "99999999999999999999999", "above the limit"),
            ("900", "400", "range 0-500 does not fit \"a\""),
            ("-", "R", "strand (column 5) is \"R\""),
            ("\t510\t0", "", "has 10 of"),
            ("a\t9", "[M::main] ", "minimap's log"),
        ] {
            let fault = parse(GOOD.replace(from, to).as_bytes()).unwrap_err();
            assert!(fault.contains(expected), "{fault}");
        }
    }

    #[test]
    fn a_name_is_the_first_word() {
        assert_eq!(read_name("m64/1:é,@ runid=7".as_bytes()), Ok("m64/1:é,@"));
        for bad in [&b" "[..], b"a\xFF", b"a\x1B[0m", &[b'a'; 5000]] {
            assert!(read_name(bad).is_err());
        }
    }
}
