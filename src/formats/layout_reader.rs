//! Reading a layout back: our table, or the `a` lines of our GFA or miniasm's.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Read};
use std::path::Path;

use hashbrown::HashMap;

use super::input::{self, Input};
use super::kind::Kind;
use super::table::names::unescaped;
use super::table::{Row, Table, quoted};
use crate::evaluate::{Assembly, LaidContig, LaidRead};
use crate::layout::Role;
use crate::overlap::{Span, Strand};
use crate::seriation::Shape;
use crate::{Error, Result};

/// The columns that are needed, and where a table without a header has them.
const COLUMNS: [(&str, usize); 7] = [
    ("contig", 0),
    ("read", 2),
    ("strand", 3),
    ("start", 4),
    ("end", 5),
    ("read_start", 6),
    ("read_end", 7),
];

/// Tables from before contigs had roles lack this column.
const ROLE_COLUMN: usize = 9;

/// Far above two names and four numbers, or a segment's tags.
const MAX_TEXT: u64 = 1 << 20;

/// A fault of one line, to which the caller adds the file and the line's number.
type Checked<T> = std::result::Result<T, String>;
/// By name, each with its role if the file gives one.
type Contigs = BTreeMap<String, (Option<Role>, Vec<LaidRead>)>;

impl Assembly {
    /// Reads a layout table, also as a spreadsheet saves it, or a GFA with `a` lines. It may be
    /// compressed, and `-` is stdin. A contig is a circle if its name ends in a digit and `c`,
    /// and primary unless its `role` or its tag `ro` says otherwise.
    ///
    /// # Errors
    ///
    /// The file cannot be read, is malformed, is of another kind, or places no read.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_input(input::open(path.as_ref())?)
    }

    fn from_input(mut input: Input<'static>) -> Result<Self> {
        let file = input.name().to_owned();
        let contigs = match input.kind()? {
            Some(Kind::Gfa) => read_gfa(input.with_line_feeds()?)?,
            Some(Kind::LayoutTable) | None => read_table(&mut Table::new(input)?)?,
            Some(Kind::Fasta) => {
                let message = "this is FASTA, which does not say where reads lie; \
                               give the layout table or the GFA";
                return Err(Error::in_file(file, message));
            }
            Some(kind) => return Err(kind.mistaken_for("a layout table or GFA", &file)),
        };
        let with_reads = contigs.into_iter().filter(|(_, (_, reads))| !reads.is_empty());
        let contigs = with_reads.map(|(name, (role, reads))| LaidContig {
            shape: shape_of(&name),
            role: role.unwrap_or(Role::Primary),
            name,
            reads,
        });
        Ok(Self { contigs: contigs.collect() })
    }
}

fn shape_of(contig: &str) -> Shape {
    match contig.as_bytes() {
        [.., b'0'..=b'9', b'c'] => Shape::Circular,
        _ => Shape::Linear,
    }
}

fn role_of(word: &str) -> Option<Role> {
    [Role::Primary, Role::Alternate].into_iter().find(|it| word.eq_ignore_ascii_case(it.as_str()))
}

fn read_table(table: &mut Table) -> Result<Contigs> {
    if table.sample().is_empty() {
        return Err(Error::in_file(
            table.name(),
            "the layout is empty; check the run that wrote it",
        ));
    }
    let [contig, read, strand, numbers @ ..] = find_columns(table)?;
    let role_column = table.column(&["role"]).or(table.header().is_none().then_some(ROLE_COLUMN));
    let (mut contigs, mut row) = (Contigs::new(), Row::default());
    while table.read_without_totals(&mut row)? {
        let mut values = [0; 4];
        for (value, (name, column)) in values.iter_mut().zip(numbers) {
            *value = table.whole_number(&row, column, name)?;
        }
        let laid = laid_read(unescaped(table.label(&row, read.1)?), row.get(strand.1), values)
            .map_err(|message| table.error(&row, message))?;
        let name = table.label(&row, contig.1)?;
        let (role, reads) = contigs.entry(name.into()).or_default();
        reads.push(laid);
        // A user's own column may have that name or that place, and then holds other words.
        if let Some(given) = role_column.and_then(|column| role_of(row.get(column)))
            && *role.get_or_insert(given) != given
        {
            let message =
                format!("{} is both primary and alternate; give it one role", quoted(name));
            return Err(table.error(&row, message));
        }
    }
    Ok(contigs)
}

fn find_columns(table: &Table) -> Result<[(&'static str, usize); 7]> {
    let mut columns = COLUMNS;
    let Some(header) = table.header() else {
        return match table.usual_len() {
            8.. => Ok(columns),
            _ => Err(Error::in_file(table.name(), lacks("header"))),
        };
    };
    for (name, column) in &mut columns {
        let found = table.column(&[name, &name.replace('_', " ")]);
        *column = found.ok_or_else(|| table.error(header, lacks(&format!("column {name:?}"))))?;
    }
    Ok(columns)
}

fn lacks(what: &str) -> String {
    let names = COLUMNS.map(|(name, _)| name).join(", ");
    format!("the table has no {what}; give a layout with the columns {names}, or a GFA")
}

fn read_gfa(mut input: Input<'static>) -> Result<Contigs> {
    let (mut contigs, mut line) = (Contigs::new(), Vec::new());
    for number in 1.. {
        line.clear();
        let read = match input.peek(2)? {
            b"" => break,
            b"a\t" => input.by_ref().take(MAX_TEXT).read_until(b'\n', &mut line).map(drop),
            b"S\t" => read_without_bases(&mut input, &mut line),
            _ => input.skip_until(b'\n').map(drop),
        };
        read.map_err(|error| input.error(error))?;
        let text = String::from_utf8_lossy(&line);
        if let Some(segment) = text.strip_prefix("S\t") {
            let mut cells = segment.trim_end().split('\t');
            let (role, _) = contigs.entry(cells.next().unwrap_or_default().into()).or_default();
            *role = cells.find_map(|tag| role_of(tag.strip_prefix("ro:Z:")?));
        } else if !text.is_empty() {
            let (contig, laid) = a_line(text.trim_end())
                .map_err(|message| Error::at_line(input.name(), number, message))?;
            contigs.entry(contig.into()).or_default().1.push(laid);
        }
    }
    mark_reused(&mut contigs);
    if contigs.values().all(|(_, reads)| reads.is_empty()) {
        let message = "this GFA has no `a` lines, which say where reads lie; \
                       give the layout table, or a GFA that has them";
        return Err(Error::in_file(input.name(), message));
    }
    Ok(contigs)
}

/// Reads an `S` line but for its third field, which holds a whole contig.
fn read_without_bases(input: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<()> {
    let mut field = 0;
    loop {
        let buffer = input.fill_buf()?;
        let stop = memchr::memchr2(b'\t', b'\n', buffer);
        let taken = &buffer[..stop.map_or(buffer.len(), |stop| stop + 1)];
        if field != 2 && (line.len() as u64) < MAX_TEXT {
            line.extend_from_slice(taken);
        }
        let (len, is_last) = (taken.len(), taken.last().is_none_or(|&byte| byte == b'\n'));
        input.consume(len);
        if is_last {
            return Ok(());
        }
        field += usize::from(stop.is_some());
    }
}

fn mark_reused(contigs: &mut Contigs) {
    let mut places = HashMap::<Box<str>, u32>::new();
    for read in contigs.values().flat_map(|(_, reads)| reads) {
        *places.entry(read.name.clone()).or_default() += 1;
    }
    for read in contigs.values_mut().flat_map(|(_, reads)| reads) {
        read.reused = places[&read.name] > 1;
    }
}

/// `a contig offset read:first-last strand bases`, where the range counts from 1 and includes both ends.
fn a_line(line: &str) -> Checked<(&str, LaidRead)> {
    let malformed =
        || format!("{} is not `a CONTIG OFFSET READ:FROM-TO STRAND BASES`", quoted(line));
    let [_, contig, offset, piece, strand, _, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
        return Err(malformed());
    };
    let parsed = || {
        let (read, range) = piece.rsplit_once(':')?;
        let (first, last) = range.split_once('-')?;
        let (from, to) = (first.parse::<u64>().ok()?.checked_sub(1)?, last.parse::<u64>().ok()?);
        let start = offset.parse::<u64>().ok()?;
        Some((read, [start, start.checked_add(to.checked_sub(from)?)?, from, to]))
    };
    let (read, numbers) = parsed().ok_or_else(malformed)?;
    Ok((contig, laid_read(read, strand, numbers)?))
}

fn laid_read(name: &str, strand: &str, [start, end, from, to]: [u64; 4]) -> Checked<LaidRead> {
    let strand = match strand {
        "+" => Strand::Forward,
        "-" | "−" => Strand::Reverse,
        other => return Err(format!("the strand is {}, not + or -", quoted(other))),
    };
    match u32::try_from(to) {
        Ok(last) if from < to && start < end => {
            let used = Span { start: from as u32, end: last };
            Ok(LaidRead { name: name.into(), strand, start, end, used, reused: false })
        }
        _ => Err(format!(
            "bases {from}-{to} of read {} cannot lie at {start}-{end}; \
             each start must be below its end",
            quoted(name)
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLE: &str = "contig\trank\tread\tstrand\tstart\tend\tread_start\tread_end\n\
                         utg1c\t1\tm:1/0-9\t-\t0\t1500\t10\t1510\n\
                         utg1c\t2\t#7\t+\t900\t2000\t0\t1100\n";

    fn read(text: impl Into<String>) -> Result<Assembly> {
        Assembly::from_input(Input::new("file", std::io::Cursor::new(text.into()))?)
    }

    #[test]
    fn a_gfa_and_a_spreadsheet_give_what_the_table_gives() {
        let expected = read(TABLE).unwrap();
        assert_eq!(expected.contigs[0].shape, Shape::Circular);
        assert_eq!(expected.contigs[0].reads[0].used, Span { start: 10, end: 1510 });
        let gfa = "S\tutg1c\t*\tLN:i:1800\na\tutg1c\t0\tm:1/0-9:11-1510\t-\t900\n\
                   a\tutg1c\t900\t#7:1-1100\t+\t900\nL\tutg1c\t+\tutg1c\t+\t0M\n";
        let saved = format!("My layout\r\n\r\n{}", TABLE.replace('\t', ";").replace('\n', "\r\n"));
        let without_header = TABLE.split_once('\n').unwrap().1;
        for text in [gfa, &saved.replace("strand", "\"STRAND\""), without_header] {
            assert_eq!(read(text).unwrap(), expected);
        }
    }

    #[test]
    fn roles_come_from_a_column_or_a_tag() {
        let roles =
            |text: &str| read(text).map(|it| Vec::from_iter(it.contigs.iter().map(|c| c.role)));
        let rows =
            "a\t0\tr\t+\t0\t9\t0\t9\t1.00\tprimary\nb\t0\ts\t+\t0\t9\t0\t9\t1.00\talternate\n";
        let header =
            "contig\trank\tread\tstrand\tstart\tend\tread_start\tread_end\tconfidence\trole\n";
        let gfa = "S\ta\tACGT\na\ta\t0\tr:1-9\t+\t9\na\tb\t0\tr:1-9\t+\t9\nS\tc\t*\n\
                   S\tb\tACGT\tLN:i:4\tro:Z:alternate";
        for text in [rows, &format!("{header}{rows}"), gfa] {
            assert_eq!(roles(text).unwrap(), [Role::Primary, Role::Alternate]);
        }
        assert!(read(gfa).unwrap().contigs[0].reads[0].reused);
        let message = roles(&rows.replace("\nb", "\na")).unwrap_err().to_string();
        assert!(message.contains("line 2: \"a\" is both primary and alternate"), "{message}");
    }

    #[test]
    fn faults_are_named_with_their_line_and_value() {
        let cases = [
            (TABLE.replace("\t+", "\tplus"), "line 3: the strand is \"plus\""),
            (
                TABLE.replace("900", "2900"),
                "line 3: bases 0-1100 of read \"#7\" cannot lie at 2900",
            ),
            (TABLE.replace("1100", "n/a"), "line 3: read_end is \"n/a\""),
            (TABLE.replace("read_end", "stop"), "line 1: the table has no column \"read_end\""),
            ("S\tu\t*\na\tu\t0\tr:0-9\t+\t9\n".into(), "line 2: \"a\\tu\\t0\\tr:0-9"),
            ("S\tu\tACGT\n".into(), "no `a` lines"),
            (String::new(), "empty"),
        ];
        for (text, expected) in cases {
            let message = read(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
