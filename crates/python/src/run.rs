//! Runs a search without the GIL, so that Ctrl-C can stop it.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use closepairs::{Error, Interrupt, Pair};
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often signals are looked for.
const PATIENCE: Duration = Duration::from_millis(50);

pub(crate) fn exception(error: Error) -> PyErr {
    match error {
        Error::AnswerTooLarge { .. } => {
            PyMemoryError::new_err(error.to_string().replace("for_each_within", "iter_within"))
        }
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// Waits for a message while signal handlers may run. `None` if no more will come.
/// The caller does not hold the GIL.
pub(crate) fn receive<T>(from: &Receiver<T>) -> PyResult<Option<T>> {
    loop {
        match from.recv_timeout(PATIENCE) {
            Err(RecvTimeoutError::Timeout) => {
                Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))?
            }
            other => return Ok(other.ok()),
        }
    }
}

/// Runs `work` on threads of its own. A lasting pool would not survive a `fork`.
pub(crate) fn on_pool<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> PyResult<R> {
    let most = thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(most)).build();
    Ok(pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?.install(work))
}

/// Runs `work`, and raises the interrupt if a signal handler raises an exception meanwhile.
pub(crate) fn interruptibly<R: Send>(
    threads: usize,
    interrupt: &Interrupt,
    work: impl FnOnce() -> R + Send,
) -> PyResult<R> {
    let (running, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let worker = scope.spawn(move || {
            let _running = running;
            on_pool(threads, work)
        });
        let waited = receive(&ended).inspect_err(|_| interrupt.raise());
        let outcome = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        waited.and(outcome)
    })
}

/// Hands the pairs' own memory to NumPy, as two words a pair: the indices, and the distance.
pub(crate) fn to_array(py: Python<'_>, pairs: Vec<Pair>) -> Bound<'_, PyArray1<u64>> {
    // The words are the bytes that a pair already has, so this collects in place.
    let words = |pair: Pair| {
        let [low, high] = if cfg!(target_endian = "little") {
            [pair.i(), pair.j()]
        } else {
            [pair.j(), pair.i()]
        };
        [low as u64 | (high as u64) << 32, pair.distance().to_bits()]
    };
    pairs.into_iter().map(words).collect::<Vec<_>>().into_flattened().into_pyarray(py)
}
