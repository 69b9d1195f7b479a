//! Annealing by moves of whole segments.

use super::cooling::{Cooling, accepts};
use super::edit::{self, Changes};
use super::genome::Genome;
use super::model::Landscape;
use super::proposals::{Guide, Missing, STRAIN_REACH};
use crate::random::Generator;

/// A move is first weighed over pairs this near, at a hundredth of the full cost.
const SCREEN_WINDOW: usize = 8;
/// It goes on if it raises the loss by less than this share of what a blind move of its size would.
const SCREEN_SHARE: f32 = 0.3;
/// The full window holds this share of the squared rates across a junction, up to `MAX_WINDOW`.
const WINDOW_SHARE: f32 = 0.98;
const MAX_WINDOW: usize = 256;
/// What drawing a move costs, in visits to a pair of fragments.
const PROPOSAL_WORK: usize = 100;

/// Tries moves until `work` pairs of fragments have been visited.
pub(super) fn anneal(
    genome: Genome,
    mut landscape: Landscape,
    cooling: Cooling,
    work: usize,
    random: &mut Generator,
) -> Genome {
    let window = window(&landscape.kernel);
    let mut changes = Changes::new(landscape.weights.len());
    let mut guide = Guide::new(genome, &landscape);
    for (temperature, step) in cooling.temperatures(landscape.unit).zip(1..) {
        let Some(missing) = Missing::new(&landscape) else { break };
        while changes.work < work / Cooling::STEPS * step {
            changes.work += PROPOSAL_WORK;
            let Some(pieces) = guide.propose(missing.draw(random), random) else { continue };
            let mut weigh = |window| changes.weigh(&guide.genome, &pieces, &landscape, window);
            let screen = weigh(SCREEN_WINDOW.min(window));
            if screen.rise > SCREEN_SHARE * screen.size + cooling.cold * landscape.unit {
                continue;
            }
            let cost = weigh(window);
            let rise = cost.rise
                + landscape.kink_cost * edit::added_kinks(&guide.genome, &pieces, &landscape.kinks);
            if cost.size > 0.0 && accepts(rise, temperature, random) {
                changes.apply(&mut landscape);
                guide = Guide::new(edit::spell(&guide.genome, &pieces), &landscape);
                changes.work += guide.genome.elements().len() * STRAIN_REACH.pow(2);
            }
        }
    }
    guide.genome
}

/// The distance up to which pairs are weighed.
pub(super) fn window(kernel: &[f32]) -> usize {
    let energies = kernel.iter().enumerate().map(|(distance, rate)| distance as f32 * rate * rate);
    let mut left = WINDOW_SHARE * energies.clone().sum::<f32>();
    let within = energies.take_while(|energy| {
        left -= energy;
        left > 0.0
    });
    (within.count() + 2).min(MAX_WINDOW).min(kernel.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::duplications::anneal::model::Data;
    use crate::duplications::anneal::model::tests::Example;
    use crate::random::generator;

    #[test]
    fn moves_keep_the_bins_and_cost_what_they_say() {
        let Example { problem, mut genome, model } = Example::new();
        let (data, mut random) = (Data::new(&problem), generator(0, 0));
        let loss = |genome: &Genome| data.error(&model.predict(&data, &genome.fragments()));
        let mut landscape = model.landscape(&data, &genome.fragments());
        let (mut changes, mut made) = (Changes::new(problem.bins()), 0);
        for bins in crate::duplications::square::pairs(problem.bins()).cycle().take(3000) {
            let guide = Guide::new(genome.clone(), &landscape);
            let Some(pieces) = guide.propose(bins, &mut random) else { continue };
            let cost = changes.weigh(&genome, &pieces, &landscape, landscape.kernel.len());
            let next = edit::spell(&genome, &pieces);
            assert!(
                (loss(&next) - loss(&genome) - f64::from(cost.rise)).abs() < 1e-3,
                "{pieces:?}"
            );
            let kinks = |elements| data.kinks.count(elements);
            let added = kinks(next.elements()) as f32 - kinks(genome.elements()) as f32;
            assert_eq!(edit::added_kinks(&genome, &pieces, &data.kinks), added, "{pieces:?}");
            let copies = |bin| next.elements().iter().filter(|&&element| element == bin).count();
            assert!((0..problem.bins()).map(copies).eq(problem.counts.iter().copied()));
            changes.apply(&mut landscape);
            (genome, made) = (next, made + 1);
        }
        assert!(made > 1000);
    }
}
