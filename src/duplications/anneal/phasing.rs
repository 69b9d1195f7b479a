//! Choosing which junctions lie on one chain, by crossovers that keep every junction.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::edit::{self, Changes};
use super::genome::{BREAK, Genome};
use super::model::Landscape;
use super::proposals::Guide;
use super::segments::window;
use crate::duplications::junctions::adjacencies;
use crate::duplications::reference::Reference;
use crate::random::Generator;

/// Crossovers tried for each kink, and the visits to pairs of fragments after which no more are.
const TRIES: usize = 30;
const MAX_WORK: usize = 200_000_000;

/// Makes the crossovers that gain more than a kink costs. Lesser gains are noise.
pub(super) fn improve(
    genome: Genome,
    mut landscape: Landscape,
    reference: &Reference,
    random: &mut Generator,
) -> Genome {
    let junctions = |genome: &Genome| {
        adjacencies(&genome.chains().map(<[usize]>::to_vec).collect::<Vec<_>>(), reference)
    };
    // All bins between two kinks are alike to a crossover.
    let at_kinks =
        genome.elements().windows(3).filter(|w| landscape.kinks.is_at([w[0], w[1], w[2]]));
    let bins: Vec<_> = at_kinks.map(|three| [three[0], three[2]]).collect();
    let (kept, window) = (junctions(&genome), window(&landscape.kernel));
    let mut changes = Changes::new(landscape.weights.len());
    let mut guide = Guide::new(genome, &landscape);
    for _ in 0..TRIES * bins.len() {
        let bin = bins.choose(random).map(|beside| beside[random.random_range(0..2)]);
        let pieces = bin.filter(|&bin| bin != BREAK).and_then(|bin| guide.crossover(bin, random));
        let Some(pieces) = pieces.filter(|_| changes.work < MAX_WORK) else { continue };
        if changes.weigh(&guide.genome, &pieces, &landscape, window).rise < -landscape.kink_cost {
            let next = edit::spell(&guide.genome, &pieces);
            if junctions(&next) == kept {
                changes.apply(&mut landscape);
                guide = Guide::new(next, &landscape);
            }
        }
    }
    guide.genome
}
