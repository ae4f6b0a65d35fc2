//! What every part of one search needs at hand.

use closepairs_core::{Error, Result, Scope, Step};

use super::{Dataset, scope_among};
use crate::support::{Context, Log, sample};

/// Some data, ready for any question. Each question is a method, in the folder `query`.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub(crate) context: &'a Context,
    pub(crate) data: Dataset<'a>,
    pub(crate) log: &'a dyn Log,
}

impl Query<'_> {
    /// Runs `work` on a random sample, with about this fraction of the points.
    pub(crate) fn on_sample<R>(self, fraction: f64, work: impl FnOnce(Query) -> R) -> R {
        let chosen = sample(self.data.len(), fraction, !self.context.seed);
        self.log.with(&mut |observer| observer.step(Step::new("sample", &[]).on(&chosen)));
        self.data.on_subset(self.context, &chosen, |data| work(Query { data, ..self }))
    }

    /// Runs `work` on the chosen points, which are in ascending order, numbered from 0.
    pub(crate) fn on_subset<R>(
        self,
        chosen: &[u32],
        work: impl FnOnce(Query) -> Result<R>,
    ) -> Result<R> {
        if chosen.len() == self.data.len() {
            return work(self);
        }
        self.among(chosen, scope_among(self.data.scope(), chosen), work)
    }

    /// The same in any order, and under a scope of their own. An error names the points as they are here.
    pub(crate) fn among<R>(
        self,
        chosen: &[u32],
        scope: Scope,
        work: impl FnOnce(Query) -> Result<R>,
    ) -> Result<R> {
        let answer =
            self.data.among(self.context, chosen, scope, |data| work(Query { data, ..self }));
        answer.map_err(|error| {
            let Error::DistanceOverflow { i, j } = error else { return error };
            let [a, b] =
                [i, j + scope.split().unwrap_or(0) as usize].map(|end| chosen[end] as usize);
            let second = self.data.scope().split().unwrap_or(0) as usize;
            Error::DistanceOverflow { i: a.min(b), j: a.max(b) - second }
        })
    }
}
