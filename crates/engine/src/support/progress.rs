use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Lets another thread see how far a search has come. Clones share the one state.
///
/// A search makes one or more *passes* over its work, and cannot tell beforehand how many.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<State>);

#[derive(Debug, Default)]
struct State {
    passes: AtomicUsize,
    done: AtomicUsize,
    total: AtomicUsize,
}

impl Progress {
    /// No pass has begun.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many passes have begun.
    pub fn passes(&self) -> usize {
        self.0.passes.load(Relaxed)
    }

    /// The share of the latest pass that workers have taken up, from 0 to 1.
    pub fn share(&self) -> f64 {
        (self.0.done.load(Relaxed) as f64 / self.0.total.load(Relaxed).max(1) as f64).min(1.0)
    }

    pub(super) fn begin(&self, total: usize) {
        self.0.done.store(0, Relaxed);
        self.0.total.store(total, Relaxed);
        self.0.passes.fetch_add(1, Relaxed);
    }

    pub(super) fn advance(&self, more: usize) {
        self.0.done.fetch_add(more, Relaxed);
    }
}
