//! `iter_within`: a thread streams the pairs, and waits while a batch is not taken.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::thread;

use closepairs::{Interrupt, Pair, Search};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::pool::with_pool;
use crate::query::Query;
use crate::run::{exception, receive, to_array};

/// A batch, or `None` at the end. Without that, a thread that died would look like the end.
type Message = PyResult<Option<Vec<Pair>>>;

#[pyclass(frozen, module = "closepairs._native")]
pub(crate) struct Batches {
    /// `None` after the end.
    from: Mutex<Option<Receiver<Message>>>,
    interrupt: Interrupt,
}

impl Batches {
    pub(crate) fn start(
        query: Py<Query>,
        radius: f64,
        radii: Option<Vec<f64>>,
        size: usize,
    ) -> PyResult<Self> {
        let ((to, from), interrupt) = (mpsc::sync_channel(0), Interrupt::new());
        let batches = Self { from: Mutex::new(Some(from)), interrupt: interrupt.clone() };
        let produce = move |py: Python<'_>| {
            let query = query.get();
            let outcome = query.detached(py, |search, _| {
                let work =
                    || stream(search()?.interrupt(interrupt), radius, radii.as_deref(), size, &to);
                with_pool(query.threads, |pool| pool.install(work))
            });
            let end = outcome.flatten().and_then(|outcome| outcome.map_err(exception));
            py.detach(|| to.send(end.map(|()| None)).is_ok())
        };
        thread::Builder::new().spawn(|| Python::try_attach(produce))?;
        Ok(batches)
    }
}

fn stream(
    search: Search,
    radius: f64,
    radii: Option<&[f64]>,
    size: usize,
    to: &SyncSender<Message>,
) -> closepairs::Result<()> {
    let mut batch = Vec::new();
    let send = |batch: &mut Vec<Pair>| match to.send(Ok(Some(std::mem::take(batch)))) {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    };
    let take = |mut pairs: &[Pair]| {
        while let Some(rest) = pairs.get(size - batch.len()..) {
            batch.extend_from_slice(&pairs[..pairs.len() - rest.len()]);
            pairs = rest;
            send(&mut batch)?;
        }
        batch.extend_from_slice(pairs);
        ControlFlow::Continue(())
    };
    match radii {
        None => search.for_each_within(radius, take),
        Some(radii) => search.for_each_touching(radii, radius, take),
    }?;
    if !batch.is_empty() {
        let _ = send(&mut batch);
    }
    Ok(())
}

#[pymethods]
impl Batches {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyArray1<u64>>>> {
        let batch = py.detach(|| {
            let mut from = self.from.lock().unwrap_or_else(PoisonError::into_inner);
            let Some(receiver) = &*from else { return Ok(None) };
            let died = || Err(pyo3::exceptions::PyRuntimeError::new_err("the search ended early"));
            let message = receive(receiver)?.unwrap_or_else(died);
            from.take_if(|_| !matches!(message, Ok(Some(_))));
            message
        })?;
        Ok(batch.map(|pairs| to_array(py, pairs)))
    }
}

impl Drop for Batches {
    fn drop(&mut self) {
        self.interrupt.raise();
    }
}
