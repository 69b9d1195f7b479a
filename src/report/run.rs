//! A whole run on one page and in one table, with a row for each sample.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::html;
use super::words::{bases, counted, escaped, grouped, percent};
use crate::assemble::Assembly;
use crate::assemble::reads::Yield;
use crate::layout::{Layout, Role, Verdict};
use crate::seriation::Shape;

/// The verdict of a sample without contigs.
pub(crate) const FAILED: &str = "failed";

const VERDICTS: [&str; 4] = ["complete", "incomplete", "doubtful", FAILED];

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Row {
    pub(crate) sample: String,
    pub(crate) barcode: String,
    pub(crate) verdict: String,
    /// Why it is not complete.
    pub(crate) reason: String,
    pub(crate) sequenced: Yield,
    /// `None` if it failed.
    pub(crate) result: Option<Outcome>,
}

/// Of a sample's primary contigs.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Outcome {
    contigs: u64,
    circles: u64,
    length: u64,
    depth: f64,
    /// Of the reads.
    accuracy: Option<f64>,
}

impl Outcome {
    pub(crate) fn of(assembly: &Assembly) -> Self {
        let primaries =
            || assembly.layout.contigs.iter().filter(|contig| contig.role == Role::Primary);
        let length: u64 = primaries().map(|contig| contig.length).sum();
        let depth =
            primaries().map(|it| it.depth * it.length as f64).sum::<f64>() / length.max(1) as f64;
        Self {
            contigs: primaries().count() as u64,
            circles: primaries().filter(|contig| contig.shape == Shape::Circular).count() as u64,
            length,
            depth: (depth * 10.0).round() / 10.0,
            accuracy: assembly.account.accuracy,
        }
    }
}

/// A row's verdict and reason.
pub(crate) fn judgement(layout: &Layout) -> (String, String) {
    let reason = if layout.verdict == Verdict::Complete { String::new() } else { layout.grounds() };
    (layout.verdict.as_str().into(), reason)
}

/// Like `96 samples: 90 complete, 6 failed`.
pub(crate) fn headline(rows: &[Row]) -> String {
    let counts =
        VERDICTS.map(|verdict| (rows.iter().filter(|row| row.verdict == verdict).count(), verdict));
    let parts =
        counts.iter().filter(|it| it.0 > 0).map(|(count, verdict)| format!("{count} {verdict}"));
    format!("{}: {}", counted(rows.len(), "sample"), Vec::from_iter(parts).join(", "))
}

pub(crate) fn write_table(out: &mut dyn Write, rows: &[Row]) -> io::Result<()> {
    write!(out, "sample\tverdict\treads\tcontigs\tcircles\tlength\tdepth\treason\t")?;
    writeln!(out, "barcode\tbases\tread_n50\taccuracy")?;
    for Row { sample, barcode, verdict, reason, sequenced: Yield { reads, bases, n50 }, result } in
        rows
    {
        let Outcome { contigs, circles, length, depth, accuracy } =
            result.clone().unwrap_or_default();
        let reason = reason.replace(char::is_control, " ").replace('"', "'");
        let accuracy = accuracy.map(|share| format!("{share:.4}")).unwrap_or_default();
        write!(
            out,
            "{sample}\t{verdict}\t{reads}\t{contigs}\t{circles}\t{length}\t{depth:.1}\t{reason}\t"
        )?;
        writeln!(out, "{barcode}\t{bases}\t{n50}\t{accuracy}")?;
    }
    Ok(())
}

/// The page lies one folder above the samples' own.
pub(crate) fn write_html(out: &mut dyn Write, rows: &[Row], notes: &[String]) -> io::Result<()> {
    html::write_head(out, &format!("{} assemble", html::PROGRAM))?;
    writeln!(out, "<h1>{}</h1>\n<p class=\"plate\">", headline(rows))?;
    for (number, Row { sample, verdict, .. }) in rows.iter().enumerate() {
        let title = escaped(&format!("{sample}: {verdict}")).replace('"', "&quot;");
        writeln!(
            out,
            "<a class=\"{verdict}\" href=\"#s{number}\" title=\"{title}\">{}</a>",
            number + 1
        )?;
    }
    writeln!(out, "</p>\n</header>\n<section class=\"run\">\n<h2>Samples</h2>\n<table>")?;
    let figures = ["Reads", "Read N50", "Accuracy", "Contigs", "Circles", "Length", "Depth"];
    writeln!(out, "<tr><th><th>Sample<th>Barcode<th>Verdict{}</tr>", numbers("th", figures))?;
    for (number, row) in rows.iter().enumerate() {
        write_row(out, number, row)?;
    }
    writeln!(
        out,
        "</table>\n<p class=\"caption\">A sample's name leads to its report. Contigs, circles, length \
         and depth are those of its primary contigs. samples.tsv has the same rows.</p>"
    )?;
    for note in notes {
        writeln!(out, "<p class=\"caption\">Note: {}.</p>", escaped(note))?;
    }
    writeln!(out, "</section>")?;
    html::write_foot(out)
}

fn write_row(out: &mut dyn Write, number: usize, row: &Row) -> io::Result<()> {
    let Row { sample, barcode, verdict, reason, sequenced, result } = row;
    let result = result.as_ref().filter(|_| verdict != FAILED);
    let name = match result {
        Some(_) => format!("<a href=\"{}/report.html\">{}</a>", url_part(sample), escaped(sample)),
        None => escaped(sample),
    };
    let class = if reason.is_empty() { "" } else { " class=\"explained\"" };
    write!(
        out,
        "<tr id=\"s{number}\"{class}><td class=\"number\">{}<td class=\"name\">{name}",
        number + 1
    )?;
    write!(out, "<td>{}<td><span class=\"{verdict}\">{verdict}</span>", escaped(barcode))?;
    write!(out, "{}", numbers("td", [grouped(sequenced.reads), bases(sequenced.n50.into())]))?;
    let figures = result.map(|&Outcome { contigs, circles, length, depth, accuracy }| {
        let accuracy = accuracy.map(percent).unwrap_or_default();
        [accuracy, grouped(contigs), grouped(circles), bases(length), format!("{depth:.0}x")]
    });
    writeln!(out, "{}</tr>", numbers("td", figures.unwrap_or_default()))?;
    if !reason.is_empty() {
        writeln!(out, "<tr><td><td colspan=\"10\" class=\"caption\">{}</tr>", escaped(reason))?;
    }
    Ok(())
}

fn numbers<const N: usize>(tag: &str, cells: [impl std::fmt::Display; N]) -> String {
    cells.map(|cell| format!("<{tag} class=\"number\">{cell}")).concat()
}

/// A folder's name as a part of a link.
fn url_part(name: &str) -> String {
    let encoded = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
        true => char::from(byte).into(),
        false => format!("%{byte:02X}"),
    };
    name.bytes().map(encoded).collect()
}
