//! Every contig of a layout: as a dot by its length and depth, and as a row of a table.

use super::canvas::{Axis, BLUE, Frame, GREEN, ORANGE, draw};
use super::page::{Plot, Section};
use super::words::grouped;
use crate::Result;
use crate::layout::{Contig, ContigEnd, Layout, Role};
use crate::machine::short_sort::ShortSort;
use crate::seriation::Shape;

const FRAME: Frame = Frame { left: 72, top: 16, width: 860, height: 260 };
/// This few contigs are taken in at a glance from the table.
const FEW: usize = 10;
const KEYS: [(&str, &str); 3] = [(ORANGE, "alternate"), (BLUE, "linear"), (GREEN, "circular")];

pub(super) fn scatter(contigs: &[Contig]) -> Result<Option<Section>> {
    if contigs.len() <= FEW {
        return Ok(None);
    }
    let key = |contig: &Contig| match (contig.role, contig.shape) {
        (Role::Alternate, _) => KEYS[0],
        (_, Shape::Linear) => KEYS[1],
        (_, Shape::Circular) => KEYS[2],
    };
    let (kb, depth) = (|it: &Contig| it.length as f64 / 1e3, |it: &Contig| it.depth);
    let svg = draw(350, |canvas| {
        let x = Axis::logarithmic("Length (kb)", 10.0, contigs.iter().map(kb));
        let y = Axis::logarithmic("Depth", 2.0, contigs.iter().map(depth));
        let panel = canvas.panel(FRAME, x, y)?;
        canvas.border(FRAME);
        let keys: Vec<_> =
            KEYS.into_iter().filter(|&it| contigs.iter().any(|c| key(c) == it)).collect();
        for &own in &keys {
            let dots = contigs.iter().filter(|contig| key(contig) == own);
            let size = if contigs.len() > 300 { 3.5 } else { 7.0 };
            canvas.dots(dots.map(|it| panel.pixel(kb(it), depth(it))), own.0, size);
        }
        canvas.legend((f64::from(FRAME.left), 334.0), &keys)
    })?;
    let caption = "A dot for each contig. Those of one genome lie at one depth, its repeats above \
                   that, and the alternates of a diploid at half of it.";
    Ok(Some(Section::figure(Plot::Contigs, "Length and depth", caption.into(), svg)))
}

pub(super) fn table(layout: &Layout) -> Section {
    let end = |end: ContigEnd| match end {
        ContigEnd::Circular => "circular",
        ContigEnd::NoCoverage => "no coverage",
        ContigEnd::Repeat => "repeat",
        ContigEnd::MoleculeEnd => "molecule's end",
        ContigEnd::Hairpin => "hairpin",
        ContigEnd::Bubble => "bubble",
    };
    let mut contigs: Vec<_> = layout.contigs.iter().collect();
    contigs.short_sort_by_key(|contig| contig.role);
    let rows = contigs.into_iter().map(|contig| {
        [
            contig.name.clone(),
            grouped(contig.length),
            grouped(contig.placements.len() as u64),
            format!("{:.1}", contig.depth),
            contig.weakest_join.map(|join| join.reads.to_string()).unwrap_or_default(),
            contig.copies.to_string(),
            contig.delta.to_string(),
            end(contig.ends[0]).into(),
            end(contig.ends[1]).into(),
            role(contig, layout),
        ]
    });
    let header = [
        "Contig",
        "Length (bp)",
        "Reads",
        "Depth",
        "Weakest join",
        "Copies",
        "δ",
        "Start",
        "End",
        "Role",
    ];
    let caption = "The weakest join is the fewest reads that span any inner place. Start and End \
                   say why a contig goes no further. More reads may close an end with \
                   no coverage; a repeat needs longer reads.";
    Section::table("Contigs", caption, header, rows)
}

fn role(contig: &Contig, layout: &Layout) -> String {
    let role = contig.role.as_str();
    match (contig.alternate_of, contig.terminal_repeat) {
        (Some(of), _) => format!("{role} of {}", layout.contigs[of.contig].name),
        (_, Some(repeat)) => {
            let kind = if repeat.inverted { "inverted" } else { "direct" };
            format!("{role}; {kind} terminal repeat of {} bp", grouped(repeat.length))
        }
        _ => role.into(),
    }
}
