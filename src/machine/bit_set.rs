//! A set of items at one bit each, which stays in the cache where a table of all items would not.

use super::pair::Item;

pub(crate) struct BitSet(Vec<u64>);

impl BitSet {
    /// The `members` among this many `items`.
    pub(crate) fn new(items: usize, members: impl Iterator<Item = impl Item>) -> Self {
        let mut words = vec![0; items.div_ceil(64)];
        members.for_each(|item| words[item.index() / 64] |= 1 << (item.index() % 64));
        Self(words)
    }

    #[inline(always)]
    pub(crate) fn contains(&self, item: impl Item) -> bool {
        self.0[item.index() / 64] >> (item.index() % 64) & 1 == 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_its_members_and_no_others() {
        let members = [0_u32, 63, 64, 129];
        let set = BitSet::new(130, members.into_iter());
        assert!((0..130_u32).filter(|&item| set.contains(item)).eq(members));
    }
}
