//! Counts at any number of radii in one pass, with or without weights.

use std::sync::Mutex;

use closepairs_core::{ExactSum, Result, WeightedCount};

use super::Query;
use crate::collect::count;
use crate::index::{Bins, Histogram, Index, Request};
use crate::plan;
use crate::support::mass::Mass;
use crate::support::memory;
use crate::support::workers::lock;

impl Query<'_> {
    /// The number of pairs within each radius.
    pub(crate) fn counts(self, radii: &[f64]) -> Result<Vec<u64>> {
        self.counts_in(None, radii)
    }

    /// The same, in an index that is built for these radii, if there is one.
    pub(super) fn counts_in(self, index: Option<&dyn Index>, radii: &[f64]) -> Result<Vec<u64>> {
        let edges = edges(radii, self.data.scope().skips_duplicates());
        let counts = self.with_duplicates(index, &edges)?;
        let skipped = || if self.data.scope().skips_duplicates() { counts[0] } else { 0 };
        let bins = Bins { edges: &edges, ..Bins::default() };
        Ok(memory::collect(radii.iter().map(|&radius| counts[bins.of(radius)] - skipped())))
    }

    /// The number of pairs within each of the ascending edges, duplicates included.
    pub(super) fn with_duplicates(
        self,
        index: Option<&dyn Index>,
        edges: &[f64],
    ) -> Result<Vec<u64>> {
        if let Some(by_key) = self.by_key() {
            let all = Mutex::new(memory::zeroed(edges.len()));
            by_key.each(&|part, _| {
                let counts = part.with_duplicates(None, edges)?;
                lock(&all).iter_mut().zip(counts).for_each(|(all, count)| *all += count);
                Ok(())
            })?;
            return Ok(std::mem::take(&mut *lock(&all)));
        }
        let histogram = self.histogram(index, Bins { edges, ..Bins::default() })?;
        Ok(self.cumulative(&histogram, edges.len()))
    }

    /// The number of pairs within each radius, and the sum of their products of weights.
    pub(crate) fn weighted_counts(
        self,
        radii: &[f64],
        weights: &[f64],
    ) -> Result<Vec<WeightedCount>> {
        if let Some(by_key) = self.by_key() {
            let all = Mutex::new(memory::collect(radii.iter().map(|_| (0, ExactSum::default()))));
            by_key.each(&|query, part| {
                let counts = query.weighted_counts(radii, &part.values(weights))?;
                for ((count, sum), own) in lock(&all).iter_mut().zip(counts) {
                    *count += own.count();
                    sum.add(own.weight());
                }
                Ok(())
            })?;
            return lock(&all)
                .iter()
                .map(|(count, sum)| Ok(WeightedCount::new(*count, sum.value()?)))
                .collect();
        }
        let skips = self.data.scope().skips_duplicates();
        let edges = edges(radii, skips);
        let bins = Bins { edges: &edges, weights: Some(weights), lists_band: false };
        let histogram = self.histogram(None, bins)?;
        let (counts, mut sum) = (self.cumulative(&histogram, edges.len()), ExactSum::default());
        let mut all = memory::with_capacity(edges.len());
        for (bin, &count) in counts.iter().enumerate() {
            match histogram.sums.get(bin) {
                Some(_) if skips && bin == 0 => {}
                Some(more) => sum.merge(more),
                None if bin == histogram.sums.len() => {
                    sum = ExactSum::default();
                    sum.add(Mass::of_all_pairs(weights, self.data.scope()));
                }
                None => {}
            }
            all.push(WeightedCount::new(count - if skips { counts[0] } else { 0 }, sum.value()?));
        }
        Ok(memory::collect(radii.iter().map(|&radius| all[bins.of(radius)])))
    }

    /// The first of the bins. Any later edge is known to hold every pair.
    fn histogram<'b>(self, index: Option<&dyn Index>, bins: Bins<'b>) -> Result<Histogram<'b>> {
        // To take the duplicates off the weight of all the pairs could cancel all its digits.
        let needs_all = bins.weights.is_some() && self.data.scope().skips_duplicates();
        let below = |bins: Bins<'b>, widest: f64| Bins {
            edges: &bins.edges[..bins.edges.partition_point(|&edge| edge < widest || needs_all)],
            ..bins
        };
        let bins = below(bins, self.data.widest().unwrap_or(f64::INFINITY));
        let own = (index.is_none() && !bins.edges.is_empty())
            .then(|| plan::index(self, Request::count(bins)));
        let index = index.or(own.as_deref());
        let bins = below(bins, index.map_or(f64::INFINITY, Index::widest));
        match index.filter(|_| !bins.edges.is_empty()) {
            Some(index) => count::histogram(self, index, bins),
            None => Ok(Histogram::new(bins)),
        }
    }

    fn cumulative(self, histogram: &Histogram, edges: usize) -> Vec<u64> {
        memory::collect(
            histogram.counts().chain(std::iter::repeat(self.data.pair_count())).take(edges),
        )
    }
}

/// The distinct radii in order. Duplicates that are skipped get the first bin.
pub(super) fn edges(radii: &[f64], skips_duplicates: bool) -> Vec<f64> {
    let zero = (skips_duplicates && !radii.is_empty()).then_some(0.0);
    let mut edges = memory::collect(radii.iter().copied().chain(zero));
    edges.sort_unstable_by(f64::total_cmp);
    edges.dedup();
    edges
}
