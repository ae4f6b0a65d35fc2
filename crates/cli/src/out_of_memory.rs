//! Ends the command with an error, and no temporary file, when memory runs out in code that cannot
//! report it.
//!
//! The allocator cannot end the command itself, as it does not know whether its caller handles a
//! refusal, as `try_reserve` does. A caller that does not handle it aborts, and a thread that gets no
//! stack causes a panic, so those are what this module catches.

#![allow(unsafe_code)]

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::{panic, ptr};

use crate::memory::HAS_REFUSED;
use crate::temporary;

const MESSAGE: &str = "error: out of memory; raise the limit, or use fewer points or --threads\n";

/// More than the stack of a new thread, which is 2 MiB.
const PROBE_BYTES: usize = 8 << 20;

/// Installs the handlers. Call it before any other thread starts.
pub(crate) fn watch() {
    // SAFETY: the handler takes no lock and allocates nothing.
    unsafe { libc::signal(libc::SIGABRT, on_abort as *const () as libc::sighandler_t) };
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |info| if is_exhausted() { fail() } else { usual(info) }));
}

extern "C" fn on_abort(signal: libc::c_int) {
    // The C library also aborts when memory runs out, and our allocator does not see its requests.
    if HAS_REFUSED.load(Relaxed) || is_exhausted() {
        fail();
    }
    temporary::remove_all();
    // SAFETY: both calls are async-signal-safe. The signal then ends the process as usual.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// Whether the system refuses to map [`PROBE_BYTES`] more.
fn is_exhausted() -> bool {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: these are plain system calls on a new mapping, which nothing else uses.
    unsafe {
        let block = libc::mmap(ptr::null_mut(), PROBE_BYTES, access, kind, -1, 0);
        if block != libc::MAP_FAILED {
            libc::munmap(block, PROBE_BYTES);
        }
        block == libc::MAP_FAILED
    }
}

/// Exits with status 1. If several threads fail at once, the others wait for the first to do so.
fn fail() -> ! {
    static IS_FAILING: AtomicBool = AtomicBool::new(false);
    while IS_FAILING.swap(true, Relaxed) {
        // SAFETY: this only waits, and is async-signal-safe.
        unsafe { libc::pause() };
    }
    temporary::remove_all();
    // SAFETY: the pointer and length are those of the message, and both calls are async-signal-safe.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(1)
    }
}
