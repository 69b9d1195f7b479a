//! Taking the best few of many, or the middle one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The `items` by falling `key`, and equal ones in their order. Unlike a sort, it does little for
/// those that are never reached, as most of the thousands of overlaps in a deep plasmid are not.
pub(crate) fn greatest_first<T, K: Ord>(
    items: &[T],
    key: impl Fn(&T) -> K,
) -> impl Iterator<Item = &T> {
    let mut heap: BinaryHeap<_> = items.iter().map(key).zip((0_u32..).map(Reverse)).collect();
    std::iter::from_fn(move || heap.pop().map(|(_, Reverse(number))| &items[number as usize]))
}

/// The least of some values that, with those below it, has this `share` of their weights.
pub(crate) fn weighted_quantile(mut weighted: Vec<(f64, f64)>, share: f64) -> Option<f64> {
    weighted.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
    let mut left = share * weighted.iter().map(|it| it.1).sum::<f64>();
    weighted.into_iter().find_map(|(value, weight)| {
        left -= weight;
        (left <= 0.0).then_some(value)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heavy_value_draws_the_median() {
        let values = vec![(3.0, 5.0), (1.0, 1.0), (2.0, 1.0)];
        assert_eq!(
            [0.1, 0.5].map(|it| weighted_quantile(values.clone(), it)),
            [Some(1.0), Some(3.0)]
        );
        assert_eq!(weighted_quantile(Vec::new(), 0.5), None);
    }

    #[test]
    fn equal_items_keep_their_order() {
        let words = ["b", "dd", "a", "cc"];
        assert!(greatest_first(&words, |word| word.len()).eq(&["dd", "cc", "b", "a"]));
    }
}
