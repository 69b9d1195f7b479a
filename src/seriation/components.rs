//! Splitting a matrix into its connected components.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use super::Similarity;
use super::similarity::Pair;
use crate::machine::short_sort::ShortSort;

/// A connected component.
pub(super) struct Part {
    /// The component's items as the whole matrix numbers them.
    pub(super) items: Vec<u32>,
    /// Numbered breadth first from one end. That keeps neighbours close in memory, and the
    /// Cholesky factor of a chain or a ring as narrow as its band.
    pub(super) matrix: Similarity,
}

/// The components, largest first.
pub(super) fn split(matrix: &Similarity) -> Vec<Part> {
    let mut sets = UnionFind::<u32>::new(matrix.len());
    matrix.entries().for_each(|(a, b, _)| _ = sets.union(a as u32, b as u32));

    let mut groups = Vec::new();
    let mut seen = [vec![false; matrix.len()], vec![false; matrix.len()]];
    for (root, item) in sets.into_labeling().into_iter().zip(0..) {
        if root == item {
            let far_end = breadth_first(matrix, root, &mut seen[0]).pop().unwrap_or(root);
            groups.push(breadth_first(matrix, far_end, &mut seen[1]));
        }
    }
    groups.short_sort_by_key(|items| Reverse(items.len()));

    let mut index = vec![0; matrix.len()];
    for (&item, place) in groups.iter().flat_map(|items| items.iter().zip(0..)) {
        index[item as usize] = place;
    }
    let part = |items: Vec<u32>| Part { matrix: matrix.renumbered(&items, &index), items };
    groups.into_par_iter().map(part).collect()
}

/// Whether a path of similar pairs joins every two items.
pub(super) fn is_connected(matrix: &Similarity) -> bool {
    let len = matrix.len();
    len > 0 && breadth_first(matrix, 0, &mut vec![false; len]).len() == len
}

/// Whether more than half of the pairs within the components are similar.
pub(crate) fn is_dense(matrix: &Similarity) -> bool {
    let (mut seen, mut cells) = (vec![false; matrix.len()], 0);
    for item in 0..matrix.len() {
        if !seen[item] {
            let len = breadth_first(matrix, item as u32, &mut seen).len();
            cells += len * (len - 1) / 2;
        }
    }
    2 * matrix.pair_count() > cells
}

fn breadth_first(matrix: &Similarity, start: u32, seen: &mut [bool]) -> Vec<u32> {
    let mut queue = vec![start];
    seen[start as usize] = true;
    let mut head = 0;
    while let Some(&item) = queue.get(head) {
        head += 1;
        let unseen = |other: &&u32| !std::mem::replace(&mut seen[**other as usize], true);
        queue.extend(matrix.row(item as usize).0.iter().filter(unseen));
    }
    queue
}

/// The strongest pairs that hold a connected matrix together, by Prim's algorithm.
pub(super) fn spanning_tree(matrix: &Similarity) -> Vec<Pair> {
    let (mut offers, mut is_joined) = (vec![0.0; matrix.len()], vec![false; matrix.len()]);
    let mut tree = Vec::new();
    // Positive floats sort as their bits do.
    let mut queue = BinaryHeap::from([(0, 0, 0)]);
    while let Some((bits, item, from)) = queue.pop() {
        if std::mem::replace(&mut is_joined[item as usize], true) {
            continue;
        }
        let value = f64::from_bits(bits);
        tree.extend((item != from).then_some(Pair { a: item.min(from), b: item.max(from), value }));
        for (other, value) in matrix.neighbours(item as usize) {
            if !is_joined[other] && value > offers[other] {
                offers[other] = value;
                queue.push((value.to_bits(), other as u32, item));
            }
        }
        if queue.len() > 4 * matrix.len() {
            queue.retain(|&(bits, item, _)| bits == offers[item as usize].to_bits());
        }
    }
    tree
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_keep_every_item_and_value() {
        let entries = [(0, 5, 1.0), (5, 2, 2.0), (1, 4, 3.0)];
        let matrix = Similarity::from_entries(6, entries).unwrap();
        let parts = split(&matrix);
        assert_eq!(parts.iter().map(|part| part.items.len()).collect::<Vec<_>>(), [3, 2, 1]);
        let rebuilt = parts.iter().flat_map(|part| {
            let name = |item: usize| part.items[item] as usize;
            part.matrix.entries().map(move |(a, b, value)| (name(a), name(b), value))
        });
        assert_eq!(Similarity::from_entries(6, rebuilt).unwrap(), matrix);
    }
}
