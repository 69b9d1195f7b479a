//! A page as HTML that loads nothing and runs nothing.

use std::io::{self, Write};

use super::page::{Body, Page, Section, Table, Value};
use super::words::{counted, escaped};

pub(super) const PROGRAM: &str = env!("CARGO_PKG_NAME");
const VERSION: &str = env!("CARGO_PKG_VERSION");
/// More would push the figures out of sight.
const MAX_WARNINGS: usize = 8;

impl Page {
    pub(crate) fn write_html(&self, out: &mut dyn Write, sample: Option<&str>) -> io::Result<()> {
        let of_sample = sample.map(|name| format!("{} · ", escaped(name))).unwrap_or_default();
        write_head(out, &format!("{of_sample}{PROGRAM} {}", self.command))?;
        if let Some((verdict, grounds)) = &self.verdict {
            let word = verdict.as_str();
            writeln!(
                out,
                "<p class=\"verdict {word}\"><b>Verdict: {word}.</b> {}</p>",
                escaped(grounds)
            )?;
        }
        writeln!(out, "<h1>{}</h1>\n<dl>", escaped(&self.headline))?;
        for fact in
            self.facts.iter().filter(|it| it.is_known && !matches!(it.value, Value::Verdict(_)))
        {
            let class =
                if matches!(fact.value, Value::Faults(1..)) { " class=\"fault\"" } else { "" };
            writeln!(out, "<div{class}><dt>{}</dt><dd>{}</dd></div>", fact.title, fact.value)?;
        }
        writeln!(out, "</dl>\n</header>")?;
        for warning in self.warnings.iter().take(MAX_WARNINGS) {
            writeln!(out, "<p class=\"warning\"><b>Warning:</b> {}</p>", escaped(warning))?;
        }
        if let more @ 1.. = self.warnings.len().saturating_sub(MAX_WARNINGS) {
            writeln!(
                out,
                "<p class=\"warning\">The summary has {}.</p>",
                counted(more, "more warning")
            )?;
        }
        for section in &self.sections {
            write_section(out, section)?;
        }
        write_foot(out)
    }
}

/// Leaves the page's header open.
pub(super) fn write_head(out: &mut dyn Write, title: &str) -> io::Result<()> {
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
    writeln!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
    writeln!(out, "<title>{title}</title>\n<style>\n{}</style>", include_str!("style.css"))?;
    writeln!(out, "</head>\n<body>\n<header>\n<p>{title}</p>")
}

pub(super) fn write_foot(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<footer>Made by {PROGRAM} {VERSION}.</footer>\n</body>\n</html>")
}

fn write_section(out: &mut dyn Write, section: &Section) -> io::Result<()> {
    writeln!(out, "<section>\n<h2>{}</h2>", section.title)?;
    match &section.body {
        Body::Figure(_, svg) => out.write_all(svg.as_bytes())?,
        Body::Table(table) => write_table(out, table)?,
    }
    writeln!(out, "<p class=\"caption\">{}</p>\n</section>", escaped(&section.caption))
}

fn write_table(out: &mut dyn Write, table: &Table) -> io::Result<()> {
    let is_number = |cell: &str| cell.is_empty() || cell.starts_with(|c: char| c.is_ascii_digit());
    let numeric: Vec<bool> = (0..table.header.len())
        .map(|column| table.rows.iter().all(|row| is_number(&row[column])))
        .collect();
    let row = |tag: &str, cells: &mut dyn Iterator<Item = &str>| -> String {
        let cell = |(text, &numeric): (&str, &bool)| {
            let class = if numeric { " class=\"number\"" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escaped(text))
        };
        cells.zip(&numeric).map(cell).collect()
    };
    writeln!(
        out,
        "<div class=\"rows\"><table>\n<tr>{}</tr>",
        row("th", &mut table.header.iter().copied())
    )?;
    for cells in &table.rows {
        writeln!(out, "<tr>{}</tr>", row("td", &mut cells.iter().map(String::as_str)))?;
    }
    writeln!(out, "</table></div>")
}
