//! The system's allocator, which can be asked how much some work holds at its peak, and whether it
//! has refused a request.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize};

/// Until this is set, an allocation costs one more load and writes to nothing shared.
static IS_WEIGHING: AtomicBool = AtomicBool::new(false);
static HELD: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

/// Whether the system has refused an allocation.
pub(crate) static HAS_REFUSED: AtomicBool = AtomicBool::new(false);

#[global_allocator]
static ALLOCATOR: Weighed = Weighed;

struct Weighed;

/// The most bytes that `work` had asked for and not given back, on all threads together.
pub(crate) fn peak_of(work: &mut dyn FnMut()) -> u64 {
    HELD.store(0, Relaxed);
    PEAK.store(0, Relaxed);
    IS_WEIGHING.store(true, Relaxed);
    work();
    IS_WEIGHING.store(false, Relaxed);
    PEAK.load(Relaxed) as u64
}

/// Counts a change in size, or notes that the allocation failed.
#[inline]
fn weigh(block: *mut u8, from: usize, to: usize) -> *mut u8 {
    if block.is_null() {
        HAS_REFUSED.store(true, Relaxed);
    } else if IS_WEIGHING.load(Relaxed) {
        let change = to as isize - from as isize;
        PEAK.fetch_max(HELD.fetch_add(change, Relaxed) + change, Relaxed);
    }
    block
}

// SAFETY: each method passes its arguments on to the system's, and returns what that returned.
#[allow(unsafe_code, clippy::undocumented_unsafe_blocks)]
unsafe impl GlobalAlloc for Weighed {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        weigh(unsafe { System.alloc(layout) }, 0, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        weigh(unsafe { System.alloc_zeroed(layout) }, 0, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        weigh(unsafe { System.realloc(block, layout, size) }, layout.size(), size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(weigh(block, layout.size(), 0), layout) }
    }
}
