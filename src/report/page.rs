//! What a report says, apart from how it is written out.

use super::words::{bases, grouped, number, percent};
use crate::layout::Verdict;

/// Tables stop here, so that a page stays small. The summary has every row.
const MAX_ROWS: usize = 100;

/// The report of one run.
#[derive(Debug)]
pub(crate) struct Page {
    /// The subcommand.
    pub(super) command: &'static str,
    /// A layout's verdict, and what that rests on.
    pub(super) verdict: Option<(Verdict, String)>,
    /// The result in a sentence.
    pub(super) headline: String,
    pub(super) facts: Vec<Fact>,
    pub(super) warnings: Vec<String>,
    pub(super) sections: Vec<Section>,
}

impl Page {
    /// Each figure's SVG document.
    pub(crate) fn figures(&self) -> impl Iterator<Item = (Plot, &str)> {
        self.sections.iter().filter_map(|section| match &section.body {
            Body::Figure(plot, svg) => Some((*plot, svg.as_str())),
            Body::Table(_) => None,
        })
    }
}

/// A headline figure.
#[derive(Debug)]
pub(super) struct Fact {
    /// Its column in MultiQC.
    pub(super) key: &'static str,
    pub(super) title: &'static str,
    pub(super) value: Value,
    /// False if this run could not measure it, when `value` gives only its kind.
    pub(super) is_known: bool,
}

impl Fact {
    pub(super) fn new(key: &'static str, title: &'static str, value: Value) -> Self {
        Self { key, title, value, is_known: true }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Value {
    Verdict(Verdict),
    Count(usize),
    /// A count that should be 0.
    Faults(usize),
    Bases(u64),
    /// From 0 to 1.
    Share(f64),
    Tau(f64),
    Number(f64),
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&match *self {
            Self::Count(count) | Self::Faults(count) => grouped(count as u64),
            Self::Verdict(verdict) => verdict.as_str().into(),
            Self::Bases(length) => bases(length),
            Self::Share(share) => percent(share),
            Self::Tau(tau) => format!("{tau:.4}"),
            Self::Number(value) => number(value),
        })
    }
}

/// A figure or a table, with its heading and what a reader needs to understand it.
#[derive(Debug)]
pub(super) struct Section {
    pub(super) title: &'static str,
    pub(super) caption: String,
    pub(super) body: Body,
}

impl Section {
    pub(super) fn figure(plot: Plot, title: &'static str, caption: String, svg: String) -> Self {
        Self { title, caption, body: Body::Figure(plot, svg) }
    }

    pub(super) fn table<const N: usize>(
        title: &'static str,
        caption: &str,
        header: [&'static str; N],
        mut rows: impl Iterator<Item = [String; N]>,
    ) -> Self {
        let shown = rows.by_ref().take(MAX_ROWS).map(Vec::from).collect();
        let caption = match rows.count() {
            0 => caption.into(),
            more => format!("{caption} {} more rows are not shown.", grouped(more as u64)),
        };
        Self { title, caption, body: Body::Table(Table { header: header.into(), rows: shown }) }
    }
}

#[derive(Debug)]
pub(super) enum Body {
    Figure(Plot, String),
    Table(Table),
}

#[derive(Debug)]
pub(super) struct Table {
    pub(super) header: Vec<&'static str>,
    pub(super) rows: Vec<Vec<String>>,
}

/// A kind of figure. A page has each at most once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Plot {
    Matrix,
    Order,
    Depth,
    Loss,
    Stages,
    Copies,
    Graph,
    Contigs,
}

impl Plot {
    pub(crate) const ALL: [Self; 8] = [
        Self::Matrix,
        Self::Order,
        Self::Depth,
        Self::Loss,
        Self::Stages,
        Self::Copies,
        Self::Graph,
        Self::Contigs,
    ];

    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Self::Matrix => "matrix.svg",
            Self::Order => "order.svg",
            Self::Depth => "depth.svg",
            Self::Loss => "loss.svg",
            Self::Stages => "stages.svg",
            Self::Copies => "copies.svg",
            Self::Graph => "graph.svg",
            Self::Contigs => "contigs.svg",
        }
    }
}
