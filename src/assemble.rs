//! From one sample's reads to polished contigs that were held against them.

mod audit;
mod blosum;
mod census;
mod choice;
pub(crate) mod dna;
mod origin;
pub(crate) mod overlapping;
mod placing;
pub(crate) mod polish;
pub(crate) mod reads;
pub(crate) mod technology;
#[cfg(test)]
pub(crate) mod testing;
mod turning;

use census::Census;
use hashbrown::HashMap;
use polish::{Molecule, polish};
use reads::{ReadSet, Yield};
use serde::Serialize;
use technology::Technology;

use crate::formats::layout_writer::InputCounts;
use crate::formats::sequences::Sequences;
use crate::layout::{self, Absent, Bases, Contig, Layout, lay_out_with_bases};
use crate::minimap::Flags;
use crate::overlap::{ReadId, Reads};
use crate::report::words::{counted, grouped, percent};
use crate::seriation::Shape;
use crate::{Error, Progress, Result};

/// The depth of the longest reads that a layout gets. Each haplotype then has enough for its own contigs.
pub(crate) const LAYOUT_DEPTH: f64 = 35.0;

/// A second full pass of polishing changes next to nothing.
const POLISH_ROUNDS: usize = 1;

/// A layout that places under this share of the chosen bases is tried again with other seeds.
const POOR: f64 = 0.5;

/// The second layout counts if it places this many times the bases, which is more than chance gives.
const CLEARLY_MORE: f64 = 1.25;

/// One sample's result. Every position is on the polished contigs.
pub(crate) struct Assembly {
    /// It has all the sample's reads.
    pub(crate) layout: Layout,
    pub(crate) sequences: Sequences,
    pub(crate) input: InputCounts,
    pub(crate) account: Account,
}

/// What was measured of the reads, and what was made of that.
#[derive(Serialize)]
pub(crate) struct Account {
    pub(crate) sequenced: Yield,
    /// Of the reads against the polished contigs. `None` if none could be aligned.
    pub(crate) accuracy: Option<f64>,
    pub(crate) technology: &'static str,
    minimap2_flags: String,
    pub(crate) overlapped: Yield,
    /// The contigs that start at the gene dnaA.
    start_at_dnaa: Vec<String>,
}

/// How a set of reads is to be treated.
pub(crate) struct Plan {
    pub(crate) technology: Technology,
    pub(crate) flags: String,
    /// As seeds see it.
    accuracy: Option<f64>,
    /// Says so if another technology than the given one suits the reads.
    pub(crate) hint: Option<String>,
    /// The reads that give the wanted depth, in order.
    pub(crate) chosen: Vec<u32>,
}

impl Plan {
    /// Measures the reads, and says what follows. `depth` gives the depth to choose for their kind.
    pub(crate) fn new(
        set: &ReadSet,
        given: Option<Technology>,
        depth: impl FnOnce(Technology) -> Option<f64>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        set.tally.note().inspect(|note| progress.note(note));
        if set.total().bases == 0 {
            return Err(Error::Data("no reads: the files are empty".into()));
        }
        progress.stage("measuring the reads", None);
        let census = Census::new(set);
        let accuracy = census.accuracy.map(|share| (share * 1e4).round() / 1e4);
        let suiting = Technology::suiting(set, accuracy);
        let technology = given.unwrap_or(suiting);
        let is_unsuited =
            technology != suiting && (technology.is_accurate() || suiting.is_accurate());
        let hint = accuracy.filter(|_| is_unsuited).map(|share| {
            let (share, name) = (percent(share), suiting.name());
            format!("these reads are about {share} accurate, which suits technology={name} better")
        });
        let measured = accuracy.map_or("too shallow to show their accuracy".into(), |share| {
            format!("about {} accurate by their seeds", percent(share))
        });
        let (name, flags) = (technology.name(), technology.flags_for(set, accuracy)?);
        let how = if given.is_some() { "as given" } else { "so" };
        progress.note(&format!("{}, {measured}", set.total()));
        progress.note(&format!("{how} the technology is {name}: minimap2 {flags}"));
        let chosen =
            depth(technology).map_or_else(|| set.numbers(), |it| choice::choose(set, &census, it));
        Ok(Self { technology, flags, accuracy, hint, chosen })
    }

    pub(crate) fn chosen_yield(&self, set: &ReadSet) -> Yield {
        Yield::of(self.chosen.iter().map(|&number| &set[number]))
    }
}

/// Overlaps, lays out, polishes and audits. The result depends on the reads' bases and the
/// arguments alone, not on the number of threads.
pub(crate) fn assemble(
    set: &ReadSet,
    technology: Option<Technology>,
    options: &layout::Options,
    progress: &dyn Progress,
) -> Result<Assembly> {
    let plan = Plan::new(set, technology, |_| Some(LAYOUT_DEPTH), progress)?;
    plan.hint.iter().for_each(|hint| progress.note(hint));
    let (named, chosen, overlapped) = (Named::new(set), &plan.chosen, plan.chosen_yield(set));
    let attempt = |technology: Technology| {
        let flags = technology.flags_for(set, plan.accuracy)?;
        let overlaps = overlapping::overlaps(set, chosen, &Flags::parse(&flags)?, progress)?;
        progress.note(&format!("{} overlaps between {overlapped}", grouped(overlaps.len() as u64)));
        let (input, is_any) = (InputCounts::of(&overlaps), !overlaps.is_empty());
        let lay_out = || lay_out_with_bases(overlaps, Some(&named), options, progress);
        match is_any.then(lay_out) {
            None | Some(Err(Error::Data(_))) => Ok(None),
            Some(layout) => layout.map(|layout| Some(Draft { technology, flags, input, layout })),
        }
    };
    let mut draft = attempt(plan.technology)?;
    let placed = |draft: &Option<Draft>| draft.as_ref().map_or(0.0, Draft::placed_bases);
    let is_poor = technology.is_none() && placed(&draft) < POOR * overlapped.bases as f64;
    if let Some(other) = plan.technology.second_choice().filter(|_| is_poor) {
        progress.note(&format!("most reads have no place, so {} is tried too", other.name()));
        let second = attempt(other)?;
        if placed(&second) > CLEARLY_MORE * placed(&draft) {
            draft = second;
        }
    }
    let Draft { technology, flags: minimap2_flags, input, mut layout } =
        draft.ok_or_else(|| too_few(set))?;
    let contigs = counted(layout.contigs.len(), "contig");
    progress.note(&format!("laid out {contigs} as {}", technology.name()));

    let drafts = layout.contigs.iter().map(|contig| named.spell(contig, &layout.reads)).collect();
    let mut polished =
        polish(drafts, set, chosen, &technology.mapping_flags(), POLISH_ROUNDS, progress)?;

    progress.stage("auditing", None);
    let start_at_dnaa = turning::move_to_polished(&mut layout, &mut polished);
    let mut layout = placing::place_all(layout, &polished.mapping, set);
    audit::audit(&mut layout, &polished.mapping, set);
    let contigs: Vec<_> = polished.molecules.into_iter().map(|molecule| molecule.letters).collect();
    let mut layout = layout.with_bases(&contigs, Absent::default());
    layout.warnings.extend(set.tally.warning());
    progress.note(&format!("polished {}", layout.outline()));
    let accuracy = polished.accuracy.map(|share| (share * 1e4).round() / 1e4);
    accuracy
        .inspect(|&it| progress.note(&format!("the reads match the contigs at {}", percent(it))));
    let (sequenced, technology) = (set.total(), technology.name());
    let account =
        Account { sequenced, accuracy, technology, minimap2_flags, overlapped, start_at_dnaa };
    Ok(Assembly { layout, sequences: Sequences::of(contigs), input, account })
}

/// A layout, and how its overlaps were found.
struct Draft {
    technology: Technology,
    flags: String,
    input: InputCounts,
    layout: Layout,
}

impl Draft {
    fn placed_bases(&self) -> f64 {
        let placements = self.layout.contigs.iter().flat_map(|contig| &contig.placements);
        placements.map(|placement| f64::from(placement.used.len())).sum()
    }
}

/// The layout's own error names flags that only that command has.
fn too_few(set: &ReadSet) -> Error {
    let total = set.total();
    Error::Data(format!("too few reads overlap to give a contig ({total}); sequence more"))
}

/// The reads of a set, by the names that a layout knows them by.
struct Named<'a>(HashMap<&'a str, &'a reads::Read>);

impl<'a> Named<'a> {
    fn new(set: &'a ReadSet) -> Self {
        Self(set.reads.iter().map(|read| (&*read.name, read)).collect())
    }

    fn spell(&self, contig: &Contig, reads: &Reads) -> Molecule {
        let mut letters = Vec::with_capacity(contig.length as usize);
        for tile in &contig.tiles {
            let read = self.0[reads.name(tile.read)].letters();
            let used = read[tile.used.start as usize..tile.used.end as usize].to_vec();
            letters.extend(&dna::along(used, tile.strand)[..tile.bases as usize]);
        }
        Molecule { letters, is_circular: contig.shape == Shape::Circular }
    }
}

impl Bases for Named<'_> {
    fn each(&self, reads: &Reads, visit: &mut dyn FnMut(ReadId, &[u8])) -> Result<bool> {
        reads.ids().for_each(|read| visit(read, &self.0[reads.name(read)].letters()));
        Ok(true)
    }
}
