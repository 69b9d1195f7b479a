//! Values that are worked out when first asked for, by any thread.

use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;

pub(crate) struct Memo<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Copy> Memo<K, V> {
    /// Two threads may both do the `work`, which must give them the same value.
    pub(crate) fn get(&self, key: K, work: impl FnOnce() -> V) -> V {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let value = known().get(&key).copied();
        value.unwrap_or_else(|| {
            let value = work();
            known().insert(key, value);
            value
        })
    }
}
