//! What every part of one search needs at hand.

use closepairs_core::Step;

use super::Dataset;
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
}
