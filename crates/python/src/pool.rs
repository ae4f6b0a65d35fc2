//! Keeps one pool of threads between calls. Rayon's global pool would hang in a forked child.

use std::sync::Mutex;
use std::{mem, process, thread};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

struct Idle {
    pool: ThreadPool,
    /// The limit that it was built for.
    threads: usize,
    process: u32,
}

/// Nobody waits for this lock, which a fork could leave held for ever.
static IDLE: Mutex<Option<Idle>> = Mutex::new(None);

/// Lends a pool of at most so many threads, or 0 for all. It is the caller's alone, so that an
/// iterator which nobody reads holds up no other search.
pub(crate) fn with_pool<R>(threads: usize, work: impl FnOnce(&ThreadPool) -> R) -> PyResult<R> {
    let pool = match take_idle() {
        Some(idle) if idle.threads == threads => idle.pool,
        _ => {
            let most = thread::available_parallelism().map_or(1, usize::from);
            let built = ThreadPoolBuilder::new().num_threads(threads.min(most)).build();
            built.map_err(|error| PyRuntimeError::new_err(error.to_string()))?
        }
    };
    let result = work(&pool);
    if let Ok(mut idle) = IDLE.try_lock() {
        idle.get_or_insert(Idle { pool, threads, process: process::id() });
    }
    Ok(result)
}

fn take_idle() -> Option<Idle> {
    let idle = IDLE.try_lock().ok()?.take()?;
    if idle.process == process::id() {
        return Some(idle);
    }
    // Its threads stayed in the parent, and even telling them to stop could wait on their locks.
    mem::forget(idle);
    None
}
