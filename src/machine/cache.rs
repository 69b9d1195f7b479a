//! Asking for memory before it is needed. Waiting for it would take most of a run.

use super::pair::Item;

/// How far ahead of a sweep to ask. A processor's own look-ahead stops at every page.
const SWEEP_BYTES: usize = 2 << 10;

#[inline(always)]
pub(crate) fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch of any address is harmless.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

/// Asks for both ends of a value that may straddle two cache lines.
#[inline(always)]
pub(crate) fn prefetch_whole<T>(address: *const T) {
    prefetch(address);
    prefetch(address.wrapping_add(1).wrapping_byte_sub(1));
}

/// Asks for what a sweep that has reached `item` will need soon.
#[inline(always)]
pub(crate) fn sweep_past<T>(item: &T) {
    prefetch(std::ptr::from_ref(item).wrapping_byte_add(SWEEP_BYTES));
}

/// Asks for an item's entry in a table of all items.
#[inline(always)]
pub(crate) fn prefetch_entry<T>(table: &[T], item: impl Item) {
    prefetch(table.as_ptr().wrapping_add(item.index()));
}
