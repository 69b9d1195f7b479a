//! The items of a component, laid out in one or more separate orders.

use super::order::Order;
use super::similarity::Pair;
use super::{Loss, Shape};

/// Some items in order.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Chain {
    pub(super) items: Vec<u32>,
    pub(super) shape: Shape,
}

impl Chain {
    /// The chain of the items that `order` knows by their place in `names`.
    pub(super) fn named(order: &Order, names: &[u32]) -> Self {
        let items = order.items().iter().map(|&item| names[item as usize]).collect();
        Self { items, shape: order.shape() }
    }

    /// The items' `names` in order, in the direction and rotation that `Component::items` promises.
    pub(super) fn canonical(&self, names: &[u32]) -> Vec<usize> {
        let mut named: Vec<_> = self.items.iter().map(|&i| names[i as usize] as usize).collect();
        let mut fixed = 0;
        if self.shape == Shape::Circular
            && let Some(lowest) = (0..named.len()).min_by_key(|&rank| named[rank])
        {
            named.rotate_left(lowest);
            fixed = 1;
        }
        let free = &mut named[fixed..];
        if free.first() > free.last() {
            free.reverse();
        }
        named
    }
}

/// Where an item lies.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) chain: u32,
    pub(super) rank: u32,
}

/// Chains that hold each of the items `0..len` once.
#[derive(Debug, Clone)]
pub(super) struct Chains {
    chains: Vec<Chain>,
    places: Vec<Place>,
}

impl Chains {
    pub(super) fn new(chains: Vec<Chain>) -> Self {
        let mut places = vec![Place::default(); chains.iter().map(|c| c.items.len()).sum()];
        for (Chain { items, .. }, chain) in chains.iter().zip(0..) {
            for (&item, rank) in items.iter().zip(0..) {
                places[item as usize] = Place { chain, rank };
            }
        }
        Self { chains, places }
    }

    pub(super) fn all(&self) -> &[Chain] {
        &self.chains
    }

    #[inline]
    pub(super) fn place(&self, item: u32) -> Place {
        self.places[item as usize]
    }

    /// How many ranks apart two places lie, if they are on one chain.
    #[inline]
    pub(super) fn between(&self, a: Place, b: Place) -> Option<usize> {
        let chain = &self.chains[a.chain as usize];
        (a.chain == b.chain)
            .then(|| chain.shape.distance(a.rank as usize, b.rank as usize, chain.items.len()))
    }

    #[inline]
    pub(super) fn distance(&self, pair: &Pair) -> Option<usize> {
        self.between(self.place(pair.a), self.place(pair.b))
    }

    /// R2SUM, in which a pair on two chains is as far apart as any.
    pub(super) fn r2sum(&self, pairs: &[Pair], delta: usize) -> f64 {
        let distance = |pair| self.distance(pair).unwrap_or(delta) as f64;
        pairs.iter().fold(0.0, |sum, p| sum + p.value * Loss::R2Sum.at(distance(p), delta as f64))
    }

    /// Similarity times the logarithm of distance. Like R2SUM it forgives strays, but it needs no δ,
    /// so it also suits a band that is mostly empty or has no edge.
    ///
    /// All chains are measured as `shape`, so that none wins merely by being closed.
    pub(super) fn spread(&self, pairs: &[Pair], shape: Shape) -> f64 {
        let distance = |pair: &Pair| {
            let (a, b) = (self.place(pair.a), self.place(pair.b));
            if a.chain != b.chain {
                return self.places.len();
            }
            let len = self.chains[a.chain as usize].items.len();
            shape.distance(a.rank as usize, b.rank as usize, len)
        };
        pairs.iter().map(|pair| pair.value * (1.0 + distance(pair) as f64).ln()).sum()
    }

    /// Exchanges two items of one chain.
    pub(super) fn swap(&mut self, a: u32, b: u32) {
        let (first, second) = (self.place(a), self.place(b));
        self.chains[first.chain as usize].items.swap(first.rank as usize, second.rank as usize);
        self.places.swap(a as usize, b as usize);
    }
}

impl From<&Order> for Chains {
    fn from(order: &Order) -> Self {
        Self::new(vec![Chain { items: order.items().to_vec(), shape: order.shape() }])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flips_and_rotations_have_one_canonical_form() {
        let names = [10, 11, 12, 13];
        for items in [[3, 0, 2, 1], [1, 2, 0, 3]] {
            let mut chain = Chain { items: items.to_vec(), shape: Shape::Linear };
            assert_eq!(chain.canonical(&names), [11, 12, 10, 13]);
            chain.shape = Shape::Circular;
            for _ in 0..4 {
                chain.items.rotate_left(1);
                assert_eq!(chain.canonical(&names), [10, 12, 11, 13]);
            }
        }
    }
}
