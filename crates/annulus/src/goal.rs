//! What a search is for. Each question is a width for the rings and a use for the pairs.

use std::ops::ControlFlow;

use closepairs_core::{Candidate, MetricSpace, Result, Stream, TopK};

pub(crate) trait Goal {
    /// No pair farther apart than this matters. It never rises.
    fn width(&self) -> f64;

    /// Takes a pair within the width.
    fn take(&mut self, pair: Candidate);

    fn is_reached(&self) -> bool {
        false
    }

    /// The total, if only the number of pairs matters. It includes duplicates in every scope.
    fn tally(&mut self) -> Option<&mut u64> {
        None
    }
}

pub(crate) struct Closest<'s, S: ?Sized> {
    space: &'s S,
    pub(crate) best: TopK<Candidate>,
    kth: f64,
    /// How many more pairs to take before the k-th is found again, which costs O(k).
    due: usize,
    k: usize,
}

impl<'s, S: MetricSpace + ?Sized> Closest<'s, S> {
    /// No pair beyond `width` is wanted.
    pub(crate) fn new(space: &'s S, k: usize, width: f64) -> Result<Self> {
        Ok(Self {
            space,
            best: TopK::new(k, space.scope().pair_count(space.len()))?,
            kth: width,
            due: k,
            k,
        })
    }
}

impl<S: MetricSpace + ?Sized> Goal for Closest<'_, S> {
    #[inline]
    fn width(&self) -> f64 {
        self.kth
    }

    fn take(&mut self, pair: Candidate) {
        self.best.offer(pair);
        self.due -= 1;
        if self.due == 0 {
            self.best.tighten();
            self.kth =
                self.best.threshold().map_or(self.kth, |kth| self.space.distance_of(kth.key()));
            self.due = self.k.div_ceil(2);
        }
    }

    fn is_reached(&self) -> bool {
        self.kth == 0.0 && self.best.threshold().is_some()
    }
}

pub(crate) struct Report<'r, 's, S: ?Sized> {
    pub(crate) stream: &'r mut Stream<'s, S>,
    pub(crate) radius: f64,
    pub(crate) stopped: bool,
}

impl<S: MetricSpace + ?Sized> Report<'_, '_, S> {
    pub(crate) fn finish(self, outcome: Result<()>) -> ControlFlow<()> {
        if self.stopped { ControlFlow::Break(()) } else { self.stream.or_stop(outcome) }
    }
}

impl<S: MetricSpace + ?Sized> Goal for Report<'_, '_, S> {
    fn width(&self) -> f64 {
        self.radius
    }

    fn take(&mut self, pair: Candidate) {
        self.stopped = self.stopped || self.stream.offer(pair).is_break();
    }

    fn is_reached(&self) -> bool {
        self.stopped
    }
}

pub(crate) struct Count {
    pub(crate) radius: f64,
    pub(crate) pairs: u64,
}

impl Goal for Count {
    fn width(&self) -> f64 {
        self.radius
    }

    fn take(&mut self, _pair: Candidate) {
        self.pairs += 1;
    }

    fn tally(&mut self) -> Option<&mut u64> {
        Some(&mut self.pairs)
    }
}
