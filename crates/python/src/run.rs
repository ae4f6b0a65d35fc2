//! Runs a search without the GIL, so that Ctrl-C can stop it.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use closepairs::{Engine, Error, Interrupt, Pair, Progress, Search};
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::pool::with_pool;

/// How often signals are looked for.
pub(crate) const PATIENCE: Duration = Duration::from_millis(50);

/// A Python object that shows progress, with the methods `show` and `close`.
pub(crate) type Bar = Option<Arc<Py<PyAny>>>;

/// The waiting thread's hold on a search.
#[derive(Clone)]
pub(crate) struct Watch {
    pub(crate) interrupt: Interrupt,
    progress: Progress,
    bar: Bar,
}

impl Watch {
    pub(crate) fn new(bar: Bar) -> Self {
        Self { interrupt: Interrupt::new(), progress: Progress::new(), bar }
    }

    pub(crate) fn over<'s>(&self, search: Search<'s>) -> Search<'s> {
        let search = search.interrupt(self.interrupt.clone());
        if self.bar.is_some() { search.progress(self.progress.clone()) } else { search }
    }

    /// Lets signal handlers run, and shows the progress.
    pub(crate) fn look(&self, py: Python<'_>) -> PyResult<()> {
        py.check_signals()?;
        let state = (self.progress.passes(), self.progress.share());
        self.bar.iter().try_for_each(|bar| bar.call_method1(py, "show", state).map(drop))
    }

    pub(crate) fn close(&self, is_done: bool) -> PyResult<()> {
        let close = |bar: &Arc<Py<PyAny>>| {
            Python::try_attach(|py| bar.call_method1(py, "close", (is_done,)).map(drop))
        };
        self.bar.as_ref().and_then(close).unwrap_or(Ok(()))
    }
}

pub(crate) fn exception(error: Error) -> PyErr {
    match error {
        Error::AnswerTooLarge { .. } | Error::TooManyNeighbors { .. } => {
            PyMemoryError::new_err(error.to_string().replace("for_each_within", "iter_within"))
        }
        Error::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
        Error::Io { kind, .. } => std::io::Error::new(kind, error.to_string()).into(),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// Waits for a message while signal handlers may run. `None` if no more will come.
/// The caller does not hold the GIL.
pub(crate) fn receive<T>(from: &Receiver<T>, watch: &Watch) -> PyResult<Option<T>> {
    loop {
        match from.recv_timeout(PATIENCE) {
            Err(RecvTimeoutError::Timeout) => {
                Python::try_attach(|py| watch.look(py)).unwrap_or(Ok(()))?
            }
            other => return Ok(other.ok()),
        }
    }
}

/// Runs `work`, and raises the interrupt if a signal handler raises an exception meanwhile.
pub(crate) fn interruptibly<R: Send>(
    threads: usize,
    watch: &Watch,
    work: impl FnOnce() -> R + Send,
) -> PyResult<R> {
    let (running, ended) = mpsc::channel::<()>();
    let mut outcome = None;
    let waited = with_pool(threads, |pool| {
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                let _running = running;
                outcome = Some(work());
            });
            receive(&ended, watch).inspect_err(|_| watch.interrupt.raise())
        })
    })?;
    watch.close(waited.is_ok())?;
    waited?;
    outcome.ok_or_else(|| PyRuntimeError::new_err("the search ended without an answer"))
}

/// Runs `work` so that Ctrl-C can stop it. If it `is_quick`, it is first tried on this thread, where no
/// signal is seen, and starts again on others if it goes on. The caller does not hold the GIL.
pub(crate) fn on_engine<R: Send>(
    threads: usize,
    is_quick: bool,
    mut work: impl FnMut(&Engine) -> closepairs::Result<R> + Send,
) -> PyResult<R> {
    if is_quick {
        match work(&Engine::new().threads(1).interrupt(Some(Interrupt::after(PATIENCE)))) {
            Err(Error::Interrupted) => {}
            outcome => return outcome.map_err(exception),
        }
    }
    let watch = Watch::new(None);
    let engine = Engine::new().interrupt(Some(watch.interrupt.clone()));
    interruptibly(threads, &watch, || work(&engine))?.map_err(exception)
}

/// Hands the pairs' own memory to NumPy, as two words a pair: the indices, and the distance.
pub(crate) fn to_array(py: Python<'_>, pairs: Vec<Pair>) -> Bound<'_, PyArray1<u64>> {
    words(pairs).into_flattened().into_pyarray(py)
}

pub(crate) fn words(pairs: Vec<Pair>) -> Vec<[u64; 2]> {
    // The words are the bytes that a pair already has, so this collects in place.
    let words = |pair: Pair| {
        let [low, high] = if cfg!(target_endian = "little") {
            [pair.i(), pair.j()]
        } else {
            [pair.j(), pair.i()]
        };
        [low as u64 | (high as u64) << 32, pair.distance().to_bits()]
    };
    pairs.into_iter().map(words).collect()
}
