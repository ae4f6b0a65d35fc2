//! Large buffers: those whose size follows the input.
//!
//! Where there is no memory for one, the search unwinds to [`guard`] and ends with an error. That
//! spares every index a `Result` on each of its steps. A program built with `panic = "abort"` cannot
//! unwind, and so aborts there.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use bytemuck::Zeroable;
use closepairs_core::{Error, Reserve, Result, reserve_pairs};

/// What is left free after a large buffer, for the small ones of the workers.
const HEADROOM: usize = 2 << 20;
/// Buffers below this size come out of the headroom.
const SMALL: usize = HEADROOM / 16;

/// Runs `work`, and returns the error of any call to [`leave`] inside it.
pub(crate) fn guard<R>(work: impl FnOnce() -> Result<R>) -> Result<R> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|cause| Err(*cause.downcast().unwrap_or_else(|cause| resume_unwind(cause))))
}

/// Unwinds to the nearest [`guard`], from any of the search's threads.
#[cold]
pub(crate) fn leave(error: Error) -> ! {
    resume_unwind(Box::new(error))
}

/// Ends the search, for want of room for so many items.
pub(crate) fn refuse<T>(len: usize) -> ! {
    leave(Error::OutOfMemory { bytes: (len as u64).saturating_mul(size_of::<T>() as u64) })
}

/// Ends the search unless so many items would fit. This goes before many small allocations, and
/// before those of another crate.
pub(crate) fn require<T>(len: usize) {
    let bytes = len.saturating_mul(size_of::<T>());
    if bytes >= SMALL && reserve_pairs::<u8>(bytes.saturating_add(HEADROOM) as u64).is_err() {
        refuse::<T>(len);
    }
}

/// Whether the headroom is still free, after a new buffer of so many bytes.
pub(crate) fn has_headroom(bytes: u64) -> bool {
    bytes < SMALL as u64 || reserve_pairs::<u8>(HEADROOM as u64).is_ok()
}

/// To be called on a new large buffer. Ends the search if that took the headroom.
pub(crate) fn settle<T>(buffer: &mut [T]) {
    if !has_headroom(size_of_val(buffer) as u64) {
        refuse::<T>(buffer.len());
    }
    prefer_huge_pages(buffer);
}

/// As [`Vec::reserve`].
#[inline]
pub(crate) fn reserve<T>(buffer: &mut Vec<T>, more: usize) {
    #[cold]
    fn grow<T>(buffer: &mut Vec<T>, more: usize) {
        let capacity = buffer.capacity();
        let is_granted = buffer.try_reserve(more).is_ok();
        if !is_granted || !has_headroom(size_of_val(buffer.spare_capacity_mut()) as u64) {
            // Unwinding is slow, and the other workers need the headroom meanwhile.
            buffer.shrink_to(capacity);
            refuse::<T>(buffer.len().saturating_add(more));
        }
        prefer_huge_pages(buffer.spare_capacity_mut());
    }
    if buffer.capacity() - buffer.len() < more {
        grow(buffer, more);
    }
}

/// As [`Vec::resize`].
#[inline]
pub(crate) fn resize<T: Clone>(buffer: &mut Vec<T>, len: usize, value: T) {
    reserve(buffer, len.saturating_sub(buffer.len()));
    buffer.resize(len, value);
}

/// Room for the large copies that `closepairs_core` makes.
pub(crate) struct Guarded;

impl Reserve for Guarded {
    fn reserve<T>(len: usize) -> Vec<T> {
        with_capacity(len)
    }
}

/// As [`Vec::push`].
#[inline]
pub(crate) fn push<T>(buffer: &mut Vec<T>, item: T) {
    reserve(buffer, 1);
    buffer.push(item);
}

/// As [`Vec::with_capacity`].
pub(crate) fn with_capacity<T>(len: usize) -> Vec<T> {
    let mut buffer = Vec::new();
    reserve(&mut buffer, len);
    buffer
}

/// As [`Vec::from_iter`], with room for the most items that the iterator says it may have.
pub(crate) fn collect<T>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut buffer = with_capacity(items.size_hint().1.unwrap_or(0));
    buffer.extend(items);
    buffer
}

/// The parts, end to end.
pub(crate) fn concat<T>(parts: Vec<Vec<T>>) -> Vec<T> {
    let mut all = with_capacity(parts.iter().map(Vec::len).sum());
    parts.into_iter().for_each(|part| all.extend(part));
    all
}

/// So many zeros, which cost nothing until they are written to.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Vec<T> {
    let mut buffer =
        bytemuck::allocation::try_zeroed_vec(len).unwrap_or_else(|()| refuse::<T>(len));
    settle(&mut buffer);
    buffer
}

/// Asks the system for huge pages, which spare a page fault every 4 kB. A refusal costs only time.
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

/// Starts loading all these items, so that their cache misses overlap.
#[inline(always)]
pub(crate) fn prefetch_all<T>(items: &[T]) {
    let lines = (size_of_val(items) + items.as_ptr().addr() % 64).div_ceil(64);
    (0..lines).for_each(|line| prefetch(items, 64 * line));
}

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
