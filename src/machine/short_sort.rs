//! One sort for all short lists. The standard one is compiled anew for each comparison, and
//! those copies add up to much of a build.

use std::cmp::Ordering;

/// Stable sorts, a few times slower than the standard ones.
pub(crate) trait ShortSort<T> {
    fn short_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn short_sort_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.short_sort_by(|one, other| key(one).cmp(&key(other)));
    }
}

impl<T> ShortSort<T> for [T] {
    fn short_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let swaps = swaps(self.len(), &|one, other| compare(&self[one], &self[other]));
        swaps.into_iter().enumerate().for_each(|(place, other)| self.swap(place, other));
    }
}

/// For each place in turn, the one to swap it with.
#[inline(never)]
fn swaps(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut from: Vec<usize> = (0..len).collect();
    from.sort_by(|&one, &other| compare(one, other));
    for place in 0..len {
        // An item that stood at an earlier place has been swapped away from there.
        while from[place] < place {
            from[place] = from[from[place]];
        }
    }
    from
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        let mut random = crate::random::generator(1, 0);
        for len in 0..100 {
            let mut items: Vec<_> = (0..len).map(|at| (random.random_range(0..9), at)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.short_sort_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
