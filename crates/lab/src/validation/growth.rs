//! How a contender's counted work grows, on each kind of input.

use std::collections::BTreeMap;
use std::fmt;

use closepairs_datasets::Kind;

use crate::cases::Case;
use crate::fit;

/// On the sizes that are tried, n log² n looks like n^1.35.
const QUADRATIC: f64 = 1.7;

/// The power of n that a contender's work follows on the input that is worst for it.
///
/// The work is all that its observer is told, for the first question that it answers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Growth {
    /// The contender's name.
    pub contender: String,
    /// About 1 for linear work, 1.2 for n log n, and 2 for quadratic work.
    pub exponent: f64,
    /// The kind of points.
    pub kind: Kind,
    /// Their dimension.
    pub dimension: usize,
    /// The median exponent over all kinds and dimensions.
    pub typical: f64,
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { contender, exponent, kind, dimension, typical } = self;
        let remark = if *exponent > QUADRATIC { ", which is quadratic" } else { "" };
        write!(
            f,
            "{contender}: n^{typical:.2} on most inputs, and at worst n^{exponent:.2} on {kind} in {dimension}-D{remark}"
        )
    }
}

/// One contender's operations by the number of points, for each kind and dimension.
#[derive(Clone, Default)]
pub(super) struct Work(BTreeMap<(&'static str, usize), (Kind, BySize)>);

type BySize = BTreeMap<usize, u64>;

impl Work {
    /// Keeps the first count for each size.
    pub(super) fn record(&mut self, case: &Case, (points, operations): (usize, u64)) {
        // Where most points were copies, dropping them has changed the kind.
        if case.shows_growth() && 2 * points > case.n {
            let series = self.0.entry((case.kind.name(), case.dimension));
            series.or_insert((case.kind, BTreeMap::new())).1.entry(points).or_insert(operations);
        }
    }

    pub(super) fn growth(&self, contender: &str) -> Option<Growth> {
        let fitted = self.0.iter().filter_map(|(&(_, dimension), (kind, counts))| {
            // A run that ends early, at two equal points, shows luck and not growth.
            let whole_runs = counts.iter().filter(|&(&n, &count)| 8 * count >= n as u64);
            let series = Vec::from_iter(whole_runs.map(|(&n, &count)| (n, count as f64)));
            let is_long = series.len() >= 3;
            Some((fit::exponent(series).filter(|_| is_long)?, *kind, dimension))
        });
        let mut fitted = Vec::from_iter(fitted);
        fitted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (&(exponent, kind, dimension), typical) = (fitted.last()?, fitted[fitted.len() / 2].0);
        Some(Growth { contender: contender.into(), exponent, kind, dimension, typical })
    }
}
