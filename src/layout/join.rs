//! The second look at chain ends: joining those that the reads decide.

use std::collections::HashSet;

use super::chain::Chain;
use super::choices::Choices;
use super::circle::close_circles;
use super::redundant::drop_redundant;
use super::routes::{End, Route, Terrain};
use crate::overlap::{Geometry, Side};

/// Joins ends until no more is decided. Each join may settle others, by elimination.
pub(super) fn join_all(mut chains: Vec<Chain>, geometry: &Geometry) -> Vec<Chain> {
    loop {
        let terrain = Terrain::new(&chains, geometry);
        let choices = Choices::new(&terrain);
        let changed = join_ends(&terrain, &choices).or_else(|| {
            // The ends of a chain that goes round a small circle twice meet at several distances.
            let mut closed = chains.clone();
            let any = close_circles(&mut closed, geometry, |chain| choices.keeps_to_itself(chain));
            any.then_some(closed)
        });
        match changed {
            Some(changed) => chains = drop_redundant(changed, geometry, true),
            None => return chains,
        }
    }
}

/// Makes every join that is decided now, or returns `None` if there is none.
fn join_ends(terrain: &Terrain<'_>, choices: &Choices<'_>) -> Option<Vec<Chain>> {
    let mut joins = Joins { terrain, routes: vec![None; 2 * terrain.chains.len()] };
    let mut stones = HashSet::new();
    for route in choices.decided() {
        if joins.leaves_something(&route)
            && route.links[1..].iter().all(|link| stones.insert(link.a))
        {
            joins.routes[route.to.index()] = Some(route.reversed());
            let from = route.from;
            joins.routes[from.index()] = Some(route);
        }
    }
    joins.routes.iter().any(Option::is_some).then(|| joins.chains())
}

struct Joins<'a> {
    terrain: &'a Terrain<'a>,
    /// By the index of the end that they leave.
    routes: Vec<Option<Route>>,
}

impl Joins<'_> {
    /// The step at which a route leaves its chain. The steps beyond it are dropped.
    fn departure(&self, route: &Route) -> usize {
        self.terrain.atlas.address(route.links[0].a).map_or(0, |(_, step)| step)
    }

    /// The outermost step that the joins keep at one end.
    fn last_step(&self, end: End) -> usize {
        let outermost =
            if end.side == Side::Left { 0 } else { self.terrain.chains[end.chain].steps.len() - 1 };
        self.routes[end.index()].as_ref().map_or(outermost, |route| self.departure(route))
    }

    /// Whether both chains keep a read between this route and the join at their other end.
    fn leaves_something(&self, route: &Route) -> bool {
        let back = route.reversed();
        [(route, &back), (&back, route)].into_iter().all(|(route, back)| {
            let here = self.departure(route);
            let far = route.from.other();
            let there = if back.from == far { self.departure(back) } else { self.last_step(far) };
            if route.from.side == Side::Left { here <= there } else { there <= here }
        })
    }

    /// Lines first, from their free ends; what is left goes round.
    fn chains(&self) -> Vec<Chain> {
        let ends = self.terrain.ends();
        let free = ends.iter().filter(|end| self.routes[end.index()].is_none());
        let mut visited = vec![false; self.terrain.chains.len()];
        let mut joined: Vec<_> =
            self.terrain.chains.iter().filter(|chain| chain.is_circle()).cloned().collect();
        for &start in free.chain(&ends) {
            if !visited[start.chain] {
                joined.push(self.walk(start, &mut visited));
            }
        }
        joined
    }

    fn walk(&self, start: End, visited: &mut [bool]) -> Chain {
        let mut chain = self.entered_by(start);
        let mut entry = start;
        loop {
            visited[entry.chain] = true;
            let Some(route) = &self.routes[entry.other().index()] else { return chain };
            route.links.iter().for_each(|&link| chain.push(link));
            entry = route.to;
            if entry == start {
                chain.close();
                return chain;
            }
            self.entered_by(entry).links.into_iter().for_each(|link| chain.push(link));
        }
    }

    /// What the joins keep of a chain, walked from one end.
    fn entered_by(&self, end: End) -> Chain {
        let [first, last] = Side::BOTH.map(|side| self.last_step(End { side, ..end }));
        let part = self.terrain.chains[end.chain].part(first..=last);
        if end.side == Side::Left { part } else { part.reversed() }
    }
}
