//! Large buffers. A lack of memory is an error, and never an abort.

use bytemuck::Zeroable;

use crate::error::{Error, Result};

pub(crate) fn exhausted() -> Error {
    Error::too_large("it does not fit in memory")
}

/// Makes room for `more` items.
#[inline]
pub(crate) fn reserve<T>(buffer: &mut Vec<T>, more: usize) -> Result<()> {
    if buffer.capacity() - buffer.len() < more {
        buffer.try_reserve(more).map_err(|_| exhausted())?;
        prefer_huge_pages(buffer);
    }
    Ok(())
}

/// Zeros that cost nothing until they are overwritten.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    let mut buffer = bytemuck::try_zeroed_vec(len).map_err(|()| exhausted())?;
    prefer_huge_pages(&mut buffer);
    Ok(buffer)
}

/// In small pages, the page faults take twice as long as reading a file. A refusal costs only time.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    const PAGE: usize = 4096;
    let (start, size) = (buffer.as_mut_ptr().cast::<u8>(), buffer.capacity() * size_of::<T>());
    // Advice on a part would split the mapping, and growing the buffer would then copy it.
    let lead = start.addr() % PAGE;
    if size >= 4 << 20 {
        // SAFETY: every page of the range holds part of the buffer, and the advice changes no byte.
        unsafe { libc::madvise(start.wrapping_sub(lead).cast(), size + lead, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_buffer: &mut Vec<T>) {}
