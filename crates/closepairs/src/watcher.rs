use std::sync::{Mutex, PoisonError};

use closepairs_core::Observer;

/// An observer that the clones of a search share. Hiding the mutex behind a trait keeps
/// `Search<'a>` covariant, so that a long-lived search can take a short-lived observer.
pub(crate) trait Watcher: Send + Sync {
    fn lend(&self, to: &mut dyn FnMut(&mut dyn Observer));
}

impl<O: Observer + Send> Watcher for Mutex<O> {
    fn lend(&self, to: &mut dyn FnMut(&mut dyn Observer)) {
        to(&mut *self.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

/// Runs `work` with the watcher's observer, if there is one.
pub(crate) fn watched<R>(
    watcher: Option<&dyn Watcher>,
    work: impl FnOnce(Option<&mut dyn Observer>) -> R,
) -> R {
    let Some(watcher) = watcher else { return work(None) };
    let (mut work, mut result) = (Some(work), None);
    watcher.lend(&mut |observer| result = work.take().map(|work| work(Some(observer))));
    result.expect("a watcher lends its observer once")
}
