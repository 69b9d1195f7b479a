//! A set of reads at one bit each, which stays in the cache where a table of all reads would not.

use super::ReadId;

pub(crate) struct ReadSet(Vec<u64>);

impl ReadSet {
    /// The `members` among this many `reads`.
    pub(crate) fn new(reads: usize, members: impl Iterator<Item = ReadId>) -> Self {
        let mut words = vec![0; reads.div_ceil(64)];
        members.for_each(|read| words[read.index() / 64] |= 1 << (read.0 % 64));
        Self(words)
    }

    #[inline(always)]
    pub(crate) fn contains(&self, read: ReadId) -> bool {
        self.0[read.index() / 64] >> (read.0 % 64) & 1 == 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_its_members_and_no_others() {
        let members = [0, 63, 64, 129].map(ReadId);
        let set = ReadSet::new(130, members.into_iter());
        assert!((0..130).map(ReadId).filter(|&read| set.contains(read)).eq(members));
    }
}
