//! What the containers need to know of their records.

/// One of a run of things that are numbered from 0.
pub(crate) trait Item: Copy {
    fn index(self) -> usize;
}

/// A record about two items.
pub(crate) trait Pair: Copy + Send + Sync {
    /// Their numbers. Records are sorted by these.
    fn items(&self) -> (u32, u32);
}

impl Item for u32 {
    #[inline(always)]
    fn index(self) -> usize {
        self as usize
    }
}

/// Two items and a value.
#[cfg(test)]
impl Pair for (u32, u32, u32) {
    fn items(&self) -> (u32, u32) {
        (self.0, self.1)
    }
}
