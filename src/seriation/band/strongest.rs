//! Cutting a band out of a matrix whose order is not known yet.

use rayon::prelude::*;

use crate::seriation::Similarity;
use crate::seriation::similarity::Pair;

/// The weight of a pair that only holds the band together, beside a mean of 1.
const GLUE: f64 = 0.1;
/// Of pairs that are tied for an item's last place, it may keep this many, or twice its width.
const MIN_TIED: usize = 64;

/// Each item's `width` strongest pairs, less that item's background: its next weaker similarity.
/// The two items of a pair add up what they keep of it, and `tree` keeps the band connected.
///
/// Adding a constant to all similarities of a complete matrix changes nothing.
pub(super) fn band(matrix: &Similarity, width: usize, tree: &[Pair]) -> Similarity {
    let floor = matrix.floor();
    let rows = (0..matrix.len()).into_par_iter();
    let mut pairs: Vec<_> =
        rows.flat_map_iter(|a| above_background(matrix, a, width, floor)).collect();
    let mean = pairs.iter().map(|pair| pair.value).sum::<f64>() / pairs.len() as f64;
    let glue = (GLUE * mean).max(f64::MIN_POSITIVE);
    pairs.sort_unstable_by_key(Pair::items);
    merge(&mut pairs, |x, y| x + y);
    pairs.extend(tree.iter().map(|pair| Pair { value: glue, ..*pair }));
    pairs.sort_unstable_by_key(Pair::items);
    merge(&mut pairs, f64::max);
    Similarity::from_sorted_pairs(matrix.len(), &pairs)
}

fn above_background(matrix: &Similarity, item: usize, width: usize, floor: f64) -> Vec<Pair> {
    let mut values = matrix.row(item).1.to_vec();
    let weakest = values.len().saturating_sub(width);
    let (weaker, &mut last, _) = values.select_nth_unstable_by(weakest, f64::total_cmp);
    let background = weaker.iter().copied().filter(|&value| value < last).fold(floor, f64::max);

    let mut kept: Vec<_> = matrix.neighbours(item).filter(|&(_, v)| v > background).collect();
    let most = MIN_TIED.max(2 * width);
    if kept.len() > most {
        // By lot, as the numbering of the items would favour one side.
        let lot = |other: usize| {
            xxhash_rust::xxh3::xxh3_64_with_seed(&(other as u64).to_le_bytes(), item as u64)
        };
        kept.select_nth_unstable_by_key(most, |&(other, value)| (!value.to_bits(), lot(other)));
        kept.truncate(most);
    }
    let pair = |&(other, value): &(usize, f64)| Pair {
        a: item.min(other) as u32,
        b: item.max(other) as u32,
        value: value - background,
    };
    kept.iter().map(pair).collect()
}

/// Makes one of every two equal pairs of a sorted list.
fn merge(pairs: &mut Vec<Pair>, both: fn(f64, f64) -> f64) {
    pairs.dedup_by(|later, first| {
        let is_same = later.items() == first.items();
        if is_same {
            first.value = both(first.value, later.value);
        }
        is_same
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seriation::components::spanning_tree;

    /// Two groups of three, and the least remote pair between them is (2, 3).
    fn groups(shift: f64) -> Similarity {
        let at = [0.0, 1.0, 3.0, 20.0, 22.0, 23.0];
        let cells = (0..6).flat_map(|a| (0..a).map(move |b| (a, b, shift - (at[a] - at[b]))));
        Similarity::from_entries(6, cells).unwrap()
    }

    #[test]
    fn a_band_is_connected_and_ignores_a_common_part() {
        let [low, high] = [30.0, 1000.0].map(groups).map(|m| band(&m, 1, &spanning_tree(&m)));
        assert_eq!(low, high);
        assert!(low.entries().map(|(a, b, _)| (a, b)).eq((0..5).map(|a| (a, a + 1))));
        // Item 0 keeps 3 - 1 of the pair, and item 1 keeps 2 - 1.
        assert_eq!(low.get(0, 1), 3.0);
    }
}
