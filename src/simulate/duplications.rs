//! Genomes with duplicated bins, and the contacts that Hi-C would see of them.

use rand::RngExt;
use rand::seq::{SliceRandom, index};
use rand_distr::{Poisson, StandardNormal};

use crate::duplications::problem::merged;
use crate::duplications::square::{Square, pairs};
use crate::random::{Generator, generator};

/// How contacts fall with distance.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Decay {
    /// One below this distance, and zero from it on.
    Band(usize),
    /// The distance to minus this power.
    Power(f64),
}

/// `bins` is from 2 to `fragments`, and `chains` from 1 to `fragments`.
#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub(crate) fragments: usize,
    pub(crate) bins: usize,
    pub(crate) decay: Decay,
    /// Pairs outside a band that are set to one, in units of the paper's s_lim.
    pub(crate) stray: f64,
    /// The standard deviation of Gaussian noise on S, as a share of its mean.
    pub(crate) noise: f64,
    /// If given, contacts are Poisson counts with this mean for a rate of one.
    pub(crate) depth: Option<f64>,
    /// If given, the reference goes through this many copyings of a segment, each followed by an
    /// inversion or a move of another. Otherwise the order is random, as in the paper.
    pub(crate) events: Option<usize>,
    pub(crate) chains: usize,
    /// Renumber the bins at random, so that their numbers tell nothing of the reference.
    pub(crate) shuffle: bool,
}

pub(crate) struct Simulation {
    pub(crate) chains: Vec<Vec<usize>>,
    /// S, over the positions of all chains in turn.
    pub(crate) similarity: Square<f64>,
    /// A = Z S Zᵀ.
    pub(crate) contacts: Square<f64>,
}

pub(crate) fn simulate(settings: &Settings, seed: u64) -> Simulation {
    let mut random = generator(seed, 0);
    let mut order = match settings.events {
        Some(events) => rearranged(settings, events, &mut random),
        None => scattered(settings, &mut random),
    };
    let mut names: Vec<_> = (0..settings.bins).collect();
    names.shuffle(&mut random);
    if settings.shuffle {
        order.iter_mut().for_each(|bin| *bin = names[*bin]);
    }
    let chain_of = |position: usize| position * settings.chains / settings.fragments;
    let mut chains = vec![Vec::new(); settings.chains];
    order.iter().enumerate().for_each(|(position, &bin)| chains[chain_of(position)].push(bin));

    let mut similarity = Square::from_fn(order.len(), |k, l| {
        let distance = if chain_of(k) == chain_of(l) { k.abs_diff(l) } else { order.len() };
        match settings.decay {
            Decay::Band(delta) => f64::from(distance < delta),
            Decay::Power(exponent) => (distance.max(1) as f64).powf(-exponent),
        }
    });
    add_strays(&mut similarity, settings, &mut random);
    add_noise(&mut similarity, settings, &mut random);
    Simulation { chains, contacts: merged(&similarity, &order, settings.bins), similarity }
}

/// Every bin once and the other fragments from random bins, in random order.
fn scattered(settings: &Settings, random: &mut Generator) -> Vec<usize> {
    let mut order: Vec<_> = (0..settings.bins).collect();
    order.resize_with(settings.fragments, || random.random_range(0..settings.bins));
    order.shuffle(random);
    order
}

fn rearranged(settings: &Settings, events: usize, random: &mut Generator) -> Vec<usize> {
    let mut order: Vec<_> = (0..settings.bins).collect();
    let mut events_left = events;
    // A segment is no longer than the genome, so a large gain may take further events.
    while events_left > 0 || order.len() < settings.fragments {
        let len = (settings.fragments - order.len()).div_ceil(events_left.max(1)).min(order.len());
        let start = random.random_range(0..=order.len() - len);
        let copy = order[start..start + len].to_vec();
        insert(&mut order, copy, random);

        let len = random.random_range(order.len() / 10..=order.len() / 4);
        let start = random.random_range(0..=order.len() - len);
        if random.random() {
            order[start..start + len].reverse();
        } else {
            let moved = order.drain(start..start + len).collect();
            insert(&mut order, moved, random);
        }
        events_left = events_left.saturating_sub(1);
    }
    order
}

/// Inserts a segment anywhere, in either direction.
fn insert(order: &mut Vec<usize>, mut segment: Vec<usize>, random: &mut Generator) {
    if random.random() {
        segment.reverse();
    }
    let place = random.random_range(0..=order.len());
    order.splice(place..place, segment);
}

fn add_strays(similarity: &mut Square<f64>, settings: &Settings, random: &mut Generator) {
    let Decay::Band(delta) = settings.decay else { return };
    let zeros: Vec<_> = pairs(similarity.len()).filter(|&(k, l)| similarity[k][l] == 0.0).collect();
    let wanted = settings.stray * similarity.len().saturating_sub(delta.saturating_add(1)) as f64;
    for chosen in index::sample(random, zeros.len(), zeros.len().min(wanted as usize)) {
        similarity.set(zeros[chosen].0, zeros[chosen].1, 1.0);
    }
}

fn add_noise(similarity: &mut Square<f64>, settings: &Settings, random: &mut Generator) {
    let len = similarity.len();
    let deviation = settings.noise * similarity.cells().iter().sum::<f64>() / (len * len) as f64;
    for (k, l) in (0..len).flat_map(|k| (k..len).map(move |l| (k, l))) {
        let rate =
            (similarity[k][l] + deviation * random.sample::<f64, _>(StandardNormal)).max(0.0);
        let count = |depth| Poisson::new(depth * rate).map_or(0.0, |law| random.sample(law));
        similarity.set(k, l, settings.depth.map_or(rate, count));
    }
}
