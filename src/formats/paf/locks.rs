//! Taking the parsers' locks without falling asleep.
//!
//! They are held for microseconds, while waking a sleeping thread can take milliseconds on a
//! virtual machine. A poisoned lock means that a thread has panicked, which its scope passes on anyway.

use std::sync::{
    LockResult, Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard,
    TryLockResult,
};

/// About two milliseconds of yielding, which lets any other thread have the core meanwhile.
const ATTEMPTS: usize = 2000;

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    take(|| mutex.try_lock(), || mutex.lock())
}

pub(super) fn read<T>(lock: &RwLock<T>) -> RwLockReadGuard<'_, T> {
    take(|| lock.try_read(), || lock.read())
}

pub(super) fn write<T>(lock: &RwLock<T>) -> RwLockWriteGuard<'_, T> {
    take(|| lock.try_write(), || lock.write())
}

fn take<G>(attempt: impl Fn() -> TryLockResult<G>, wait: impl FnOnce() -> LockResult<G>) -> G {
    for _ in 0..ATTEMPTS {
        if let Ok(guard) = attempt() {
            return guard;
        }
        std::thread::yield_now();
    }
    wait().unwrap_or_else(PoisonError::into_inner)
}
