//! The command's allocator: the system's, with large pages for large arrays and a note of failure.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

/// Two large pages. A partly used one wastes too great a share of anything smaller.
const LARGE_BYTES: usize = 4 << 20;

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// Whether the system has refused an allocation.
pub(super) fn has_run_out() -> bool {
    HAS_FAILED.load(Ordering::Relaxed)
}

/// Has glibc keep freed blocks that are not large. Each one that it gave back to the system would
/// interrupt all threads, and be cleared again when next needed.
pub(in crate::cli) fn keep_small_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these settings change only where later blocks come from.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE_BYTES as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 * LARGE_BYTES as i32);
        libc::mallopt(libc::M_TOP_PAD, LARGE_BYTES as i32 / 4);
    }
}

/// The allocator for the binary to install.
pub struct Allocator;

// SAFETY: every call goes to the system's allocator as it came, and its result comes back unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        noted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        noted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        noted(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn noted(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        HAS_FAILED.store(true, Ordering::Relaxed);
    } else if size >= LARGE_BYTES {
        ask_for_large_pages(block, size);
    }
    block
}

/// Overlaps and names are reached at random, which with small pages misses the TLB every time.
#[cfg(target_os = "linux")]
fn ask_for_large_pages(block: *mut u8, size: usize) {
    // SAFETY: the advice changes no content, and the range is rounded to pages that the block touches.
    unsafe {
        // Advice on less than the whole mapping would split it, and `realloc` would then copy it.
        let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        #[cfg(target_env = "gnu")]
        let size = size.max(libc::malloc_usable_size(block.cast()));
        libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_large_pages(_block: *mut u8, _size: usize) {}
