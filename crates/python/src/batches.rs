//! `iter_within`: a thread streams the pairs, and waits while a batch is not taken.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::{mem, process, thread};

use closepairs::{Pair, Search};
use numpy::PyArray1;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError};
use pyo3::prelude::*;

use crate::pool::with_pool;
use crate::query::Query;
use crate::run::{Watch, exception, receive, to_array};

/// A batch, or `None` at the end. Without that, a thread that died would look like the end.
type Message = PyResult<Option<Vec<Pair>>>;

#[pyclass(frozen, module = "closepairs._native")]
pub(crate) struct Batches {
    /// `None` after the end.
    from: Mutex<Option<Receiver<Message>>>,
    watch: Watch,
    /// The process that has the thread.
    process: u32,
}

impl Batches {
    pub(crate) fn start(
        query: Py<Query>,
        radius: f64,
        radii: Option<Vec<f64>>,
        size: usize,
    ) -> PyResult<Self> {
        let ((to, from), watch) = (mpsc::sync_channel(0), Watch::new(query.get().bar.clone()));
        let batches =
            Self { from: Mutex::new(Some(from)), watch: watch.clone(), process: process::id() };
        let produce = move |py: Python<'_>| {
            let query = query.get();
            let outcome = query.detached(py, |search, _| {
                let work = || {
                    stream(
                        watch.over(search().map_err(exception)?),
                        radius,
                        radii.as_deref(),
                        size,
                        &to,
                    )
                };
                with_pool(query.threads, |pool| pool.install(work))
            });
            py.detach(|| to.send(outcome.flatten().flatten().map(|()| None)).is_ok())
        };
        thread::Builder::new().spawn(|| Python::try_attach(produce))?;
        Ok(batches)
    }
}

/// Gathers pairs into batches of one size.
struct Batcher<'t> {
    batch: Vec<Pair>,
    size: usize,
    to: &'t SyncSender<Message>,
}

impl Batcher<'_> {
    fn take(&mut self, mut pairs: &[Pair]) -> PyResult<ControlFlow<()>> {
        while !pairs.is_empty() {
            let part;
            (part, pairs) = pairs.split_at(pairs.len().min(self.size - self.batch.len()));
            let len = self.batch.len() + part.len();
            // The room follows the pairs, since there may be far fewer than a batch may hold.
            let room = if len > self.batch.capacity() { self.size.min(len + len / 2) } else { len };
            self.batch.try_reserve_exact(room - self.batch.len()).map_err(|_| {
                PyMemoryError::new_err(format!(
                    "a batch of {} pairs does not fit in memory; lower batch_size",
                    self.size
                ))
            })?;
            self.batch.extend_from_slice(part);
            if len == self.size && self.send().is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Breaks if nobody listens any more.
    fn send(&mut self) -> ControlFlow<()> {
        let batch = Some(mem::take(&mut self.batch)).filter(|batch| !batch.is_empty());
        let is_heard = batch.is_none() || self.to.send(Ok(batch)).is_ok();
        if is_heard { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

fn stream(
    search: Search,
    radius: f64,
    radii: Option<&[f64]>,
    size: usize,
    to: &SyncSender<Message>,
) -> PyResult<()> {
    let (mut batcher, mut flow) =
        (Batcher { batch: Vec::new(), size, to }, Ok(ControlFlow::Continue(())));
    let take = |pairs: &[Pair]| {
        flow = batcher.take(pairs);
        *flow.as_ref().unwrap_or(&ControlFlow::Break(()))
    };
    match radii {
        None => search.for_each_within(radius, take),
        Some(radii) => search.for_each_touching(radii, radius, take),
    }
    .map_err(exception)?;
    flow.map(|_| _ = batcher.send())
}

#[pymethods]
impl Batches {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyArray1<u64>>>> {
        if self.process != process::id() {
            return Err(PyRuntimeError::new_err(
                "this iterator's search stayed in the parent process at the fork; call iter_within again in the child",
            ));
        }
        self.watch.look(py)?;
        let batch = py.detach(|| {
            let mut from = self.from.lock().unwrap_or_else(PoisonError::into_inner);
            let Some(receiver) = &*from else { return Ok(None) };
            let died = || Err(PyRuntimeError::new_err("the search ended early"));
            let message = receive(receiver, &self.watch)?.unwrap_or_else(died);
            if from.take_if(|_| !matches!(message, Ok(Some(_)))).is_some() {
                self.watch.close(message.is_ok())?;
            }
            message
        })?;
        Ok(batch.map(|pairs| to_array(py, pairs)))
    }
}

impl Drop for Batches {
    fn drop(&mut self) {
        self.watch.interrupt.raise();
        if self.process != process::id() {
            // Closing the channel takes a lock, which a thread of the parent may have held.
            mem::forget(mem::take(&mut self.from));
        }
    }
}
