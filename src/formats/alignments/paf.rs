//! Reads against a reference, as PAF.

use std::str::FromStr;

use crate::evaluate::{Alignment, Flaw, TruthBuilder};
use crate::formats::input::Input;
use crate::formats::paf::{Endings, SAMPLE_BYTES};
use crate::formats::table::{Lines, quoted};
use crate::overlap::{Span, Strand};
use crate::seriation::Shape;
use crate::{Error, Result};

/// The columns before the optional tags.
const COLUMNS: usize = 12;

pub(super) fn read(mut input: Input<'static>, builder: &mut TruthBuilder) -> Result<()> {
    let endings = Endings::of(input.peek(SAMPLE_BYTES)?);
    let (mut lines, mut line) = (Lines::new(input), Vec::new());
    while let Some(number) = lines.read(&mut line)? {
        add_line(&String::from_utf8_lossy(&line), builder)
            .and_then(|()| if lines.is_unended() { endings.check(&line) } else { Ok(()) })
            .map_err(|message| Error::at_line(lines.name(), number, message))?;
    }
    lines.finish();
    Ok(())
}

fn add_line(line: &str, builder: &mut TruthBuilder) -> std::result::Result<(), String> {
    let fields: Vec<&str> = line.split('\t').map(str::trim).collect();
    if fields.len() < COLUMNS {
        return Err(format!(
            "{} has {} of PAF's {COLUMNS} tab-separated columns; give SAM, BAM, CRAM or PAF as \
             the aligner wrote it",
            quoted(line),
            fields.len()
        ));
    }
    let strand = match fields[4] {
        "+" => Strand::Forward,
        "-" => Strand::Reverse,
        "*" => return builder.add(fields[0], Err(Flaw::Unmapped)),
        other => return Err(format!("the strand is {}, not + or -", quoted(other))),
    };
    let alignment = Alignment {
        read_length: whole(&fields, 1)?,
        on_read: Span { start: whole(&fields, 2)?, end: whole(&fields, 3)? },
        reference: builder.add_reference(fields[5], whole(&fields, 6)?, Shape::Linear)?,
        start: whole(&fields, 7)?,
        end: whole(&fields, 8)?,
        strand,
        mapq: whole(&fields, 11)?,
    };
    let Alignment { on_read, read_length, start, end, .. } = alignment;
    if on_read.is_empty() || on_read.end > read_length || start >= end {
        return Err(format!(
            "bases {}-{} of a read of {read_length} cannot align to {start}-{end}; \
             check that the columns are PAF's",
            on_read.start, on_read.end
        ));
    }
    // minimap2 marks a secondary alignment with S, or with i if it is an inversion.
    let secondary = fields[COLUMNS..].iter().any(|tag| matches!(*tag, "tp:A:S" | "tp:A:i"));
    builder.add(fields[0], if secondary { Err(Flaw::SecondaryOnly) } else { Ok(alignment) })
}

fn whole<T: FromStr>(fields: &[&str], column: usize) -> std::result::Result<T, String> {
    fields[column].parse().map_err(|_| {
        format!("column {} is {}, not a whole number in range", column + 1, quoted(fields[column]))
    })
}
