use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use closepairs::Observer;

/// Counts distance evaluations. Clones share the total, and only one of them may be counting.
#[derive(Clone, Default)]
pub(crate) struct Calls(Arc<AtomicU64>);

impl Calls {
    pub(crate) fn total(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

impl Observer for Calls {
    fn distances(&mut self, count: u64) {
        self.0.store(self.total() + count, Relaxed);
    }
}
