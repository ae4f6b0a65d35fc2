//! The caller's observer, behind a shared reference. Only the thread that asked the question has it.

use std::cell::RefCell;

use closepairs_core::{Observer, Step};

pub(crate) trait Log {
    fn with(&self, tell: &mut dyn FnMut(&mut dyn Observer));
}

impl Log for RefCell<&mut dyn Observer> {
    fn with(&self, tell: &mut dyn FnMut(&mut dyn Observer)) {
        tell(*self.borrow_mut());
    }
}

/// For the planner's trials, which are no step of the search.
impl Log for () {
    fn with(&self, _: &mut dyn FnMut(&mut dyn Observer)) {}
}

impl dyn Log + '_ {
    /// A step, and the operations that it takes besides distances.
    pub(crate) fn step(&self, name: &'static str, values: &[(&'static str, f64)], work: usize) {
        self.with(&mut |observer| {
            observer.step(Step::new(name, values));
            observer.work(work);
        });
    }

    pub(crate) fn distances(&self, count: u64) {
        self.with(&mut |observer| observer.distances(count));
    }
}
