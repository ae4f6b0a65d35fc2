//! Counts of pairs by distance, which an index fills in whichever way is quickest for it.

use std::ops::Range;

use closepairs_core::ExactSum;

use super::NodePair;
use crate::support::memory;

/// Bin k holds the pairs beyond edge k − 1 and within edge k.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bins<'a> {
    /// In ascending order, and distinct.
    pub(crate) edges: &'a [f64],
    /// One for each point. A pair weighs the product of its two.
    pub(crate) weights: Option<&'a [f64]>,
    /// Whether the distances in the second of two bins are listed too.
    pub(crate) lists_band: bool,
}

impl Bins<'_> {
    #[inline]
    pub(crate) fn of(self, distance: f64) -> usize {
        self.edges.partition_point(|&edge| edge < distance)
    }

    /// Whether only the number of pairs within each edge is needed.
    pub(crate) fn are_plain(self) -> bool {
        self.weights.is_none() && !self.lists_band
    }

    /// The edges that the pairs of two nodes must be compared with. The earlier edges hold none of
    /// them, and the later ones all.
    pub(super) fn open_for(self, nodes: &NodePair) -> Range<usize> {
        let len = self.edges.len();
        let end = if nodes.is_whole { self.of(nodes.most) } else { len };
        // The weight in the last bin is summed too. As the rest of a total, it could lose its digits.
        self.of(nodes.least)..len.min(end + usize::from(!self.are_plain()))
    }
}

/// What one worker has counted.
pub(crate) struct Histogram<'a> {
    pub(crate) bins: Bins<'a>,
    /// How much the count within each edge exceeds the one before, modulo 2^64.
    steps: Vec<u64>,
    /// The weight in each bin, if there are weights.
    pub(crate) sums: Vec<ExactSum>,
    /// The distances in the second bin, and how many pairs have each, if they are listed.
    pub(crate) band: Vec<(f64, u64)>,
}

impl<'a> Histogram<'a> {
    pub(crate) fn new(bins: Bins<'a>) -> Self {
        let len = bins.edges.len();
        let sums =
            memory::collect((0..bins.weights.map_or(0, |_| len)).map(|_| ExactSum::default()));
        // The spare steps keep two workers' own in different cache lines.
        Self { bins, steps: memory::zeroed(len + 17), sums, band: Vec::new() }
    }

    /// Counts so many pairs within each of these edges.
    #[inline]
    pub(super) fn add(&mut self, edges: Range<usize>, pairs: u64) {
        self.steps[edges.start] = self.steps[edges.start].wrapping_add(pairs);
        self.steps[edges.end] = self.steps[edges.end].wrapping_sub(pairs);
    }

    /// Counts the pairs of two nodes for the edges after the `open` ones, if [`Histogram::put`] will not.
    pub(super) fn add_beyond(&mut self, open: &Range<usize>, nodes: &NodePair) {
        if self.bins.are_plain() {
            self.add(open.end..self.bins.edges.len(), nodes.pair_count());
        }
    }

    /// Puts pairs into the first of the `open` bins, if there is one.
    #[inline]
    pub(crate) fn put(&mut self, open: Range<usize>, pairs: u64, weight: impl FnOnce() -> f64) {
        if !open.is_empty() {
            let end = if self.bins.are_plain() { open.end } else { self.bins.edges.len() };
            self.add(open.start..end, pairs);
            if let Some(sum) = self.sums.get_mut(open.start) {
                sum.add(weight());
            }
        }
    }

    /// Puts pairs whose distance is known into the first of the `open` bins that reaches it.
    #[inline]
    pub(crate) fn put_at(
        &mut self,
        distance: f64,
        open: Range<usize>,
        pairs: u64,
        weight: impl FnOnce() -> f64,
    ) {
        let bin =
            open.start + self.bins.edges[open.clone()].partition_point(|&edge| edge < distance);
        self.put(bin..open.end, pairs, weight);
        if self.bins.lists_band && bin == 1 {
            memory::push(&mut self.band, (distance, pairs));
        }
    }

    pub(crate) fn merged(mut self, other: Self) -> Self {
        let steps = self.steps.iter_mut().zip(&other.steps);
        steps.for_each(|(step, &more)| *step = step.wrapping_add(more));
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, more)| sum.merge(more));
        memory::reserve(&mut self.band, other.band.len());
        self.band.extend(other.band);
        self
    }

    /// The number of pairs within each edge.
    pub(crate) fn counts(&self) -> impl Iterator<Item = u64> {
        self.steps[..self.bins.edges.len()].iter().scan(0u64, |count, &step| {
            *count = count.wrapping_add(step);
            Some(*count)
        })
    }
}
