use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use closepairs_core::{Error, Observer, Result};

use super::memory;

/// Lets another thread end a search, which then returns [`Error::Interrupted`]. Clones share the
/// one flag.
///
/// A search is left at once by unwinding. A program built with `panic = "abort"` cannot unwind, so
/// there the engine ends after the piece of work in hand, and a paper algorithm runs to its end first.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    is_raised: Arc<AtomicBool>,
    deadline: Option<Instant>,
    /// Acts as under `panic = "abort"`, for the tests of that.
    never_unwinds: bool,
}

impl Interrupt {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// A flag that raises itself so long from now, with no thread to wait for that.
    ///
    /// # Panics
    /// On a target without a clock, such as `wasm32-unknown-unknown`.
    pub fn after(time: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(time), ..Self::default() }
    }

    /// Ends the searches that watch this flag, now and later.
    pub fn raise(&self) {
        self.is_raised.store(true, Relaxed);
    }

    /// A flag that acts as under `panic = "abort"`. This is no part of the public API.
    #[cfg(feature = "_back-ends")]
    #[doc(hidden)]
    pub fn without_unwinding() -> Self {
        Self { never_unwinds: true, ..Self::default() }
    }

    /// Leaves the search if the flag is raised, by unwinding if it can.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if !self.is_raised.load(Relaxed)
            && self.deadline.is_none_or(|deadline| Instant::now() <= deadline)
        {
            return Ok(());
        } else if cfg!(panic = "unwind") && !self.never_unwinds {
            memory::leave(Error::Interrupted);
        }
        Err(Error::Interrupted)
    }

    #[inline]
    pub(crate) fn checkpoint(&self) {
        // Where this cannot unwind, a later check or the guard ends the search.
        let _ = self.check();
    }

    pub(crate) fn guard<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        memory::guard(|| {
            self.check()?;
            let answer = work();
            // Without unwinding, workers stop taking jobs and leave a part of an answer.
            if cfg!(panic = "unwind") && !self.never_unwinds {
                answer
            } else {
                self.check().and(answer)
            }
        })
    }

    /// Makes any algorithm interruptible. `work` gets an observer to pass on to it, which watches
    /// the flag and reports to `observer`.
    pub fn watch<R>(
        &self,
        observer: &mut dyn Observer,
        work: impl FnOnce(&mut dyn Observer) -> Result<R>,
    ) -> Result<R> {
        self.guard(|| work(&mut Watch(self, observer)))
    }
}

struct Watch<'w>(&'w Interrupt, &'w mut dyn Observer);

impl Observer for Watch<'_> {
    fn distance(&mut self, a: u32, b: u32) {
        self.0.checkpoint();
        self.1.distance(a, b);
    }

    fn distances(&mut self, count: u64) {
        self.1.distances(count);
    }

    fn work(&mut self, operations: usize) {
        self.0.checkpoint();
        self.1.work(operations);
    }

    fn step(&mut self, step: closepairs_core::Step<'_>) {
        self.1.step(step);
    }

    fn wants_points(&self) -> bool {
        self.1.wants_points()
    }
}
