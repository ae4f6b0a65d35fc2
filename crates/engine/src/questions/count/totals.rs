//! What one worker has counted.

use std::ops::Range;

use closepairs_core::ExactSum;

use super::Bins;

#[derive(Clone)]
pub(super) struct Totals {
    /// How much each radius's count exceeds the one before, modulo 2^64.
    steps: Vec<u64>,
    len: usize,
    /// The weight in each bin, if there are weights.
    pub(super) sums: Vec<ExactSum>,
}

impl Totals {
    pub(super) fn new(bins: Bins) -> Self {
        let len = bins.radii.len();
        // The spare steps keep two workers' own in different cache lines.
        Self {
            steps: vec![0; len + 17],
            len,
            sums: vec![ExactSum::default(); bins.weights.map_or(0, |_| len)],
        }
    }

    /// Counts so many pairs for each of these radii.
    #[inline]
    pub(super) fn add(&mut self, radii: Range<usize>, pairs: u64) {
        self.steps[radii.start] = self.steps[radii.start].wrapping_add(pairs);
        self.steps[radii.end] = self.steps[radii.end].wrapping_sub(pairs);
    }

    /// Puts pairs into the first of the `open` bins, if there is one. Without weights, the later
    /// radii have counted them already.
    #[inline]
    pub(super) fn put(&mut self, open: Range<usize>, pairs: u64, weight: impl FnOnce() -> f64) {
        match self.sums.get_mut(open.start).filter(|_| !open.is_empty()) {
            Some(sum) => {
                sum.add(weight());
                self.add(open.start..self.len, pairs);
            }
            None => self.add(open.start.min(open.end)..open.end, pairs),
        }
    }

    pub(super) fn merged(mut self, other: &Self) -> Self {
        self.steps
            .iter_mut()
            .zip(&other.steps)
            .for_each(|(step, &more)| *step = step.wrapping_add(more));
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, more)| sum.merge(more));
        self
    }

    /// The count at each of so many radii. Those past the bins hold `all` the pairs.
    pub(super) fn counts(&self, radii: usize, all: u64) -> Vec<u64> {
        let mut count = 0u64;
        let next = |&step: &u64| {
            count = count.wrapping_add(step);
            count
        };
        self.steps[..self.len].iter().map(next).chain(std::iter::repeat(all)).take(radii).collect()
    }
}
