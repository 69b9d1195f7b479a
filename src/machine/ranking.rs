//! Taking the best few of many.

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_items_keep_their_order() {
        let words = ["b", "dd", "a", "cc"];
        assert!(greatest_first(&words, |word| word.len()).eq(&["dd", "cc", "b", "a"]));
    }
}
