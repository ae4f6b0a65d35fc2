use std::fmt;
use std::ops::ControlFlow;

use crate::{Candidate, Error, MetricSpace, Pair, Radius, Result, Visitor};

const BATCH: usize = 1024;

/// Turns an algorithm's candidates into the batches that [`Within`](crate::Within) promises.
pub struct Stream<'s, S: ?Sized> {
    space: &'s S,
    radius: f64,
    visit: Visitor<'s>,
    batch: Vec<Pair>,
    error: Option<Error>,
}

impl<'s, S: MetricSpace + ?Sized> Stream<'s, S> {
    /// Runs `search`, and passes the pairs that it offers within `radius` on to `visit`.
    /// `search` must return as soon as [`Stream::offer`] breaks.
    pub fn run(
        space: &'s S,
        radius: Radius,
        visit: Visitor<'s>,
        search: impl FnOnce(&mut Self) -> ControlFlow<()>,
    ) -> Result<()> {
        let mut stream =
            Self { space, radius: radius.get(), visit, batch: Vec::new(), error: None };
        if search(&mut stream).is_continue() && !stream.batch.is_empty() {
            let _ = stream.flush();
        }
        stream.error.map_or(Ok(()), Err)
    }

    /// Keeps the candidate if it is within the radius. Breaks when the search should stop.
    #[inline]
    pub fn offer(&mut self, candidate: Candidate) -> ControlFlow<()> {
        let distance = self.space.distance_of(candidate.key());
        if distance > self.radius || !self.space.scope().admits(distance) {
            return ControlFlow::Continue(());
        }
        let pair = self.or_stop(candidate.report(self.space))?;
        self.batch.push(pair);
        if self.batch.len() == BATCH { self.flush() } else { ControlFlow::Continue(()) }
    }

    /// Continues with the value, or breaks and makes [`Stream::run`] return the error.
    #[inline]
    pub fn or_stop<T>(&mut self, result: Result<T>) -> ControlFlow<(), T> {
        match result {
            Ok(value) => ControlFlow::Continue(value),
            Err(error) => {
                self.error = Some(error);
                ControlFlow::Break(())
            }
        }
    }

    fn flush(&mut self) -> ControlFlow<()> {
        let flow = (self.visit)(&self.batch);
        self.batch.clear();
        flow
    }
}

impl<S: ?Sized> fmt::Debug for Stream<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("radius", &self.radius).finish_non_exhaustive()
    }
}
