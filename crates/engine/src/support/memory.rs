//! Large buffers, whose first use otherwise costs a page fault every 4 kB.

use bytemuck::Zeroable;

/// A zeroed buffer that asks for huge pages.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Vec<T> {
    let mut buffer = bytemuck::zeroed_vec(len);
    prefer_huge_pages(&mut buffer);
    buffer
}

/// Asks the system to back the buffer with huge pages. A refusal costs only time.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(crate) fn prefer_huge_pages<T>(buffer: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    const PAGE: usize = 4096;
    // Advice on a part of a mapping cuts it in pieces, which a vector then cannot grow without a
    // copy. So it goes to every page that the buffer touches.
    let (start, size) = (buffer.as_mut_ptr().cast::<u8>(), size_of_val(buffer));
    let before = start.addr() % PAGE;
    if size >= HUGE_PAGE + start.addr().wrapping_neg() % HUGE_PAGE {
        // SAFETY: those pages are mapped, and this advice leaves their contents alone.
        unsafe {
            libc::madvise(start.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE)
        };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge_pages<T>(_buffer: &mut [T]) {}

/// Starts loading the cache line so many bytes past the start of `items`, if there is one.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
pub(crate) fn prefetch<T>(items: &[T], bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is only a hint, which cannot fault, and every x86-64 has the instruction.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().cast::<i8>().wrapping_add(bytes));
    }
}
